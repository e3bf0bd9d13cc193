"""Velocity: in each period and pipe, 4 × flow / (π × diameter²) ≤ the maximum."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from irrigation.district import District
from irrigation.hydraulics.friction import Floats, Pipes
from irrigation.language import Message
from irrigation.rules.operation import Operation
from irrigation.rules.rule import TOLERANCE, Breach, Excess, Violation


def is_too_fast(district: District, velocity_ms: Any) -> Any:
    return velocity_ms > district.settings.max_velocity_ms + TOLERANCE


def most_lps(district: District, pipes: Pipes) -> Floats:
    """By pipe: the largest flow that passes."""
    return (district.settings.max_velocity_ms + TOLERANCE) * pipes.lps_per_ms[:, 0]


def violations(operation: Operation) -> Iterator[Violation]:
    district = operation.district
    for link, column in np.argwhere(is_too_fast(district, operation.velocity_ms)).tolist():
        value = float(operation.velocity_ms[link, column])
        excess = Excess(district.network.links[link].id, column + 1, value, district.settings.max_velocity_ms)
        yield Violation(Breach.VELOCITY, *excess, broken(excess, district.horizon.time_of(excess.period)))


def constraints(model: Any, district: District) -> Iterator[tuple[tuple[str, int], Any]]:
    most = most_lps(district, Pipes.of_district(district)).tolist()
    for pipe, period in model.flow_lps:
        yield (pipe, period), model.flow_lps[pipe, period] <= most[district.network.link_index[pipe]]


def broken(excess: Excess, time: str = "") -> Message:
    figures = {"pipe": excess.where, **excess._asdict()}
    if time:
        return Message(
            "Pipe {pipe} runs at {value:.2f} m/s at {time}; the limit is {limit:g} m/s.", time=time, **figures
        )
    return Message("Pipe {pipe} runs at {value:.2f} m/s in period {period}; the limit is {limit:g} m/s.", **figures)


def would_break(excess: Excess, time: str = "") -> Message:
    shown = excess._replace(value=math.ceil(excess.value * 100) / 100)  # so that it never reads as the limit itself
    if time:
        return Message(
            "At {time} pipe {where} would run at {value:.2f} m/s; the limit is {limit:g} m/s.",
            time=time,
            **shown._asdict(),
        )
    return Message(
        "In period {period} pipe {where} would run at {value:.2f} m/s; the limit is {limit:g} m/s.", **shown._asdict()
    )
