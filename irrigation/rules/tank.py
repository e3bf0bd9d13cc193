"""Tank: none is empty while an open hydrant is left without water. One that the network can do without may empty."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from irrigation.language import Message
from irrigation.rules.operation import Operation
from irrigation.rules.rule import Breach, Excess, Violation


def violations(operation: Operation) -> Iterator[Violation]:
    district, minute = operation.district, operation.extremes.dry_from_minute
    if minute is None:
        return
    for node, column in np.argwhere(np.isfinite(minute)).tolist():
        excess = Excess(district.network.nodes[node].id, column + 1, 0.0, 1.0)
        yield Violation(Breach.TANK, *excess, broken(excess, district.horizon.minute_label(minute[node, column])))


def broken(excess: Excess, time: str = "") -> Message:
    if time:
        return Message("Tank {where} is empty at {time}, with hydrants still open.", where=excess.where, time=time)
    return would_break(excess)


def would_break(excess: Excess, time: str = "") -> Message:
    if time:
        return Message("At {time} tank {where} would run dry.", where=excess.where, time=time)
    return Message("In period {period} tank {where} would run dry.", **excess._asdict())
