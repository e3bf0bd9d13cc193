"""Turn a looped network into a forest by shutting the pipes that carry least."""

from __future__ import annotations

import heapq
from dataclasses import replace

import numpy as np

from irrigation.district import District, LinkStatus, Network, NodeKind
from irrigation.hydraulics.friction import Floats
from irrigation.hydraulics.simulation import simulate


def open_loops(district: District) -> tuple[District, tuple[str, ...]]:
    """The district with one path from one source to each node, and the ids of the links that were shut for it.

    Flows are those of the network as built, with every hydrant open.
    """
    network = district.network
    if not len(network.tree.loop_links):
        return district, ()
    shut = _spare_links(network, np.abs(simulate(district, district.draw_lps[:, None]).flow_lps[:, 0]))
    links = list(network.links)
    for index in shut:
        links[index] = replace(links[index], status=LinkStatus.CLOSED)
    return replace(district, network=replace(network, links=tuple(links))), tuple(links[index].id for index in shut)


def _spare_links(network: Network, flow_lps: Floats) -> list[int]:
    """What Prim's algorithm leaves over when it grows the busiest forest from all sources, the way water can go."""
    tree = network.tree
    exits: list[list[tuple[float, int, int]]] = [[] for _ in network.nodes]
    spare = set()
    for index, link in enumerate(network.links):
        start, end = network.node_index[link.from_node], network.node_index[link.to_node]
        if link.status != LinkStatus.CLOSED and tree.supplied[start] and tree.supplied[end]:
            spare.add(index)
            exits[start].append((-flow_lps[index], index, end))
            if not link.is_one_way and NodeKind.SECTOR_HEAD not in (network.nodes[start].kind, network.nodes[end].kind):
                exits[end].append((-flow_lps[index], index, start))

    frontier = [(-np.inf, -1, int(source)) for source in np.flatnonzero(tree.supplied & (tree.parent < 0))]
    reached = set()
    while frontier:
        _, index, node = heapq.heappop(frontier)
        if node not in reached:
            reached.add(node)
            spare.discard(index)
            for way in exits[node]:
                heapq.heappush(frontier, way)
    return sorted(spare)
