"""A request worked out for one day: its amount and its window, in minutes from the start of the horizon."""

from __future__ import annotations

import math
from dataclasses import dataclass

from irrigation.district.horizon import DAY_MINUTES, M3_PER_LPS_HOUR, Horizon, clock_minutes
from irrigation.district.requests import Request
from irrigation.district.settings import Settings
from irrigation.district.turns import Span

BEST_WORTH = 100.0
HALVING_MINUTES = 240  # a start this far from the preferred one is worth half: the paper's halving, on its 4 h periods
ROUNDING = 1e-6  # of a minute


@dataclass(frozen=True, slots=True)
class Ask:
    minutes: float  # this and the next: of each pulse
    fewest_minutes: float
    earliest: float
    latest: float
    preferred: float
    step: float  # its starts, and the lengths that it is shortened to, are multiples of this
    fixed: float | None = None
    pulses: int = 1
    every: float = 0

    @property
    def total_minutes(self) -> float:
        return self.pulses * self.minutes

    def reach(self, minutes: float) -> float:
        """From the first opening to the last closing, for pulses of this length."""
        return (self.pulses - 1) * self.every + minutes

    def spans(self, opens: float, minutes: float | None = None) -> tuple[Span, ...]:
        starts = (opens + pulse * self.every for pulse in range(self.pulses))
        return tuple((start, start + (minutes or self.minutes)) for start in starts)


def ask_of(request: Request, flow_lps: float, settings: Settings, horizon: Horizon) -> Ask:
    period, equal = settings.period_hours * 60, settings.sharing_rule == "equal"
    fixed = None if request.fixed_start is None else (request.fixed_start - 1) * period
    if not request.in_clock_time:
        fewest = request.min_duration or (1 if equal else request.duration)
        return Ask(request.duration * period, fewest * period, 0, settings.periods * period, 0, period, fixed)

    minutes = whole_minutes(total_minutes(request, flow_lps, period) / request.pulses)
    accepted = request.min_minutes or (request.min_duration or 0) * period
    fewest = (
        max(whole_minutes(accepted / request.pulses), settings.least_turn_minutes) if accepted or equal else minutes
    )
    opens, closes = window_of(request)

    def in_window(time: str) -> float:
        """A time before the window opens is on the next date."""
        return horizon.minute_at(clock_minutes(time) + DAY_MINUTES * (clock_minutes(time) < opens))

    earliest, latest = max(horizon.minute_at(opens), 0), horizon.minute_at(closes)
    preferred = in_window(request.preferred_start) if request.preferred_start else earliest
    fixed = in_window(request.fixed_time) if request.fixed_time else fixed
    if fixed is not None and not request.latest:  # a pinned night may pass midnight, unless a window forbids it
        latest = max(latest, fixed + (request.pulses - 1) * (request.every_minutes or 0) + minutes)
    if fixed is not None and not (request.preferred_start or request.earliest):
        preferred = fixed
    every = (request.every_minutes or 0) * (request.pulses > 1)
    return Ask(
        minutes, min(fewest, minutes), earliest, latest, preferred, horizon.period_minutes, fixed, request.pulses, every
    )


def window_of(request: Request) -> tuple[int, int]:
    """On the clock, in minutes from midnight. An end that is not after the beginning is on the next date."""
    opens, closes = clock_minutes(request.earliest or "00:00"), clock_minutes(request.latest or "24:00")
    return opens, closes + DAY_MINUTES * (closes <= opens)


def total_minutes(request: Request, flow_lps: float, period_minutes: float) -> float:
    if request.minutes is not None:
        return request.minutes
    if request.volume_m3 is not None:
        return 60 * request.volume_m3 / (flow_lps * M3_PER_LPS_HOUR)
    return request.duration * period_minutes


def whole_minutes(minutes: float) -> int:
    return math.ceil(minutes - ROUNDING)
