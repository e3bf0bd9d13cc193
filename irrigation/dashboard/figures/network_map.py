"""The network as the map's script takes it: `assets/map/1-network.js` reads what this writes.

It holds every node's and pipe's colour for every period, so that the browser changes the time without the server.
"""

from __future__ import annotations

import base64
import json
import math
import zlib
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irrigation.dashboard.figures.style import clock_ticks
from irrigation.dashboard.translations import _, number
from irrigation.district import LinkStatus, Network, NodeKind
from irrigation.district.horizon import Horizon
from irrigation.rules import TOLERANCE
from irrigation.scheduling import Result

Points = NDArray[np.float64]

PALETTE = ("#a50026", "#f46d43", "#f5c04a", "#74add1", "#3661a5", "#c3ccd2", "#7a1fa2")  # from broken to safe, then:
IDLE, CUT_OFF = 5, 6
UNCHECKED = 3  # an open hydrant where there are no pipes
OPEN = 8  # added to a hydrant's colour
MARGIN_STEPS_M = (-TOLERANCE, 1.0, 5.0, 10.0)
VELOCITY_STEPS = (0.95, 0.75, 0.4)  # shares of the limit
STILL_MS = 1e-4
BORE_STEPS_MM = (200, 400)  # pipes this wide are drawn thicker
SIDE = 100_000  # places are whole numbers up to this
NODE_LETTERS = {NodeKind.HYDRANT: "h", NodeKind.SECTOR_HEAD: "s", NodeKind.RESERVOIR: "r"}


def pressure_legend() -> list[tuple[str, str]]:
    _broken, tight, near, easy = MARGIN_STEPS_M
    labels = [
        _("Too low"),
        f"< {tight:g} m",
        f"{tight:g}–{near:g} m",
        f"{near:g}–{easy:g} m",
        f"> {easy:g} m",
    ]
    return list(zip(PALETTE, labels, strict=False))


def velocity_legend(limit_ms: float) -> list[tuple[str, str]]:
    steps = [number(limit_ms * share, ".1f") for share in (1, *VELOCITY_STEPS)]
    ranges = [f"{low}–{high}" for high, low in pairwise(steps)]
    return list(zip(PALETTE, [_("Too fast"), *ranges, f"< {steps[-1]}", _("No flow")], strict=False))


def has_coordinates(network: Network) -> bool:
    """A few nodes without any are drawn beside their neighbours."""
    placed = [(node.x, node.y) for node in network.nodes if node.x is not None and node.y is not None]
    return len(placed) > len(network.nodes) / 2 and len(set(placed)) > 1


def map_data(result: Result, horizon: Horizon, sector: str | None = None) -> dict[str, Any]:
    """A list for each field, with a place for each node or pipe. A sector is its head's place."""
    network, plots = result.district.network, result.district.plots
    links, index = network.links if network.has_pipes else (), network.node_index
    owners = dict.fromkeys([node.owner for node in network.nodes] + [plot.owner for plot in plots])
    owner_at = {owner: place for place, owner in enumerate(owners)}
    is_placed, loops = has_coordinates(network), set(network.tree.loop_links.tolist())
    x, y = _scaled(_coordinates(network) if is_placed else _schematic(network) if links else _blocks(network))
    times = horizon.clock_times
    return {
        "nodes": {
            "name": list(index),
            "kind": "".join(NODE_LETTERS.get(node.kind, "r" if node.holds_head else "j") for node in network.nodes),
            "owner": [owner_at[node.owner] for node in network.nodes],
            "sector": network.tree.sector.tolist(),
            "x": x,
            "y": y,
        },
        "pipes": {
            "name": [link.id for link in links],
            "kind": "".join(
                "c" if link.status == LinkStatus.CLOSED else "l" if at in loops else "p"
                for at, link in enumerate(links)
            ),
            "bore": "".join(map(str, np.digitize([link.diameter_mm for link in links], BORE_STEPS_MM).tolist())),
            "from": [index[link.from_node] for link in links],
            "to": [index[link.to_node] for link in links],
        },
        "plots": [(plot.id, index[plot.hydrant], owner_at[plot.owner]) for plot in plots],
        "owners": list(owners),
        "states": base64.b64encode(zlib.compress(states(result).T.tobytes(), 1)).decode(),
        "sector": None if sector is None else index[sector],
        "schematic": not is_placed,
        "times": [horizon.span_label(span) for span in pairwise(_edges(horizon))],
        "ticks": [(tick, times[tick]) for tick in clock_ticks(horizon) if tick < horizon.periods],
        "palette": PALETTE,
    }


def packed(data: dict[str, Any]) -> str:
    """As one text, which Dash need not walk through."""
    words = {
        "map": _("Map of the network"),
        "time": _("Time of day"),
        "open": _("Open hydrants: {count}", count="{count}"),
        "find": _("Find a grower, plot, hydrant or pipe"),
        "nothing": _("Nothing found"),
        "pipe": _("Pipe"),
        "zoomIn": _("Zoom in"),
        "zoomOut": _("Zoom out"),
        "showAll": _("Show all"),
    }
    return json.dumps({**data, "words": words}, separators=(",", ":"), ensure_ascii=False)


def states(result: Result) -> NDArray[np.uint8]:
    """Nodes and then pipes × periods: a place in the palette, plus `OPEN` for an open hydrant."""
    network, is_open = result.district.network, result.verdict.is_open
    if not network.has_pipes:
        return np.where(is_open, UNCHECKED + OPEN, IDLE).astype(np.uint8)
    is_dry = ~network.tree.supplied[:, None] & np.isnan(result.verdict.pressure_m)  # not before the burst
    nodes = np.where(is_dry, CUT_OFF, _node_shades(result)) + OPEN * is_open
    return np.concatenate([nodes.astype(np.uint8), _link_shades(result).astype(np.uint8)])


def _edges(horizon: Horizon) -> list[float]:
    return [period * horizon.period_minutes for period in range(horizon.periods + 1)]


def _node_shades(result: Result) -> NDArray[np.int64]:
    """A closed hydrant that need not hold its pressure is never shown as breaking a limit."""
    verdict = result.verdict
    margin = np.nan_to_num(verdict.pressure_m - result.district.required_pressure_m[:, None], nan=-np.inf)
    shades = np.digitize(margin, MARGIN_STEPS_M)
    return np.where((shades == 0) & ~verdict.pressure_applies & ~verdict.out_of_reach, IDLE, shades)


def _link_shades(result: Result) -> NDArray[np.int64]:
    limit, velocity = result.district.settings.max_velocity_ms, result.verdict.velocity_ms
    steps = [limit + TOLERANCE, *(limit * share for share in VELOCITY_STEPS), STILL_MS]
    return np.digitize(velocity, steps, right=True)


def _coordinates(network: Network) -> Points:
    points = np.array([(node.x, node.y) for node in network.nodes], float) * (1, -1)
    centre, tree = np.nanmean(points, axis=0), network.tree
    step = float(np.nanmax(np.nanmax(points, axis=0) - np.nanmin(points, axis=0))) / 100
    for node in tree.order[np.isnan(points[tree.order]).any(axis=1)].tolist():
        beside = points[tree.parent[node]] if tree.parent[node] >= 0 else centre
        points[node] = beside + step * np.array((math.cos(node), math.sin(node)))
    return points


def _schematic(network: Network) -> Points:
    """Water runs from left to right; each end of a branch has a row, and each node sits amid what it feeds."""
    parent, order = network.tree.parent.tolist(), network.tree.order.tolist()
    feeders, depth, rows = set(parent), np.zeros(len(parent)), 0
    first, last = np.full(len(parent), np.inf), np.full(len(parent), -np.inf)
    for node in order:
        depth[node] = depth[parent[node]] + 1 if parent[node] >= 0 else 0
        if node not in feeders:
            first[node] = last[node] = rows = rows + 1
    for node in reversed(order):
        if parent[node] >= 0:
            first[parent[node]] = min(first[parent[node]], first[node])
            last[parent[node]] = max(last[parent[node]], last[node])
    return np.nan_to_num(np.column_stack([depth / max(depth.max(), 1), (first + last) / 2 / max(rows, 1)]))


def _blocks(network: Network) -> Points:
    """Without pipes: each sector's head, and beside it its hydrants in rows."""
    across, points = math.ceil(math.sqrt(len(network.nodes))), np.zeros((len(network.nodes), 2))
    row, count = -2, 0
    for node in network.tree.order.tolist():
        if network.nodes[node].holds_head:
            row, count = row + 2 + max(count - 1, 0) // across, 0
            points[node] = -1.5, row
        else:
            points[node] = count % across, row + count // across
            count += 1
    return points


def _scaled(points: Points) -> list[list[int]]:
    low, high = points.min(axis=0), points.max(axis=0)
    return np.round((points - low) * SIDE / (float((high - low).max()) or 1.0)).astype(int).T.tolist()
