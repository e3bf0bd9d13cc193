"""What the reader makes of an upload, so that the manager can correct it before it is used."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from irrigation.district import District, InputError, Problem
from irrigation.files.reading import Choices, Reading
from irrigation.files.tables.fields import fields_of
from irrigation.files.tables.mapping import TableMapping, checked_mapping
from irrigation.files.tables.table import Column, Table
from irrigation.files.tables.values import text_of
from irrigation.files.tables.vocabulary import units_of
from irrigation.files.uploads import Source

ROWS_SHOWN = 8


@dataclass(frozen=True)
class ColumnPreview:
    header: str
    field: str | None  # None where it is not understood; "ignore" where the mapping says so
    unit: str | None  # the one that it is read in
    units: tuple[str, ...]  # those that can be chosen


@dataclass(frozen=True)
class TablePreview:
    name: str  # its key in a TableMapping
    role: str | None
    header_row: int | None
    row_count: int
    decimal: str | None  # None where no number shows one
    columns: tuple[ColumnPreview, ...]
    rows: tuple[tuple[str, ...], ...]  # the first few, as text


@dataclass(frozen=True)
class Preview:
    tables: tuple[TablePreview, ...]
    district: District | None  # None if there are problems
    problems: tuple[Problem, ...]
    warnings: tuple[Problem, ...]


def preview(source: Source, mapping: Choices = None, *, requests: Source | None = None, **settings: Any) -> Preview:
    """As `read`, but bad input is listed in `problems` and not raised."""
    return _preview(mapping, lambda reading: reading.district(source, requests, settings))


def preview_requests(source: Source, district: District, mapping: Choices = None) -> Preview:
    """As `read_requests`, in the same way."""
    return _preview(mapping, lambda reading: reading.with_requests(source, district))


def _preview(mapping: Choices, read: Callable[[Reading], District]) -> Preview:
    reading = Reading(TableMapping())
    district, problems = None, tuple[Problem, ...]()
    try:
        reading.mapping = checked_mapping(mapping)
        district = read(reading)
    except InputError as error:
        problems = error.problems
    tables = tuple(_describe(table) for table in reading.tables if table.header_row)
    return Preview(tables, district, problems, district.warnings if district else tuple(reading.warnings))


def _describe(table: Table) -> TablePreview:
    columns = tuple(_describe_column(column, table.role) for column in table.columns)
    rows = tuple(tuple(text_of(cell)[:200] for cell in row) for row in table.rows[:ROWS_SHOWN])
    return TablePreview(table.name, table.role, table.header_row, len(table.rows), table.decimal, columns, rows)


def _describe_column(column: Column, role: str | None) -> ColumnPreview:
    field = fields_of(role).get(column.field or "") if role else None
    units = tuple(units_of(field)) if field else ()
    return ColumnPreview(column.header, column.field, column.unit or next(iter(units), None), units)
