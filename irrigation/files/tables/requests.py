"""The request table."""

from __future__ import annotations

import math

from irrigation.district import District, Horizon, Request
from irrigation.district.specs import specs
from irrigation.files.tables.cells import Cells
from irrigation.files.tables.periods import read_durations
from irrigation.files.tables.records import read_records
from irrigation.files.tables.table import Table
from irrigation.files.tables.vocabulary import key_of
from irrigation.language import Message


def priority_count(table: Table) -> int:
    """The last period that has a priority column."""
    names = (column.field or "" for column in table.columns)
    return max((int(name.removeprefix("priority_")) for name in names if name.startswith("priority_")), default=0)


def read_request_table(table: Table, district: District, decimal: str | None, ids_meant: bool) -> tuple[Request, ...]:
    nodes, horizon = district.network.node_index, district.settings.horizon
    if not district.plots and all(table.texts("hydrant")):
        table.pass_over("plot")  # with no plot table, it only says where the water goes
    if not table.column("plot") and not table.require("hydrant"):
        return ()
    table.drop_remarks("plot" if not table.column("hydrant") else "hydrant", {*nodes, *district.plot_of})
    _find_ids(table, ids_meant)
    cells = Cells(table, decimal)
    records = read_records(
        cells,
        specs(Request).values(),
        horizon,
        hydrant=cells.references("hydrant", nodes),
        plot=cells.references("plot", district.plot_of),
        duration=_read_asked_durations(cells, horizon),
        priorities=_read_priorities(cells, horizon.periods),
    )
    return tuple(Request(**record) for record in records)


def _find_ids(table: Table, meant: bool) -> None:
    """Many files in periods number their rows in a column "id", and their turns must still go by hydrant."""
    column = next((column for column in table.columns if key_of(column.header) == "id"), None)
    if not column or column.field not in (None, "hydrant" if table.column("plot") else None):
        return
    hydrants = table.texts("hydrant")
    if meant or len(set(hydrants)) < len(hydrants) or any(map(table.column, ("plot", "minutes", "volume_m3"))):
        column.field = "id"


def _read_asked_durations(cells: Cells, horizon: Horizon) -> list[float]:
    table, column = cells.table, cells.table.column("duration")
    in_clock_time = [bool(a or b) for a, b in zip(table.texts("minutes"), table.texts("volume_m3"), strict=True)]
    if column is None and (table.column("minutes") or table.column("volume_m3")):
        return [1 if stated else math.nan for stated in in_clock_time]
    if column is None:
        if any(other.field is None and other.header for other in table.columns):
            table.require("duration")  # it may be one of those that were not understood
        else:
            table.warn(Message("there is no column for the duration, so each request is for one period."))
        return [1] * len(table.rows)
    durations = [
        asked if asked is not None else 1 if stated else math.nan
        for asked, stated in zip(read_durations(cells, "duration", horizon), in_clock_time, strict=True)
    ]
    in_doubt = not column.unit and not cells.states_units(column) and horizon.period_hours > 1
    if in_doubt and durations and all(duration % horizon.period_hours == 0 for duration in durations):
        note = Message(
            'the values in "{header}" are read as periods of {hours:g} h, but look like hours. '
            'If they are, add "(h)" to the header, or choose the unit (--unit duration=h).',
            header=column.header,
            hours=horizon.period_hours,
        )
        if max(durations) > horizon.periods:
            table.refuse(note)
            return [1] * len(durations)
        table.warn(note)
    return durations


def _read_priorities(cells: Cells, periods: int) -> list[tuple[float, ...]]:
    """A row whose priorities are all blank takes the default ones."""
    table, count = cells.table, priority_count(cells.table)
    names = [f"priority_{period}" for period in range(1, count + 1)]
    if not count or not table.require(*names):
        return [()] * len(table.rows)
    rows = [
        tuple(math.nan if value is None else value for value in row) if row.count(None) < count else ()
        for row in zip(*map(cells.numbers, names), strict=True)
    ]
    if count != periods and any(rows):
        cause = Message(
            "there are priorities for {count} periods, but the day is set to {periods}.", count=count, periods=periods
        )
        table.refuse(cause)
        return [()] * len(rows)
    return rows
