"""Pipes, pumps and valves, in the state that [STATUS] leaves them in."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise
from typing import Any

from irrigation.district import Formula, Link, LinkKind, LinkStatus
from irrigation.district.behaviour import Action, Behaviour, Curve
from irrigation.files.epanet.nodes import read_points
from irrigation.files.epanet.options import Options
from irrigation.files.epanet.source import Line, Source, to_number
from irrigation.language import Message

STATUSES = {"OPEN": LinkStatus.OPEN, "CLOSED": LinkStatus.CLOSED, "CV": LinkStatus.CHECK_VALVE}
VALVES = {kind.upper(): kind for kind in LinkKind if kind not in (LinkKind.PIPE, LinkKind.PUMP)}
PUMP_KEYWORDS = {"HEAD": "HEAD", "POWER": "POWER", "SPEE": "SPEED", "PATT": "PATTERN"}
FITTING_ROUGHNESS = {Formula.HAZEN_WILLIAMS: 150.0, Formula.CHEZY_MANNING: 0.009}  # of no effect without a length


def read_links(source: Source, options: Options) -> list[Link]:
    """As their own sections have them."""
    links = [
        *(_pipe(source, options, row) for row in _with_ends(source, "PIPES")),
        *(_pump(source, options, row) for row in _with_ends(source, "PUMPS")),
        *(_valve(source, options, row) for row in _with_ends(source, "VALVES")),
    ]
    vertices = read_points(source, "VERTICES", {link.id for link in links})
    return [replace(link, vertices=tuple(vertices[link.id])) if link.id in vertices else link for link in links]


def start_links(
    source: Source, options: Options, declared: list[Link], behaviour: Behaviour
) -> tuple[tuple[Link, ...], Behaviour]:
    """Apply [STATUS]. A link that controls work stays open, and how it starts goes into the behaviour."""
    links, switched, at_start = list(declared), behaviour.switched, []
    _apply_statuses(source, options, links)
    watched = {each.id for rule in behaviour.rules for each in rule.premises if each.subject == "LINK"}
    for row, link in enumerate(links):
        is_held_open = link.kind in VALVES.values() and link.kind != LinkKind.GPV and link.setting is None
        if link.id not in switched and (link.id not in watched or is_held_open):
            links[row] = _simplified(link, options.formula)
        elif link.id in switched and (link.status == LinkStatus.CLOSED or is_held_open):
            at_start.append(Action(link.id, "CLOSED" if link.status == LinkStatus.CLOSED else "OPEN"))
            setting = declared[row].setting if is_held_open else link.setting
            links[row] = replace(link, status=LinkStatus.OPEN, setting=setting)
    return tuple(links), replace(behaviour, at_start=tuple(at_start))


def setting_unit(link: Link, options: Options) -> float:
    if link.kind in (LinkKind.PRV, LinkKind.PSV, LinkKind.PBV):
        return options.pressure_m
    return options.flow_lps if link.kind == LinkKind.FCV else 1.0


def fitting(link: Link, formula: Formula, minor_loss: float) -> Link:
    """A pipe of no length. Unlike a valve, it leaves a branched network to the exact tree hydraulics."""
    roughness = FITTING_ROUGHNESS.get(formula)
    return replace(link, kind=LinkKind.PIPE, roughness=roughness, minor_loss=minor_loss, setting=None, curve=())


def _simplified(link: Link, formula: Formula) -> Link:
    """A throttle valve, or any valve that is held open, is only a fixed minor loss."""
    if link.kind == LinkKind.TCV and link.setting is not None:
        return fitting(link, formula, link.setting)
    if link.kind in VALVES.values() and link.kind != LinkKind.GPV and link.setting is None:
        return fitting(link, formula, link.minor_loss)
    return link


def _with_ends(source: Source, section: str) -> list[Line]:
    for row in source.rows(section):
        if len(row.fields) < 3:
            source.fail_field(row, Message("it needs the two nodes that it joins."))
    return [row for row in source.rows(section) if len(row.fields) >= 3]


def _link(row: Line, **fields: Any) -> Link:
    return Link(row.id, row.fields[1], row.fields[2], place=row.place, **fields)


def _pipe(source: Source, options: Options, row: Line) -> Link:
    status_at = 6 if len(row.fields) == 7 and row.word(6)[:1].isalpha() else 7  # the minor loss may be left out
    status = source.choice(row, status_at, Message("the status"), STATUSES) if row.word(status_at) else None
    return _link(
        row,
        length_m=source.number(row, 3, Message("the length")) * options.length_m,
        diameter_mm=source.number(row, 4, Message("the diameter")) * options.diameter_mm,
        roughness=source.number(row, 5, Message("the roughness")) * options.roughness,
        minor_loss=source.number(row, 6, Message("the minor loss"), 0.0) if status_at == 7 else 0.0,
        status=status or LinkStatus.OPEN,
    )


def _pump(source: Source, options: Options, row: Line) -> Link:
    pump = _link(row, kind=LinkKind.PUMP, setting=1.0)
    for position in range(4, len(row.fields) + 1, 2):
        keyword = source.choice(row, position - 1, Message("the pump's keyword"), PUMP_KEYWORDS)
        if keyword == "HEAD":
            curve = read_curve(source, row, position, options.flow_lps, options.length_m)
            if curve and not _is_pump_curve(curve):
                source.fail_field(row, Message("its curve's head must be positive, and fall as the flow rises."))
            pump = replace(pump, curve=curve, power_kw=None)
        elif keyword == "POWER":
            power_kw = source.number(row, position, Message("the power")) * options.power_kw
            if power_kw <= 0:
                source.fail_field(row, Message("{name} must be above zero.", name=Message("the power")))
            pump = replace(pump, curve=(), power_kw=power_kw)
        elif keyword == "SPEED":
            pump = _with_setting(source, options, row, position, pump)
        elif keyword == "PATTERN":
            source.refers(row, position, "[PATTERNS]", {pattern.id for pattern in source.rows("PATTERNS")})
    return pump


def _is_pump_curve(curve: Curve) -> bool:
    falls = all(first[1] > second[1] for first, second in pairwise(curve))
    return falls and curve[0][1] > 0 and curve[-1][0] > 0


def _valve(source: Source, options: Options, row: Line) -> Link:
    valve = _link(
        row,
        diameter_mm=source.number(row, 3, Message("the diameter")) * options.diameter_mm,
        kind=source.choice(row, 4, Message("the valve type"), VALVES) or LinkKind.TCV,
        minor_loss=source.number(row, 6, Message("the minor loss"), 0.0),
    )
    if valve.kind == LinkKind.GPV:
        curve = read_curve(source, row, 5, options.flow_lps, options.length_m)
        if len(curve) == 1:
            source.fail_field(row, Message("its curve needs at least two points."))
        return replace(valve, curve=curve)
    if valve.kind == LinkKind.PCV and row.word(7):
        valve = replace(valve, curve=read_curve(source, row, 7, 1.0, 1.0))
    return _with_setting(source, options, row, 5, valve)


def read_curve(source: Source, row: Line, position: int, x_unit: float, y_unit: float) -> Curve:
    if not source.refers(row, position, "[CURVES]", source.curves):
        return ()
    rows = source.curves[row.fields[position]]
    what = Message("the curve's point")
    curve = tuple((source.number(point, 1, what) * x_unit, source.number(point, 2, what) * y_unit) for point in rows)
    if any(first[0] >= second[0] for first, second in pairwise(curve)):
        source.fail_field(rows[0], Message("a curve's points must come in rising order of their first value."))
    return curve


def _with_setting(source: Source, options: Options, row: Line, position: int, link: Link) -> Link:
    setting = source.number(row, position, Message("the setting"))
    if setting < 0:
        source.fail_field(row, Message("the setting must not be negative."))
    if link.kind in (LinkKind.PIPE, LinkKind.GPV):
        source.warn(row, Message('"{id}" takes no setting, so this one is skipped.', id=link.id))
        return link
    if link.kind == LinkKind.PUMP and setting == 0:
        return replace(link, status=LinkStatus.CLOSED)
    return replace(link, setting=setting * setting_unit(link, options), status=LinkStatus.OPEN)


def _apply_statuses(source: Source, options: Options, links: list[Link]) -> None:
    index = {link.id: position for position, link in enumerate(links)}
    for row in source.rows("STATUS"):
        last = max(len(row.fields) - 1, 1)
        if last > 1:
            chosen = [index[name] for name in index if _in_range(name, row.fields[0], row.fields[1])]
            chosen = [position for position in chosen if links[position].status != LinkStatus.CHECK_VALVE]
        else:
            chosen = [index[row.id]] if source.refers(row, 0, "[PIPES], [PUMPS], [VALVES]", index) else []
        for position in chosen:
            links[position] = _with_status(source, options, row, last, links[position])


def _in_range(name: str, first: str, last: str) -> bool:
    """A row of [STATUS] may give a range of ids: by number if both ends are numbers, else by spelling."""
    low, high, number = to_number(first), to_number(last), to_number(name)
    if low is None or high is None:
        return first <= name <= last
    return number is not None and low <= number <= high


def _with_status(source: Source, options: Options, row: Line, position: int, link: Link) -> Link:
    if link.status == LinkStatus.CHECK_VALVE:
        source.fail_field(row, Message("a check valve's status cannot be set."))
    elif row.word(position).startswith("CLOSED"):
        return replace(link, status=LinkStatus.CLOSED)
    elif row.word(position).startswith("OPEN"):
        return replace(link, status=LinkStatus.OPEN, setting=1.0 if link.kind == LinkKind.PUMP else None)
    elif not row.word(position).startswith("ACTIVE"):
        return _with_setting(source, options, row, position, link)
    return link
