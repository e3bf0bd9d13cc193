"""Requests, plots, nodes and pipes as grid rows, and back. A row's `key` is its item's position before the edit."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, Literal

from irrigation.dashboard.editing.numbers import read_number
from irrigation.dashboard.translations import language, say
from irrigation.district import (
    District,
    InputError,
    Link,
    Network,
    Node,
    NodeKind,
    Plot,
    Problem,
    Request,
    check_district,
    find_problems,
    refusal,
)
from irrigation.district.elements import PARENT
from irrigation.district.horizon import DAY_MINUTES
from irrigation.district.requests import PERIOD_FIELDS, request_columns
from irrigation.district.specs import Spec, led_by, specs
from irrigation.files.tables.clock_words import parse_clock, parse_date, parse_weekdays, weekdays_text
from irrigation.language import LANGUAGES, Message

GridName = Literal["requests", "plots", "nodes", "pipes"]
Row = dict[str, Any]
Read = list[tuple[int | None, Row]]  # each row's key, and its values

SIZE = ("length_m", "diameter_mm")  # of the pipe that feeds a node, which its row shows as the node file does
NODE_ORDER = "id kind parent length_m diameter_mm owner elevation_m area_ha flow_lps min_pressure_m"
SWITCH = {True: Message("Yes"), False: Message("No")}
WITHOUT_PIPES = "id kind parent owner phone area_ha flow_lps max_flow_lps"
CLOCK_ORDER = "hydrant plot minutes volume_m3 earliest latest preferred_start fixed_time pulses every_minutes days"
PARSERS: dict[str, tuple[Callable[[str], Any], Message]] = {
    "clock": (parse_clock, Message("write a time of day, such as 22:00.")),
    "weekdays": (parse_weekdays, Message('list weekdays, such as "Mon Thu" or "Mon-Fri".')),
    "date": (parse_date, Message("write a date, such as 2026-07-31 or 31/07/2026.")),
}


def grid_fields(district: District, table: GridName) -> list[Spec]:
    """A field that is left out keeps its value."""
    fields: Iterable[Spec] = specs(Plot if table == "plots" else Link).values()
    if table == "requests":
        fields = _request_fields(district)
    elif table == "nodes" and district.network.has_pipes:
        fields = led_by(NODE_ORDER, (*specs(Node).values(), PARENT, *(specs(Link)[name] for name in SIZE)))
    elif table == "nodes":
        kind = specs(Node)["kind"]
        kinds = {each: kind.choices[each] for each in (NodeKind.HYDRANT, NodeKind.SECTOR_HEAD)}
        own = {"kind": replace(kind, choices=kinds), "parent": replace(PARENT, label=Message("Sector"))}
        fields = [own.get(name) or specs(Node)[name] for name in WITHOUT_PIPES.split()]
    return [
        replace(field, choices=SWITCH) if field.shape == "switch" else field for field in fields if not field.advanced
    ]


def _request_fields(district: District) -> list[Spec]:
    """A day in clock time shows a column of periods only if some request uses it."""
    periods, idle = district.settings.periods, set() if district.plots else {"plot"}
    times = {f"priority_{period}": time for period, time in enumerate(_period_starts(district)[:periods], 1)}
    if district.in_clock_time:
        defaults = {name: specs(Request)[name].default for name in PERIOD_FIELDS}
        idle |= {name for name in PERIOD_FIELDS if all(getattr(r, name) == defaults[name] for r in district.requests)}
        idle -= {"duration"} if not all(r.has_amount for r in district.requests) else set()
    fields = (
        replace(field, label=Message("Priority {time}", time=times[field.name])) if field.name in times else field
        for field in request_columns(0 if "priorities" in idle else periods)
        if field.name not in idle
    )
    return list(led_by(CLOCK_ORDER if district.in_clock_time else "hydrant plot", fields))


def _period_starts(district: District) -> list[str]:
    """Those of the settings' own periods. In clock time they go on through the next date."""
    horizon = district.settings.horizon.on(None if district.in_clock_time else district.day)
    if not district.in_clock_time:
        return horizon.clock_times[:-1]
    return replace(horizon, periods=math.ceil(2 * DAY_MINUTES / horizon.period_minutes)).clock_times[:-1]


def rows_of(district: District, table: GridName) -> list[Row]:
    starts, fields, rows = _period_starts(district), grid_fields(district, table), []
    words = {value: say(label) for field in fields for value, label in field.choices.items()}
    for key, item in enumerate(_items(district, table)):
        row: Row = {"key": key}
        if isinstance(item, Request):
            values = item.as_row() | ({"duration": None} if item.has_amount and item.duration == 1 else {})
            row |= {"sector": district.network.sector_of(item.hydrant), "owner": district.owner_of(item)}
        else:
            values = {name: getattr(item, name) for name in specs(type(item))}
        if isinstance(item, Node) and (link := _feeder(district, key)):
            parent = link.from_node if link.to_node == item.id else link.to_node
            values |= {"parent": parent} | {name: getattr(link, name) for name in SIZE}
        for field in fields:
            if (value := values.get(field.name)) is not None:
                row[field.name] = words[value] if field.choices else _shown(value, field, starts)
        rows.append(row)
    return rows


def _shown(value: Any, field: Spec, starts: list[str]) -> Any:
    if field.shape in ("start", "starts"):
        listed = value if field.shape == "starts" else [value]
        return " ".join(
            starts[at - 1] if starts[at - 1 : at] and starts.index(starts[at - 1]) == at - 1 else str(at)
            for at in listed
        )
    if field.shape == "weekdays":
        return weekdays_text(value, language())
    if field.shape == "date":
        return f"{value:%d/%m/%Y}" if language() == "es" else value.isoformat()
    return value


def with_rows(district: District, table: GridName, rows: Sequence[Row]) -> District:
    """The district with one table replaced, checked. Raises InputError with every fault."""
    keys, fields = range(len(_items(district, table))), grid_fields(district, table)
    starts = _period_starts(district)
    read: Read = []
    problems = []
    for row in rows:
        try:
            if any(row.get(field.name) not in (None, "") for field in fields):
                read.append((row["key"] if row.get("key") in keys else None, _read_row(row, fields, starts)))
        except InputError as error:
            name = str(row.get("plot") or row.get(fields[0].name) or "?")
            problems += [Problem(Message("{name}: {cause}", name=name, cause=p.message)) for p in error.problems]
    if problems:
        raise InputError(problems)
    if table != "pipes":
        return check_district(
            {"requests": _with_requests, "plots": _with_plots, "nodes": _with_nodes}[table](district, read)
        )
    before = district.network.links
    links = (Link(**values) if key is None else replace(before[key], place=None, **values) for key, values in read)
    return check_district(replace(district, network=replace(district.network, links=tuple(links))))


def _with_requests(district: District, read: Read) -> District:
    requests, problems = [], []
    for key, values in read:
        before = Request() if key is None else district.requests[key]
        if values.get("plot", before.plot) not in ("", before.plot) and values["hydrant"] == before.hydrant:
            values["hydrant"] = ""  # it follows the plot
        requests.append(request := replace(before, place=None, **values))
        if "duration" not in values and not request.has_amount:
            problems.append(Message("{name}: give its minutes or its volume.", name=request.id))
        if district.day and not request.applies_on(district.day):
            problems.append(
                Message("{name}: those days leave out this one. Change it on one of them.", name=request.id)
            )
    edited, old = replace(district, requests=tuple(requests)), set(district.requests)
    # On a date, a request that does not fit its window is only unserved. One that was just typed is refused.
    typed = tuple(request for request in edited.requests if request not in old)
    found = (
        find_problems(replace(edited, requests=typed, day=None, fixed_load=(), baseline=None)) if district.day else []
    )
    if problems or found:
        raise InputError([*map(Problem, problems), *found])
    return edited


def _with_plots(district: District, read: Read) -> District:
    """Requests follow a plot to its new name and hydrant, and go with it when it is removed."""
    plots = [(key, Plot(**values)) for key, values in read]
    now = {district.plots[key].id: plot for key, plot in plots if key is not None}
    requests = tuple(
        replace(request, plot=now[request.plot].id, hydrant=now[request.plot].hydrant) if request.plot else request
        for request in district.requests
        if not request.plot or request.plot in now
    )
    return replace(district, plots=tuple(plot for _key, plot in plots), requests=requests)


def _with_nodes(district: District, read: Read) -> District:
    """Pipes, plots, requests and budgets follow a node to its new name, and go with it when it is removed."""
    network = district.network
    renamed = {network.nodes[key].id: values["id"] for key, values in read if key is not None}
    links = {
        link.id: replace(link, from_node=renamed[link.from_node], to_node=renamed[link.to_node], place=None)
        for link in network.links
        if link.from_node in renamed and link.to_node in renamed
    }
    nodes, parents, added = [], [], []
    for key, values in read:
        parent, size = values.pop("parent"), {name: values.pop(name) for name in SIZE if name in values}
        before = Node("", NodeKind.HYDRANT, 0) if key is None else network.nodes[key]
        nodes.append(node := replace(before, kind=values.pop("kind") or NodeKind.HYDRANT, place=None, **values))
        parent, feeder = renamed.get(parent, parent), None if key is None else _feeder(district, key)
        parents.append(parent)
        if feeder is None:
            added += [Link(node.id, parent, node.id, **size)] if parent and size else []
        elif not parent:
            links.pop(feeder.id, None)
        else:
            start, end = (parent, node.id) if feeder.to_node == before.id else (node.id, parent)
            links[feeder.id] = replace(feeder, from_node=start, to_node=end, place=None, **size)
    hydrants = {node.id for node in nodes if node.kind == NodeKind.HYDRANT}
    requests, plots = (
        tuple(replace(item, hydrant=renamed[item.hydrant]) for item in items if renamed.get(item.hydrant) in hydrants)
        for items in (_items(district, "requests"), _items(district, "plots"))
    )
    budgets = {renamed[head]: m3 for head, m3 in district.settings.sector_budgets_m3.items() if head in renamed}
    if network.has_pipes:
        network = replace(network, nodes=tuple(nodes), links=(*links.values(), *added))
    else:
        network = _without_pipes(nodes, parents)
    return replace(district, network=network, requests=requests, plots=plots).with_settings(sector_budgets_m3=budgets)


def _without_pipes(nodes: list[Node], sectors: list[Any]) -> Network:
    heads = [node for node in nodes if node.holds_head]
    sector_of = {node: sector for node, sector in zip(nodes, sectors, strict=True) if not node.holds_head}
    names = [head.id for head in heads]
    if strays := [node.id for node, sector in sector_of.items() if sector not in names]:
        raise InputError(
            Problem(Message("{name}: its sector must be one of {sectors}.", name=name, sectors=names))
            for name in strays
        )
    return Network.without_pipes(heads, sector_of)


def _feeder(district: District, node: int) -> Link | None:
    index = district.network.tree.link[node]
    return district.network.links[index] if index >= 0 else None


def _items(district: District, table: GridName) -> Sequence[Any]:
    network = district.network
    return {"requests": district.requests, "plots": district.plots, "nodes": network.nodes, "pipes": network.links}[
        table
    ]


def _read_row(row: Row, fields: Sequence[Spec], starts: list[str]) -> dict[str, Any]:
    values = {field.name: _read_cell(row.get(field.name), field, starts) for field in fields}
    if not (values[fields[0].name] or values.get("plot")):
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
    if field.shape in PARSERS:
        parse, advice = PARSERS[field.shape]
        if (value := parse(text)) is None:
            raise refusal(Message('{column} is "{text}": {cause}', column=field.label, text=text, cause=advice))
        return value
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
