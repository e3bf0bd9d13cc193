"""A request table's columns whose headers are not known, but which plainly say how much or when."""

from __future__ import annotations

import re
from collections.abc import Iterator

from irrigation.district import Settings
from irrigation.files.tables.amounts import spelled_out
from irrigation.files.tables.clock_words import (
    parse_clock,
    parse_date_range,
    parse_span,
    parse_weekdays,
    parse_window,
    parts_of_day,
)
from irrigation.files.tables.columns import Column, Table
from irrigation.files.tables.fields import fields_of, unit_in
from irrigation.files.tables.values import MARKS, NO_MARKS, NO_VALUE, text_of
from irrigation.files.tables.vocabulary import by_word, key_of
from irrigation.language import Message

FIELD_OF_UNIT = {"h": "duration", "min": "minutes", "m³": "volume_m3"}
# An account's or a meter's figures are in the same units as a request.
NOT_ASKED = re.compile(
    "lectura|contador|acumul|anual|campana|consumid|anterior|restan|pendient|max|minim|cupo|precio|inicio|fin|"
    "seman|mensual|meter|reading|annual|season|week|month|used|previous|remain|quota|price|start|end"
)
# Under any other word, as in "No regar" or "Vacaciones", the same cells may say when water is not wanted.
WHEN_WORDS = by_word(
    {
        True: "turno, turnos, riego, riegos, riega, regar, día, días, semana, hora, horas, horario, horarios, franja, "
        "tramo, momento, fecha, fechas, vigencia, periodo, campaña, temporada, preferido, preferida, preferente, "
        "solicitado, solicitada, habitual, asignado, de, del, la, shift, slot, schedule, day, days, time, times, "
        "date, dates, range, period, season, valid, watering, irrigation, preferred, requested, of, the"
    }
)
EDGE_OF_HEADER = by_word(
    {
        "earliest": "apertura, hora de apertura, abre, empieza, opens, open, on",
        "latest": "cierre, hora de cierre, cierra, termina, closes, close, off, stop, finish",
    }
)


def adopt_strays(table: Table, settings: Settings, has_amounts: bool) -> None:
    """Each is a guess, and is noted. A table with priorities has said when, and is left alone."""
    if table.column("priority_1"):
        return
    strays = [column for column in table.columns if column.header and not column.field and not column.match]
    texts = {
        column.index: {text for row in table.rows if (text := text_of(row[column.index])).casefold() not in NO_VALUE}
        for column in strays
    }
    parts = [column for column in strays if len(parts_of_day(column.header)) == 1]
    marks = {text.casefold() for column in parts for text in texts[column.index]} - NO_MARKS
    if len(parts) > 1 and marks and marks <= MARKS and not table.column("window"):
        for column in parts:
            _adopt(table, column, "window")
    strays = [column for column in strays if texts[column.index] and not column.field]
    for column in strays:
        if (name := _when_field(column, texts[column.index], settings)) and not table.column(name):
            _adopt(table, column, name)
    if not (has_amounts or table.column("latest")):
        amounts = [(each, *found) for each in strays if not each.field for found in _amounts(each, texts[each.index])]
        if len(amounts) == 1:
            _adopt(table, *amounts[0])


def _when_field(column: Column, texts: set[str], settings: Settings) -> str | None:
    if (edge := EDGE_OF_HEADER.get(key_of(column.header))) and all(map(parse_clock, texts)):
        return edge
    if not all(key_of(word) in WHEN_WORDS for word in re.findall(r"\w+", column.header)):
        return None
    if all(map(parse_date_range, texts)):
        return "on_date"
    if all(parse_window(text, settings) for text in texts) and any(
        parts_of_day(text) or (parse_span(text) and re.search("[:a-z]", text)) for text in texts
    ):
        return "window"
    if all(parse_weekdays(text) and not text[0].isdigit() for text in texts) and max(map(len, texts)) > 2:
        return "days"
    return None


def _amounts(column: Column, texts: set[str]) -> Iterator[tuple[str, str | None]]:
    """The field and the unit, if the header or every cell names a unit of time or volume. `m3/ha` is neither."""
    if NOT_ASKED.search(key_of(column.header)):
        return
    units = {unit_in(word) for word in re.findall(r"[\w/]+", column.header) if word.casefold() not in ("hora", "hour")}
    if len(units := units - {None, "periods"}) == 1 and (unit := units.pop()) in FIELD_OF_UNIT:
        yield FIELD_OF_UNIT[unit], unit
    elif all(map(spelled_out, texts)):
        yield "duration", None


def _adopt(table: Table, column: Column, name: str, unit: str | None = None) -> None:
    column.field, column.unit = name, unit
    if name != "duration" or not unit:  # that unit has a note of its own
        label = fields_of("requests")[name].label
        table.warn(Message('the column "{header}" is read as: {field}.', header=column.header, field=label))
