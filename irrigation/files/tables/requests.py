"""The request table."""

from __future__ import annotations

import math
from collections import Counter
from typing import Any

from irrigation.district import District, Horizon, Place, Request
from irrigation.district.specs import specs
from irrigation.files import limits
from irrigation.files.tables.amounts import STAND_IN, Amount, in_whole_periods, note_unit, read_amounts
from irrigation.files.tables.cells import Cells
from irrigation.files.tables.clock_words import parse_date_range, span_minutes
from irrigation.files.tables.clocks import read_date_ranges
from irrigation.files.tables.records import read_records
from irrigation.files.tables.roles.register import HOLDING_FIELDS
from irrigation.files.tables.strays import adopt_strays
from irrigation.files.tables.table import Table
from irrigation.files.tables.values import parse_number, text_of
from irrigation.files.tables.vocabulary import key_of
from irrigation.files.tables.weeks import When, find_day_columns, read_week, request_counts
from irrigation.files.tables.windows import add_forbidden_starts, add_windows, is_chosen, sort_time_columns
from irrigation.language import Message

AMOUNT_COLUMNS = ("duration", "minutes", "volume_m3")
CLOCK_COLUMNS = ("minutes", "window", "earliest", "latest", "preferred_start", "fixed_time", "pulses")
ROWS_NAMED = 10
Outlets = dict[Place, tuple[str, str]]  # each row's hydrant and plot


def priority_count(table: Table) -> int:
    """The last period that has a priority column."""
    names = (column.field or "" for column in table.columns)
    return max((int(name.removeprefix("priority_")) for name in names if name.startswith("priority_")), default=0)


def read_request_table(
    table: Table, district: District, decimal: str | None, ids_meant: bool, outlets: Outlets | None = None
) -> tuple[Request, ...]:
    """`outlets` is given where the table has also been read as the district's register."""
    nodes, horizon = district.network.node_index, district.settings.horizon
    week = find_day_columns(table)
    counts = zip(_pulse_counts(table), request_counts(table, week), strict=True)
    limits.check_pulse_count((pulses * requests for pulses, requests in counts), table.name)
    if outlets is None:
        if not district.plots and all(table.texts("hydrant")):
            table.pass_over("plot")  # with no plots, it only says where the water goes
        if not table.column("plot") and not table.require("hydrant"):
            return ()
        table.drop_remarks("hydrant" if table.column("hydrant") else "plot", {*nodes, *district.plot_of})
        outlets = _read_outlets(table, district, ids_meant)
        table.pass_over(*(field.column for field in HOLDING_FIELDS))
    date = table.column("on_date")
    is_vague = date and key_of(date.header) in ("fecha", "date") and not is_chosen(date)
    if is_vague and _are_distinct(outlets) and not any(map(parse_date_range, set(table.raw("on_date")))):
        table.pass_over("on_date")  # as likely the day on which each was written down
    adopt_strays(table, district.settings, has_amounts=bool(week) or any(map(table.column, AMOUNT_COLUMNS)))
    sort_time_columns(table, horizon, False)
    in_clock_time = district.in_clock_time or not district.network.has_pipes or _has_any(table, CLOCK_COLUMNS)

    cells = Cells(table, decimal)
    has_amounts = any(map(table.column, AMOUNT_COLUMNS))
    amounts = read_amounts(cells, horizon, in_clock_time) if has_amounts else None
    asked = read_week(cells, week, amounts, horizon) if week else [[(a, {})] if a else [] for a in amounts or ()]
    if not in_clock_time and not (week and amounts is None):
        asked = _in_periods(cells, asked, horizon)
    in_clock_time = in_clock_time or any(amount.periods is None for row in asked for amount, _ in row)
    if in_clock_time:
        note_unit(table)
    sort_time_columns(table, horizon, in_clock_time)
    records = read_records(
        cells,
        specs(Request).values(),
        horizon,
        hydrant=[outlets[place][0] for place in table.places],
        plot=[outlets[place][1] for place in table.places],
        priorities=_read_priorities(cells, horizon.periods),
        **dict.fromkeys((*AMOUNT_COLUMNS, "forbidden_starts"), [None] * len(table.rows)),
    )
    add_windows(cells, records, district.settings)
    add_forbidden_starts(cells, records, horizon, in_clock_time)
    for record, dates in zip(records, read_date_ranges(cells, "on_date"), strict=True):
        record |= {"from_date": dates[0], "until_date": dates[1]} if dates else {}
        if not record.get("earliest") and "" < record.get("latest", "") <= record.get("fixed_time", ""):
            record["earliest"] = record["fixed_time"]  # so that its end falls on the next date
    if not (has_amounts or week):
        asked = [[(amount, {})] if amount else [] for amount in _unstated_amounts(table, records)]
    _note_copied_rows(table, asked)
    if idle := [place.row for place, row in zip(table.places, asked, strict=True) if not row]:
        listed = [*idle[:ROWS_NAMED], *["…"] * (len(idle) > ROWS_NAMED)]
        table.warn(Message("these rows have a blank or 0, and ask for no water: {rows}.", rows=listed))
    return tuple(
        _request(record, amount, when, count)
        for record, row in zip(records, asked, strict=True)
        for count, (amount, when) in enumerate(row, 1)
    )


def _request(record: dict[str, Any], amount: Amount, when: When, count: int) -> Request:
    fields: dict[str, Any] = record | when | {"minutes": amount.minutes, "volume_m3": amount.volume_m3}
    fields["duration"] = 1 if amount.periods is None else amount.periods
    if amount.window:
        fields |= {"earliest": amount.window.earliest, "latest": amount.window.latest}
    if count > 1 and record.get("id"):
        fields["id"] = f"{record['id']}/{count}"
    return Request(**fields)


def _note_copied_rows(table: Table, asked: list[list[tuple[Amount, When]]]) -> None:
    first: dict[tuple[Any, ...], Place] = {}
    for row, place, amounts in zip(table.rows, table.places, asked, strict=True):
        if amounts and (earlier := first.setdefault(tuple(row), place)) is not place:
            note = Message("it repeats row {row}, and both count. Delete one if it is a copy.", row=earlier.row)
            table.warn(note, place)
            return


def _pulse_counts(table: Table) -> list[float]:
    """Roughly, before anything else is read."""
    counts = {cell: parse_number(text_of(cell)) for cell in set(table.raw("pulses"))}
    return [number.value if (number := counts[cell]) else 1 for cell in table.raw("pulses")]


def _has_any(table: Table, names: tuple[str, ...]) -> bool:
    return any(any(table.texts(name)) for name in names if table.column(name))


def _are_distinct(outlets: Outlets) -> bool:
    return max(Counter(outlets.values()).values(), default=0) < 2


def _read_outlets(table: Table, district: District, ids_meant: bool) -> Outlets:
    """Many files in periods number their rows in a column "id", and their turns must still go by hydrant."""
    column = next((column for column in table.columns if key_of(column.header) == "id"), None)
    if column and column.field in (None, "hydrant" if table.column("plot") else None):
        hydrants = table.texts("hydrant")
        if ids_meant or len(set(hydrants)) < len(hydrants) or table.column("plot") or table.column("minutes"):
            column.field = "id"
    cells = Cells(table, None)
    hydrants = cells.references("hydrant", district.network.node_index)
    plots, blocks = cells.references("plot", district.plot_of), table.texts("polygon")
    # A register may name a plot by its block too, or by its hydrant, and calls a hydrant's only plot by the hydrant.
    divided = {plot.hydrant for plot in district.plots}
    outlets = {}
    for place, hydrant, plot, block in zip(table.places, hydrants, plots, blocks, strict=True):
        number = f"{block}/{plot}" if block else plot
        known = next((name for name in (f"{hydrant}/{number}", number, plot) if name in district.plot_of), None)
        is_whole = not district.network.has_pipes and hydrant and hydrant not in divided
        outlets[place] = hydrant, known or ("" if is_whole else plot)
    return outlets


def _in_periods(
    cells: Cells, asked: list[list[tuple[Amount, When]]], horizon: Horizon
) -> list[list[tuple[Amount, When]]]:
    """Hours stay periods where all are whole periods that fit the day. Beside priorities, they must be."""
    table, column = cells.table, cells.table.column("duration")
    whole = {amount: in_whole_periods(amount, horizon) for row in asked for amount, _ in row}
    fits = all(each and (each == amount or (each.periods or 0) <= horizon.periods) for amount, each in whole.items())
    if not fits and not (column and table.column("priority_1") and all(amount.volume_m3 is None for amount in whole)):
        return asked
    for at, row in enumerate(asked):
        if any(whole[amount] is None for amount, _ in row):
            cause = Message(
                "that is not a whole number of periods of {hours:g} h. Change it, or the length of a period.",
                hours=horizon.period_hours,
            )
            cells.refuse("duration", at, cause)
    return [[(whole[amount] or STAND_IN, when) for amount, when in row] for row in asked]


def _unstated_amounts(table: Table, records: list[dict[str, Any]]) -> list[Amount]:
    """For a table with no column of amounts."""
    if table.column("latest") and any(map(table.column, ("earliest", "fixed_time"))):
        table.warn(Message("there is no column for the amount, so each request is for all of its hours."))
        return [_all_of(record.get("fixed_time") or record.get("earliest"), record["latest"]) for record in records]
    if any(column.field is None and column.header for column in table.columns) and table.rows:
        cause = Message(
            'no column says how much each row asks for. Add "Hours", "Minutes" or "m³", or say which column holds it.'
        )
        table.refuse(cause)  # it may be one of those that were not understood
    elif table.rows:
        table.warn(Message("there is no column for the duration, so each request is for one period."))
    return [STAND_IN] * len(records)


def _all_of(opens: str | None, closes: str) -> Amount:
    if not (opens and closes):
        return Amount(math.nan if opens or closes else None)
    return Amount(minutes=span_minutes(opens, closes))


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
