"""A manager's week, in Spanish. After each step, no other day and nothing in the past has changed."""

import io
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect
from pypdf import PdfReader

from irrigation.district import Settings
from irrigation.district.synthetic.generator import (
    DEMO_HOURLY_TARIFF_PER_KWH,
    DEMO_PUMPED_HEADS,
    generate_day_with_witness,
)
from irrigation.planning.moves import check_move
from irrigation.scheduling import Result
from irrigation.store.versions import promises_of
from tests.browser.workplace import Gantt, zone_where_it_is

SOLVING_MS = 240_000


def promised(store, district_ids):
    """(district, day, request) → when its valve opens and closes, as growers have been told."""
    return {
        (district_id, info.day, name): turn.pulses
        for district_id in district_ids
        for info in store.publications.list(district_id)
        for name, turn in promises_of(store.publications.result(info.id), info.day).items()
    }


def asked_for(store, district_ids):
    """(district, day) → the requests of the days ahead, planned or not."""
    return {
        (info.id, day): store.districts.standing(info.id, day).district.request_of
        for info in map(store.districts.get, district_ids)
        for day in (info.today + timedelta(days=ahead) for ahead in range(22))
    }


def before(moment, pulses):
    return [(opens, min(closes, moment)) for opens, closes in pulses if opens < moment]


@contextmanager
def changing_only(store, district_ids, *days, past=None):
    """`days` are (district, day). Yields a dict that is then filled: request → its new pulses, or () for none."""
    was, asked, changed = promised(store, district_ids), asked_for(store, district_ids), {}
    past = past or datetime.now(UTC)
    yield changed
    now = promised(store, district_ids)
    for key in was.keys() | now.keys():
        had, has = was.get(key, ()), now.get(key, ())
        if had != has:
            assert key[:2] in days, key
            assert before(past, had) == before(past, has), key
            changed[key[2]] = has
    assert {day for day, requests in asked_for(store, district_ids).items() if requests != asked[day]} <= set(days)


def publish_the_demo(store):
    """Today and tomorrow, on the schedule that its generator knows to hold, where it is not yet 11:00."""
    settings = Settings(tariff_per_kwh=DEMO_HOURLY_TARIFF_PER_KWH, time_zone=zone_where_it_is(9))
    district, turns = generate_day_with_witness(settings=settings, pumped_heads=DEMO_PUMPED_HEADS)
    info = store.districts.create("Demo", district)
    for day in (info.today + timedelta(days=1), info.today):
        own = district.on(day)
        result = Result(own, {name: turn for name, turn in turns.items() if name in own.request_of})
        scenario = store.scenarios.create(info.id, "Plan", day, result=result)
        store.publications.publish(scenario.id, scenario.revision)
    return scenario


def test_a_week_from_the_offices_register_to_a_burst(new_manager, store, shared):
    manager = new_manager(locale="es-ES")
    page, gantt = manager.open("/data"), Gantt(manager)

    def open_day(name):
        manager.go("Semana")
        with manager.next_page():
            page.get_by_role("link", name=name, exact=True).click()
        return store.scenarios.get(manager.query["scenario"])

    # The register is uploaded, and today is published, so that there is a past to keep.
    page.locator("input[type=file]").set_input_files(shared / "inputs" / "office" / "register.xlsx")
    manager.field("Nombre de la zona regable").fill("La Hoya")
    with manager.next_page():
        manager.button("Crear la zona regable").click()
    manager.go("Hoy")
    expect(manager.button("Publicar")).to_be_enabled(timeout=SOLVING_MS)
    expect(page.locator("#unchecked")).to_contain_text("No se han comprobado las presiones")
    with manager.next_page():
        manager.button("Publicar").click()
    office = store.districts.get(store.scenarios.get(manager.query["scenario"]).district_id)
    monday = office.today + timedelta(days=7 - office.today.weekday())
    week, ours = [(office.id, monday + timedelta(days=ahead)) for ahead in range(7)], [office.id]

    with changing_only(store, ours, *week):
        manager.go("Semana")
        with manager.next_page():
            page.get_by_role("link", name="Semana siguiente").click()
        manager.button("Calcular la semana").click()
        expect(page.locator("[data-state=solved]")).to_have_count(7, timeout=SOLVING_MS)
        with manager.next_page():
            manager.button("Publicar la semana").click()
        expect(page.locator("#headline")).to_have_text("Días publicados: 7 de 7.")

    with changing_only(store, ours, week[1]) as changed:
        open_day("Martes")
        gantt.find("finca la pena h-101")
        manager.button("Anular el turno…").click()
        expect(gantt.dialog).to_contain_text("000 000 000")
        gantt.answer("Solo este día")
    assert changed == {"H-101": ()}

    with changing_only(store, ours, week[2]) as changed:
        result = open_day("Miércoles").result
        name, opens, shift = next(
            (name, turn.spans[0][0], shift)
            for name, turn in result.turns.items()
            for shift in (60, -60)
            if check_move(result, name, turn.spans[0][0] + shift).holds
        )
        gantt.search.fill(name)
        gantt.drag(name, shift)
        gantt.says(f"{name} pasa a")
        manager.go("Semana")
        expect(page.locator("[data-state=changed]")).to_contain_text("Miércoles")
        manager.button("Publicar la semana").click()
        expect(gantt.dialog).to_contain_text("Hay que avisar a un regante")
        with manager.next_page():
            gantt.answer("Publicar")
    assert list(changed) == [name]
    assert changed[name][0][0] == result.district.horizon.at_minute(opens + shift)

    with changing_only(store, ours, week[3]) as changed:
        open_day("Jueves")
        gantt.find("huerta alamo h-103")
        manager.button("Otro turno").click()
        expect(gantt.panel).to_contain_text("Un turno nuevo para H-103")
        gantt.fill(**{"Abre a las": "12:30", "Cantidad": "1,5"})
        manager.button("Añadir el turno…").click()
        gantt.answer("Solo este día")
    [(opens, closes)] = changed.pop("H-103/2")
    assert (closes - opens, changed) == (timedelta(minutes=90), {})

    with changing_only(store, ours):
        paper = manager.download(manager.button("Imprimir"))[1]
        assert "Versión 2" in PdfReader(io.BytesIO(paper)).pages[0].extract_text()
        manager.go("Semana")
        paper = manager.download(manager.button("Imprimir la semana"))[1]
        printed = "".join(sheet.extract_text() for sheet in PdfReader(io.BytesIO(paper)).pages)
        assert [name for name in result.turns if name not in printed] == []

    demo = publish_the_demo(store)
    district, horizon = demo.district, demo.district.horizon
    burst = horizon.minute_at(11 * 60 + 20)
    name = next(name for name, turn in demo.result.turns.items() if turn.spans[0][0] < burst < turn.spans[0][1])
    network = district.network
    pipe = network.links[network.tree.link[network.node_index[district.request_of[name].hydrant]]].id
    today, then = (demo.district_id, demo.day), horizon.at_minute(burst)
    with changing_only(store, [*ours, demo.district_id], today, past=then) as changed:
        manager.open("/planning/replan", scenario=demo.id, burst=pipe)
        manager.field("Reprogramar desde las").fill("11:20")
        manager.button("Reprogramar el día").click()
        manager.button("Guardar y publicar").click(timeout=SOLVING_MS)
        manager.notice("publicad")
        manager.open("/", district=demo.district_id)
        manager.button("A quién avisar").click()
        expect(gantt.dialog).to_contain_text(district.holder_of(district.request_of[name]).phone)
    assert changed[name][-1][1] == then
    assert all(closes <= then for pulses in changed.values() for _, closes in pulses)  # only those cut off
