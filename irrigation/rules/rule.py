"""What every rule is made of.

A rule that is linear in the open requests gives `rows(district)`, and the judge, the model, the search and the
explanations all follow from those. Any other gives `violations(operation)`, and `constraints(model, district)` for
the model. `broken(excess, time)` and `would_break(excess, time)` are its words, for a schedule and for a turn that was
refused. `time` is the clock's, from `horizon.time_of`; where it is empty, the words give the period's number.
One that gives both is judged by its `violations` alone: its rows are as much of it as is linear.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats
from irrigation.language import Message
from irrigation.rules.operation import Steps

TOLERANCE = 1e-6  # in each limit's own unit: room for rounding, and for nothing else


class Breach(StrEnum):
    """The rules. Each value names the rule's file, and its constraint in the model."""

    REQUEST = "request"
    PRESSURE = "pressure"
    VELOCITY = "velocity"
    BUDGET = "budget"
    FLOW_CAP = "flow_cap"
    POWER_CAP = "power_cap"
    OUTLET = "outlet"
    MAX_FLOW = "max_flow"
    PUMPS = "pumps"
    ELECTRICITY = "electricity"
    RESERVOIR = "reservoir"
    VACUUM = "vacuum"
    PUMP_CURVE = "pump_curve"
    TANK = "tank"
    CONVERGENCE = "convergence"


class Excess(NamedTuple):
    where: str  # a hydrant, a pipe or a sector; empty for the district
    period: int | None
    value: float
    limit: float


@dataclass(frozen=True)
class Violation:
    kind: Breach
    where: str
    period: int | None
    value: float
    limit: float
    message: Message


@dataclass(frozen=True, eq=False)
class Row:
    """Σ weight × open[request] ≤ most.

    Where `most` is an array by period, that holds at every moment; infinity is no limit. Where it is one number, it
    holds for the whole day, with each request counted for as many periods' worth of time as it is open.
    """

    kind: Breach
    weights: Floats  # for each of `requests`
    most: float | Floats
    where: str = ""
    requests: Indices | slice = field(default_factory=lambda: slice(None))

    @property
    def is_daily(self) -> bool:
        return np.ndim(self.most) == 0

    def dense(self, count: int) -> Floats:
        """The weights of all `count` requests."""
        weights = np.zeros(count)
        weights[self.requests] = self.weights
        return weights

    def used(self, steps: Steps) -> Floats:
        """Shaped as `most`: the day's sum, or each period's peak."""
        if self.is_daily:
            return self.weights @ steps.periods_open[self.requests]
        return steps.by_period(np.maximum, steps.total(self.weights, self.requests))

    def excesses(self, used: Floats) -> list[Excess]:
        used, most = np.atleast_1d(used, self.most)
        over = np.flatnonzero(used > most + TOLERANCE).tolist()
        return [Excess(self.where, None if self.is_daily else at + 1, float(used[at]), float(most[at])) for at in over]
