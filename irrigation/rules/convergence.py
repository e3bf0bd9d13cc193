"""Convergence: EPANET balances the network at each moment. Where it cannot, nothing is known, for or against.

An idle period is excused where no later one depends on it.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from irrigation.hydraulics.friction import Flags
from irrigation.language import Message
from irrigation.rules.operation import Operation
from irrigation.rules.rule import Breach, Excess, Violation


def is_unknown(operation: Operation) -> Flags:
    """By period."""
    return ~operation.state.converged & operation.district.network.has_pipes


def violations(operation: Operation) -> Iterator[Violation]:
    matters = operation.is_open.any(axis=0) | operation.district.network.behaviour.changes_over_time
    for column in np.flatnonzero(is_unknown(operation) & matters).tolist():
        excess = Excess("", column + 1, 0.0, 1.0)
        yield Violation(Breach.CONVERGENCE, *excess, broken(excess, operation.district.horizon.time_of(column + 1)))


def broken(excess: Excess, time: str = "") -> Message:
    if time:
        return Message("EPANET could not balance the network at {time}, so its pressures are not known.", time=time)
    return Message(
        "EPANET could not balance the network in period {period}, so its pressures are not known.", period=excess.period
    )


would_break = broken
