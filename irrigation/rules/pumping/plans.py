"""The cheapest way to run one station, or to fill one reservoir, while all else stays as it is.

Both are exact, by dynamic programming. A cost is whatever the caller makes of the power: the bill, and its limits.
"""

from __future__ import annotations

import numpy as np

from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Flags, Floats

TIE = 1e-9  # in €: what a change must save


def cheapest_levels(cost: Floats, changes: int | None) -> Indices:
    """From periods × levels to a level for each period, with at most so many changes."""
    periods = len(cost)
    if changes is None or changes >= periods - 1:
        levels = cost.argmin(axis=1)
        for period in range(1, periods):  # an idle station keeps its pressure
            if cost[period, levels[period - 1]] <= cost[period, levels[period]] + TIE:
                levels[period] = levels[period - 1]
        return levels
    best = np.empty((periods, changes + 1, cost.shape[1]))  # up to each period, with at most so many changes
    best[0] = cost[0]
    for period in range(1, periods):
        after_a_change = np.append(np.inf, best[period - 1, :-1].min(axis=1, initial=np.inf)) + TIE
        best[period] = np.minimum(best[period - 1], after_a_change[:, None]) + cost[period]
    levels = np.full(periods, best[-1, changes].argmin())
    for period in range(periods - 2, -1, -1):
        levels[period] = levels[period + 1]
        if changes and best[period, changes - 1].min() + TIE < best[period, changes, levels[period]]:
            changes -= 1
            levels[period] = best[period, changes].argmin()
    return levels


def cheapest_filling(cost: Floats) -> Flags:
    """From slots × (off, on) × the number of earlier slots that it ran in, to whether the pump runs in each slot."""
    slots = len(cost)
    best = np.full((slots + 1, 2, slots + 1), np.inf)  # by whether it ran in the last slot, and by that number
    best[0, 0, 0] = 0
    for slot in range(slots):
        off, on = best[slot]
        best[slot + 1, 0] = np.minimum(off, on) + cost[slot, 0]
        best[slot + 1, 1, 1:] = (np.minimum(off + TIE, on) + cost[slot, 1])[:-1]  # fewer starts, at the same price
    runs, count = np.unravel_index(best[-1].argmin(), best[-1].shape)
    running = np.zeros(slots, bool)
    for slot in reversed(range(slots)):
        running[slot], count = runs, count - runs
        runs = np.intp(best[slot, 1, count] < best[slot, 0, count] + TIE * runs)
    return running
