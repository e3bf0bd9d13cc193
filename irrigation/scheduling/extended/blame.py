"""Estimate how much of each fault is due to each request, from the network made linear about its flows.

Head and flow are reciprocal: what a draw at one node takes from another's head is what a draw at the other takes from
its own. So one solve for each fault gives the effect of every request.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from irrigation.district import District, LinkKind, LinkStatus, NodeKind
from irrigation.hydraulics.friction import Floats, Pipes
from irrigation.rules import Breach, Verdict, Violation
from irrigation.rules.vacuum import STILL_LPS
from irrigation.scheduling.looped.elimination import plan_elimination

AT_LINKS = (Breach.VELOCITY, Breach.PUMP_CURVE)
AT_NODES = (Breach.PRESSURE, Breach.VACUUM, Breach.TANK)
SHUT, HELD = 1e-6, 1e6  # conductances, in l/s for each metre
SLOWEST_MS = 0.1  # an idle pipe is made linear at this velocity


class Blame:
    def __init__(self, district: District) -> None:
        network, index = district.network, district.network.node_index
        self._district, self._pipes = district, Pipes.of_district(district)
        self._ends = np.array([(index[link.from_node], index[link.to_node]) for link in network.links])
        position = plan_elimination(list(range(len(index))), map(tuple, self._ends.tolist())).position
        self._order = sorted(position, key=position.__getitem__)
        self._is_device = np.array([[link.kind != LinkKind.PIPE] for link in network.links])
        switched = network.behaviour.switched
        self._may_shut = np.array([[link.status != LinkStatus.OPEN or link.id in switched] for link in network.links])
        self._feeds_head = np.array([network.nodes[end].kind == NodeKind.SECTOR_HEAD for end in self._ends[:, 1]])

    def of(self, faults: Sequence[Violation], verdict: Verdict) -> Floats:
        """Faults × requests: by how much each open request adds to each, in the fault's own unit. NaN if unknown."""
        network, tree = self._district.network, self._district.network.tree
        columns = [(fault.period or 1) - 1 for fault in faults]
        flow_lps = verdict.state.flow_lps[:, columns]
        conductance = self._conductance(flow_lps, verdict.state.head_m[:, columns])
        probes = np.zeros((len(network.nodes), len(faults)))
        for at, fault in enumerate(faults):
            if fault.kind in AT_LINKS:
                link = network.link_index[fault.where]
                unit = self._pipes.lps_per_ms[link, 0] if fault.kind == Breach.VELOCITY else 1.0
                probes[self._ends[link], at] = np.array([-1, 1]) * np.sign(flow_lps[link, at]) / unit
                probes[:, at] *= conductance[link, at]
            elif fault.kind in AT_NODES:
                probes[network.node_index[fault.where], at] = 1
        effect = self._solve(conductance, self._grounding(np.array(columns)), probes)
        for node in tree.order.tolist():  # a sector's draw passes through its head, to the pipes above
            if (above := tree.parent[tree.sector[node]]) >= 0 and tree.sector[node] >= 0:
                effect[node] += effect[above]
        effect[:, ~probes.any(axis=0)] = np.nan
        return effect[self._district.request_nodes].T * self._district.request_lps

    def _conductance(self, flow_lps: Floats, head_m: Floats) -> Floats:
        across_m = np.abs(head_m[self._ends[:, 0]] - head_m[self._ends[:, 1]])
        size_lps = np.maximum(np.abs(flow_lps), SLOWEST_MS * self._pipes.lps_per_ms * ~self._is_device + STILL_LPS)
        loss_m = np.where(self._is_device, np.nan_to_num(across_m) / 3, self._pipes.loss_m(size_lps))
        conductance = np.clip(size_lps / (2 * loss_m + 1e-9), SHUT, HELD / 100)
        is_shut = (self._may_shut | self._is_device) & (np.abs(flow_lps) < STILL_LPS) & ~(across_m < 0.01)
        return np.where(is_shut | self._feeds_head[:, None], SHUT, conductance)

    def _grounding(self, columns: np.ndarray) -> Floats:
        """A fixed head gives any flow. A tank gives what a fall in its level yields in a period or two."""
        network, seconds = self._district.network, max(self._district.horizon.period_minutes, 120) * 60
        held = np.array([HELD if node.holds_head else SHUT for node in network.nodes])
        for name, tank in network.behaviour.tanks.items():
            if name in network.node_index:
                area_m2 = (
                    tank.volumes[-1][1] / tank.volumes[-1][0] if tank.volumes else math.pi * tank.diameter_m**2 / 4
                )
                held[network.node_index[name]] = 1000 * area_m2 / seconds
        return np.repeat(held[:, None], len(columns), axis=1)

    def _solve(self, conductance: Floats, grounding: Floats, probes: Floats) -> Floats:
        """Eliminate one node at a time, joining its neighbours in its place."""
        joined: list[dict[int, Floats]] = [{} for _ in self._order]
        for (start, end), each in zip(self._ends.tolist(), conductance, strict=True):
            joined[start][end] = joined[end][start] = joined[start].get(end, 0) + each
        values, shares = probes.copy(), {}
        for node in self._order:
            total = sum(joined[node].values(), grounding[node])
            shares[node] = {other: each / total for other, each in joined[node].items()}
            for other, share in shares[node].items():
                del joined[other][node]
                grounding[other] += share * grounding[node]
                values[other] += share * values[node]
                for third, each in joined[node].items():
                    if third < other:
                        joined[other][third] = joined[third][other] = joined[other].get(third, 0) + share * each
            values[node] /= total
        for node in reversed(self._order):
            for other, share in shares[node].items():
                values[node] += share * values[other]
        return values
