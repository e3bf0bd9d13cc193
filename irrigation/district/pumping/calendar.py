"""The periods of the Spanish 3.0TD and 6.1TD tariffs on the mainland: CNMC Circular 3/2020, article 7."""

from __future__ import annotations

from datetime import datetime

PERIODS = ("P1", "P2", "P3", "P4", "P5", "P6")
# Only national holidays with a fixed date count, so no library of holidays fits.
HOLIDAYS = frozenset(((1, 1), (1, 6), (5, 1), (8, 15), (10, 12), (11, 1), (12, 6), (12, 8), (12, 25)))
PEAK_PERIOD_BY_MONTH = (1, 1, 2, 4, 4, 3, 1, 3, 3, 4, 2, 1)
PEAK_HOURS = frozenset((*range(9, 14), *range(18, 22)))
NIGHT_ENDS = 8
SATURDAY = 5


def tariff_period(moment: datetime) -> str:
    """The period at a time on the district's clock."""
    if moment.hour < NIGHT_ENDS or moment.weekday() >= SATURDAY or (moment.month, moment.day) in HOLIDAYS:
        return "P6"
    return f"P{PEAK_PERIOD_BY_MONTH[moment.month - 1] + (moment.hour not in PEAK_HOURS)}"
