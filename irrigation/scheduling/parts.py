"""Split a district into parts that share no limit that can bind."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from irrigation.district import District, Schedule, Turn
from irrigation.district.requests import FixedDraw
from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Flags, Floats
from irrigation.hydraulics.simulation import FLOW_DECIMALS
from irrigation.rules import pressure
from irrigation.rules.operation import with_fixed_load
from irrigation.scheduling.aims import Aim, list_aims
from irrigation.scheduling.capacity import NO_NEED, LimitedForest, drop_what_cannot_bind, fits_alone, whole_forest
from irrigation.scheduling.limits import Cap, Limit, list_limits
from irrigation.scheduling.options import Options, list_options, runs

ZONE_REQUESTS = 160  # the most that one search, or one dynamic programme, handles well at a time
FLOOR_SLACK = 1e-6  # room for rounding in the sum of an aim


@dataclass(frozen=True, eq=False)
class Part:
    """A scheduling problem in arrays. Requests are sorted by node, so each branch holds a run of them."""

    district: District  # with a request for each pulse of the fixed load
    forest: LimitedForest
    request: Indices  # by request: its index among the district's
    node: Indices  # by request: where it draws, or −1 if no pipe limits it
    flow_lps: Floats
    open_need_m: Floats  # by request: a need that holds only while it is open
    options: Options
    district_option: Indices  # by option: its index among the district's options
    aims: dict[Aim, Floats]
    limits: tuple[Limit, ...]
    caps: tuple[Cap, ...]

    @cached_property
    def request_ids(self) -> list[str]:
        return [self.district.requests[request].id for request in self.request.tolist()]

    @cached_property
    def pipe_ids(self) -> list[str]:
        """By node; empty at a source."""
        network = self.district.network
        return [network.links[link].id if link >= 0 else "" for link in network.tree.link[self.forest.source].tolist()]

    @property
    def has_need(self) -> Flags:
        """By node: whether its pressure must hold, always or while it is open."""
        while_open = np.isin(np.arange(len(self.forest)), self.node[self.open_need_m > NO_NEED])
        return while_open | (self.forest.need_m > NO_NEED)

    def matches(self, turns: Schedule) -> Flags:
        return self.options.matches(self.request_ids, turns)

    def turns(self, chosen: Indices) -> dict[str, Turn]:
        """Today's only."""
        given = zip(self.request.tolist(), self.request_ids, self.options.turns(chosen), strict=True)
        requests = self.district.requests
        return {name: turn for index, name, turn in given if turn and not isinstance(requests[index], FixedDraw)}

    def keep_options(self, kept: Indices) -> Part:
        """Every request must keep at least one."""
        options = self.options[kept]
        return replace(
            self,
            options=options,
            district_option=self.district_option[kept],
            aims={aim: values[kept] for aim, values in self.aims.items()},
            limits=tuple(limit[kept] for limit in self.limits),
        )

    def without_idle_limits(self) -> Part:
        limits = tuple(limit for limit in self.limits if limit.can_bind(self.options))
        return replace(self, limits=limits, caps=tuple(cap for cap in self.caps if cap.can_bind(self.options)))

    def with_floor(self, aim: Aim, reached: float) -> Part:
        """The same part, where no schedule may do worse at an aim."""
        values = self.aims[aim]
        most = self.options.most(values)
        spare = most.sum() - reached + FLOOR_SLACK
        kept = np.flatnonzero(most[self.options.request] - values <= spare)
        floor = Limit(-values, FLOOR_SLACK - reached, "earlier_aim", str(aim))
        return replace(self, limits=(*self.limits, floor)).keep_options(kept).without_idle_limits()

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

    def pipe_flows(self, is_open: Floats | Flags) -> Floats:
        """Nodes × periods, from requests × periods."""
        running = np.zeros((len(is_open) + 1, is_open.shape[1]))
        np.cumsum(is_open * self.flow_lps[:, None], axis=0, out=running[1:])
        return np.maximum(running[self.branch[1]] - running[self.branch[0]], 0.0).round(FLOW_DECIMALS)

    def spread(self, pipes: Indices, per_lps: Floats) -> Floats:
        """Turn weights on pipes' flows into weights on the requests that they feed."""
        weights = np.zeros(len(self.node))
        for low, high, weight in zip(
            self.branch[0][pipes].tolist(), self.branch[1][pipes].tolist(), per_lps.tolist(), strict=True
        ):
            weights[low:high] += weight
        return weights * self.flow_lps

    def excess(self, chosen: Indices) -> tuple[Floats, Floats]:
        """By how much a schedule exceeds each pipe's cap and node's need in each period."""
        forest, is_open = self.forest, self.options.open_in(chosen)
        flow = self.pipe_flows(is_open)
        need = np.repeat(forest.need_m[:, None], self.options.periods, axis=1)
        own = self.open_need_m > NO_NEED
        request, period = np.nonzero(is_open & own[:, None])
        need[self.node[request], period] = self.open_need_m[request]
        return flow - forest.cap_lps[:, None], need + forest.sum_above(forest.pipes.loss_m(flow))

    def keeps_rows(self, chosen: Indices) -> bool:
        is_open = self.options.open_in(chosen)
        within_caps = all(cap.excess(is_open).max() <= 0 for cap in self.caps)
        return within_caps and all(limit.holds(chosen) for limit in self.limits)

    def holds(self, chosen: Indices) -> bool:
        """The judge's answer for this part alone, from the same hydraulics."""
        return self.keeps_rows(chosen) and all(excess.max(initial=-1) <= 0 for excess in self.excess(chosen))


def whole_part(district: District, *, drop: bool = True) -> Part:
    """The tree as one part: with `drop`, only what can bind."""
    district, _ = with_fixed_load(district, {})
    closed_need_pressure = pressure.binds_shut_hydrants(district)
    forest = whole_forest(district)
    node, flow_lps = place_requests(district, forest)
    can_open = fits_alone(forest, node, flow_lps, closed_need_pressure)
    draw_lps = np.zeros(len(forest))
    np.add.at(draw_lps, node[can_open], np.maximum(flow_lps[can_open], 1e-12))  # a hydrant with no flow still counts
    if not drop:
        forest = replace(forest, most_lps=forest.sum_below(draw_lps))
        return assemble(district, forest, np.arange(len(forest)), can_open)
    forest, kept = drop_what_cannot_bind(forest, draw_lps, closed_need_pressure)
    return assemble(district, forest, kept, can_open).without_idle_limits()


def place_requests(district: District, forest: LimitedForest) -> tuple[Indices, Floats]:
    """Each request's node in the forest, or −1, and its flow."""
    position = np.full(len(district.network.nodes), -1)
    position[forest.source] = np.arange(len(forest))
    return position[district.request_nodes], district.request_lps


def assemble(district: District, forest: LimitedForest, kept: Indices, can_open: np.ndarray) -> Part:
    """Hang the requests that can open on the kept nodes of a district's forest."""
    node, flow_lps = place_requests(district, forest)
    open_need_m = np.full(len(node), NO_NEED)
    if not pressure.binds_shut_hydrants(district):
        open_need_m[can_open] = forest.need_m[node[can_open]]
        forest = replace(forest, need_m=forest.floor_m)
    node = np.where(can_open, forest.nearest(kept)[node], -1)
    options = list_options(district, can_open)
    aims, (limits, caps) = list_aims(district, options), list_limits(district, options)
    requests, every = np.arange(len(node)), np.arange(len(options))
    unsorted = Part(district, forest[kept], requests, node, flow_lps, open_need_m, options, every, aims, limits, caps)
    return _select(unsorted, np.arange(len(kept)), np.argsort(node, kind="stable"), caps)


def split(whole: Part) -> list[Part]:
    """Requests are in one part if a pipe or a limit joins them. Those that nothing limits share a part."""
    roots = np.flatnonzero(whole.forest.parent < 0)
    node_group = whole.forest.nearest(roots)
    group = np.where(whole.node >= 0, node_group[whole.node], len(roots) + np.arange(len(whole.node)))
    joins = [whole.options.request[limit.use != 0] for limit in whole.limits] + [cap.requests for cap in whole.caps]
    label = _labels(len(roots) + len(whole.node), len(roots), (np.unique(group[joined]) for joined in joins))
    node_label, request_label = label[node_group[:-1]], label[group]
    caps = defaultdict(list)
    for cap in whole.caps:
        caps[request_label[cap.requests[0]]].append(cap)
    parts = (
        _select(whole, np.flatnonzero(node_label == name), np.flatnonzero(request_label == name), caps[name])
        for name in np.unique(request_label)
    )
    return [part.without_idle_limits() for part in parts]


def _labels(count: int, limited: int, joins: Iterable[Indices]) -> Indices:
    """By group: the first that it is joined with, or −1 if it is neither joined nor among the first `limited`."""
    label = np.where(np.arange(count) < limited, np.arange(count), -1)
    for joined in joins:
        label[joined] = np.where(label[joined] < 0, joined, label[joined])
        if len(names := np.unique(label[joined])) > 1:
            label[np.isin(label, names)] = names[0]
    return label


def _select(part: Part, nodes: Indices, requests: Indices, caps: Iterable[Cap]) -> Part:
    """All the requests of the `caps` must be among those selected."""
    kept, _ = runs(part.options.offsets, requests)
    position = np.empty(len(part.node), np.int64)
    position[requests] = np.arange(len(requests))
    node = part.node[requests]
    return replace(
        part.keep_options(kept),
        forest=part.forest[nodes],
        request=part.request[requests],
        node=np.where(node >= 0, np.searchsorted(nodes, node), -1),
        flow_lps=part.flow_lps[requests],
        open_need_m=part.open_need_m[requests],
        caps=tuple(replace(cap, requests=position[cap.requests]) for cap in caps),
    )


def in_order(district: District, turns: Schedule) -> dict[str, Turn]:
    return {request.id: turns[request.id] for request in district.requests if request.id in turns}
