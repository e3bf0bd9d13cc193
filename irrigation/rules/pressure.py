"""Pressure: in each period, head − elevation ≥ the minimum, at every hydrant or at the open ones.

A hydrant that lacks its pressure with everything shut is set aside: it binds nobody, and may not open.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from irrigation.district import District
from irrigation.hydraulics.friction import Flags, Floats
from irrigation.language import Message
from irrigation.rules.operation import Operation
from irrigation.rules.rule import TOLERANCE, Breach, Excess, Violation


def least_head_m(district: District) -> Floats:
    """By node: the lowest head that passes. NaN for all but hydrants."""
    return district.required_pressure_m + district.network.elevation_m - TOLERANCE


def lacks_pressure(district: District, head_m: Floats) -> Flags:
    """`head_m` is by node, in its last axis."""
    least = least_head_m(district)
    return ~np.isnan(least) & ~(head_m >= least)


def binds_shut_hydrants(district: District) -> bool:
    return district.settings.pressure_rule == "all"


def applies(district: District, is_open: Flags, out_of_reach: Flags) -> Flags:
    """Where and when the minimum must hold. All three are nodes × columns."""
    is_hydrant = ~np.isnan(district.required_pressure_m)[:, None]
    return (is_open | (is_hydrant & ~out_of_reach & binds_shut_hydrants(district))) & district.network.has_pipes


def margin_m(operation: Operation) -> Floats:
    """Pressure above the minimum; NaN where none applies, or nothing is known. A hydrant without water has none."""
    district = operation.district
    margin = np.nan_to_num(operation.pressure_m) - district.required_pressure_m[:, None]
    holds = applies(district, operation.is_open, operation.out_of_reach) & operation.state.converged
    return np.where(holds, margin, np.nan)


def is_too_low(margin_m: Any) -> Any:
    return margin_m < -TOLERANCE


def violations(operation: Operation) -> Iterator[Violation]:
    district, dry = operation.district, operation.is_open & np.isnan(operation.pressure_m)
    dry &= operation.state.converged
    for node, column in np.argwhere(is_too_low(margin_m(operation)) | dry).tolist():
        value = 0.0 if math.isnan(found_m := float(operation.pressure_m[node, column])) else found_m
        excess = Excess(district.network.nodes[node].id, column + 1, value, float(district.required_pressure_m[node]))
        yield Violation(Breach.PRESSURE, *excess, broken(excess, district.horizon.time_of(excess.period)))


def constraints(model: Any, district: District) -> Iterator[tuple[tuple[str, int], Any]]:
    least = dict(zip(district.network.node_index, least_head_m(district).tolist(), strict=True))
    if binds_shut_hydrants(district):
        for hydrant, period in model.hydrants * model.periods:
            yield (hydrant, period), model.head_m[hydrant, period] >= least[hydrant]
        return
    for request in district.requests:
        if (hydrant := request.hydrant) in model.hydrants:
            release_m = max(least[hydrant] - model.lowest_head_m[hydrant], 0.0)
            for period in model.periods:
                is_shut = 1 - model.is_open[request.id, period]
                yield (request.id, period), model.head_m[hydrant, period] >= least[hydrant] - release_m * is_shut


def broken(excess: Excess, time: str = "") -> Message:
    figures = {"hydrant": excess.where, **excess._asdict()}
    if time:
        return Message("{hydrant} has {value:.2f} m at {time}, and needs {limit:g} m.", time=time, **figures)
    return Message("{hydrant} has {value:.2f} m in period {period}, and needs {limit:g} m.", **figures)


def would_break(excess: Excess, time: str = "") -> Message:
    if excess.value <= 0 and time:
        return Message("At {time} {where} would be left without pressure.", where=excess.where, time=time)
    if excess.value <= 0:
        return Message("In period {period} {where} would be left without pressure.", **excess._asdict())
    shown = excess._replace(value=math.floor(excess.value * 100) / 100)  # so that it never reads as the limit itself
    if time:
        return Message(
            "At {time} {where} would drop to {value:.2f} m; it needs {limit:g} m.", time=time, **shown._asdict()
        )
    return Message("In period {period} {where} would drop to {value:.2f} m; it needs {limit:g} m.", **shown._asdict())
