"""How much each hydrant wants each period."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from irrigation.district.problems import refusal
from irrigation.district.settings import Settings
from irrigation.language import Message

FAMILIES = ("uniform", "halving", "early", "flat")

# The hour that a grower likes best → the share of growers: timers at night, the cool of the morning, after work.
FAVOURITE_HOURS = {2.0: 0.24, 6.0: 0.22, 10.0: 0.18, 14.0: 0.14, 18.0: 0.22}


def family_priorities(
    family: str, count: int, periods: int, low: float = 10, high: float = 100, seed: int = 0
) -> list[tuple[float, ...]]:
    """One row for each of `count` requests. `early` starts from `high`; `flat` is 1 throughout."""
    if family not in FAMILIES:
        cause = Message('"{family}" is not a priority family; choose from {known}.', family=family, known=FAMILIES)
        raise refusal(cause)
    halves = 0.5 ** np.arange(periods)
    if family in ("early", "flat"):
        return [tuple((high * halves if family == "early" else np.ones(periods)).tolist())] * count
    if not low <= high:
        raise refusal(Message("The lowest priority must not exceed the highest."))
    drawn = np.random.default_rng(seed).uniform(low - 0.5, high + 0.5, (count, periods)).round().clip(low, high)
    return list(map(tuple, (drawn * halves if family == "halving" else drawn).tolist()))


def habit_priorities(owners: Sequence[str], settings: Settings, rng: np.random.Generator) -> list[tuple[float, ...]]:
    """Each grower has a favourite hour, and likes a period less the further it lies from it."""
    growers, grower_of = np.unique(owners, return_inverse=True)
    favourite = rng.choice(list(FAVOURITE_HOURS), len(growers), p=list(FAVOURITE_HOURS.values()))
    midpoints = settings.first_hour + (np.arange(settings.periods) + 0.5) * settings.period_hours
    hours_away = np.abs((midpoints - favourite[grower_of, None] + 12) % 24 - 12)
    liking = 10 + 30 * np.exp(-((hours_away / 4) ** 2)) + rng.uniform(0, 60, hours_away.shape)
    return list(map(tuple, liking.round().tolist()))
