"""The Procfile's own lines, on loopback."""

import sys
from contextlib import closing

import pytest

from irrigation.store import Role, RunState, Store
from tests.server.support import PASSWORD, add_long_solve, csrf_field, process_type, running_redis
from tests.store.support import DAY, add_scenario, eventually, free_port, running_postgresql

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="gunicorn and Celery do not run on Windows")


def solve_by_api(web, store):
    web.http.headers["Authorization"] = f"Bearer {store.api_tokens.create('SCADA', Role.MANAGER)}"
    body = {"day": str(DAY), "requests": [{"hydrant": "H-north"}, {"hydrant": "H-south", "duration": 2}]}
    scenario = web.http.post(f"{web.url}/api/v1/districts/1/scenarios", json=body).json()
    run = web.http.post(f"{web.url}/api/v1/scenarios/{scenario['id']}/runs").json()
    return lambda: web.http.get(f"{web.url}/api/v1/runs/{run['id']}").json()


def test_gunicorn_requires_logins_that_hold_in_every_worker_and_solves_on_diskcache(tmp_path):
    with closing(Store.open(tmp_path / "web")) as store:
        add_scenario(store)
        with process_type("web", tmp_path) as web:
            assert "irrigation user add" in web.http.get(web.url).text
            store.users.add("office", PASSWORD, Role.MANAGER)
            form = {"name": "office", "password": PASSWORD, "csrf_token": csrf_field(web.http.get(web.url).text)}
            web.http.post(f"{web.url}/login", data=form)
            for _ in range(10):
                assert "Vega Baja" in web.http.get(f"{web.url}/admin", headers={"Connection": "close"}).text
            run = solve_by_api(web, store)
            assert eventually(lambda: run()["summary"])["objective"] == 250
            assert len(web.process.children()) == 2
            assert len(web.process.children(recursive=True)) == 3  # one solver, however many workers
            assert "Traceback" not in web.log()


def test_with_postgresql_and_redis_solves_wait_for_a_celery_worker_and_outlive_its_death(tmp_path):
    port = free_port()
    with running_postgresql() as new_database, running_redis(tmp_path, port):
        services = {"DATABASE_URL": new_database(), "REDIS_URL": f"redis://127.0.0.1:{port}/0"}
        with closing(Store.open(tmp_path / "own", services["DATABASE_URL"])) as store:
            add_scenario(store)
            with process_type("web", tmp_path, **services) as web:
                run = solve_by_api(web, store)
                assert (run()["state"], run()["place"]) == ("queued", 1)
                with process_type("worker", tmp_path, **services) as worker:
                    assert eventually(lambda: run()["summary"])["objective"] == 250

                    stopped, killed = (store.runs.submit(add_long_solve(store, seed).id) for seed in (0, 1))
                    eventually(lambda: store.runs.result(stopped.id))
                    assert store.runs.get(killed.id).place == 1
                    store.runs.stop(stopped.id)
                    eventually(lambda: store.runs.result(killed.id))
                    worker.kill(with_children=True)
                eventually(lambda: not store.runs.get(killed.id).active)
                assert len(web.process.children(recursive=True)) == 2  # and no solver
                assert "Traceback" not in web.log() + worker.log()
            for ended, state in ((stopped, RunState.STOPPED), (killed, RunState.INTERRUPTED)):
                assert store.runs.get(ended.id).state == state
                assert store.scenarios.get(ended.scenario_id).current_result.valid
    assert list(tmp_path.rglob("irrigation.sqlite3")) == []
