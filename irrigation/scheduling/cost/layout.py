"""A district laid out in the arrays of the compiled search."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from irrigation.district import District
from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats
from irrigation.hydraulics.stations import Station, list_stations, nodes_below
from irrigation.rules import Breach
from irrigation.rules.pumping.loads import M3_PER_LPS_MINUTE, Moments, slot_edges
from irrigation.scheduling.capacity import NO_NEED, LimitedForest
from irrigation.scheduling.cost.arrays import KINDS, Choices, Power, Tree, Walk, Water
from irrigation.scheduling.parts import Part, whole_part

MOST_CELLS = 200  # beyond this, power is counted to the end of the cell in which a valve closes
FIT_POINTS, CHECK_POINTS = 33, 257
TABLE_CELLS = 450_000  # levels × flows, for all stations together
FEWEST_FLOWS, MOST_FLOWS = 128, 2048
JUMP = 4  # times the usual step in power from one flow to the next
POWER_MARGIN = 1e-4  # of a limit: room for what the table misses between two flows
NO_LIMIT = 1e30


class Day(NamedTuple):
    tree: Tree
    choices: Choices
    power: Power
    water: Water


@dataclass(frozen=True, eq=False)
class Layout:
    district: District
    part: Part
    stations: tuple[Station, ...]
    cells: Moments
    day: Day  # its options cost nothing yet
    level: Indices  # stations × periods, to begin with
    filling: np.ndarray

    @classmethod
    def of(cls, district: District) -> Layout:
        # Under the goal of cost the bill is counted in full, so the aim of priority must not hold an estimate of it.
        unweighed = district.with_settings(cost_weight=0.0) if district.settings.goal == "cost" else district
        part, stations = whole_part(unweighed, drop=False), list_stations(district)
        options, slots = part.options, slot_edges(district)
        cells = Moments.of(district, options.edges, options.spans[:, 1])
        if len(cells.edges) > MOST_CELLS:
            cells = Moments.of(district, options.edges)
        level, filling = _past(district, stations, options.edges, slots)
        power = _power(district, part, stations, cells, level)
        day = Day(_tree(part, stations), _choices(part, cells), power, _water(district, part, cells))
        return cls(district, part, stations, cells, day, level, filling)

    def new_walk(self, seed: Sequence[int]) -> Walk:
        """With nothing placed: the search must first be given a start for every request."""
        tree, choices, power, water = self.day
        requests, nodes, periods = len(tree.head), len(tree.cap_lps), self.part.options.periods
        stations, cells, steps = len(self.stations), len(power.period), np.diff(tree.path_offsets).max(initial=0) + 1
        need_m = np.append(tree.least_need_m, np.full(requests, NO_NEED, np.float32))
        in_slot = water.edges.searchsorted(self.cells.middle) - 1

        def singles(*shape: int) -> np.ndarray:
            return np.zeros(shape, np.float32)

        return Walk(
            chosen=np.full(requests, -1), best=choices.offsets[:-1].copy(), best_cost=np.full(1, np.inf),
            random=np.random.SeedSequence(seed).generate_state(2).view(np.uint64),
            flow_lps=singles(nodes, periods), need_m=need_m[:, None].repeat(periods, axis=1),
            is_open=np.zeros((requests, periods), np.uint8), over_lps=np.zeros(periods),
            cap_used=np.zeros(choices.cap_most.shape), used=np.zeros(len(choices.most)),
            station_lps=np.zeros((stations, cells)), station_kw=np.zeros((stations, cells)),
            total_kw=water.fill_kw @ self.filling[:, in_slot], solar_only_kw=np.zeros(cells),
            level=self.level.copy(), filling=self.filling.copy(), drawn_m3=np.zeros(self.filling.shape),
            weight=np.zeros((KINDS, periods)), daily_weight=np.zeros(len(choices.most) + len(water.fill_kw)),
            trial_lps=singles(steps, periods), trial_need_m=singles(steps, periods), trial_over_lps=singles(periods),
            change_lps=singles(periods), need_pair_m=np.zeros((2, periods)), other_level=np.zeros(periods, np.int64),
            cell_open=np.zeros(cells, np.uint8), trial_kw=np.zeros((3, cells)), cell_cost=np.zeros((3, cells + 1)),
            period_cost=np.zeros(periods + 1), option_cost=np.zeros(np.diff(choices.offsets).max(initial=0)),
            excess=np.zeros(KINDS), period_mark=np.zeros(periods, np.uint8),
        )  # fmt: skip


def _lists(members: Iterable[Sequence[int]]) -> tuple[Indices, Indices]:
    lists = list(members)
    flat = np.array([member for own in lists for member in own], np.int64)
    return np.cumsum([0, *map(len, lists)], dtype=np.int64), flat


def _tree(part: Part, stations: Sequence[Station]) -> Tree:
    forest, tree, count = part.forest, part.district.network.tree, len(part.forest)
    position = np.full(len(tree.parent), count)  # a station that no water reaches gets a node of its own
    position[forest.source] = np.arange(count)
    is_head, parent = tree.sector[forest.source] == forest.source, forest.parent.tolist()
    heads = [int(position[station.index]) for station in stations]
    heads += sorted(set(np.flatnonzero(is_head).tolist()) - set(heads))
    place = {node: at for at, node in enumerate(heads)}
    paths, children = [], [[] for _ in range(count + 1)]  # type: ignore[var-annotated]
    for request, node in enumerate(part.node.tolist()):
        children[node] += [count + 1 + request] * bool(part.open_need_m[request] > NO_NEED)
        paths.append([])
        while node >= 0:
            paths[-1].append(node)
            node = parent[node]
    for node in sorted({node for path in paths for node in path if not is_head[node]}):
        children[parent[node]].append(node)
    head = [place[position[tree.sector[forest.source[path[0]]]]] if path else -1 for path in paths]
    least_m = np.append(forest.highest_need_below(), NO_NEED)
    np.maximum.at(least_m, forest.parent[~is_head], least_m[:-1][~is_head])

    step_lps = 2.0 ** (math.ceil(math.log2(part.flow_lps.sum() + 1)) - 23)
    reach_lps = np.minimum(forest.most_lps + step_lps * len(paths), forest.cap_lps)
    columns = (
        least_m,
        np.pad(_fit_losses(forest, reach_lps) * ~is_head[:, None], ((0, 1), (0, 0))),
        np.append(np.floor(reach_lps / step_lps) * step_lps, 0),
        np.append(np.floor(forest.cap_lps / step_lps) * step_lps, 0),
        np.ceil(part.flow_lps / step_lps) * step_lps,
        part.open_need_m,
    )
    singles = (np.ascontiguousarray(column, np.float32) for column in columns)
    return Tree(*_lists(paths), *_lists(children), *singles, np.array(head, np.int64), np.array(heads, np.int64))  # type: ignore[call-arg,arg-type]


def _fit_losses(forest: LimitedForest, reach_lps: Floats) -> Floats:
    """A quartic for each pipe, by least squares, then raised until it is nowhere below the loss."""
    powers, reach = np.arange(5), np.maximum(reach_lps, 1e-3)[:, None]
    fitted, checked = (1 - np.cos(np.linspace(0, np.pi, FIT_POINTS))) / 2, np.linspace(0, 1, CHECK_POINTS)
    terms = forest.pipes.loss_m(reach * fitted) @ np.linalg.pinv(fitted[:, None] ** powers).T
    loss_m = forest.pipes.loss_m(reach * checked)
    below_m = loss_m - terms @ (checked[:, None] ** powers).T
    between_m = np.abs(np.diff(below_m)).max(axis=1) / 2  # also covers the jump from laminar flow
    terms[:, 0] += below_m.max(axis=1) + between_m + 1e-6 * loss_m[:, -1]
    return terms / reach**powers


def _choices(part: Part, cells: Moments) -> Choices:
    options, count = part.options, len(part.node)
    may_open, periods = options.may_open, options.periods
    first_period = may_open.argmax(axis=1)
    stop_period = np.where(may_open.any(axis=1), periods - may_open[:, ::-1].argmax(axis=1), 0)
    first, stop = options.reserved
    idle_at = first_period[np.repeat(options.request, np.diff(options.pulse_offsets))]
    first, stop = np.where(stop > first, [first, stop], idle_at)
    cell_offsets = cells.edges.searchsorted(options.edges - 1e-7)
    stop_cell = cells.edges.searchsorted(options.spans[:, 1] - 1e-7).clip(cell_offsets[first], cell_offsets[stop])

    # Every row is scaled to count as a flow does.
    typical_lps = float(part.flow_lps.mean()) or 1.0
    caps = [cap for cap in part.caps if cap.rule not in (Breach.PUMPS, Breach.ELECTRICITY) and cap.can_bind(options)]
    weights: list[dict[int, float]] = [{} for _ in range(count)]
    for at, cap in enumerate(caps):
        for request, weight in zip(cap.requests.tolist(), cap.weights * typical_lps / cap.weights.mean(), strict=True):
            weights[request][at] = weight
    cap_most = np.array([np.minimum(cap.most * typical_lps / cap.weights.mean(), NO_LIMIT) for cap in caps])
    limits = [limit for limit in part.limits if limit.can_bind(options)]
    return Choices(
        options.offsets, first_period, stop_period, options.pulse_offsets, first, stop, stop_cell,
        np.ascontiguousarray(options.spans), np.zeros(len(options)),
        *_lists(map(list, weights)), np.array([weight for own in weights for weight in own.values()], float),
        cap_most.reshape(-1, periods), np.array([limit.use for limit in limits]).reshape(-1, len(options)),
        np.array([limit.cap for limit in limits], float),
    )  # fmt: skip


def _power(district: District, part: Part, stations: Sequence[Station], cells: Moments, level: Indices) -> Power:
    for_cost, edges, horizon = district.settings.goal == "cost", part.options.edges, district.horizon
    passes = np.array([station.feeds[part.district.request_nodes[part.request]] for station in stations], bool)
    passes = passes.reshape(len(stations), len(part.node))
    levels_m = [_levels_m(district, station) for station in stations]
    levels = max(map(len, levels_m), default=1)
    flows = int(np.clip(TABLE_CELLS / max(sum(map(len, levels_m)), 1), FEWEST_FLOWS, MOST_FLOWS))
    changes = district.settings.pressure_changes
    earns = (cells.price_per_kwh < 0) & np.isinf(cells.most_kw) & (not any(each.solar_only for each in stations))
    kw, most_lps = (
        np.zeros((len(stations), 1 + earns.any(), levels, flows), np.float32),
        np.zeros((len(stations), levels)),
    )
    reach_lps = np.zeros(len(stations))
    for at, (station, own_m) in enumerate(zip(stations, levels_m, strict=True)):
        most_lps[at, : len(own_m)] = np.minimum(station.most_lps(own_m), NO_LIMIT)
        reach_lps[at] = max(min(most_lps[at].max(), part.flow_lps[passes[at]].sum()), 1e-3)
        table = station.duty(np.linspace(1e-6, reach_lps[at], flows), own_m[:, None]).kw
        kw[at, :, : len(own_m)] = _tables(table, follows_need=changes is None)[: kw.shape[1]]

    period, to_come = edges.searchsorted(cells.middle) - 1, cells.is_to_come
    setting_offsets = edges.searchsorted(np.arange(horizon.periods + 1) * horizon.period_minutes - 1e-6)
    made = int((np.diff(level[:, : setting_offsets[horizon.now - 1]]) != 0).sum(axis=1).max(initial=0))
    return Power(
        *_lists(np.flatnonzero(column).tolist() for column in passes.T), np.ascontiguousarray(part.flow_lps), kw,
        per_lps=(flows - 1) / reach_lps,
        step_m=np.array([own[-1] - own[-2] if len(own) > 1 else 1.0 for own in levels_m], float),
        top_level=np.array([len(own) - 1 for own in levels_m], np.int64),
        kw_per_lps=np.array([station.lift_m(station.full_m) / 75 for station in stations], float),
        solar_only=np.array([station.solar_only for station in stations], bool), most_lps=most_lps,
        cell_offsets=cells.edges.searchsorted(edges - 1e-7), period=period, table=earns.astype(np.int64),
        per_kw=cells.price_per_kwh * cells.hours * to_come * for_cost,
        solar_kw=cells.solar_kw, most_kw=np.minimum(cells.most_kw * (1 - POWER_MARGIN), NO_LIMIT),
        most_solar_kw=np.minimum(cells.most_solar_kw * (1 - POWER_MARGIN), NO_LIMIT),
        most_changes=-1 if changes is None or not for_cost else max(changes, made),
        setting_offsets=setting_offsets, first_setting=horizon.now - 1,
    )  # fmt: skip


def _levels_m(district: District, station: Station) -> Floats:
    return station.levels_m if district.settings.goal == "cost" else station.levels_m[-1:]


def _tables(kw: Floats, *, follows_need: bool) -> Floats:
    """From levels × flows: the least and the most power. Beside a jump, both flows take the higher one."""
    least, most = kw, np.where(np.isinf(kw), -np.inf, kw)
    if follows_need:  # a higher pressure may suit the pumps better
        least, most = np.minimum.accumulate(least[::-1])[::-1], np.maximum.accumulate(most[::-1])[::-1]
    tables = np.array([least, most])
    last_known = np.maximum.accumulate(np.isfinite(tables) * np.arange(kw.shape[1]), axis=2)
    tables = np.nan_to_num(np.take_along_axis(tables, last_known, axis=2), posinf=0, neginf=0)
    steps = np.diff(tables)
    jumps = steps * (np.abs(steps) > JUMP * np.abs(steps).mean(axis=2, keepdims=True))
    tables[..., :-1] += np.maximum(jumps, 0)
    tables[..., 1:] -= np.minimum(jumps, 0)
    return tables


def _water(district: District, part: Part, cells: Moments) -> Water:
    reservoirs, edges = district.pumping.reservoirs, slot_edges(district)
    nodes = part.district.request_nodes[part.request]
    draws = np.array([nodes_below(district.network, each.node)[nodes] for each in reservoirs], bool)

    def column(name: str) -> Floats:
        return np.array([getattr(each, name) for each in reservoirs], float)

    inflow_m3, fill_m3 = (column(name) * edges[1] * M3_PER_LPS_MINUTE for name in ("inflow_lps", "fill_lps"))
    # A valve that closes within a slot can leave the water lower there than at either end.
    on_edges = np.isin(part.options.spans.round(5), edges.round(5)).all()
    least_m3 = np.minimum((inflow_m3 + fill_m3) * (not on_edges), np.minimum(column("start_m3"), column("target_m3")))
    first_slot = int(edges.searchsorted((district.horizon.now - 1) * district.horizon.period_minutes - 1e-6))
    return Water(
        edges, cells.edges.searchsorted(edges - 1e-7), first_slot, draws.reshape(len(reservoirs), len(nodes)),
        column("start_m3"), least_m3, column("target_m3"), column("capacity_m3"), inflow_m3, fill_m3, column("fill_kw"),
    )  # fmt: skip


def _past(district: District, stations: Sequence[Station], edges: Floats, slots: Floats) -> tuple[Indices, np.ndarray]:
    """The levels and the filling so far. A station goes on as it last was."""
    horizon, reservoirs = district.horizon, district.pumping.reservoirs
    past = {point.node: point for point in (district.baseline.setpoints if district.baseline else ())}
    period = np.minimum((edges[:-1] / horizon.period_minutes + 1e-7).astype(int), horizon.now - 2)
    level = np.zeros((len(stations), len(period)), np.int64)
    for at, station in enumerate(stations):
        was_m = (past[station.id].pressure_m or ()) if station.id in past else ()
        held_m = np.array([*was_m, *[station.full_m] * horizon.periods])[period]
        level[at] = (_levels_m(district, station).searchsorted(held_m + 1e-6) - 1).clip(0)
    filling, middle = np.zeros((len(reservoirs), len(slots) - 1), np.uint8), (slots[:-1] + slots[1:]) / 2
    for at, reservoir in enumerate(reservoirs):
        spans = past[reservoir.node].filling if reservoir.node in past else None
        for opens, closes in [(0, horizon.minutes)] * (spans is None) or spans or ():
            filling[at, (opens < middle) & (middle < min(closes, (horizon.now - 1) * horizon.period_minutes))] = 1
    return level, filling
