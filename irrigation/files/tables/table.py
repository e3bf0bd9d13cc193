"""Find a sheet's header, tell which table it is, and give each column its meaning."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import islice

from irrigation.district import Place, Problem
from irrigation.district.settings import MAX_PERIODS
from irrigation.files.tables.fields import ROLES, Match, claimable, fields_of, match_header, split_note, unit_in
from irrigation.files.tables.mapping import IGNORE, TableMapping
from irrigation.files.tables.sheet import Cell, Findings, Sheet
from irrigation.files.tables.values import PADDING, parse_number, text_of
from irrigation.files.tables.vocabulary import by_word, key_of, units_of
from irrigation.language import Message

HEADER_WITHIN = 30  # rows that are not blank
SURE_HEADER = 3  # a row that names more fields than this is no accident
ABOUT_AS_FULL = 0.6  # of the fullest row's cells
ROLE_OF_TITLE = by_word({name: role.titles for name, role in ROLES.items()})
BLANK_SIGNS = f"{PADDING}-–—"  # a row of dashes is a rule, or says that the columns have no units
TOTALS = frozenset(("total", "totales", "totals", "suma", "sum", "subtotal"))


@dataclass
class Column:
    index: int
    header: str
    field: str | None = None
    unit: str | None = None  # as the header or the mapping states it
    settled: bool = False  # the unit comes from the mapping


@dataclass
class Table:
    sheet: Sheet
    role: str | None
    named: bool  # its title or the mapping gives its role
    header_row: int | None
    columns: list[Column]
    rows: list[list[Cell]] = field(default_factory=list)  # all as wide as the header
    places: list[Place] = field(default_factory=list)
    decimal: str | None = None  # as it was read
    findings: Findings = field(default_factory=Findings)  # they count only if the table is used
    area_unit_m2: float | None = None  # the district's size of a local measure, such as the hanegada

    @property
    def name(self) -> str:
        return self.sheet.name

    def column(self, name: str) -> Column | None:
        return next((column for column in self.columns if column.field == name), None)

    def raw(self, name: str) -> list[Cell]:
        column = self.column(name)
        return [row[column.index] for row in self.rows] if column else [""] * len(self.rows)

    def texts(self, name: str) -> list[str]:
        return ["" if cell == "" else text_of(cell) for cell in self.raw(name)]

    def refuse(self, cause: Message, row: Place | int | None = None) -> None:
        """Give a row's `Place` rather than its number: a table may be joined from several sheets."""
        place = row if isinstance(row, Place) else Place(self.name, row or self.header_row)
        self.findings.problems.append(Problem(cause, place))

    def warn(self, note: Message, row: Place | int | None = None) -> None:
        self.findings.warnings.append(Problem(note, row if isinstance(row, Place) else Place(self.name, row)))

    def pass_over(self, *names: str) -> None:
        """Treat these fields' columns as not understood."""
        for column in self.columns:
            if column.field in names:
                column.field = None

    def require(self, *names: str) -> bool:
        missing = [fields_of(self.role or "")[name] for name in names if not self.column(name)]
        for absent in missing:
            cause = Message(
                'there is no column "{name}" or "{spanish}". Add it, or say which column holds it.',
                name=absent.column,
                spanish=absent.spanish,
            )
            self.refuse(cause)
        return not missing

    def drop_remarks(self, key: str, known: set[str]) -> None:
        """Leave out totals and lines of prose, unless their id is one of `known`."""
        kept = []
        for name, row, place in zip(self.texts(key), self.rows, self.places, strict=True):
            if name in known or not _is_remark(row, name):
                kept.append((row, place))
            else:
                self.warn(Message("left out, as a total or a remark."), place)
        self.rows, self.places = [row for row, _ in kept], [place for _, place in kept]


def lay_out(sheet: Sheet, mapping: TableMapping, expected: str | None = None) -> Table:
    """`expected` is the role to try first, where neither the mapping nor the title gives one."""
    filled = [(number, row) for number, row in enumerate(sheet.rows, 1) if not _is_blank(row)]
    top = [[text_of(cell) for cell in row] for _, row in filled[:HEADER_WITHIN]]
    chosen = {key_of(header) or header: name for header, name in mapping.columns_of(sheet.name).items()}
    given = mapping.roles.get(sheet.name) or mapping.roles.get(sheet.title) or ROLE_OF_TITLE.get(key_of(sheet.title))
    role = given if given in ROLES else None if given else _role_by_columns(top, chosen, expected)
    if not filled:
        return Table(sheet, role, bool(given), None, [])

    at, matches = _find_header(top, role, chosen)
    columns = [Column(index, header) for index, header in enumerate(top[at])]
    table = Table(sheet, role, bool(given), filled[at][0], columns)
    body = filled[at + 1 :]
    if role:
        _assign_fields(table, matches)
        if body and _take_units(table, body[0][1]):
            body = body[1:]
        _settle_units(table, mapping)
    _take_rows(table, body, filled[at][1])
    return table


def _is_blank(row: list[Cell]) -> bool:
    for cell in row:  # noqa: SIM110 (a generator for each row is three times slower)
        if not isinstance(cell, str) or cell.strip(BLANK_SIGNS):
            return False
    return True


def _is_remark(row: list[Cell], name: str) -> bool:
    first, *rest = list(islice(filter(None, map(text_of, row)), 2)) or [""]
    if (name or first).rstrip(":").casefold() in TOTALS:
        return True
    return first.startswith("# ") or (not rest and (first.startswith(("#", "```")) or len(first.split()) > 3))


def _match(header: str, role: str, chosen: dict[str, str]) -> Match | None:
    name = chosen.get(key_of(header) or header) if chosen else None
    if name == IGNORE:
        return Match(IGNORE)
    own = match_header(header, role) if header else None
    if name not in claimable(role):
        return own
    unit = own.unit if own else unit_in(split_note(header)[1] or header.replace("_", " ").rpartition(" ")[2])
    return Match(name, unit if units_of(fields_of(role)[name]) else None, -1)


def _find_header(top: list[list[str]], role: str | None, chosen: dict[str, str]) -> tuple[int, list[Match | None]]:
    """The row that names most fields. Where none names any, the first that is about as full as the fullest."""
    best: tuple[int, int, list[Match | None]] = (0, 0, [])
    for at, row in enumerate(top if role else ()):
        matches = [_match(header, role or "", chosen) for header in row]
        count = len({match.field for match in matches if match and not _could_be_data(match)})
        if count > best[0]:
            best = (count, at, matches)
        if count > SURE_HEADER:
            break
    if best[0]:
        return best[1:]
    widths = [sum(map(bool, row)) for row in top]
    return next(at for at, width in enumerate(widths) if width >= ABOUT_AS_FULL * max(widths)), []


def _could_be_data(match: Match) -> bool:
    return match.field.startswith("priority_") and match.rank > 0


def _role_by_columns(top: list[list[str]], chosen: dict[str, str], expected: str | None) -> str | None:
    fitting = {}
    for name, role in ROLES.items() if top else ():
        matches = [match for match in _find_header(top, name, chosen)[1] if match]
        found = {match.field for match in matches}
        if all(found.intersection(group) for group in role.marks):
            is_output = any(match.field == "start_period" and match.rank <= 0 for match in matches)
            fitting[name] = (name == expected, is_output and len(found) > 1, len(found))
    if "requests" in fitting and fitting["requests"][2] > SURE_HEADER and expected != "schedule":
        fitting.pop("schedule", None)
    left = [name for name in fitting if fitting.keys().isdisjoint(ROLES[name].yields_to)]
    return max(left, key=fitting.__getitem__, default=None)


def _assign_fields(table: Table, matches: list[Match | None]) -> None:
    claims: dict[str, list[tuple[int, int]]] = {}
    for index, match in enumerate(matches):
        if match and match.field == IGNORE:
            table.columns[index].field = IGNORE
        elif match:
            claims.setdefault(match.field, []).append((match.rank, index))
    for name, rivals in claims.items():
        (rank, index), *others = sorted(rivals)
        column, match = table.columns[index], matches[index]
        if name not in fields_of(table.role or ""):
            if rank <= 0:
                table.refuse(Message("a day has at most {limit} periods.", limit=MAX_PERIODS))
            continue
        column.field, column.unit = name, match.unit if match else None
        if others and others[0][0] == rank:
            cause = Message(
                'the columns "{first}" and "{second}" both give {name}. Remove one, or say which to ignore.',
                first=column.header,
                second=table.columns[others[0][1]].header,
                name=name,
            )
            table.refuse(cause)


def _take_units(table: Table, row: list[Cell]) -> bool:
    """Read a row of units under the header, if that is what it is."""
    cells = {index: text for index, cell in enumerate(row) if (text := text_of(cell)).strip("-–[]()")}
    keys = [column for column in table.columns if column.field in ("id", "hydrant", "plot", "from")]
    if not keys or any(column.index in cells for column in keys) or any(map(parse_number, cells.values())):
        return False
    if not any(unit_in(text) or text[0] in "([" for text in cells.values()):
        return False
    for column in table.columns:
        if column.index in cells:
            column.unit = unit_in(cells[column.index]) or cells[column.index]
    return True


def _settle_units(table: Table, mapping: TableMapping) -> None:
    chosen, fields = mapping.units_of(table.name), fields_of(table.role or "")
    for column in table.columns:
        units = units_of(fields[column.field]) if column.field in fields else {}
        if units and (unit := chosen.get(column.field or "")):
            column.unit, column.settled = unit_in(unit) or unit, True
        if units and column.unit and column.unit not in units:
            cause = Message(
                'the unit "{unit}" of column "{header}" is not known. Choose from {units}.',
                unit=column.unit,
                header=column.header,
                units=list(units),
            )
            table.refuse(cause)
            column.settled = True
        if column.unit not in units:
            column.unit = None


def _take_rows(table: Table, body: list[tuple[int, list[Cell]]], header: list[Cell]) -> None:
    width = len(header)
    named = max((column.index + 1 for column in table.columns if column.header), default=width)
    for number, row in body:
        if row == header:  # repeated on each printed page
            continue
        if table.sheet.delimiter and len(row) > width and not _is_blank(row[named:]) and not _is_remark(row, ""):
            cause = Message(
                "the row has {count} cells, but the header has {width}. Is there a stray {delimiter} in a value?",
                count=len(row),
                width=width,
                delimiter=repr(table.sheet.delimiter),
            )
            table.refuse(cause, number)
        if len(row) <= width or not _is_blank(row[:width]):
            table.rows.append(row if len(row) == width else row[:width] + [""] * (width - len(row)))
            table.places.append(Place(table.name, number))
