"""xlsx, xls and ods workbooks."""

from __future__ import annotations

import json
import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from irrigation.files import limits
from irrigation.files.tables.sheet import FAILED_FORMULA, Cell, Merge, Sheet, fill_down
from irrigation.files.uploads import ZIP_MARK, Upload, unreadable

XLS_MARK = b"\xd0\xcf\x11\xe0"
WORKER = Path(__file__).with_name("workbook_worker.py")
TIME_LIMIT_S = 120


def is_workbook(upload: Upload) -> bool:
    """By its contents: other programs often call a text file `.xls`."""
    return upload.data.startswith((ZIP_MARK, XLS_MARK))


def read_workbook(upload: Upload) -> list[Sheet]:
    from irrigation.files.tables.workbook_survey import Survey, survey

    surveys = survey(upload) if upload.data.startswith(ZIP_MARK) else {}
    command = [sys.executable, "-P", str(WORKER), str(limits.MAX_CELLS), str(limits.MAX_UNPACKED_BYTES)]
    try:
        done = subprocess.run(command, input=upload.data, capture_output=True, timeout=TIME_LIMIT_S, check=True)
    except subprocess.SubprocessError as error:
        raise unreadable(upload.name) from error
    found = json.loads(done.stdout, object_hook=_timed)
    limits.check_file_count(len(found), upload.name)
    sheets = []
    for sheet in found:
        name, rows = f"{upload.name} [{sheet['title']}]", sheet["rows"]
        if rows is None:
            raise limits.too_large(name)
        limits.check_extent(len(rows), max(map(len, rows), default=0), name)
        surveyed = surveys.get(sheet["title"]) or Survey(**sheet.get("survey", {}))
        for row, column in surveyed.faults:
            _put(rows, row, column, FAILED_FORMULA)
        merges = fill_down(rows, surveyed.merges or map(Merge._make, sheet["merges"]))
        hidden_rows = _spelled_out(surveyed.hidden_rows, len(rows))
        hidden_columns = _spelled_out(surveyed.hidden_columns, limits.MAX_COLUMNS)
        sheets.append(Sheet(name, sheet["title"], rows, None, sheet["hidden"], hidden_rows, hidden_columns, merges))
    return sheets


def _spelled_out(runs: list[tuple[int, int]], most: int) -> frozenset[int]:
    return frozenset(number for first, last in runs for number in range(max(first, 0), min(last, most) + 1))


def _timed(found: dict[str, Any]) -> Any:
    if "seconds" in found:
        return timedelta(seconds=round(max(min(found["seconds"], 1e9), -1e9)))
    return datetime.fromisoformat(found["date"]) if "date" in found else found


def _put(rows: list[list[Cell]], row: int, column: int, text: str) -> None:
    rows += [[] for _ in range(row - len(rows))]
    rows[row - 1] += [""] * (column - len(rows[row - 1]))
    rows[row - 1][column - 1] = text
