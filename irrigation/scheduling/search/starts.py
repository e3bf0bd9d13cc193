"""A first schedule for a fine day that is short of water, where first come, first served would be far from the best."""

from __future__ import annotations

import numpy as np

from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats
from irrigation.scheduling.parts import Part
from irrigation.scheduling.search.searcher import Searcher

LEVELS = (0.3, 0.55, 0.8, 1.0)  # shares of the longest turn
HALVINGS = 20


def fill_evenly(searcher: Searcher, chosen: Indices, order: Indices, keys: list[Floats]) -> Indices:
    """Give everyone a short turn before anyone a long one, and nobody water that is worth less than its price."""
    options, priced = searcher.part.options, _less_prices(searcher.part, keys[0])
    longest = options.most(options.minutes)[options.request]
    shortest = -options.most(-np.where(options.minutes > 0, options.minutes, longest))[options.request]
    for level in LEVELS if (shortest < longest).any() else LEVELS[-1:]:
        allowed = options.minutes <= np.maximum(level * longest, shortest)
        chosen = searcher.first_fit(chosen, order, np.where(allowed, priced, -np.inf), *keys[1:])
    return searcher.first_fit(chosen, order, *keys)


def _less_prices(part: Part, value: Floats) -> Floats:
    """Each budget in turn gets the least price at which everyone's best choice would keep it."""
    for limit in part.limits:
        if limit.holds(part.options.best(value)) or limit.use.min() < 0:
            continue
        spent = limit.use > 0
        low, high = 0.0, 2 * float((np.abs(value[spent]) / limit.use[spent]).max())
        for _ in range(HALVINGS):
            price = np.sqrt(low * high) or high / 1e3
            low, high = (low, price) if limit.holds(part.options.best(value - price * limit.use)) else (price, high)
        value = value - high * limit.use
    return value
