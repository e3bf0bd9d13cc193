"""What the LP's duals mean for each zone."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats
from irrigation.scheduling.parts import Part
from irrigation.scheduling.proof.cuts import Cut


@dataclass(frozen=True, eq=False)
class TrunkTangents:
    """By period: `weight` times a line that lies below the loss in the trunk above a zone."""

    pipes: Indices
    weight: Floats
    slopes: Floats  # periods × pipes
    intercepts: Floats


@dataclass(frozen=True, eq=False)
class Prices:
    value: Floats  # by option, less what it pays for budgets, caps and the trunk
    open: Floats  # requests × periods: what it pays for its own zone's pipes
    trunk: dict[int, TrunkTangents]


def split_prices(part: Part, value: Floats, limit_prices: Floats, cut_prices: list[tuple[Cut, float]]) -> Prices:
    options, forest = part.options, part.forest
    own, shared = np.zeros((2, len(part.node), options.periods))
    trunk = {}
    for zone in part.zones.tolist():
        pipes = forest.path(zone)[:-1]
        trunk[zone] = TrunkTangents(pipes, np.zeros(options.periods), *np.zeros((2, options.periods, len(pipes))))
    for cut, price in cut_prices:
        on_trunk = part.is_trunk[cut.pipes]
        shared[:, cut.period] += price * part.spread(cut.pipes[on_trunk], cut.slopes[on_trunk])
        own[:, cut.period] += price * part.spread(cut.pipes[~on_trunk], cut.slopes[~on_trunk])
        for request, weight in cut.weights.items():
            (own if cut.zone >= 0 else shared)[request, cut.period] += price * weight
        if cut.zone >= 0 and cut.need_weight:
            above = trunk[cut.zone]
            above.weight[cut.period] += price * cut.need_weight
            above.slopes[cut.period] += price * cut.slopes[on_trunk]
            above.intercepts[cut.period] += price * cut.intercepts[on_trunk]
    value = value - options.pays(shared)
    for limit, price in zip(part.limits, limit_prices, strict=True):
        value -= price * limit.use
    return Prices(value, own, trunk)
