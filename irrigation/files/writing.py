"""A district as tables that read back unchanged."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from irrigation.district import (
    District,
    Formula,
    InputError,
    Link,
    LinkKind,
    Network,
    Node,
    Plot,
    Problem,
    Request,
    refusal,
)
from irrigation.district.requests import PERIOD_FIELDS
from irrigation.district.specs import Spec, specs
from irrigation.files.tables.fields import PIPE_FIELDS, ROLES, fields_of
from irrigation.files.tables.output import Rows, Verbatim, add_sheet, csv_bytes, new_workbook, zip_bytes
from irrigation.files.tables.pumping import pumping_records
from irrigation.files.tables.records import written
from irrigation.files.tables.settings import setting_rows
from irrigation.files.tables.values import WHOLE_WITH_DECIMALS
from irrigation.files.tables.vocabulary import POINT_KINDS, key_of, word_for
from irrigation.language import Message

Record = dict[str, Any]  # a row's values, by the fields' names


def write_district(
    district: District, path: str | os.PathLike[str], language: str = "en", *, every_column: bool = False
) -> None:
    """Write a workbook if the name ends in .xlsx, a zip if it ends in .zip, and otherwise a folder of CSV files."""
    path = Path(path)
    form = path.suffix.lower().lstrip(".")
    if form in ("xlsx", "zip"):
        write_whole(path, pack_district(district, form, language, every_column=every_column))
        return
    if form in ("csv", "tsv", "xls", "ods", "inp") and not path.is_dir():
        raise refusal(Message("A district is written to a folder, or to a file ending in .xlsx or .zip."))
    files = _csv_files(district_tables(district, language, every_column=every_column), language)
    for name, data in files.items():
        write_whole(path / name, data)
    # Tables of an earlier district in this folder would be read with the new ones.
    for role in ROLES.keys() - {"schedule"}:
        for name in {_file_name(role, other) for other in ("en", "es")} - files.keys():
            if (path / name).is_file():
                (path / name).replace(path / f"{name}.old")


def pack_district(district: District, form: str, language: str = "en", *, every_column: bool = False) -> bytes:
    """As "xlsx" or as "zip"."""
    tables = district_tables(district, language, every_column=every_column)
    if form == "zip":
        return zip_bytes(_csv_files(tables, language))
    if form != "xlsx":
        raise InputError(
            [Problem(Message('"{name}" is not a format; choose from {choices}.', name=form, choices=["xlsx", "zip"]))]
        )
    file = io.BytesIO()
    with new_workbook(file) as workbook:
        for role, rows in tables.items():
            add_sheet(workbook, sheet_title(role, language), rows)
    return file.getvalue()


def write_whole(path: Path, data: bytes) -> None:
    """Replace a file only once all of the new one is on the disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        draft.write_bytes(data)
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        if draft.exists():
            draft.unlink()


def sheet_title(role: str, language: str) -> str:
    title = ROLES[role].titles.split(", ")[language == "es"]
    return title.capitalize() if language == "es" else title


def district_tables(district: District, language: str, *, every_column: bool = False) -> dict[str, Rows]:
    network = district.network
    in_node_table = _fits_node_table(network)
    records: dict[str, Sequence[Record]] = {
        **(_network_records(network, in_node_table, language) if network.has_pipes else _register_records(network)),
        "plots": [_record(plot, specs(Plot).values()) for plot in district.plots],
        "requests": [_request_record(request) for request in district.requests],
        "settings": [
            dict(zip(fields_of("settings"), row, strict=True))
            for row in setting_rows(district, language, not in_node_table)
        ],
        **pumping_records(district.pumping),
    }
    return {
        role: _rows(role, listed, language, network.formula, every_column)
        for role, listed in records.items()
        if listed or role == "requests"
    }


def _network_records(network: Network, in_node_table: bool, language: str) -> dict[str, Sequence[Record]]:
    return {
        "nodes": [_node_record(node, network, in_node_table) for node in network.nodes],
        "pipes": [] if in_node_table else [_record(link, specs(Link).values()) for link in network.links],
        "points": [
            {"pipe": link.id, "point": word_for(kind, POINT_KINDS, language), "x": x, "y": y}
            for link in network.links
            for kind, points in (("curve", link.curve), ("vertex", link.vertices))
            for x, y in points
        ],
    }


def _register_records(network: Network) -> dict[str, Sequence[Record]]:
    fields = specs(Node).values()
    return {
        "sectors": [_record(node, fields) | {"sector": _id(node.id)} for node in network.nodes if node.holds_head],
        "register": [
            _record(node, fields) | {"hydrant": _id(node.id), "sector": network.sector_of(node.id)}
            for node in network.hydrants
        ],
    }


def _rows(role: str, records: Sequence[Record], language: str, formula: Formula, every_column: bool) -> Rows:
    given = {name for record in records for name in record}
    columns = {}
    for field in ROLES[role].fields:
        # An empty request table still needs a column of amounts, and a duration of 1 is written out.
        is_amount = field.name == "duration" and (not records or "duration" in given)
        always = field.column in ROLES[role].always_written or is_amount
        if always or field.name in given:
            values = (record.get(field.name) for record in records)
            blank = None if always or field.required else field.default
            cells = [None if value in (None, blank) else written(field, value, language) for value in values]
            if always or every_column or any(cell not in (None, "") for cell in cells):
                columns[field.spanish if language == "es" else field.column] = cells
    headers = list(columns)
    if formula != Formula.DARCY_WEISBACH:  # a coefficient, with no unit
        headers = [{"roughness_mm": "roughness", "Rugosidad (mm)": "Rugosidad"}.get(name, name) for name in headers]
    return [headers, *map(list, zip(*columns.values(), strict=True))]


def _fits_node_table(network: Network) -> bool:
    """Each link is a plain pipe with the id of the node that it leads to, in the order of the nodes."""
    plain = all(
        link.id == link.to_node
        and link.kind == LinkKind.PIPE
        and (link.setting, link.power_kw, link.curve, link.vertices) == (None, None, (), ())
        for link in network.links
    )
    return plain and [node.id for node in network.nodes if node.id in network.link_index] == list(network.link_index)


def _id(name: str) -> str:
    return Verbatim(f"'{name}") if WHOLE_WITH_DECIMALS.fullmatch(name) and name[0] != "'" else name


def _record(item: Node | Link | Plot, fields: Iterable[Spec]) -> Record:
    return {field.name: getattr(item, field.name) for field in fields} | {"id": _id(item.id)}


def _request_record(request: Request) -> Record:
    """A request in minutes or m³ leaves out the columns of periods that it does not use."""
    row, declared = request.as_row(), specs(Request)
    unused = [name for name in PERIOD_FIELDS if request.has_amount and row.get(name) == declared[name].default]
    return {name: value for name, value in row.items() if name not in unused}


def _node_record(node: Node, network: Network, with_pipe: bool) -> Record:
    record = _record(node, specs(Node).values())
    if with_pipe and node.id in network.link_index:
        link = network.link(node.id)
        record |= {"parent": link.from_node, **_record(link, PIPE_FIELDS)}
    return record


def _file_name(role: str, language: str) -> str:
    return f"{key_of(sheet_title(role, language))}.csv"


def _csv_files(tables: Mapping[str, Rows], language: str) -> dict[str, bytes]:
    return {
        _file_name(role, language): csv_bytes(rows, language, mark=language != "en") for role, rows in tables.items()
    }
