"""A scenario is a district on a date, with its own requests, settings, network edits and result."""

from __future__ import annotations

import builtins
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from sqlalchemy import Connection, Row, Select, select, update

from irrigation.district import District, InputError, Request, SolverSettings, check_district
from irrigation.district.checks import check_settings
from irrigation.language import Message
from irrigation.scheduling import Result
from irrigation.store import documents
from irrigation.store.districts import Districts
from irrigation.store.document_store import Packed, pack, put
from irrigation.store.errors import Refused
from irrigation.store.neighbours import dated
from irrigation.store.publications import Publications, in_force
from irrigation.store.records import Scenario, ScenarioInfo, Summary
from irrigation.store.repository import Repository, add, as_id, build, clean_name, fetch, now, require_revision
from irrigation.store.schema import districts, publications, scenarios
from irrigation.store.standing import has_outlet

FIRST_DAY, LAST_DAY = date(1970, 1, 1), date(2999, 12, 31)


@dataclass(frozen=True)
class JudgedResult:
    """A result that is ready to be written, with the judge's figures."""

    packed: Packed
    summary: str

    @classmethod
    def of(cls, result: Result) -> JudgedResult:
        return cls(pack(result), documents.dumps(Summary.of(result)))

    def columns(self, connection: Connection, made_for: str) -> dict[str, Any]:
        return {"result": put(connection, self.packed), "summary": self.summary, "result_for": made_for}


@dataclass
class Scenarios(Repository):
    _districts: Districts
    _publications: Publications

    def list(
        self, district_id: int | None = None, day: date | None = None, archived: bool = False
    ) -> list[ScenarioInfo]:
        """The latest day first, and within a day the last one changed."""
        query = _listing().where(scenarios.c.archived == archived)
        if district_id is not None:
            query = query.where(scenarios.c.district_id == as_id(district_id))
        if day is not None:
            query = query.where(scenarios.c.day == day)
        rows = self._rows(query.order_by(scenarios.c.day.desc(), scenarios.c.updated_at.desc(), scenarios.c.id.desc()))
        return [build(ScenarioInfo, row, **_derived(row)) for row in rows]

    def among(self, scenario_ids: Collection[int]) -> builtins.list[ScenarioInfo]:
        rows = self._rows(_listing().where(scenarios.c.id.in_(scenario_ids)))
        return [build(ScenarioInfo, row, **_derived(row)) for row in rows]

    def get(self, scenario_id: int) -> Scenario:
        row, cache = self._row(scenarios, scenario_id, _listing()), self._storage.cache
        return build(
            Scenario,
            row,
            **_derived(row),
            district=cache.get(row.district, District),
            solver=documents.loads(row.solver, SolverSettings),
            result=cache.get(row.result, Result) if row.result else None,
        )

    def latest(self, district_id: int | None = None) -> Scenario | None:
        """The one that was changed last, of those that are not archived."""
        query = select(scenarios.c.id).join(districts).where(~scenarios.c.archived)
        query = query.where(~districts.c.archived if district_id is None else districts.c.id == as_id(district_id))
        rows = self._rows(query.order_by(scenarios.c.updated_at.desc(), scenarios.c.id.desc()).limit(1))
        return self.get(rows[0].id) if rows else None

    def create(
        self,
        district_id: int,
        name: str,
        day: date,
        district: District | None = None,
        solver: SolverSettings | None = None,
        result: Result | None = None,
    ) -> Scenario:
        """Without a `district` it takes the result's, or else the standing requests of that day."""
        stored = self._districts.get(district_id)
        district = district or (result.district if result else self._districts.standing(stored.id, day).district)
        district = dated(check_district(replace(district, name=stored.name)), checked_day(day))
        packed = pack(district)
        renamed = result and replace(result, district=dated(replace(result.district, name=stored.name), day))
        judged = JudgedResult.of(renamed) if renamed else None
        _require_match(renamed, district)
        with self._writing() as connection:
            digest = put(connection, packed)
            columns = judged.columns(connection, digest) if judged else {}
            scenario_id = self.insert(connection, stored.id, name, day, digest, _checked(solver), **columns)
        return self.get(scenario_id)

    def insert(
        self, connection: Connection, district_id: int, name: str, day: date, digest: str, solver: str, **result: Any
    ) -> int:
        """`create`, as one step of a larger transaction."""
        name = clean_name(name)
        values = {"district_id": district_id, "name": name, "day": checked_day(day), "district": digest}
        result = {"follows": _published(connection, district_id, day)} | result
        scenario_id = add(connection, scenarios, **values, solver=solver, archived=False, **result, **self._edit(0))
        self._record(connection, "scenario.create", name, scenario_id)
        return scenario_id

    def copy(self, scenario_id: int, name: str, day: date | None = None) -> Scenario:
        with self._writing() as connection:
            row = fetch(connection, scenarios, scenario_id)
            result = {"result": row.result, "result_for": row.result_for, "summary": row.summary}
            day, digest = day or row.day, row.district
            if day == row.day:
                result["follows"] = row.follows
            else:
                digest = put(connection, pack(dated(self._storage.cache.get(digest, District), checked_day(day))))
            copy_id = self.insert(connection, row.district_id, name, day, digest, row.solver, **result)
        return self.get(copy_id)

    def start_tomorrow(self, scenario_id: int, name: str | None = None) -> Scenario:
        """The next day, unsolved, with a higher claim for whoever went short.

        That is judged by the scenario's own schedule or, if it has no current one, by the day's published schedule.
        Where requests go by the date, they are the standing ones: today's exceptions do not last.
        """
        from irrigation.planning import carry_over

        today, published = self.get(scenario_id), self._publications
        district, result = replace(today.district, baseline=None), today.current_result
        if result and result.valid:
            district = carry_over(result)
        elif publication := published.current(today.district_id, today.day):
            owed = carry_over(published.result(publication.id)).request_of
            requests = (as_owed(one, owed) for one in district.requests)
            district = replace(district, requests=tuple(requests))
        day = today.day + timedelta(days=1)
        stands = self._districts.standing(today.district_id, day)
        if district.day or stands.changes or stands.exceptions:
            asked = (one for one in stands.district.requests if has_outlet(district, one))
            requests = (as_owed(one, district.request_of) for one in asked)
            district = replace(district, requests=tuple(requests), day=day, fixed_load=(), clock_periods=0)
        return self.create(today.district_id, name or day.isoformat(), day, district, today.solver)

    def save(
        self,
        scenario_id: int,
        revision: int,
        *,
        district: District | None = None,
        solver: SolverSettings | None = None,
        result: Result | None = None,
        day: date | None = None,
    ) -> Scenario:
        """Change what is given, unless someone else has edited the scenario since `revision` was read."""
        values: dict[str, Any] = {"solver": _checked(solver)} if solver else {}
        if day:
            values["day"] = checked_day(day)
        seen = self.get(scenario_id)
        day = day or seen.day
        if district or day != seen.day:
            district = dated(check_district(district or seen.district), day)
        if result and (own := dated(result.district, day)) is not result.district:
            result = replace(result, district=own)
        packed = pack(district) if district else None
        judged = JudgedResult.of(result) if result else None
        with self._writing() as connection:
            row = fetch(connection, scenarios, scenario_id)
            require_revision(row, revision, with_result=result is not None)
            _require_match(result, district or dated(seen.district, day))
            if day != row.day:
                values["follows"] = None
            if packed:
                values["district"] = put(connection, packed)
            if judged:
                values |= judged.columns(connection, values.get("district", row.district))
            if changed := {name: value for name, value in values.items() if value != getattr(row, name)}:
                self._update(connection, row, **changed, **self._edit(row.revision))
                part = next((name for name in ("district", "result", "day") if name in changed), "solver")
                self._record(connection, f"scenario.edit_{part}", row.name, row.id)
        return self.get(scenario_id)

    def put_district(self, connection: Connection, row: Row[Any], district: District) -> None:
        """An edit, as one step of a larger transaction."""
        self._update(connection, row, district=put(connection, pack(district)), **self._edit(row.revision))

    def rename(self, scenario_id: int, name: str) -> Scenario:
        return self._label(scenario_id, "scenario.rename", name=clean_name(name))

    def archive(self, scenario_id: int) -> Scenario:
        return self._label(scenario_id, "scenario.archive", archived=True)

    def restore(self, scenario_id: int) -> Scenario:
        return self._label(scenario_id, "scenario.restore", archived=False)

    def receive(
        self, connection: Connection, scenario_id: int, result: JudgedResult, made_for: str, complete: bool
    ) -> None:
        """Take a run's result. One that is out of date, or was cut short, never replaces a current one."""
        row = fetch(connection, scenarios, scenario_id)
        if row.result_for != row.district or (complete and made_for == row.district):
            self._update(connection, row, **result.columns(connection, made_for), revision=row.revision + 1)

    def _label(self, scenario_id: int, action: str, **values: Any) -> Scenario:
        with self._writing() as connection:
            row = fetch(connection, scenarios, scenario_id)
            self._update(connection, row, **values)
            self._record(connection, action, f"{row.name} → {values['name']}" if "name" in values else row.name, row.id)
        return self.get(scenario_id)

    def _update(self, connection: Connection, row: Row[Any], **values: Any) -> None:
        connection.execute(update(scenarios).where(scenarios.c.id == row.id).values(values))

    def _edit(self, last: int) -> dict[str, Any]:
        return {"revision": last + 1, "edited_revision": last + 1, "updated_at": now(), "updated_by": self._storage.who}


def owing(district: District, yesterday: Result | None) -> District:
    """With a higher claim for whoever went short the day before."""
    from irrigation.planning import carry_over

    if yesterday is None:
        return district
    owed = carry_over(yesterday).request_of
    return replace(district, requests=tuple(as_owed(request, owed) for request in district.requests))


def as_owed(request: Request, owed: Mapping[str, Request]) -> Request:
    like = owed.get(request.id, request)
    if (like.missed_periods, like.missed_minutes) == (request.missed_periods, request.missed_minutes):
        return request
    return replace(request, missed_periods=like.missed_periods, missed_minutes=like.missed_minutes)


def _published(connection: Connection, district_id: int, day: date) -> int | None:
    return connection.scalar(in_force(district_id, day, day).with_only_columns(publications.c.id))


def _require_match(result: Result | None, district: District) -> None:
    """A result is judged on its own district, so it may stand only for that one, give or take opened loops.

    A solve adds what other days and versions bear on it: fixed load, the published turns, and what is owed.
    """
    if result is None:
        return
    added = {name: getattr(district, name) for name in ("name", "day", "fixed_load", "baseline", "clock_periods")}
    solved = replace(result.district, **added)
    if solved.requests != district.requests:
        solved = replace(solved, requests=tuple(as_owed(one, district.request_of) for one in solved.requests))
    if district.settings.open_loops and solved.network.nodes == district.network.nodes:
        links = district.network.links
        if len(links) == len(solved.network.links):
            statuses = (replace(own, status=link.status) for own, link in zip(solved.network.links, links, strict=True))
            solved = replace(solved, network=replace(solved.network, links=tuple(statuses)))
    if solved != district:
        raise Refused(Message("This schedule was made for other data. Solve the scenario again."))


def _checked(solver: SolverSettings | None) -> str:
    solver = solver or SolverSettings()
    if problems := list(check_settings(solver)):
        raise InputError(problems)
    return documents.dumps(solver)


def checked_day(day: date) -> date:
    if not FIRST_DAY <= day <= LAST_DAY:
        raise Refused(Message("The date must lie between {first} and {last}.", first=FIRST_DAY, last=LAST_DAY))
    return day


def _listing() -> Select[Any]:
    same_day = (publications.c.district_id == scenarios.c.district_id) & (publications.c.day == scenarios.c.day)
    latest = select(publications.c.id).where(same_day).order_by(publications.c.id.desc()).limit(1)
    return select(
        scenarios,
        latest.with_only_columns(publications.c.scenario_id).scalar_subquery().label("published_scenario"),
        latest.with_only_columns(publications.c.result).scalar_subquery().label("published_result"),
    )


def _derived(row: Row[Any]) -> dict[str, Any]:
    return {
        "out_of_date": row.result is not None and row.result_for != row.district,
        "summary": documents.loads(row.summary, Summary) if row.summary else None,
        "published": (row.published_scenario, row.published_result) == (row.id, row.result),
    }
