"""A week's grid: a column for each day, holding a mark or that day's amount."""

from __future__ import annotations

from dataclasses import replace
from datetime import date
from itertools import product
from typing import Any

from irrigation.district import Horizon
from irrigation.files.tables.amounts import Amount, read_amount_column
from irrigation.files.tables.cells import Cells
from irrigation.files.tables.clock_words import SPANISH_INITIALS, parse_date
from irrigation.files.tables.roles.requests import DAY_COLUMNS, TELLING_INITIALS
from irrigation.files.tables.table import Column, Table
from irrigation.files.tables.values import MARKS, NO_MARKS
from irrigation.files.tables.vocabulary import key_of
from irrigation.files.tables.windows import is_chosen
from irrigation.language import Message

WHOLE_WEEKS = ("lmmjvsd", "mtwtfss")  # in these an initial stands for two days, so only its place tells which
ENGLISH_INITIALS = "mtwrfsu"
BLANKS = frozenset(("", "0", "-", 0))
When = dict[str, Any]  # a request's fields for the days on which it applies


def find_day_columns(table: Table) -> list[Column]:
    """Initials count as days only where two stand in the week's order, or four in any."""
    for column in table.columns:
        if column.field == f"day_{TELLING_INITIALS.get(key_of(column.header))}" and not is_chosen(column):
            column.field = None
    _place_whole_week(table)
    lettered = [column for column in table.columns if not column.field and len(key_of(column.header)) == 1]
    letters = "".join(key_of(column.header) for column in lettered)
    days = [(ENGLISH_INITIALS if "w" in letters else SPANISH_INITIALS).find(letter) for letter in letters]
    taken = {column.field for column in table.columns}
    found = [(column, day) for column, day in zip(lettered, days, strict=True) if day >= 0]
    days = [day for _, day in found]
    fewest = 2 if days == sorted(days) and len(found) == len(lettered) else 4
    if len(days) + len(taken.intersection(DAY_COLUMNS)) >= fewest and len(set(days)) == len(days):
        for column, day in found:
            column.field = None if DAY_COLUMNS[day] in taken else DAY_COLUMNS[day]
    return [column for column in table.columns if column.field in DAY_COLUMNS]


def _place_whole_week(table: Table) -> None:
    """Five to seven short headers in the week's order, from whichever day."""
    short = [
        column
        for column in table.columns
        if column.field in (None, *DAY_COLUMNS) and len(key_of(column.header)) in (1, 2) and not is_chosen(column)
    ]
    initials = "".join(key_of(column.header)[0] for column in short)
    for count, week, first in product((7, 6, 5), WHOLE_WEEKS, range(7)):
        if (at := initials.find((2 * week)[first : first + count])) >= 0:
            for day, column in enumerate(short[at : at + count], first):
                column.field = DAY_COLUMNS[day % 7]
            return


def request_counts(table: Table, columns: list[Column]) -> list[int]:
    """By row, before its cells are read: a request for each different amount, and for each date."""
    dated = [column.index for column in columns if parse_date(column.header)]
    weekly = [column.index for column in columns if column.index not in dated]
    return [
        len({row[at] for at in weekly} - BLANKS) + len([at for at in dated if row[at] not in BLANKS]) or 1
        for row in table.rows
    ]


def read_week(
    cells: Cells, columns: list[Column], amounts: list[Amount] | None, horizon: Horizon
) -> list[list[tuple[Amount, When]]]:
    """By row: each amount that it asks for, and when. A mark stands for the row's own amount, if it has one."""
    table = cells.table
    texts = [[text.casefold() for text in table.texts(column.field or "")] for column in columns]
    marks = MARKS
    if amounts and {text for column in texts for text in column} <= {"1", *NO_MARKS}:
        marks = frozenset("1")
    asked: list[dict[Amount, list[Column]]] = [{} for _ in table.rows]
    for column, column_texts in zip(columns, texts, strict=True):
        name = column.field or ""
        worded = frozenset(at for at, text in enumerate(column_texts) if text in marks or text in NO_MARKS)
        for at, amount in enumerate(read_amount_column(cells, name, horizon, True, worded)):
            if column_texts[at] in marks and not (amount := amounts[at] if amounts else amount):
                cells.refuse(name, at, Message("the day is marked, but the row does not say how much it asks for."))
            if amount.window and amounts and amounts[at]:
                amount = replace(amounts[at], window=amount.window)
            if amount:
                asked[at].setdefault(amount, []).append(column)
    headers = [column.header for column in columns]
    if any(text not in marks and text not in NO_MARKS for column in texts for text in column):
        units = sorted({column.unit or "periods" for column in columns})
        table.warn(Message("{headers} are read as each day's amount, in {units}.", headers=headers, units=units))
    else:
        table.warn(Message("{headers} are read as the days on which each request applies.", headers=headers))
    dates = {column.index: parse_date(column.header) for column in columns}
    return [[(amount, when) for amount, days in row.items() for when in _whens(days, dates)] for row in asked]


def _whens(columns: list[Column], dates: dict[int, date | None]) -> list[When]:
    """A column that is headed by a date is for that date alone."""
    weekdays = sorted(DAY_COLUMNS.index(column.field or "") + 1 for column in columns if not dates[column.index])
    dated = [{"from_date": day, "until_date": day} for column in columns if (day := dates[column.index])]
    return [*dated, {"days": tuple(weekdays)}] if weekdays else dated
