"""A schedule as the one table of rows that every export, figure and page draws from.

A view finds a row by its request's id, and takes its times from its pulses, never from its turn.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from datetime import date, datetime

from irrigation.district import District, Request, Schedule, Turn
from irrigation.district.horizon import Horizon
from irrigation.district.turns import Span
from irrigation.rules.operation import with_unasked


@dataclass(frozen=True)
class Pulse:
    """One opening of a valve."""

    opens: datetime
    closes: datetime
    periods: range  # those that it touches
    offset: float  # this and the length: on a chart's axis, in periods from the start of the day
    length: float
    times: str  # 22:00–02:00
    dated_times: str  # 22:00–02:00 (+1)


@dataclass(frozen=True)
class Entry:
    """One request, and what it got."""

    request: Request
    turn: Turn | None
    pulses: tuple[Pulse, ...]  # of equal length, in order; none if it is unserved
    id: str
    hydrant: str
    sector: str
    owner: str
    flow_lps: float
    volume_m3: float
    priority: float | None
    requested: bool  # a turn that nobody asked for makes the schedule invalid, and is shown all the same
    minutes: float  # what it got
    asked_minutes: float
    asked_periods: int
    phone: str

    @property
    def plot(self) -> str:
        return self.request.plot

    @property
    def is_shortened(self) -> bool:
        return self.turn is not None and self.minutes < self.asked_minutes - 1e-3

    @property
    def start_period(self) -> int | None:
        return self.turn.start if self.turn else None

    @property
    def duration(self) -> int:
        """In periods: what it got or, if it is unserved, what it asked for."""
        return self.turn.duration if self.turn else self.asked_periods

    @property
    def times(self) -> str:
        return ", ".join(pulse.times for pulse in self.pulses)

    @property
    def dated_times(self) -> str:
        return ", ".join(pulse.dated_times for pulse in self.pulses)

    def open_periods(self, horizon: Horizon) -> list[int]:
        return [period for pulse in self.pulses for period in pulse.periods if period in horizon.all]


def timetable(district: District, turns: Schedule, day: date | None = None) -> dict[str, Entry]:
    """By request id, in the order of the requests. Without a day, the times are those of an ordinary one."""
    horizon, network = district.horizon.on(day or district.day), district.network
    pulses = {turn: _pulses(horizon, turn) for turn in set(turns.values())}

    def row(request: Request, turn: Turn | None) -> Entry:
        return Entry(
            request,
            turn,
            pulses[turn] if turn else (),
            request.id,
            request.hydrant,
            network.sector_of(request.hydrant),
            district.owner_of(request),
            district.flow_of(request),
            district.volume_of(request, turn) if turn else 0.0,
            district.priority_of(request, turn) if turn else None,
            request.id in district.request_of,
            district.minutes_of(request, turn) if turn else 0.0,
            district.minutes_of(request),
            math.ceil(district.minutes_of(request) / horizon.period_minutes - 1e-6),
            district.holder_of(request).phone,
        )

    return {request.id: row(request, turns.get(request.id)) for request in with_unasked(district, turns).requests}


def _pulses(horizon: Horizon, turn: Turn) -> tuple[Pulse, ...]:
    def pulse(span: Span) -> Pulse:
        own, (opens, closes) = Turn.during([span], horizon.period_minutes), map(horizon.at_minute, span)
        offset, length = (
            round(span[0] / horizon.period_minutes, 9),
            round((span[1] - span[0]) / horizon.period_minutes, 9),
        )
        times = f"{opens:%H:%M}–{closes:%H:%M}" if turn.spans else horizon.span(turn.start, turn.duration)
        return Pulse(opens, closes, range(own.start, own.stop), offset, length, times, horizon.span_label(span))

    return tuple(map(pulse, horizon.spans(turn)))
