"""The order and pattern of a sparse symmetric factorisation, worked out once for the compiled solver."""

from __future__ import annotations

import heapq
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate, combinations


@dataclass(frozen=True)
class Elimination:
    position: dict[int, int]  # node → its place in the order
    entry: dict[tuple[int, int], int]  # (column, row), both places → index below the diagonal
    column_offsets: list[int]
    update_offsets: list[int]
    update: list[tuple[int, int, int]]


def plan_elimination(nodes: Iterable[int], edges: Iterable[tuple[int, int]]) -> Elimination:
    """Take the node with the fewest neighbours each time, which keeps fill-in small on pipe networks."""
    neighbours: dict[int, set[int]] = {node: set() for node in nodes}
    for start, end in edges:
        if start in neighbours and end in neighbours:
            neighbours[start].add(end)
            neighbours[end].add(start)
    queue = sorted((len(others), node) for node, others in neighbours.items())
    position: dict[int, int] = {}
    while queue:
        degree, node = heapq.heappop(queue)
        if node in position or degree != len(neighbours[node]):
            continue
        position[node] = len(position)
        for other in neighbours[node]:
            neighbours[other] = (neighbours[other] | neighbours[node]) - {node, other}
            heapq.heappush(queue, (len(neighbours[other]), other))

    rows = [sorted(position[other] for other in neighbours[node]) for node in position]
    cells = [(column, row) for column, below in enumerate(rows) for row in below]
    entry = {cell: index for index, cell in enumerate(cells)}
    updates = [
        [(entry[near, far], entry[column, near], entry[column, far]) for near, far in combinations(below, 2)]
        for column, below in enumerate(rows)
    ]
    return Elimination(
        position,
        entry,
        [0, *accumulate(map(len, rows))],
        [0, *accumulate(map(len, updates))],
        [update for column in updates for update in column],
    )
