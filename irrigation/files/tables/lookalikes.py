"""Headers of a node or pipe table that mean one thing or another, by the columns beside them and by their values."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from irrigation.files.tables.columns import Column, Table, both_give, is_remark
from irrigation.files.tables.fields import Match, split_note
from irrigation.files.tables.headers import CHOSEN_RANK
from irrigation.files.tables.roles.pipes import INNER_WORDS
from irrigation.files.tables.values import parse_number, text_of
from irrigation.files.tables.vocabulary import key_of
from irrigation.language import Message

LATITUDES = ("latitud", "latitude", "lat")
LONGITUDES = ("longitud", "longitude", "long", "lng")
DISTRICT_SPAN_DEGREES = 1.0  # about 100 km
AFTER_COORDINATES = 5  # the rank of degrees: columns called X and Y come first


def tell_apart(table: Table) -> None:
    """Change the columns' matches, before any is given its field."""
    _tell_bore_from_nominal_size(table.columns)
    if table.role == "nodes":
        _tell_longitude_from_length(table)


def is_inner(column: Column) -> bool:
    """Whether a column of diameters is said to hold the bore, by its header or by the mapping."""
    return _is_chosen(column) or bool(INNER_WORDS.search(key_of(column.header)))


def names_pipes(column: Column) -> bool:
    """Whether a column may hold the sizes that pipes are sold by."""
    return column.field == "nominal_diameter_mm" or (column.field == "diameter_mm" and not is_inner(column))


def settle_node_ids(table: Table, references: Collection[str]) -> None:
    """Of several columns that could hold the ids, take the one that parents and pipes refer to."""
    rivals = [column for column in table.columns if column.match and column.match.field == "id"]
    taken = table.column("id")
    if len(rivals) < 2 or not taken:
        return

    def standing(column: Column) -> tuple[bool, int, int]:
        assert column.match
        named = {text_of(row[column.index]) for row in table.rows}
        return _is_chosen(column), len(named.intersection(references) - {"", "0"}), -column.match.rank

    best, second, *_ = sorted(rivals, key=standing, reverse=True)
    if standing(best) == standing(second):
        table.refuse(both_give(best, second, "id"))
    elif best is not taken:
        taken.field, best.field = None, "id"
        note = Message(
            'the ids are read from "{header}", not from "{other}": the pipes refer to those.',
            header=best.header,
            other=taken.header,
        )
        table.warn(note)


def _is_chosen(column: Column) -> bool:
    return bool(column.match and column.match.rank == CHOSEN_RANK)


def _tell_bore_from_nominal_size(columns: list[Column]) -> None:
    """Beside an inner diameter, a plain "diameter" is the size that the pipe is sold by."""
    diameters = [column for column in columns if column.match and column.match.field == "diameter_mm"]
    if any(map(is_inner, diameters)):
        for column in diameters:
            if column.match and not is_inner(column):
                column.match = replace(column.match, field="nominal_diameter_mm", rank=column.match.rank + 3)


def _tell_longitude_from_length(table: Table) -> None:
    """Spanish has one word for both."""
    latitudes = [column for column in table.columns if _may_be(column, LATITUDES)]
    longitudes = [column for column in table.columns if _may_be(column, LONGITUDES) and _holds_degrees(table, column)]
    if not latitudes or not longitudes:
        return
    north = latitudes[0]
    east = min(longitudes, key=lambda column: abs(column.index - north.index))
    for column, axis in ((east, "x"), (north, "y")):
        column.match = None if _has_degree_signs(table, column) else Match(axis, rank=AFTER_COORDINATES)
    table.warn(Message('"{header}" is read as a place on the map, not as the length of a pipe.', header=east.header))


def _may_be(column: Column, names: tuple[str, ...]) -> bool:
    in_metres = column.match and column.match.unit in ("m", "km", "ft")
    name = key_of(split_note(column.header)[0]).rstrip("0123456789")  # a second column of one name is numbered
    return name in names and not in_metres and not _is_chosen(column)


def _holds_degrees(table: Table, column: Column) -> bool:
    rows = (row for row in table.rows if not is_remark(row, ""))
    numbers = [found.value for row in rows if (found := parse_number(text_of(row[column.index]))) and found.value]
    if not numbers:
        return _has_degree_signs(table, column)
    close = max(numbers) - min(numbers) < DISTRICT_SPAN_DEGREES and max(map(abs, numbers)) <= 180
    return close and any(number % 1 for number in numbers)


def _has_degree_signs(table: Table, column: Column) -> bool:
    return any(sign in text_of(row[column.index]) for row in table.rows for sign in "°º")
