"""A week of days in clock time, through the queue and the real solver."""

from dataclasses import replace
from datetime import timedelta

import pytest

from irrigation.district import Request
from irrigation.jobs.execution import Executor
from irrigation.store import RunState, Scope
from tests.store.support import DAY, clock_district, plan_by_hand

DAYS = [DAY + timedelta(days=ahead) for ahead in range(7)]


@pytest.fixture(autouse=True)
def register(store, set_clock):
    """The night runs until 02:00, and two others would like midnight. The main pipe carries two at once."""
    set_clock(DAY - timedelta(days=1), "12:00")
    district = clock_district()
    night, pulses, weekly = district.requests
    requests = (replace(night, fixed_time="22:00"), pulses, replace(weekly, days=()))
    store.districts.create("Vega Baja", replace(district, requests=requests))


def work(store):
    worker = Executor(store)
    while active := store.queue.active():
        (run_id,) = active
        worker.carry_out(run_id, lambda _: None)
        assert store.runs.get(run_id).state == RunState.DONE, store.runs.get(run_id).status


def states(store):
    return [status.state for status in store.weeks.status(1, DAY)]


def publish_week(store):
    ready = (status.scenario for status in store.weeks.status(1, DAY) if status.can_publish)
    return store.weeks.publish({scenario.id: scenario.revision for scenario in ready})


def changed(store, publication):
    return {change.turn.request: change.kind for change in store.publications.changes(publication.id)}


def test_a_week_is_solved_day_after_day_and_a_cancellation_touches_one_turn_of_one_day(store):
    assert states(store) == ["unplanned"] * 7
    runs = store.weeks.solve(1, DAY)
    assert (len(runs), store.weeks.solve(1, DAY)) == (7, runs)
    work(store)
    assert (states(store), store.weeks.solve(1, DAY)) == (["solved"] * 7, [])
    results = [store.publications.result(made.id) for made in publish_week(store)]
    assert [len(result.district.fixed_load) for result in results] == [0] + [1] * 6
    assert [max(result.turns[name].spans[0][0] for name in ("P2", "P3")) > 0 for result in results] == [0] + [1] * 6
    assert not any(status.is_short for status in store.weeks.status(1, DAY))

    store.days.edit(1, DAYS[2], "P1", None, Scope.THIS_DAY)
    assert states(store) == ["published"] * 2 + ["changed"] + ["published"] * 4
    store.weeks.solve(1, DAY)
    work(store)
    (again,) = publish_week(store)
    assert (again.day, changed(store, again), states(store)) == (DAYS[2], {"P1": "cancelled"}, ["published"] * 7)


def test_days_that_were_solved_apart_and_clash_are_solved_again(store):
    plan_by_hand(store, DAY, P1=1320)
    clashing = plan_by_hand(store, DAYS[1], P2=0, P3=0)
    assert [run.scenario_id for run in store.weeks.solve(1, DAY, days=2)] == [clashing.id]
    work(store)
    assert len(publish_week(store)) == 2


def test_a_solve_heeds_a_neighbour_that_was_published_while_it_waited(store):
    run = store.runs.submit(store.days.plan(1, DAYS[1]).id)
    plan_by_hand(store, DAY, publish=True, P1=1320)
    work(store)
    assert store.publications.review(run.scenario_id).refusal is None


@pytest.mark.parametrize("clock", ["11:20", "23:50"])
def test_a_late_request_on_a_running_day_moves_nobody_and_is_not_put_in_the_past(store, set_clock, clock):
    plan_by_hand(store, DAY, publish=True, P1=1320, P2=300, P3=900)
    set_clock(DAY, clock)
    store.days.edit(1, DAY, None, Request(plot="P2", minutes=45), Scope.THIS_DAY)
    store.weeks.solve(1, DAY, days=1)
    work(store)
    (again,) = publish_week(store)
    turn = store.publications.result(again.id).turns.get("P2/2")
    assert changed(store, again) == ({"P2/2": "added"} if clock == "11:20" else {})
    assert turn is None or turn.spans == ((690, 735),)


def test_stopping_the_week_stops_every_day(store):
    runs = store.weeks.solve(1, DAY)
    store.weeks.stop(1, DAY)
    assert {store.runs.get(run.id).state for run in runs} == {RunState.STOPPED}


def test_a_new_limit_on_a_running_day_leaves_the_past_and_moves_one_turn(store, set_clock):
    plan_by_hand(store, DAY, publish=True, P1=1320, P2=300, P3=1290)
    set_clock(DAY, "11:20")
    seen = store.days.scenario(1, DAY)
    store.scenarios.save(seen.id, seen.revision, district=seen.district.with_settings(flow_cap_lps=15))
    store.runs.submit(seen.id)
    work(store)
    (again,) = publish_week(store)
    assert changed(store, again) == {"P3": "moved"}


def test_asking_again_half_way_through_the_week_restarts_nothing(store):
    first, *others = store.weeks.solve(1, DAY, days=3)
    Executor(store).carry_out(first.id, lambda _: None)
    assert [run.id for run in store.weeks.solve(1, DAY, days=3)] == [run.id for run in others]
