"""Guess whose draw is most to blame for a fault: whoever shares most of the way from the source to it."""

from __future__ import annotations

import numpy as np

from irrigation.district import District
from irrigation.hydraulics.forest import Forest
from irrigation.hydraulics.friction import Floats
from irrigation.rules import Breach, Verdict, Violation

AT_LINKS = (Breach.VELOCITY, Breach.PUMP_CURVE)
ELSEWHERE = 0.02  # the blame of a draw that shares nothing, since loops and tanks join all


class Blame:
    def __init__(self, district: District) -> None:
        self._district, self._forest = district, Forest.of(district.network, district.settings)
        self._position = np.full(len(district.network.nodes), -1)
        self._position[self._forest.source] = np.arange(len(self._forest))

    def of(self, fault: Violation, verdict: Verdict) -> Floats:
        """By request, from 0 to 1."""
        district, node = self._district, self._place(fault)
        if node < 0:
            return np.ones(len(district.requests))
        path = self._position[district.network.tree.path(node, from_source=True)]
        head_m = verdict.state.head_m[self._forest.source[path], (fault.period or 1) - 1]
        lost_m = np.abs(np.diff(head_m, prepend=head_m[0]))
        is_dry = np.isnan(lost_m)
        lost_m = np.where(is_dry, 0, lost_m) + 1e-3
        if is_dry.any() or fault.kind in AT_LINKS:
            lost_m[is_dry.argmax() if is_dry.any() else -1] += 10 * lost_m.sum()
        shared = np.append(np.cumsum(lost_m) / lost_m.sum(), 0)
        return np.maximum(shared[self._forest.nearest(path)[self._position[district.request_nodes]]], ELSEWHERE)

    def _place(self, fault: Violation) -> int:
        """The node at or just below it, or −1."""
        network = self._district.network
        if fault.kind in AT_LINKS:
            link = network.link(fault.where)
            start, end = network.node_index[link.from_node], network.node_index[link.to_node]
            node = start if network.tree.parent[start] == end else end
        else:
            node = network.node_index.get(fault.where, -1)
        return node if node >= 0 and self._position[node] >= 0 else -1
