"""Times of day, weekdays and dates, as people write them."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date, datetime
from typing import TypeVar

from irrigation.district.horizon import DAY_MINUTES
from irrigation.files.tables.cells import Cells
from irrigation.files.tables.sheet import Cell
from irrigation.files.tables.values import NO_VALUE, parse_hours, text_of
from irrigation.files.tables.vocabulary import by_word, key_of
from irrigation.language import Message

T = TypeVar("T")
# An English file is written with the first word, and a Spanish one with the second.
WEEKDAYS = {
    1: "Mon, lun, monday, mo, lunes, lu",
    2: "Tue, mar, tuesday, tues, tu, martes, ma",
    3: "Wed, mié, wednesday, we, miércoles, mi",
    4: "Thu, jue, thursday, thur, thurs, th, jueves, ju",
    5: "Fri, vie, friday, fr, viernes, vi",
    6: "Sat, sáb, saturday, sa, sábado",
    7: "Sun, dom, sunday, su, domingo, do",
}
SPANISH_INITIALS = "lmxjvsd"
DAY_OF_WORD = by_word(WEEKDAYS)
DAYS_OF_PHRASE = by_word(
    {
        (1, 2, 3, 4, 5, 6, 7): "all, daily, every day, todos, todos los días, diario, a diario, cada día",
        (1, 2, 3, 4, 5): "weekdays, laborables, días laborables, entre semana",
        (6, 7): "weekend, weekends, fin de semana, fines de semana",
    }
)
THROUGH = ("-", "–", "—", "a", "al", "to", "hasta")
BETWEEN_DAYS = ("y", "and", "de", "los", "from", "on")
# 6.30 is half past six. Whether 6.5 or 6.50 is too, nobody can tell.
HOUR_AND_QUARTERS = re.compile(r"([0-9]{1,2})(?:[.,](00?|15|30|45))?")
YEAR_FIRST = re.compile(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})(?:[ T]00:00(?::00)?)?")
YEAR_LAST = re.compile(r"([0-9]{1,2})[-/.]([0-9]{1,2})[-/.]([0-9]{4}|[0-9]{2})")


def read_each(cells: Cells, name: str, parse: Callable[[Cell], T | None], cause: Message) -> list[T | None]:
    """None for a blank. A cell that `parse` makes nothing of is refused."""
    raw = cells.table.raw(name)
    filled = {cell: parse(cell) for cell in set(raw) if text_of(cell).casefold() not in NO_VALUE}
    for at, cell in enumerate(raw):
        if cell in filled and filled[cell] is None:
            cells.refuse(name, at, cause)
    return [filled.get(cell) for cell in raw]


def read_clocks(cells: Cells, name: str) -> list[str | None]:
    return read_each(cells, name, parse_clock, Message("write a time of day, such as 22:00."))


def parse_clock(cell: Cell) -> str | None:
    hours = parse_hours(cell)
    if hours is None and (bare := HOUR_AND_QUARTERS.fullmatch(text_of(cell))):
        hours = int(bare[1]) + int(bare[2] or 0) / 60
    if hours is None or not 0 <= (minutes := round(hours * 60)) <= DAY_MINUTES:
        return None
    return f"{minutes // 60:02}:{minutes % 60:02}"


def read_weekdays(cells: Cells, name: str) -> list[tuple[int, ...] | None]:
    return read_each(cells, name, parse_weekdays, Message('list weekdays, such as "Mon Thu" or "Mon-Fri".'))


def parse_weekdays(cell: Cell) -> tuple[int, ...] | None:
    """Names, Spanish initials, or numbers from 1 for Monday; listed, or as ranges."""
    text = text_of(cell)
    if len(text) > 200:
        return None
    if key_of(text) in DAYS_OF_PHRASE:
        return DAYS_OF_PHRASE[key_of(text)]
    words = [word for word in re.findall(r"[^\W_]+|[-–—]", text.casefold()) if word not in BETWEEN_DAYS]
    dashes = sum(word in THROUGH[:3] for word in words)
    if dashes > 1 and len(words) == 2 * dashes + 1:  # L-X-V is a list
        words = words[::2]
    days: list[int] = []
    for before, word in zip(["", *words], words, strict=False):
        if word in THROUGH and days and word is not words[-1]:
            continue
        if not (named := _days_in(word)):
            return None
        if before in THROUGH:
            days += [(days[-1] + step) % 7 + 1 for step in range((named[0] - days[-1]) % 7)]
        days += named
    return tuple(sorted(set(days))) or None


def _days_in(word: str) -> list[int]:
    key = key_of(word)
    if day := DAY_OF_WORD.get(key) or DAY_OF_WORD.get(key.removesuffix("s")):
        return [day]
    days = [(SPANISH_INITIALS if key.isalpha() else "1234567").find(sign) + 1 for sign in key]
    return days if all(days) and days == sorted(set(days)) else []


def weekdays_text(days: tuple[int, ...], language: str) -> str:
    return " ".join(WEEKDAYS[day].split(", ")[language == "es"] for day in days)


def read_dates(cells: Cells, name: str) -> list[date | None]:
    """`03/04/2026` is the 3rd of April, and the reader is told so."""
    dates = read_each(cells, name, parse_date, Message("write a date, such as 2026-07-31 or 31/07/2026."))
    for text, day, place in zip(cells.table.texts(name), dates, cells.table.places, strict=True):
        if day and day.month != day.day <= 12 and YEAR_LAST.fullmatch(text):
            note = Message('"{text}" is read with the day first, as {date}.', text=text, date=day.isoformat())
            cells.table.warn(note, place)
            break
    return dates


def parse_date(cell: Cell) -> date | None:
    if isinstance(cell, date):
        day = cell.date() if isinstance(cell, datetime) else cell
        return day if day.year > 1904 else None  # a spreadsheet's length of time
    text = text_of(cell)
    try:
        if found := YEAR_FIRST.fullmatch(text):
            return date(*map(int, found.groups()))
        if found := YEAR_LAST.fullmatch(text):
            return date(int(found[3]) + 2000 * (len(found[3]) == 2), int(found[2]), int(found[1]))
    except ValueError:
        pass
    return None
