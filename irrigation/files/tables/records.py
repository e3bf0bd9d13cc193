"""Declared fields, read from a table's cells and written to them. A new shape of value is added here."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from irrigation.district import Horizon
from irrigation.district.specs import Spec
from irrigation.files.tables.cells import Cells
from irrigation.files.tables.clock_words import weekdays_text
from irrigation.files.tables.clocks import read_clocks, read_dates, read_weekdays
from irrigation.files.tables.periods import read_durations, read_start_lists, read_starts, whole
from irrigation.files.tables.plausibility import measured
from irrigation.files.tables.vocabulary import word_for, words_of

TIME_READERS = {"periods": read_durations, "start": read_starts, "starts": read_start_lists}
CLOCK_READERS: dict[str, Callable[[Cells, str], Sequence[Any]]] = {
    "clock": read_clocks,
    "weekdays": read_weekdays,
    "date": read_dates,
}


def read_records(
    cells: Cells, fields: Iterable[Spec], horizon: Horizon | None = None, /, **given: Sequence[Any]
) -> list[dict[str, Any]]:
    """Each row as its dataclass's keywords. `given` holds the fields that the caller has read in its own way."""
    columns = {"place": cells.table.places, **given}
    for field in fields:
        if field.name not in given and (field.required or cells.table.column(field.column)):
            columns[field.name] = [field.default if value is None else value for value in _read(cells, field, horizon)]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _read(cells: Cells, field: Spec, horizon: Horizon | None) -> Sequence[Any]:
    if field.shape in TIME_READERS:
        assert horizon
        return TIME_READERS[field.shape](cells, field.column, horizon)
    if field.shape in CLOCK_READERS:
        return CLOCK_READERS[field.shape](cells, field.column)
    if field.shape in ("choice", "switch"):
        return cells.words(field.column, words_of(field))
    if field.shape == "text":
        return cells.table.texts(field.column)
    numbers = measured(cells, field.column, required=field.required)
    return [None if number is None else whole(number) for number in numbers] if field.shape == "integer" else numbers


def written(field: Spec, value: Any, language: str) -> Any:
    if field.shape in ("choice", "switch"):
        return word_for(value, words_of(field), language)
    if field.shape == "weekdays":
        return weekdays_text(value, language)
    if field.shape == "date":
        return value.isoformat()
    return " ".join(map(str, value)) if field.shape == "starts" else value
