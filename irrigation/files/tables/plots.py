"""The plot table."""

from __future__ import annotations

from irrigation.district import Network, Plot
from irrigation.district.specs import specs
from irrigation.files.tables.cells import Cells
from irrigation.files.tables.records import read_records
from irrigation.files.tables.table import Table


def read_plot_table(table: Table, network: Network, decimal: str | None) -> tuple[Plot, ...]:
    if not table.rows or not table.require("id", "hydrant"):
        return ()
    table.drop_remarks("hydrant", set(network.node_index))
    cells = Cells(table, decimal)
    hydrants = cells.references("hydrant", network.node_index)
    records = read_records(cells, specs(Plot).values(), id=cells.ids("id"), hydrant=hydrants, owner=cells.owners())
    return tuple(Plot(**record) for record in records)
