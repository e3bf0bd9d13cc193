"""What every rule is made of.

A rule that is linear in the open requests gives `rows(district)`, and the judge, the model, the search and the
explanations all follow from those. Any other gives `violations(operation)`, and `constraints(model, district)` for
the model. `broken(excess)` and `would_break(excess)` are its words, for a schedule and for a turn that was refused.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from irrigation.hydraulics.friction import Flags, Floats
from irrigation.language import Message

TOLERANCE = 1e-6  # in each limit's own unit: room for rounding, and for nothing else


class Breach(StrEnum):
    """The rules. Each value names the rule's file, and its constraint in the model."""

    REQUEST = "request"
    PRESSURE = "pressure"
    VELOCITY = "velocity"
    BUDGET = "budget"
    FLOW_CAP = "flow_cap"
    POWER_CAP = "power_cap"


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
    """Σ weight × open[request, t] ≤ most: in one period or, where none is named, summed over the whole day."""

    kind: Breach
    weights: Floats  # by request
    most: float
    period: int | None = None
    where: str = ""

    def used(self, is_open: Flags) -> float:
        """`is_open` is requests × periods."""
        return float(self.weights @ (is_open.sum(axis=1) if self.period is None else is_open[:, self.period - 1]))

    def excess(self, used: float) -> Excess | None:
        return Excess(self.where, self.period, used, self.most) if used > self.most + TOLERANCE else None
