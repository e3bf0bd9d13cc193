"""Requests, nodes and pipes as grid rows, and back. A row's `key` is its item's position before the edit."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Literal

from irrigation.dashboard.editing.numbers import read_number
from irrigation.dashboard.translations import say
from irrigation.district import District, InputError, Link, Node, NodeKind, Problem, Request, check_district, refusal
from irrigation.district.elements import PARENT
from irrigation.district.requests import request_columns
from irrigation.district.specs import Spec, led_by, specs
from irrigation.language import LANGUAGES, Message

GridName = Literal["requests", "nodes", "pipes"]
Row = dict[str, Any]

SIZE = ("length_m", "diameter_mm")  # of the pipe that feeds a node, which its row shows as the node file does
NODE_ORDER = "id kind parent length_m diameter_mm owner elevation_m area_ha flow_lps min_pressure_m"
SWITCH = {True: Message("Yes"), False: Message("No")}


def grid_fields(district: District, table: GridName) -> list[Spec]:
    times = {f"priority_{period}": time for period, time in enumerate(district.horizon.clock_times[:-1], 1)}
    fields: Iterable[Spec] = {
        "requests": request_columns(len(times)),
        "nodes": led_by(NODE_ORDER, (*specs(Node).values(), PARENT, *(specs(Link)[name] for name in SIZE))),
        "pipes": specs(Link).values(),
    }[table]
    return [
        replace(
            field,
            label=Message("Priority {time}", time=times[field.name]) if field.name in times else field.label,
            choices=SWITCH if field.shape == "switch" else field.choices,
        )
        for field in fields
        if not field.advanced
    ]


def rows_of(district: District, table: GridName) -> list[Row]:
    starts, fields, rows = district.horizon.clock_times[:-1], grid_fields(district, table), []
    words = {value: say(label) for field in fields for value, label in field.choices.items()}
    for key, item in enumerate(_items(district, table)):
        row: Row = {"key": key}
        if isinstance(item, Request):
            values, row["sector"] = item.as_row(), district.network.sector_of(item.hydrant)
        else:
            values = {name: getattr(item, name) for name in specs(type(item))}
        if isinstance(item, Node) and (link := _feeder(district, key)):
            parent = link.from_node if link.to_node == item.id else link.to_node
            values |= {"parent": parent} | {name: getattr(link, name) for name in SIZE}
        for field in fields:
            if (value := values.get(field.name)) is None:
                continue
            if field.shape in ("start", "starts"):
                value = " ".join(starts[start - 1] for start in (value if field.shape == "starts" else [value]))
            row[field.name] = words[value] if field.choices else value
        rows.append(row)
    return rows


def with_rows(district: District, table: GridName, rows: Sequence[Row]) -> District:
    """The district with one table replaced, checked. Raises InputError with every fault."""
    keys, fields = range(len(_items(district, table))), grid_fields(district, table)
    starts = district.horizon.clock_times[:-1]
    read: list[tuple[int | None, Row]] = []
    problems = []
    for row in rows:
        try:
            if any(row.get(field.name) not in (None, "") for field in fields):
                read.append((row["key"] if row.get("key") in keys else None, _read_row(row, fields, starts)))
        except InputError as error:
            name = str(row.get(fields[0].name) or "?")
            problems += [Problem(Message("{name}: {cause}", name=name, cause=p.message)) for p in error.problems]
    if problems:
        raise InputError(problems)
    if table == "requests":
        return check_district(replace(district, requests=tuple(Request(**values) for _key, values in read)))
    if table == "nodes":
        return check_district(_with_nodes(district, read))
    before = district.network.links
    links = (Link(**values) if key is None else replace(before[key], place=None, **values) for key, values in read)
    return check_district(replace(district, network=replace(district.network, links=tuple(links))))


def _with_nodes(district: District, read: list[tuple[int | None, Row]]) -> District:
    """Pipes, requests and budgets follow a node to its new name, and go with it when it is removed."""
    network = district.network
    renamed = {network.nodes[key].id: values["id"] for key, values in read if key is not None}
    links = {
        link.id: replace(link, from_node=renamed[link.from_node], to_node=renamed[link.to_node], place=None)
        for link in network.links
        if link.from_node in renamed and link.to_node in renamed
    }
    nodes, added = [], []
    for key, values in read:
        parent, size = values.pop("parent"), {name: values.pop(name) for name in SIZE}
        nodes.append(node := Node(kind=values.pop("kind") or NodeKind.HYDRANT, **values))
        parent, feeder = renamed.get(parent, parent), None if key is None else _feeder(district, key)
        if feeder is None:
            added += [Link(node.id, parent, node.id, **size)] if parent else []
        elif not parent:
            links.pop(feeder.id, None)
        else:
            start, end = (parent, node.id) if feeder.to_node == network.nodes[key or 0].id else (node.id, parent)
            links[feeder.id] = replace(feeder, from_node=start, to_node=end, place=None, **size)
    hydrants = {node.id for node in nodes if node.kind == NodeKind.HYDRANT}
    requests = tuple(
        replace(request, hydrant=renamed[request.hydrant])
        for request in district.requests
        if renamed.get(request.hydrant) in hydrants
    )
    budgets = {renamed[head]: m3 for head, m3 in district.settings.sector_budgets_m3.items() if head in renamed}
    network = replace(network, nodes=tuple(nodes), links=(*links.values(), *added))
    return replace(district, network=network, requests=requests).with_settings(sector_budgets_m3=budgets)


def _feeder(district: District, node: int) -> Link | None:
    index = district.network.tree.link[node]
    return district.network.links[index] if index >= 0 else None


def _items(district: District, table: GridName) -> Sequence[Any]:
    return {"requests": district.requests, "nodes": district.network.nodes, "pipes": district.network.links}[table]


def _read_row(row: Row, fields: Sequence[Spec], starts: list[str]) -> dict[str, Any]:
    values = {field.name: _read_cell(row.get(field.name), field, starts) for field in fields}
    if not values[fields[0].name]:
        raise refusal(Message("{what} needs a value.", what=fields[0].label))
    priorities = [values.pop(field.name) for field in fields if field.name.startswith("priority_")]
    if None in priorities and set(priorities) != {None}:
        raise refusal(Message("Give a priority for every period, or for none."))
    return values | ({"priorities": () if None in priorities else tuple(priorities)} if priorities else {})


def _read_cell(typed: Any, field: Spec, starts: list[str]) -> Any:
    text = "" if typed is None else str(typed).strip()
    if field.shape == "text":
        return text
    if field.shape == "starts":
        return tuple(sorted({_read_start(word, field, starts) for word in re.findall(r"[^\s,;]+", text)}))
    if not text:
        return math.nan if field.required else field.default
    if field.shape == "start":
        return _read_start(text, field, starts)
    if field.choices:
        for value, label in field.choices.items():
            if text.casefold() in (value, *(label.render(language).casefold() for language in LANGUAGES)):
                return value
        raise _not_among(text, field, list(field.choices.values()))
    return read_number(typed, field.label, whole=field.shape != "number")


def _read_start(text: str, field: Spec, starts: list[str]) -> int:
    """A clock time, or a period's number as in the files."""
    if text.isdecimal() and 1 <= int(text) <= len(starts):
        return int(text)
    time = ":".join(part.zfill(2) for part in text.split(":")[:2])
    if time not in starts:
        raise _not_among(text, field, starts)
    return starts.index(time) + 1


def _not_among(text: str, field: Spec, choices: list[Any]) -> InputError:
    return refusal(Message('{what}: "{text}" is not one of {choices}.', what=field.label, text=text, choices=choices))
