"""Tell what a file is by its contents, and give it to the reader of that format."""

from __future__ import annotations

import re

from irrigation.district import InputError, refusal
from irrigation.files.tables.mapping import TableMapping
from irrigation.files.tables.markup import is_markup, read_markup
from irrigation.files.tables.sheet import Findings, Sheet
from irrigation.files.tables.text import read_delimited, text_in
from irrigation.files.tables.workbook import XLS_MARK, is_workbook, read_workbook
from irrigation.files.uploads import Upload
from irrigation.language import Message

WORD_STREAM = "WordDocument".encode("utf-16-le")
PASSWORD_STREAM = "EncryptedPackage".encode("utf-16-le")
NOT_TABLES = (
    (
        rb"\s*%PDF-",
        Message("it is a PDF, which cannot be read as a table. Use the spreadsheet that it was made from."),
    ),
    (
        rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|....ftyphei",
        Message("it is a picture. Type the table into a spreadsheet, and save it as xlsx or CSV."),
    ),
    (
        rb"\0\0\x27\x0a|SQLite format 3|\0\x01\0\0Standard |\x03.[\x01-\x0c][\x01-\x1f]..\0\0",
        Message("it is a GIS layer or a database. Export its table as xlsx or CSV."),
    ),
    (rb"Rar!\x1a|7z\xbc\xaf|\x1f\x8b", Message("it is packed in another format than zip. Unpack it first.")),
)


def read_sheets(upload: Upload, mapping: TableMapping, findings: Findings) -> list[Sheet]:
    if cause := _why_no_table(upload.data):
        raise refusal(cause, upload.name)
    if is_workbook(upload):
        return read_workbook(upload)
    text = text_in(upload, mapping.encoding, findings)
    return read_markup(text, upload.name) if is_markup(text) else [read_delimited(text, upload.name)]


def _why_no_table(data: bytes) -> Message | None:
    if data.startswith(XLS_MARK) and PASSWORD_STREAM in data:
        return Message("the workbook has a password. Save a copy without one.")
    is_document = data.startswith(XLS_MARK) and WORD_STREAM in data and "Workbook".encode("utf-16-le") not in data
    if is_document or data.startswith(b"{\\rtf") or b"opendocument.text" in data[:100]:
        return Message("it is a text document. Copy its table into a spreadsheet, and save that as xlsx or CSV.")
    return next((cause for mark, cause in NOT_TABLES if re.match(mark, data[:1024], re.DOTALL)), None)


def nothing_in(sheets: list[Sheet], name: str) -> InputError:
    """For an upload in which no cell holds anything."""
    if sheets:
        return refusal(Message("it is empty: no cell holds anything. Was it saved after it was filled in?"), name)
    return refusal(Message("it holds no workbook, CSV file or EPANET file."), name)
