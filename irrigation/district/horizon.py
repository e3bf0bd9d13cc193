"""The day's time: its periods, their clock times, and now.

The first period starts at the first hour on the clock, and every period lasts its true length. So on the day when the
clocks change, each turn still delivers the water that was scheduled, and later periods read an hour later or earlier.
Without a day, the times are those of an ordinary day.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property, lru_cache
from zoneinfo import ZoneInfo

import numpy as np

from irrigation.district.turns import Span, Turn
from irrigation.language import Message

ORDINARY_DAY = datetime(2001, 1, 1, tzinfo=UTC)
M3_PER_LPS_HOUR = 3.6
DAY_MINUTES = 1440
EVEN_DAYS = (24, 48, 96)  # in clock time, so many values of a per-period setting are the hours, halves or quarters


@dataclass(frozen=True)
class Horizon:
    """Periods count from 1, and may pass midnight. `district.horizon` is the one to use."""

    periods: int
    period_hours: float
    first_hour: float
    time_zone: str
    now: int = 1  # the first period that is not past
    day: date | None = None
    set_periods: tuple[int, float] | None = None  # in clock time: the settings' own periods, and their hours

    @property
    def in_clock_time(self) -> bool:
        return self.set_periods is not None

    @cached_property
    def period_minutes(self) -> float:
        return round(self.period_hours * 60, 9)

    @property
    def minutes(self) -> float:
        return self.periods * self.period_minutes

    def spans(self, turn: Turn) -> tuple[Span, ...]:
        return turn.spans or (((turn.start - 1) * self.period_minutes, (turn.stop - 1) * self.period_minutes),)

    def turn(self, spans: Iterable[Span]) -> Turn:
        """The turn that is open during these. In a day of periods, whole ones need no spans."""
        turn = Turn.during(spans, self.period_minutes)
        plain = Turn(turn.start, turn.duration)
        whole = not self.in_clock_time and len(turn.spans) == 1 and np.allclose(self.spans(plain), turn.spans)
        return plain if whole else turn

    def minutes_open(self, turn: Turn) -> float:
        return sum(closes - opens for opens, closes in self.spans(turn))

    def minute_at(self, clock_minute: int) -> float:
        """From minutes after the day's midnight on the clock to minutes since the horizon began.

        A time that the clocks skip stands for the moment when they do; of one that they repeat, the first counts.
        """
        if self.day is None or not self._clocks_change:
            return clock_minute - round(self.first_hour * 60)
        zone = ZoneInfo(self.time_zone)
        moment = datetime.combine(self.day, time(), zone) + timedelta(minutes=clock_minute)
        while moment.astimezone(UTC).astimezone(zone).time() != moment.time():
            moment += timedelta(minutes=1)
        return self.minute_of(moment)

    def minute_of(self, moment: datetime) -> float:
        return (moment.astimezone(UTC) - self._begins) / timedelta(minutes=1)

    def at_minute(self, minute: float) -> datetime:
        moment = self._begins + timedelta(seconds=round(minute * 60))
        return moment if self.day is None else moment.astimezone(ZoneInfo(self.time_zone))

    @cached_property
    def _begins(self) -> datetime:
        midnight = ORDINARY_DAY if self.day is None else datetime.combine(self.day, time(), ZoneInfo(self.time_zone))
        return (midnight + _hours(self.first_hour)).astimezone(UTC)

    @cached_property
    def _clocks_change(self) -> bool:
        return self.at_minute(-DAY_MINUTES).utcoffset() != self.at_minute(3 * DAY_MINUTES).utcoffset()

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
        if self.set_periods and len(values) > 1:
            spelled = [values[place] for place in self._places_among(len(values), *self.set_periods)]
        return [blank if value is None else value for value in spelled]

    def _places_among(self, count: int, periods: int, hours: float) -> list[int]:
        """Which of so many values holds in each period, by the clock. The last holds until the next day begins."""
        each = hours * 60 if count == periods else DAY_MINUTES / count
        clock = (edge.hour * 60 + edge.minute - round(self.first_hour * 60) for edge in self.edges[:-1])
        return [min(int(minute % DAY_MINUTES / each + 1e-9), count - 1) for minute in clock]

    def limits_to_come(self, values: Sequence[float | None]) -> np.ndarray:
        """By period; infinite where a per-period setting gives none. A cap set at noon cannot bind the morning."""
        return np.where(np.array(self.all) < self.now, math.inf, self.each_period(values, math.inf))

    def moment(self, period: int) -> datetime:
        """When a period starts; the one after the last gives the end. Compare or subtract moments in UTC."""
        return self.at_minute((period - 1) * self.period_minutes)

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
        """Its first opening and its last closing."""
        return self.at_minute(self.spans(turn)[0][0]), self.at_minute(self.spans(turn)[-1][1])

    def turn_label(self, turn: Turn) -> str:
        return ", ".join(map(self.span_label, self.spans(turn)))

    def minute_label(self, minute: float) -> str:
        """Such as `02:00 (+1)`."""
        moment = self.at_minute(minute)
        return f"{moment:%H:%M}{' (+1)' * (moment.date() > self.moment(1).date())}"

    def time_of(self, period: int | None) -> str:
        """When a period starts, for a sentence. Empty on a day in periods, whose sentences give the number."""
        return self.minute_label((period - 1) * self.period_minutes) if period and self.in_clock_time else ""

    def span_label(self, span: Span) -> str:
        """Such as `22:00–02:00 (+1)`, where a time on the next date is marked."""
        first_date = self.moment(1).date()
        start, end = map(self.at_minute, span)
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
        if not self.in_clock_time and last.astimezone(UTC) > self.on(self.day + timedelta(days=1)).moment(1).astimezone(
            UTC
        ):
            notes.append(
                Message(
                    "This day ends at {end}, after the next day's first period begins. Start the next day later.",
                    end=f"{last:%H:%M}",
                )
            )
        return notes


@lru_cache(maxsize=4096)
def clock_minutes(text: str) -> int:
    """From `22:00` to minutes after midnight. Raises ValueError for anything but a time from 00:00 to 24:00."""
    found = re.fullmatch(r"([0-9]{1,2}):([0-5][0-9])", text) if isinstance(text, str) else None
    if not found or (minutes := 60 * int(found[1]) + int(found[2])) > DAY_MINUTES:
        raise ValueError(text)
    return minutes


def _hours(hours: float) -> timedelta:
    return timedelta(seconds=round(hours * 3600))
