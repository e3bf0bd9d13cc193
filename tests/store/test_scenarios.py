from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from datetime import timedelta

import pytest

from irrigation.district import InputError, Link, Request, SolverSettings
from irrigation.hydraulics.loops import open_loops
from irrigation.store import Conflict, Forbidden, NotFound, Refused, Role, Store
from irrigation.store.audit import ACTIONS
from irrigation.store.document_store import DocumentCache
from tests.store.support import DAY, add_scenario, contents, scheduled, small_district


def edit(store, scenario, **settings):
    return store.scenarios.save(scenario.id, scenario.revision, district=scenario.district.with_settings(**settings))


def test_everything_survives_a_restart(store, database_url):
    scenario = add_scenario(store, publish=True)
    with closing(Store.open(store.data_dir, database_url)) as reopened:
        assert reopened.scenarios.get(scenario.id) == scenario
        assert reopened.publications.result(reopened.publications.current(1, DAY).id) == scheduled(small_district())
    assert (scenario.summary.objective, scenario.summary.served, scenario.summary.volume_m3) == (250, 3, 432)


def test_an_edit_puts_the_result_out_of_date_until_it_is_undone(store):
    edited = edit(store, add_scenario(store), min_pressure_m=30)
    assert (edited.out_of_date, edited.current_result, edited.result.objective) == (True, None, 250)
    assert not edit(store, edited, min_pressure_m=25).out_of_date


def test_solver_settings_leave_the_result_current(store):
    scenario = add_scenario(store)
    saved = store.scenarios.save(scenario.id, scenario.revision, solver=SolverSettings(time_limit=3))
    assert (saved.out_of_date, saved.solver.time_limit) == (False, 3)


def test_the_second_of_two_editors_is_told_and_overwrites_nothing(store):
    scenario = add_scenario(store)
    edit(store.acting_as("first"), scenario, min_pressure_m=30)
    with pytest.raises(Conflict, match="first changed “Monday plan”"):
        edit(store.acting_as("second"), scenario, min_pressure_m=20)
    assert store.scenarios.get(scenario.id).district.settings.min_pressure_m == 30


def test_of_edits_at_the_same_moment_exactly_one_is_saved(store):
    scenario = add_scenario(store)
    with ThreadPoolExecutor(6) as pool:
        attempts = [pool.submit(edit, store, scenario, min_pressure_m=pressure) for pressure in range(1, 7)]
    assert sorted(type(attempt.exception()).__name__ for attempt in attempts) == ["Conflict"] * 5 + ["NoneType"]


def test_bad_data_is_refused_and_changes_nothing(store):
    scenario = add_scenario(store)
    before = contents(store)
    with pytest.raises(InputError):
        store.scenarios.save(scenario.id, 1, district=replace(scenario.district, requests=(Request("nobody"),)))
    with pytest.raises(InputError):
        store.scenarios.save(scenario.id, 1, solver=SolverSettings(time_limit=-1))
    with pytest.raises(Refused):
        store.scenarios.rename(scenario.id, " \n")
    assert contents(store) == before


def test_a_result_that_was_judged_on_other_data_cannot_pass_for_current(store):
    scenario = add_scenario(store)
    lenient = scheduled(scenario.district.with_settings(max_velocity_ms=9), (1, 1, 1))
    with pytest.raises(Refused, match="other data"):
        store.scenarios.save(scenario.id, scenario.revision, result=lenient)


def test_a_result_on_the_opened_loops_stands_for_its_scenario(store):
    district = small_district().with_settings(open_loops=True)
    links = (*district.network.links, Link("loop", "H-north", "H-south", 900, 50))
    scenario = add_scenario(store, replace(district, network=replace(district.network, links=links)), starts=None)
    saved = store.scenarios.save(scenario.id, 1, result=scheduled(open_loops(scenario.district)[0]))
    assert saved.current_result.valid
    assert saved.district == scenario.district != saved.result.district


def test_a_copy_goes_its_own_way(store):
    original = add_scenario(store, publish=True)
    copy = store.scenarios.copy(original.id, "Copy")
    assert (copy.current_result, copy.published) == (original.result, False)
    edit(store, copy, min_pressure_m=30)
    assert store.scenarios.get(original.id) == original


def test_archiving_hides_and_restoring_brings_back(store):
    scenario = add_scenario(store)
    store.scenarios.archive(scenario.id)
    assert (store.scenarios.list(), store.scenarios.latest()) == ([], None)
    assert [entry.id for entry in store.scenarios.list(archived=True)] == [scenario.id]
    assert store.scenarios.restore(scenario.id) == scenario


def test_tomorrow_starts_unsolved_with_a_claim_for_whoever_went_without(store):
    tomorrow = store.scenarios.start_tomorrow(add_scenario(store, starts=(1, 1, None)).id)
    assert (tomorrow.day, tomorrow.result) == (DAY + timedelta(days=1), None)
    assert [request.missed_periods for request in tomorrow.district.requests] == [0, 0, 1]


def test_tomorrow_goes_by_the_published_schedule_if_the_scenario_was_edited_since(store):
    edited = edit(store, add_scenario(store, starts=(1, 1, None), publish=True), min_pressure_m=30)
    tomorrow = store.scenarios.start_tomorrow(edited.id).district
    assert ([one.missed_periods for one in tomorrow.requests], tomorrow.settings.min_pressure_m) == ([0, 0, 1], 30)


def test_a_publication_outlives_edits_and_gives_way_only_to_a_later_one(store):
    scenario = add_scenario(store, publish=True)
    assert scenario.published
    moved = store.scenarios.save(scenario.id, scenario.revision, result=scheduled(scenario.district, (3, 1, 2)))
    first = store.publications.current(scenario.district_id, DAY)
    assert (moved.published, store.publications.result(first.id)) == (False, scenario.result)
    second = store.publications.publish(moved.id, moved.revision)
    add_scenario(store, day=DAY - timedelta(days=1), publish=True)
    assert [entry.id for entry in store.publications.list(scenario.district_id)] == [second.id, second.id + 1]
    assert store.publications.result(first.id) == scenario.result


def test_only_a_current_valid_schedule_that_the_manager_saw_is_published(store):
    for refused in (
        add_scenario(store, starts=None),
        add_scenario(store, starts=(1, 1, 1)),
        edit(store, add_scenario(store), min_pressure_m=30),
    ):
        with pytest.raises(Refused):
            store.publications.publish(refused.id, refused.revision)
    seen = add_scenario(store)
    store.scenarios.save(seen.id, seen.revision, result=scheduled(seen.district, (3, 1, 2)))
    with pytest.raises(Conflict):
        store.publications.publish(seen.id, seen.revision)
    assert store.publications.list(seen.district_id) == []


def test_lists_load_no_document_and_a_scenario_is_judged_once(store, monkeypatch):
    scenario = add_scenario(store, publish=True)
    verdict = scenario.result.verdict
    monkeypatch.setattr(DocumentCache, "_read", None)
    assert store.scenarios.get(scenario.id).result.verdict is verdict
    monkeypatch.setattr(DocumentCache, "get", None)
    assert [len(found) for found in (store.scenarios.list(), store.districts.list(), store.publications.list(1))] == [
        1
    ] * 3


def test_tidying_drops_only_what_nothing_refers_to(store, database_url):
    scenario = add_scenario(store, publish=True)
    needed = len(contents(store)["documents"])
    for pressure in (26, 27, 28):
        scenario = edit(store, scenario, min_pressure_m=pressure)
    store.tidy()
    assert len(contents(store)["documents"]) == needed + 1
    with closing(Store.open(store.data_dir, database_url)) as reopened:
        assert reopened.scenarios.get(scenario.id) == scenario


@pytest.mark.parametrize("wrong", [99, "x", None, "1 OR 1=1", 10**30, -1, "٣", [1]])
def test_anything_that_is_no_id_is_not_found(tmp_path, wrong):
    with closing(Store.open(tmp_path)) as store, pytest.raises(NotFound):
        add_scenario(store)
        store.scenarios.get(wrong)


def test_names_stay_text(store):
    name = '=1\'); DROP TABLE scenarios;-- <b>"{x}" ../%s :id'
    assert add_scenario(store, name=name).name == name
    assert store.scenarios.rename(1, "a\0b\nc\ud800").name == "a b c"


def test_each_change_is_recorded_with_who_made_it(store):
    acting = store.acting_as("office")
    scenario = edit(acting, add_scenario(acting, publish=True), min_pressure_m=30)
    acting.runs.stop(acting.runs.submit(scenario.id).id)
    acting.scenarios.rename(scenario.id, "New")
    entries = store.audit.list()[::-1]
    assert [entry.action for entry in entries] == [
        "district.create", "scenario.create", "publish", "scenario.edit_district", "run.solve", "run.stop",
        "scenario.rename",
    ]  # fmt: skip
    assert all(entry.who == "office" and entry.action in ACTIONS for entry in entries)
    assert entries[-1].subject == "Monday plan → New"


def test_a_read_only_store_changes_nothing(store):
    scenario = add_scenario(store)
    before, reader = contents(store), store.acting_as("viewer", read_only=True).acting_as("sneaky")
    for change in (
        lambda: edit(reader, scenario, min_pressure_m=30),
        lambda: reader.scenarios.copy(scenario.id, "Copy"),
        lambda: reader.publications.publish(scenario.id, scenario.revision),
        lambda: reader.runs.submit(scenario.id),
        lambda: reader.districts.archive(scenario.district_id),
        lambda: reader.api_tokens.create("SCADA", Role.MANAGER),
    ):
        with pytest.raises(Forbidden):
            change()
    assert contents(store) == before


def test_tomorrow_finds_what_a_request_missed_by_its_id(store):
    district = small_district()
    district = replace(district, requests=tuple(replace(one, id=f"R{at}") for at, one in enumerate(district.requests)))
    edited = edit(store, add_scenario(store, district, starts=(1, 1, None), publish=True), min_pressure_m=30)
    assert [one.missed_periods for one in store.scenarios.start_tomorrow(edited.id).district.requests] == [0, 0, 1]
