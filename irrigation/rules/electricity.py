"""Electricity: at each moment, the pumps' power ≤ the contracted power + the sun, and ≤ the power cap.

Solar-only stations together draw no more than the sun. Power is not linear in the flow, so each row is the most flow
that a station can give at full pressure. Stations that share a limit share it in proportion to their day's energy:
those rows are safe, but stricter than the rule.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from irrigation.district import District
from irrigation.hydraulics.friction import Floats
from irrigation.hydraulics.stations import Station, list_stations
from irrigation.language import Message
from irrigation.rules.operation import Operation
from irrigation.rules.pumping.loads import Moments, has_pumping
from irrigation.rules.pumping.running import running_of
from irrigation.rules.pumping.words import figures
from irrigation.rules.rule import TOLERANCE, Breach, Excess, Row, Violation

SAMPLES = 2000
HALVINGS = 30


def rows(district: District) -> Iterator[Row]:
    """Under the goal of cost at the lowest pressure, and with the whole limit for each station."""
    caps_lps: dict[Station, Floats] = {}
    for stations, most_kw in _limits(district):
        fill_kw = sum(each.fill_kw for each in district.pumping.reservoirs) * (stations == list_stations(district))
        asked = [station.request_lps(district) @ [ask.total_minutes for ask in district.asks] for station in stations]
        energy = np.array([station.lift_m(station.full_m) for station in stations]) * asked + 1e-9
        for station, share in zip(stations, energy / energy.sum(), strict=True):
            if district.settings.goal == "cost":
                most_lps = _most_lps(district, station, station.lowest_m, most_kw)[1]
            else:
                most_lps = _most_lps(district, station, station.full_m, np.maximum(most_kw - fill_kw, 0) * share)[0]
            caps_lps[station] = np.minimum(caps_lps.get(station, np.inf), most_lps)
    for station, most_lps in caps_lps.items():
        own = np.flatnonzero(station.feeds[district.request_nodes])
        yield Row(Breach.ELECTRICITY, district.request_lps[own], most_lps, station.id, own)


def rows_are_the_rule(district: District) -> bool:
    """Whether the rows forbid nothing that the rule allows."""
    fills = any(reservoir.fill_kw for reservoir in district.pumping.reservoirs)
    for stations, most_kw in _limits(district):
        if len(stations) > 1 or fills or _changes_within_a_period(district):
            return False
        if not np.array_equal(*_most_lps(district, stations[0], stations[0].full_m, most_kw)):
            return False
    return True


def violations(operation: Operation) -> Iterator[Violation]:
    if not has_pumping(operation.district):
        return
    running = running_of(operation)
    moments, solar = running.moments, [at for at, station in enumerate(running.stations) if station.solar_only]
    names = ", ".join(running.stations[at].id for at in solar)
    limited = (("", running.kw, moments.most_kw), (names, running.station_kw[solar].sum(axis=0), moments.most_solar_kw))
    for where, kw, most_kw in limited:
        over = np.flatnonzero(kw > most_kw + TOLERANCE)
        worst = {int(moments.period[at]) + 1: at for at in over[np.argsort((kw - most_kw)[over])]}
        for period, at in sorted(worst.items()):
            excess = Excess(where, period, float(kw[at]), float(most_kw[at]))
            yield Violation(
                Breach.ELECTRICITY, *excess, broken(excess, operation.district.horizon.time_of(excess.period))
            )


def broken(excess: Excess, time: str = "") -> Message:
    if excess.where:
        return Message("{when} {where} draws {value:,.1f} kW; the sun gives {limit:,.1f} kW.", **figures(excess, time))
    return Message("{when} the pumps draw {value:,.1f} kW; they may draw {limit:,.1f} kW.", **figures(excess, time))


def would_break(excess: Excess, time: str = "") -> Message:
    return Message(
        "{when} {where} would be asked for {value:,.1f} l/s; it has the power for {limit:,.1f} l/s.",
        **figures(excess, time),
    )


def _changes_within_a_period(district: District) -> bool:
    """In clock time, a turn may close before the period's lowest limit is reached."""
    timeline = district.timeline
    limits_kw = timeline.by_period(np.array([timeline.solar_kw, timeline.contracted_kw]))
    return district.in_clock_time and bool((limits_kw != limits_kw[..., :1]).any())


def _limits(district: District) -> Iterator[tuple[Sequence[Station], Floats]]:
    """Each group of stations whose limit could be reached, and that limit by period."""
    if not has_pumping(district):
        return
    moments, stations = Moments.of(district), list_stations(district)
    solar, fill_kw = [each for each in stations if each.solar_only], sum(r.fill_kw for r in district.pumping.reservoirs)
    for group, most_kw, other_kw in ((stations, moments.most_kw, fill_kw), (solar, moments.most_solar_kw, 0)):
        if group and np.isfinite(most_kw).any():
            curves = (_power_curve(district, station, station.full_m)[1] for station in group)
            if sum(kw[np.isfinite(kw)].max() for kw in curves) + other_kw > most_kw.min():
                yield group, moments.by_period(np.minimum, most_kw)


def _power_curve(district: District, station: Station, pressure_m: float) -> tuple[Floats, Floats]:
    """Up to the most that its pumps give."""
    most_lps = float(station.most_lps(pressure_m))
    if np.isinf(most_lps):
        most_lps = station.request_lps(district).sum() + sum(load.flow_lps for load in district.fixed_load)
    flow_lps = np.linspace(0, most_lps, SAMPLES)
    return flow_lps, station.duty(flow_lps, pressure_m).kw


def _most_lps(district: District, station: Station, pressure_m: float, most_kw: Floats) -> tuple[Floats, Floats]:
    """For each limit: the flow up to which it always holds, and the last at which it does."""
    if not station.pumps:
        return (most_kw / station.duty(np.ones(1), pressure_m).kw,) * 2
    flow_lps, kw = _power_curve(district, station, pressure_m)
    rising = np.maximum.accumulate(kw), np.minimum.accumulate(kw[::-1])[::-1]
    cells = np.array([each.searchsorted(most_kw, "right") for each in rising])
    low, high = flow_lps[cells - 1], flow_lps[cells.clip(max=SAMPLES - 1)]
    for _ in range(HALVINGS):
        holds = station.duty(middle := (low + high) / 2, pressure_m).kw <= most_kw
        low, high = np.where(holds, middle, low), np.where(holds, high, middle)
    always, last = np.where(cells == SAMPLES, np.inf, np.maximum(low - 2 * TOLERANCE, 0))
    return always, last
