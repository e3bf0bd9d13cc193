"""Where the pipes run.

Plot corners form a lattice. Every pipe follows the lattice and no corner is used twice, so no two pipes cross;
a smooth warp then bends the lattice into a landscape. Mains run downhill from the reservoir, spurs leave them for
the sector heads, and the sectors grow from their heads, fastest along the farm tracks, until they meet.
"""

from __future__ import annotations

import heapq
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from irrigation.district.elements import NodeKind
from irrigation.district.tree import Indices, depth_first

Floats = NDArray[np.float64]
Corner = tuple[float, float]  # (column, row); rows count downhill

CORNERS_PER_HYDRANT = 1.36  # with the mains' junctions, the pilot's 2,831 nodes for 2,025 hydrants
SPARE_LAND = 1.3  # lattice that no sector takes, which leaves the outline ragged
CORNER_SPACING_M = 90.0
MAIN_PIPE_CORNERS = 5  # the longest pipe of a main
RESERVOIR_ROW = -6.0
SLOPE = 0.005
MAX_RISE_M = 7.0  # of any node above its sector head


@dataclass(frozen=True, eq=False)
class Layout:
    """A tree in depth-first order, from the reservoir at index 0."""

    parent: list[int]
    kind: list[NodeKind]
    sector: list[int]  # the index of the node's head; −1 on the mains
    xy_m: Floats
    ground_m: Floats

    @property
    def length_m(self) -> Floats:
        return np.hypot(*(self.xy_m - self.xy_m[self.parent]).T).round(1)

    def indices(self, kind: NodeKind) -> list[int]:
        return [node for node, own in enumerate(self.kind) if own == kind]


class _Sketch:
    """The tree while it grows: parents come before their children."""

    def __init__(self, reservoir: Corner) -> None:
        self.corner, self.parent, self.kind = [reservoir], [-1], [NodeKind.RESERVOIR]
        self.taken: set[Corner] = set()

    def add(self, parent: int, corner: Corner, kind: NodeKind = NodeKind.JUNCTION) -> int:
        self.corner.append(corner)
        self.parent.append(parent)
        self.kind.append(kind)
        self.taken.add(corner)
        return len(self.parent) - 1

    def run(self, node: int, end: Corner, kind: NodeKind = NodeKind.JUNCTION) -> int:
        """Lay a straight main from a node to a corner."""
        start = np.array(self.corner[node])
        steps = math.ceil(np.abs(end - start).max())
        self.taken.update(map(tuple, np.linspace(start, end, steps + 1).round().tolist()))
        pipes = math.ceil(math.dist(start, end) / MAIN_PIPE_CORNERS)
        for column, row in np.linspace(start, end, pipes + 1)[1:-1].tolist():
            node = self.add(node, (column, row))
        return self.add(node, end, kind)


def lay_out(hydrants: int, sectors: int, rng: np.random.Generator) -> Layout:
    corners = round(hydrants * CORNERS_PER_HYDRANT)
    mains = max(round(math.sqrt(sectors / 2.2)), 1)
    land = corners * SPARE_LAND
    strip = max(round(math.sqrt(land * 1.5) / mains), 7)
    rows = max(math.ceil(land / (strip * mains)), 2 * math.ceil(sectors / mains)) + 2
    sketch = _Sketch((strip * mains * rng.uniform(0.4, 0.6), RESERVOIR_ROW))
    outlets = []
    for main in range(mains):
        outlets += _lay_main(sketch, main * strip, strip, rows, len(range(main, sectors, mains)), rng)
    first_plot = len(sketch.parent)
    _grow_sectors(sketch, outlets, strip * mains, rows, corners, rng)
    _choose_hydrants(sketch, first_plot, hydrants, rng)

    order = depth_first(sketch.parent)
    position = {node: index for index, node in enumerate(order)} | {-1: -1}
    parent, kind = [position[sketch.parent[node]] for node in order], [sketch.kind[node] for node in order]
    sector = [-1] * len(order)
    for node in range(1, len(order)):
        sector[node] = node if kind[node] == NodeKind.SECTOR_HEAD else sector[parent[node]]
    xy_m = _warp(np.array(sketch.corner, float)[order], strip * mains, rows, rng)
    return Layout(parent, kind, sector, xy_m, _terrain(xy_m, np.array(sector), rng))


def _lay_main(
    sketch: _Sketch, left: int, width: int, rows: int, heads: int, rng: np.random.Generator
) -> list[tuple[int, Corner]]:
    """A main down the middle of a strip, with heads to either side. Returns each head and the corner beyond it."""
    column, side = left + width // 2, int(rng.choice([-1, 1]))
    node = sketch.run(0, (column, -1))
    outlets: list[tuple[int, Corner]] = []
    for head in range(heads):
        row = int((head + 0.5) * (0.8 * rows - 1) / heads + 0.1 * rows + 0.5)
        node = sketch.run(node, (column, max(row, sketch.corner[node][1] + 1)))
        spur = max(round(width * rng.uniform(0.14, 0.28)), 1) if heads > 1 else 1
        at = (column + side * spur, sketch.corner[node][1])
        outlets.append((sketch.run(node, at, NodeKind.SECTOR_HEAD), (at[0] + side, at[1])))
        side = -side
    return outlets


def _grow_sectors(
    sketch: _Sketch, outlets: list[tuple[int, Corner]], columns: int, rows: int, corners: int, rng: np.random.Generator
) -> None:
    """Dijkstra's algorithm from all heads at once. Each head's first corner comes first, so that none is left bare."""
    across, down = _effort(rows, columns, rng).tolist(), _effort(columns, rows, rng).T.tolist()
    frontier = [(-1.0, head, corner) for head, corner in outlets]
    for head, _ in outlets:
        column, row = sketch.corner[head]
        frontier += [(0.0, head, (column, row + step)) for step in (-1, 1) if 0 <= row + step < rows]
    heapq.heapify(frontier)
    wanted = len(sketch.parent) + corners
    while frontier and len(sketch.parent) < wanted:
        effort, parent, corner = heapq.heappop(frontier)
        if corner in sketch.taken:
            continue
        node, column, row = sketch.add(parent, corner), int(corner[0]), int(corner[1])
        for c, r in ((column - 1, row), (column + 1, row), (column, row - 1), (column, row + 1)):
            if 0 <= c < columns and 0 <= r < rows and (c, r) not in sketch.taken:
                step = across[row][min(c, column)] if r == row else down[min(r, row)][column]
                heapq.heappush(frontier, (max(effort, 0.0) + step, node, (c, r)))


def _effort(lines: int, length: int, rng: np.random.Generator) -> Floats:
    """The effort of laying pipe along each step of each boundary. Some stretches are tracks, where it is easy."""
    stretch = 9
    is_track = np.repeat(rng.random((lines, length // stretch + 2)) < 0.22, stretch, axis=1)
    staggered = np.take_along_axis(is_track, np.arange(length) + rng.integers(0, stretch, (lines, 1)), axis=1)
    return np.where(staggered, 0.5, 1.0) * rng.uniform(0.85, 1.15, (lines, length))


def _choose_hydrants(sketch: _Sketch, first_plot: int, hydrants: int, rng: np.random.Generator) -> None:
    """Every pipe ends at a hydrant; the other hydrants stand along the laterals rather than at their forks."""
    while True:
        children = np.bincount(sketch.parent[1:], minlength=len(sketch.parent))[first_plot:]
        if np.count_nonzero(children == 0) <= hydrants:
            break
        del sketch.parent[-1], sketch.corner[-1], sketch.kind[-1]
    for plot in np.argsort(children + rng.random(len(children)))[:hydrants].tolist():
        sketch.kind[first_plot + plot] = NodeKind.HYDRANT


def _warp(corners: Floats, columns: int, rows: int, rng: np.random.Generator) -> Floats:
    """Uneven plot widths, a little jitter, then shears. A shear cannot fold the plane, so it adds no crossing."""
    axes = []
    for along, count in zip(corners.T, (columns, rows), strict=True):
        lines = np.arange(RESERVOIR_ROW, count + 2)
        widths = np.where(lines < 0, 1.0, rng.uniform(0.65, 1.35, len(lines)))
        jitter = rng.uniform(-0.12, 0.12, len(along)) * (corners[:, 1] >= 0)
        axes.append((np.interp(along, lines, widths.cumsum()) + jitter) * CORNER_SPACING_M)
    x, y = axes[0], -axes[1]
    for wavelength_m, height_m in ((2300, 75), (7000, 330)):
        x = x + height_m * np.sin(2 * np.pi * (y / wavelength_m + rng.random()))
        y = y + height_m * np.sin(2 * np.pi * (x / wavelength_m + rng.random()))
    return np.column_stack([x - x.min(), y - y.min()]).round(1)


def _terrain(xy_m: Floats, sector: Indices, rng: np.random.Generator) -> Floats:
    """A plain that falls away from the reservoir, with low swells; flattened if a sector would rise too far."""
    relief = SLOPE * xy_m[:, 1]
    for wavelength_m in (1300, 2100, 3400, 5500):
        angle = rng.uniform(0, np.pi)
        along = xy_m @ [np.cos(angle), np.sin(angle)]
        relief += wavelength_m / 1500 * np.sin(2 * np.pi * (along / wavelength_m + rng.random()))
    rise = (relief - relief[sector])[sector >= 0].max()
    relief *= MAX_RISE_M / max(rise, MAX_RISE_M)
    return (35 + relief - relief.min()).round(2)
