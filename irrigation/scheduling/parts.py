"""Split a district into parts that share no limit that can bind."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from irrigation.district import District
from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats
from irrigation.scheduling.aims import Aim, list_aims
from irrigation.scheduling.capacity import NO_NEED, LimitedForest, drop_what_cannot_bind, fits_alone, whole_forest
from irrigation.scheduling.limits import Limit, list_limits
from irrigation.scheduling.options import Options, list_options

ZONE_REQUESTS = 160  # the most that one search, or one dynamic programme, handles well at a time


@dataclass(frozen=True, eq=False)
class Part:
    """A scheduling problem in arrays. Requests are sorted by node, so each branch holds a run of them."""

    forest: LimitedForest
    node: Indices  # by request: where it draws, or −1 if no pipe limits it
    flow_lps: Floats
    open_need_m: Floats  # by request: a need that holds only while it is open
    options: Options
    origin: Indices  # by option: its index among the district's options
    aims: dict[Aim, Floats]
    limits: tuple[Limit, ...]

    def keep_options(self, kept: Indices) -> Part:
        """Every request must keep at least one."""
        options = self.options[kept]
        limits = (limit[kept] for limit in self.limits)
        return replace(
            self,
            options=options,
            origin=self.origin[kept],
            aims={aim: values[kept] for aim, values in self.aims.items()},
            limits=tuple(limit for limit in limits if limit.can_bind(options)),
        )

    def with_floor(self, aim: Aim, reached: float) -> Part:
        """The same part, where no schedule may do worse at an aim."""
        values = self.aims[aim]
        most = self.options.most(values)
        spare = most.sum() - reached + 1e-6
        kept = np.flatnonzero(most[self.options.request] - values <= spare)
        return replace(self, limits=(*self.limits, Limit(-values, 1e-6 - reached))).keep_options(kept)

    @cached_property
    def branch(self) -> tuple[Indices, Indices]:
        """The pipe of node v feeds the requests from branch[0][v] up to branch[1][v]."""
        return np.searchsorted(self.node, np.arange(len(self.forest))), np.searchsorted(self.node, self.forest.end)

    @cached_property
    def is_trunk(self) -> np.ndarray:
        """Pipes that feed more requests than a zone holds."""
        return self.branch[1] - self.branch[0] > ZONE_REQUESTS

    @cached_property
    def zones(self) -> Indices:
        """The top nodes of the largest branches that are not trunk."""
        return np.flatnonzero(~self.is_trunk & np.append(self.is_trunk, True)[self.forest.parent])

    @cached_property
    def zone_of(self) -> Indices:
        """By node, and last for −1: its zone's top node, or −1."""
        return np.append(self.zones, -1)[self.forest.nearest(self.zones)]

    def pipe_flows(self, is_open: Floats) -> Floats:
        """Nodes × periods, from requests × periods."""
        running = np.cumsum(np.pad(is_open * self.flow_lps[:, None], ((1, 0), (0, 0))), axis=0)
        return np.maximum(running[self.branch[1]] - running[self.branch[0]], 0.0)

    def spread(self, pipes: Indices, per_lps: Floats) -> Floats:
        """Turn weights on pipes' flows into weights on the requests that they feed."""
        weights = np.zeros(len(self.node))
        for low, high, weight in zip(
            self.branch[0][pipes].tolist(), self.branch[1][pipes].tolist(), per_lps.tolist(), strict=True
        ):
            weights[low:high] += weight
        return weights * self.flow_lps

    def excess(self, chosen: Indices) -> tuple[Floats, Floats, Floats]:
        """By how much a schedule exceeds each pipe's cap and node's need in each period, and each limit."""
        forest, is_open = self.forest, self.options.is_open[chosen]
        flow = self.pipe_flows(is_open.astype(float))
        need = np.repeat(forest.need_m[:, None], self.options.periods, axis=1)
        own = self.open_need_m > NO_NEED
        need[self.node[own]] = np.where(is_open[own], self.open_need_m[own, None], NO_NEED)
        over_limit = np.array([limit.use[chosen].sum() - limit.cap for limit in self.limits])
        return flow - forest.cap_lps[:, None], need + forest.sum_above(forest.pipes.loss_m(flow)), over_limit

    def holds(self, chosen: Indices) -> bool:
        return all(excess.max(initial=-1) <= 0 for excess in self.excess(chosen))


def whole_part(district: District, *, drop: bool = True) -> tuple[Options, Part]:
    """The district's options, and the tree as one part: with `drop`, only what can bind."""
    closed_need_pressure = district.settings.pressure_rule == "all"
    forest = whole_forest(district)
    node, flow_lps = place_requests(district, forest)
    can_open = fits_alone(forest, node, flow_lps, closed_need_pressure)
    draw_lps = np.zeros(len(forest))
    draw_lps[node[can_open]] = np.maximum(flow_lps[can_open], 1e-12)  # so that a hydrant with no flow still counts
    if drop:
        forest, kept = drop_what_cannot_bind(forest, draw_lps, closed_need_pressure)
    else:
        forest, kept = replace(forest, most_lps=forest.sum_below(draw_lps)), np.arange(len(forest))
    return assemble(district, forest, kept, can_open)


def place_requests(district: District, forest: LimitedForest) -> tuple[Indices, Floats]:
    """Each request's node in the forest, or −1, and its flow."""
    position = np.full(len(district.network.nodes), -1)
    position[forest.source] = np.arange(len(forest))
    hydrants = np.array([district.network.node_index[request.hydrant] for request in district.requests], int)
    return position[hydrants], district.draw_lps[hydrants]


def assemble(district: District, forest: LimitedForest, kept: Indices, can_open: np.ndarray) -> tuple[Options, Part]:
    """Hang the requests that can open on the kept nodes of a district's forest."""
    node, flow_lps = place_requests(district, forest)
    open_need_m = np.full(len(node), NO_NEED)
    if district.settings.pressure_rule == "open":
        open_need_m[can_open] = forest.need_m[node[can_open]]
        forest = replace(forest, need_m=np.full(len(forest), NO_NEED))
    node = np.where(can_open, forest.nearest(kept)[node], -1)
    options = list_options(district, can_open)
    aims, limits = list_aims(district, options), tuple(list_limits(district, options))
    unsorted = Part(forest[kept], node, flow_lps, open_need_m, options, np.arange(len(options)), aims, limits)
    return options, _select(unsorted, np.arange(len(kept)), np.argsort(node, kind="stable"))


def split(whole: Part) -> list[Part]:
    """Requests are in one part if a pipe or a limit joins them. Those that nothing limits share a part."""
    roots = np.flatnonzero(whole.forest.parent < 0)
    node_group = whole.forest.nearest(roots)
    group = np.where(whole.node >= 0, node_group[whole.node], len(roots) + np.arange(len(whole.node)))
    label = np.arange(len(roots) + len(whole.node))
    limited = label < len(roots)
    for limit in whole.limits:
        joined = np.isin(label, label[group[whole.options.request[limit.use != 0]]])
        label[joined], limited[joined] = label[joined].min(), True
    label[~limited] = -1
    node_label, request_label = label[node_group[:-1]], label[group]
    return [
        _select(whole, np.flatnonzero(node_label == name), np.flatnonzero(request_label == name))
        for name in np.unique(request_label)
    ]


def _select(part: Part, nodes: Indices, requests: Indices) -> Part:
    offsets = part.options.offsets
    counts = offsets[requests + 1] - offsets[requests]
    kept = np.repeat(offsets[requests] - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
    node = part.node[requests]
    return replace(
        part.keep_options(kept),
        forest=part.forest[nodes],
        node=np.where(node >= 0, np.searchsorted(nodes, node), -1),
        flow_lps=part.flow_lps[requests],
        open_need_m=part.open_need_m[requests],
    )
