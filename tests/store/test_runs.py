import json
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from sqlalchemy import update

from irrigation.scheduling import Progress
from irrigation.store import Conflict, RunState, schema
from irrigation.store.demo import seed_demo
from irrigation.store.repository import now
from tests.pumped import hillside
from tests.store.support import add_scenario, clock_district, scheduled, small_district


def start(store, scenario):
    return store.queue.claim(store.runs.submit(scenario.id).id)


def finish(store, claim, starts=(1, 1, 2)):
    store.queue.finish(claim.run_id, claim.worker, RunState.DONE, scheduled(claim.district, starts))


def move_elsewhere(store, silent_for_s):
    values = {"worker": json.dumps(["another machine", 1, 0]), "heartbeat_at": now() - timedelta(seconds=silent_for_s)}
    with store.database.writing() as connection:
        connection.execute(update(schema.runs).values(values))


def test_waiting_runs_know_their_place(store):
    runs = [store.runs.submit(add_scenario(store).id) for _ in range(4)]
    assert [run.place for run in runs] == [1, 2, 3, 4]
    store.queue.claim(runs[0].id)
    store.runs.stop(runs[1].id)
    assert [store.runs.get(run.id).place for run in runs] == [None, None, 1, 2]
    assert "number 2 in the queue" in str(store.runs.get(runs[3].id).status)
    assert store.queue.claim(runs[1].id) is None


def test_a_double_click_is_one_run_and_one_worker_gets_it(store):
    scenario = add_scenario(store)
    with ThreadPoolExecutor(4) as pool:
        (run_id,) = {run.id for run in pool.map(store.runs.submit, [scenario.id] * 4)}
        assert sum(claim is not None for claim in pool.map(store.queue.claim, [run_id] * 4)) == 1


def test_a_result_for_a_scenario_edited_meanwhile_is_out_of_date(store):
    scenario = add_scenario(store, starts=None)
    claim = start(store, scenario)
    store.scenarios.save(scenario.id, scenario.revision, district=scenario.district.with_settings(min_pressure_m=30))
    finish(store, claim)
    after = store.scenarios.get(scenario.id)
    assert (after.out_of_date, after.district.settings.min_pressure_m, after.result.objective) == (True, 30, 250)
    assert not store.runs.is_current(claim.run_id)


def test_solving_again_after_an_edit_stops_the_old_run_whose_result_does_not_win(store):
    scenario = add_scenario(store, starts=None)
    old = start(store, scenario)
    store.scenarios.save(scenario.id, scenario.revision, district=scenario.district.with_settings(min_pressure_m=30))
    new = start(store, scenario)
    assert (store.queue.should_stop(old), store.queue.should_stop(new)) == (True, False)
    finish(store, new, (1, 2, 3))
    finish(store, old)
    assert store.scenarios.get(scenario.id).current_result.objective == 175


def test_a_solve_that_ends_meanwhile_conflicts_only_with_what_rests_on_the_old_result(store):
    seen = add_scenario(store)
    finish(store, start(store, seen), (1, 2, 3))
    with pytest.raises(Conflict, match="new schedule"):
        store.publications.publish(seen.id, seen.revision)
    edited = seen.district.with_settings(min_pressure_m=30)
    assert store.scenarios.save(seen.id, seen.revision, district=edited).out_of_date


@pytest.mark.parametrize(("starts", "kept"), [((1, 2, 3), True), ((1, 1, 1), False)])
def test_a_silent_run_is_interrupted_and_keeps_its_best_only_if_the_judge_passes_it(store, starts, kept):
    scenario = add_scenario(store, starts=None)
    claim, best = start(store, scenario), scheduled(scenario.district, starts)
    store.queue.save_progress(claim, (Progress(0.1, "searching", 175),), best.turns, None)
    assert store.queue.interrupt_abandoned() == []
    move_elsewhere(store, silent_for_s=5)
    assert store.queue.interrupt_abandoned() == []
    move_elsewhere(store, silent_for_s=500)
    assert store.queue.interrupt_abandoned() == [claim.run_id]
    run, result = store.runs.get(claim.run_id), store.scenarios.get(scenario.id).current_result
    assert (run.state, run.has_answer, len(run.history)) == (RunState.INTERRUPTED, kept, 1)
    assert (result and result.turns) == (best.turns if kept else None)


def test_an_interrupted_run_does_not_replace_a_current_result(store):
    scenario = add_scenario(store)
    claim = start(store, scenario)
    store.queue.save_progress(claim, (), scheduled(scenario.district, (3, 4, 5)).turns, None)
    move_elsewhere(store, silent_for_s=500)
    store.queue.interrupt_abandoned()
    assert store.scenarios.get(scenario.id) == scenario
    assert store.runs.result(claim.run_id).objective == 43.75


def test_only_old_runs_that_have_ended_lose_their_progress(store, monkeypatch):
    ended, going = (start(store, add_scenario(store)) for _ in range(2))
    for claim in (ended, going):
        store.queue.save_progress(claim, (Progress(0.1, "searching"),), None, None)
    finish(store, ended)
    for days, points in ((1, [1, 1]), (8, [0, 1])):
        monkeypatch.setattr("irrigation.store.runs.now", lambda days=days: now() + timedelta(days=days))
        store.tidy()
        assert [len(store.runs.get(claim.run_id).history) for claim in (ended, going)] == points


def test_workers_that_start_together_seed_one_demo_and_an_interrupted_one_is_tried_again(store, monkeypatch):
    monkeypatch.setattr("irrigation.store.demo.demo", small_district)
    monkeypatch.setattr("irrigation.store.demo.clock_demo", clock_district)
    monkeypatch.setattr("irrigation.store.demo.pumped_demo", hillside)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(seed_demo, [store] * 4))
    assert (len(store.districts.list()), len(store.scenarios.list()), len(store.queue.active())) == (3, 3, 1)
    opened = store.scenarios.latest()
    assert opened.district.in_clock_time and opened.district.day == opened.day and store.runs.latest(opened.id)
    store.queue.claim(1)
    move_elsewhere(store, silent_for_s=500)
    store.queue.interrupt_abandoned()
    seed_demo(store)
    assert store.queue.active() == {2: RunState.QUEUED}
