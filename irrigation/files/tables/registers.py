"""An office's register: hydrants, their plots and their sectors' flow limits, with no pipes."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

from irrigation.district import Network, Node, NodeKind, Plot
from irrigation.district.checks import MAX_SUGGESTIONS, suggest
from irrigation.files import limits
from irrigation.files.tables.cells import Cells
from irrigation.files.tables.fields import fields_of
from irrigation.files.tables.mapping import TableMapping
from irrigation.files.tables.plots import whole_hydrant
from irrigation.files.tables.records import read_records
from irrigation.files.tables.requests import Outlets
from irrigation.files.tables.roles.register import NODE_EXTRAS
from irrigation.files.tables.table import Table
from irrigation.files.tables.values import NO_VALUE
from irrigation.files.tables.vocabulary import key_of
from irrigation.language import Message

ONLY_SECTOR = "S1"
SHEET_TITLE = re.compile(r"^.*\[(.*)\]$|^.*/|\.\w+$")  # replaced by its group, a table's name leaves its title
SECTOR_WORD = re.compile(r"^(?:sector|zona|zone)[\s_-]*", re.IGNORECASE)
HOLDING = ("owner", "phone", "area_ha", "flow_lps", "crop")
Row = dict[str, Any]


@dataclass(frozen=True)
class Register:
    network: Network
    plots: tuple[Plot, ...]
    outlets: Outlets


def describes_hydrants(table: Table | None) -> bool:
    return bool(table and table.rows and table.column("hydrant") and any(map(table.column, ("area_ha", "flow_lps"))))


def has_plots(table: Table) -> bool:
    """Whether some hydrant has rows for different plots or growers."""
    hydrants = table.texts("hydrant")
    others = table.texts("plot" if table.column("plot") else "owner")
    return len({pair for pair in zip(hydrants, others, strict=True) if pair[1]}) > len(set(hydrants))


def read_register(table: Table, sector_table: Table | None, mapping: TableMapping) -> Register:
    """From a register, or from a table of plots or of requests that has a register's columns."""
    table.require("hydrant")
    table.drop_remarks("hydrant", set())
    limits.check_plot_count(len(table.rows), table.name)
    decimal = mapping.decimal
    heads = _read_sectors(sector_table, decimal) if sector_table and sector_table.rows else {}
    by_hydrant: dict[str, list[Row]] = {}
    for row in _read_rows(table, heads, decimal):
        by_hydrant.setdefault(row["hydrant"], []).append(row)
    groups = {name: _by_outlet(table, rows) for name, rows in by_hydrant.items()}
    numbers = Counter(rows[0]["plot"] for outlets in groups.values() for rows in outlets)

    sector_of, plots, outlets = {}, list[Plot](), Outlets()
    for name, rows in by_hydrant.items():
        own = []
        for count, same in enumerate(groups[name], 1):
            number = same[0]["plot"] or str(count)
            is_unique = same[0]["plot"] and numbers[number] == 1 and number not in by_hydrant
            given = {field: value for field in HOLDING if (value := _agreed(table, same, field)) is not None}
            if "area_ha" not in given:
                given.setdefault("flow_lps", mapping.hydrant_flow_lps)
            own.append(Plot(number if is_unique else f"{name}/{number}", name, place=same[0]["place"], **given))
        are_plots = len(own) > 1 or table.role == "plots"
        plots += own * are_plots
        for plot, same in zip(own, groups[name], strict=True):
            outlets |= {row["place"]: (name, plot.id * are_plots) for row in same}
        extras = {field.name: _agreed(table, rows, field.name) for field in NODE_EXTRAS}
        node = whole_hydrant(Node(name, NodeKind.HYDRANT, 0, place=rows[0]["place"], **extras), own)
        sector_of[node] = _sector(table, rows, heads, bool(sector_table))
    for name in dict.fromkeys(sector_of.values()):
        heads.setdefault(name, {"max_flow_lps": mapping.sector_flow_lps})
    ids = {name: f"Sector {name}" if name in by_hydrant else name for name in heads}
    nodes = [Node(ids[name], NodeKind.SECTOR_HEAD, 0, **given) for name, given in heads.items()]
    network = Network.without_pipes(nodes, {node: ids[name] for node, name in sector_of.items()})
    return Register(network, tuple(plots), outlets)


def _read_sectors(table: Table, decimal: str | None) -> dict[str, Row]:
    if not table.require("sector", "max_flow_lps"):
        return {}
    table.drop_remarks("sector", set())
    cells, heads = Cells(table, decimal), dict[str, Row]()
    for row in read_records(cells, NODE_EXTRAS, sector=cells.ids("sector")):
        if (name := row.pop("sector")) in heads:
            table.refuse(Message('"{name}" is given twice. Keep one.', name=name), row["place"])
        heads[name] = row
    return heads


def _read_rows(table: Table, heads: dict[str, Row], decimal: str | None) -> list[Row]:
    cells, fields = Cells(table, decimal), fields_of(table.role or "")
    numbers = cells.ids("id" if table.role == "plots" else "plot")
    numbers = ["" if number.casefold() in NO_VALUE else number for number in numbers]
    rows = read_records(
        cells,
        [fields[name] for name in (*HOLDING, *(field.name for field in NODE_EXTRAS)) if name in fields],
        hydrant=cells.ids("hydrant"),
        plot=[f"{block}/{n}" if block and n else n for block, n in zip(cells.ids("polygon"), numbers, strict=True)],
        sector=_read_sector_names(cells, heads),
        owner=cells.owners(),
    )
    if zero := next((row for row in rows if row.get("flow_lps") == 0 and row.get("area_ha")), None):
        table.warn(Message("a flow of 0 beside an area is read as blank, and others likewise."), zero["place"])
    for row in rows:
        if row.get("flow_lps") == 0 and row.get("area_ha"):
            row["flow_lps"] = None
    return rows


def _read_sector_names(cells: Cells, heads: dict[str, Row]) -> list[str]:
    """Spellings that differ only in case, accents or signs are one sector: the listed one, or else the commonest."""

    def likeness(name: str) -> tuple[str, ...]:
        return key_of(name) or name, *re.findall("[0-9]+", name)

    names, usual = _sectors_by_sheet(cells.table, heads) or cells.ids("sector"), dict[tuple[str, ...], str]()
    for name in (*heads, *(name for name, _ in Counter(names).most_common())):
        usual.setdefault(likeness(name), name)
    meant = {name: name if name in heads else usual[likeness(name)] for name in set(names)}
    if slip := next((name for name in names if meant[name] != name), None):
        note = Message('"{text}" is read as "{id}", and others likewise.', text=slip, id=meant[slip])
        cells.table.warn(note, cells.table.places[names.index(slip)])
    return [meant[name] for name in names]


def _sectors_by_sheet(table: Table, heads: dict[str, Row]) -> list[str] | None:
    """Where the table is joined from sheets or files that are named for sectors, and has no column for them."""
    titles = {file: SHEET_TITLE.sub(r"\1", file) for file in {place.file for place in table.places}}
    if table.column("sector") or len(titles) < 2:
        return None
    listed = {key_of(SECTOR_WORD.sub("", name)): name for name in heads}
    names = {file: listed.get(key_of(SECTOR_WORD.sub("", title)), title) for file, title in titles.items()}
    if not all(name in heads or SECTOR_WORD.match(name) for name in names.values()):
        return None
    table.warn(Message("each sheet or file is read as a sector: {names}.", names=sorted(names.values())))
    return [names[place.file] for place in table.places]


def _by_outlet(table: Table, rows: list[Row]) -> list[list[Row]]:
    """One hydrant's rows, by plot. A row that names no plot and describes none continues the row before it."""
    groups: dict[Any, list[Row]] = {}
    key = None
    for row in rows:
        described = tuple(row.get(name) or None for name in ("owner", "area_ha", "flow_lps"))
        if row["plot"] or any(described[1:]) or not groups:
            key = row["plot"] or described
        elif described[0]:
            key = next((known for known, same in groups.items() if same[0]["owner"] == described[0]), described)
        groups.setdefault(key, []).append(row)
    return list(groups.values())


def _agreed(table: Table, rows: list[Row], name: str) -> Any:
    filled = [row for row in rows if row.get(name) not in (None, "")]
    other = next((row for row in filled if row[name] != filled[0][name]), None)
    if other and name not in ("phone", "crop") and (column := table.column(name)):
        cause = Message(
            '"{id}": {column} differs from that in row {row}. Make them agree.',
            id=other["hydrant"],
            column=column.header,
            row=filled[0]["place"].row,
        )
        table.refuse(cause, other["place"])
    return filled[0][name] if filled else None


def _sector(table: Table, rows: list[Row], heads: dict[str, Row], must_be_listed: bool) -> str:
    """A sector that is misspelt would escape its limit, so with a table of limits each must be in it."""
    name = _agreed(table, rows, "sector")
    if name is None and not table.column("sector") and len(heads) < 2:
        return next(iter(heads), ONLY_SECTOR)
    if name is None and rows[0]["hydrant"]:  # a missing id is reported by itself
        table.refuse(Message('"{id}": its sector is missing.', id=rows[0]["hydrant"]), rows[0]["place"])
    elif name and must_be_listed and heads and name not in heads:
        cause = Message('sector "{id}" is not in the table of sectors. Add it; its limit may be blank.', id=name)
        known = heads if len(table.findings.problems) < MAX_SUGGESTIONS else ()
        table.refuse(suggest(cause, name, known), rows[0]["place"])
    return name or ONLY_SECTOR
