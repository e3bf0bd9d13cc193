"""A table's columns of times of day, weekdays and dates."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date
from typing import TypeVar

from irrigation.files.tables.cells import Cells
from irrigation.files.tables.clock_words import YEAR_LAST, parse_clock, parse_date, parse_date_range, parse_weekdays
from irrigation.files.tables.sheet import Cell
from irrigation.files.tables.values import NO_VALUE, text_of
from irrigation.language import Message

T = TypeVar("T")
TWO_DAYS = re.compile(r"(\w+) ?- ?(\w+)")


def read_each(
    cells: Cells, name: str, parse: Callable[[Cell], T | None], cause: Message, raw: list[Cell] | None = None
) -> list[T | None]:
    """None for a blank. A cell that `parse` makes nothing of is refused."""
    raw = raw or cells.table.raw(name)
    filled = {cell: parse(cell) for cell in set(raw) if text_of(cell).casefold() not in NO_VALUE}
    for at, cell in enumerate(raw):
        if cell in filled and filled[cell] is None:
            cells.refuse(name, at, cause)
    return [filled.get(cell) for cell in raw]


def read_clocks(cells: Cells, name: str) -> list[str | None]:
    return read_each(cells, name, parse_clock, Message("write a time of day, such as 22:00."))


def read_weekdays(cells: Cells, name: str) -> list[tuple[int, ...] | None]:
    """`M-J` is a range, but two days in a column that also writes `L-X-V`. The reader is told which."""
    found = read_each(cells, name, parse_weekdays, Message('list weekdays, such as "Mon Thu" or "Mon-Fri".'))
    texts = cells.table.texts(name)
    dashes_list = any(text.count("-") > 1 and "," not in text for text in set(texts))
    told = False
    for at, (text, days) in enumerate(zip(texts, found, strict=True)):
        if days and len(days) in (3, 4) and (ends := TWO_DAYS.fullmatch(text)):
            found[at] = days = parse_weekdays(" ".join(ends.groups())) if dashes_list else days
            if not told:
                note = Message(
                    '"{text}" is read as {n} days. Write a list with commas, and a range with "to".',
                    text=text,
                    n=len(days or ()),
                )
                cells.table.warn(note, cells.table.places[at])
                told = True
    return found


def read_date_ranges(cells: Cells, name: str) -> list[tuple[date, date] | None]:
    """A single date is a range of one day."""
    if not any(map(parse_date_range, set(cells.table.raw(name)))):
        return [(day, day) if day else None for day in read_dates(cells, name)]

    def parse(cell: Cell) -> tuple[date, date] | None:
        return (day, day) if (day := parse_date(cell)) else parse_date_range(cell)

    return read_each(cells, name, parse, Message("write a date, such as 2026-07-31 or 31/07/2026."))


def read_dates(cells: Cells, name: str) -> list[date | None]:
    """`03/04/2026` is the 3rd of April, and the reader is told so."""
    dates = read_each(cells, name, parse_date, Message("write a date, such as 2026-07-31 or 31/07/2026."))
    for text, day, place in zip(cells.table.texts(name), dates, cells.table.places, strict=True):
        if day and day.month != day.day <= 12 and YEAR_LAST.fullmatch(text):
            note = Message('"{text}" is read with the day first, as {date}.', text=text, date=day.isoformat())
            cells.table.warn(note, place)
            break
    return dates
