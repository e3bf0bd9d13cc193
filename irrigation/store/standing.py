"""A district's standing requests: its register, the changes made to it from a date on, and single days' exceptions.

A later change overrides an earlier one, and a day's exception overrides both.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum

from sqlalchemy import Connection, delete, select

from irrigation.district import District, Request
from irrigation.store import documents
from irrigation.store.neighbours import dated
from irrigation.store.repository import add, as_id
from irrigation.store.schema import request_changes

Edits = Mapping[str, Request | None]
"""Request id → what it becomes; None cancels it."""


class Scope(StrEnum):
    THIS_DAY = "this_day"
    FROM_NOW_ON = "from_now_on"


@dataclass(frozen=True)
class Standing:
    """A district's requests as they stand on one date."""

    register: District
    day: date
    changes: Edits
    exceptions: Edits

    @classmethod
    def read(cls, connection: Connection, district_id: int, register: District, day: date) -> Standing:
        table = request_changes.c
        applies = (table.first_day <= day) & (table.last_day.is_(None) | (table.last_day >= day))
        query = select(request_changes).where(table.district_id == as_id(district_id), applies).order_by(table.id)
        latest = {(row.last_day is None, row.request_id): row.request for row in connection.execute(query)}
        edits: dict[bool, dict[str, Request | None]] = {True: {}, False: {}}
        for (lasts, name), text in latest.items():
            request = documents.loads(text, Request) if text else None
            edits[lasts][name] = request if request is None or has_outlet(register, request) else None
        return cls(register, day, edits[True], edits[False])

    @property
    def requests(self) -> tuple[Request, ...]:
        """For every weekday and date range, without the day's exceptions."""
        return edited(self.register.requests, self.changes)

    @property
    def district(self) -> District:
        """The day's own requests, on the register's network and settings."""
        if not (self.changes or self.exceptions):
            return dated(self.register, self.day)
        return replace(self.register, requests=edited(self.requests, self.exceptions)).on(self.day)

    def taking(self, district: District) -> District:
        """The register, with one day's data in place of its own. Other days' requests stay, and no exception lasts."""
        own = {name: district.request_of.get(name) for name in (*self.district.request_of, *district.request_of)}
        lasting = {name: request for name, request in own.items() if name not in self.exceptions}
        requests = tuple(request for request in edited(self.requests, lasting) if has_outlet(district, request))
        return replace(district, requests=requests, day=None, fixed_load=(), baseline=None, clock_periods=0)


def edited(requests: Iterable[Request], edits: Edits) -> tuple[Request, ...]:
    return tuple(filter(None, ({request.id: request for request in requests} | dict(edits)).values()))


def has_outlet(district: District, request: Request) -> bool:
    if request.plot:
        return request.plot in district.plot_of and district.plot_of[request.plot].hydrant == request.hydrant
    return request.hydrant in district.network.node_index


def write(connection: Connection, district_id: int, day: date, edits: Edits, scope: Scope) -> None:
    """A change from now on leaves later days their exceptions, unless it cancels the request."""
    table, last_day = request_changes.c, day if scope == Scope.THIS_DAY else None
    for name, request in edits.items():
        overridden = table.last_day >= day if last_day is None and request is None else table.last_day == day
        named = {"district_id": district_id, "request_id": name}
        connection.execute(delete(request_changes).filter_by(**named).where(overridden))
        text = request and documents.dumps(request)
        add(connection, request_changes, **named, first_day=day, last_day=last_day, request=text)


def forget_changes(connection: Connection, district_id: int, names: Collection[str], up_to: date) -> None:
    """For the requests of which a new register says something new. Exceptions stay."""
    table = request_changes.c
    lasting = (table.district_id == district_id) & table.last_day.is_(None) & (table.first_day <= up_to)
    for name in ids_used(connection, district_id).intersection(names):
        connection.execute(delete(request_changes).where(lasting, table.request_id == name))


def ids_used(connection: Connection, district_id: int) -> set[str]:
    return set(connection.scalars(select(request_changes.c.request_id).filter_by(district_id=district_id)))
