"""Junctions, reservoirs and tanks, with their demands and their places on the map."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection

from irrigation.district import Node, NodeKind
from irrigation.files.epanet.omissions import warn_of
from irrigation.files.epanet.options import Options
from irrigation.files.epanet.source import Line, Source, to_number
from irrigation.language import Message

NODE_SECTIONS = ("JUNCTIONS", "RESERVOIRS", "TANKS")


def read_nodes(source: Source, options: Options) -> list[Node]:
    ids = {row.id for row in source.rows(*NODE_SECTIONS)}
    patterns = {row.id for row in source.rows("PATTERNS")}
    demands = _demands(source, ids, patterns)
    points = read_points(source, "COORDINATES", ids)
    nodes = []
    for row in source.rows("JUNCTIONS"):
        x, y = points.get(row.id, [(None, None)])[-1]
        elevation_m = source.number(row, 1, Message("the elevation"), 0.0) * options.length_m
        flow_lps = demands[row.id] * options.flow_lps if demands[row.id] > 0 else None
        kind = NodeKind.HYDRANT if flow_lps else NodeKind.JUNCTION
        nodes.append(Node(row.id, kind, elevation_m, flow_lps=flow_lps, x=x, y=y, place=row.place))
    for row in source.rows("RESERVOIRS", "TANKS"):
        x, y = points.get(row.id, [(None, None)])[-1]
        elevation_m = source.number(row, 1, Message("the elevation")) * options.length_m
        level_m = _tank_level(source, row) * options.length_m if is_tank(row) else None
        if len(row.fields) == 3:
            source.refers(row, 2, "[PATTERNS]", patterns)
        nodes.append(Node(row.id, NodeKind.RESERVOIR, elevation_m, level_m, x=x, y=y, place=row.place))

    inflows = [row for row in source.rows("JUNCTIONS") if demands[row.id] < 0]
    warn_of(source, inflows, Message("A negative demand (an inflow) is not modelled, and counts as zero"))
    stores = source.rows("RESERVOIRS", "TANKS")
    warn_of(source, list(filter(is_tank, stores)), Message("A tank is held at its initial level all day"))
    varying = [row for row in stores if len(row.fields) == 3]
    warn_of(source, varying, Message("A reservoir's head pattern is not applied"))
    return nodes


def is_tank(row: Line) -> bool:
    """EPANET tells a tank from a reservoir by the length of its row, not by its section."""
    return len(row.fields) > 3


def read_points(source: Source, section: str, ids: Collection[str]) -> dict[str, list[tuple[float, float]]]:
    """A bad point spoils only the map, so it is no error."""
    points, skipped = defaultdict(list), []
    for row in source.rows(section):
        x, y = to_number(row.word(1)), to_number(row.word(2))
        if x is None or y is None or row.id not in ids:
            skipped.append(row)
        else:
            points[row.id].append((x, y))
    warn_of(source, skipped, Message("Map points with an unknown id or without two numbers are skipped"))
    return dict(points)


def _tank_level(source: Source, row: Line) -> float:
    source.number(row, 5, Message("the diameter"))  # a shorter row is no tank, but a reservoir with a slip in it
    return source.number(row, 2, Message("the initial level"))


def _demands(source: Source, ids: set[str], patterns: set[str]) -> dict[str, float]:
    """A junction's rows in [DEMANDS] add up, and replace its demand in [JUNCTIONS]."""

    def demand(row: Line, position: int, default: float | None) -> float:
        if row.word(position + 1):
            source.refers(row, position + 1, "[PATTERNS]", patterns)
        return source.number(row, position, Message("the demand"), default)

    own = {row.id: demand(row, 2, 0.0) for row in source.rows("JUNCTIONS")}
    listed: dict[str, float] = defaultdict(float)
    for row in source.rows("DEMANDS"):
        if source.refers(row, 0, "[JUNCTIONS]", ids):
            listed[row.id] += demand(row, 1, None)
    misplaced = [row for row in source.rows("DEMANDS") if row.id in ids and row.id not in own]
    warn_of(source, misplaced, Message("A demand at a reservoir or a tank is skipped"))
    return own | listed
