from contextlib import closing
from dataclasses import dataclass
from threading import Event, Thread
from types import SimpleNamespace

import pytest

from irrigation import config
from irrigation.district import InputError, Problem
from irrigation.files.exports import export
from irrigation.jobs import execution, reporter
from irrigation.jobs.execution import Executor
from irrigation.jobs.managers import LocalManager
from irrigation.language import Message
from irrigation.scheduling import Progress, Result, Status
from irrigation.store import RunState, Store, WriteFailed
from tests.store.support import add_scenario, eventually, running_postgresql, scheduled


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


def test_a_result_waits_while_postgresql_is_read_only(tmp_path, monkeypatch):
    with running_postgresql() as new_database, closing(Store.open(tmp_path, url := new_database())) as store:
        import psycopg

        def set_read_only(value):
            with psycopg.connect(url, autocommit=True, options="-c default_transaction_read_only=off") as connection:
                connection.execute(f"ALTER DATABASE {url.rpartition('/')[2]} SET default_transaction_read_only={value}")

        def solve(district, *_, **__):
            set_read_only("on")
            store.database.close()
            return scheduled(district)

        waits = []
        monkeypatch.setattr("irrigation.scheduling.solve", solve)
        monkeypatch.setattr(execution, "time", SimpleNamespace(sleep=lambda _: waits.append(set_read_only("off"))))
        run = carried_out(store, store.runs.submit(add_scenario(store, starts=None).id))
        assert (run.state, store.scenarios.get(run.scenario_id).current_result.objective) == (RunState.DONE, 250)
        assert waits


def test_a_viewer_gets_an_export_of_the_schedule_as_it_was_and_it_waits_for_no_solve(store):
    scenario = add_scenario(store)
    store.runs.submit(scenario.id)
    exports = store.acting_as("gatekeeper", read_only=True).exports
    run = exports.of_scenario(scenario.id, "csv", language="es")
    assert (run.place, exports.of_scenario(scenario.id, "csv", language="es").id) == (1, run.id)
    store.scenarios.save(scenario.id, scenario.revision, result=scheduled(scenario.district, (3, 4, 5)))
    store.tidy()
    assert carried_out(store, run).state == RunState.DONE
    file = exports.file(run.id)
    assert (file.name, file.media_type, file.data) == export(scenario.result, "csv", day=scenario.day, language="es")
    assert "not a format" in str(carried_out(store, exports.of_scenario(scenario.id, "doc")).status)


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({"cpu.max": "150000 100000"}, 2),
        ({"cpu.max": "max 100000"}, 64),
        ({"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000"}, 1),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 64),
        ({}, 64),
    ],
)
def test_a_containers_cpu_quota_limits_the_solves(tmp_path, monkeypatch, files, cores):
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(config, "CGROUP", tmp_path)
    monkeypatch.setattr(config, "usable_cores", lambda: 64)
    assert config.ServerConfig().solves == cores
