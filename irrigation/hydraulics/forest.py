"""A branched network as arrays. Flows are sums over branches, and lost heads are sums over paths."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from irrigation.district import Link, LinkKind, Network, Settings
from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Flags, Floats, Pipes


@dataclass(frozen=True, eq=False)
class Forest:
    """Arrays over nodes in depth-first order. Each node stands for its upstream pipe too."""

    source: Indices  # the node's index in the network
    parent: Indices
    top: Flags  # the pipe leaves a fixed head or feeds one, so no loss above it counts
    pipes: Pipes

    @staticmethod
    def of(network: Network, settings: Settings) -> Forest:
        """Every node that water reaches."""
        key = Forest, settings.roughness_mm, settings.viscosity_m2s
        return network.kept(key, lambda: Forest._span(network, settings))

    @staticmethod
    def _span(network: Network, settings: Settings) -> Forest:
        tree = network.tree
        source = tree.order[tree.supplied[tree.order]]
        position = np.full(len(network.nodes) + 1, -1)
        position[source] = np.arange(len(source))
        parent, holds_head = position[tree.parent[source]], tree.sector[source] == source
        no_pipe = Link("", "", "", kind=LinkKind.PUMP)  # it has neither loss nor velocity
        links = [network.links[index] if index >= 0 else no_pipe for index in tree.link[source].tolist()]
        return Forest(source, parent, holds_head | holds_head[parent], Pipes.of(links, network.formula, settings))

    def __len__(self) -> int:
        return len(self.parent)

    def __getitem__(self, kept: Indices) -> Self:
        """Each kept node hangs from its nearest kept ancestor."""
        columns = {name: column[kept] for name, column in self.columns().items()}
        columns["parent"] = self.nearest(kept)[self.parent[kept]]
        return replace(self, **columns)

    def columns(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def nearest(self, kept: Indices) -> Indices:
        """For each node, and last for −1: the position in `kept` of the nearest kept node at or above it, or −1."""
        position = np.full(len(self) + 1, -1)
        position[kept] = np.arange(len(kept))
        stops_at = np.append(np.where(position[:-1] >= 0, np.arange(len(self)), self.parent), -1)
        while not np.array_equal(further := stops_at[stops_at], stops_at):
            stops_at = further
        return position[stops_at]

    @cached_property
    def end(self) -> Indices:
        """The branch of node v is the nodes from v up to end[v]."""
        end, parent = list(range(1, len(self) + 1)), self.parent.tolist()
        for node in reversed(range(len(self))):
            if parent[node] >= 0:
                end[parent[node]] = max(end[parent[node]], end[node])
        return np.array(end, np.int64)

    @cached_property
    def upstream(self) -> Indices:
        """The parent whose pipe's loss counts for this node, or −1."""
        return np.where(self.top, -1, self.parent)

    @cached_property
    def _leaps(self) -> list[Indices]:
        """For each node, and last for −1: the node 1, 2, 4, … steps upstream."""
        leaps = [np.append(self.upstream, -1)]
        while (further := leaps[-1][leaps[-1]]).max() >= 0:
            leaps.append(further)
        return leaps

    def sum_below(self, values: Floats) -> Floats:
        """Sum over each node's branch."""
        running = np.concatenate([np.zeros((1, *values.shape[1:])), np.cumsum(values, axis=0)])
        return running[self.end] - running[:-1]

    def sum_above(self, values: Floats) -> Floats:
        """Sum over each node's path from its fixed head, by doubling: a huge loss cannot blur another path's sum."""
        total = np.concatenate([values, np.zeros((1, *values.shape[1:]))])
        for leap in self._leaps:
            total += total[leap]
        return total[:-1]

    def path(self, node: int) -> Indices:
        """The pipes whose loss counts for a node."""
        nodes = [node]
        while self.upstream[nodes[-1]] >= 0:
            nodes.append(self.upstream[nodes[-1]])
        return np.array(nodes[::-1])

    def loss_m(self, flow_lps: Floats) -> Floats:
        """For one flow in each pipe."""
        return self.pipes.loss_m(flow_lps[:, None])[:, 0]


def fixed_head_m(network: Network) -> Floats:
    """By node: the head that its sector's head holds."""
    held_m = network.kept("held_m", lambda: np.array([node.pressure_m or 0.0 for node in network.nodes], float))
    return (network.elevation_m + held_m)[network.tree.sector]
