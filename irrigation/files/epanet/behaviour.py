"""Gather what the network does by itself: tanks, patterns, controls, leaks and the pumps' efficiencies."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from irrigation.district import Link, LinkKind, Node
from irrigation.district.behaviour import Behaviour, Curve, Pattern, Tank, Times
from irrigation.files.epanet.controls import ControlReader
from irrigation.files.epanet.demands import Demands
from irrigation.files.epanet.links import read_curve
from irrigation.files.epanet.nodes import is_tank
from irrigation.files.epanet.options import Options
from irrigation.files.epanet.source import Source
from irrigation.files.epanet.times import varies
from irrigation.language import Message


def read_behaviour(
    source: Source,
    options: Options,
    nodes: list[Node],
    links: list[Link],
    patterns: dict[str, Pattern],
    times: Times,
    demands: Demands,
) -> Behaviour:
    link_of = {link.id: link for link in links}
    reader = ControlReader(source, options, {node.id: node for node in nodes}, link_of)
    heads = {
        row.id: patterns.get(row.fields[2], ()) for row in source.rows("RESERVOIRS", "TANKS") if len(row.fields) == 3
    }
    speeds = {
        row.id: patterns[name]
        for row in source.rows("PUMPS")
        for keyword, name in zip(row.fields[3::2], row.fields[4::2], strict=False)
        if keyword.upper().startswith("PATT") and name in patterns
    }
    behaviour = Behaviour(
        tanks=dict(_tanks(source, options)),
        head_patterns={name: pattern for name, pattern in heads.items() if varies(pattern)},
        speed_patterns=speeds,
        controls=reader.controls(),
        rules=reader.rules(),
        inflows=demands.inflows,
        emitters=demands.emitters,
        leaks=dict(_leaks(source, options, link_of)),
        usual_spans=demands.usual_spans,
    )
    if behaviour.emitters:
        behaviour = replace(behaviour, emitter_exponent=options.emitter_exponent)
    if behaviour.changes_over_time or behaviour.usual_spans:
        behaviour = replace(behaviour, times=times)
    if any(link.kind == LinkKind.PUMP for link in links):
        behaviour = _with_efficiencies(behaviour, source, options, link_of)
    return behaviour


def _tanks(source: Source, options: Options) -> Iterator[tuple[str, Tank]]:
    """One of no diameter holds its level, as a reservoir does."""
    metres = options.length_m
    for row in filter(is_tank, source.rows("RESERVOIRS", "TANKS")):
        first, lowest, highest, diameter = (
            source.amount(row, position, what) * metres
            for position, what in (
                (2, Message("the initial level")),
                (3, Message("the minimum level")),
                (4, Message("the maximum level")),
                (5, Message("the diameter")),
            )
        )
        least_m3 = source.amount(row, 6, Message("the minimum volume"), 0.0) * metres**3
        volumes = read_curve(source, row, 7, metres, metres**3) if row.word(7) not in ("", "*") else ()
        if not (diameter > 0 or volumes):
            continue
        if first < lowest or first > highest:
            source.fail_field(row, Message("its initial level must lie between its minimum and its maximum."))
        elif volumes and (lowest < volumes[0][0] or highest > volumes[-1][0] or len(volumes) < 2):
            source.fail_field(row, Message("its volume curve must cover its levels."))
        yield row.id, Tank(lowest, highest, diameter or 1.0, least_m3, volumes, row.word(8) == "YES")


def _leaks(source: Source, options: Options, links: dict[str, Link]) -> Iterator[tuple[str, tuple[float, float]]]:
    """EPANET takes both figures for 100 units of length, and the expansion for a metre of head in any units."""
    for row in source.rows("LEAKAGE"):
        if source.refers(row, 0, "[PIPES]", links) and links[row.id].kind == LinkKind.PIPE:
            area, expansion = (source.amount(row, at, Message("the leak"), 0.0) / options.length_m for at in (1, 2))
            if area > 0 or expansion > 0:
                yield row.id, (area, expansion)


def _with_efficiencies(behaviour: Behaviour, source: Source, options: Options, links: dict[str, Link]) -> Behaviour:
    efficiency, curves = behaviour.efficiency, dict[str, Curve]()
    for row in source.rows("ENERGY"):
        if row.word(0).startswith("GLOB") and row.word(1).startswith("EFFI"):
            efficiency = min(max(source.amount(row, 2, Message("the value")), 1), 100) / 100
        elif row.word(0) == "PUMP" and row.word(2).startswith("EFFI") and source.refers(row, 1, "[PUMPS]", links):
            curves[row.fields[1]] = read_curve(source, row, 3, options.flow_lps, 1.0)
    return replace(behaviour, efficiency=efficiency, efficiency_curves=curves)
