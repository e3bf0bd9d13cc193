"""Pump curve: at each moment, a pump's flow ÷ its relative speed ≤ the flow at which its curve ends."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from irrigation.district import Link, LinkKind, Network
from irrigation.hydraulics.friction import Floats
from irrigation.language import Message
from irrigation.rules.operation import Operation
from irrigation.rules.rule import Breach, Excess, Violation

LEEWAY_LPS = 1e-3  # as closely as EPANET settles a flow


def curve_end_lps(pump: Link) -> float:
    """As in EPANET: one point, or three from zero flow, give a power law that ends at no head."""
    if pump.kind != LinkKind.PUMP or not pump.curve:
        return math.inf
    if len(pump.curve) == 1:
        return 2 * pump.curve[0][0]
    if len(pump.curve) == 3 and pump.curve[0][0] == 0:
        (_, shutoff_m), (middle_lps, middle_m), (last_lps, last_m) = pump.curve
        exponent = math.log((shutoff_m - last_m) / (shutoff_m - middle_m)) / math.log(last_lps / middle_lps)
        return middle_lps * (shutoff_m / (shutoff_m - middle_m)) ** (1 / exponent)
    return pump.curve[-1][0]


def stated_speeds(network: Network) -> Floats:
    """Links × 1."""
    speeds = [link.setting if link.setting and link.kind == LinkKind.PUMP else 1.0 for link in network.links]
    return np.array(speeds, float)[:, None]


def past_the_end_lps(network: Network, flow_lps: Floats, speed: Floats) -> Floats | None:
    """Links × moments: by how much each pump passes the end of its curve at its speed. None without such pumps."""
    pumps = [row for row, link in enumerate(network.links) if link.curve and link.kind == LinkKind.PUMP]
    if not pumps:
        return None
    past_lps = np.zeros_like(flow_lps)
    end_lps = np.array([curve_end_lps(network.links[row]) for row in pumps])[:, None] * speed[pumps]
    past_lps[pumps] = np.where(end_lps > 0, flow_lps[pumps] - end_lps, 0)
    return past_lps


def violations(operation: Operation) -> Iterator[Violation]:
    district, past_lps = operation.district, operation.extremes.past_curve_lps
    if past_lps is None:
        return
    for link, column in np.argwhere(past_lps > LEEWAY_LPS).tolist():
        flow_lps = float(operation.state.flow_lps[link, column])
        excess = Excess(district.network.links[link].id, column + 1, flow_lps, flow_lps - float(past_lps[link, column]))
        yield Violation(Breach.PUMP_CURVE, *excess, broken(excess, district.horizon.time_of(excess.period)))


def broken(excess: Excess, time: str = "") -> Message:
    figures = {**excess._asdict(), "time": time}
    if time:
        return Message("Pump {where} gives {value:,.1f} l/s at {time}; its curve ends at {limit:,.1f}.", **figures)
    return Message("Pump {where} gives {value:,.1f} l/s in period {period}; its curve ends at {limit:,.1f}.", **figures)


def would_break(excess: Excess, time: str = "") -> Message:
    figures = {**excess._asdict(), "time": time}
    if time:
        return Message("At {time} pump {where} would give {value:,.1f} l/s; its curve ends at {limit:,.1f}.", **figures)
    return Message(
        "In period {period} pump {where} would give {value:,.1f} l/s; its curve ends at {limit:,.1f}.", **figures
    )
