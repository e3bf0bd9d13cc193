"""What can be wrong with the pumps, the reservoirs and the prices, once each number is in its range."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import fields
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np

from irrigation.district.district import District
from irrigation.district.elements import Node
from irrigation.district.horizon import clock_minutes
from irrigation.district.problems import Place, Problem
from irrigation.district.pumping.calendar import PERIODS
from irrigation.district.pumping.plant import Pump
from irrigation.district.pumping.tables import Pumping
from irrigation.district.pumping.timeline import market_day_s, market_days, row_minutes
from irrigation.language import Message

MOST_ROWS = {"pumps": 2000, "curves": 20_000, "reservoirs": 200, "energy": 40_000, "market": 40_000, "tariff": 100}
MOST_COMBINATIONS = 256  # of one station's pumps: eight that all differ
FEWEST_CURVE_POINTS = 3
HOUR_MINUTES = 60
NAMES_SHOWN = 10


def pumping_rows(pumping: Pumping) -> Iterator[Any]:
    for table in fields(pumping):
        yield from rows if isinstance(rows := getattr(pumping, table.name), tuple) else (rows,)


def pumping_problems(district: District) -> Iterator[Problem]:
    """Only for a district that is otherwise sound."""
    pumping = district.pumping
    for node in district.network.nodes:
        if node.lowest_pressure_m is not None and (fault := _range_fault(node)):
            yield _about(node.id, fault, node)
    for name, most in MOST_ROWS.items():
        if len(rows := getattr(pumping, name)) > most:
            yield Problem(Message("the table has more than the limit of {limit:,} rows.", limit=most), rows[most].place)
            return
    yield from _check_pumps(district)
    yield from _check_reservoirs(district)
    if problems := [*_check_energy(pumping), *_check_market(pumping), *_check_contract(pumping)]:
        yield from problems
    elif pumping or district.settings.goal == "cost":
        yield from _check_prices(district)


def _range_fault(node: Node) -> Message | None:
    assert node.lowest_pressure_m is not None
    if not node.holds_head or not node.pump_lift_m:
        return Message("only a head with a pump_lift_m can have a lowest pressure.")
    if not 0 <= (node.pressure_m or 0) - node.lowest_pressure_m < node.pump_lift_m:
        figures = {"full": node.pressure_m or 0, "free": (node.pressure_m or 0) - node.pump_lift_m}
        return Message(
            "its lowest pressure must be at most its full {full:g} m, and above the {free:g} m that it has "
            "without pumping.",
            **figures,
        )
    return None


def _check_pumps(district: District) -> Iterator[Problem]:
    pumping, network = district.pumping, district.network
    yield from _check_names(pumping.pumps, "id")
    ids = {pump.id for pump in pumping.pumps}
    for point in {point.pump: point for point in reversed(pumping.curves) if point.pump not in ids}.values():
        yield Problem(Message('pump "{id}" is not among the pumps.', id=point.pump), point.place)
    for station, first in {pump.station: pump for pump in reversed(pumping.pumps)}.items():
        if fault := _head_fault(district, station):
            yield Problem(fault, first.place)
            continue
        node, pumps = network.node(station), pumping.pumps_at(station)
        if not node.pump_lift_m:
            yield _about(station, Message("it has pumps, so it needs pump_lift_m: their lift at its pressure."), node)
            continue
        yield from (_about(pump.id, fault, pump) for pump in pumps if (fault := _pump_fault(pump, pumping, node)))
        if len({pump.solar_only for pump in pumps}) > 1:
            yield _about(station, Message("either all of a station's pumps are solar only, or none is."), first)
        if math.prod(len(kind) + 1 for kind in pumping.alike(pumps)) > MOST_COMBINATIONS:
            cause = Message("its pumps can run in more than {limit} combinations.", limit=MOST_COMBINATIONS)
            yield _about(station, cause, first)


def _head_fault(district: District, name: str) -> Message | None:
    network, tree = district.network, district.network.tree
    if name not in network.node_index or not network.node(name).holds_head:
        heads = [node.id for node in network.nodes if node.holds_head][:NAMES_SHOWN]
        return Message('"{id}" is not a sector head or a reservoir. Those are: {heads}.', id=name, heads=heads)
    for link in () if district.settings.open_loops else (network.links[index] for index in tree.loop_links):
        paths = [tree.path(network.node_index[end], from_source=True) for end in (link.from_node, link.to_node)]
        if sum(network.node_index[name] in path for path in paths) == 1:
            return Message(
                'pipe "{pipe}" joins "{id}" to another source, so the flow is not its own. Shut the pipe, or describe '
                "the pumps and tanks in an EPANET file.",
                pipe=link.id,
                id=name,
            )
    return None


def _pump_fault(pump: Pump, pumping: Pumping, station: Node) -> Message | None:
    points = pumping.curve_of(pump)
    if not points:
        if None in (pump.flow_lps, pump.head_m, pump.efficiency):
            return Message("a pump needs flow_lps, head_m and efficiency, or a curve.")
        shut_off_m = 4 / 3 * (pump.head_m or 0)
    elif len(points) < FEWEST_CURVE_POINTS:
        return Message("its curve needs at least {count} points.", count=FEWEST_CURVE_POINTS)
    elif any(one[0] >= other[0] or one[1] <= other[1] for one, other in pairwise(points)):
        return Message("along its curve the head must fall as the flow rises. Leave out any rising part.")
    elif any(flow and not (efficiency and head) for flow, head, efficiency in points):
        return Message("its curve needs a head and an efficiency above 0 wherever water flows.")
    else:
        (flow, head, _), (next_flow, next_head, _) = points[:2]
        shut_off_m = head + flow * (head - next_head) / (next_flow - flow)
    full_m = station.pressure_m or 0
    lowest_m = full_m if station.lowest_pressure_m is None else station.lowest_pressure_m
    if shut_off_m <= (lift_m := (station.pump_lift_m or 0) + lowest_m - full_m):
        return Message(
            "it lifts {most:.1f} m at most, and its station's lowest pressure needs {lift:.1f} m.",
            most=shut_off_m,
            lift=lift_m,
        )
    return None


def _check_reservoirs(district: District) -> Iterator[Problem]:
    yield from _check_names(district.pumping.reservoirs, "node")
    day_m3_per_lps = district.horizon.periods * district.horizon.period_m3_per_lps
    for reservoir in district.pumping.reservoirs:
        most_m3 = reservoir.start_m3 + (reservoir.inflow_lps + reservoir.fill_lps) * day_m3_per_lps
        if fault := _head_fault(district, reservoir.node):
            yield Problem(fault, reservoir.place)
        elif max(reservoir.start_m3, reservoir.target_m3) > reservoir.capacity_m3:
            yield _about(reservoir.node, Message("it cannot start or end with more than its capacity."), reservoir)
        elif bool(reservoir.fill_lps) != bool(reservoir.fill_kw):
            yield _about(reservoir.node, Message("a filling pump needs both its flow and its power."), reservoir)
        elif reservoir.target_m3 > most_m3:
            cause = Message(
                "even with nobody irrigating, it can end the day with {most:,.0f} m³ at most.", most=most_m3
            )
            yield _about(reservoir.node, cause, reservoir)


def _check_energy(pumping: Pumping) -> Iterator[Problem]:
    rows, problems = pumping.energy, []
    for row in rows:
        try:
            clock_minutes(row.time)
        except (ValueError, TypeError):
            said = {"name": "time", "value": str(row.time)}
            cause = Message('{name} is "{value}", which is not a time such as 22:00.', **said)
            problems.append(Problem(cause, row.place))
        if rows[0].date or row.date:
            if not (rows[0].date and row.date):
                problems.append(Problem(Message("either every row has a date, or none has."), row.place))
                break
            problems += _check_date(row)
    yield from problems
    minutes = [] if problems else row_minutes(rows, date.min)
    for (before, minute), row in zip(pairwise(minutes), rows[1:], strict=False):
        clocks_go_back = 0 <= before - minute < HOUR_MINUTES and 1 <= clock_minutes(row.time) / HOUR_MINUTES < 4
        if minute <= before and not clocks_go_back:
            yield Problem(
                Message("{time} is not after the row before. Put the rows in order.", time=row.time), row.place
            )
    if pumping.estimates_the_sun and None in (pumping.supply.latitude, pumping.supply.longitude):
        yield Problem(Message("an estimate of the sun needs the plant's latitude and longitude."), pumping.supply.place)


def _check_market(pumping: Pumping) -> Iterator[Problem]:
    for day, prices in market_days(pumping.market).items():
        if problems := list(_check_date(prices[0])):
            yield from problems
            continue
        start, end = market_day_s(date.fromisoformat(day))
        hours = round((end - start) / 3600)
        if [price.step for price in prices] not in ([*range(1, hours + 1)], [*range(1, 4 * hours + 1)]):
            figures = {"day": day, "count": len(prices), "hours": hours, "quarters": 4 * hours}
            cause = Message(
                "{day} has {count} prices. It needs one for each of its {hours} hours or {quarters} quarter hours.",
                **figures,
            )
            yield Problem(cause, prices[0].place)


def _check_contract(pumping: Pumping) -> Iterator[Problem]:
    yield from _check_names(pumping.tariff, "period")
    for row in pumping.tariff:
        if row.period and row.period not in PERIODS:
            said = {"name": "period", "value": row.period, "choices": list(PERIODS)}
            yield Problem(Message('{name} is "{value}"; choose from {choices}.', **said), row.place)


def _check_prices(district: District) -> Iterator[Problem]:
    pumping, timeline, for_cost = district.pumping, district.timeline, district.settings.goal == "cost"
    if any(pump.solar_only for pump in pumping.pumps) and not (pumping.estimates_the_sun or _has_sun(pumping)):
        yield Problem(Message("A station is solar only, but nothing says what the sun gives."))
    if timeline.price_source == "none":
        if for_cost and not (pumping.pumps and all(pump.solar_only for pump in pumping.pumps)):
            yield Problem(Message("The lowest bill needs prices. Give a tariff, a table of prices or a market file."))
        return
    rows = getattr(pumping, timeline.price_source, ())
    if (district.day or not pumping.needs_a_date) and (rows or for_cost):
        missing = [district.horizon.span_label(span) for span in timeline.spans(np.isnan(timeline.price_per_kwh))]
        if missing:
            when = Message("{hours} on {day}", hours=missing, day=str(district.day)) if district.day else missing
            place = rows[0].place if rows else None
            yield Problem(Message("No price is given for {when}.", when=when), place and Place(place.file))


def _has_sun(pumping: Pumping) -> bool:
    return any(row.solar_kw is not None for row in pumping.energy)


def _check_date(row: Any) -> Iterator[Problem]:
    try:
        if str(day := date.fromisoformat(row.date)) == row.date and date(1990, 1, 1) < day < date(2200, 1, 1):
            return
    except (ValueError, TypeError):
        pass
    yield Problem(Message('"{text}" is not a date such as 2026-07-31.', text=str(row.date)), row.place)


def _check_names(rows: Iterable[Any], key: str) -> Iterator[Problem]:
    seen = set()
    for row in rows:
        if not (name := getattr(row, key)):
            yield Problem(Message("{name} is missing.", name=key), row.place)
        elif name in seen:
            yield Problem(Message('the id "{id}" is used twice. Give each its own.', id=name), row.place)
        seen.add(name)


def _about(name: str, fault: Message, row: Any) -> Problem:
    return Problem(Message('"{id}": {fault}', id=name, fault=fault), row.place)
