"""A GIS writes 0 in a number's field where nothing was entered."""

from __future__ import annotations

import math
from dataclasses import replace

from irrigation.district import Link, LinkKind, Node, NodeKind
from irrigation.district.specs import specs
from irrigation.files.tables.table import Table
from irrigation.language import Message

OPTIONAL = tuple(name for name, field in specs(Node).items() if field.unit and not field.required)
NO_VALUE_ELEVATION_M = -9999
FAR_ABOVE_ZERO_M = 20


def writes_zero_for_blank(nodes: list[Node]) -> bool:
    """Whether a 0 stands where no number belongs."""
    return any(
        (node.pressure_m == 0 and not node.holds_head)
        or (node.kind != NodeKind.HYDRANT and 0 in (node.area_ha, node.flow_lps, node.min_pressure_m))
        or (node.flow_lps == 0 and bool(node.area_ha))
        or node.pump_efficiency == 0
        for node in nodes
    )


def blank_zeros(table: Table, nodes: list[Node]) -> list[Node]:
    blanked: dict[str, None] = {}
    found = []
    for node in nodes:
        names = [name for name in OPTIONAL if getattr(node, name) == 0]
        names += ["x", "y"] * (node.x == node.y == 0)
        blanked |= dict.fromkeys(names)
        found.append(replace(node, **dict.fromkeys(names)) if names else node)  # type: ignore[arg-type]
    _note(table, list(blanked))
    return found


def check_elevations(table: Table, nodes: list[Node], zero_is_blank: bool) -> None:
    """A hydrant wrongly at sea level would seem to have pressure to spare."""
    lowest_m = min(
        (node.elevation_m for node in nodes if node.elevation_m > NO_VALUE_ELEVATION_M and node.elevation_m), default=0
    )
    for node in nodes:
        missing = node.elevation_m == 0 and zero_is_blank and lowest_m > FAR_ABOVE_ZERO_M
        if missing or node.elevation_m == NO_VALUE_ELEVATION_M:
            cause = Message(
                '"{id}": an elevation of {elevation:g} stands for "not given" in this table. Give the real one.',
                id=node.id,
                elevation=node.elevation_m,
            )
            table.refuse(cause, node.place)


def blank_zeros_in_pipes(table: Table, links: list[Link]) -> list[Link]:
    found = []
    for link in links:
        if link.roughness == 0:
            link = replace(link, roughness=None)
        if link.diameter_mm == 0:
            link = replace(link, diameter_mm=math.nan)
        found.append(link)
    _note(table, ["roughness_mm"] * any(link.roughness == 0 for link in links))
    if short := [link for link in links if link.length_m == 0 and link.kind == LinkKind.PIPE]:
        note = Message(
            "these pipes have a length of 0, and so lose no pressure: {ids}. Was it left out?",
            ids=[link.id for link in short[:10]],
        )
        table.warn(note, short[0].place)
    return found


def _note(table: Table, names: list[str]) -> None:
    if headers := [column.header for column in table.columns if column.field in names]:
        table.warn(Message("a 0 is read as blank in these columns, as a GIS means it: {headers}.", headers=headers))
