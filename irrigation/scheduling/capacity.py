"""The pipes that matter to a solve, and what they can bear: the rules of pressure and velocity, as arrays."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from irrigation.district import District
from irrigation.district.tree import Indices
from irrigation.hydraulics.forest import Forest, fixed_head_m
from irrigation.hydraulics.friction import Flags, Floats
from irrigation.rules import pressure, vacuum, velocity

NO_NEED = -1e9
NO_CAP = 1e12


@dataclass(frozen=True, eq=False)
class LimitedForest(Forest):
    """Heads are relative to the sector head's, so a need is negative, and holds while need + Σ loss ≤ 0."""

    cap_lps: Floats
    need_m: Floats
    floor_m: Floats  # against a vacuum: a need that holds whoever is open
    most_lps: Floats  # no valid schedule sends more through the pipe

    def always_needed_m(self, closed_need_pressure: bool) -> Floats:
        return np.maximum(self.need_m, self.floor_m) if closed_need_pressure else self.floor_m

    def highest_need_below(self, need_m: Floats | None = None) -> Floats:
        need, upstream = (self.need_m if need_m is None else need_m).tolist(), self.upstream.tolist()
        for node in reversed(range(len(self))):
            if upstream[node] >= 0:
                need[upstream[node]] = max(need[upstream[node]], need[node])
        return np.array(need)


def whole_forest(district: District) -> LimitedForest:
    """Every node that water reaches. Hydrants that lack their pressure with everything shut need nothing."""
    forest = Forest.of(district.network, district.settings)
    need_m = (pressure.least_head_m(district) - fixed_head_m(district.network))[forest.source]
    floor_m = (vacuum.least_head_m(district) - fixed_head_m(district.network))[forest.source]
    holds_head = district.network.tree.sector[forest.source] == forest.source
    return LimitedForest(
        **forest.columns(),
        cap_lps=np.where(floor_m > 0, vacuum.STILL_LPS, velocity.most_lps(district, forest.pipes)),
        floor_m=np.where((floor_m <= 0) & ~holds_head, floor_m, NO_NEED),
        need_m=np.where(need_m <= 0, need_m, NO_NEED),
        most_lps=np.full(len(forest), NO_CAP),
    )


def fits_alone(forest: LimitedForest, node: Indices, flow_lps: Floats, closed_need_pressure: bool) -> Flags:
    """Whether each hydrant keeps every limit when it is the only one open. `node` is −1 where no water reaches."""
    fits = (node >= 0) & (forest.need_m[node] > NO_NEED)
    others = forest.highest_need_below(forest.always_needed_m(closed_need_pressure))
    climbing = np.flatnonzero(fits & ~_fits_with_ease(forest, node, flow_lps, others))
    at, need = node[climbing], forest.need_m[node[climbing]]
    while len(climbing):
        flow = flow_lps[climbing]
        need = np.maximum(need, others[at]) + forest.pipes[at].loss_m(flow[:, None])[:, 0]
        fits[climbing] &= (flow <= forest.cap_lps[at]) & (need <= 0)
        need, at = np.where(forest.top[at], NO_NEED, need), forest.parent[at]
        going = (at >= 0) & fits[climbing]
        climbing, at, need = climbing[going], at[going], need[going]
    return fits


def _fits_with_ease(forest: LimitedForest, node: Indices, flow_lps: Floats, others_m: Floats) -> Flags:
    """Hydrants that fit alone even at a rounder, larger flow. One pass serves all who share it, however deep."""
    rounded_lps = 2.0 ** np.ceil(np.log2(np.maximum(flow_lps, 0.01)))
    easy = np.zeros(len(node), bool)
    for flow in np.unique(rounded_lps):
        loss = forest.sum_above(forest.loss_m(np.full(len(forest), flow))) + 1e-6
        too_tight = np.flatnonzero((flow > forest.cap_lps) | (others_m + loss > 0))
        passes = (forest.nearest(too_tight)[:-1] < 0) & (forest.need_m + loss <= 0)
        easy |= (rounded_lps == flow) & passes[node]
    return easy


def drop_what_cannot_bind(
    forest: LimitedForest, draw_lps: Floats, closed_need_pressure: bool
) -> tuple[LimitedForest, Indices]:
    """Clear the caps and needs that cannot bind. Also returns the nodes that still matter."""
    most, cap, parent = draw_lps.tolist(), forest.cap_lps.tolist(), forest.parent.tolist()
    for node in reversed(range(len(forest))):
        if most[node] > cap[node]:
            most[node] = cap[node]
        else:
            cap[node] = NO_CAP
        if parent[node] >= 0:
            most[parent[node]] += most[node]
    for node in range(len(forest)):
        if parent[node] >= 0:
            most[node] = min(most[node], most[parent[node]])
    forest = replace(forest, cap_lps=np.array(cap), most_lps=np.array(most))

    worst_loss = forest.loss_m(forest.most_lps)
    lost_m = forest.sum_above(worst_loss)
    if closed_need_pressure:
        forest = replace(forest, need_m=forest.always_needed_m(True), floor_m=np.full(len(forest), NO_NEED))
    forest = replace(forest, floor_m=np.where(forest.floor_m + lost_m > -1e-9, forest.floor_m, NO_NEED))
    binds = forest.need_m + lost_m > -1e-9
    binds &= ~_implied_needs(forest, binds, worst_loss) if closed_need_pressure else draw_lps > 0
    forest = replace(forest, need_m=np.where(binds, forest.need_m, NO_NEED))
    loss_counts = forest.highest_need_below(forest.always_needed_m(True)) > NO_NEED
    pipes = forest.pipes
    counted = loss_counts[:, None]
    forest = replace(
        forest, pipes=replace(pipes, length_m=pipes.length_m * counted, minor_loss=pipes.minor_loss * counted)
    )
    return forest, np.flatnonzero(loss_counts | (forest.cap_lps < NO_CAP))


def _implied_needs(forest: LimitedForest, binds: Flags, worst_loss: Floats) -> Flags:
    """Hydrants that, even at the largest flows, need less at some node than another does at no flow."""
    others = forest.highest_need_below()
    implied = np.zeros(len(forest), bool)
    climbing = at = np.flatnonzero(binds)
    need = forest.need_m[at]
    while len(climbing):
        implied[climbing] = need < others[at]
        need, at = need + worst_loss[at], forest.upstream[at]
        going = (at >= 0) & ~implied[climbing]
        climbing, at, need = climbing[going], at[going], need[going]
    return implied
