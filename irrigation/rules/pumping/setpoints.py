"""Choose the pressures and the filling hours that a schedule leaves open.

Under the goal of cost, a station takes the cheapest pressures that keep its hydrants' minimum; otherwise its full one.
A reservoir is always filled in the cheapest hours. With several of them, each takes its turn while the others stay.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from irrigation.district.pumping import Setpoint, Setpoints
from irrigation.district.pumping.timeline import runs
from irrigation.hydraulics.friction import Flags, Floats
from irrigation.hydraulics.stations import Station
from irrigation.rules import pressure
from irrigation.rules.operation import Operation
from irrigation.rules.pumping.loads import M3_PER_LPS_MINUTE, Loads, slot_edges
from irrigation.rules.pumping.plans import cheapest_filling, cheapest_levels
from irrigation.rules.rule import TOLERANCE

PER_KWH = 1e-6  # in €: of two ways with one bill, the one with less energy
BROKEN = 1e6  # in €, for a limit that is broken, and as much again for each unit by which it is
BARRED = 1e12
UNDELIVERED = 1e3  # times as bad: no bill is worth water that does not arrive
ROUNDS = 3


def choose_setpoints(operation: Operation, loads: Loads, given: Setpoints) -> Setpoints:
    """One for each station and each reservoir. `operation` is at the full pressures."""
    district, moments, stations = loads.district, loads.moments, loads.stations
    reservoirs, periods = district.pumping.reservoirs, district.horizon.periods
    stated = {point.node: point for point in given}
    past = {point.node: point for point in (district.baseline.setpoints if district.baseline else ())}
    pressure_m = np.array([_by_period(stated.get(each.id), each, periods) for each in stations]).reshape(-1, periods)
    filling = {each.node: stated[each.node].filling if each.node in stated else None for each in reservoirs}
    open_stations = {
        at: _Levels.of(operation, loads, at, past.get(station.id))
        for at, station in enumerate(stations)
        if district.settings.goal == "cost" and getattr(stated.get(station.id), "pressure_m", None) is None
    }
    open_reservoirs = [at for at, each in enumerate(reservoirs) if filling[each.node] is None and each.fill_lps]
    if open_stations or open_reservoirs:
        kw = np.array(
            [each.duty(loads.flow_lps[at], pressure_m[at, moments.period]).kw for at, each in enumerate(stations)]
            + [each.fill_kw * moments.during(filling[each.node] or ()) for each in reservoirs]
        )
        kw[np.isinf(kw)] = 0
        for (
            at,
            levels,
        ) in open_stations.items():  # each begins at the lowest pressures that it may take
            kw[at] = levels.kw[levels.allowed.argmax(axis=1)[moments.period], np.arange(kw.shape[1])]
        for _ in range(ROUNDS if len(open_stations) + len(open_reservoirs) > 1 else 1):
            for at, levels in open_stations.items():
                chosen = levels.cheapest(loads, kw, at)
                pressure_m[at] = levels.pressure_m[chosen]
                kw[at] = levels.kw[chosen[moments.period], np.arange(kw.shape[1])]
            for at in open_reservoirs:
                name, row = reservoirs[at].node, len(stations) + at
                filling[name] = spans = _fill(loads, at, kw.sum(axis=0) - kw[row], past.get(name))
                kw[row] = reservoirs[at].fill_kw * moments.during(spans)
    pressures = {station.id: tuple(pressure_m[at].tolist()) for at, station in enumerate(stations)}
    return tuple(
        Setpoint(name, pressures.get(name), (filling[name] or ()) if name in filling else None)
        for name in pressures | filling
    )


def needed_pressure_m(operation: Operation, station: Station) -> Floats:
    """By period: what keeps its hydrants' minimum, and keeps water that is on its way to them out of a vacuum."""
    tree, below = operation.district.network.tree, np.flatnonzero(station.feeds)
    below = below[(below != station.index) & (tree.link[below] >= 0)]
    passing_m = np.where(np.abs(operation.state.flow_lps[tree.link[below]]) > 0, operation.pressure_m[below], np.inf)
    spare_m = np.fmin(pressure.margin_m(operation)[below], passing_m)
    return station.full_m - np.nanmin(spare_m, axis=0, initial=np.inf).clip(0, station.full_m - station.lowest_m)


@dataclass(frozen=True, eq=False)
class _Levels:
    """The pressures that one station may take."""

    pressure_m: Floats
    allowed: Flags  # periods × levels
    kw: Floats  # levels × moments
    short_lps: Floats  # levels × moments: what the pumps cannot give

    @classmethod
    def of(cls, operation: Operation, loads: Loads, at: int, past: Setpoint | None) -> _Levels:
        station, horizon = loads.stations[at], loads.district.horizon
        was_m = _by_period(past, station, horizon.periods)[: horizon.now - 1 if past else 0]
        levels_m = np.union1d(station.levels_m, was_m)
        allowed = levels_m >= needed_pressure_m(operation, station)[:, None] - TOLERANCE / 2
        allowed[: len(was_m)] = levels_m == was_m[:, None]
        flows_lps, which = np.unique(loads.flow_lps[at], return_inverse=True)
        kw = station.duty(flows_lps, levels_m[:, None]).kw[:, which]
        short_lps = np.where(np.isinf(kw), np.abs(loads.flow_lps[at] - station.most_lps(levels_m)[:, None]) + 1, 0)
        return cls(levels_m, allowed, np.where(np.isinf(kw), 0, kw), short_lps)

    def cheapest(self, loads: Loads, all_kw: Floats, at: int) -> np.ndarray:
        moments, stations = loads.moments, loads.stations
        cost = _cost(loads, all_kw.sum(axis=0) - all_kw[at] + self.kw) + BROKEN * UNDELIVERED * self.short_lps
        if stations[at].solar_only:
            others = [other for other, station in enumerate(stations) if station.solar_only and other != at]
            cost += _beyond(all_kw[others].sum(axis=0) + self.kw, moments.most_solar_kw)
        by_period = np.where(self.allowed, moments.by_period(np.add, cost).T, np.inf)
        return cheapest_levels(_beside_the_best(by_period), loads.district.settings.pressure_changes)


def _fill(loads: Loads, at: int, other_kw: Floats, past: Setpoint | None) -> tuple[tuple[float, float], ...]:
    moments, reservoir, edges = loads.moments, loads.district.pumping.reservoirs[at], slot_edges(loads.district)
    firsts = moments.edges.searchsorted(edges[:-1])
    slot = edges.searchsorted(moments.middle) - 1
    unfilled_m3 = loads.volume_m3(reservoir, loads.outflow_lps[at], False)[1:]
    earlier_m3 = np.arange(len(edges)) * (edges[1] * reservoir.fill_lps * M3_PER_LPS_MINUTE)
    this_m3 = (moments.edges[1:] - edges[slot]) * reservoir.fill_lps * M3_PER_LPS_MINUTE
    least_m3 = np.append(np.zeros(len(slot) - 1), reservoir.target_m3)
    cost = np.empty((len(firsts), 2, len(edges)))
    for on in (0, 1):
        volume_m3 = unfilled_m3 + on * this_m3 + earlier_m3[:, None]
        outside = _beyond(volume_m3, reservoir.capacity_m3) + _beyond(least_m3, volume_m3)
        each = _cost(loads, other_kw + on * reservoir.fill_kw) + outside * moments.is_to_come
        if past and past.filling is not None:
            each = each + BARRED * (~moments.is_to_come & (moments.during(past.filling) != on))
        cost[:, on] = np.add.reduceat(each, firsts, axis=1).T
    running = cheapest_filling(cost)
    return tuple((float(edges[first]), float(edges[stop])) for first, stop in runs(running) if running[first])


def _cost(loads: Loads, kw: Floats) -> Floats:
    moments, kw = loads.moments, kw + loads.other_kw
    return moments.cost(kw) + PER_KWH * kw * moments.hours + _beyond(kw, moments.most_kw)


def _beyond(value: Floats, most: Floats | float) -> Floats:
    excess = np.maximum(value - most - TOLERANCE / 2, 0)
    return BROKEN * (excess + (excess > 0))


def _beside_the_best(cost: Floats) -> Floats:
    """A period that breaks a limit whatever is done must not blur the others' cents."""
    return np.minimum(cost - cost.min(axis=1, keepdims=True), BARRED) + BARRED * len(cost) * np.isinf(cost)


def _by_period(point: Setpoint | None, station: Station, periods: int) -> Floats:
    stated = (point.pressure_m or ())[:periods] if point else ()
    return np.array([*stated, *[station.full_m] * (periods - len(stated))], float)
