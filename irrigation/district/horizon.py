"""The day's time: its periods, their clock times, and now.

The first period starts at the first hour on the clock, and every period lasts its true length. So on the day when the
clocks change, each turn still delivers the water that was scheduled, and later periods read an hour later or earlier.
Without a day, the times are those of an ordinary day.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

from irrigation.district.requests import Turn
from irrigation.language import Message

ORDINARY_DAY = datetime(2001, 1, 1, tzinfo=UTC)
M3_PER_LPS_HOUR = 3.6


@dataclass(frozen=True)
class Horizon:
    """Periods count from 1, and may pass midnight. `district.horizon` is the one to use."""

    periods: int
    period_hours: float
    first_hour: float
    time_zone: str
    now: int = 1  # the first period that is not past
    day: date | None = None

    def on(self, day: date | None) -> Horizon:
        return replace(self, day=day)

    def today(self) -> date:
        return self.present().astimezone(ZoneInfo(self.time_zone)).date()

    def present(self) -> datetime:
        return datetime.now(UTC)

    @property
    def all(self) -> range:
        return range(1, self.periods + 1)

    @property
    def to_come(self) -> range:
        return range(self.now, self.periods + 1)

    @property
    def period_m3_per_lps(self) -> float:
        """The volume that 1 l/s delivers in one period."""
        return self.period_hours * M3_PER_LPS_HOUR

    def each_period(self, values: Sequence[float | None], blank: float) -> list[float]:
        """Spell out a per-period setting, with `blank` where it says nothing."""
        spelled = values if len(values) > 1 else [*(values or [None])] * self.periods
        return [blank if value is None else value for value in spelled]

    def limits_to_come(self, values: Sequence[float | None]) -> list[tuple[int, float]]:
        """(period, limit) where a per-period setting gives one. A cap set at noon cannot bind the morning."""
        limits = self.each_period(values, math.inf)
        return [(period, limits[period - 1]) for period in self.to_come if limits[period - 1] < math.inf]

    def moment(self, period: int) -> datetime:
        """When a period starts; the one after the last gives the end. Compare or subtract moments in UTC."""
        first_hour, elapsed = _hours(self.first_hour), _hours((period - 1) * self.period_hours)
        if self.day is None:
            return ORDINARY_DAY + first_hour + elapsed
        zone = ZoneInfo(self.time_zone)
        return ((datetime.combine(self.day, time(), zone) + first_hour).astimezone(UTC) + elapsed).astimezone(zone)

    @property
    def end(self) -> datetime:
        return self.moment(self.periods + 1)

    @property
    def passes_midnight(self) -> bool:
        return "(+1)" in self.turn_label(Turn(1, self.periods))

    def offset(self, moment: datetime) -> float:
        """How many periods have gone by."""
        return (moment.astimezone(UTC) - self.moment(1).astimezone(UTC)) / _hours(self.period_hours)

    def period_at(self, moment: datetime) -> int:
        """The period that is running: below 1 before the day, and above `periods` after it."""
        return int(self.offset(moment) // 1) + 1

    @property
    def edges(self) -> list[datetime]:
        """The start of each period, then the end of the last."""
        return [self.moment(period) for period in range(1, self.periods + 2)]

    @cached_property
    def clock_times(self) -> list[str]:
        """The edges, such as `04:00`."""
        return [f"{edge:%H:%M}" for edge in self.edges]

    def span(self, start: int, duration: int = 1) -> str:
        """Such as `04:00–08:00`: the part of `duration` periods from `start` that lies in the day."""
        return "–".join(self.clock_times[min(max(edge - 1, 0), self.periods)] for edge in (start, start + duration))

    @property
    def labels(self) -> list[str]:
        return [self.span(period) for period in self.all]

    def turn_times(self, turn: Turn) -> tuple[datetime, datetime]:
        return self.moment(turn.start), self.moment(turn.start + turn.duration)

    def turn_label(self, turn: Turn) -> str:
        """Such as `22:00–02:00 (+1)`, where a time on the next date is marked."""
        first_date = self.moment(1).date()
        start, end = self.turn_times(turn)
        next_date = (end - timedelta(seconds=1)).date() > first_date
        return f"{start:%H:%M}{' (+1)' * (start.date() > first_date)}–{end:%H:%M}{' (+1)' * next_date}"

    @property
    def notes(self) -> list[Message]:
        """What a reader must know on a day when the clocks change."""
        if self.day is None:
            return []
        first, last = self.moment(1), self.end
        notes = []
        if first.utcoffset() != last.utcoffset():
            notes.append(Message("The clocks change on this day. Every turn keeps its full length."))
        if last.astimezone(UTC) > self.on(self.day + timedelta(days=1)).moment(1).astimezone(UTC):
            notes.append(
                Message(
                    "This day ends at {end}, after the next day's first period begins. Start the next day later.",
                    end=f"{last:%H:%M}",
                )
            )
        return notes


def _hours(hours: float) -> timedelta:
    return timedelta(seconds=round(hours * 3600))
