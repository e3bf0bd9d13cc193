"""A network from a node table, with its pipes in that table, in a pipe table, or in both."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from irrigation.district import Formula, Link, LinkKind, LinkStatus, Network, Node, NodeKind
from irrigation.district.specs import Spec, specs
from irrigation.files import limits
from irrigation.files.tables.bores import has_diameters, read_bores
from irrigation.files.tables.cells import Cells
from irrigation.files.tables.fields import PIPE_FIELDS
from irrigation.files.tables.headers import CHOSEN_RANK
from irrigation.files.tables.lookalikes import settle_node_ids
from irrigation.files.tables.orientation import orient
from irrigation.files.tables.records import read_records
from irrigation.files.tables.roles.pipes import MAKE_FIELDS
from irrigation.files.tables.table import Table
from irrigation.files.tables.values import NO_VALUE
from irrigation.files.tables.vocabulary import LINK_KINDS, LINK_STATUSES, NODE_KINDS, POINT_KINDS, by_word, key_of
from irrigation.files.tables.zeros import blank_zeros, blank_zeros_in_pipes, check_elevations, writes_zero_for_blank
from irrigation.language import Message


def read_network(tables: dict[str, Table], decimal: str | None, formula: Formula, as_drawn: bool) -> Network | None:
    """None where a column without which nothing can be checked is missing."""
    table, pipes = tables["nodes"], tables.get("pipes")
    limits.check_node_count(len(table.rows), table.name)
    if not table.rows:
        table.refuse(Message("the table is empty."))
        return None
    usable = [table.require("id"), table.require("parent") if not pipes else pipes.require("from", "to")]
    table.require("elevation_m")
    if not all(usable):
        return None
    settle_node_ids(table, {*table.texts("parent"), *(pipes.texts("from") + pipes.texts("to") if pipes else ())})
    table.drop_remarks("id", _ids_with_a_kind(table))
    cells = Cells(table, decimal)
    ids = cells.ids("id")
    known = set(ids)
    parents = [
        "" if _means_none(parent) and parent not in known else parent for parent in cells.references("parent", known)
    ]
    nodes = _read_nodes(cells, ids, parents)
    zero_is_blank = writes_zero_for_blank(nodes)
    nodes = blank_zeros(table, nodes) if zero_is_blank else nodes
    check_elevations(table, nodes, zero_is_blank)
    _note_idle_numbers(table, nodes)

    links: list[Link] = []
    if not pipes or (table.column("parent") and has_diameters(table)):
        _require_sizes(table)
        links = [link for link in _read_links(cells, PIPE_FIELDS, ids, parents, ids, formula) if link.from_node]
        links = blank_zeros_in_pipes(table, links) if zero_is_blank else links
        _question_closed_pipes(table, links)
    else:
        table.pass_over("parent", *(field.column for field in (*PIPE_FIELDS, *MAKE_FIELDS)))
    if pipes:
        added = _read_pipe_table(pipes, decimal, known, formula, links)
        added = blank_zeros_in_pipes(pipes, added) if zero_is_blank else added
        if "points" in tables:
            added = _add_points(tables["points"], decimal, added)
        settled, links = len(links), links + added
        if not as_drawn:
            links, unclear = orient(nodes, links, settled)
            for head in unclear:
                note = Message(
                    'the layout does not show which side feeds sector head "{id}", so its pipes are read as drawn.',
                    id=head,
                )
                pipes.warn(note)
    return Network(tuple(nodes), tuple(links), formula)


def _means_none(parent: str) -> bool:
    return parent == "0" or parent.casefold() in NO_VALUE


def _ids_with_a_kind(table: Table) -> set[str]:
    kinds = by_word(NODE_KINDS)
    return {name for name, kind in zip(table.texts("id"), table.texts("kind"), strict=True) if key_of(kind) in kinds}


def _read_nodes(cells: Cells, ids: list[str], parents: list[str]) -> list[Node]:
    table = cells.table
    kinds = cells.words("kind", NODE_KINDS)
    records = read_records(cells, specs(Node).values(), id=ids, kind=kinds, owner=cells.owners())
    has_kinds, has_parents = table.column("kind") is not None, table.column("parent") is not None
    if not has_kinds:
        note = Message(
            "there is no column for the kind of node. A node with an area or a flow is read as a hydrant, "
            "one with a pressure as a sector head, and one with no parent as a reservoir."
        )
        table.warn(note)
    for record, word, parent in zip(records, table.texts("kind"), parents, strict=True):
        if record["kind"] is None:
            record["kind"] = _kind_by_numbers(record, has_parents and not parent)
            if has_kinds and word.casefold() in NO_VALUE:
                table.refuse(Message('"{id}": the kind of node is missing.', id=record["id"]), record["place"])
    return [Node(**record) for record in records]


def _note_idle_numbers(table: Table, nodes: list[Node]) -> None:
    """Numbers that count only for another kind of node."""
    if node := next((node for node in nodes if node.kind == NodeKind.HYDRANT and node.pressure_m), None):
        note = Message(
            '"{id}": a pressure counts only at a head. What a hydrant needs goes in min_pressure_m.', id=node.id
        )
        table.warn(note, node.place)
    if node := next((n for n in nodes if n.kind == NodeKind.JUNCTION and (n.area_ha or n.flow_lps)), None):
        note = Message('"{id}": a junction draws no water, so its area or flow does not count.', id=node.id)
        table.warn(note, node.place)


def _kind_by_numbers(given: dict[str, Any], is_root: bool) -> NodeKind:
    if given.get("area_ha") or given.get("flow_lps"):
        return NodeKind.HYDRANT
    if given.get("pressure_m"):
        return NodeKind.SECTOR_HEAD
    return NodeKind.RESERVOIR if is_root else NodeKind.JUNCTION


def _read_links(
    cells: Cells, fields: Iterable[Spec], ids: list[str], starts: list[str], ends: list[str], formula: Formula
) -> list[Link]:
    roughness = cells.table.column("roughness_mm")
    if roughness and formula != Formula.DARCY_WEISBACH:
        roughness.unit, roughness.settled = None, True  # a coefficient
    _pass_over_other_status(cells.table)
    kinds = cells.table.texts("kind") if cells.table.role == "pipes" else [""] * len(starts)
    known = by_word(LINK_KINDS)
    is_pipe = [
        bool(start) and known.get(key_of(kind), LinkKind.PIPE) == LinkKind.PIPE
        for start, kind in zip(starts, kinds, strict=True)
    ]
    bores = read_bores(cells, is_pipe)
    records = read_records(cells, fields, id=ids, from_node=starts, to_node=ends, diameter_mm=bores)
    return [Link(**record) for record in records]


def _require_sizes(table: Table) -> None:
    table.require("length_m", *([] if has_diameters(table) else ["diameter_mm"]))


def _question_closed_pipes(table: Table, links: list[Link]) -> None:
    """In a node table, a bare "status" may say whether a hydrant is in use, and nothing of its pipe."""
    column = table.column("pipe_status")
    closed = [link for link in links if link.status == LinkStatus.CLOSED]
    if not closed or not column or not column.match or column.match.rank in (0, CHOSEN_RANK):
        return
    feeding = {link.from_node for link in links}
    if main := next((link for link in closed if link.to_node in feeding), None):
        cause = Message(
            '"{header}" says that "{id}" is closed. If its pipe is, which cuts off all below it, call the column '
            '"Pipe status". If not, remove the column or ignore it.',
            header=column.header,
            id=main.to_node,
        )
        table.refuse(cause, main.place)
    else:
        note = Message(
            '"{header}" is read as the state of the pipes, so no water reaches {ids}. If it only says which hydrants '
            "are open now, remove the column or ignore it.",
            header=column.header,
            ids=[link.to_node for link in closed[:20]],
        )
        table.warn(note, closed[0].place)


def _pass_over_other_status(table: Table) -> None:
    """A column called just "status" that never says open or closed is about something else."""
    column = table.column("pipe_status")
    if column and key_of(column.header) in ("status", "estado"):
        said = {key_of(text) for text in set(table.texts("pipe_status"))}
        if said.isdisjoint(by_word(LINK_STATUSES)):
            table.pass_over("pipe_status")


def _read_pipe_table(
    table: Table, decimal: str | None, nodes: set[str], formula: Formula, others: list[Link]
) -> list[Link]:
    _require_sizes(table)
    key = "id" if table.column("id") else "from"
    joined = {name for name, start in zip(table.texts(key), table.texts("from"), strict=True) if start in nodes}
    table.drop_remarks(key, joined)
    cells = Cells(table, decimal)
    starts, ends = cells.references("from", nodes), cells.references("to", nodes)
    ids = _fill_ids(cells.ids("id"), starts, ends, {link.id for link in others})
    in_node_table = {frozenset((link.from_node, link.to_node)) for link in others}
    links = []
    for link in _read_links(cells, specs(Link).values(), ids, starts, ends, formula):
        if frozenset((link.from_node, link.to_node)) in in_node_table:
            cause = Message(
                'the node table already joins "{start}" and "{end}". Keep one; list parallel pipes in the pipe table.',
                start=link.from_node,
                end=link.to_node,
            )
            table.refuse(cause, link.place)
        if link.kind != LinkKind.PIPE and link.length_m != link.length_m:
            link = replace(link, length_m=0.0)
        if link.kind == LinkKind.PUMP and link.diameter_mm != link.diameter_mm:
            link = replace(link, diameter_mm=0.0)
        links.append(link)
    return links


def _fill_ids(ids: list[str], starts: list[str], ends: list[str], taken: set[str]) -> list[str]:
    """A pipe with no id is named for its ends."""
    taken, filled = taken | set(ids), []
    for at, name in enumerate(ids):
        if not name:
            name = f"{starts[at]}-{ends[at]}"
            name += f" ({at + 1})" * (name in taken)
            taken.add(name)
        filled.append(name)
    return filled


def _add_points(table: Table, decimal: str | None, links: list[Link]) -> list[Link]:
    if not table.require("pipe", "point", "x", "y"):
        return links
    cells = Cells(table, decimal)
    points: dict[str, dict[str, list[tuple[float, float]]]] = {link.id: {"curve": [], "vertex": []} for link in links}
    pipes, kinds = cells.references("pipe", points), cells.words("point", POINT_KINDS)
    for pipe, kind, x, y, place in zip(pipes, kinds, cells.numbers("x"), cells.numbers("y"), table.places, strict=True):
        if pipe in points and kind and x is not None and y is not None:
            points[pipe][kind].append((x, y))
        else:
            table.refuse(Message("a point needs a pipe from the pipe table, its kind, x and y."), place)
    return [
        replace(link, curve=tuple(points[link.id]["curve"]), vertices=tuple(points[link.id]["vertex"]))
        for link in links
    ]
