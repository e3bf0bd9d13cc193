"""A table's columns as ids, words and numbers in the product's units.

A cell that cannot be read is reported and gets a harmless stand-in, so that the rest can still be checked.
"""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Collection, Mapping
from datetime import date, timedelta
from typing import TypeVar

from irrigation.files.tables.fields import fields_of, unit_in
from irrigation.files.tables.lookalikes import names_pipes
from irrigation.files.tables.sheet import FAILED_FORMULA, Cell
from irrigation.files.tables.table import Column, Table
from irrigation.files.tables.values import (
    NO_VALUE,
    WHOLE_WITH_DECIMALS,
    Number,
    is_nobody,
    parse_hours,
    parse_number,
    parse_pipe_name,
    parse_plain_column,
    text_of,
)
from irrigation.files.tables.vocabulary import LOCAL_AREAS_M2, by_word, key_of, units_of
from irrigation.language import Message

T = TypeVar("T")
Amount = tuple[float, str | None]  # with the unit that the cell or its column states
WITH_UNIT = re.compile(r"([-+0-9.,\s]{1,40}?)\s*([^-+0-9.,\s].{0,20})")
SIZE_SIGN = re.compile(r"^(?:DN|[Øø⌀])[-\s]?")
UNPARSED_SHAPES = ("text", "choice", "starts")  # their points and commas say nothing of the decimal sign


class Cells:
    def __init__(self, table: Table, decimal: str | None) -> None:
        self.table, self.chosen_decimal = table, decimal
        self.fields = fields_of(table.role or "")
        self._plain: dict[int, list[float | None]] = {}
        self._parsed: dict[int, dict[Cell, tuple[Number, str | None] | None]] = {}
        self._signs: dict[int, set[str]] = {}  # the decimal signs that each column shows beyond doubt
        for column in table.columns:
            if column.field in self.fields and self.fields[column.field].shape not in UNPARSED_SHAPES:
                self._parse_column(column.index, self.table.raw(column.field or ""))
        signs = set().union(*self._signs.values())
        table.decimal = decimal or (min(signs) if len(signs) == 1 else None)
        self._shows_no_sign = not signs

    def ids(self, name: str) -> list[str]:
        """Text as it is, but for `12.0` among whole numbers, which is how spreadsheets and scripts write 12."""
        cells, texts = self.table.raw(name), self._undated(name)
        whole = {text: found[1] for text in texts if (found := WHOLE_WITH_DECIMALS.fullmatch(text))}
        if not whole or any(re.fullmatch(r"\d+[.,]\d+", text) and text not in whole for text in texts):
            return texts
        return [
            text if str(cell).startswith("'") else whole.get(text, text)
            for cell, text in zip(cells, texts, strict=True)
        ]

    def references(self, name: str, known: Collection[str]) -> list[str]:
        """Ids from another column. One that differs from a single known id only in case or spacing is that id."""
        texts = self._undated(name)
        strangers = set(texts).difference(known, [""])
        if not strangers:
            return texts
        alike: dict[str, str | None] = {}
        for known_id in known:
            alike[_loosely(known_id)] = None if _loosely(known_id) in alike else known_id
        meant = {text: found for text in strangers if (found := alike.get(_loosely(text)))}
        for at, text in enumerate(texts):
            if text in meant and not (WHOLE_WITH_DECIMALS.fullmatch(text) or text.isdigit()):
                note = Message('"{text}" is read as "{id}", and others likewise.', text=text, id=meant[text])
                self.table.warn(note, self.table.places[at])
                break
        return [meant.get(text, text) for text in texts]

    def owners(self, name: str = "owner") -> list[str]:
        """A placeholder is no owner: else one grower's link would show the turns of everyone who shares it."""
        texts = self.table.texts(name)
        placeholders = [text for text in dict.fromkeys(texts) if text and is_nobody(text)]
        if placeholders:
            note = Message(
                "these are read as no owner: {texts}.", texts=[f'"{text[:40]}"' for text in placeholders[:10]]
            )
            self.table.warn(note, self.table.places[texts.index(placeholders[0])])
        nobody = set(placeholders)
        return ["" if text in nobody else text for text in texts]

    def words(self, name: str, words: Mapping[T, str]) -> list[T | None]:
        known, texts = by_word(words), self.table.texts(name)
        meanings = {text: known.get(key_of(text)) for text in set(texts)}
        unknown = {text for text, meaning in meanings.items() if meaning is None and text.casefold() not in NO_VALUE}
        for at, text in enumerate(texts):
            if text in unknown:
                choices = [" / ".join(dict.fromkeys(listed.split(", ")[:2])) for listed in words.values()]
                self.refuse(name, at, Message("choose from {choices}.", choices=choices))
        return [meanings[text] for text in texts]

    def numbers(self, name: str, *, required: bool = False, stand_in: float = 1.0) -> list[float | None]:
        """In the product's unit. A blank is None, or NaN where a number is `required`."""
        column = self.table.column(name)
        if column is None:
            return [stand_in if required else None] * len(self.table.rows)
        units, blank = units_of(self.fields[name]), math.nan if required else None
        if column.index in self._plain and units.get(column.unit or "", 1) == 1:
            return [blank if value is None else value for value in self._plain[column.index]]
        amounts = self.amounts(name)
        if "ha" in units:
            units = {**units, **self._local_areas_ha(column, amounts)}
        if "%" in units and column.unit == "%":
            amounts = self._with_fractions(column, amounts)
        return [
            blank if amount is None else stand_in if amount[0] != amount[0] else _convert(amount, units)
            for amount in amounts
        ]

    def amounts(self, name: str, only: Collection[int] | None = None) -> list[Amount | None]:
        """Each cell's number and unit: None for a blank, NaN where it was refused. `only` names the rows to read."""
        column = self.table.column(name)
        if column is None:
            return [None] * len(self.table.rows)
        if column.index in self._plain:
            return [
                None if value is None or (only is not None and at not in only) else (value, column.unit)
                for at, value in enumerate(self._plain[column.index])
            ]
        units, parsed = units_of(self.fields[name]), self._parsed[column.index]
        amounts: list[Amount | None] = []
        doubtful: list[tuple[int, Number]] = []
        for at, cell in enumerate(self.table.raw(name)):
            found = parsed[cell]
            if (
                cell == ""
                or (only is not None and at not in only)
                or (not found and text_of(cell).casefold() in NO_VALUE)
            ):
                amounts.append(None)
            elif not found or (found[1] and found[1] not in units):
                self.refuse(name, at, Message("that is not a number."))
                amounts.append((math.nan, None))
            else:
                amounts.append((found[0].value, found[1] or column.unit))
                if found[0].grouped:
                    doubtful.append((at, found[0]))
        if doubtful:
            self._settle(column, doubtful, amounts)
        return amounts

    def states_units(self, column: Column) -> bool:
        """Whether every number in a column carries its own unit."""
        parsed = self._parsed.get(column.index)
        return parsed is not None and all(found[1] for found in parsed.values() if found)

    def refuse(self, name: str, at: int, cause: Message) -> None:
        column = self.table.column(name)
        assert column
        text = text_of(self.table.rows[at][column.index])[:60]
        if text == FAILED_FORMULA:
            cause = Message("its formula has an error, or was never calculated. Mend it in the spreadsheet and save.")
        located = Message('{column} is "{text}": {cause}', column=column.header, text=text, cause=cause)
        self.table.refuse(located, self.table.places[at])

    def _local_areas_ha(self, column: Column, amounts: list[Amount | None]) -> dict[str, float]:
        """The size of each local measure that a column uses: the district's own, or else the usual one."""
        used = sorted({amount[1] for amount in amounts if amount and amount[1]} & LOCAL_AREAS_M2.keys())
        own_m2, sizes = self.table.area_unit_m2, {}
        if not isinstance(own_m2, int | float):  # the settings' own checks report it
            own_m2 = None
        if own_m2 and len(used) > 1:
            cause = Message('"{header}" mixes local measures ({units}). Use one.', header=column.header, units=used)
            self.table.refuse(cause)
        for unit in used:
            size_m2 = own_m2 or LOCAL_AREAS_M2[unit]
            if math.isnan(size_m2):
                cause = Message(
                    '"{header}" is in a local measure. Give its size in the setting "Local measure of area".',
                    header=column.header,
                )
                self.table.refuse(cause)
                size_m2 = 1e4
            else:
                note = Message(
                    '"{header}" is converted at {size:g} m² to one {unit}. Its size differs from place to place: '
                    'give yours in the setting "Local measure of area".',
                    header=column.header,
                    size=size_m2,
                    unit=unit,
                )
                settled = Message(
                    '"{header}" is converted at the district\'s own size of {size:g} m².',
                    header=column.header,
                    size=size_m2,
                )
                self.table.warn(settled if own_m2 else note)
            sizes[unit] = size_m2 / 1e4
        return sizes

    def _with_fractions(self, column: Column, amounts: list[Amount | None]) -> list[Amount | None]:
        """A cell that shows 75 % holds 0.75, whatever its header says."""
        fractions = {
            at: amount[0]
            for at, (amount, text) in enumerate(zip(amounts, self.table.texts(column.field or ""), strict=True))
            if amount and 0 < amount[0] <= 1 and "%" not in text
        }
        if fractions:
            first = min(fractions)
            note = Message(
                '{column} "{value:g}" is read as {percent:g} %, and others likewise.',
                column=column.header,
                value=fractions[first],
                percent=100 * fractions[first],
            )
            self.table.warn(note, self.table.places[first])
        return [(fractions[at], None) if at in fractions else amount for at, amount in enumerate(amounts)]

    def _parse_column(self, index: int, cells: list[Cell]) -> None:
        if self.table.role != "settings" and self.chosen_decimal != "," and (plain := parse_plain_column(cells)):
            self._plain[index], self._signs[index] = plain
            return
        parsed = self._parsed[index] = {cell: _parse(cell) for cell in set(cells)}
        if names_pipes(self.table.columns[index]):
            named = {cell: parse_pipe_name(text_of(cell)) for cell, found in parsed.items() if not found}
            parsed |= {cell: (Number(pipe.size_mm), "mm") for cell, pipe in named.items() if pipe}
        numbers = (found[0] for found in parsed.values() if found)
        self._signs[index] = {number.sign for number in numbers if number.sign and not number.grouped}

    def _settle(self, column: Column, doubtful: list[tuple[int, Number]], amounts: list[Amount | None]) -> None:
        """Read `1.250` by the decimal sign that is chosen, or that the column shows, or that the table shows."""
        shown = self._signs[column.index]
        decimal = self.chosen_decimal or (min(shown) if len(shown) == 1 else self.table.decimal)
        by_form = not decimal and self._shows_no_sign and self.table.sheet.delimiter == ","
        by_form = by_form and all(number.sign == "." for _, number in doubtful)
        decimal = "." if by_form else decimal
        is_plain = len(shown) == 1 or (decimal == "." and self.table.sheet.delimiter == "," and not by_form)
        name, told = column.field or "", bool(self.chosen_decimal)
        for at, number in doubtful:
            value = math.nan if not decimal else number.value if number.sign == decimal else number.grouped or 0.0
            amounts[at] = (value, (amounts[at] or (0, None))[1])
            if not decimal and not told:
                cause = Message(
                    "that could be {small:g} or {large:.0f}, and nothing in the table tells which. "
                    "Choose the decimal sign.",
                    small=number.value,
                    large=number.grouped,
                )
                self.refuse(name, at, cause)
                told = True
            elif not told and (not is_plain or number.sign != decimal):
                note = Message(
                    '{column} "{text}" is read as {value:g}, and others likewise, taking "{sign}" for the decimal '
                    "sign. If that is wrong, choose the decimal sign.",
                    column=column.header,
                    text=text_of(self.table.rows[at][column.index]),
                    value=value,
                    sign=decimal,
                )
                self.table.warn(note, self.table.places[at])
                told = True

    def _undated(self, name: str) -> list[str]:
        for at, cell in enumerate(self.table.raw(name)):
            if isinstance(cell, (date, timedelta)):
                cause = Message(
                    "the spreadsheet has turned an id into a date. Format the column as text and retype it."
                )
                self.refuse(name, at, cause)
            elif cell == FAILED_FORMULA:
                self.refuse(name, at, Message("that is not a number."))
        return self.table.texts(name)


def _parse(cell: Cell) -> tuple[Number, str | None] | None:
    if isinstance(cell, str):
        if number := parse_number(cell):
            return number, None
        text = SIZE_SIGN.sub("", text_of(cell).strip())
        if number := parse_number(text):
            return number, None
        parts = WITH_UNIT.fullmatch(text)
        if parts and (unit := unit_in(parts[2])) and (number := parse_number(parts[1].strip())):
            return number, unit
    elif isinstance(cell, int | float):
        return (Number(float(cell)), None) if abs(cell) < 1e300 else None
    hours = parse_hours(cell)
    return None if hours is None else (Number(hours), "h")


def _convert(amount: Amount, units: Mapping[str, float]) -> float:
    value, unit = amount
    # Rounded, so that 0.2776 m is the same number as 277.6 mm.
    return value if not unit or units[unit] == 1 else float(f"{value * units[unit]:.13g}")


def _loosely(name: str) -> str:
    whole = WHOLE_WITH_DECIMALS.fullmatch(name)
    return whole[1] if whole else " ".join(unicodedata.normalize("NFC", name).casefold().split())
