"""A zone's patterns: the sets of its hydrants that can be open in one period."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats
from irrigation.scheduling.capacity import NO_NEED, LimitedForest
from irrigation.scheduling.compiled import tabulate
from irrigation.scheduling.parts import Part
from irrigation.scheduling.proof.labels import HYDRANT, MERGE, OVERFLOW, PIPE, Labels, Programme, best_pattern

FLOW_UNITS = 2**28
CEILING_CELLS = 32
MAX_LABELS = 4_000_000  # 80 MB, of which only what is used is ever touched


@dataclass(frozen=True, eq=False)
class Pattern:
    is_open: Floats
    need_m: float  # above the zone's top pipe; zero where that pipe leaves a fixed head


class Patterns:
    """Upstream of the zone only its own flow is counted, so every valid period is one of its patterns."""

    def __init__(self, part: Part, root: int) -> None:
        self._programme = _lay_out(part, root, slice(part.branch[0][root], part.branch[1][root]))
        self._known = np.zeros((1, len(self._programme.flow)))
        self._known_need_m = np.zeros(1)

    def remember(self, pattern: Pattern) -> None:
        self._known = np.vstack([self._known, pattern.is_open])
        self._known_need_m = np.append(self._known_need_m, pattern.need_m)

    def best(self, weight: Indices, price: float, labels: Labels) -> tuple[float, Pattern]:
        """An upper bound on Σ weight − price × need over all patterns, and a pattern that reaches it.

        The programme looks only for what beats the best pattern known. The bound is infinite if labels run out.
        """
        worth = (self._known * weight).sum(axis=1) - price * self._known_need_m
        known = int(worth.argmax())
        at_least = int(max(worth[known] + price * self._programme.least_need_m[-1], -1) + 1)
        steps = len(self._programme.steps)
        labels = labels._replace(
            offsets=np.zeros(steps + 1, np.int64),
            top_value=np.zeros(steps, np.int64),
            inside=np.zeros(steps, np.int64),
            picked=np.zeros(steps, np.int64),
            fronts=np.empty((4, int(weight.sum()) + 2), np.int32),
        )
        is_open = np.zeros(len(weight))
        value = best_pattern(self._programme, labels, weight, float(price), at_least, is_open)
        if value <= worth[known] or value == OVERFLOW:
            return max(value, worth[known]), Pattern(self._known[known], self._known_need_m[known])
        pattern = Pattern(is_open, 0.0 if self._programme.ends_path[-1] else float(labels.need_m[labels.picked[-1]]))
        self.remember(pattern)
        return value, pattern


def new_labels() -> Labels:
    """Room for labels, which any zone can use, one at a time."""
    value, flow, source = (np.empty(MAX_LABELS, np.int32) for _ in range(3))
    none = np.zeros(0, np.int64)
    return Labels(
        value, flow, np.empty(MAX_LABELS), source, none, none, none, none, none, np.empty(MAX_LABELS // 4, np.int32)
    )


def _lay_out(part: Part, root: int, requests: slice) -> Programme:
    forest, nodes = part.forest, np.arange(root, part.forest.end[root])
    lps_per_unit = (forest.most_lps[root] + part.flow_lps[requests].max(initial=0)) / FLOW_UNITS or 1.0
    most_flow = (forest.most_lps / lps_per_unit).clip(max=FLOW_UNITS).astype(np.int64) + 1
    worst_loss = forest.loss_m(forest.most_lps)
    # Heads at a node's own end of its pipe, and at the upper end.
    lowest_m = -forest.sum_above(worst_loss)
    standing_m = forest.highest_need_below()
    ceiling_m = _ceilings(forest, nodes, most_flow * lps_per_unit)

    steps: list[tuple[int, int, int]] = []
    places: list[tuple[int, bool]] = []
    waiting: dict[int, list[tuple[int, int]]] = {node: [] for node in nodes.tolist()}  # (hydrants, step) of each list

    def add(kind: int, left: int, right: int, node: int) -> int:
        steps.append((kind, left, right))
        places.append((node, kind == PIPE))
        return len(steps) - 1

    for request, node in enumerate(part.node[requests].tolist()):
        waiting[node].append((1, add(HYDRANT, request, -1, node)))
    for node in nodes[::-1].tolist():
        lists = waiting[node] or [(0, add(HYDRANT, -1, -1, node))]
        while len(lists) > 1:  # the smallest first
            (one_count, one), (other_count, other), *lists = sorted(lists)
            lists.append((one_count + other_count, add(MERGE, one, other, node)))
        last = add(PIPE, node - root, lists[0][1], node)
        if node != root:
            waiting[forest.parent[node]].append((lists[0][0], last))

    at, after_pipe = np.array(places, int).T
    above = np.where(after_pipe, forest.upstream[at], at)  # where the list stands; −1 at a fixed head
    leaves_zone = after_pipe.astype(bool) & (at == root)
    least_m = np.maximum(lowest_m[above], standing_m[np.where(leaves_zone, root, above)]) - 1e-9
    return Programme(
        tabulate(forest.pipes[nodes], forest.most_lps[nodes] + 2 * lps_per_unit, above=False),
        np.array(steps, np.int64),
        most_flow[at],
        np.where(above >= 0, least_m, NO_NEED),
        ceiling_m[after_pipe, at - root],
        above < 0,
        (part.flow_lps[requests] / lps_per_unit).astype(np.int64),
        part.open_need_m[requests].copy(),
        float(lps_per_unit),
    )


def _ceilings(forest: LimitedForest, nodes: Indices, most_lps: Floats) -> Floats:
    """(below, above the pipe) × nodes × flows: minus what a node's own flow loses on its way there."""
    flow = most_lps[nodes, None] * np.linspace(0, 1, CEILING_CELLS + 1) * (1 - 1e-9)
    upstream = np.zeros_like(flow)
    at = forest.upstream[nodes]
    while (climbing := np.flatnonzero(at >= 0)).size:
        upstream[climbing] += forest.pipes[at[climbing]].loss_m(flow[climbing])
        at[climbing] = forest.upstream[at[climbing]]
    return 1e-9 - np.stack([upstream + forest.pipes[nodes].loss_m(flow), upstream])
