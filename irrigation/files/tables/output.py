"""Rows as CSV, as a workbook's sheet, or in a zip. Text stays text, and numbers keep every digit."""

from __future__ import annotations

import csv
import io
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from functools import lru_cache
from typing import Any

from irrigation.files.tables.values import guard, number_text

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
Rows = Sequence[Sequence[Any]]
"""A header, then rows of text, numbers, times and None."""


class Verbatim(str):
    """Text that is written as it is."""


def csv_bytes(rows: Iterable[Sequence[Any]], language: str = "en", *, mark: bool = False) -> bytes:
    """UTF-8, with the delimiter and decimal sign that the language's Excel expects. Excel needs the `mark` too."""
    delimiter, decimal = (";", ",") if language == "es" else (",", ".")
    file = io.StringIO()
    csv.writer(file, delimiter=delimiter).writerows([_csv_cell(cell, decimal) for cell in row] for row in rows)
    return file.getvalue().encode("utf-8-sig" if mark else "utf-8", "replace")


@lru_cache(maxsize=4096, typed=True)
def _plain_cell(cell: str | float, decimal: str) -> str:
    return guard(cell) if isinstance(cell, str) else number_text(cell, decimal)


def _csv_cell(cell: Any, decimal: str) -> str:
    if cell is None or isinstance(cell, Verbatim):
        return cell or ""
    if isinstance(cell, datetime):
        return cell.isoformat()
    return _plain_cell(cell, decimal)


def zip_bytes(files: Mapping[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return packed.getvalue()


@contextmanager
def new_workbook(file: io.BytesIO) -> Iterator[Any]:
    from xlsxwriter import Workbook

    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False, "remove_timezone": True}
    with Workbook(file, options) as workbook:
        yield workbook


def add_sheet(workbook: Any, title: str, rows: Rows, *, top: int = 0) -> Any:
    """A table with a frozen, filtered header on row `top`."""
    sheet = workbook.add_worksheet(title)
    heading = workbook.add_format({"bold": True, "bg_color": "#E3ECF3", "bottom": 1})
    moment = workbook.add_format({"num_format": "yyyy-mm-dd hh:mm"})
    as_text = workbook.add_format({"num_format": "@"})  # so that a new id such as 007 or 1-2 stays as typed
    for column, header in enumerate(rows[0]):
        sample = [row[column] for row in rows[1:200] if row[column] is not None]
        width = max(
            len(str(header)) + 4,
            *(min(len(f"{cell:g}" if isinstance(cell, float) else str(cell)) + 2, 90) for cell in sample),
            8,
        )
        only_text = bool(sample) and all(isinstance(cell, str) for cell in sample)
        sheet.set_column(column, column, width, as_text if only_text else None)
        write_text(sheet, top, column, str(header), heading)
    for number, row in enumerate(rows[1:], top + 1):
        for column, cell in enumerate(row):
            if isinstance(cell, str):
                write_text(sheet, number, column, cell)
            elif isinstance(cell, datetime):
                sheet.write_datetime(number, column, cell, moment)
            elif cell is not None:
                sheet.write_number(number, column, _Exact(cell))
    sheet.freeze_panes(top + 1, 1)
    sheet.autofilter(top, 0, top + len(rows) - 1, len(rows[0]) - 1)
    sheet.repeat_rows(top)
    return sheet


def write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    if not text:
        return
    text = text if isinstance(text, Verbatim) else guard(text, formulas=False)
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for its own markup
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], *([style] if style else []))
    else:
        sheet.write_string(row, column, text, style)


class _Exact(float):
    """XlsxWriter formats a number to 16 digits, and some need 17."""

    def __format__(self, spec: str) -> str:
        return repr(float(self)).removesuffix(".0")
