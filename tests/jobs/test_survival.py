"""Real processes, really killed."""

import json
from contextlib import closing
from pathlib import Path

import psutil
import pytest
import requests

from irrigation.store import Role, RunState, Store
from tests.server.support import add_long_solve, serving
from tests.store.support import DAY, add_scenario, contents, eventually


@pytest.fixture
def published(store):
    return add_scenario(store, publish=True)


@pytest.fixture
def wire(tmp_path):
    return tmp_path / "wire"


def with_tripwire(store, wire):
    return serving(store.data_dir, PYTHONPATH=str(Path(__file__).parent / "tripwire"), TRIPWIRE=str(wire))


def solving(store, scenario):
    """A run that has saved a valid schedule, and the objective of that."""
    run = store.runs.submit(scenario.id)
    return run, eventually(lambda: store.runs.result(run.id)).objective


def solver_of(server, store, run):
    pid = next(json.loads(row.worker)[1] for row in contents(store)["runs"] if row.id == run.id)
    (solver,) = (child for child in server.process.children(recursive=True) if child.pid == pid)
    return solver


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def assert_nothing_is_lost(store, published, run, objective):
    eventually(lambda: not store.runs.get(run.id).active)
    with closing(Store.open(store.data_dir)) as fresh, fresh.database.reading() as connection:
        assert connection.exec_driver_sql("PRAGMA integrity_check").scalar() == "ok"
        assert all(fresh.scenarios.get(entry.id).district.requests for entry in fresh.scenarios.list())
        assert fresh.scenarios.get(published.id) == published
        assert fresh.publications.result(fresh.publications.current(published.district_id, DAY).id) == published.result
        ended, kept = fresh.runs.get(run.id), fresh.scenarios.get(run.scenario_id).current_result
    assert (ended.state, "best valid schedule was kept" in str(ended.status)) == (RunState.INTERRUPTED, True)
    assert ended.history and kept.valid and kept.objective >= objective


def test_the_solver_is_killed_in_mid_solve_and_then_in_mid_save(store, published, wire):
    first, second = add_long_solve(store), add_long_solve(store, seed=1)
    with with_tripwire(store, wire) as server:
        run, objective = solving(store, first)
        assert store.runs.submit(second.id).place == 1
        solver_of(server, store, run).kill()
        assert_nothing_is_lost(store, published, run, objective)

        run, objective = solving(store, second)
        wire.write_text("UPDATE scenarios")  # the last statement of saving a result
        store.runs.stop(run.id)
        assert_nothing_is_lost(store, published, run, objective)
        assert not wire.exists()


def test_the_server_is_killed_in_mid_solve_and_then_in_mid_save(store, published, wire):
    first, second = add_long_solve(store), add_long_solve(store, seed=1)
    token = {"Authorization": f"Bearer {store.api_tokens.create('SCADA', Role.MANAGER)}"}
    with serving(store.data_dir) as server:
        run, objective = solving(store, first)
        solver = solver_of(server, store, run)
        server.kill()
        eventually(lambda: has_ended(solver))

    with with_tripwire(store, wire) as server:
        assert_nothing_is_lost(store, published, run, objective)
        run, objective = solving(store, second)
        before = contents(store, leave_out=["runs"])
        wire.write_text("INSERT INTO audit")  # the last statement of saving a scenario
        body = {"day": str(DAY), "requests": [{"hydrant": "H-north"}]}
        with pytest.raises(requests.ConnectionError):
            server.http.post(f"{server.url}/api/v1/districts/1/scenarios", json=body, headers=token)
        assert contents(store, leave_out=["runs"]) == before

    with serving(store.data_dir) as server:
        assert_nothing_is_lost(store, published, run, objective)
        assert server.http.get(f"{server.url}/api/v1/runs/{run.id}", headers=token).json()["state"] == "interrupted"
