"""Run as a script: a workbook on standard input, its sheets as JSON on standard output.

The parser is native code that allocates whatever a file claims to need, so a damaged file can abort its process.
"""

from __future__ import annotations

import io
import json
import re
import sys
import zipfile
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

MEMORY_BYTES = 3 * 2**30
ISO_DURATION = re.compile(r"P(?:(\d{1,6})D)?T(\d{1,6})H(\d\d?)M(\d\d?(?:\.\d+)?)S")


def plain(cell: Any, is_ods: bool) -> Any:
    """The parser gives a time of 24 h or more as one of the calendar's first dates, or in ods as ISO 8601 text."""
    if isinstance(cell, str):
        if is_ods and (found := ISO_DURATION.fullmatch(cell)):
            days, hours, minutes, seconds = map(float, found.groups("0"))
            return {"seconds": ((days * 24 + hours) * 60 + minutes) * 60 + seconds}
        return cell
    if isinstance(cell, date) and cell.year in (1899, 1900, 1904):
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        cell = moment - day_zero(moment, is_ods)
    if isinstance(cell, time):
        return {"seconds": cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6}
    if isinstance(cell, timedelta):
        return {"seconds": cell.total_seconds()}
    if isinstance(cell, date):
        return {"date": cell.isoformat()}
    return str(cell).lower() if isinstance(cell, bool) else cell


def day_zero(moment: datetime, is_ods: bool) -> datetime:
    if moment.year == 1904:  # the calendar of Excel for the Macintosh
        return datetime(1904, 1, 1)
    # Excel counts a 29 February 1900 that never was.
    return datetime(1899, 12, 30 if is_ods or moment >= datetime(1900, 3, 1) else 31)


def read_sheets(data: bytes, max_cells: int, max_characters: int) -> list[dict[str, Any]]:
    """A sheet past the limits comes back with no rows, and ends the list."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    is_ods = data.startswith(b"PK") and "content.xml" in zipfile.ZipFile(io.BytesIO(data)).namelist()
    sheets: list[dict[str, Any]] = []
    for described in workbook.sheets_metadata:
        if described.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(described.name)
        last_row, last_column = sheet.end or (0, 0)
        max_cells -= (last_row + 1) * (last_column + 1)
        cells = sheet.to_python(skip_empty_area=False) if max_cells >= 0 and sheet.end else []
        max_characters -= sum(len(cell) for row in cells for cell in row if isinstance(cell, str))
        if max_cells < 0 or max_characters < 0:
            return [*sheets, {"title": described.name, "rows": None}]
        rows = [[plain(cell, is_ods) for cell in row] for row in cells]
        merges = [(top + 1, left, bottom + 1, right) for (top, left), (bottom, right) in sheet.merged_cell_ranges or ()]
        hidden = described.visible != SheetVisibleEnum.Visible
        sheets.append({"title": described.name, "rows": rows, "merges": merges, "hidden": hidden})
    if not data.startswith(b"PK"):
        survey_xls(data, sheets)
    return sheets


def survey_xls(data: bytes, sheets: list[dict[str, Any]]) -> None:
    """Calamine gives an error such as #REF! as an empty cell; xlrd tells where they are, and what is hidden."""
    import xlrd

    workbook = xlrd.open_workbook(
        file_contents=data, logfile=sys.stderr, ragged_rows=True, formatting_info=True, ignore_workbook_corruption=True
    )
    for sheet in sheets:
        cells = workbook.sheet_by_name(sheet["title"])
        faults = [
            (row + 1, column + 1)
            for row in range(cells.nrows)
            for column, kind in enumerate(cells.row_types(row))
            if kind == xlrd.XL_CELL_ERROR
        ]
        sheet["survey"] = {
            "faults": faults,
            "hidden_rows": [(row + 1, row + 1) for row, info in cells.rowinfo_map.items() if info.hidden],
            "hidden_columns": [(column, column) for column, info in cells.colinfo_map.items() if info.hidden],
        }


if __name__ == "__main__":
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError):  # a lower limit is already set
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    sys.stdout.write(json.dumps(read_sheets(sys.stdin.buffer.read(), int(sys.argv[1]), int(sys.argv[2]))))
