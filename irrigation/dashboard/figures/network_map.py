"""The network as Cytoscape elements.

Each element carries its colour class for every period, so that the browser changes period without asking the server.
"""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irrigation.dashboard.figures.heatmaps import pipe_sectors
from irrigation.dashboard.figures.style import FONT, INK
from irrigation.dashboard.translations import _, number
from irrigation.district import LinkStatus, Network, NodeKind
from irrigation.rules import TOLERANCE
from irrigation.scheduling import Result

Points = NDArray[np.float64]

PALETTE = ("#a50026", "#f46d43", "#f5c04a", "#74add1", "#3661a5", "#c3ccd2")  # from broken to safe, then idle
IDLE = len(PALETTE) - 1
MARGIN_STEPS_M = (-TOLERANCE, 1.0, 5.0, 10.0)
VELOCITY_STEPS = (0.95, 0.75, 0.4)  # shares of the limit
STILL_MS = 1e-4
TRUNK_MM, MAIN_MM = 400, 200  # pipes this wide are drawn thicker
SPACING = 22.0  # map units for each node, so that marks keep their size whatever the coordinates' unit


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
    return list(zip(PALETTE, [_("Too fast"), *ranges, f"< {steps[-1]}", _("No flow")], strict=True))


def has_coordinates(network: Network) -> bool:
    """A few nodes without any are drawn beside their neighbours."""
    placed = [(node.x, node.y) for node in network.nodes if node.x is not None and node.y is not None]
    return len(placed) > len(network.nodes) / 2 and len(set(placed)) > 1


def map_elements(result: Result, sector: str | None, period: int) -> list[dict[str, Any]]:
    """Elements are named by position (`n12`, `e7`), so that no id from a file ends up in a selector."""
    network, verdict = result.district.network, result.verdict
    links = [index for index, found in enumerate(pipe_sectors(network)) if sector in (None, found)]
    ends = {index: _ends(network, index) for index in links}
    if sector is not None:  # the pipe that feeds the sector would pull the far-off reservoir into view
        feeder = int(network.tree.link[network.node_index[sector]])
        ends.pop(feeder, None)
    members = {index for index, node in enumerate(network.nodes) if sector in (None, network.sector_of(node.id))}
    nodes = sorted(members.union(*ends.values()))
    points = _scaled(_coordinates(network) if has_coordinates(network) else _schematic(network, nodes), nodes)

    node_shades, link_shades = _digits(_node_shades(result)), _digits(_link_shades(result))
    opened, loops = _digits(verdict.is_open), set(network.tree.loop_links.tolist())
    elements: list[dict[str, Any]] = []
    for index in nodes:
        node = network.nodes[index]
        data = {"id": f"n{index}", "name": node.id}
        if node.kind == NodeKind.HYDRANT:
            shades, opens = node_shades[index], opened[index]
            data |= {"shades": shades, "opens": opens, "shade": shades[period - 1] + opens[period - 1]}
        position = {"x": points[index][0], "y": points[index][1]}
        elements.append({"data": data, "position": position, "classes": node.kind.value})
    for index, (start, end) in ends.items():
        link, shades = network.links[index], link_shades[index]
        data = {"id": f"e{index}", "name": link.id, "source": f"n{start}", "target": f"n{end}"}
        data |= {"shades": shades, "shade": shades[period - 1]}
        kinds = (
            "closed" if link.status == LinkStatus.CLOSED else "loop" if index in loops else "",
            _bore(link.diameter_mm),
        )
        elements.append({"data": data, "classes": " ".join(kinds).strip()})
    return elements


def map_stylesheet(elements: int) -> list[dict[str, Any]]:
    """A hydrant's `shade` is its colour's digit, then 1 if it is open; a pipe's is the digit alone."""
    letters = 14 + math.sqrt(elements) / 4  # a larger network is seen from further away
    label = {
        "label": "data(name)", "font-family": FONT, "font-weight": 600, "color": INK, "text-margin-y": -4,
        "text-outline-color": "white", "text-outline-width": 3, "z-index": 9,
    }  # fmt: skip
    rules: dict[str, dict[str, Any]] = {
        "node": {"width": 3, "height": 3, "background-color": PALETTE[IDLE]},
        "edge": {"curve-style": "haystack", "haystack-radius": 0, "width": 2},
        ".main": {"width": 3.5},
        ".trunk": {"width": 5},
        ".hydrant": {"width": 7, "height": 7},
        '.hydrant[shade $= "1"]': {"width": 13, "height": 13, "border-width": 1.5, "border-color": INK},
        ".sector_head, .reservoir": {**label, "width": 20, "height": 20, "background-color": INK, "font-size": letters},
        ".sector_head": {"shape": "diamond"},
        ".reservoir": {"shape": "round-rectangle"},
    }
    for digit, colour in enumerate(PALETTE):
        rules[f'node[shade ^= "{digit}"]'] = {"background-color": colour}
        rules[f'edge[shade = "{digit}"]'] = {"line-color": colour}
    rules[".loop"] = {"line-style": "dashed"}
    rules[".closed"] = {"line-style": "dotted", "line-color": INK}
    rules[".chosen"] = {**label, "font-size": 16, "underlay-color": "#7b52ab", "underlay-opacity": 0.4}
    rules["node.chosen"] = {"underlay-padding": 9, "underlay-shape": "ellipse"}
    rules["edge.chosen"] = {"underlay-padding": 6}
    return [{"selector": selector, "style": style} for selector, style in rules.items()]


def _ends(network: Network, link: int) -> tuple[int, int]:
    return network.node_index[network.links[link].from_node], network.node_index[network.links[link].to_node]


def _bore(diameter_mm: float) -> str:
    return "trunk" if diameter_mm >= TRUNK_MM else "main" if diameter_mm >= MAIN_MM else ""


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


def _digits(table: NDArray[Any]) -> list[str]:
    return [row.tobytes().decode() for row in (table.astype(np.uint8) + ord("0"))]


def _coordinates(network: Network) -> Points:
    points = np.array([(node.x, node.y) for node in network.nodes], float) * (1, -1)
    centre, tree = np.nanmean(points, axis=0), network.tree
    step = float(np.nanmax(np.nanmax(points, axis=0) - np.nanmin(points, axis=0))) / 100
    for node in tree.order[np.isnan(points[tree.order]).any(axis=1)].tolist():
        beside = points[tree.parent[node]] if tree.parent[node] >= 0 else centre
        points[node] = beside + step * np.array((math.cos(node), math.sin(node)))
    return points


def _schematic(network: Network, nodes: list[int]) -> Points:
    """Water runs from left to right; each end of a branch has a row, and each node sits amid what it feeds."""
    shown, parent = set(nodes), network.tree.parent.tolist()
    order = [node for node in network.tree.order.tolist() if node in shown]
    feeders = {parent[node] for node in order}
    depth, rows = np.zeros(len(parent)), 0
    first, last = np.full(len(parent), np.inf), np.full(len(parent), -np.inf)
    for node in order:
        depth[node] = depth[parent[node]] + 1 if parent[node] in shown else 0
        if node not in feeders:
            first[node] = last[node] = rows = rows + 1
    for node in reversed(order):
        if parent[node] in shown:
            first[parent[node]] = min(first[parent[node]], first[node])
            last[parent[node]] = max(last[parent[node]], last[node])
    points = np.zeros((len(parent), 2))
    points[order, 0] = depth[order] / max(depth.max(), 1) * 1.4
    points[order, 1] = (first[order] + last[order]) / 2 / max(rows, 1)
    return points


def _scaled(points: Points, nodes: list[int]) -> list[list[float]]:
    low, high = points[nodes].min(axis=0), points[nodes].max(axis=0)
    side = SPACING * math.sqrt(max(len(nodes), 400)) * 1.5
    return np.round((points - low) * side / (float((high - low).max()) or 1.0), 1).tolist()
