"""Tell which table a sheet is, and give each column its meaning."""

from __future__ import annotations

from irrigation.district import Place
from irrigation.district.settings import MAX_PERIODS
from irrigation.files.tables.columns import Column as Column
from irrigation.files.tables.columns import Table as Table
from irrigation.files.tables.columns import both_give, is_remark
from irrigation.files.tables.fields import ROLES, fields_of, unit_in
from irrigation.files.tables.headers import GUESSED_RANK, SURE_HEADER, find_header
from irrigation.files.tables.lookalikes import tell_apart
from irrigation.files.tables.mapping import IGNORE, TableMapping
from irrigation.files.tables.sheet import Cell, Merge, Sheet
from irrigation.files.tables.values import PADDING, parse_number, text_of
from irrigation.files.tables.vocabulary import by_word, key_of, units_of
from irrigation.language import Message

HEADER_WITHIN = 30  # rows that are not blank
NULLS = frozenset(("<Null>", "<null>", "<NULL>", "<Nulo>", "<nulo>", "<NULO>"))  # how ArcGIS writes a blank
ROWS_NAMED = 20
ROLE_OF_TITLE = by_word({name: role.titles for name, role in ROLES.items()})
BLANK_SIGNS = f"{PADDING}-–—"  # a row of dashes is a rule, or says that the columns have no units


def lay_out(sheet: Sheet, mapping: TableMapping, expected: str | None = None) -> Table:
    """`expected` is the role to try first, where neither the mapping nor the title gives one."""
    filled = [(number, row) for number, row in enumerate(sheet.rows, 1) if not _is_blank(row)]
    top = [[text_of(cell) for cell in row] for _, row in filled[:HEADER_WITHIN]]
    chosen = {key_of(header) or header: name for header, name in mapping.columns_of(sheet.name).items()}
    given = mapping.roles.get(sheet.name) or mapping.roles.get(sheet.title) or ROLE_OF_TITLE.get(key_of(sheet.title))
    role = given if given in ROLES else None if given else _role_by_columns(top, chosen, expected)
    if not filled:
        return Table(sheet, role, bool(given), None, [])

    header = find_header(top, role, chosen)
    columns = [Column(index, text) for index, text in enumerate(header.texts)]
    table = Table(sheet, role, bool(given), filled[header.at][0], columns)
    body = filled[header.at + header.height :]
    for column, match in zip(columns, header.matches, strict=False):
        column.match = match
    units = _units_in(columns, body[0][1]) if role and body else {}
    _take_rows(table, body[1:] if units else body, [row for _, row in filled[header.at : header.at + header.height]])
    if role:
        if role in ("nodes", "pipes"):
            tell_apart(table)
        _assign_fields(table)
        for column in columns:
            column.unit = units.get(column.index, column.unit)
        _settle_units(table, mapping)
        _note_layout(table)
    return table


def _is_blank(row: list[Cell]) -> bool:
    for cell in row:  # noqa: SIM110 (a generator for each row is three times slower)
        if not isinstance(cell, str) or cell.strip(BLANK_SIGNS):
            return False
    return True


def _role_by_columns(top: list[list[str]], chosen: dict[str, str], expected: str | None) -> str | None:
    fitting = {}
    for name, role in ROLES.items() if top else ():
        matches = [match for match in find_header(top, name, chosen).matches if match]
        found = {match.field for match in matches}
        if all(found.intersection(group) for group in role.marks):
            is_output = any(match.field == "start_period" and match.rank <= 0 for match in matches)
            fitting[name] = (name == expected, is_output and len(found) > 1, len(found))
    is_export = "schedule" in fitting and fitting["schedule"][1] and fitting["schedule"][2] > SURE_HEADER
    if "requests" in fitting and fitting["requests"][2] > SURE_HEADER and expected != "schedule" and not is_export:
        fitting.pop("schedule", None)
    left = [name for name in fitting if fitting.keys().isdisjoint(ROLES[name].yields_to)]
    return max(left, key=fitting.__getitem__, default=None)


def _assign_fields(table: Table) -> None:
    claims: dict[str, list[tuple[int, int, str | None]]] = {}
    for column in table.columns:
        if column.match and column.match.field == IGNORE:
            column.field = IGNORE
        elif column.match:
            claims.setdefault(column.match.field, []).append((column.match.rank, column.index, column.match.unit))
    for name, rivals in claims.items():
        (rank, index, unit), *others = sorted(rivals)
        column = table.columns[index]
        if name not in fields_of(table.role or ""):
            if rank <= 0:
                table.refuse(Message("a day has at most {limit} periods.", limit=MAX_PERIODS))
            continue
        column.field, column.unit = name, unit
        if others and others[0][0] == rank and (table.role, name) != ("nodes", "id"):  # see `settle_node_ids`
            table.refuse(both_give(column, table.columns[others[0][1]], name))
        elif rank == GUESSED_RANK:
            label = fields_of(table.role or "")[name].label
            table.warn(Message('the column "{header}" is read as: {field}.', header=column.header, field=label))


def _units_in(columns: list[Column], row: list[Cell]) -> dict[int, str]:
    """By column, if the row under the header is one of units."""
    cells = {index: text for index, cell in enumerate(row) if (text := text_of(cell)).strip("-–[]()")}
    keys = [column for column in columns if column.match and column.match.field in ("id", "hydrant", "plot", "from")]
    if any(column.index in cells for column in keys) or any(map(parse_number, cells.values())):
        return {}
    if not keys and not all(unit_in(text) or text[0] in "([" for text in cells.values()):
        return {}
    if not any(unit_in(text) or text[0] in "([" for text in cells.values()):
        return {}
    return {index: unit_in(text) or text for index, text in cells.items()}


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


def _take_rows(table: Table, body: list[tuple[int, list[Cell]]], header: list[list[Cell]]) -> None:
    width = len(table.columns)
    across: dict[int, list[Merge]] = {}
    for merge in table.sheet.merges:
        for number in range(merge.top, merge.bottom + 1) if merge.right > merge.left else ():
            across.setdefault(number, []).append(merge)
    named = max((column.index + 1 for column in table.columns if column.header), default=width)
    for number, row in body:
        if row in header:  # repeated on each printed page
            continue
        if number in across:
            if sum(cell != "" for cell in row) == 1:
                table.warn(Message("left out, as a heading across the table."), number)
                continue
            row = _fill_across(table, row, across[number])
        if not NULLS.isdisjoint(row):
            row = ["" if cell in NULLS else cell for cell in row]
        if table.sheet.delimiter and len(row) > width and not _is_blank(row[named:]) and not is_remark(row, ""):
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


def _fill_across(table: Table, row: list[Cell], merges: list[Merge]) -> list[Cell]:
    """A merged cell counts in each column that it covers, if that column has a header of its own."""
    row = row + [""] * (len(table.columns) - len(row))
    for merge in merges:
        for column in table.columns[merge.left + 1 : merge.right + 1]:
            if column.header:
                row[column.index] = row[merge.left]
    return row


def _note_layout(table: Table) -> None:
    """What is read although the manager may not see it on the screen, or sees it only once."""
    sheet, numbers = table.sheet, [place.row or 0 for place in table.places]
    if sheet.hidden:
        table.warn(Message("this sheet is hidden, but it is read."))
    if hidden := [number for number in numbers if number in sheet.hidden_rows]:
        note = Message(
            "hidden rows are read like the others: {rows}. Delete any that should not count.",
            rows=[*map(str, hidden[:ROWS_NAMED]), *["…"] * (len(hidden) > ROWS_NAMED)],
        )
        table.warn(note, hidden[0])
    used = {column.index: column.header for column in table.columns if column.field not in (None, IGNORE)}
    if headers := [header for index, header in used.items() if index in sheet.hidden_columns]:
        table.warn(Message("hidden columns are read like the others: {headers}.", headers=headers))
    kept = set(numbers)
    if merges := [merge for merge in sheet.merges if merge.top in kept and merge.left in used]:
        note = Message(
            "a merged cell counts in each row and column that it covers: {headers}.",
            headers=list(dict.fromkeys(used[merge.left] for merge in merges)),
        )
        table.warn(note, min(merge.top for merge in merges))
