"""Runs, as the processes that carry them out see them."""

from __future__ import annotations

import json
import socket
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import psutil
from sqlalchemy import ColumnElement, select, update

from irrigation.district import District, SolverSettings
from irrigation.language import Message
from irrigation.scheduling import Result
from irrigation.store import documents
from irrigation.store.days import ONE_DAY
from irrigation.store.document_store import pack, put
from irrigation.store.neighbours import REACH, beside, dated
from irrigation.store.publications import Publications
from irrigation.store.records import ACTIVE, EXPORT, SOLVE, RunState
from irrigation.store.repository import Repository, fetch, now
from irrigation.store.runs import History, Runs, Turns, in_lane
from irrigation.store.scenarios import JudgedResult, Scenarios, owing
from irrigation.store.schema import runs, scenarios
from irrigation.store.versions import changes_between, in_the_past, promises_of

SILENCE_LIMIT = timedelta(seconds=60)  # after which a worker on another machine is taken for dead
SAME_BIRTH_S = 2.0  # a process's creation time is not read exactly alike twice


@dataclass(frozen=True)
class ClaimedRun:
    """A run that one worker has taken, and what it needs to carry it out."""

    run_id: int
    worker: str
    kind: str
    params: dict[str, Any]
    day: date
    district: District
    solver: SolverSettings
    last_result: Result | None  # the scenario's
    last_result_is_current: bool
    scenario_id: int
    district_id: int


@dataclass
class Queue(Repository):
    _runs: Runs
    _scenarios: Scenarios
    _publications: Publications

    def active(self, exports: bool = False) -> dict[int, RunState]:
        """The solves and studies, or else the exports, that are waiting or running; the oldest first.

        A day of a week is left out until the days before it have been solved.
        """
        query = select(runs.c.id, runs.c.state, runs.c.params).where(runs.c.state.in_(ACTIVE), in_lane(exports))
        rows = self._rows(query.order_by(runs.c.id))
        after = {row.id: json.loads(row.params).get("after") for row in rows if '"after"' in row.params}
        active = {row.id for row in rows}
        return {row.id: RunState(row.state) for row in rows if after.get(row.id) not in active}

    def claim(self, run_id: int) -> ClaimedRun | None:
        """Take a queued run for this process. None if it was stopped, or another worker has it."""
        worker, cache = _name_of(psutil.Process()), self._storage.cache
        with self._writing() as connection:
            queued = update(runs).where(runs.c.id == run_id, runs.c.state == RunState.QUEUED)
            taken = connection.execute(queued.values(state=RunState.RUNNING, worker=worker, heartbeat_at=now()))
            if not taken.rowcount:
                return None
            row = fetch(connection, runs, run_id)
            scenario = fetch(connection, scenarios, row.scenario_id)
        return ClaimedRun(
            run_id,
            worker,
            row.kind,
            json.loads(row.params),
            scenario.day,
            cache.get(row.district, Result).district if row.kind == EXPORT else cache.get(row.district, District),
            documents.loads(row.solver, SolverSettings),
            cache.get(scenario.result, Result) if scenario.result else None,
            scenario.result_for == row.district,
            scenario.id,
            scenario.district_id,
        )

    def question(self, claim: ClaimedRun) -> District:
        """What to solve or study: the run's district, beside what its neighbours have published by now.

        In a week, the days that are settled count as they are planned.
        """
        day, district = claim.day, dated(claim.district, claim.day)
        days = self._publications.around(claim.district_id, day)
        is_published = day in days
        for info in self._scenarios.among(claim.params.get("beside", ())):
            result = self._scenarios.get(info.id).current_result if abs(info.day - day) <= REACH else None
            if result and result.valid:
                days[info.day] = result
        if "beside" in claim.params and not is_published:
            district = owing(district, days.get(day - ONE_DAY))
        return beside(district, day, days)

    def promised(self, claim: ClaimedRun) -> Result | None:
        """For a published day's own scenario, the schedule to change least: with its edits, if they can still stand."""
        current = self._publications.current(claim.district_id, claim.day)
        if current is None or current.scenario_id != claim.scenario_id:
            return None
        published, last = self._publications.result(current.id), claim.last_result
        if last is None or last is published or not last.valid:
            return published
        changes = changes_between(promises_of(published, claim.day), promises_of(last, claim.day))
        return published if in_the_past(changes, last.district) else last

    def should_stop(self, claim: ClaimedRun) -> bool:
        """True also once the run is no longer this worker's, as after a restore."""
        return not self._rows(select(runs.c.id).where(_held_by(claim.run_id, claim.worker), ~runs.c.stop_asked))

    def save_progress(
        self, claim: ClaimedRun, history: History, best_turns: Turns | None, note: Message | None
    ) -> None:
        """This is also the heartbeat. The best turns stay as they were unless new ones are given."""
        values = {"heartbeat_at": now(), "history": documents.dumps(history, History), "note": _note(note)}
        if best_turns is not None:
            values["best_turns"] = documents.dumps(best_turns, Turns)
        with self._writing() as connection:
            connection.execute(update(runs).where(_held_by(claim.run_id, claim.worker)).values(values))

    def finish(self, run_id: int, worker: str, state: RunState, answer: Any, note: Message | None = None) -> None:
        """End a run and hand a solve's result to its scenario, in one transaction."""
        judged = JudgedResult.of(answer) if isinstance(answer, Result) else None
        packed = judged.packed if judged else None if answer is None else pack(answer)
        with self._writing() as connection:
            row = connection.execute(select(runs).where(_held_by(run_id, worker))).first()
            if row is None:
                return
            values = {"state": state, "note": _note(note), "best_turns": None}
            values["answer"] = put(connection, packed) if packed else None
            connection.execute(update(runs).where(runs.c.id == run_id).values(values))
            if judged and row.kind == SOLVE:
                complete = state == RunState.DONE or (state == RunState.STOPPED and answer.valid)
                self._scenarios.receive(connection, row.scenario_id, judged, row.district, complete)

    def interrupt_abandoned(self) -> list[int]:
        """End the runs whose workers are gone, keeping the best valid schedule of each."""
        query = select(runs.c.id, runs.c.worker, runs.c.heartbeat_at).where(runs.c.state == RunState.RUNNING)
        gone = [row for row in self._rows(query) if not _is_alive(row.worker, now() - row.heartbeat_at)]
        for row in gone:
            self.finish(row.id, row.worker, RunState.INTERRUPTED, self._runs.result(row.id))
        return [row.id for row in gone]


def _held_by(run_id: int, worker: str) -> ColumnElement[bool]:
    return (runs.c.id == run_id) & (runs.c.worker == worker) & (runs.c.state == RunState.RUNNING)


def _note(note: Message | None) -> str | None:
    return documents.dumps(note) if note else None


def _machine() -> str:
    """Containers may share a host name and yet not see each other's processes."""
    try:
        return f"{socket.gethostname()}/{Path('/proc/self/ns/pid').stat().st_ino}"
    except OSError:
        return socket.gethostname()


def _name_of(process: psutil.Process) -> str:
    return json.dumps([_machine(), process.pid, process.create_time()])


def _is_alive(worker: str, silence: timedelta) -> bool:
    machine, pid, born = json.loads(worker)
    if machine != _machine():
        return silence < SILENCE_LIMIT
    try:
        process = psutil.Process(pid)
        if process.status() == psutil.STATUS_ZOMBIE:
            return False
        # Another birth time means that the number was reused, or only that the clock was set: let silence decide.
        return abs(process.create_time() - born) < SAME_BIRTH_S or silence < SILENCE_LIMIT
    except psutil.NoSuchProcess:
        return False
    except psutil.AccessDenied:
        return silence < SILENCE_LIMIT
