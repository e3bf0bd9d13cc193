"""What a page shows: a scenario, or a schedule as it was published, and the sector and period in its address."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from dash import State

from irrigation.dashboard.access import current_user, store
from irrigation.dashboard.address import address, calendar_day, whole_number
from irrigation.district import District, Request, refusal
from irrigation.district.horizon import Horizon
from irrigation.language import Message
from irrigation.planning.edits import request_named
from irrigation.scheduling import Result
from irrigation.scheduling.timetable import Entry, timetable
from irrigation.store.records import DistrictInfo, PublicationInfo, Scenario

VIEW = State("view", "data")
"""Give this to a callback, and its value to `View.of`."""


class Unplanned(Exception):
    """An address names a day that has no scenario yet."""

    def __init__(self, district: DistrictInfo, day: date) -> None:
        self.district, self.day = district, day


@dataclass(frozen=True)
class View:
    scenario: Scenario
    revision: int  # the one that the page was drawn from
    publication: PublicationInfo | None
    query: Mapping[str, Any]

    @classmethod
    def open(cls, query: Mapping[str, Any]) -> View | None:
        """What an address asks for; None if there is no scenario at all. Raises NotFound, or Unplanned."""
        publication = store().publications.get(query["publication"]) if query.get("publication") else None
        scenario_id = publication.scenario_id if publication else query.get("scenario")
        scenario = store().scenarios.get(scenario_id) if scenario_id else _dated(query) or default_scenario()
        return cls(scenario, scenario.revision, publication, query) if scenario else None

    @classmethod
    def of(cls, data: Mapping[str, Any]) -> View:
        """The view that a page was drawn from, with its scenario as it is now."""
        query = data["query"]
        publication = store().publications.get(query["publication"]) if query.get("publication") else None
        return cls(store().scenarios.get(query["scenario"]), data["revision"], publication, query)

    @property
    def data(self) -> dict[str, Any]:
        publication = self.publication and self.publication.id
        query = {"scenario": self.scenario.id, "publication": publication, "sector": self.head}
        query |= {"district": self.scenario.district_id, "date": None}
        return {"revision": self.revision, "query": query}

    @cached_property
    def result(self) -> Result | None:
        """It may be out of date; then it has a district of its own."""
        return store().publications.result(self.publication.id) if self.publication else self.scenario.result

    @property
    def solved(self) -> Result:
        if self.result is None:
            raise refusal(Message("This scenario has no schedule yet."))
        return self.result

    @property
    def district(self) -> District:
        """The one to draw: the result's, if there is one."""
        return self.result.district if self.result else self.scenario.district

    @property
    def day(self) -> date:
        return self.publication.day if self.publication else self.scenario.day

    @property
    def out_of_date(self) -> bool:
        return self.scenario.out_of_date and not self.publication

    @property
    def can_edit(self) -> bool:
        return current_user().is_manager and not self.publication

    @cached_property
    def in_force(self) -> PublicationInfo | None:
        """What growers have for this day, whichever scenario it came from."""
        return store().publications.current(self.scenario.district_id, self.day)

    @property
    def is_published(self) -> bool:
        return bool(self.publication) or (self.scenario.published and not self.out_of_date)

    @property
    def head(self) -> str | None:
        """As `sector`, but it may also be a reservoir that feeds only mains."""
        network, hydrant, asked = self.district.network, self.query.get("hydrant", ""), self.query.get("sector")
        if hydrant in self.district.request_of:
            hydrant = self.district.request_of[hydrant].hydrant
        if hydrant in network.node_index:
            return network.sector_of(hydrant) or None
        return asked if asked in network.node_index and network.node(asked).holds_head else None

    @property
    def sector(self) -> str | None:
        return self.head if self.head in self.district.network.sectors else None

    @property
    def period(self) -> int:
        return whole_number(self.query.get("period"), 1, self.horizon.periods) or 1

    @cached_property
    def horizon(self) -> Horizon:
        return self.district.horizon.on(self.day)

    @cached_property
    def rows(self) -> list[Entry]:
        return list(timetable(self.district, self.solved.turns, self.day).values())

    @property
    def picked(self) -> Request | None:
        """An address's `hydrant` is a request's id, or else stands for that hydrant's first request."""
        return request_named(self.district, self.query.get("hydrant", ""))

    def link(self, path: str, **query: object) -> str:
        return address(path, scenario=self.scenario.id, publication=self.publication and self.publication.id, **query)

    def require_unchanged(self) -> None:
        """Raise Conflict now, before reading a form against data that someone else has changed."""
        self.save()

    def require_same_schedule(self) -> None:
        """As `require_unchanged`, but a solve that has ended since counts too."""
        if self.revision != self.scenario.revision:
            self.save(result=self.scenario.result)

    def save(self, **changes: Any) -> View:
        """Raises Conflict if someone else has edited the scenario since the page was drawn."""
        saved = store().scenarios.save(self.scenario.id, self.revision, **changes)
        return View(saved, saved.revision, None, self.query)


def _dated(query: Mapping[str, Any]) -> Scenario | None:
    """That of the district and date in an address. With only one of them: today, or the district last worked on."""
    day = calendar_day(query.get("date"))
    latest = store().scenarios.latest() if day and not query.get("district") else None
    if not (district_id := latest.district_id if latest else query.get("district")):
        return None
    district = store().districts.get(district_id)
    if scenario := store().days.scenario(district.id, day or district.today):
        return scenario
    raise Unplanned(district, day or district.today)


def default_scenario() -> Scenario | None:
    """Today's, in the district that was worked on last; or else the last one worked on."""
    latest = store().scenarios.latest()
    if latest is None:
        return None
    return store().days.scenario(latest.district_id, store().districts.get(latest.district_id).today) or latest
