"""What every export shows: the timetable of one day, in one language, for everyone or for one grower."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Protocol

import numpy as np

from irrigation.district import InputError, Problem
from irrigation.district.horizon import Horizon
from irrigation.files.exports.versions import Revision, Version
from irrigation.files.tables.stations import has_sheet
from irrigation.language import Message, counted
from irrigation.scheduling import Result
from irrigation.scheduling.timetable import Entry, timetable

Reasons = Mapping[str, tuple[Message, Message | None]]
"""An unserved request's id → its reason and its remedy."""

EXPLAINING_S = 20.0
VIOLATIONS_SHOWN = 10
VIOLATIONS_IN_A_REFUSAL = 5
MOST_LETTERS_IN_A_FILE_NAME = 60  # from each of the user's names
NOT_CHECKED = Message("Pressures were not checked: the district has no pipes yet.")


class Outlet(Protocol):
    @property
    def hydrant(self) -> str: ...
    @property
    def plot(self) -> str: ...
    @property
    def owner(self) -> str: ...


def is_for(outlet: Outlet, hydrant: str | None, owner: str | None) -> bool:
    """None stands for any. An owner of "" is for a hydrant that has none: a plot with no owner is nobody's."""
    return hydrant in (None, outlet.hydrant) and owner in (None, outlet.owner) and not (owner == "" and outlet.plot)


@dataclass(frozen=True)
class Report:
    result: Result
    day: date
    language: str = "en"
    hydrant: str | None = None
    owner: str | None = None
    reasons: Reasons = field(default_factory=dict)
    version: Version | None = None  # where it is known whether the day is published

    @property
    def grower(self) -> str:
        """Whose it is; empty if it is the whole district's."""
        return self.hydrant or self.owner or ""

    @cached_property
    def headline(self) -> Message:
        """For those who irrigate: no gap and no bound, and in a grower's own nothing of the others."""
        if not self.grower:
            plain = replace(self.result, bound=None, served_bound=None)
            vars(plain)["verdict"] = self.result.verdict
            return plain.headline
        served = [row for row in self.rows if row.pulses]
        volume_m3 = sum(row.volume_m3 for row in served)
        return counted("{n:,} turn, {volume:,.0f} m³.", "{n:,} turns, {volume:,.0f} m³.", len(served), volume=volume_m3)

    @property
    def version_text(self) -> str:
        return self.say(self.version.label(self.horizon)) if self.version else ""

    @property
    def unchecked(self) -> list[Message]:
        return [] if self.result.district.network.has_pipes else [NOT_CHECKED]

    @cached_property
    def has_stations(self) -> bool:
        """Whether it carries the operator's sheet, which is no part of a grower's own."""
        return not self.grower and has_sheet(self.result.district)

    @cached_property
    def has_plots(self) -> bool:
        return any(row.plot for row in self.rows)

    @cached_property
    def horizon(self) -> Horizon:
        return self.result.district.horizon.on(self.day)

    def say(self, message: Message | None) -> str:
        return message.render(self.language) if message else ""

    def hours(self, row: Entry) -> str:
        """A turn in clock times, with a star if it is shortened."""
        return row.dated_times + " *" * row.is_shortened if row.pulses else self.say(status_of(row))

    def peak_lps(self, rows: Iterable[Entry]) -> list[float]:
        """The most that these draw at once, in each period."""
        periods = self.horizon.periods
        pulses = np.array([(p.offset, p.offset + p.length, row.flow_lps) for row in rows for p in row.pulses])
        spans, flows = pulses.reshape(-1, 3)[:, :2].clip(0, periods).round(6), pulses.reshape(-1, 3)[:, 2]
        edges = np.union1d(np.arange(periods + 1), spans)
        opened, closed = (np.bincount(edges.searchsorted(at), flows, len(edges)) for at in spans.T)
        peaks = np.maximum.reduceat((opened - closed).cumsum()[:-1], edges.searchsorted(np.arange(periods)))
        return (peaks.round(6) + 0.0).tolist()

    @property
    def alarm(self) -> str:
        """Empty for a valid schedule."""
        return (
            "" if self.result.valid else self.say(Message("NOT VALID: this schedule breaks a limit. Do not follow it."))
        )

    def why(self, row: Entry) -> tuple[str | None, str | None]:
        """The reason and the remedy, where they are known."""
        reason, remedy = self.reasons.get(row.id, (None, None))
        return self.say(reason) or None, self.say(remedy) or None

    @cached_property
    def rows(self) -> list[Entry]:
        """In the order of the requests."""
        district, turns = self.result.district, self.result.turns
        if self.grower:  # a feed has weeks of days, so the others' rows are not worked out
            others = {one.id for one in district.requests if self.owner not in (None, district.owner_of(one))}
            district = district.with_requests(one for one in district.requests if one.id not in others)
            turns = {id: turn for id, turn in turns.items() if id not in others}
        return [row for row in timetable(district, turns, self.day).values() if is_for(row, self.hydrant, self.owner)]

    @cached_property
    def revisions(self) -> dict[str, Revision]:
        """By request id: the turns that have changed since the day was first published."""
        known = self.version.revisions if self.version else {}
        return {id: revision for id, revision in known.items() if is_for(revision, self.hydrant, self.owner)}

    @cached_property
    def sectors(self) -> dict[str, list[Entry]]:
        """Sectors and their hydrants in the order that a person looks them up: H2 before H10."""
        sectors: dict[str, list[Entry]] = {}
        for row in sorted(self.rows, key=lambda row: (*look_up_order(row), opens_first(row))):
            sectors.setdefault(row.sector, []).append(row)
        return sectors

    @property
    def title(self) -> str:
        day = date_text(self.day, "full", self.language)
        parts = (self.say(Message("Irrigation schedule")), self.result.district.name, self.grower, day)
        return " · ".join(filter(None, parts))

    @property
    def notes(self) -> list[Message]:
        """What must be read before the schedule is followed."""
        broken = () if self.grower else self.result.verdict.violations  # they name other growers' hydrants
        more = len(broken) - VIOLATIONS_SHOWN
        return [
            *(violation.message for violation in broken[:VIOLATIONS_SHOWN]),
            *[Message("… and {count:,} more.", count=more)] * (more > 0),
            *closed_pipe_notes(self.result),
            *self.horizon.notes,
            *self.unchecked,
        ]


def look_up_order(row: Entry) -> tuple[list[str], ...]:
    return _natural(row.sector), _natural(row.hydrant), _natural(row.plot)


def opens_first(row: Entry) -> float:
    return row.pulses[0].offset if row.pulses else math.inf


def date_text(day: date, pattern: str, language: str) -> str:
    from babel.dates import format_date

    return format_date(day, pattern, locale="en_GB" if language == "en" else language)


def day_of(result: Result) -> date:
    """The date that it was solved for; if none, today in the district."""
    return result.district.day or result.district.horizon.today()


def status_of(row: Entry) -> Message:
    return Message("shortened") if row.is_shortened else Message("served") if row.pulses else Message("not served")


def reasons_for(result: Result, time_limit: float = EXPLAINING_S) -> Reasons:
    """Those that the time did not reach say so."""
    if not (result.unserved and result.valid):
        return {}
    from irrigation.planning import explain_unserved

    explained = zip(result.unserved, explain_unserved(result, time_limit=time_limit), strict=True)
    return {id: (why.reason, why.remedy.message if why.remedy else None) for id, why in explained}


def require_valid(result: Result) -> None:
    if not result.valid:
        cause = Message("This schedule breaks a limit, so it cannot go to growers' calendars or to remote control.")
        broken = result.verdict.violations[:VIOLATIONS_IN_A_REFUSAL]
        raise InputError([Problem(cause), *(Problem(violation.message) for violation in broken)])


def closed_pipe_notes(result: Result) -> list[Message]:
    if not result.closed_pipes:
        return []
    return [Message("The schedule holds only with these pipes shut: {pipes}.", pipes=list(result.closed_pipes))]


def _natural(text: str) -> list[str]:
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", text.casefold())]
