"""The schedules that growers were given. None is ever changed: a later one for the same day takes its place."""

from __future__ import annotations

from datetime import date
from typing import Any

from sqlalchemy import Row, func, select

from irrigation.language import Message
from irrigation.scheduling import Result
from irrigation.store import documents
from irrigation.store.errors import Refused
from irrigation.store.records import PublicationInfo, Summary
from irrigation.store.repository import Repository, add, as_id, build, fetch, now, require_revision
from irrigation.store.schema import publications, scenarios


class Publications(Repository):
    def publish(self, scenario_id: int, revision: int) -> PublicationInfo:
        """Make the result that the manager saw at `revision` the day's schedule."""
        with self._writing() as connection:
            row = fetch(connection, scenarios, scenario_id)
            require_revision(row, revision, with_result=True)
            if row.result_for != row.district:
                raise Refused(
                    Message("Solve “{name}” before publishing: it has no up-to-date schedule.", name=row.name)
                )
            result = self._storage.cache.get(row.result, Result)
            if not result.valid:
                raise Refused(Message("A schedule that breaks a limit cannot be published."))
            publication_id = add(
                connection,
                publications,
                **{name: getattr(row, name) for name in ("district_id", "name", "day", "result")},
                scenario_id=row.id,
                summary=documents.dumps(Summary.of(result)),
                published_at=now(),
                published_by=self._storage.who,
            )
            self._record(connection, "publish", f"{row.name} ({row.day})", row.id)
        return self.get(publication_id)

    def get(self, publication_id: int) -> PublicationInfo:
        return _info(self._row(publications, publication_id))

    def result(self, publication_id: int) -> Result:
        return self._storage.cache.get(self._row(publications, publication_id).result, Result)

    def current(self, district_id: int, day: date) -> PublicationInfo | None:
        return next(iter(self.list(district_id, day, day)), None)

    def list(self, district_id: int, first: date = date.min, last: date = date.max) -> list[PublicationInfo]:
        """The one in force for each day, the latest day first."""
        wanted = (publications.c.district_id == as_id(district_id)) & publications.c.day.between(first, last)
        in_force = select(func.max(publications.c.id)).where(wanted).group_by(publications.c.day).correlate(None)
        query = select(publications).where(publications.c.id.in_(in_force)).order_by(publications.c.day.desc())
        return [_info(row) for row in self._rows(query)]


def _info(row: Row[Any]) -> PublicationInfo:
    return build(PublicationInfo, row, summary=documents.loads(row.summary, Summary))
