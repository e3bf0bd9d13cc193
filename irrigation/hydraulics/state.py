"""Heads and flows for given draws."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from irrigation.hydraulics.friction import Flags, Floats


@dataclass(frozen=True, eq=False)
class State:
    """One column for each column of draws."""

    head_m: Floats  # by node; NaN where no water reaches
    flow_lps: Floats  # by link; positive from `from_node` to `to_node`
    supply_head_m: Floats  # by node: the head that arrives, which differs from `head_m` only at a sector head
    pump_kw: Floats  # by column: what the network's own pump links take

    @property
    def converged(self) -> Flags:
        """By column. One that did not converge has no head even at the sources, and proves nothing."""
        return np.asarray(~np.isnan(self.head_m).all(axis=0))
