"""Several people on one server, and what goes wrong there."""

import sqlite3
from contextlib import closing

import psutil
import pytest
from playwright.sync_api import expect

from irrigation.district import SolverSettings
from irrigation.district.synthetic import generate
from irrigation.store import Role, Store
from irrigation.store.database import FILE_NAME
from tests.browser.driving import serving

POINTS = "() => document.querySelector('[data-chart=convergence] .js-plotly-plot').data[0].x.length"
ENDLESS = SolverSettings(time_limit=600, gap=0, workers=1)
PASSWORD = "a phrase for this test only"


@pytest.fixture(scope="module")
def office(tmp_path_factory, solved):
    """A server with logins, which runs two solves at once."""
    folder = tmp_path_factory.mktemp("office")
    with closing(Store.open(folder)) as store:
        for name, role in (("first", Role.MANAGER), ("second", Role.MANAGER), ("reader", Role.VIEWER)):
            store.users.add(name, PASSWORD, role)
        district = store.districts.create("Office", solved.district)
        with serving(folder, "--login", IRRIGATION_SOLVES="2") as server:
            yield server, store, district


@pytest.fixture
def signed_in(new_manager, office):
    def sign_in(name):
        manager = new_manager(office[0])
        manager.page.goto(manager.url + "/login")
        manager.page.locator("[name=name]").fill(name)
        manager.page.locator("[name=password]").fill(PASSWORD)
        manager.page.keyboard.press("Enter")
        manager.settle()
        return manager

    return sign_in


def test_the_second_of_two_edits_is_refused_with_the_first_editors_name(signed_in, office, solved):
    _, store, district = office
    scenario = store.scenarios.create(district.id, "Shared", district.today, result=solved)
    managers = signed_in("first"), signed_in("second")
    for manager, pressure in zip(managers, ("21", "22"), strict=True):
        manager.open("/solve", scenario=scenario.id)
        manager.field("Minimum pressure (m)").fill(pressure)
    managers[0].button("Save").click()
    managers[0].notice("Saved.")
    managers[1].button("Save").click()
    managers[1].notice("Not saved: first changed “Shared”")
    assert store.scenarios.get(scenario.id).district.settings.min_pressure_m == 21
    expect(managers[1].field("Minimum pressure (m)")).to_have_value("22")
    expect(managers[0].page.get_by_role("link", name="Administration")).to_have_attribute("href", "/admin")


def test_a_viewer_reads_and_prints_but_finds_the_controls_disabled(signed_in, office, solved):
    _, store, district = office
    scenario = store.scenarios.create(district.id, "Read", district.today, result=solved)
    viewer = signed_in("reader")
    page = viewer.open("/schedule", scenario=scenario.id, hydrant=next(iter(solved.turns)))
    assert viewer.download(viewer.button("Print"))[1].startswith(b"%PDF")
    expect(page.locator("#turn-editor")).to_be_visible()
    expect(page.locator("#turn-editor input, .gantt-bar:not(.locked)")).to_have_count(0)
    for entry, control in (("Today", "Publish"), ("Solve", "Solve"), ("Scenarios", "New scenario")):
        viewer.go(entry)
        expect(viewer.button(control)).to_be_disabled()
    viewer.go("Data")
    expect(page.locator(".drop")).to_be_disabled()
    expect(page.get_by_role("link", name="Administration")).to_have_count(0)
    page.get_by_role("link", name="Sign out").click()
    viewer.button("Sign out").click()
    expect(page.locator("[name=password]")).to_be_visible()


def test_two_solve_at_once_a_third_sees_its_place_and_a_killed_one_is_shown_as_interrupted(signed_in, office):
    server, store, district = office
    hard = generate(hydrants=300, sectors=1, family="early", seed=3)
    ids = [store.scenarios.create(district.id, name, district.today, hard, ENDLESS).id for name in "ABC"]
    first, second = signed_in("first"), signed_in("second")
    for manager, scenario_id in zip((first, second), ids, strict=False):
        manager.open("/solve", scenario=scenario_id)
        manager.button("Solve").click()
    first.wait_until(POINTS)
    second.wait_until(POINTS)
    assert [store.runs.latest(scenario_id).state for scenario_id in ids[:2]] == ["running", "running"]

    second.open("/solve", scenario=ids[2])
    second.button("Solve").click()
    expect(second.page.locator("#solve-state")).to_contain_text("number 1 in the queue")
    second.button("Stop and keep the best").click()
    expect(second.button("Solve")).to_be_enabled()

    for solver in psutil.Process(server.pid).children(recursive=True):
        if "irrigation.jobs.runner" in solver.cmdline():
            solver.kill()
    expect(first.page.locator("#solve-state")).to_contain_text("Interrupted")
    first.go("Today")
    expect(first.page.get_by_text("Interrupted")).to_be_visible()


def test_the_first_start_shows_the_demo_and_says_that_it_is_compiling(new_manager, tmp_path):
    with serving(tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "nothing compiled")) as server:
        manager = new_manager(server)
        page = manager.open("/")
        expect(page.locator("#page-run-status")).to_contain_text("it is compiled")
        assert "synthetic" in manager.field("District").input_value()
        manager.close()


def test_a_failed_write_is_said_and_what_was_typed_stays(manager, add_scenario, store, data_dir):
    scenario = add_scenario()
    manager.open("/solve", scenario=scenario.id)
    manager.field("Minimum pressure (m)").fill("21")
    with closing(sqlite3.connect(data_dir / FILE_NAME, isolation_level=None)) as database:
        database.execute("CREATE TRIGGER fail BEFORE UPDATE ON scenarios BEGIN SELECT abs(-9223372036854775808); END")
        try:
            manager.button("Save").click()
            manager.notice("Not saved: the database cannot be written to")
        finally:
            database.execute("DROP TRIGGER fail")
    manager.button("Save").click()
    manager.notice("Saved.")
    assert store.scenarios.get(scenario.id).district.settings.min_pressure_m == 21
