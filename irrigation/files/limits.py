"""How much input is accepted. Each limit is far above real use, and is checked before the work that it guards."""

from __future__ import annotations

from irrigation.district import InputError, refusal
from irrigation.language import Message

MB = 1_000_000
MAX_FILE_BYTES = 50 * MB
MAX_UNPACKED_BYTES = 200 * MB
MAX_FILES = 200  # in a folder or a zip; also sheets in a workbook
MAX_NODES = 200_000
MAX_ROWS = 250_000
MAX_COLUMNS = 1_000
MAX_CELLS = 10_000_000


def check_file_size(size: int, file: str) -> None:
    if size > MAX_FILE_BYTES:
        raise refusal(Message("the file is larger than the limit of {limit} MB.", limit=MAX_FILE_BYTES // MB), file)


def check_unpacked_size(size: int, file: str) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise refusal(Message("it unpacks to more than the limit of {limit} MB.", limit=MAX_UNPACKED_BYTES // MB), file)


def check_file_count(count: int, file: str) -> None:
    if count > MAX_FILES:
        raise refusal(Message("it holds more than the limit of {limit} files or sheets.", limit=MAX_FILES), file)


def check_node_count(count: int, file: str) -> None:
    if count > MAX_NODES:
        raise refusal(Message("it has more than the limit of {limit:,} nodes.", limit=MAX_NODES), file)


def check_extent(rows: int, columns: int, file: str) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise too_large(file)


def too_large(file: str) -> InputError:
    cause = Message(
        "the table is larger than the limit of {rows:,} rows, {columns:,} columns or {cells:,} cells. "
        "Delete whatever lies far below or to the right of the data.",
        rows=MAX_ROWS,
        columns=MAX_COLUMNS,
        cells=MAX_CELLS,
    )
    return refusal(cause, file)
