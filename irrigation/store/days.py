"""A district's days: each date's question, the scenario in which it is worked on, and edits to its requests."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from sqlalchemy import Connection, Row, select

from irrigation.district import Baseline, District, InputError, Request, SolverSettings, check_district, find_problems
from irrigation.language import Message
from irrigation.scheduling import Result
from irrigation.store import documents, standing
from irrigation.store.districts import Districts
from irrigation.store.document_store import pack, put
from irrigation.store.errors import NotFound, Refused
from irrigation.store.neighbours import beside
from irrigation.store.publications import Publications, in_force
from irrigation.store.records import Scenario
from irrigation.store.repository import Repository, as_id, fetch
from irrigation.store.scenarios import Scenarios, as_owed, checked_day, owing
from irrigation.store.schema import districts, scenarios
from irrigation.store.standing import Edits, Scope, Standing
from irrigation.store.versions import promises_of

ONE_DAY = timedelta(days=1)
IDS_NAMED = 5  # in the history
ACTIONS = {Scope.THIS_DAY: "request.this_day", Scope.FROM_NOW_ON: "request.from_now_on"}


@dataclass
class Days(Repository):
    _districts: Districts
    _publications: Publications
    _scenarios: Scenarios

    def question(self, district_id: int, day: date) -> District:
        """The standing requests on that date, its exceptions, and what its neighbours have published as fixed load.

        Whoever went short in the day before's published schedule has a higher claim.
        """
        district = self._districts.standing(district_id, checked_day(day)).district
        published = self._publications.around(district_id, day)
        return beside(owing(district, published.get(day - ONE_DAY)), day, published)

    def with_neighbours(self, district_id: int, day: date, district: District) -> District:
        """With the fixed load as it is published now. Use it to judge a move; a solve is given it anyway."""
        return beside(district, day, self._publications.around(district_id, day))

    def scenario(self, district_id: int, day: date) -> Scenario | None:
        """The one in which the day is worked on: that which was published, or else that which was changed last."""
        with self._storage.database.reading() as connection:
            row = working(connection, district_id, day, day).get(day)
        return self._scenarios.get(row.id) if row else None

    def plan(self, district_id: int, day: date, name: str | None = None) -> Scenario:
        """The day's `scenario`, made from its `question` if it has none yet."""
        if found := self.scenario(district_id, day):
            return found
        with self._writing() as connection:
            if row := working(connection, district_id, day, day).get(day):
                scenario_id = row.id
            else:
                digest = put(connection, pack(self.question(district_id, day)))
                latest = select(scenarios.c.solver).filter_by(district_id=as_id(district_id), archived=False)
                text = connection.scalar(latest.order_by(scenarios.c.updated_at.desc()).limit(1))
                solver = documents.dumps(
                    replace(documents.loads(text, SolverSettings), method="exact") if text else SolverSettings()
                )
                scenario_id = self._scenarios.insert(
                    connection, as_id(district_id), name or str(day), day, digest, solver
                )
        return self._scenarios.get(scenario_id)

    def edit(self, district_id: int, day: date, request_id: str | None, request: Request | None, scope: Scope) -> str:
        """Change a request for this day, or from this day on, and return its id. No id adds one; no request cancels.

        Each affected day's `scenario` gets the change, and so is out of date. What is published stays until the day is
        solved, which changes as few turns as it can, and published again.
        """
        if request_id is None and request is not None:
            return self.edit_many(district_id, day, {}, scope, [request])[0]
        self.edit_many(district_id, day, {request_id or "": request}, scope)
        return request_id or ""

    def edit_many(
        self, district_id: int, day: date, edits: Edits, scope: Scope, added: Sequence[Request] = ()
    ) -> list[str]:
        """Several at once, all or none. It returns the ids of those `added`."""
        if not (edits or added):
            return []
        with self._writing() as connection:
            new = self._named(connection, district_id, day, added, edits) if added else {}
            self._edit(connection, district_id, day, {**edits, **new}, Scope(scope))
        return list(new)

    def _edit(self, connection: Connection, district_id: int, day: date, edits: Edits, scope: Scope) -> None:
        district_id = fetch(connection, districts, district_id).id
        stands = self._districts.standing(district_id, checked_day(day))
        plans = working(connection, district_id, day, day if scope == Scope.THIS_DAY else date.max)
        own = self._storage.cache.get(plans[day].district, District) if day in plans else stands.district
        horizon = own.horizon.on(day)
        if day < horizon.today() and horizon.end <= horizon.present():
            raise Refused(Message("{day} is over, and the past cannot be changed.", day=str(day)))
        known = {*own.request_of, *stands.register.request_of, *standing.ids_used(connection, district_id)}
        if unknown := [name for name, request in edits.items() if request is None and name not in known]:
            raise NotFound(Message("There is no request called {name}.", name=unknown[0]))
        edits = _checked(edits, own if scope == Scope.THIS_DAY else stands.register, day, scope)
        cancelled = [name for name in edits if edits[name] is None]
        spared = self._begun(connection, district_id, day, cancelled)
        if spared and scope == Scope.THIS_DAY:
            raise Refused(Message("The turn of {name} has begun. Replan the day to stop it.", name=spared[0]))
        standing.write(connection, district_id, day, {n: r for n, r in edits.items() if n not in spared}, scope)
        standing.write(connection, district_id, day + ONE_DAY, dict.fromkeys(spared), scope)
        if scope == Scope.FROM_NOW_ON:
            lasting = Standing.read(connection, district_id, stands.register, day).requests
            _no_worse(stands.register, replace(stands.register, requests=lasting))
        elif day not in plans:
            _no_worse(stands.district, Standing.read(connection, district_id, stands.register, day).district)
        for planned, row in plans.items():
            now = Standing.read(connection, district_id, stands.register, planned)
            wanted = edits if scope == Scope.THIS_DAY else {n: now.exceptions.get(n, r) for n, r in edits.items()}
            self._pass_on(connection, row, {n: r for n, r in wanted.items() if planned > day or n not in spared})
        named = ", ".join([*edits][:IDS_NAMED]) + ", …" * (len(edits) > IDS_NAMED)
        action = ACTIONS[scope] + ("" if any(edits.values()) else ".cancel")
        self._record(connection, action, f"{named} ({day})", plans[day].id if day in plans else None)

    def _pass_on(self, connection: Connection, scenario: Row[Any], edits: Edits) -> None:
        """The scenario keeps what else was changed in it, and what its growers are owed."""
        before = self._storage.cache.get(scenario.district, District)
        applying = {name: one if one and one.applies_on(scenario.day) else None for name, one in edits.items()}
        owed = {name: one and as_owed(one, before.request_of) for name, one in applying.items()}
        requests = standing.edited(before.requests, owed)
        if requests != before.requests:
            after = before.on(scenario.day).with_requests(requests)
            if before.baseline:
                turns = {name: turn for name, turn in before.baseline.turns.items() if name in after.request_of}
                after = replace(after, baseline=replace(before.baseline, turns=turns, untouched_sectors=()))
            self._scenarios.put_district(connection, scenario, _no_worse(before, after))

    def _begun(self, connection: Connection, district_id: int, day: date, names: list[str]) -> list[str]:
        row = connection.execute(in_force(district_id, day, day)).first()
        if row is None or not names:
            return []
        result = self._storage.cache.get(row.result, Result)
        promised, present = promises_of(result, day), result.district.horizon.present()
        return [name for name in names if name in promised and promised[name].before(present)]

    def _named(
        self, connection: Connection, district_id: int, day: date, added: Sequence[Request], edits: Edits
    ) -> Edits:
        """Under ids that no day has used, since a calendar knows a turn by its id."""
        taken = {*edits, *self._districts.load(district_id).request_of}
        taken |= standing.ids_used(connection, as_id(district_id))
        for row in working(connection, district_id, day, date.max).values():
            taken |= set(self._storage.cache.get(row.district, District).request_of)
        named, numbers = {}, Counter[str]()
        for request in added:
            name = request.id
            while name in taken:
                numbers[request.id] += 1
                name = f"{request.id}/{numbers[request.id] + 1}"
            taken.add(name)
            named[name] = request
        return named


def working(connection: Connection, district_id: int, first: date, last: date) -> dict[date, Row[Any]]:
    """By day: the row of the scenario in which it is worked on."""
    published = {row.scenario_id for row in connection.execute(in_force(district_id, first, last))}
    query = select(scenarios).filter_by(district_id=as_id(district_id), archived=False)
    query = query.where(scenarios.c.day.between(first, last)).order_by(scenarios.c.updated_at, scenarios.c.id)
    return {row.day: row for row in sorted(connection.execute(query), key=lambda row: (row.day, row.id in published))}


def keeping(district: District, published: Result, day: date) -> District:
    """The day, to be solved with the past as it was published and as few other changes as can be."""
    was, horizon = published.district, district.horizon.on(day)
    same_steps = horizon.in_clock_time or horizon.period_minutes == was.horizon.period_minutes
    if horizon.end <= horizon.present() or not same_steps or horizon.first_hour != was.horizon.first_hour:
        return district
    now = max(horizon.period_at(horizon.present()) + 1, horizon.now, 1)
    turns = {name: horizon.turn(was.horizon.spans(turn)) for name, turn in published.turns.items()}
    dropped = (was.request_of[name] for name in turns if name not in district.request_of and turns[name].start < now)
    if begun := [request for request in dropped if standing.has_outlet(district, request)]:
        district = district.with_requests((*district.requests, *begun))
    turns = {name: turn for name, turn in turns.items() if name in district.request_of}
    setpoints = published.verdict.setpoints if horizon.period_minutes == was.horizon.period_minutes else ()
    earlier = next((one.baseline.earlier for one in (district, was) if one.baseline), ())
    return replace(district, baseline=Baseline(turns, min(now, horizon.periods), earlier, setpoints=setpoints))


def _no_worse(before: District, after: District) -> District:
    """An edit is not refused for what was wrong before it, such as a date whose prices are not out yet."""
    known = set(map(str, find_problems(before))) if find_problems(after) else set()
    if problems := [problem for problem in find_problems(after) if str(problem) not in known]:
        raise InputError(problems)
    return after


def _checked(edits: Edits, district: District, day: date, scope: Scope) -> Edits:
    """Each under its id and with its hydrant. They are checked without the date, which would excuse a bad window."""

    def named(name: str, request: Request) -> Request:
        if scope == Scope.THIS_DAY and not request.applies_on(day):
            request = replace(request, days=(), from_date=None, until_date=None)
        if scope == Scope.FROM_NOW_ON:
            request = replace(request, missed_periods=0, missed_minutes=0)
        return replace(request, id=name, default_id="")

    requests = tuple(named(name, request) for name, request in edits.items() if request)
    if not requests:
        return edits
    alone = check_district(replace(district, requests=requests, day=None, fixed_load=(), baseline=None))
    return {name: alone.request_of.get(name) for name in edits}
