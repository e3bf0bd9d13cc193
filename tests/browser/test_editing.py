"""Uploads, grids and settings."""

import io
from dataclasses import replace

import openpyxl
from playwright.sync_api import expect

from irrigation.district import Settings
from irrigation.district.synthetic.generator import generate_day

NODES = """id;parent;kind;Z9;length_m;diameter_mm;pressure_m;area_ha
S;;sector_head;10;;;40;
007;S;hydrant;12;100;0,09;;1,5
"""


def paste(page, text):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("ControlOrMeta+V")


def upload(page, name, text):
    page.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})


def cell(page, row, column):
    return page.locator(f"#editor .ag-row[row-index='{row}'] .ag-cell[col-id='{column}']")


def test_a_column_and_a_unit_are_mapped_until_the_file_reads(manager, store):
    page = manager.open("/data")
    upload(page, "nodes.csv", NODES)
    expect(page.locator("#preview")).to_contain_text("cannot be used yet")
    manager.choose("What “Z9” is", "Elevation")
    expect(manager.field("Unit of “Z9”")).to_be_visible()
    expect(page.locator("#preview")).to_contain_text("cannot be used yet")
    manager.choose("Unit of “diameter_mm”", "m")
    with manager.next_page():
        manager.button("Create the district").click()
    network = store.scenarios.get(manager.query["scenario"]).district.network
    assert (network.node("007").elevation_m, network.link("007").diameter_mm) == (12, 90)


def test_requests_alone_replace_the_scenarios_and_a_template_downloads(manager, add_scenario, store, solved):
    scenario, hydrant = add_scenario(), next(iter(solved.turns))
    page = manager.open("/data", scenario=scenario.id)
    assert len(openpyxl.load_workbook(io.BytesIO(manager.download(manager.button("Excel template"))[1])).sheetnames) > 1
    upload(page, "requests.csv", "hydrant,duration\nnobody,2\n")
    expect(page.locator("#preview")).to_contain_text("requests.csv, row 2")
    upload(page, "requests.csv", f"hydrant,duration\n{hydrant},2\n")
    with manager.next_page():
        manager.button("Replace this scenario's requests").click()
    saved = store.scenarios.get(scenario.id)
    assert [(request.hydrant, request.duration) for request in saved.district.requests] == [(hydrant, 2)]
    assert saved.out_of_date


def test_a_spanish_paste_is_saved_and_an_ambiguous_number_is_not(new_manager, add_scenario, store):
    scenario, manager = add_scenario(), new_manager(locale="es-ES")
    page = manager.open("/data", scenario=scenario.id, tab="requests")
    cell(page, 0, "priority_1").click()
    paste(page, "12,5\t1.250\r\n7\t1.000,5\r\n")
    expect(cell(page, 0, "priority_2")).to_contain_class("unreadable")
    manager.button("Guardar").click()
    expect(page.locator("#editor-problems")).to_contain_text("«1.250» se puede leer de dos maneras")
    assert store.scenarios.get(scenario.id).revision == scenario.revision

    cell(page, 0, "priority_2").click()
    page.keyboard.press("Enter")
    page.locator("#editor input:focus").fill("1250")
    with manager.next_page():
        manager.button("Guardar").click()
    first, second, *rest = store.scenarios.get(scenario.id).district.requests
    assert (first.priorities[:2], second.priorities[:2]) == ((12.5, 1250), (7, 1000.5))
    assert tuple(rest) == scenario.district.requests[2:]


def test_a_hydrant_is_added_in_the_grid_and_leaving_unsaved_asks_first(manager, add_scenario, store, solved):
    scenario, head = add_scenario(), solved.district.network.sectors[0]
    page = manager.open("/data", scenario=scenario.id, tab="nodes")
    manager.button("Add a row").click()
    expect(page.locator("#editor .ag-cell:focus")).to_be_empty()
    paste(page, f"New\tHydrant\t{head}\t50\t90\tGrower 9\t30\t1.5")
    asked = []
    page.once("dialog", lambda dialog: (asked.append(dialog.message), dialog.dismiss()))
    page.get_by_role("link", name="Today").click()
    assert asked == ["Leave without saving your changes?"]
    with manager.next_page():
        manager.button("Save").click()
    network = store.scenarios.get(scenario.id).district.network
    assert (network.sector_of("New"), network.node("New").area_ha, network.link("New").diameter_mm) == (head, 1.5, 90)


def test_leaving_unsaved_settings_asks_first_and_solving_saves_them(manager, add_scenario, store):
    scenario = add_scenario()
    page, asked = manager.open("/solve", scenario=scenario.id), []
    page.on("dialog", lambda dialog: (asked.append(dialog.message), dialog.dismiss()))
    unsaved, limit = page.get_by_text("Unsaved changes"), manager.field("Time limit (s)")
    as_saved = limit.input_value()
    expect(unsaved).to_be_hidden()
    limit.fill("2")
    expect(unsaved).to_be_visible()
    limit.fill(as_saved)
    expect(unsaved).to_be_hidden()
    limit.fill("2")
    expect(unsaved).to_be_visible()
    page.get_by_role("link", name="Today").click()
    manager.button("Solve").click()
    expect(unsaved).to_be_hidden()
    manager.go("Today")
    assert asked == ["Leave without saving your changes?"]
    assert store.scenarios.get(scenario.id).solver.time_limit == 2


def test_a_bulk_edit_changes_one_sector_only(manager, add_scenario, store, solved):
    scenario, network = add_scenario(), solved.district.network
    manager.open("/data", scenario=scenario.id, tab="requests")
    manager.choose("Sector", network.sectors[1])
    with manager.next_page():
        manager.button("Use this family").click()
    for before, after in zip(
        scenario.district.requests, store.scenarios.get(scenario.id).district.requests, strict=True
    ):
        inside = network.sector_of(before.hydrant) == network.sectors[1]
        assert after.priorities == ((100, 50, 25, 12.5, 6.25) if inside else before.priorities)


def test_settings_are_checked_and_saved_with_their_periods_and_sectors(manager, add_scenario, store, solved):
    scenario, sector = add_scenario(), solved.district.network.sectors[1]
    page = manager.open("/solve", scenario=scenario.id)
    manager.field("Minimum pressure (m)").fill("-3")
    manager.button("Solve").click()
    expect(page.locator("#solve-problems")).to_contain_text("Minimum pressure")
    assert store.runs.latest(scenario.id) is None

    manager.field("Minimum pressure (m)").fill("22,5")
    for fold in ("Water restrictions", "Sector budgets (m³)", "Flow cap (l/s)"):
        page.get_by_text(fold, exact=True).click()
    manager.field(sector).fill("900")
    manager.field("04:00").fill("40")
    with manager.next_page():
        manager.button("Save").click()
    saved = store.scenarios.get(scenario.id).district.settings
    assert (saved.min_pressure_m, saved.sector_budgets_m3) == (22.5, {sector: 900})
    assert saved.flow_cap_lps == (None, 40, None, None, None)


def test_shorter_periods_are_saved_only_once_the_change_of_water_is_confirmed(manager, add_scenario, store):
    scenario = add_scenario()
    page = manager.open("/solve", scenario=scenario.id)
    page.get_by_text("The day's times", exact=True).click()
    manager.field("Length of a period (h)").fill("2")
    manager.button("Save").click()
    expect(page.get_by_role("dialog")).to_contain_text("change the water of 60 of the 60 requests")
    assert store.scenarios.get(scenario.id).district.settings.period_hours == 4
    with manager.next_page():
        manager.button("Change their water").click()
    assert store.scenarios.get(scenario.id).district.settings.period_hours == 2


def test_a_clock_days_settings_go_by_the_hour_and_survive_the_form(manager, add_scenario, store):
    settings = Settings(tariff_per_kwh=tuple(hour / 100 for hour in range(24)), power_cap_kw=(500,))
    scenario = add_scenario(generate_day(hydrants=20, sectors=1, settings=settings))
    page = manager.open("/solve", scenario=scenario.id)
    page.get_by_text("The day's times", exact=True).click()
    manager.field("Starts every (min)").fill("30")
    with manager.next_page():
        manager.button("Save").click()
    assert store.scenarios.get(scenario.id).district.settings == replace(scenario.district.settings, grid_minutes=30)


def test_the_published_method_charts_its_residual(manager, add_scenario, store):
    scenario = add_scenario()
    page = manager.open("/solve", scenario=scenario.id)
    page.get_by_text("Advanced", exact=True).click()
    manager.choose("Method", "Published (2008)")
    manager.field("Iteration cap").fill("2")
    manager.button("Solve").click()
    manager.wait_until("() => document.querySelector('[data-chart=residual] .js-plotly-plot')?.data[0].x.length")
    expect(manager.button("Solve")).to_be_enabled()
    history = store.scenarios.get(scenario.id).result.history
    residual, sigma = manager.traces("residual")
    assert residual["y"] == [point.residual for point in history if point.residual is not None]
    assert set(sigma["y"]) == {0.5}
    expect(page.locator("#residual-card")).to_be_visible()


def test_a_newcomers_requests_become_a_district_that_takes_its_network_later(new_manager, add_scenario, store):
    manager = new_manager(locale="es-ES")
    page = manager.open("/data", scenario=add_scenario().id)
    upload(page, "lunes.csv", "Toma;Tiempo;Horario\n007;2;noche\n")
    expect(page.locator("#preview")).to_contain_text("su propia zona regable")
    manager.field("Caudal de cada hidrante (l/s)").fill("10")
    page.keyboard.press("Enter")
    expect(page.locator("#preview")).to_contain_text("Una solicitud, 2 h, 72 m³")
    manager.choose("Unidad de «Tiempo»", "minutos")
    expect(page.locator("#preview")).to_contain_text("se lee en minutos")
    with manager.next_page():
        manager.button("Crear la zona regable").click()
    expect(page.locator("#headline")).to_contain_text("No se han comprobado las presiones")

    scenario = store.scenarios.get(manager.query["scenario"])
    manager.open("/data", scenario=scenario.id)
    upload(page, "red.csv", NODES.replace("Z9", "elevation_m").replace("0,09", "90"))
    with manager.next_page():
        manager.button("Añadir esta red a lunes").click()
    assert store.scenarios.get(scenario.id).district.requests == scenario.district.requests
    assert store.districts.load(scenario.district_id).network.has_pipes


def test_a_weeks_requests_are_kept_from_now_on(manager, add_scenario, store, solved):
    scenario, hydrant = add_scenario(), next(iter(solved.turns))
    page = manager.open("/data", scenario=scenario.id)
    upload(page, "week.csv", f"hydrant,Mon,Tue,Wed,Thu,Fri,Sat,Sun\n{hydrant},1,2,3,4,5,6,7\n")
    with manager.next_page():
        manager.button("Use them from now on").click()
    assert len(store.districts.load(scenario.district_id).requests) == 7
    (today,) = store.scenarios.get(scenario.id).district.requests
    assert today.minutes == 60 * scenario.day.isoweekday()
