"""Delimited text, whatever its encoding and its delimiter."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import PurePosixPath

from irrigation.district import InputError, refusal
from irrigation.files import limits
from irrigation.files.tables.fields import ROLES, match_header
from irrigation.files.tables.sheet import Cell, Findings, Sheet
from irrigation.files.uploads import Upload, unreadable
from irrigation.language import Message

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Excel writes as "CSV", "CSV (MS-DOS)" and "CSV (Macintosh)" in western Europe.
CODE_PAGES = ("windows-1252", "cp850", "mac-roman")
LIKELY_LETTERS = "áéíóúñüçàèòïãõâêôÁÉÍÓÚÑºª²³€"
DELIMITERS = "\t;,|"
SAMPLE_CHARACTERS = 20_000
END = "\uffff"  # a last line, which only an unclosed quote can swallow


def text_in(upload: Upload, encoding: str | None, findings: Findings) -> str:
    text = _decode(upload, encoding, findings).lstrip("\ufeff").rstrip("\x1a\0")
    if text.count("\0") > 3:
        raise unreadable(upload.name)
    if "\0" in text:
        raise _stray(text, "\0", upload.name)
    return text


def read_delimited(text: str, name: str) -> Sheet:
    if declared := re.match(r'"?sep=([\t;,|])"?[;,]*(?=[\r\n])', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        sample = text[:SAMPLE_CHARACTERS]
        candidates = [delimiter for delimiter in DELIMITERS if delimiter in sample] or ["\t"]
        delimiter = max(candidates, key=lambda each: _fit(sample, each)) if candidates[1:] else candidates[0]
    if text.count(delimiter) > limits.MAX_CELLS:
        raise limits.too_large(name)
    rows = _split(text, delimiter, name)
    return Sheet(name, PurePosixPath(name.replace("\\", "/")).stem, rows, delimiter)


def _decode(upload: Upload, chosen: str | None, findings: Findings) -> str:
    data = upload.data
    encoding = next((name for mark, name in MARKS if data.startswith(mark)), None)
    if encoding is None and data[:400].count(0) > len(data[:400]) / 4:
        encoding = "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding:
            raise unreadable(upload.name) from error
    if not chosen:
        return _decode_code_page(upload, findings)
    try:
        return data.decode(chosen)
    except (ValueError, LookupError) as error:
        raise refusal(Message('it cannot be read in the encoding "{name}".', name=chosen), upload.name) from error


def _decode_code_page(upload: Upload, findings: Findings) -> str:
    as_utf8 = upload.data.decode("utf-8", "replace")
    if len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) >= 2 * as_utf8.count("\ufffd"):  # most of it is UTF-8
        raise _stray(as_utf8, "\ufffd", upload.name)
    unusual = upload.data.translate(None, bytes(range(128)))[:SAMPLE_CHARACTERS]
    likeliest = max(CODE_PAGES, key=lambda page: sum(map(unusual.decode(page, "replace").count, LIKELY_LETTERS)))
    text = upload.data.decode(likeliest, "replace")
    word = re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", text[max(_first_unusual(text) - 20, 0) :])
    note = Message(
        'read as {encoding}, which gives "{word}". If that is wrong, save it as UTF-8 or choose the encoding.',
        encoding=likeliest,
        word=word[0] if word else "",
    )
    findings.warn(note, upload.name)
    return text


def _stray(text: str, char: str, name: str) -> InputError:
    cause = Message("a character is damaged, or is in another encoding than the rest. Retype this row.")
    return refusal(cause, name, text.count("\n", 0, text.index(char)) + 1)


def _first_unusual(text: str) -> int:
    found = re.search(r"[^\0-\x7f]", text)
    return found.start() if found else 0


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(chain(io.StringIO(text, newline=""), [END]), delimiter=delimiter, skipinitialspace=True)


def _fit(sample: str, delimiter: str) -> tuple[int, int]:
    """How many known headers a delimiter brings out, then how many rows it cuts to one width."""
    rows = [row for row in islice(_records(sample, delimiter), 40) if len(row) > 1]
    worded = [[cell for cell in row[:30] if cell[:1].isalpha() and cell[-1:] not in "0123456789"] for row in rows[:12]]
    known = max((sum(any(match_header(cell, role) for role in ROLES) for cell in row) for row in worded), default=0)
    return known if known > 1 else 0, max(Counter(map(len, rows)).values(), default=0)


def _split(text: str, delimiter: str, name: str) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    unclosed = Message('a quote (") is opened and never closed.')
    width, quoted = 0, '"' in text
    try:
        for row in _records(text, delimiter):
            # Two stray quotes swallow the whole rows between them.
            if (
                quoted
                and width > 1
                and any("\n" in cell and cell.count(delimiter) >= max(width - 1, 2) for cell in row)
            ):
                raise refusal(unclosed, name, len(rows) + 1)
            width = max(width, len(row))
            limits.check_extent(len(rows), width, name)
            rows.append(list(row))
    except csv.Error as error:
        cause = unclosed if quoted else Message("a cell is too long.")
        raise refusal(cause, name, len(rows) + 1) from error
    if rows.pop() != [END]:
        raise refusal(unclosed, name, len(rows) + 1)
    return rows
