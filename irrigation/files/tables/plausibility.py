"""Numbers that look as if they were in another unit than the one that they are read in."""

from __future__ import annotations

from statistics import median

from irrigation.files.tables.cells import Cells
from irrigation.files.tables.fields import fields_of
from irrigation.files.tables.mapping import IGNORE
from irrigation.files.tables.table import Table
from irrigation.files.tables.vocabulary import quantity_of, units_of
from irrigation.language import Message


def measured(cells: Cells, name: str, *, required: bool = False, stand_in: float = 1.0) -> list[float | None]:
    """A column's numbers, refused as a whole if their unit is in doubt."""
    problems = len(cells.table.findings.problems)
    values, column = cells.numbers(name, required=required, stand_in=stand_in), cells.table.column(name)
    positive = [value for value in values if value is not None and value > 0]
    if not column or column.settled or not positive or len(cells.table.findings.problems) > problems:
        return values
    stated = bool(column.unit) or cells.states_units(column)
    likely = _likelier_unit(name, min(positive), median(positive), max(positive), stated)
    if not likely:
        return values
    cause = Message(
        'the values in "{header}" look like {likely}, not {unit}. Put the right unit in the header, or choose it.',
        header=column.header,
        likely=likely,
        unit=column.unit or next(iter(units_of(cells.fields[name]))),
    )
    cells.table.refuse(cause)
    return [stand_in if value else value for value in values]


def _likelier_unit(name: str, least: float, middle: float, most: float, stated: bool) -> str | None:
    if name in ("diameter_mm", "nominal_diameter_mm"):
        if most < 3:
            return "m"
        return "mm" if least > 10_000 else "in" if most <= 40 and not stated else None
    if stated:
        return None
    if name == "area_ha" and middle > 500:
        return "m²"
    if name in ("pressure_m", "min_pressure_m") and most <= 10:
        return "bar"
    return "%" if name == "pump_efficiency" and least > 1 else None


def note_columns(table: Table) -> None:
    """Name the columns that were left out, and the units that were taken for granted."""
    filled = [column for column in table.columns if any(row[column.index] != "" for row in table.rows)]
    if unused := [column.header or f"#{column.index + 1}" for column in filled if column.field is None]:
        table.warn(Message("these columns are not used: {headers}.", headers=unused[:30]))
    fields = fields_of(table.role or "")
    assumed = [
        f"{column.header} ({next(iter(units_of(field)))})"
        for column in filled
        if column.field not in (None, IGNORE)
        and not column.unit
        and not column.settled
        and quantity_of(field := fields[column.field or ""]) in ("length", "bore", "pressure", "area", "flow", "power")
    ]
    if assumed:
        table.warn(Message("these columns state no unit, and are read as: {headers}.", headers=assumed))
