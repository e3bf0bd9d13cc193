"""Tell what a file is by its contents, and give it to the reader of that format."""

from __future__ import annotations

from irrigation.district import InputError, refusal
from irrigation.files.tables.mapping import TableMapping
from irrigation.files.tables.sheet import Findings, Sheet
from irrigation.files.tables.text import read_text
from irrigation.files.tables.workbook import is_workbook, read_workbook
from irrigation.files.uploads import Upload
from irrigation.language import Message


def read_sheets(upload: Upload, mapping: TableMapping, findings: Findings) -> list[Sheet]:
    if is_workbook(upload):
        return read_workbook(upload)
    return [read_text(upload, mapping.encoding, findings)]


def nothing_in(sheets: list[Sheet], name: str) -> InputError:
    """For an upload in which no cell holds anything."""
    if sheets:
        return refusal(Message("it is empty: no cell holds anything. Was it saved after it was filled in?"), name)
    return refusal(Message("it holds no workbook, CSV file or EPANET file."), name)
