"""The tables of pumps, reservoirs and prices, read into `Pumping` and written from it."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from irrigation.district import Network
from irrigation.district.pumping import (
    CurvePoint,
    EnergyRow,
    MarketPrice,
    Pump,
    Pumping,
    Reservoir,
    Supply,
    TariffPeriod,
)
from irrigation.district.specs import specs
from irrigation.files.tables.cells import Cells
from irrigation.files.tables.clocks import parse_clock, parse_date, read_dates, read_each
from irrigation.files.tables.records import read_records
from irrigation.files.tables.sheet import Cell
from irrigation.files.tables.table import Table
from irrigation.files.tables.values import text_of
from irrigation.language import Message

ROW_KINDS: Mapping[str, type] = {
    "pumps": Pump, "curves": CurvePoint, "reservoirs": Reservoir, "energy": EnergyRow, "market": MarketPrice,
    "tariff": TariffPeriod, "supply": Supply,
}  # fmt: skip
"""By role, which is also the field of `Pumping`."""
DATE_AND_TIME = re.compile(r"([0-9][0-9./-]{5,9})(?:[ T]+([0-9]{1,2}:[0-9]{2}(?::00)?))?")
HOURS_FROM_ONE = [str(hour) for hour in range(1, 25)]


def read_pumping(tables: Mapping[str, Table], network: Network, decimal: str | None, base: Pumping) -> Pumping:
    """`base` with each of these tables in place of its own."""
    for role, kind in ROW_KINDS.items():
        table, fields = tables.get(role), specs(kind).values()
        if table is None:
            continue
        rows: tuple[Any, ...] = ()
        if table.rows and table.require(*(field.column for field in fields if field.required)):
            table.drop_remarks(next(iter(fields)).column, set(network.node_index))
            cells = Cells(table, decimal)
            given = _own_columns(cells, role, network.node_index, [pump.id for pump in base.pumps])
            rows = tuple(kind(**record) for record in read_records(cells, fields, **given))
            rows = () if table.findings.problems else rows  # their stand-ins would only be reported again
        if role == "supply" and len(rows) > 1:
            table.refuse(Message("this table takes one row."), table.places[1])
        base = replace(base, supply=(*rows, Supply())[0]) if role == "supply" else replace(base, **{role: rows})  # type: ignore[arg-type]
    return base


def pumping_records(pumping: Pumping) -> dict[str, Sequence[dict[str, Any]]]:
    tables = {role: getattr(pumping, role) for role in ROW_KINDS}
    tables["supply"] = [pumping.supply] * (pumping.supply != Supply())
    return {
        role: [{name: getattr(row, name) for name in specs(type(row))} for row in rows] for role, rows in tables.items()
    }


def _own_columns(cells: Cells, role: str, nodes: Collection[str], pumps: Collection[str]) -> dict[str, Sequence[Any]]:
    if role == "pumps":
        if not all(drives := cells.table.texts("drive")):
            cells.table.warn(
                Message("a pump with no drive is read as one of fixed speed."), cells.table.places[drives.index("")]
            )
        return {"id": cells.ids("id"), "station": cells.references("station", nodes)}
    if role == "curves":
        return {"pump": cells.references("pump", pumps)}
    if role == "reservoirs":
        return {"node": cells.references("node", nodes)}
    if role == "tariff":
        return {"period": [f"P{text}" if text.isdigit() else text.upper() for text in cells.table.texts("period")]}
    dates = [str(day or "") for day in read_dates(cells, "date")] if "date" in cells.fields else []
    if role != "energy":
        return {"date": dates} if role == "market" else {}
    if cells.table.texts("time") == HOURS_FROM_ONE * (len(dates) // len(HOURS_FROM_ONE)):
        cells.table.warn(Message("the hours run from 1 to 24, so hour 1 is read as 00:00–01:00."))
        return {"date": dates, "time": [f"{at % 24:02}:00" for at in range(len(dates))]}
    moments = read_each(cells, "time", _parse_moment, Message("write a time of day, such as 22:00."))
    return {
        "date": [(moment and moment[0]) or day for moment, day in zip(moments, dates, strict=True)],
        "time": [moment[1] if moment else "" for moment in moments],
    }


def _parse_moment(cell: Cell) -> tuple[str, str] | None:
    """A time of day, with its date if the cell has one."""
    if clock := parse_clock(cell):
        return "", clock
    found = DATE_AND_TIME.fullmatch(f"{cell:%Y-%m-%d %H:%M}" if isinstance(cell, datetime) else text_of(cell))
    if found and (day := parse_date(found[1])) and (clock := parse_clock(found[2] or "00:00")):
        return str(day), clock
    return None
