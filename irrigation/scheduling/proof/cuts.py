"""Inequalities that every valid schedule keeps, and that a given point breaks."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Flags, Floats
from irrigation.rules import Breach
from irrigation.scheduling.capacity import NO_NEED
from irrigation.scheduling.parts import Part

CUTS_PER_ZONE = 3
CAP_TOLERANCE = 1e-5
NO_PIPES = np.zeros(0, int), np.zeros(0), np.zeros(0)


@dataclass(frozen=True, eq=False)
class Cut:
    """In one period: Σ slope × pipe flow + Σ weight × (request is open) + Σ intercept ≤ cap."""

    period: int
    pipes: Indices
    slopes: Floats
    intercepts: Floats
    cap: float
    weights: dict[int, float] = field(default_factory=dict)
    zone: int = -1  # the top node of the zone whose hydrants it limits
    need_weight: float = 0.0  # its trunk terms are this multiple of a tangent to the loss above the zone
    rule: Breach | None = None  # where it is a row of that rule itself

    def by_request(self, part: Part, among: Flags | slice = slice(None)) -> Floats:
        """Its weights, with the flows of the pipes `among` its own written out."""
        weights = part.spread(self.pipes[among], self.slopes[among])
        weights[list(self.weights)] += list(self.weights.values())
        return weights


def separate(part: Part, shares: Floats, tolerance: float) -> Iterator[Cut]:
    """The rules' rows that a mix of options breaks."""
    is_open = part.options.share_open(shares)
    flow_lps = part.pipe_flows(is_open)
    yield from cap_cuts(part, is_open, min(tolerance, CAP_TOLERANCE))
    yield from velocity_cuts(part, flow_lps, tolerance)
    yield from pressure_cuts(part, is_open, flow_lps, tolerance, CUTS_PER_ZONE)


def velocity_cuts(part: Part, flow_lps: Floats, tolerance: float) -> Iterator[Cut]:
    for pipe, period in np.argwhere(flow_lps > part.forest.cap_lps[:, None] + tolerance).tolist():
        cap, zone = part.forest.cap_lps[pipe], part.zone_of[pipe]
        yield Cut(period, np.array([pipe]), np.ones(1), np.zeros(1), cap, zone=zone, rule=Breach.VELOCITY)


def cap_cuts(part: Part, is_open: Floats, tolerance: float) -> Iterator[Cut]:
    for cap in part.caps:
        if len(broken := np.flatnonzero(cap.excess(is_open) > tolerance)):
            weights = dict(zip(cap.requests.tolist(), cap.weights.tolist(), strict=True))
            for period in broken.tolist():
                yield Cut(period, *NO_PIPES, cap.most[period], weights, rule=cap.rule)


def pressure_cuts(part: Part, is_open: Floats, flow_lps: Floats, tolerance: float, per_zone: int) -> Iterator[Cut]:
    """A tangent lies below a convex loss, so these remove no valid schedule."""
    forest = part.forest
    intercept, slope = forest.pipes.support(np.minimum(flow_lps, forest.most_lps[:, None]))
    # A pipe that feeds one hydrant has only two flows, and the chord between them is exact.
    single = np.flatnonzero(part.branch[1] - part.branch[0] == 1)
    own_lps = np.maximum(part.flow_lps[part.branch[0][single], None], 1e-9)
    intercept[single], slope[single] = 0.0, forest.pipes[single].loss_m(own_lps) / own_lps
    loss = forest.sum_above(intercept + slope * flow_lps)
    excess = forest.need_m[:, None] + loss

    # A need that holds only while open is released, when shut, by the most that the row could exceed it.
    conditional = np.flatnonzero(part.open_need_m > NO_NEED)
    nodes, need = part.node[conditional], part.open_need_m[conditional, None]
    if len(conditional):
        release = np.maximum(need + forest.sum_above(intercept + slope * forest.most_lps[:, None])[nodes], 0.0)
        np.maximum.at(excess, nodes, need + loss[nodes] - release * (1 - is_open[conditional]))

    zone = part.zone_of
    for period in np.flatnonzero(excess.max(axis=0, initial=0) > tolerance).tolist():
        broken = np.flatnonzero(excess[:, period] > tolerance)
        for node in _worst_of_each_zone(broken[np.argsort(-excess[broken, period])], zone, per_zone):
            path, cap, weights = forest.path(node), -forest.need_m[node], {}
            if len(own := np.flatnonzero(nodes == node)):
                place = own[is_open[conditional[own], period].argmax()]
                big = release[place, period]
                cap, weights = big - need[place, 0], {int(conditional[place]): big}
            on_trunk = float(part.is_trunk[path[0]])
            tangent = slope[path, period], intercept[path, period]
            yield Cut(period, path, *tangent, cap, weights, zone[node], on_trunk, Breach.PRESSURE)


def _worst_of_each_zone(nodes: Indices, zone: Indices, count: int) -> Iterator[int]:
    """Neighbours give nearly the same row, so the worst is taken with others spread through the list."""
    for name in np.unique(zone[nodes]):
        within = nodes[zone[nodes] == name]
        yield from within[:: -(-len(within) // count)].tolist()


def cover_cuts(part: Part, chosen: Indices) -> Iterator[Cut]:
    """Opening more never helps, so the hydrants that break a period cannot all be open in it again.

    This settles what no tangent can: the stretch just above the jump at Re 2000, and rounding.
    """
    over_cap, over_need = part.excess(chosen)
    root = part.forest.nearest(np.flatnonzero(part.forest.parent < 0))
    for period in range(part.options.periods):
        for name in np.unique(root[:-1][(over_cap[:, period] > 0) | (over_need[:, period] > 0)]):
            guilty = np.flatnonzero(part.options.covers(period, chosen) & (root[part.node] == name)).tolist()
            yield Cut(period, *NO_PIPES, len(guilty) - 1, dict.fromkeys(guilty, 1.0))
