"""Pumps: a station gives no more than its pumps can, at the pressure that it is set to."""

from __future__ import annotations

from typing import Any

from irrigation.district.tree import Indices
from irrigation.hydraulics import State
from irrigation.rules.operation import Steps


def with_setpoints(state: State, steps: Steps, simulated: Indices, setpoints: tuple[Any, ...]) -> State:
    """The heads with each station at its set pressure. `state` has a column for each of the `simulated` steps."""
    raise NotImplementedError
