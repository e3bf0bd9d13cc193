"""Junctions, reservoirs and tanks, with their places on the map."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection

from irrigation.district import Node, NodeKind
from irrigation.district.behaviour import Pattern
from irrigation.files.epanet.omissions import warn_of
from irrigation.files.epanet.options import Options
from irrigation.files.epanet.source import Line, Source, to_number
from irrigation.files.epanet.times import varies
from irrigation.language import Message

NODE_SECTIONS = ("JUNCTIONS", "RESERVOIRS", "TANKS")


def read_nodes(
    source: Source, options: Options, patterns: dict[str, Pattern], flow_lps: dict[str, float]
) -> list[Node]:
    points = read_points(source, "COORDINATES", {row.id for row in source.rows(*NODE_SECTIONS)})
    nodes = []
    for row in source.rows("JUNCTIONS"):
        x, y = points.get(row.id, [(None, None)])[-1]
        elevation_m = source.number(row, 1, Message("the elevation"), 0.0) * options.length_m
        kind = NodeKind.HYDRANT if row.id in flow_lps else NodeKind.JUNCTION
        nodes.append(Node(row.id, kind, elevation_m, flow_lps=flow_lps.get(row.id), x=x, y=y, place=row.place))
    for row in source.rows("RESERVOIRS", "TANKS"):
        x, y = points.get(row.id, [(None, None)])[-1]
        elevation_m = source.number(row, 1, Message("the elevation")) * options.length_m
        level_m = (to_number(row.fields[2]) or 0.0) * options.length_m if is_tank(row) else None
        if len(row.fields) == 3 and source.refers(row, 2, "[PATTERNS]", patterns):
            pattern = patterns[row.fields[2]]
            elevation_m *= 1 if varies(pattern) else pattern[0]
        nodes.append(Node(row.id, NodeKind.RESERVOIR, elevation_m, level_m, x=x, y=y, place=row.place))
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
