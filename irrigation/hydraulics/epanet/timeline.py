"""The times of an extended run, in seconds from the start of the file's own day."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

from irrigation.district import Horizon
from irrigation.district.behaviour import DAY_S, HOUR_S, Pattern, Times

SHORTEST_STEP_S = 60


@dataclass(frozen=True)
class Timeline:
    """A day that starts at another hour than the file's is led up to with every hydrant shut."""

    times: Times
    lead_in_s: int
    end_s: int
    pattern_step_s: int  # periods and the file's patterns change only at multiples of this
    step_s: int  # a divisor of that, and no longer than the file's hydraulic step or an hour

    @classmethod
    def of(cls, times: Times, horizon: Horizon, edges_s: Iterable[int] = ()) -> Timeline:
        """`edges_s` are further moments, from the start of the horizon, at which patterns must be able to change."""
        lead_in_s = (round(horizon.first_hour * HOUR_S) - times.start_clock_s) % DAY_S
        period_s = round(horizon.period_minutes * 60)
        grid_s = math.gcd(times.pattern_step_s, times.pattern_start_s, lead_in_s, period_s, *edges_s)
        grid_s = max(grid_s, SHORTEST_STEP_S)
        longest_s = min(max(times.hydraulic_step_s, SHORTEST_STEP_S), HOUR_S, grid_s)
        step_s = next(step for step in range(longest_s, 0, -1) if grid_s % step == 0)
        step_s = step_s if 2 * step_s >= longest_s else longest_s
        return cls(times, lead_in_s, lead_in_s + round(horizon.minutes * 60), grid_s, step_s)

    @property
    def pattern_times_s(self) -> range:
        return range(0, self.end_s + 1, self.pattern_step_s)

    def resampled(self, pattern: Pattern) -> list[float]:
        start_s, step_s = self.times.pattern_start_s, self.times.pattern_step_s
        return [pattern[(time + start_s) // step_s % len(pattern)] for time in self.pattern_times_s]


def clock(seconds: float) -> str:
    whole = round(seconds)
    return f"{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}"
