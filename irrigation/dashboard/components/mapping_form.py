"""The first rows of each uploaded table, under a choice of what each column is and its unit.

A choice shows what the reader understood until the manager picks something, so the form holds only what was said.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html

from irrigation.dashboard.components.basics import named, select, stack, table, toolbar
from irrigation.dashboard.translations import _, say
from irrigation.district import Request
from irrigation.district.specs import specs
from irrigation.files import ROLES, Preview, TablePreview, field_choices
from irrigation.files.tables.amounts import UNIT_NAMES
from irrigation.files.tables.mapping import IGNORE
from irrigation.language import counted

ROWS_SHOWN = 4
PERIODS_OFFERED = 24
MappingJson = dict[str, Any]  # a TableMapping, as JSON


def mapping_id(what: Any, table: Any = 0, column: Any = 0) -> dict[str, Any]:
    return {"type": "mapping", "what": what, "table": table, "column": column}


def outline(preview: Preview) -> list[dict[str, Any]]:
    """What `read_mapping` needs to turn the form's positions back into names."""
    return [
        {"name": found.name, "headers": [c.header for c in found.columns], "fields": [c.field for c in found.columns]}
        for found in preview.tables
    ]


def read_mapping(ids: Sequence[dict[str, Any]], values: Sequence[Any], tables: Sequence[dict[str, Any]]) -> MappingJson:
    mapping: MappingJson = {}
    for id, value in zip(ids, values, strict=True):
        if not value:
            continue
        if id["what"] in ("decimal", "encoding"):
            mapping[id["what"]] = value
            continue
        found = tables[id["table"]]
        if id["what"] == "roles":
            mapping.setdefault("roles", {})[found["name"]] = value
        else:
            key = found["headers" if id["what"] == "columns" else "fields"][id["column"]]
            mapping.setdefault(id["what"], {}).setdefault(found["name"], {})[key] = value
    return mapping


def mapping_form(preview: Preview, mapping: MappingJson, has_text_files: bool) -> html.Div:
    signs = {".": _("Point (1.25)"), ",": _("Comma (1,25)")}
    seen = {found.decimal for found in preview.tables} - {None}
    understood = signs[str(seen.pop())] if len(seen) == 1 else _("As in the file")
    decimal = _choice(mapping_id("decimal"), _("Decimal sign"), signs.items(), mapping.get("decimal"), understood)
    encodings = {
        "utf-8": "UTF-8",
        "cp1252": _("Windows, western Europe"),
        "cp1250": _("Windows, central Europe"),
        "iso-8859-15": "ISO 8859-15",
        "cp850": "MS-DOS",
        "mac_roman": "Macintosh",
    }
    label, guessed = _("Encoding of accents"), _("As in the file")
    encoding = _choice(mapping_id("encoding"), label, encodings.items(), mapping.get("encoding"), guessed)
    tables = (_table(index, found, mapping) for index, found in enumerate(preview.tables))
    return stack(toolbar(decimal, encoding if has_text_files else None), *tables)


def _table(index: int, found: TablePreview, mapping: MappingJson) -> html.Div:
    unused = {IGNORE: _("Not used")}
    roles = {role: say(label) for role, label in ROLES.items()} | unused
    periods = max(len(found.columns), PERIODS_OFFERED)
    known = field_choices(found.role, periods) if found.role and found.role in ROLES else {}
    fields = {name: say(label) for name, label in known.items()} | unused
    if "duration" in fields:
        fields["duration"] = _("Duration")  # its unit is chosen beneath
    if found.role == "requests":
        fields["id"] = say(specs(Request)["id"].label)
    units = {unit: say(name) for unit, name in UNIT_NAMES.items()} | {"local": _("local measure")}
    said = {what: mapping.get(what, {}).get(found.name, {}) for what in ("columns", "units")}
    header = []
    for at, column in enumerate(found.columns):
        label, shown = _("What “{name}” is", name=column.header), fields.get(column.field or "", unused[IGNORE])
        choice = said["columns"].get(column.header)
        offered = ((name, text) for name, text in fields.items() if name in known or name == IGNORE)
        parts = [
            html.Div(column.header),
            _cell_choice(mapping_id("columns", index, at), label, offered, choice, shown),
        ]
        if len(column.units) > 1:
            label, names = _("Unit of “{name}”", name=column.header), {u: units.get(u, u) for u in column.units}
            choice = said["units"].get(column.field)
            parts.append(
                _cell_choice(
                    mapping_id("units", index, at), label, names.items(), choice, names.get(column.unit or "", "")
                )
            )
        header.append(html.Div(parts, className="column"))
    role = _choice(
        mapping_id("roles", index),
        _("This table holds"),
        roles.items(),
        mapping.get("roles", {}).get(found.name),
        roles.get(found.role or "", unused[IGNORE]),
    )
    size = html.P(say(counted("One row", "{n:,} rows", found.row_count)), className="hint")
    title = html.Header([html.Div([html.H3(found.name), size]), role], className="card-head")
    return html.Div([title, table(header, found.rows[:ROWS_SHOWN])], className="fold mapping")


def _choice(
    id: Any, label: str | None, pairs: Iterable[tuple[str, str]], said: Any, understood: str, **props: Any
) -> dmc.Select:
    return select(label, pairs, said, id=id, placeholder=understood, className="understood", **props)


def _cell_choice(id: Any, label: str, pairs: Iterable[tuple[str, str]], said: Any, understood: str) -> dmc.Select:
    wide = {"width": 260, "position": "bottom-start"}
    return _choice(id, None, pairs, said, understood, size="xs", comboboxProps=wide, **named(label))
