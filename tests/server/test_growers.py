import csv
import html
import io
import re
from datetime import timedelta

import pytest
from icalendar import Calendar

from tests.store.support import add_scenario, no_room_in, scheduled, small_district

HOSTILE = '=1+1<script>alert("x")</script>\'{{7*7}}{y}../../z'


@pytest.fixture
def today(store):
    return store.districts.create("Vega Baja", small_district()).today


def link_of(manager, store, name, district_id=1):
    manager.post(f"/admin/districts/{district_id}/links", data={"grower": "all"})
    return next(f"/grower/{link.token}" for link in store.grower_links.list(district_id) if link.name == name)


def events(client, link):
    return Calendar.from_ical(client.get(f"{link}/turns.ics").data).walk("VEVENT")


@pytest.mark.parametrize(
    ("name", "own", "hours"), [("Grower 0412", "H-north", "00:00–04:00"), ("H-west", "H-west", "04:00–08:00")]
)
def test_a_grower_sees_their_own_published_turns_and_nothing_else(app, store, manager, today, name, own, hours):
    scenario = add_scenario(store, day=today, publish=True)
    store.scenarios.save(scenario.id, scenario.revision, result=scheduled(scenario.district, (5, 5, 4)))
    add_scenario(store, day=today + timedelta(days=1))
    add_scenario(store, small_district(hydrants=("X1", "X2", "H-west"), name="Other"), day=today, publish=True)
    link, phone = link_of(manager, store, name), app.test_client()

    page, (event,) = phone.get(link), events(phone, link)
    assert re.findall(r"\d\d:\d\d–\d\d:\d\d", page.text) == [hours]
    assert own in event["summary"] and hours in event["description"]
    others = {"H-north", "H-south", "H-west", "Grower 0412", "Grower 0977", "Monday plan", "X1"} - {name, own}
    assert [word for word in others if word in page.text + event.to_ical().decode()] == []
    assert "Set-Cookie" not in page.headers


def test_a_grower_is_told_of_a_day_without_a_turn_in_their_language(app, store, manager, today):
    add_scenario(store, day=today + timedelta(days=1), starts=(None, 1, 1), publish=True)
    link, phone = link_of(manager, store, "Grower 0412"), app.test_client()
    page = phone.get(link, headers={"Accept-Language": "es-ES"}).text
    assert "Sin turno este día" in page and "Mañana, " in page and "turns.ics?lang=es" in page
    assert events(phone, link) == []


def test_a_revoked_link_stops_at_once_and_a_new_one_differs(app, store, manager, today):
    link, phone = link_of(manager, store, "Grower 0412"), app.test_client()
    assert (phone.get(link).status_code, events(phone, link)) == (200, [])
    manager.post(f"/admin/links/{store.grower_links.find(link.split('/')[-1]).id}/revoke")
    assert link_of(manager, store, "Grower 0412") != link
    assert [phone.get(path).status_code for path in (link, f"{link}/turns.ics", "/grower/%00")] == [404] * 3


def test_a_manager_finds_one_grower_and_makes_their_link(store, manager, today):
    (key,) = re.findall(r'name="grower" value="([0-9a-f]+)"', manager.get("/admin?q=h-SOUTH").text)
    manager.post("/admin/districts/1/links", data={"grower": key})
    assert [link.owner for link in store.grower_links.list(1)] == ["Grower 0977"]
    assert "1 of 3 growers have a link" in manager.get("/admin").text
    assert "<b>manager</b>" in manager.get("/admin/history").text


def test_names_stay_text_on_the_servers_pages_and_in_its_downloads(store, manager, today):
    district = small_district(owners=(HOSTILE, "b", "c"), hydrants=(HOSTILE, "B", "C"), name=HOSTILE)
    add_scenario(store, district, name=HOSTILE, day=today, publish=True)
    manager.post("/admin/tokens", data={"name": HOSTILE})
    link = link_of(manager, store, HOSTILE, district_id=2)
    for path in (link, "/admin?district=2", "/admin/tokens", "/admin/history"):
        page = manager.get(path).text
        assert "<script>" not in page and HOSTILE in html.unescape(page), path
    assert HOSTILE in events(manager, link)[0]["summary"]
    rows = list(csv.reader(io.StringIO(manager.get("/admin/districts/2/links.csv").text)))
    assert rows[1] == [f"'{HOSTILE}", f"'{HOSTILE}", f"http://localhost{link}"]


def test_a_full_disk_is_explained_while_reading_goes_on(store, manager, today):
    store.districts.create("Large", small_district(owners=("a" * 9000, "b" * 9000, "")))
    with no_room_in(store):
        answer = manager.post("/admin/districts/2/links", data={"grower": "all"})
        assert (answer.status_code, "the disk is full" in answer.text) == (503, True)
        assert "0 of 3 growers" in manager.get("/admin?district=2").text
