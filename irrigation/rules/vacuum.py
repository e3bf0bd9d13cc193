"""Vacuum: at each moment and node, head − elevation ≥ −(the deepest vacuum allowed), where the settings give one.

A node that lies too high even with everything shut is merely dry, for as long as no water runs through it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from irrigation.district import District
from irrigation.hydraulics import State
from irrigation.hydraulics.forest import fixed_head_m
from irrigation.hydraulics.friction import Flags, Floats
from irrigation.language import Message
from irrigation.rules import pressure
from irrigation.rules.operation import Operation
from irrigation.rules.rule import TOLERANCE, Breach, Excess, Violation

STILL_LPS = 0.01
LEVEL_M = 1e-3  # EPANET's heads at rest are only this level


def least_head_m(district: District) -> Floats:
    """By node: the lowest head that passes. NaN where none applies."""
    network, allowed_m = district.network, district.settings.max_vacuum_m
    if allowed_m is None or not network.has_pipes:
        return np.full(len(network.nodes), np.nan)
    return network.elevation_m - allowed_m - LEVEL_M


def is_too_high(district: District, head_m: Floats) -> Flags:
    return head_m < least_head_m(district)[:, None]


def heads_that_count_m(district: District, state: State, too_high_at_rest: Flags) -> Floats:
    """Nodes × moments; infinite where a node is dry."""
    head_m = np.where(np.isnan(state.head_m), np.inf, state.head_m)
    if too_high_at_rest.any():
        index, flowing = district.network.node_index, np.zeros(head_m.shape, bool)
        is_moving = np.abs(state.flow_lps) > STILL_LPS
        for row, link in enumerate(district.network.links):
            flowing[[index[link.from_node], index[link.to_node]]] |= is_moving[row]
        head_m[too_high_at_rest & ~flowing] = np.inf
    return head_m


def violations(operation: Operation) -> Iterator[Violation]:
    """A hydrant that is already named for its pressure is not named again."""
    district, head_m = operation.district, operation.extremes.wet_head_m
    if head_m is None:
        return
    too_low = is_too_high(district, head_m) & ~pressure.is_too_low(pressure.margin_m(operation))
    for node, column in np.argwhere(too_low).tolist():
        value = float(head_m[node, column] - district.network.elevation_m[node])
        excess = Excess(district.network.nodes[node].id, column + 1, value, 0 - (district.settings.max_vacuum_m or 0))
        yield Violation(Breach.VACUUM, *excess, broken(excess, district.horizon.time_of(excess.period)))


def constraints(model: Any, district: District) -> Iterator[tuple[tuple[str, int], Any]]:
    network = district.network
    least_m, rest_m = least_head_m(district), fixed_head_m(network)
    if district.settings.max_vacuum_m is None:
        return
    for name, period in model.head_m:
        node = network.node_index[name]
        if network.nodes[node].holds_head:
            continue
        if rest_m[node] >= least_m[node]:
            yield (name, period), model.head_m[name, period] >= float(least_m[node])
        else:
            yield (name, period), model.flow_lps[network.links[network.tree.link[node]].id, period] <= STILL_LPS


def broken(excess: Excess, time: str = "") -> Message:
    if time:
        return Message("{where} is under a vacuum at {time}: {value:.2f} m.", time=time, **_shown(excess))
    return Message("{where} is under a vacuum in period {period}: {value:.2f} m.", **_shown(excess))


def would_break(excess: Excess, time: str = "") -> Message:
    if time:
        return Message("At {time} {where} would be under a vacuum: {value:.2f} m.", time=time, **_shown(excess))
    return Message("In period {period} {where} would be under a vacuum: {value:.2f} m.", **_shown(excess))


def _shown(excess: Excess) -> dict[str, object]:
    return excess._replace(value=math.floor(excess.value * 100 + TOLERANCE) / 100)._asdict()
