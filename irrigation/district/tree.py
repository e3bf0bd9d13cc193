"""Who feeds whom: a spanning forest of the network, grown from its sources."""

from __future__ import annotations

import heapq
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from irrigation.district.elements import Link, LinkStatus, Node, NodeKind

Indices = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Tree:
    """Arrays over the network's nodes; −1 stands for none.

    Nodes behind a closed pipe keep their place in the tree, with `supplied` false.
    """

    order: Indices  # depth first, so parents come first and each branch is contiguous
    parent: Indices
    link: Indices  # the link from the parent
    sector: Indices  # the nearest node at or above that holds a head
    supplied: NDArray[np.bool_]
    loop_links: Indices  # open links outside the forest: each closes a loop or joins two sources

    def path(self, node: int, *, from_source: bool = False) -> list[int]:
        """The nodes from a node's sector head, or from its source, down to it."""
        nodes = [node]
        while (from_source or nodes[-1] != self.sector[node]) and self.parent[nodes[-1]] >= 0:
            nodes.append(int(self.parent[nodes[-1]]))
        return nodes[::-1]


def span_tree(
    nodes: Sequence[Node], links: Sequence[Link], node_index: Mapping[str, int], rank: Sequence[int] = ()
) -> Tree:
    """Reach each node by its path of least resistance or, given the links' ranks, by the lowest ranked links.

    Closed links are used only where nothing else leads.
    """
    count = len(nodes)
    ends = [(node_index[link.from_node], node_index[link.to_node]) for link in links]
    exits: list[list[tuple[int, int, bool]]] = [[] for _ in range(count)]
    for index, (link, (start, end)) in enumerate(zip(links, ends, strict=True)):
        closed = link.status == LinkStatus.CLOSED
        exits[start].append((index, end, closed))
        if NodeKind.SECTOR_HEAD not in (nodes[start].kind, nodes[end].kind):
            exits[end].append((index, start, closed or link.is_one_way))

    fed = {end for _, end in ends}
    sources = [
        index
        for index, node in enumerate(nodes)
        if node.kind == NodeKind.RESERVOIR or (node.kind == NodeKind.SECTOR_HEAD and index not in fed)
    ]
    parent, via, supplied, seen = [-1] * count, [-1] * count, [False] * count, [False] * count
    frontier = [(False, -1.0, source, -1, -1) for source in sources]
    while frontier:
        dry, resistance, node, above, index = heapq.heappop(frontier)
        if seen[node]:
            continue
        seen[node], parent[node], via[node], supplied[node] = True, above, index, not dry
        for index, below, blocked in exits[node]:
            if not seen[below]:
                further = rank[index] if rank else max(resistance, 0.0) + _resistance(links[index])
                heapq.heappush(frontier, (dry or blocked, further, below, node, index))

    order = depth_first(parent)
    sector = [-1] * count
    for node in order:
        if nodes[node].holds_head:
            sector[node] = node
        elif parent[node] >= 0:
            sector[node] = sector[parent[node]]
    in_tree = set(via)
    loop_links = [
        index
        for index, (start, end) in enumerate(ends)
        if index not in in_tree and links[index].status != LinkStatus.CLOSED and supplied[start] and supplied[end]
    ]
    return Tree(
        _array(order), _array(parent), _array(via), _array(sector), np.array(supplied, bool), _array(loop_links)
    )


def _resistance(link: Link) -> float:
    return link.length_m / link.diameter_mm**5 if 1 <= link.diameter_mm <= 1e6 and link.length_m > 0 else 0.0


def depth_first(parent: list[int]) -> list[int]:
    children: list[list[int]] = [[] for _ in range(len(parent) + 1)]  # the last holds the roots
    for node, above in enumerate(parent):
        children[above].append(node)
    order, stack = [], children[-1][::-1]
    while stack:
        order.append(stack.pop())
        stack.extend(reversed(children[order[-1]]))
    return order


def _array(values: list[int]) -> Indices:
    return np.array(values, np.int64)
