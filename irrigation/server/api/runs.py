"""Solves and exports, while they wait and run."""

from __future__ import annotations

from irrigation.dashboard.access import store
from irrigation.dashboard.translations import say
from irrigation.server.api import shapes
from irrigation.server.api.operations import operation
from irrigation.store import Run, Summary


@operation("POST", "/scenarios/<int:scenario_id>/runs", 202)
def start_solve(scenario_id: int) -> shapes.Run:
    """Queue a solve. While it is active, asking again gives the same run."""
    return shown_run(store().runs.submit(scenario_id))


@operation("GET", "/runs/<int:run_id>")
def get_run(run_id: int) -> shapes.Run:
    """How a solve is going."""
    return shown_run(store().runs.get(run_id))


@operation("POST", "/runs/<int:run_id>/stop", 202)
def stop_run(run_id: int) -> shapes.Run:
    """Stop a solve, and keep its best schedule."""
    return shown_run(store().runs.stop(run_id))


def shown_run(run: Run) -> shapes.Run:
    result = store().runs.result(run.id) if run.has_answer else None
    more = {"active": run.active, "message": say(run.status), "summary": Summary.of(result) if result else None}
    return shapes.Run.model_validate(vars(run) | more)
