"""Replay a schedule in EPANET, and see how far it lies from our own hydraulics."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from irrigation.district import District, Schedule
from irrigation.hydraulics.epanet.simulation import simulate_in_epanet
from irrigation.hydraulics.friction import Floats
from irrigation.hydraulics.simulation import needs_epanet
from irrigation.hydraulics.state import State
from irrigation.language import Message
from irrigation.rules.verdict import judge
from irrigation.rules.worst import on_network


@dataclass(frozen=True)
class Verification:
    solved: bool  # EPANET found water wherever we did; if not, the figures leave those places out
    independent: bool  # false where EPANET is the judge anyway, so that the two cannot differ
    pressure_difference_m: float  # the largest, at `node` in `period`
    node: str
    period: int
    velocity_difference_ms: float
    min_pressure_m: float | None  # this and the next are EPANET's
    max_velocity_ms: float

    @property
    def message(self) -> Message:
        if not self.solved:
            return Message("EPANET could not balance the network in every period.")
        found = Message(
            "Its lowest pressure is {pressure:.2f} m and its highest velocity {velocity:.2f} m/s.",
            pressure=self.min_pressure_m or 0.0,
            velocity=self.max_velocity_ms,
        )
        if not self.independent:
            return Message("This network's pressures already come from EPANET. {found}", found=found)
        return Message(
            "EPANET's pressures differ from ours by at most {difference:.3f} m (at {node}, period {period}). {found}",
            difference=self.pressure_difference_m,
            node=self.node,
            period=self.period,
            found=found,
        )


def verify(district: District, turns: Schedule) -> Verification:
    """Periods that ran on an earlier network, before a replan, are replayed on that network."""
    ours = judge(district, turns)
    theirs = judge(district, turns, _in_epanet, ours.setpoints)
    networks = [district.network, *(past.network for past in (district.baseline.earlier if district.baseline else ()))]
    unsolved, past = np.isnan(theirs.pressure_m) & district.network.tree.supplied[:, None], district.horizon.now - 1
    if district.network.behaviour.changes_over_time:  # a control may cut nodes off for a time
        unsolved &= ~theirs.state.converged
    unsolved[:, :past] &= ~np.isnan(ours.pressure_m[:, :past])  # an earlier network may not have reached them
    difference = np.nan_to_num(np.abs(theirs.pressure_m - ours.pressure_m))
    node, column = np.unravel_index(difference.argmax(), difference.shape)
    return Verification(
        solved=not unsolved.any(),
        independent=not all(needs_epanet(on_network(district, network)) for network in networks),
        pressure_difference_m=float(difference.max()),
        node=district.network.nodes[node].id,
        period=int(column) + 1,
        velocity_difference_ms=float(np.abs(theirs.velocity_ms - ours.velocity_ms).max(initial=0)),
        min_pressure_m=theirs.min_pressure_m,
        max_velocity_ms=theirs.max_velocity_ms,
    )


def _in_epanet(district: District, draw_lps: Floats) -> State:
    return simulate_in_epanet(district.network, district.settings, draw_lps)
