"""Tables in a web page or in Excel 2003's XML, which many programs save under the name `.xls`."""

from __future__ import annotations

import re
from datetime import datetime
from html.parser import HTMLParser
from pathlib import PurePosixPath

from irrigation.district import refusal
from irrigation.files import limits
from irrigation.files.tables.sheet import FAILED_FORMULA, Cell, Merge, Sheet, fill_down
from irrigation.files.uploads import unreadable
from irrigation.language import Message

MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|!--|(?:html|head|meta|body|table|div|style|title|h\d|p)[\s>])", re.I)
CELLS, ROWS = ("td", "th", "cell"), ("tr", "row")
UNSEEN = ("script", "style", "comment")
XML_DAY_ZERO = datetime(1899, 12, 31)


def is_markup(text: str) -> bool:
    return bool(MARKUP.match(text[:1000]))


def read_markup(text: str, name: str) -> list[Sheet]:
    parser = _Parser(name)
    try:
        parser.feed(f"{text}<br>")  # the tag flushes the last text; `close` takes quadratic time on unfinished tags
    except AssertionError as error:  # how the parser refuses a damaged declaration
        raise unreadable(name) from error
    for unclosed in parser.open:
        unclosed.end_cell()
    grids = [grid for grid in parser.grids if any(cell != "" for row in grid.rows for cell in row)]
    if not grids:
        raise refusal(Message("it is a web page or an XML file with no table in it. Save it as xlsx or CSV."), name)
    sheets = []
    for number, grid in enumerate(grids, 1):
        title = grid.title or (PurePosixPath(name.replace("\\", "/")).stem if len(grids) == 1 else str(number))
        merges = fill_down(grid.rows, grid.merges)
        called = f"{name} [{title}]" if grid.title or len(grids) > 1 else name
        sheets.append(Sheet(called, title, grid.rows, hidden_rows=frozenset(grid.hidden_rows), merges=merges))
    return sheets


class _Grid:
    def __init__(self, title: str) -> None:
        self.title = title
        self.rows: list[list[Cell]] = []
        self.merges: list[Merge] = []
        self.hidden_rows: list[int] = []
        self.covered_until: dict[int, int] = {}  # for a column, the last row that a merged cell covers
        self.width = 0
        self.text: list[str] | None = None  # of the cell that is open
        self.kind = ""
        self.column = 0

    def end_cell(self) -> None:
        if self.text is not None:
            self.rows[-1][self.column] = _typed(" ".join("".join(self.text).split()), self.kind)
        self.text, self.kind = None, ""


class _Parser(HTMLParser):
    """End tags may be missing, and tables may lie inside one another."""

    def __init__(self, file: str) -> None:
        super().__init__()
        self.file, self.title, self.unseen, self.cells = file, "", "", 0
        self.grids: list[_Grid] = []
        self.open: list[_Grid] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, given = tag.rpartition(":")[2], {name.rpartition(":")[2]: value or "" for name, value in attrs}
        if self.unseen or tag in UNSEEN:
            self.unseen = self.unseen or tag
        elif tag == "worksheet":
            self.title = given.get("name", "")
        elif tag == "table":
            self.open.append(_Grid(self.title))
            self.grids.append(self.open[-1])
            limits.check_file_count(len(self.grids), self.file)
        elif self.open and tag in ROWS:
            self.start_row(self.open[-1], given)
        elif self.open and tag in CELLS:
            self.start_cell(self.open[-1], given)
        elif self.open and tag == "data":
            self.open[-1].kind = given.get("type", "")
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if self.unseen:
            self.unseen = "" if tag == self.unseen else self.unseen
        elif self.open and tag in (*CELLS, *ROWS, "table"):
            (self.open.pop() if tag == "table" else self.open[-1]).end_cell()

    def handle_data(self, data: str) -> None:
        if self.open and not self.unseen and (text := self.open[-1].text) is not None:
            text.append(data)

    def start_row(self, grid: _Grid, given: dict[str, str]) -> None:
        grid.end_cell()
        number = max(_count(given, "index"), len(grid.rows) + 1)
        limits.check_extent(number, grid.width, self.file)
        self.use(number - len(grid.rows))
        grid.rows += [[] for _ in range(number - len(grid.rows))]
        if given.get("hidden", "0") != "0" or "display:none" in given.get("style", "").replace(" ", ""):
            grid.hidden_rows.append(number)

    def start_cell(self, grid: _Grid, given: dict[str, str]) -> None:
        grid.end_cell()
        if not grid.rows:
            grid.rows.append([])
        row, number = grid.rows[-1], len(grid.rows)
        left = max(_count(given, "index") - 1, len(row))
        while grid.covered_until.get(left, 0) >= number:
            left += 1
        right = left + max(_count(given, "colspan") - 1, _count(given, "mergeacross"))
        bottom = number + max(_count(given, "rowspan") - 1, _count(given, "mergedown"))
        grid.width = max(grid.width, right + 1)
        limits.check_extent(number, grid.width, self.file)
        self.use(right + 1 - len(row))
        row += [""] * (right + 1 - len(row))
        if right > left or bottom > number:
            grid.merges.append(Merge(number, left, bottom, right))
            grid.covered_until |= dict.fromkeys(range(left, right + 1), bottom)
        grid.column, grid.text = left, []

    def use(self, cells: int) -> None:
        self.cells += cells
        if self.cells > limits.MAX_CELLS:
            raise limits.too_large(self.file)


def _count(given: dict[str, str], name: str) -> int:
    found = re.match(r"\s*([0-9]{1,9})", given.get(name, ""))
    return int(found[1]) if found else 0


def _typed(text: str, kind: str) -> Cell:
    """Only the XML says what a cell holds."""
    try:
        if kind == "Number" and abs(number := float(text)) < 1e300:
            return number
        if kind == "DateTime":
            moment = datetime.fromisoformat(text).replace(tzinfo=None)
            return moment - XML_DAY_ZERO if moment.year <= 1900 else moment
    except ValueError:
        return text
    return FAILED_FORMULA if kind == "Error" else text
