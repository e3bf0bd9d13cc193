"""Durations and starts, given in periods, in hours or as clock times."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import Any

from irrigation.district import Horizon
from irrigation.district.settings import MAX_PERIODS
from irrigation.files.tables.cells import Cells
from irrigation.files.tables.sheet import Cell
from irrigation.files.tables.values import NO_VALUE, WHOLE_WITH_DECIMALS, parse_hours, parse_number, text_of
from irrigation.files.tables.vocabulary import UNITS
from irrigation.language import Message

HALF_A_MINUTE_H = 0.5 / 60
LIST_ITEM = re.compile(r"(?:[^\s,;/|]|\s(?=h\b|[ap]\.?\s?m\b))+", re.IGNORECASE)
PERIOD_RANGE = re.compile(r"([0-9]{1,2})[-–]([0-9]{1,2})")


def whole(value: float) -> Any:
    """An int where it is one. Anything else stays as it is, for the checks to report."""
    return int(value) if value == value and value == int(value) else value


def read_durations(cells: Cells, name: str, horizon: Horizon) -> list[Any]:
    """In periods; None for a blank."""
    durations: list[Any] = []
    for at, amount in enumerate(cells.amounts(name)):
        if amount is None:
            durations.append(None)
            continue
        value, unit = amount
        if value != value:
            value = 1
        elif unit in ("h", "min"):
            hours = value * UNITS["duration"][unit]
            value = round(hours / horizon.period_hours)
            if abs(value * horizon.period_hours - hours) > HALF_A_MINUTE_H:
                cause = Message(
                    "that is not a whole number of periods of {hours:g} h. Change it, or the length of a period.",
                    hours=horizon.period_hours,
                )
                cells.refuse(name, at, cause)
                value = 1
        durations.append(whole(value))
    return durations


def read_starts(cells: Cells, name: str, horizon: Horizon) -> list[Any]:
    """Periods from 1; None for a blank."""
    starts: list[Any] = []
    for at, amount in enumerate(cells.amounts(name)):
        if amount is None or amount[0] != amount[0]:
            starts.append(None)
        else:
            starts.append(_period_at(cells, name, at, amount[0], horizon) if amount[1] == "h" else whole(amount[0]))
    return starts


def read_start_lists(
    cells: Cells, name: str, horizon: Horizon, skipped: Collection[Cell] = ()
) -> list[tuple[Any, ...]]:
    """Such as `2 3`, `2, 3`, `2-4` or `08:00 12:00`."""
    column = cells.table.column(name)
    in_hours = bool(column and column.unit == "h")
    lists = []
    for at, cell in enumerate(cells.table.raw(name)):
        starts = []
        for item in () if cell == "" or cell in skipped else _items(cell):
            hours, number = parse_hours(item), parse_number(text_of(item))
            if hours is not None or (number and in_hours):
                starts.append(_period_at(cells, name, at, number.value if number else hours or 0.0, horizon))
            elif number:
                starts.append(whole(number.value))
            elif not in_hours and (span := PERIOD_RANGE.fullmatch(text_of(item))) and int(span[1]) <= int(span[2]):
                starts += range(int(span[1]), int(span[2]) + 1)
            else:
                cells.refuse(name, at, Message('list periods or clock times, such as "2 3" or "08:00 12:00".'))
                break
        lists.append(tuple(start for start in starts if start is not None))
    return lists


def _items(cell: Cell) -> list[Cell]:
    if not isinstance(cell, str):
        return [cell]
    text = text_of(cell)
    if text.casefold() in NO_VALUE:
        return []
    items = [text] if WHOLE_WITH_DECIMALS.fullmatch(text) else LIST_ITEM.findall(text)
    return [item for item in items if item.casefold() not in ("y", "and")] if len(items) <= 2 * MAX_PERIODS else [text]


def _period_at(cells: Cells, name: str, at: int, hour: float, horizon: Horizon) -> int | None:
    elapsed = (hour - horizon.first_hour + HALF_A_MINUTE_H) % 24
    index, rest = divmod(elapsed, horizon.period_hours)
    if 0 <= hour <= 24 and index < horizon.periods and rest <= 2 * HALF_A_MINUTE_H:
        return int(index) + 1
    cells.refuse(name, at, Message("no period starts then. They start at {times}.", times=horizon.clock_times[:-1]))
    return None
