"""What a grower and a manager are told when a published day changes."""

import re
from dataclasses import replace
from datetime import timedelta
from uuid import NAMESPACE_URL, uuid5

import pytest
from icalendar import Calendar

from irrigation.district import Network, Plot, Request
from tests.server.test_growers import events, link_of
from tests.store.support import clock_district, placed

PLOTS = (*clock_district().plots[:2], Plot("P3", "H-south", "Ángela", flow_lps=5), Plot("P4", "H-west", flow_lps=1))
REQUESTS = (
    Request(plot="P1", minutes=90),
    Request(plot="P2", minutes=141, pulses=3, every_minutes=180),
    Request(plot="P3", minutes=60),
    Request(plot="P4", minutes=60),
)
DISTRICT = replace(clock_district(), plots=PLOTS, requests=REQUESTS)
FIRST = {"P1": 60, "P2": 300, "P3": 900, "P4": 1200}


@pytest.fixture
def day(store):
    return store.districts.create("Vega Baja", DISTRICT).today + timedelta(days=2)


@pytest.fixture
def publish(store, day):
    def publish(district=DISTRICT, **changes):
        starts = {id: start for id, start in (FIRST | changes).items() if start is not None}
        result = placed(district.on(day), **starts)
        scenario = store.scenarios.create(1, "Plan", day, result.district, result=result)
        return store.publications.publish(scenario.id, scenario.revision)

    return publish


def feed(app, link):
    return [(str(event["uid"]), event["sequence"], str(event["status"])) for event in events(app.test_client(), link)]


def text(page):
    return " ".join(re.sub(r"<[^>]+>", " ", page.text).split())


def test_a_turn_keeps_its_uid_through_a_move_a_cancellation_and_a_return(app, store, manager, day, publish):
    link, other = link_of(manager, store, "Grower 0412"), link_of(manager, store, "Ángela")
    uid = str(uuid5(NAMESPACE_URL, ascii(("irrigation", "Vega Baja", "P1", str(day)))))  # as version 0.1 made them
    publish()
    untouched = app.test_client().get(f"{other}/turns.ics").data
    assert feed(app, link) == [(uid, 0, "CONFIRMED")] and "Changed" not in text(manager.get(link))

    publish(P1=120)
    assert feed(app, link) == [(uid, 1, "CONFIRMED")]
    assert "02:00–03:30 Changed turn Before: 01:00–02:30 Plot P1" in text(manager.get(link))
    assert "It was 01:00–02:30." in events(manager, link)[0]["description"]

    publish(P1=None)
    assert feed(app, link) == [(uid, 2, "CANCELLED")]
    assert "02:00–03:30 Cancelled turn Plot P1" in text(manager.get(link))

    publish()
    assert feed(app, link) == [(uid, 3, "CONFIRMED")] and "01:00–02:30 New turn" in text(manager.get(link))
    assert app.test_client().get(f"{other}/turns.ics").data == untouched


def test_a_pulse_that_is_dropped_stays_cancelled_in_later_versions(app, store, manager, publish):
    link = link_of(manager, store, "Grower 0977")
    publish()
    uids = [uid for uid, _, _ in feed(app, link)]
    two = DISTRICT.with_requests((REQUESTS[0], replace(REQUESTS[1], pulses=2), *REQUESTS[2:]))
    publish(two)
    publish(two, P2=330)
    assert feed(app, link) == list(zip(uids, (2, 2, 2), ("CONFIRMED", "CONFIRMED", "CANCELLED"), strict=True))
    assert len(set(uids)) == 3


def test_a_plot_that_changes_hands_is_cancelled_for_its_old_owner_who_learns_no_more(app, store, manager, publish):
    link = link_of(manager, store, "Grower 0412")
    publish()
    publish(replace(DISTRICT, plots=(replace(PLOTS[0], owner="Ángela"), *PLOTS[1:])), P1=120)
    assert [status for _, _, status in feed(app, link)] == ["CANCELLED"]
    assert "02:00–03:30" not in manager.get(link).text


def test_a_link_shows_neither_a_neighbours_plot_nor_one_with_no_owner(store, manager, publish):
    publish()
    store.grower_links.create(1, [("", "H-west")])
    for name, own in (("Ángela", {"P3"}), ("H-west", set())):
        link = link_of(manager, store, name)
        assert set(re.findall(r"\bP\d\b", text(manager.get(link)) + manager.get(f"{link}/turns.ics").text)) == own


def test_a_feed_with_no_turns_has_the_one_component_that_the_standard_asks_for(store, manager, day):
    calendar = Calendar.from_ical(manager.get(link_of(manager, store, "Ángela") + "/turns.ics").data)
    (zone,) = calendar.subcomponents
    assert (zone.name, calendar["version"], calendar["x-wr-calname"]) == ("VTIMEZONE", "2.0", "Irrigation: Ángela")
    assert {"DTSTART", "TZOFFSETFROM", "TZOFFSETTO"} <= set(zone.subcomponents[0])


def test_a_grower_is_told_that_pressures_were_not_checked_without_pipes(store, manager, publish):
    head, _, *hydrants = DISTRICT.network.nodes
    publish(replace(DISTRICT, network=Network.without_pipes([head], dict.fromkeys(hydrants, head.id))))
    assert "Pressures were not checked" in manager.get(link_of(manager, store, "Ángela")).text


def test_the_history_says_what_each_version_changed(manager, publish):
    publish()
    second = publish(P1=120, P3=None)
    for path in ("/admin/history", f"/admin/history/{second.id}"):
        page = text(manager.get(path))
        assert "2 turns changed." in page and "P3: the turn of 15:00–16:00 is cancelled. Ángela" in page
        assert "P1: now 02:00–03:30, in place of 01:00–02:30. Grower 0412 · 600 000 001" in page


def test_the_sheet_has_a_card_for_each_grower_found_whatever_the_accents(store, manager, day):
    link = link_of(manager, store, "Ángela")
    assert manager.get("/admin/districts/1/links/sheet").text.count("data:image/svg") == 3
    page = manager.get("/admin/districts/1/links/sheet?q=ANGELA").text
    assert page.count("data:image/svg") == 1 and link in page and "open only on this computer" in page
