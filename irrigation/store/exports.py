"""Long exports, as runs. They change nothing that is planned, so a viewer may ask for one too."""

from __future__ import annotations

import base64
import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from sqlalchemy import Connection, delete, select

from irrigation.language import Message
from irrigation.scheduling import Result
from irrigation.store.errors import NotFound, Refused
from irrigation.store.publications import in_force
from irrigation.store.records import ACTIVE, EXPORT, Run, RunState
from irrigation.store.repository import Repository, fetch, now
from irrigation.store.runs import Runs
from irrigation.store.schema import publications, runs, scenarios
from irrigation.store.weeks import DayStatus

FILES_KEPT = timedelta(days=1)
WEEK = "week"  # in place of a format


@dataclass(frozen=True)
class ExportedFile:
    name: str
    media_type: str
    base64: str

    @classmethod
    def of(cls, name: str, media_type: str, data: bytes) -> ExportedFile:
        return cls(name, media_type, base64.b64encode(data).decode())

    @property
    def data(self) -> bytes:
        return base64.b64decode(self.base64)


@dataclass
class Exports(Repository):
    """`options` are those of `irrigation.export`: `language`, `hydrant` and `owner`."""

    _runs: Runs

    def of_scenario(self, scenario_id: int, format: str, **options: str | None) -> Run:
        """Queue a file of the scenario's schedule as it is now. Asking again for the same gives the same run."""
        row = self._row(scenarios, scenario_id)
        if row.result is None:
            raise Refused(Message("This scenario has no schedule yet."))
        current = self._rows(in_force(row.district_id, row.day, row.day))
        published = next((one.id for one in current if one.result == row.result), None)
        return self._submit(row.id, row.result, row.day, {"format": format, "publication": published, **options})

    def of_publication(self, publication_id: int, format: str, **options: str | None) -> Run:
        row = self._row(publications, publication_id)
        return self._submit(row.scenario_id, row.result, row.day, {"format": format, "publication": row.id, **options})

    def of_week(self, days: Sequence[DayStatus], language: str) -> Run:
        """One print-out: what growers have or, for a day that is not published, its schedule as it stands."""
        sources: list[tuple[str | None, int | None]] = []
        scenario_id = None
        for one in days:
            if one.publication:
                scenario_id = one.publication.scenario_id
                sources.append((self._row(publications, one.publication.id).result, one.publication.id))
            elif one.scenario and one.is_solved:
                scenario_id = one.scenario.id
                sources.append((self._row(scenarios, scenario_id).result, None))
            else:
                sources.append((None, None))
        digest = next((digest for digest, _ in sources if digest), None)
        if scenario_id is None or digest is None:
            raise Refused(Message("None of these days has a schedule to print."))
        return self._submit(scenario_id, digest, days[0].day, {"format": WEEK, "days": sources, "language": language})

    def file(self, run_id: int) -> ExportedFile:
        file = self._runs.answer(run_id, ExportedFile) if self._row(runs, run_id).kind == EXPORT else None
        if file is None:
            raise NotFound(Message("This run has made no file."))
        return file

    def source(self, run_id: int) -> tuple[Result, date, dict[str, Any]]:
        """For the worker: the schedule, its day, and the format, the options and the id of its publication."""
        row = self._row(runs, run_id)
        options = json.loads(row.params)
        day = date.fromisoformat(options.pop("day"))
        return self._storage.cache.get(row.district, Result), day, options

    def _submit(self, scenario_id: int, result: str, day: date, options: dict[str, Any]) -> Run:
        """The run's `district` holds the result, which keeps that from being discarded meanwhile."""
        inputs = {"district": result, "params": json.dumps(options | {"day": str(day)}, sort_keys=True)}
        same = select(runs.c.id).filter_by(scenario_id=scenario_id, kind=EXPORT, stop_asked=False, **inputs)
        with self._storage.database.writing() as connection:
            run_id = connection.scalar(same.where(runs.c.state.in_((*ACTIVE, RunState.DONE))))
            if run_id is None:
                solver = fetch(connection, scenarios, scenario_id).solver
                run_id = self._runs.enqueue(connection, scenario_id, EXPORT, solver=solver, **inputs)
        return self._runs.get(run_id)


def forget_old_exports(connection: Connection) -> None:
    old = (runs.c.kind == EXPORT) & (runs.c.created_at < now() - FILES_KEPT) & runs.c.state.not_in(ACTIVE)
    connection.execute(delete(runs).where(old))
