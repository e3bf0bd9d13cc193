"""How much each row of a request table asks for: periods, minutes or cubic metres."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace

from irrigation.district import Horizon
from irrigation.files.tables.cells import Cells
from irrigation.files.tables.clock_words import Window, parse_hours_and_minutes, parse_span, span_minutes
from irrigation.files.tables.periods import HALF_A_MINUTE_H, whole
from irrigation.files.tables.sheet import Cell
from irrigation.files.tables.table import Column, Table
from irrigation.files.tables.values import parse_number, text_of
from irrigation.files.tables.vocabulary import key_of
from irrigation.language import Message

MINUTES_IN = {"h": 60, "min": 1}
UNIT_NAMES = {"h": Message("hours"), "min": Message("minutes"), "periods": Message("periods")}
MEANS_TIME = re.compile("tiempo|time")
VOLUME = re.compile(r"(.{1,30}?) ?m[3³]", re.IGNORECASE)
SAYS_HOURS_POINT_MINUTES = re.compile(r"\bhh?[.,]mm\b", re.IGNORECASE)
HOURS_POINT_MINUTES = re.compile(r"([0-9]{1,3})[.,]([0-5][0-9]?)")
LOOKS_LIKE_MINUTES = (0.15, 0.3, 0.45)  # 2.30 may be meant as 2 h 30


@dataclass(frozen=True)
class Amount:
    """With nothing set, the row asks for no water."""

    periods: float | None = None
    minutes: float | None = None
    volume_m3: float | None = None
    window: Window | None = None  # where the cell gives its hours by the clock

    def __bool__(self) -> bool:
        return self != NOTHING


NOTHING, STAND_IN = Amount(), Amount(periods=1)


def read_amounts(cells: Cells, horizon: Horizon, in_clock_time: bool) -> list[Amount]:
    """From the columns of duration, minutes and volume together."""
    table, column = cells.table, cells.table.column("duration")
    amounts = read_amount_column(cells, "duration", horizon, in_clock_time)
    has_periods = [amount.periods is not None for amount in amounts]
    if column and all(periods for periods, text in zip(has_periods, table.texts("volume_m3"), strict=True) if text):
        table.pass_over("volume_m3")  # beside periods, a volume is only what they come to
    minutes, volumes = _minutes(cells), cells.numbers("volume_m3")
    for at, amount in enumerate(amounts):
        if minutes[at] or volumes[at]:
            total = _added(cells, at, amount.minutes, minutes[at] or None)
            if total is None and amount.periods:
                total = amount.periods * horizon.period_minutes
            amounts[at] = replace(amount, minutes=total, volume_m3=volumes[at] or amount.volume_m3)
    if (
        column
        and (part := table.column("minutes"))
        and any(m and a.minutes != m for a, m in zip(amounts, minutes, strict=True))
    ):
        table.warn(Message('"{hours}" and "{minutes}" are added up.', hours=column.header, minutes=part.header))
    if column and column.unit in (None, "periods") and not (table.column("minutes") or table.column("volume_m3")):
        return [amount or Amount(math.nan) for amount in amounts]  # in periods, a blank is a slip
    return amounts


def read_amount_column(
    cells: Cells, name: str, horizon: Horizon, in_clock_time: bool, skipped: frozenset[int] = frozenset()
) -> list[Amount]:
    """Settles what the column's bare numbers are in, and says so where that is a guess."""
    raw, column = cells.table.raw(name), cells.table.column(name)
    if column is None:
        return [NOTHING] * len(raw)
    spelled = {cell: amount for cell in set(raw) if (amount := spelled_out(cell) or _by_the_clock(cell, column))}
    if timed := next((cell for cell in raw if cell in spelled and spelled[cell].window), None):
        note = Message('"{text}" is read as times of day, and others likewise.', text=text_of(timed))
        cells.table.warn(note, cells.table.places[raw.index(timed)])
    stated, column.unit = column.unit, None  # so that each cell tells only its own
    found = cells.amounts(name, only={at for at, cell in enumerate(raw) if cell not in spelled and at not in skipped})
    bare = {at: each[0] for at, each in enumerate(found) if each and each[0] == each[0] != 0 and not each[1]}
    units = {each[1] for each in found if each and each[1]} | {"h" if a.minutes else "m³" for a in spelled.values()}
    column.unit = stated or _guess_unit(cells, name, bare, units, horizon, in_clock_time)
    in_hours = {at: each[0] for at, each in enumerate(found) if each and (each[1] or column.unit) == "h"}
    _note_decimal_hours(cells, name, {at: hours for at, hours in in_hours.items() if ":" not in text_of(raw[at])})
    amounts = []
    for cell, each in zip(raw, found, strict=True):
        if each is None:
            amounts.append(spelled.get(cell, NOTHING))
        elif each[0] != each[0]:
            amounts.append(STAND_IN)
        elif (unit := each[1] or column.unit) in MINUTES_IN:
            amounts.append(Amount(minutes=round(each[0] * MINUTES_IN[unit], 6) or None))
        else:
            amounts.append(Amount(whole(each[0])))
    return amounts


def in_whole_periods(amount: Amount, horizon: Horizon) -> Amount | None:
    if amount.volume_m3 is not None or amount.window:
        return None
    if amount.minutes is None:
        return amount
    periods = round(amount.minutes / horizon.period_minutes)
    is_whole = abs(periods * horizon.period_hours - amount.minutes / 60) <= HALF_A_MINUTE_H
    return Amount(periods) if is_whole else None


def _by_the_clock(cell: Cell, column: Column) -> Amount | None:
    """`08:00-10:30`, and `2.30` under `hh.mm`. `2-3` may be two or three hours, unless it stands under a day."""
    text = text_of(cell)
    if SAYS_HOURS_POINT_MINUTES.search(column.header) and (found := HOURS_POINT_MINUTES.fullmatch(text)):
        return Amount(minutes=60 * int(found[1]) + int(found[2].ljust(2, "0")) or None)
    if isinstance(cell, str) and not text.isdigit() and "/" not in text and (span := parse_span(text)):
        is_plain = ":" in text or span.latest < span.earliest or (column.field or "").startswith("day_")
        return Amount(minutes=span_minutes(*span[:2]), window=span) if is_plain else None
    return None


def spelled_out(text: Cell) -> Amount | None:
    if not isinstance(text, str) or text.isdigit():
        return None
    if hours := parse_hours_and_minutes(text):
        return Amount(minutes=round(60 * hours))
    number = parse_number(found[1]) if (found := VOLUME.fullmatch(text_of(text))) else None
    return Amount(volume_m3=number.value) if number and number.value and not number.grouped else None


def _guess_unit(
    cells: Cells, name: str, bare: dict[int, float], others: set[str], horizon: Horizon, in_clock_time: bool
) -> str | None:
    """For a column whose header names no unit. None is periods."""
    table, column = cells.table, cells.table.column(name)
    assert column
    key, values = key_of(column.header), bare.values()
    means_time = name != "duration" or bool(MEANS_TIME.search(key))
    if not bare:
        return "h" if means_time or others - {"periods"} else None
    own_name = key == "duration" or others == {"periods"}
    if not (own_name or means_time or others):
        means_time = in_clock_time or any(value % 1 for value in values)
    if own_name or not (means_time or others):
        return _periods_unless_refused(cells, list(values), horizon, say_anyway=bool(others) or not own_name)
    in_minutes = min(values) > 24 and others <= {"min"}
    if not in_minutes and not (means_time and max(values) <= 24 and others <= {"h"}):
        cause = Message("the column mixes forms, so its unit is in doubt. Write it, as in 4 h or 90 min, or choose it.")
        cells.refuse(name, min(bare, key=bare.__getitem__), cause)
        return "h" if max(values) <= 24 else "min"
    column.unit = "min" if in_minutes else "h"
    if name == "duration":
        note_unit(table)
    return column.unit


def note_unit(table: Table) -> None:
    column = table.column("duration")
    if column and column.unit in MINUTES_IN:
        note = Message('column "{header}" is read as {unit}.', header=column.header, unit=UNIT_NAMES[column.unit])
        if all(warning.message != note for warning in table.findings.warnings):
            table.warn(note)


def _periods_unless_refused(cells: Cells, periods: list[float], horizon: Horizon, say_anyway: bool) -> str | None:
    table, column = cells.table, cells.table.column("duration")
    assert column
    said = {"header": column.header, "hours": horizon.period_hours}
    if horizon.period_hours > 1 and all(count % horizon.period_hours == 0 for count in periods):
        note = Message(
            'the values in "{header}" are read as periods of {hours:g} h, but look like hours. '
            'If they are, add "(h)" to the header, or choose the unit.',
            **said,
        )
        if max(periods) > horizon.periods:
            table.refuse(note)
            return "h"
        table.warn(note)
    elif say_anyway and not table.column("priority_1"):
        table.warn(Message('plain numbers in "{header}" are read as periods of {hours:g} h.', **said))
    return None


def _note_decimal_hours(cells: Cells, name: str, bare: dict[int, float]) -> None:
    at = next((at for at, hours in bare.items() if round(hours % 1, 6) in LOOKS_LIKE_MINUTES), None)
    if at is not None:
        note = Message(
            '"{text}" hours is read as {hours} h {minutes} min. For {hours} h {meant} min, write {hours}:{meant}.',
            text=cells.table.texts(name)[at],
            hours=int(bare[at]),
            minutes=round(bare[at] % 1 * 60),
            meant=round(bare[at] % 1 * 100),
        )
        cells.table.warn(note, cells.table.places[at])


def _minutes(cells: Cells) -> list[float | None]:
    raw = cells.table.raw("minutes")
    spelled = {cell: parse_hours_and_minutes(cell) for cell in set(raw)}
    found = cells.amounts("minutes", only={at for at, cell in enumerate(raw) if not spelled[cell]})
    minutes = [hours and round(60 * hours) for hours in map(spelled.get, raw)]
    for at, each in enumerate(found):
        if each:
            minutes[at] = 1 if each[0] != each[0] else round(60 * each[0], 6) if each[1] == "h" else each[0]
    return minutes


def _added(cells: Cells, at: int, from_hours: float | None, minutes: float | None) -> float | None:
    """Columns of hours and of minutes give the two parts of one time, or the same time twice."""
    if from_hours is None or minutes is None or abs(from_hours - minutes) <= 1:
        return minutes or from_hours
    if from_hours % 60 == 0 and 0 < minutes < 60:
        return from_hours + minutes
    cause = Message("that disagrees with the row's {hours:g} hours. Keep one of them.", hours=from_hours / 60)
    cells.refuse("minutes", at, cause)
    return minutes
