"""Solves and studies, as those who ask for them see them. The table of runs is itself the queue."""

from __future__ import annotations

import json
from datetime import timedelta
from typing import Any, TypeVar

from sqlalchemy import ColumnElement, Connection, Row, func, select, update

from irrigation.district import District, InputError, SolverSettings, Turn
from irrigation.hydraulics.loops import open_loops
from irrigation.language import Message
from irrigation.scheduling import Progress, Result
from irrigation.store import documents
from irrigation.store.errors import Refused
from irrigation.store.records import ACTIVE, EXPORT, SOLVE, Run, RunState
from irrigation.store.repository import Repository, add, as_id, build, fetch, now
from irrigation.store.schema import runs, scenarios

MAX_QUEUED = 500
PROGRESS_KEPT = timedelta(days=7)
History = tuple[Progress, ...]
Turns = dict[str, Turn]
T = TypeVar("T")


class Runs(Repository):
    def submit(self, scenario_id: int, kind: str = SOLVE, params: dict[str, Any] | None = None) -> Run:
        """Queue a job on the scenario as it is now.

        Asking twice for the same thing gives the same run. A run of the same kind on older data is told to stop.
        """
        with self._writing() as connection:
            run_id = self.insert(connection, scenario_id, kind, params)
        return self.get(run_id)

    def insert(
        self, connection: Connection, scenario_id: int, kind: str = SOLVE, params: dict[str, Any] | None = None
    ) -> int:
        """`submit`, as one step of a larger transaction."""
        scenario = fetch(connection, scenarios, scenario_id)
        inputs = {"district": scenario.district, "solver": scenario.solver, "params": json.dumps(params or {})}
        same_kind = (runs.c.scenario_id == scenario.id) & (runs.c.kind == kind) & runs.c.state.in_(ACTIVE)
        for other in connection.execute(select(runs).where(same_kind, ~runs.c.stop_asked)).all():
            if all(getattr(other, name) == value for name, value in inputs.items()):
                return other.id
            _ask_to_stop(connection, other)
        self._record(connection, "run.solve" if kind == SOLVE else "run.study", scenario.name, scenario.id)
        return self.enqueue(connection, scenario.id, kind, **inputs)

    def enqueue(self, connection: Connection, scenario_id: int, kind: str, **inputs: str) -> int:
        waiting = select(func.count()).where(runs.c.state == RunState.QUEUED, in_lane(exports=kind == EXPORT))
        if connection.execute(waiting).scalar_one() >= MAX_QUEUED:
            raise Refused(Message("The queue is full. Try again when some solves have finished."))
        fresh = {"state": RunState.QUEUED, "stop_asked": False, "started_by": self._storage.who, "created_at": now()}
        return add(connection, runs, scenario_id=scenario_id, kind=kind, **inputs, **fresh)

    def stop(self, run_id: int) -> Run:
        """Ask the job to end with its best so far."""
        with self._writing() as connection:
            row = fetch(connection, runs, run_id)
            if row.state in ACTIVE and not row.stop_asked:
                _ask_to_stop(connection, row)
                scenario = fetch(connection, scenarios, row.scenario_id)
                self._record(connection, "run.stop", scenario.name, scenario.id)
        return self.get(run_id)

    def get(self, run_id: int, with_history: bool = True) -> Run:
        ahead = runs.alias()
        place = select(func.count()).where(ahead.c.state == RunState.QUEUED, ahead.c.id <= runs.c.id)
        place = place.where((ahead.c.kind == EXPORT) == (runs.c.kind == EXPORT))
        columns = (column for column in runs.c if column is not runs.c.best_turns)
        row = self._row(runs, run_id, select(*columns, place.scalar_subquery().label("place")))
        return build(
            Run,
            row,
            params=json.loads(row.params),
            state=RunState(row.state),
            place=row.place if row.state == RunState.QUEUED else None,
            history=_history(row) if with_history else (),
            note=documents.loads(row.note, Message) if row.note else None,
            has_answer=row.answer is not None,
        )

    def latest(self, scenario_id: int, kind: str = SOLVE) -> Run | None:
        query = select(runs.c.id).where(runs.c.scenario_id == as_id(scenario_id), runs.c.kind == kind)
        rows = self._rows(query.order_by(runs.c.id.desc()).limit(1))
        return self.get(rows[0].id) if rows else None

    def is_current(self, run_id: int) -> bool:
        """Whether the scenario is still as the run saw it."""
        row = self._row(runs, run_id)
        return row.district == self._row(scenarios, row.scenario_id).district

    def answer(self, run_id: int, kind: type[T]) -> T | None:
        digest = self._row(runs, run_id).answer
        return self._storage.cache.get(digest, kind) if digest else None

    def result(self, run_id: int) -> Result | None:
        """A solve's result, or else the best schedule that it has saved so far, if the judge passes it."""
        row = self._row(runs, run_id)
        if row.kind != SOLVE or not (row.answer or row.best_turns):
            return None
        if row.answer:
            return self._storage.cache.get(row.answer, Result)
        try:
            best = _best_so_far(row, self._storage.cache.get(row.district, District))
            return best if best.valid else None
        except InputError:  # the network cannot be simulated
            return None


def in_lane(exports: bool) -> ColumnElement[bool]:
    """Exports have a queue of their own, so that a print-out never waits for a long solve."""
    return runs.c.kind == EXPORT if exports else runs.c.kind != EXPORT


def forget_old_progress(connection: Connection) -> None:
    """A result keeps its own history, so only the run's copy goes."""
    old = (runs.c.created_at < now() - PROGRESS_KEPT) & runs.c.state.not_in(ACTIVE) & runs.c.history.is_not(None)
    connection.execute(update(runs).where(old).values(history=None))


def _best_so_far(row: Row[Any], district: District) -> Result:
    district, closed = open_loops(district) if district.settings.open_loops else (district, ())
    history = _history(row)
    return Result(
        district,
        documents.loads(row.best_turns, Turns),
        method=documents.loads(row.solver, SolverSettings).method,
        ended_by="stopped",
        seconds=history[-1].seconds if history else 0.0,
        closed_pipes=closed,
        history=history,
    )


def _ask_to_stop(connection: Connection, row: Row[Any]) -> None:
    state = RunState.STOPPED if row.state == RunState.QUEUED else row.state
    connection.execute(update(runs).where(runs.c.id == row.id).values(stop_asked=True, state=state))


def _history(row: Row[Any]) -> History:
    return documents.loads(row.history, History) if row.history else ()
