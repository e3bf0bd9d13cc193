"""How much input is accepted. Each limit is far above real use, and is checked before the work that it guards."""

from __future__ import annotations

from collections.abc import Iterable

from irrigation.district import InputError, refusal
from irrigation.district.requests import MAX_PULSES
from irrigation.language import Message

MB = 1_000_000
MAX_FILE_BYTES = 50 * MB
MAX_UNPACKED_BYTES = 200 * MB
MAX_FILES = 200  # in a folder or a zip; also sheets in a workbook
MAX_NODES = 200_000
MAX_PLOTS = 200_000
MAX_PULSES_IN_ALL = 500_000  # a request with no pulses counts as one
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


def check_plot_count(count: int, file: str) -> None:
    if count > MAX_PLOTS:
        raise refusal(Message("it has more than the limit of {limit:,} plots.", limit=MAX_PLOTS), file)


def check_pulse_count(pulses: Iterable[float], file: str) -> None:
    """A count that no request may have is left out: its own row's message says more."""
    if sum(count for count in pulses if 0 < count <= 7 * MAX_PULSES) > MAX_PULSES_IN_ALL:
        cause = Message("it asks for more than the limit of {limit:,} turns and pulses.", limit=MAX_PULSES_IN_ALL)
        raise refusal(cause, file)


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
