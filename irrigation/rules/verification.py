"""Replay a schedule in EPANET, and see how far it lies from our own hydraulics."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from irrigation.district import District, Schedule
from irrigation.hydraulics.epanet.simulation import simulate_in_epanet
from irrigation.hydraulics.friction import Pipes
from irrigation.hydraulics.simulation import needs_epanet
from irrigation.language import Message
from irrigation.rules.verdict import judge, on_network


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
    network, periods = district.network, district.horizon.periods
    stages = [(past.last_period, past.network) for past in (district.baseline.earlier if district.baseline else ())]
    found, first = [], 0
    for last, built in (*stages, (periods, network)):
        if first < last:
            found.append(_compare(on_network(district, built), turns, slice(first, last)))
        first = max(first, last)
    pressures = [part.min_pressure_m for part in found if part.min_pressure_m is not None]
    return replace(
        max(found, key=lambda part: part.pressure_difference_m),
        solved=all(part.solved for part in found),
        independent=any(part.independent for part in found),
        velocity_difference_ms=max(part.velocity_difference_ms for part in found),
        min_pressure_m=min(pressures, default=None),
        max_velocity_ms=max(part.max_velocity_ms for part in found),
    )


def _compare(district: District, turns: Schedule, columns: slice) -> Verification:
    network, ours = district.network, judge(district, turns)
    theirs = simulate_in_epanet(network, district.settings, ours.is_open[:, columns] * district.draw_lps[:, None])
    pressure = theirs.head_m - np.array([node.elevation_m for node in network.nodes])[:, None]
    velocity = np.abs(theirs.flow_lps) / Pipes.of(network.links, network.formula, district.settings).lps_per_ms
    difference = np.nan_to_num(np.abs(pressure - ours.pressure_m[:, columns]))
    node, column = np.unravel_index(difference.argmax(), difference.shape)
    held = np.nan_to_num(pressure[ours.pressure_applies[:, columns]])
    return Verification(
        solved=not np.isnan(pressure[network.tree.supplied]).any(),
        independent=not needs_epanet(district),
        pressure_difference_m=float(difference.max()),
        node=network.nodes[node].id,
        period=columns.start + int(column) + 1,
        velocity_difference_ms=float(np.abs(velocity - ours.velocity_ms[:, columns]).max(initial=0)),
        min_pressure_m=float(held.min()) if held.size else None,
        max_velocity_ms=float(velocity.max(initial=0)),
    )
