"""Pumps: at each moment, Σ flow × open[request] ≤ what a station's pumps give at its pressure.

That pressure lies between its lowest and its full one, and changes no more often than the setting allows.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from irrigation.district import District
from irrigation.hydraulics.stations import list_stations
from irrigation.language import Message
from irrigation.rules.operation import Operation
from irrigation.rules.pumping.running import running_of
from irrigation.rules.pumping.words import figures
from irrigation.rules.rule import TOLERANCE, Breach, Excess, Row, Violation


def rows(district: District) -> Iterator[Row]:
    """At full pressure; under the goal of cost at the lowest, where the pumps give most."""
    for station in list_stations(district) if district.pumping.pumps else ():
        if station.pumps:
            most_lps = float(station.most_lps(station.lowest_m if district.settings.goal == "cost" else station.full_m))
            own = np.flatnonzero(station.feeds[district.request_nodes])
            most = district.horizon.limits_to_come([max(most_lps - TOLERANCE, 0)])
            yield Row(Breach.PUMPS, district.request_lps[own], most, station.id, own)


def violations(operation: Operation) -> Iterator[Violation]:
    if not operation.setpoints:
        return
    running, district = running_of(operation), operation.district
    moments, most_changes = running.moments, district.settings.pressure_changes
    for at, station in enumerate(running.stations):
        pressure_m, peak_lps = running.set_pressure_m[at], moments.by_period(np.maximum, running.flow_lps[at])
        is_short = moments.by_period(np.logical_or, np.isinf(running.duties[at].kw) & moments.is_to_come)
        for column in np.flatnonzero(is_short).tolist():
            excess = Excess(
                station.id, column + 1, float(peak_lps[column]), float(station.most_lps(pressure_m[column]))
            )
            yield Violation(Breach.PUMPS, *excess, broken(excess, operation.district.horizon.time_of(excess.period)))
        nearest_m = pressure_m.clip(station.lowest_m, station.full_m)
        for column in np.flatnonzero(~(np.abs(pressure_m - nearest_m) <= TOLERANCE)).tolist():
            if column + 1 >= district.horizon.now:
                excess = Excess(station.id, column + 1, float(pressure_m[column]), float(nearest_m[column]))
                cause = Message(
                    "{when} {where} is set to {value:g} m; it can go no further than {limit:g} m.",
                    **figures(excess, district.horizon.time_of(column + 1)),
                )
                yield Violation(Breach.PUMPS, *excess, cause)
        changed = np.diff(pressure_m) != 0
        if most_changes is not None and changed.sum() > max(
            most_changes, changed[: district.horizon.now - 1][:-1].sum()
        ):
            excess = Excess(station.id, None, int(changed.sum()), most_changes)
            cause = Message("The pressure of {where} changes {value} times; the most is {limit}.", **excess._asdict())
            yield Violation(Breach.PUMPS, *excess, cause)


def broken(excess: Excess, time: str = "") -> Message:
    return Message(
        "{when} {where} is asked for {value:,.1f} l/s; its pumps give {limit:,.1f} l/s.", **figures(excess, time)
    )


def would_break(excess: Excess, time: str = "") -> Message:
    return Message(
        "{when} {where} would be asked for {value:,.1f} l/s; its pumps give {limit:,.1f} l/s.",
        **figures(excess, time),
    )
