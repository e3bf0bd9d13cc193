"""The plot table."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from irrigation.district import Network, Node, NodeKind, Place, Plot
from irrigation.district.specs import specs
from irrigation.files import limits
from irrigation.files.tables.cells import Cells
from irrigation.files.tables.mapping import IGNORE
from irrigation.files.tables.records import read_records
from irrigation.files.tables.table import Table
from irrigation.files.tables.values import text_of
from irrigation.files.tables.vocabulary import key_of
from irrigation.language import Message

OF_A_PLOT = ("owner", "phone", "area_ha", "flow_lps")


def read_plot_table(table: Table, network: Network, decimal: str | None) -> tuple[Plot, ...]:
    limits.check_plot_count(len(table.rows), table.name)
    if not table.rows or not table.require("id", "hydrant"):
        return ()
    table.drop_remarks("hydrant", set(network.node_index))
    cells = Cells(table, decimal)
    hydrants = cells.references("hydrant", network.node_index)
    records = read_records(cells, specs(Plot).values(), id=cells.ids("id"), hydrant=hydrants, owner=cells.owners())
    return tuple(Plot(**record) for record in records)


def split_off_plots(network: Network, table: Table) -> tuple[Network, tuple[Plot, ...]]:
    """A node table may repeat a hydrant's row for each of its plots, with that plot's owner and area or flow."""
    if len(network.node_index) == len(network.nodes):
        return network, ()
    rows: dict[str, list[Node]] = {}
    for node in network.nodes:
        rows.setdefault(node.id, []).append(node)
    pipes = {link.place: link for link in network.links}
    column = next((column for column in table.columns if key_of(column.header) in ("plot", "parcela")), None)
    numbers: dict[Place | None, str] = {
        at: text_of(row[column.index]) for at, row in zip(table.places, table.rows, strict=True) if column
    }
    counts = Counter(numbers.values())
    whole, plots = {}, list[Plot]()
    for name, nodes in rows.items():
        hydrants = {
            (replace(node, owner="", phone="", area_ha=None, flow_lps=None), pipes.get(node.place)) for node in nodes
        }
        distinct = {(node, numbers.get(node.place)) for node in nodes}
        if len(nodes) < 2 or nodes[0].kind != NodeKind.HYDRANT or len(hydrants) > 1 or len(distinct) < len(nodes):
            continue
        for count, node in enumerate(nodes, 1):
            number = numbers.get(node.place, "")
            id = number if number and counts[number] == 1 and number not in rows else f"{name}/{number or count}"
            plots.append(Plot(id, name, place=node.place, **{field: getattr(node, field) for field in OF_A_PLOT}))
        whole[name] = whole_hydrant(nodes[0], plots[-len(nodes) :])
        if len(whole) == 1:
            note = Message(
                'the rows of hydrant "{id}" are read as its plots ({plots}), and others likewise.',
                id=name,
                plots=[plot.id for plot in plots[:10]],
            )
            table.warn(note, nodes[1].place)
    if column and whole:
        column.field = IGNORE
    spare = {node.place for name in whole for node in rows[name][1:]}
    nodes = [whole.get(node.id, node) for node in network.nodes if node.place not in spare]
    links = tuple(link for link in network.links if link.place not in spare)
    return replace(network, nodes=tuple(nodes), links=links), tuple(plots)


def whole_hydrant(hydrant: Node, plots: Sequence[Plot]) -> Node:
    """It draws what all its plots do, and has an owner only if they all have the same."""
    areas, flows = [plot.area_ha for plot in plots], [plot.flow_lps for plot in plots]
    shared = len({plot.owner for plot in plots}) == 1
    by_flow = None not in flows or (None in areas and any(flows))
    return replace(
        hydrant,
        area_ha=None if set(areas) == {None} else round(sum(filter(None, areas)), 9),
        flow_lps=round(sum(filter(None, flows)), 9) if by_flow else None,
        owner=plots[0].owner * shared,
        phone=plots[0].phone * shared,
    )
