"""A chart's time axis."""

from __future__ import annotations

import math
from typing import NamedTuple

from irrigation.district.horizon import Horizon
from irrigation.files.exports import colours

LEAST_RULE_SPACING, LEAST_TIME_SPACING = 6, 23  # in points
ROUND_HOURS = (1, 2, 3, 4, 6, 12, 24)


class Tick(NamedTuple):
    offset: float  # in periods
    text: str  # empty for a rule alone
    colour: str


def ticks(horizon: Horizon, period_width: float) -> list[Tick]:
    """The periods' edges where each has room for its time, and otherwise round hours on the clock."""
    if period_width >= LEAST_TIME_SPACING:
        return [Tick(edge, time, colours.RULE) for edge, time in enumerate(horizon.clock_times)]
    hour_width = period_width / horizon.period_hours
    labelled = next((hours for hours in ROUND_HOURS if hours * hour_width >= LEAST_TIME_SPACING), 24)
    ruled = next((h for h in ROUND_HOURS if labelled % h == 0 and h * hour_width >= LEAST_RULE_SPACING), labelled)
    found = []
    for minute in range(-horizon.at_minute(0).minute % 60, math.floor(horizon.minutes) + 1, 60):
        moment = horizon.at_minute(minute)
        if moment.hour % ruled == 0:
            text = f"{moment:%H:%M}" if moment.hour % labelled == 0 and not moment.fold else ""
            colour = colours.FAINT_INK if minute and not moment.hour else colours.RULE if text else colours.FAINT_RULE
            found.append(Tick(minute / horizon.period_minutes, text, colour))
    return found
