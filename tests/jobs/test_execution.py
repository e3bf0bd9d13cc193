from dataclasses import dataclass
from threading import Event, Thread

import pytest

from irrigation.district import InputError, Problem
from irrigation.jobs import execution, reporter
from irrigation.jobs.execution import Executor
from irrigation.jobs.managers import LocalManager
from irrigation.language import Message
from irrigation.scheduling import Progress, Result, Status
from irrigation.store import RunState, WriteFailed
from tests.store.support import add_scenario, eventually, scheduled


@dataclass(frozen=True)
class Finding:
    days: int
    result: Result


@pytest.fixture
def studies(monkeypatch):
    kinds = {}
    monkeypatch.setattr(execution, "STUDIES", kinds)
    return kinds


def in_background(store, run):
    worker = Executor(store)
    thread = Thread(target=LocalManager(store, lambda: worker).run_here, args=(run.id,), daemon=True)
    thread.start()
    return thread


def carried_out(store, run):
    in_background(store, run).join()
    return store.runs.get(run.id)


def test_a_solve_ends_in_its_scenario_and_every_page_that_follows_it_is_told(store):
    scenario = add_scenario(store, starts=None)
    run, manager = carried_out(store, store.runs.submit(scenario.id)), LocalManager(store)
    result = store.scenarios.get(scenario.id).current_result
    assert (run.state, result.status, result.objective) == (RunState.DONE, Status.OPTIMAL, 250)
    assert run.history[-1].objective == 250
    for _page in range(2):
        assert manager.get_progress(str(run.id))[0]["news"] > 0
        assert manager.get_result(str(run.id), str(run.id))["state"] == "done"


def test_a_run_says_that_it_is_compiling_and_can_be_stopped_meanwhile(store, monkeypatch):
    compiled = Event()
    monkeypatch.setattr("irrigation.scheduling.warm_up", compiled.wait)
    run = store.runs.submit(add_scenario(store).id)
    thread = in_background(store, run)
    eventually(lambda: "compiled" in str(store.runs.get(run.id).status))
    store.runs.stop(run.id)
    thread.join()
    compiled.set()
    assert str(store.runs.get(run.id).status) == "Stopped before there was anything to keep."


def test_a_study_reports_can_be_stopped_and_stores_its_answer(store, studies):
    def week(job):
        job.say(Message("Today"))
        eventually(job.should_stop)
        return Finding(job.params["days"], job.result)

    studies["week"] = week
    scenario = add_scenario(store)
    run = store.runs.submit(scenario.id, "week", {"days": 7})
    thread = in_background(store, run)
    eventually(lambda: store.runs.get(run.id).status.render("es") == "Hoy")
    store.runs.stop(run.id)
    thread.join()
    assert store.runs.answer(run.id, Finding) == Finding(7, scenario.result)
    assert (store.runs.get(run.id).state, store.scenarios.get(scenario.id)) == (RunState.STOPPED, scenario)


def refuse(_job):
    raise InputError([Problem(Message("Finished."))])


@pytest.mark.parametrize(
    ("work", "cause"),
    [(refuse, "Finished."), (lambda _: 1 / 0, "unexpected"), (lambda _: object(), "unexpected"), (None, "no study")],
)
def test_a_job_that_fails_says_why(store, studies, work, cause):
    studies.update({"kind": work} if work else {})
    run = carried_out(store, store.runs.submit(add_scenario(store).id, "kind"))
    assert run.state == RunState.FAILED
    assert cause in str(run.status)


def test_a_solver_that_crashes_keeps_its_best_and_a_bounded_history(store, monkeypatch):
    def crash(district, _solver, on_progress, **_):
        for second in range(50):
            on_progress(Progress(second, "searching", 175, turns=scheduled(district, (1, 2, 3)).turns))
        raise MemoryError

    monkeypatch.setattr("irrigation.scheduling.solve", crash)
    monkeypatch.setattr(reporter, "MAX_POINTS", 10)
    run = carried_out(store, store.runs.submit(add_scenario(store, starts=None).id))
    assert (run.state, store.scenarios.get(run.scenario_id).current_result.objective) == (RunState.FAILED, 175)
    assert len(run.history) <= 10
    assert (run.history[0].seconds, run.history[-1].seconds) == (0, 49)


def test_a_result_waits_for_room_on_the_disk(store, monkeypatch):
    finish, refusals = store.queue.finish, [WriteFailed(Message("Today"))] * 2

    def fail(*_):
        raise WriteFailed(Message("Today"))

    monkeypatch.setattr(store.queue, "save_progress", fail)
    monkeypatch.setattr(store.queue, "finish", lambda *end: fail(refusals.pop()) if refusals else finish(*end))
    monkeypatch.setattr(execution, "RETRY_EVERY_S", 0)
    run = carried_out(store, store.runs.submit(add_scenario(store, starts=None).id))
    assert (run.state, store.scenarios.get(run.scenario_id).current_result.objective) == (RunState.DONE, 250)
