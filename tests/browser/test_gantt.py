"""The Gantt chart as the workplace: finding, moving and changing turns, and keeping a published day's promise."""

from dataclasses import replace
from datetime import timedelta

import pytest
from playwright.sync_api import expect

from irrigation.district import Turn
from irrigation.scheduling import Result
from tests.browser.workplace import Gantt, small_day, times

AS_PLANNED = {"A": "08:00–10:00", "B": "14:00–16:00", "C": "14:00–16:00", "D": "18:00–20:00"}


@pytest.fixture
def day(add_scenario, store):
    scenario = add_scenario(small_day())
    store.publications.publish(scenario.id, scenario.revision)
    return scenario


@pytest.fixture
def gantt(manager, day):
    manager.open("/schedule", scenario=day.id)
    return Gantt(manager)


def planned(store, scenario):
    return times(store.scenarios.get(scenario.id).current_result)


def published(store, scenario):
    return times(store.publications.result(store.publications.current(scenario.district_id, scenario.day).id))


def test_rows_are_found_whatever_the_accents_and_grouped_under_their_sectors_flow(gantt):
    expect(gantt.names()).to_have_text(["A", "B", "C", "D", "E"])
    expect(gantt.view.locator(".gantt-top")).to_contain_text("20 of 20 l/s")
    expect(gantt.view.locator(".gantt-clock time")).to_contain_text("11:")
    expect(gantt.page.locator("#unchecked")).to_contain_text("Pressures were not checked")
    for typed, found in (("PENA", "A"), ("alamo huérta", "B")):
        gantt.search.fill(typed)
        expect(gantt.names()).to_have_text([found])
    gantt.search.fill("")
    gantt.manager.field("Group the rows").select_option(label="By grower")
    expect(gantt.names()).to_have_text(["C", "D", "A", "B", "E"])
    assert gantt.page.evaluate("window.Plotly") is None


def test_a_drag_gets_its_verdict_before_it_is_dropped_and_can_be_undone(gantt, store, day):
    gantt.drag("D", -180, drop=False)
    gantt.says("North would give 30.0 l/s")
    gantt.says("The nearest time that holds is 16:00–18:00")
    expect(gantt.view.locator(".over")).to_have_count(1)
    gantt.page.mouse.up()
    assert planned(store, day) == AS_PLANNED
    gantt.manager.button("Move to 16:00").click()
    gantt.says("D moved to 16:00–18:00")
    assert (planned(store, day), published(store, day)) == (AS_PLANNED | {"D": "16:00–18:00"}, AS_PLANNED)
    expect(gantt.page.locator("#day-state")).to_contain_text("Changes not published")

    gantt.manager.button("Undo").click()
    gantt.says("Undone")
    assert store.scenarios.get(day.id).published
    gantt.page.keyboard.press("Control+Shift+Z")
    gantt.says("Done again")
    gantt.manager.button("Publish the changes").click()
    expect(gantt.dialog).to_contain_text("One grower to tell")
    expect(gantt.dialog.get_by_role("link", name="000 000 003")).to_have_attribute("href", "tel:000000003")
    expect(gantt.dialog.locator(".message")).to_contain_text("now 16:00–18:00, instead of 18:00–20:00")
    assert "El Olivar,000 000 003" in gantt.manager.download(gantt.manager.button("Download the list"))[1].decode()
    with gantt.manager.next_page():
        gantt.answer("Publish")
    assert published(store, day) == AS_PLANNED | {"D": "16:00–18:00"}
    gantt.manager.button("Who to tell").click()
    expect(gantt.dialog).to_contain_text("El Olivar")


def test_the_keyboard_moves_a_turn_but_nothing_moves_the_past(gantt, store, day):
    keys = gantt.page.keyboard
    gantt.drag("A", 600)
    gantt.says("has begun")
    gantt.drag("D", -600)
    gantt.says("That time is past")
    gantt.view.press("Escape")
    keys.press("ArrowUp")
    expect(gantt.page.locator("#gantt-cursor")).to_have_accessible_name("C Cañada Alta: 14:00–16:00")
    keys.press("Shift+ArrowRight")
    keys.press("ArrowLeft")
    gantt.says("14:45–16:45 · Every limit holds. Pressures were not checked.")
    keys.press("Enter")
    gantt.says("C moved")
    assert planned(store, day) == AS_PLANNED | {"C": "14:45–16:45"}


def test_making_room_moves_one_other_turn_and_names_both_growers(gantt, store, day):
    gantt.drag("D", -240)
    gantt.manager.button("Make room here…").click()
    expect(gantt.dialog).to_contain_text("2 growers to tell")
    gantt.answer("Confirm")
    moved = dict(published(store, day).items() - AS_PLANNED.items())
    assert moved.pop("D") == "14:00–16:00"
    assert list(moved) in (["B"], ["C"])


def test_a_call_changes_this_day_or_all_from_now_on(gantt, store, day):
    def asks(days_ahead):
        return store.days.question(day.district_id, day.day + timedelta(days=days_ahead)).request_of

    gantt.find("alamo")
    gantt.manager.button("Cancel the turn…").click()
    gantt.answer("Only this day")
    assert ("B" in published(store, day), "B" in asks(1)) == (False, True)

    gantt.find("olivar")
    gantt.fill(**{"Opens at": "23:00", "Amount": ""})
    gantt.manager.button("Change…").click()
    expect(gantt.panel).to_contain_text("Say how much water")
    gantt.fill(Amount="2,5")
    gantt.manager.button("Change…").click()
    gantt.answer("From now on")
    assert published(store, day)["D"] == "23:00–01:30 (+1)"
    assert (asks(1)["D"].preferred_start, asks(1)["D"].minutes) == ("23:00", 150)

    gantt.find("pinos")
    gantt.fill(**{"Opens at": "20"})
    gantt.page.keyboard.press("Enter")
    gantt.answer("From now on")
    assert published(store, day) == {
        "A": "08:00–10:00",
        "C": "14:00–16:00",
        "D": "23:00–01:30 (+1)",
        "E": "20:00–22:00",
    }
    assert ("E" in asks(1), "E" in asks(7)) == (False, True)


def test_undoing_a_cancellation_brings_back_the_request_and_its_turn(manager, add_scenario, store):
    scenario, gantt = add_scenario(small_day()), Gantt(manager)
    manager.open("/schedule", scenario=scenario.id, hydrant="A")
    manager.button("Cancel the turn…").click()
    gantt.answer("Only this day")
    assert "A" not in store.days.question(scenario.district_id, scenario.day).request_of
    manager.button("Undo").click()
    gantt.says("Undone")
    assert planned(store, scenario) == AS_PLANNED
    assert "A" in store.days.question(scenario.district_id, scenario.day).request_of


def test_a_move_on_a_day_that_someone_else_has_changed_is_refused(gantt, store, day):
    result = day.result
    store.scenarios.save(day.id, day.revision, result=replace(result, turns=result.turns | {"B": result.turns["D"]}))
    gantt.drag("C", 60)
    gantt.says("Not saved")
    assert planned(store, day) == AS_PLANNED | {"B": "18:00–20:00"}


def test_publishing_an_older_scenario_says_what_it_would_undo(manager, store, day):
    later = store.scenarios.copy(day.id, "After the call")
    turns = later.result.turns | {"B": later.result.turns["D"]}
    later = store.scenarios.save(later.id, later.revision, result=replace(later.result, turns=turns))
    store.publications.publish(later.id, later.revision)
    page = manager.open("/scenarios", scenario=day.id)
    manager.button("Publish").click()
    expect(page.get_by_role("dialog")).to_contain_text("undo changes that were published in “After the call”")
    expect(page.get_by_role("dialog")).to_contain_text("B: now 14:00–16:00, in place of 18:00–20:00")
    assert published(store, day)["B"] == "18:00–20:00"
    with manager.next_page():
        manager.button("Publish all the same").click()
    assert published(store, day) == AS_PLANNED


def test_a_finger_chooses_a_turn_and_then_drags_it(new_manager, store, day):
    manager = new_manager(width=390, height=844, touch=True)
    page, gantt = manager.open("/schedule", scenario=day.id), Gantt(manager)
    gantt.bar("C").tap()
    expect(gantt.panel).to_be_visible()
    (x, y), finger = gantt.grip("C"), manager.context.new_cdp_session(page)
    for kind, minutes in (("touchStart", 0), ("touchMove", -30), ("touchMove", -60), ("touchEnd", None)):
        points = [] if minutes is None else [{"x": x + gantt.px(minutes), "y": y}]
        finger.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    gantt.says("C moved")
    assert planned(store, day) == AS_PLANNED | {"C": "13:00–15:00"}
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_a_day_in_periods_is_dragged_by_whole_periods_and_pinned(manager, add_scenario, store, solved):
    def holds(name, start):
        return Result(solved.district, solved.turns | {name: Turn(start, 1)}).valid

    name, home, bad, good = next(
        (name, turn.start, bad, good)
        for name, turn in solved.turns.items()
        for bad in range(1, 6)
        for good in range(1, 6)
        if turn.duration == 1 and good != turn.start and not holds(name, bad) and holds(name, good)
    )
    scenario, gantt = add_scenario(), Gantt(manager)
    manager.open("/schedule", scenario=scenario.id, hydrant=name)
    gantt.drag(name, 240 * (bad - home))
    gantt.says("The nearest time that holds")
    manager.button("Leave it").click()
    gantt.drag(name, 240 * (good - home) + 50)
    gantt.says(f"{name} moved")
    assert store.scenarios.get(scenario.id).current_result.turns == solved.turns | {name: Turn(good, 1)}

    calendar = manager.download(manager.button("Its calendar"))[1].decode()
    assert (calendar.count("BEGIN:VEVENT"), name in calendar) == (1, True)
    gantt.panel.get_by_label("At exactly this time").check()
    manager.button("Change…").click()
    gantt.answer("Only this day")
    assert store.scenarios.get(scenario.id).current_result.district.request_of[name].fixed_start == good


def test_the_date_stays_between_pages_even_with_nothing_planned(manager, day):
    page = manager.open("/schedule", scenario=day.id)
    with manager.next_page():
        page.get_by_role("link", name="Day after").click()
    for entry in ("Network", "Week", "Scenarios", "Today"):
        manager.go(entry)
        assert manager.query["date"] == str(day.day + timedelta(days=1))
    manager.button("Plan this day").click()
    expect(page.locator("#headline")).to_have_text("All 4 requests served.")


def test_the_back_button_asks_before_dropping_edits_and_notices_do_not_pile_up(manager, add_scenario):
    page = manager.open("/", scenario=add_scenario().id)
    manager.go("Solve")
    for pressure in ("21", "22"):
        manager.field("Minimum pressure (m)").fill(pressure)
        expect(page.locator("body.edited")).to_have_count(1)
        with manager.next_page():
            manager.button("Save").click()
        page.locator(".mantine-Notification-root").last.hover()  # which keeps every notice from closing by itself
    expect(page.locator(".mantine-Notification-root")).to_have_count(1)
    manager.field("Minimum pressure (m)").fill("23")
    expect(page.locator("body.edited")).to_have_count(1)
    page.once("dialog", lambda dialog: dialog.dismiss())
    with page.expect_event("dialog"):
        page.evaluate("history.back()")
    manager.wait_until("() => location.pathname === '/solve'")
    expect(manager.field("Minimum pressure (m)")).to_have_value("23")
    page.once("dialog", lambda dialog: dialog.accept())
    with manager.next_page():
        page.evaluate("history.back()")
    expect(page.locator("h1")).to_have_text("Today")
