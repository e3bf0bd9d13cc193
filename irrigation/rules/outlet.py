"""Outlet: at each moment, Σ open[request] ≤ 1 over the requests of one plot, or of one hydrant as a whole."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from irrigation.district import District
from irrigation.language import Message
from irrigation.rules.rule import Breach, Excess, Row


def rows(district: District) -> Iterator[Row]:
    sharing = defaultdict(list)
    for index, request in enumerate(district.requests):
        sharing[request.outlet].append(index)
    one = district.horizon.limits_to_come([1])
    for (hydrant, plot), requests in sharing.items():
        if len(requests) > 1:
            yield Row(Breach.OUTLET, np.ones(len(requests)), one, plot or hydrant, np.array(requests))


def broken(excess: Excess, time: str = "") -> Message:
    if time:
        return Message("{where} has two turns at once at {time}.", where=excess.where, time=time)
    return Message("{where} has two turns at once in period {period}.", **excess._asdict())


def would_break(excess: Excess, time: str = "") -> Message:
    if time:
        return Message("At {time} {where} is already open for another turn.", where=excess.where, time=time)
    return Message("In period {period} {where} is already open for another turn.", **excess._asdict())
