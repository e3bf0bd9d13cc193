"""The schedules that growers were given. None is ever changed: a later version of the day takes its place."""

from __future__ import annotations

import builtins
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from sqlalchemy import Connection, Row, Select, func, select, update

from irrigation.district import LinkStatus
from irrigation.language import Message, counted
from irrigation.scheduling import Result
from irrigation.store import counters, documents, neighbours, versions
from irrigation.store.errors import Conflict, Refused
from irrigation.store.neighbours import REACH, Clash
from irrigation.store.records import PublicationInfo, Summary
from irrigation.store.repository import Repository, add, as_id, build, fetch, now, require_revision
from irrigation.store.schema import publications, scenarios
from irrigation.store.versions import Promises, TurnChange, TurnHistory, promises_of


@dataclass(frozen=True)
class Review:
    """What publishing a scenario would do. Show it first, and then publish with `over=review.over`."""

    day: date
    replaces: PublicationInfo | None
    changes: tuple[TurnChange, ...]  # who is affected; none for a day's first version
    undoes: tuple[TurnChange, ...]  # those of the changes that take back a later decision: ask
    reopens: tuple[str, ...]  # pipes that are shut in the version in force, as after a burst: ask
    past: tuple[TurnChange, ...]  # this and the next forbid it
    clashes: tuple[Clash, ...]

    @property
    def over(self) -> int:
        return self.replaces.id if self.replaces else 0

    @property
    def refusal(self) -> Message | None:
        if self.past:
            count = counted("a turn that has begun", "{n:,} turns that have begun", len(self.past))
            return Message(
                "Not published: it would change the past of {day}, in {turns}. {first} Replan the day from now on.",
                day=self.day.isoformat(),
                turns=count,
                first=self.past[0].message,
            )
        if not self.clashes:
            return None
        said = {"day": self.day.isoformat(), "cause": self.clashes[0].message}
        if self.clashes[0].day == self.day:
            return Message(
                "Not published: {day} would break a limit together with a neighbouring day. {cause} Solve it again, "
                "and it will leave room for that day.",
                **said,
            )
        return Message(
            "Not published: {day} would break a limit of {other}, whose turns run at the same time. {cause} Give both "
            "days that limit, and solve again.",
            other=self.clashes[0].day.isoformat(),
            **said,
        )


class Publications(Repository):
    def publish(self, scenario_id: int, revision: int, over: int | None = None) -> PublicationInfo:
        """Make the result that the manager saw at `revision` the day's next version.

        It is refused if it changes the past, or breaks a limit together with a neighbouring day. With `over`, from a
        `review`, it is refused too if someone else has published the day since.
        """
        return self.publish_together({scenario_id: revision}, {} if over is None else {scenario_id: over})[0]

    def publish_together(
        self, revisions: Mapping[int, int], over: Mapping[int, int] | None = None
    ) -> builtins.list[PublicationInfo]:
        """Several days of a district, all or none, each checked beside the others. Both are by scenario id."""
        with self._writing() as connection:
            rows = [fetch(connection, scenarios, scenario_id) for scenario_id in revisions]
            if len({row.day for row in rows}) < len(rows) or len({row.district_id for row in rows}) > 1:
                raise Refused(Message("Choose one scenario for each day, all of the same district."))
            for row, revision in zip(rows, revisions.values(), strict=True):
                require_revision(row, revision, with_result=True)
            coming = {row.day: self._fit_to_publish(row) for row in rows}
            for row, scenario_id in zip(rows, revisions, strict=True):
                review = self._review(connection, row, coming)
                if (over or {}).get(scenario_id, review.over) != review.over:
                    said = Message("Not published: {day} has just been published by someone else.", day=str(row.day))
                    raise Conflict(said)
                if review.refusal:
                    raise Refused(review.refusal)
            made = [self._insert(connection, row, coming[row.day]) for row in rows]
        return [self.get(publication_id) for publication_id in made]

    def review(self, scenario_id: int, result: Result | None = None) -> Review:
        """For the scenario's own schedule, or for one that is not saved yet."""
        with self._storage.database.reading() as connection:
            row = fetch(connection, scenarios, scenario_id)
            return self._review(connection, row, {row.day: result or self._fit_to_publish(row)})

    def get(self, publication_id: int) -> PublicationInfo:
        return _info(self._row(publications, publication_id))

    def result(self, publication_id: int) -> Result:
        return self._result(self._row(publications, publication_id))

    def current(self, district_id: int, day: date) -> PublicationInfo | None:
        return next(iter(self.list(district_id, day, day)), None)

    def list(self, district_id: int, first: date = date.min, last: date = date.max) -> builtins.list[PublicationInfo]:
        """The one in force for each day, the latest day first."""
        return [_info(row) for row in self._rows(in_force(district_id, first, last))]

    def around(self, district_id: int, day: date) -> dict[date, Result]:
        """What is in force on that day, and on those that can overlap it."""
        return {row.day: self._result(row) for row in self._rows(in_force(district_id, day - REACH, day + REACH))}

    def versions(self, district_id: int, day: date) -> builtins.list[PublicationInfo]:
        """Every version of a day, the first first."""
        return [_info(row) for row in self._rows(_versions(district_id, day))]

    def changes(self, publication_id: int) -> tuple[TurnChange, ...]:
        """What this version changed in the one before it, the soonest turn first. A first version changes nothing."""
        rows = self._up_to(publication_id)[-2:]
        return versions.changes_between(*map(self._promises, rows)) if len(rows) == 2 else ()

    def histories(self, publication_id: int) -> dict[str, TurnHistory]:
        """By request id: every turn that this version or an earlier one gave, with how often it has changed."""
        return versions.histories_of([self._promises(row) for row in self._up_to(publication_id)])

    def _up_to(self, publication_id: int) -> builtins.list[Row[Any]]:
        row = self._row(publications, publication_id)
        return self._rows(_versions(row.district_id, row.day).where(publications.c.id <= row.id))

    def _result(self, row: Row[Any]) -> Result:
        return self._storage.cache.get(row.result, Result)

    def _promises(self, row: Row[Any]) -> Promises:
        return promises_of(self._result(row), row.day)

    def _fit_to_publish(self, scenario: Row[Any]) -> Result:
        if scenario.result_for != scenario.district:
            said = Message("Solve “{name}” before publishing: it has no up-to-date schedule.", name=scenario.name)
            raise Refused(said)
        if not (result := self._result(scenario)).valid:
            raise Refused(Message("A schedule that breaks a limit cannot be published."))
        return result

    def _review(self, connection: Connection, scenario: Row[Any], coming: Mapping[date, Result]) -> Review:
        day, result = scenario.day, coming[scenario.day]
        near = connection.execute(in_force(scenario.district_id, day - REACH, day + REACH)).all()
        earlier = connection.execute(_versions(scenario.district_id, day)).all()
        days = {row.day: self._result(row) for row in near} | dict(coming)
        # Of days that are published together, each is checked beside the earlier ones, and so every pair once.
        days = {other: one for other, one in days.items() if other <= day or other not in coming}
        clashes = tuple(neighbours.clashes(day, days, from_now=bool(earlier)))
        if not earlier:
            return Review(day, None, (), (), (), (), clashes)
        promised = [self._promises(row) for row in earlier]
        changes = versions.changes_between(promised[-1], promises_of(result, day))
        undoes = versions.undone(promised, sum(row.id <= (scenario.follows or 0) for row in earlier), changes)
        reopens = _reopened(self._result(earlier[-1]), result)
        past = versions.in_the_past(changes, result.district)
        return Review(day, _info(earlier[-1]), changes, undoes, reopens, past, clashes)

    def _insert(self, connection: Connection, scenario: Row[Any], result: Result) -> int:
        last = connection.execute(in_force(scenario.district_id, scenario.day, scenario.day)).first()
        counter = counters.of_versions(scenario.district_id, scenario.day)
        publication_id = add(
            connection,
            publications,
            **{name: getattr(scenario, name) for name in ("district_id", "name", "day", "result")},
            scenario_id=scenario.id,
            summary=documents.dumps(Summary.of(result)),
            published_at=now(),
            published_by=self._storage.who,
            version=counters.take(connection, counter, above=last.version if last else 0),
        )
        connection.execute(update(scenarios).where(scenarios.c.id == scenario.id).values(follows=publication_id))
        self._record(connection, "publish", f"{scenario.name} ({scenario.day})", scenario.id, publication_id)
        return publication_id


def in_force(district_id: int, first: date, last: date) -> Select[Any]:
    wanted = (publications.c.district_id == as_id(district_id)) & publications.c.day.between(first, last)
    latest = select(func.max(publications.c.id)).where(wanted).group_by(publications.c.day).correlate(None)
    return select(publications).where(publications.c.id.in_(latest)).order_by(publications.c.day.desc())


def _versions(district_id: int, day: date) -> Select[Any]:
    return select(publications).filter_by(district_id=as_id(district_id), day=day).order_by(publications.c.id)


def _reopened(before: Result, after: Result) -> tuple[str, ...]:
    shut = {link.id for link in before.district.network.links if link.status == LinkStatus.CLOSED}
    shut -= set(before.closed_pipes)
    links = after.district.network.links
    return tuple(link.id for link in links if link.id in shut and link.status != LinkStatus.CLOSED)


def _info(row: Row[Any]) -> PublicationInfo:
    return build(PublicationInfo, row, summary=documents.loads(row.summary, Summary))
