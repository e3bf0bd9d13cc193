"""Heads and flows for given draws."""

from __future__ import annotations

from dataclasses import dataclass

from irrigation.hydraulics.friction import Floats


@dataclass(frozen=True, eq=False)
class State:
    """One column for each column of draws."""

    head_m: Floats  # by node; NaN where no water reaches
    flow_lps: Floats  # by link; positive from `from_node` to `to_node`
    supply_head_m: Floats  # by node: the head that arrives, which differs from `head_m` only at a sector head
    pump_kw: Floats  # by column: what the network's own pump links take
