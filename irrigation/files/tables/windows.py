"""When each row of a request table wants its water: windows, pinned starts and forbidden hours."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

from irrigation.district import Horizon, Settings
from irrigation.district.horizon import DAY_MINUTES, clock_minutes
from irrigation.district.specs import specs
from irrigation.files.tables.cells import Cells
from irrigation.files.tables.clock_words import (
    WINDOW_SETTINGS,
    Window,
    parse_clock,
    parse_date,
    parse_date_range,
    parse_span,
    parse_window,
    parts_of_day,
)
from irrigation.files.tables.clocks import read_each
from irrigation.files.tables.periods import read_start_lists
from irrigation.files.tables.sheet import Cell
from irrigation.files.tables.table import Column, Table
from irrigation.files.tables.values import MARKS, NO_VALUE, parse_hours, text_of
from irrigation.files.tables.vocabulary import key_of
from irrigation.language import Message

OWN_START_HEADERS = ("fixedstart", "iniciofijo")


def is_chosen(column: Column) -> bool:
    """Whether the manager has said what it holds."""
    return bool(column.match and column.match.rank < 0)


def sort_time_columns(table: Table, horizon: Horizon, in_clock_time: bool) -> None:
    """Some headers leave open what is under them: "Desde" may head times or dates. The cells tell."""

    def filled(name: str) -> list[Cell]:
        return [cell for cell in set(table.raw(name)) if text_of(cell).casefold() not in NO_VALUE]

    def move(name: str, other: str) -> None:
        if (column := table.column(name)) and not table.column(other) and not is_chosen(column):
            column.field, column.unit = other, None

    for name, other in (("earliest", "from_date"), ("latest", "until_date"), ("days", "on_date")):
        if (cells := filled(name)) and all(map(parse_date, cells)):
            move(name, other)
    if (cells := filled("on_date")) and not any(parse_date(cell) or parse_date_range(cell) for cell in cells):
        move("on_date", "days")
    if not all(map(parse_clock, filled("preferred_start"))):
        move("preferred_start", "window")
    start = table.column("fixed_start")
    if not start or table.column("fixed_time") or table.column("priority_1") or not (cells := filled("fixed_start")):
        return
    if start.unit == "h" or None not in map(parse_hours, cells):
        on_edges = {parse_clock(cell) for cell in cells} <= set(horizon.clock_times[:-1])
        if in_clock_time or not on_edges:
            move("fixed_start", "fixed_time")
    elif in_clock_time and not (start.unit or is_chosen(start)) and key_of(start.header) not in OWN_START_HEADERS:
        table.warn(Message('column "{header}" is read as the time of day at which it opens.', header=start.header))
        move("fixed_start", "fixed_time")


def add_windows(cells: Cells, records: list[dict[str, Any]], settings: Settings) -> None:
    table = cells.table
    if not table.column("window"):
        return
    wanted = _wanted_hours(table)
    for name in dict.fromkeys(name for cell in dict.fromkeys(wanted) for name in parts_of_day(cell)):
        said: dict[str, Any] = {"setting": specs(Settings)[name].label, "text": str(getattr(settings, name))}
        if span := parse_span(said["text"]):
            note = Message("{setting}: from {earliest} to {latest}.", setting=said["setting"], **span._asdict())
            table.warn(note)
        else:
            table.refuse(Message('the setting "{setting}" is "{text}". Write two times, such as 22:00-08:00.', **said))
            return
    cause = Message("write a window such as 22:00-06:00, or morning, afternoon or night.")
    for at, window in enumerate(read_each(cells, "window", lambda cell: parse_window(cell, settings), cause, wanted)):
        for name, time in (window or Window())._asdict().items():
            if time and records[at].get(name, "") not in ("", time):
                cells.refuse("window", at, Message("the row's other columns give other times. Keep one."))
                break
            if time:
                records[at][name] = time


def _wanted_hours(table: Table) -> list[Cell]:
    """The window column's cells; or, under a column for each part of the day, the parts that are marked."""
    columns = [column for column in table.columns if column.field == "window"]
    if len(columns) == 1:
        return table.raw("window")
    marked = ([c.header for c in columns if text_of(row[c.index]).casefold() in MARKS] for row in table.rows)
    return [" ".join(parts) if len(parts) < len(WINDOW_SETTINGS) else "" for parts in marked]


def add_forbidden_starts(cells: Cells, records: list[dict[str, Any]], horizon: Horizon, in_clock_time: bool) -> None:
    """A span such as `de 08:00 a 16:00` forbids the starts from its beginning up to, but not at, its end."""
    table, column = cells.table, cells.table.column("forbidden_starts")
    raw = table.raw("forbidden_starts")
    in_hours = in_clock_time or bool(column and column.unit == "h")
    spans = {
        cell: span
        for cell in set(raw)
        if (span := parse_span(cell))
        and not any(sign in text_of(cell) for sign in ("/", " y ", " and "))  # those part a list
        and (":" in text_of(cell) or (in_hours and key_of(column.header if column else "") != "forbiddenstarts"))
    }
    lists = read_start_lists(cells, "forbidden_starts", horizon, skipped=spans.keys())
    for cell, span in spans.items():
        edges = (clock_minutes(time) - 60 * horizon.first_hour for time in span[:2])
        if in_clock_time and any(edge % horizon.period_minutes for edge in edges):
            note = Message(
                'starts are forbidden by whole periods of {hours:g} h, so "{text}" forbids some more. '
                "For exact hours, give a window instead.",
                hours=horizon.period_hours,
                text=text_of(cell),
            )
            table.warn(note, table.places[raw.index(cell)])
            break
    for record, cell, starts in zip(records, raw, lists, strict=True):
        dates = 1 + ("00:00" < (record.get("latest") or "24:00") <= record.get("earliest", ""))
        within = _periods_within(spans[cell], horizon, dates * in_clock_time) if cell in spans else starts
        record["forbidden_starts"] = within


@lru_cache(maxsize=256)
def _periods_within(span: Window, horizon: Horizon, clock_dates: int) -> tuple[int, ...]:
    """Those that start in the span. In clock time a turn may start anywhere in a period, so those that touch it."""
    opens, each = clock_minutes(span.earliest) - 60 * horizon.first_hour, horizon.period_minutes
    length = (clock_minutes(span.latest) - clock_minutes(span.earliest)) % DAY_MINUTES or DAY_MINUTES
    count = math.ceil(clock_dates * DAY_MINUTES / each) or horizon.periods
    since = (((period - 1) * each - opens) % DAY_MINUTES for period in range(1, count + 1))
    return tuple(
        period
        for period, minutes in enumerate(since, 1)
        if minutes < length or (clock_dates and minutes + each > DAY_MINUTES)
    )
