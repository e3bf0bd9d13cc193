"""One check for each kind of bad data. All problems are reported at once."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from difflib import get_close_matches
from functools import cache
from operator import attrgetter
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from irrigation.district.clock_checks import clock_faults, fit_faults
from irrigation.district.district import District
from irrigation.district.elements import Formula, Link, LinkKind, Node, NodeKind
from irrigation.district.horizon import EVEN_DAYS
from irrigation.district.network import Network
from irrigation.district.plots import Plot
from irrigation.district.problems import InputError, Problem
from irrigation.district.pumping.checks import pumping_problems, pumping_rows
from irrigation.district.requests import Request
from irrigation.district.settings import MAX_PERIODS, Settings, SolverSettings
from irrigation.district.specs import Spec, specs
from irrigation.language import Message

MAX_SUGGESTIONS = 20  # each one searches every id
CLOSE_ENOUGH = 0.7  # difflib's likeness, from 0 to 1, at which a name is worth suggesting
LONGEST_SUGGESTED = 100  # characters; comparing longer names is slow
LARGEST = 1e12  # the end of a range that a field leaves open
WHOLE_SHAPES = ("integer", "periods", "start", "starts", "weekdays")
ROUGHNESS_RANGES = {Formula.HAZEN_WILLIAMS: (1, 1000), Formula.CHEZY_MANNING: (0.0001, 1)}


def check_district(district: District) -> District:
    """Return the district, or raise InputError with everything that is wrong with it."""
    if problems := find_problems(district):
        raise InputError(problems)
    return district


def find_problems(district: District) -> list[Problem]:
    """A district is frozen, so it keeps the answer. A reader passes NaN for a required number that is missing."""
    if "_problems" not in vars(district):
        vars(district)["_problems"] = _all_problems(district)
    return list(vars(district)["_problems"])


def _network_problems(network: Network) -> list[Problem]:
    structure = [*check_ids(network), *check_link_ends(network)]
    return [
        *structure,
        *(problem for node in network.nodes for problem in check_node(node)),
        *(problem for link in network.links for problem in check_link(link, network.formula)),
        *check_cycles(network),
        *(() if structure else check_supply(network)),
    ]


def _all_problems(district: District) -> list[Problem]:
    network = district.network
    day = [*check_settings(district.settings), *check_day(district)]
    problems = [
        *day,
        *network.kept("problems", lambda: _network_problems(network)),
        *check_plots(district),
        *check_outlets(district),
    ]
    for request in district.requests:
        faults = [*check_request(request, district.settings.periods), *clock_faults(request)]
        if request.in_clock_time and not (faults or day):
            faults += fit_faults(district, request)
        problems += [_about(request.id, fault, request) for fault in faults]
    for row in pumping_rows(district.pumping):
        problems += [Problem(fault, row.place) for _, fault in _range_faults(row)]
    return problems or list(check_horizon(district)) or list(pumping_problems(district))


def check_settings(settings: Settings | SolverSettings) -> Iterator[Problem]:
    for name, spec in specs(type(settings)).items():
        value = getattr(settings, name)
        if spec.shape == "choice" and value not in spec.choices:
            said = {"name": spec.label, "value": str(value), "choices": list(spec.choices)}
            yield Problem(Message('{name} is "{value}"; choose from {choices}.', **said))
        if spec.shape in ("per_period", "per_sector"):
            numbers = value.values() if spec.shape == "per_sector" else [each for each in value if each is not None]
        else:
            numbers = [value] if spec.shape in ("number", "integer") and (value, spec.default) != (None, None) else []
        low, high = -LARGEST if spec.low is None else spec.low, spec.high or LARGEST
        faults = (_number_fault(spec.label, number, low, high, spec.shape == "integer") for number in numbers)
        yield from map(Problem, filter(None, faults))


def check_day(district: District) -> Iterator[Problem]:
    settings = district.settings
    if settings.periods and settings.period_hours and settings.periods * settings.period_hours > 24 + 1e-9:
        yield Problem(
            Message(
                "{periods} periods of {hours:g} h do not fit in a day. Shorten the periods.",
                periods=settings.periods,
                hours=settings.period_hours,
            )
        )
    try:
        ZoneInfo(settings.time_zone)
    except (ZoneInfoNotFoundError, ValueError, OSError, TypeError):
        yield Problem(
            Message('"{zone}" is not a time zone. Use a name such as Europe/Madrid.', zone=str(settings.time_zone))
        )
    even_days = EVEN_DAYS if district.in_clock_time else ()
    for name, spec in specs(Settings).items():
        if spec.shape == "per_period" and len(values := getattr(settings, name)) not in (
            0,
            1,
            settings.periods,
            *even_days,
        ):
            yield Problem(
                Message(
                    "{name} has {count} values. Give one for the whole day, or one for each of the {periods} periods.",
                    name=spec.label,
                    count=len(values),
                    periods=settings.periods,
                )
            )
    heads = {node.id for node in district.network.nodes if node.holds_head}
    for sector in settings.sector_budgets_m3:
        if sector not in heads:
            cause = Message('A budget names the sector "{sector}", which is not in the network.', sector=sector)
            yield Problem(suggest(cause, sector, heads))


def check_horizon(district: District) -> Iterator[Problem]:
    """Only for a district that is otherwise sound, since its horizon follows from its requests."""
    horizon, settings = district.horizon, district.settings
    if district.baseline:
        label = Message("The first period to replan")
        if fault := _number_fault(label, district.baseline.from_period, 1, horizon.periods, whole=True):
            yield Problem(fault)
    if district.fixed_load and district.day is None:
        yield Problem(Message("The turns of neighbouring days need this day's date."))
    steps = settings.period_hours * 60 / horizon.period_minutes
    if abs(steps - round(steps)) > 1e-6 and not all(request.in_clock_time for request in district.requests):
        yield Problem(
            Message(
                "Some requests are in periods of {hours:g} h, which do not start on a grid of {grid:g} minutes.",
                hours=settings.period_hours,
                grid=horizon.period_minutes,
            )
        )


def check_ids(network: Network) -> Iterator[Problem]:
    reported = set()  # a node table's row is a node and a pipe: one report serves both
    groups: tuple[Iterable[Node | Link], ...] = (network.nodes, network.links)
    for items in groups:
        seen = set()
        for item in items:
            if (item.id, item.place) not in reported and (not item.id or item.id in seen):
                reported.add((item.id, item.place))
                duplicate = Message('the id "{id}" is used twice. Give each its own.', id=item.id)
                yield Problem(duplicate if item.id else Message("the id is missing."), item.place)
            seen.add(item.id)


def check_link_ends(network: Network) -> Iterator[Problem]:
    unknown = [
        (link, end) for link in network.links for end in (link.from_node, link.to_node) if end not in network.node_index
    ]
    for count, (link, end) in enumerate(unknown):
        if link.id == link.to_node:
            cause = Message('parent "{node}" is not in the file.', node=end)
        else:
            cause = Message('pipe "{pipe}" ends at "{node}", which is not a node.', pipe=link.id, node=end)
        others = network.node_index.keys() - {link.from_node, link.to_node} if count < MAX_SUGGESTIONS else set()
        yield Problem(suggest(cause, end, others), link.place)


def check_cycles(network: Network) -> Iterator[Problem]:
    """Parents that lead back to themselves. Loops in a pipe table are no fault."""
    upstream = {link.to_node: link for link in network.links if link.id == link.to_node}
    fed_otherwise = {end for link in network.links if link.id != link.to_node for end in (link.from_node, link.to_node)}
    walked_from: dict[str, str] = {}
    for origin in upstream:
        node, walk = origin, []
        while node in upstream and node not in walked_from:
            walked_from[node] = origin
            walk.append(node)
            node = upstream[node].from_node
        if walked_from.get(node) == origin and node in walk:
            cycle = walk[walk.index(node) :]
            if fed_otherwise.isdisjoint(cycle):
                cause = Message("the parents of {nodes} form a cycle. One must lead to a source.", nodes=cycle[:10])
                yield Problem(cause, upstream[node].place)
    for link in network.links:
        if link.from_node == link.to_node != link.id:
            yield Problem(Message('pipe "{pipe}" starts and ends at the same node.', pipe=link.id), link.place)


def check_supply(network: Network) -> Iterator[Problem]:
    if not network.hydrants:
        yield Problem(Message("The network has no hydrant."))
    if not any(node.holds_head for node in network.nodes):
        yield Problem(Message("The network has no reservoir and no sector head."))
        return
    tree = network.tree
    fed = {link.to_node for link in network.links}
    stranded = [node for index, node in enumerate(network.nodes) if tree.parent[index] < 0 and not tree.supplied[index]]
    # Name the top of each stranded branch, not everything below it.
    tops = [node for node in stranded if node.id not in fed]
    for node in tops or ([] if any(check_cycles(network)) else stranded[:1]):
        cause = Message(
            '"{node}" is not connected to a reservoir or a sector head. Give it a parent or a pipe.', node=node.id
        )
        yield Problem(cause, node.place)


def check_node(node: Node) -> Iterator[Problem]:
    yield from (_about(node.id, fault, node) for _, fault in _range_faults(node))
    if node.kind == NodeKind.SECTOR_HEAD and node.pressure_m is None:
        yield _about(node.id, Message("{name} is missing.", name=specs(Node)["pressure_m"].header), node)
    if node.kind == NodeKind.HYDRANT and node.area_ha is None and node.flow_lps is None:
        yield _about(node.id, Message("a hydrant needs area_ha or flow_lps."), node)
    if node.pump_lift_m and not node.holds_head:
        yield _about(node.id, Message("only a sector head or a reservoir can have a pump."), node)
    if node.max_flow_lps is not None and node.kind == NodeKind.JUNCTION:
        yield _about(node.id, Message("only a hydrant or a head can have a maximum flow."), node)


def check_link(link: Link, formula: Formula) -> Iterator[Problem]:
    if link.kind == LinkKind.PUMP:
        if not link.curve and not link.power_kw:
            yield _about(link.id, Message("a pump needs a curve or a power."), link)
        return
    yield from (_about(link.id, fault, link) for _, fault in _range_faults(link))
    if link.kind == LinkKind.PIPE and (link.roughness is not None or formula != Formula.DARCY_WEISBACH):
        low, high = ROUGHNESS_RANGES.get(formula, (0, link.diameter_mm if link.diameter_mm >= 1 else 1e5))
        if fault := _number_fault(Message("roughness"), link.roughness, low, high):
            yield _about(link.id, fault, link)


def check_plots(district: District) -> Iterator[Problem]:
    seen, hydrants = set(), _Known(node.id for node in district.network.hydrants)
    for plot in district.plots:
        if not plot.id:
            yield Problem(Message("the id is missing."), plot.place)
        elif plot.id in seen:
            yield Problem(Message('the id "{id}" is used twice. Give each its own.', id=plot.id), plot.place)
        seen.add(plot.id)
        if plot.hydrant not in hydrants.names:
            cause = Message('hydrant "{id}" is not in the network.', id=plot.hydrant)
            yield Problem(hydrants.suggest(cause, plot.hydrant), plot.place)
        yield from (_about(plot.id, fault, plot) for _, fault in _range_faults(plot))
        if plot.area_ha is None and plot.flow_lps is None:
            yield _about(plot.id, Message("a plot needs area_ha or flow_lps."), plot)


def check_outlets(district: District) -> Iterator[Problem]:
    hydrants, plots = _Known(node.id for node in district.network.hydrants), _Known(district.plot_of)
    ids: set[str] = set()
    for request in district.requests:
        name, plot, cause = request.hydrant, district.plot_of.get(request.plot), None
        if request.id in ids:
            cause = Message('the id "{id}" is used twice. Give each its own.', id=request.id)
        elif request.plot and plot is None:
            cause = plots.suggest(Message('plot "{id}" is not among the plots.', id=request.plot), request.plot)
        elif plot and plot.hydrant != name:
            cause = Message(
                'plot "{id}" is on hydrant "{own}", not "{other}".', id=plot.id, own=plot.hydrant, other=name
            )
        elif plot:
            pass  # its hydrant is checked with the plots
        elif name in district.network.node_index and name not in hydrants.names:
            cause = Message('"{id}" is not a hydrant, so it cannot be requested.', id=name)
        elif name not in hydrants.names:
            cause = hydrants.suggest(Message('hydrant "{id}" is not in the network.', id=name), name)
        if cause:
            yield Problem(cause, request.place)
        ids.add(request.id)


class _Known:
    """Names to suggest, for the first few slips only."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names, self._slips = set(names), 0

    def suggest(self, cause: Message, name: str) -> Message:
        self._slips += 1
        return suggest(cause, name, self.names if self._slips <= MAX_SUGGESTIONS else ())


def check_request(request: Request, periods: int) -> Iterator[Message]:
    if not periods:
        return
    longest = request.duration if request.duration in range(1, periods + 1) else periods
    last_start = 2 * MAX_PERIODS if request.in_clock_time else periods  # its night may run into the next date
    found = list(_range_faults(request, periods, min_duration=longest, forbidden_starts=last_start))
    faults: list[Message | None] = [fault for _, fault in found]
    if not request.in_clock_time and not any(name in ("duration", "min_duration", "fixed_start") for name, _ in found):
        faults.append(_timing_fault(request, periods))
    if len(request.priorities) not in (0, periods):
        count = len(request.priorities)
        faults.append(
            Message("it has {count} priorities, but the day has {periods} periods.", count=count, periods=periods)
        )
    yield from filter(None, faults)


def _timing_fault(request: Request, periods: int) -> Message | None:
    duration, start = request.duration, request.fixed_start
    if duration > periods:
        return Message(
            "a duration of {duration} periods is longer than the day, which has {periods}.",
            duration=duration,
            periods=periods,
        )
    if start is None:
        return None
    if start + (request.min_duration or duration) - 1 > periods:
        return Message("fixed at period {start}, it would run past the end of the day.", start=start)
    if start in request.forbidden_starts:
        return Message("period {start} is both fixed and forbidden.", start=start)
    return None


def _range_faults(
    item: Node | Link | Plot | Request, periods: int = 0, **highest: float
) -> Iterator[tuple[str, Message]]:
    """Each number outside its declared range, by field. A start ends with the day, and `highest` gives other ends."""
    kind: type = type(item)
    ranged, values_of = _ranged_fields(kind)
    for spec, value in zip(ranged, values_of(item), strict=True):
        if value is spec.default and not spec.required:
            continue
        name = spec.name
        high = highest.get(name, periods if spec.shape in ("start", "starts") else spec.high or LARGEST)
        for at, number in enumerate(value if spec.shape in ("starts", "weekdays", "per_period") else (value,), 1):
            if fault := _number_fault("", number, spec.low or 0, high, spec.shape in WHOLE_SHAPES):
                each = replace(spec, column=f"{spec.column}_{at}", spanish=f"{spec.spanish} {at}")
                header = (each if spec.shape == "per_period" else spec).header
                yield name, Message(fault.template, **fault.values | {"name": header})


@cache
def _ranged_fields(kind: type) -> tuple[list[Spec], Callable[[Any], tuple[Any, ...]]]:
    ranged = [spec for spec in specs(kind).values() if spec.low is not None]
    with_spare = attrgetter(*(spec.name for spec in ranged), "place")  # of one name alone, it would give no tuple
    return ranged, lambda item: with_spare(item)[:-1]


def suggest(cause: Message, name: str, known: Collection[str]) -> Message:
    """Add "Did you mean…?" where a known name is close."""
    close = get_close_matches(name, known, n=1, cutoff=CLOSE_ENOUGH) if len(name) <= LONGEST_SUGGESTED else []
    return Message('{cause} Did you mean "{name}"?', cause=cause, name=close[0]) if close else cause


def _number_fault(name: str | Message, value: Any, low: float, high: float, whole: bool = False) -> Message | None:
    if value is None or value != value:
        return Message("{name} is missing.", name=name)
    if isinstance(value, str):
        return Message('{name} is "{value}", which is not a number.', name=name, value=value)
    if not low <= value <= high:
        value = max(min(value, 1e308), -1e308)  # a whole number may be too large to format
        return Message(
            "{name} is {value:g}; it must be between {low:g} and {high:g}.", name=name, value=value, low=low, high=high
        )
    if whole and value != math.floor(value):
        return Message("{name} is {value:g}; it must be a whole number.", name=name, value=value)
    return None


def _about(name: str, fault: Message, item: Node | Link | Plot | Request) -> Problem:
    return Problem(Message('"{id}": {fault}', id=name, fault=fault), item.place)
