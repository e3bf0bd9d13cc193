"""From a manager's files to the exports, as one would do it."""

import csv
import io
from datetime import timedelta

import openpyxl
from icalendar import Calendar
from playwright.sync_api import expect
from pypdf import PdfReader

from irrigation.district.synthetic import generate
from irrigation.files import write_district
from tests.browser.workplace import Gantt

POINTS = "document.querySelector('[data-chart=convergence] .js-plotly-plot').data[0].x.length"


def test_upload_solve_pin_compare_and_export(manager, store, tmp_path):
    write_district(generate(hydrants=400, sectors=2, family="early", seed=2), tmp_path / "files")
    page = manager.open("/data")
    page.locator("input[type=file]").set_input_files(sorted((tmp_path / "files").iterdir()))
    expect(page.locator("#preview")).to_contain_text("hydrants: 400")
    manager.field("Name of the district").fill("La Vega")
    with manager.next_page():
        manager.button("Create the district").click()
    first_id = int(manager.query["scenario"])
    store.runs.stop(store.runs.latest(first_id).id)  # the solve that a new district begins with
    expect(manager.button("Solve")).to_be_enabled()
    manager.open("/solve", scenario=first_id)

    page.get_by_text("Advanced", exact=True).click()
    manager.field("Gap").fill("0")
    manager.field("Time limit (s)").fill("600")
    manager.button("Solve").click()
    seen = manager.wait_until(f"() => {POINTS}").json_value()
    manager.wait_until(f"seen => {POINTS} > seen", seen)
    assert store.runs.latest(first_id).active
    page.reload()
    manager.settle()
    manager.wait_until(f"seen => {POINTS} > seen", seen)
    manager.button("Stop and keep the best").click()
    expect(page.locator("#headline")).to_contain_text("hydrants served")
    assert store.runs.latest(first_id).state == "stopped"
    manager.field("Time limit (s)").fill("3")
    with manager.next_page():
        manager.button("Save").click()

    manager.go("Scenarios")
    manager.button("More for Daily plan").click()
    page.get_by_role("menuitem", name="Copy").click()
    manager.field("Name").fill("Pinned")
    with manager.next_page():
        manager.button("Save").click()
    second_id = int(manager.query["scenario"])
    before = store.scenarios.get(first_id).result
    hydrant = next(name for name, turn in before.turns.items() if (turn.start, turn.duration) == (1, 1))

    manager.go("Schedule")
    gantt = Gantt(manager)
    gantt.find(hydrant)
    manager.choose("Opens at", "16:00")
    gantt.panel.get_by_label("At exactly this time").check()
    manager.button("Change…").click()
    gantt.answer("Only this day")
    expect(manager.button("Publish")).to_be_enabled()
    after = store.scenarios.get(second_id)
    assert after.current_result.valid
    assert after.current_result.turns[hydrant].start == 5

    manager.go("Compare")
    expect(page.locator("#inputs")).to_contain_text(f"Changed: 1 ({hydrant})")
    expect(page.locator("#moved")).to_contain_text("One grower has")
    expect(page.locator("#moved")).to_contain_text(f"{hydrant} 16:00–20:00")
    colours = {trace["name"]: trace["line"]["color"] for trace in manager.traces("flows")}
    with manager.next_page():
        page.get_by_text("Solving", exact=True).click()
    assert {trace["name"]: trace["line"]["color"] for trace in manager.traces("overlaid")} == colours
    assert set(colours) == {"Daily plan", "Pinned"}

    manager.go("Schedule")
    rows = csv.DictReader(io.StringIO(manager.export("(CSV)")[1].decode("utf-8-sig")))
    assert {row["hydrant"]: int(row["start_period"]) for row in rows if row["start_period"]} == {
        name: turn.start for name, turn in after.result.turns.items()
    }


def test_the_exports_hold_the_schedule(manager, add_scenario, solved):
    scenario = add_scenario()
    manager.open("/", scenario=scenario.id)
    times = {name: solved.district.horizon.on(scenario.day).turn_times(turn) for name, turn in solved.turns.items()}

    name, pdf = manager.download(manager.button("Print"))
    printed = "".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages)
    assert name.endswith(".pdf")
    assert [hydrant for hydrant in solved.turns if hydrant not in printed] == []

    book = openpyxl.load_workbook(io.BytesIO(manager.export("Excel")[1]))
    header, *rows = next(rows for sheet in book if "start_period" in (rows := list(sheet.values))[0])
    starts = {row[header.index("hydrant")]: row[header.index("start_period")] for row in rows}
    assert starts == {hydrant: turn.start for hydrant, turn in solved.turns.items()}

    events = Calendar.from_ical(manager.export("One calendar")[1]).walk("VEVENT")
    assert sorted((event.decoded("dtstart"), event.decoded("dtend")) for event in events) == sorted(times.values())

    assert manager.export("remote control")[1].decode("utf-8-sig").strip().count("\n") == 2 * len(solved.turns)
    assert manager.export("(PNG)")[1].startswith(b"\x89PNG")
    for label in ("(SVG)", "EPANET", "GeoJSON"):
        text = manager.export(label)[1].decode(errors="replace")
        assert [hydrant for hydrant in solved.turns if hydrant not in text] == []


def test_a_published_schedule_outlives_edits_and_tomorrow_starts_from_it(manager, add_scenario, store):
    scenario = add_scenario()
    page = manager.open("/", scenario=scenario.id)
    with manager.next_page():
        manager.button("Publish").click()
    assert store.publications.current(scenario.district_id, scenario.day).scenario_id == scenario.id

    store.scenarios.save(scenario.id, scenario.revision, district=scenario.district.with_settings(min_pressure_m=20))
    tomorrow = scenario.day + timedelta(days=1)
    manager.field("Date").click()
    if tomorrow.day == 1:
        page.locator("[data-direction=next]").click()
    with manager.next_page():
        page.locator(".mantine-DatePickerInput-day:not([data-outside])").get_by_text(
            str(tomorrow.day), exact=True
        ).click()
    manager.button("Plan it like the day before").click()
    expect(page.locator("#headline")).to_contain_text("All 60 requests served")
    expect(page.locator(".stats")).to_contain_text("minimum 20 m")
    assert store.scenarios.get(manager.query["scenario"]).day == tomorrow

    with manager.next_page():
        page.get_by_role("link", name="Day before").click()
    expect(page.locator("#out-of-date")).to_contain_text("Out of date")
    expect(manager.button("Publish the changes")).to_be_disabled()
    with manager.next_page():
        page.locator("#published").get_by_role("link").click()
    expect(page.locator(".stats")).to_contain_text("minimum 25 m")
    manager.go("Schedule")
    expect(page.get_by_text("as it was published")).to_be_visible()


def test_scenarios_are_made_renamed_archived_and_restored(manager, add_scenario, store):
    scenario = add_scenario()
    page = manager.open("/scenarios", scenario=scenario.id)

    def names(**filters):
        return sorted(info.name for info in store.scenarios.list(scenario.district_id, **filters))

    def choose(name, action):
        manager.button(f"More for {name}").click()
        page.get_by_role("menuitem", name=action).click()

    manager.button("New scenario").click()
    manager.field("Name").fill("Dry")
    with manager.next_page():
        manager.field("Name").press("Enter")
    choose("Dry", "Rename")
    manager.field("Name").fill("Drier")
    with manager.next_page():
        manager.button("Save").click()
    with manager.next_page():
        choose("Drier", "Archive")
    assert (names(), names(archived=True)) == (["Plan"], ["Drier"])
    with manager.next_page():
        page.get_by_text("Archived", exact=True).click()
    with manager.next_page():
        manager.button("Restore").click()
    assert names() == ["Drier", "Plan"]

    manager.open("/scenarios", scenario=scenario.id)
    with manager.next_page():
        choose("Plan", "Start the next day")
    assert names(day=scenario.day + timedelta(days=1)) == ["Daily plan"]
