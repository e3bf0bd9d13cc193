"""The seven hard days, each as a manager meets it."""

import csv
import io
from dataclasses import replace
from datetime import timedelta

import pytest
from playwright.sync_api import expect

from irrigation.district import Link, Turn
from irrigation.district.synthetic import generate
from irrigation.scheduling import Result
from tests.planning.clock_days import morning
from tests.planning.hard_districts import fan, solved, with_nodes, with_requests

MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture
def day():
    """A runs first, and B after it; together they overfill the main."""
    district = with_requests(fan([8, 6], periods=3), A={"priorities": (100, 0, 0), "importance": 1.5})
    return solved(with_nodes(district, A={"owner": "Grower 1"}, B={"owner": MARKUP}))


def pick(manager, label, name):
    manager.field(label).fill(name)
    manager.page.get_by_role("option", name=name).first.click()


def ask(manager, label, headline):
    manager.button(label).click()
    expect(manager.page.locator("#planning-headline")).to_contain_text(headline)
    manager.settle()


def rows(manager):
    manager.page.wait_for_selector(".ag-row .ag-cell")
    return [row.locator(".ag-cell").all_inner_texts() for row in manager.page.locator(".ag-row").all()]


def save(manager, store, row):
    """Save a proposal, and return the new scenario."""
    line = manager.page.locator(".planning-table tbody tr").nth(row)
    line.get_by_role("button").click()
    return store.scenarios.get(line.get_by_role("link").first.get_attribute("href").rpartition("=")[2])


def test_shortage_gives_a_reason_and_a_remedy_that_can_be_tried(manager, add_scenario, store):
    scenario = add_scenario(solved(with_nodes(fan([14, 3, 3]), C={"elevation_m": 67})))
    page = manager.open("/planning", scenario=scenario.id)
    assert [row[:2] for row in rows(manager)] == [["A", "Too large even alone"], ["C", "Too high"]]
    _, data = manager.download(manager.button("CSV"))
    assert [row[0] for row in csv.reader(io.StringIO(data.decode("utf-8-sig")))] == ["Hydrant", "A", "C"]
    manager.field("Search").fill("carries")
    expect(page.locator(".ag-row")).to_have_count(1)
    with manager.next_page():
        page.locator(".ag-row").click()
    expect(page.locator("#planning-headline")).to_contain_text("With pipe main at 97 mm, it could start")
    with manager.next_page():
        manager.button("Try the remedy in a new scenario").click()
    mended = store.scenarios.get(manager.query["scenario"]).current_result
    assert mended.valid and mended.unserved == ("C",) and mended.district.network.link("main").diameter_mm == 97
    assert store.scenarios.get(scenario.id).district == scenario.district


def test_a_restriction_is_proposed_by_both_rules_and_can_be_compared(manager, add_scenario, store):
    scenario = add_scenario(solved(fan([2] * 4, duration=2)))
    page = manager.open("/planning/restrictions", scenario=scenario.id)
    manager.field("Budget, as a share of what is asked (%)").fill("half")
    manager.button("Propose the cuts").click()
    expect(page.locator("#planning-problems")).to_contain_text('"half" is not a number')
    manager.field("Budget, as a share of what is asked (%)").fill("50")
    ask(manager, "Propose the cuts", "Growers ask for 230 m³, and 115 m³ (50 %) can be given.")
    assert sorted(row[-2] for row in rows(manager)) == ["In full", "In full", "No water", "No water"]
    equal = save(manager, store, 1).current_result
    assert [turn.duration for turn in equal.turns.values()] == [1] * 4
    with manager.next_page():
        page.locator(".planning-table").get_by_role("link", name="Compare").click()
    expect(page.locator("#contents")).to_contain_text("Equal shares of the cut")


def test_a_week_shows_asked_against_received_and_its_days_become_scenarios(manager, add_scenario, store, day):
    scenario = add_scenario(day.district)
    manager.open("/planning/week", scenario=scenario.id)
    manager.field("Days").fill("2")
    manager.field("Water budget (m³)").fill("120")
    ask(manager, "Plan the days", "Over 2 days growers receive 50 %")
    assert rows(manager) == [[MARKUP, "1", "173", "86", "50", "1"], ["Grower 1", "1", "230", "115", "50", "1"]]
    manager.open("/planning/week", scenario=scenario.id)  # the question and its answer outlive the page
    expect(manager.field("Water budget (m³)")).to_have_value("120")
    manager.button("Save every day as a scenario").click()
    manager.notice("Saved.")
    [second] = store.scenarios.list(scenario.district_id, scenario.day + timedelta(days=1))
    assert store.scenarios.get(second.id).current_result.unserved == ("A",)


def test_a_burst_is_replanned_and_published_and_the_day_is_replanned_again(manager, add_scenario, store, day):
    scenario = add_scenario(day)
    store.publications.publish(scenario.id, scenario.revision)
    page = manager.open("/planning/replan", scenario=scenario.id)
    manager.field("Replan from").fill("04:00")
    pick(manager, "Pipe", "B · 200")
    ask(manager, "Replan the day", "One turn changes, and one grower must be told.")
    assert rows(manager) == [["B", MARKUP, "Turn cancelled", "04:00–08:00", "Cut off by pipe B"]]
    expect(page.locator(".calls .message")).to_contain_text("B: the turn of 04:00–08:00 is cancelled.")
    manager.button("Save and publish").click()
    manager.notice("published")
    published = store.publications.current(scenario.district_id, scenario.day)
    assert store.publications.result(published.id).turns == {"A": Turn(1, 1)}

    manager.open("/planning/replan", scenario=scenario.id)
    with manager.next_page():
        page.get_by_role("link", name="Replan that one").click()
    manager.field("Replan from").fill("08:00")
    manager.choose("What happened", "A pipe is open again")
    expect(page.locator("[data-dash-is-loading='true']")).to_have_count(0)
    pick(manager, "Pipe", "B · 200")
    ask(manager, "Replan the day", "One turn changes")
    assert rows(manager) == [["B", MARKUP, "New turn", "08:00–12:00"]]


def test_what_if_answers_its_four_questions(manager, add_scenario, store, day):
    page = manager.open("/planning/what-if", scenario=add_scenario(day).id)
    pick(manager, "Pipe", "main")
    manager.field("New inner diameter (mm)").fill("97")
    ask(manager, "Find out", "With pipe main at 97 mm, priority changes by +50.0")
    assert save(manager, store, 1).current_result.turns == {"A": Turn(1, 1), "B": Turn(1, 1)}

    def question(name):
        with manager.next_page():
            page.get_by_role("link", name=name).click()

    def fill_node(name, parent):
        manager.field("Its name").fill(name)
        pick(manager, "Joined to", parent)
        manager.field("Pipe length (m)").fill("20")
        manager.field("Inner diameter (mm)").fill("97")

    question("Can a new hydrant be served?")
    manager.choose("The change", "Add a junction, to start a branch")
    expect(page.get_by_label("Area (ha)")).to_have_count(0)
    fill_node("Fork", "main")
    manager.button("Add another").click()
    expect(page.locator(".planning-change")).to_have_count(1)
    manager.choose("The change", "Add a hydrant")
    manager.field("Or its flow (l/s)").fill("9")
    fill_node("New", "Fork")
    ask(manager, "Find out", "Yes: New can start in period 08:00–12:00. Nobody would have to move.")

    question("How low can a head's pressure go?")
    pick(manager, "Sector head", "S")
    ask(manager, "Find out", "S can go from 40 m down to 26.6 m")
    question("Which pipes are most worth widening?")
    ask(manager, "Find out", "Most worth widening: main.")
    expect(page.locator(".planning-table")).to_contain_text("Proven")


def test_why_this_hour_names_the_full_pipe_and_who_fills_it(manager, add_scenario, day):
    page = manager.open("/planning/why", scenario=add_scenario(day).id)
    with manager.next_page():
        pick(manager, "Find a hydrant or owner", "onerror")
    assert manager.query["hydrant"] == "B"
    expect(page.locator("#planning-headline")).to_have_text(
        "B would rather start in period 00:00–04:00. In period 00:00–04:00 pipe main would run at 2.86 m/s; "
        "the limit is 2.5 m/s. Open there at that time: A."
    )
    expect(page.locator("tr.picked")).to_contain_text("This is its turn.")


def test_a_proposal_on_opened_loops_still_lists_the_pipes_to_shut(manager, add_scenario, store, day):
    network = day.district.network
    looped = replace(network, links=(*network.links, Link("round", "S", "B", 900, 55)))
    scenario = add_scenario(replace(day.district, network=looped).with_settings(open_loops=True, water_budget_m3=120))
    manager.open("/planning/restrictions", scenario=scenario.id)
    ask(manager, "Propose the cuts", "115 m³")
    saved = save(manager, store, 0)
    assert saved.current_result.closed_pipes == ("round",) and saved.district.network == looped


def test_a_long_study_shows_its_step_and_can_be_stopped(manager, add_scenario):
    district = generate(hydrants=400, family="early").with_settings(demand_multiplier=1.5)
    page = manager.open("/planning/week", scenario=add_scenario(district).id)
    page.get_by_text("Advanced").click()
    manager.field("Seconds for each solve").fill("600")
    manager.button("Plan the days").click()
    expect(page.locator("#planning-status")).to_have_text("Step 1 of 7: day 1")
    ask(manager, "Stop and keep the best", "Over one day growers receive")


def test_an_answer_cannot_be_saved_once_the_scenario_has_changed(manager, add_scenario, store, day):
    scenario = add_scenario(day)
    manager.open("/planning/replan", scenario=scenario.id)
    manager.field("Replan from").fill("04:00")
    pick(manager, "Pipe", "B · 200")
    ask(manager, "Replan the day", "told")
    moved = Result(scenario.district, {**day.turns, "B": Turn(3, 1)})
    store.scenarios.save(scenario.id, scenario.revision, result=moved)
    manager.button("Save and publish").click()
    manager.notice("The scenario has changed since this answer.")
    assert store.publications.current(scenario.district_id, scenario.day) is None


def test_every_page_speaks_spanish_and_fits_a_phone(new_manager, add_scenario, day):
    scenario = add_scenario(replace(day, turns={"A": Turn(1, 1)}))
    manager = new_manager(locale="es-ES", width=390)
    page = manager.open("/planning", scenario=scenario.id)
    for title in ("¿Por qué a esta hora?", "Escasez", "La semana", "Reprogramar", "¿Y si…?", "Restricciones"):
        with manager.next_page():
            page.locator(".planning-tabs").get_by_role("link", name=title).click()
        expect(page.locator("h1")).to_have_text(title)
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
    manager.field("Dotación, sobre lo pedido (%)").fill("57,5")
    ask(manager, "Proponer los recortes", "Los regantes piden 202 m³ y se pueden dar 115 m³")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_a_day_in_clock_time_is_replanned_at_its_minute_and_its_starts_are_a_few_rows(manager, add_scenario, store):
    day = morning()
    scenario = add_scenario(replace(day, district=day.district.on(day.district.horizon.today())))
    page = manager.open("/planning/why", scenario=scenario.id, hydrant="C")
    expect(page.locator(".planning-table tbody tr")).to_have_count(3)
    manager.open("/planning/replan", scenario=scenario.id, burst="main")
    manager.field("Replan from").fill("11:20")
    ask(manager, "Replan the day", "2 turns change, and 2 growers must be told.")
    assert rows(manager)[0] == ["B", "Blas", "Cut off by pipe main", "10:00–12:00", "10:00–11:20"]
    expect(page.get_by_role("link", name="600 000 001")).to_be_visible()
    assert save(manager, store, 0).current_result.unserved == ("C",)
