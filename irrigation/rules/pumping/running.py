"""The stations and the reservoirs through the day, at their setpoints: power, volumes, the bill and the sheet."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from irrigation.district.pumping import Setpoints
from irrigation.district.pumping.timeline import runs
from irrigation.hydraulics.friction import Flags, Floats
from irrigation.hydraulics.pumps import Duty
from irrigation.rules.operation import Operation
from irrigation.rules.pumping.loads import Loads, Moments


@dataclass(frozen=True)
class SheetRow:
    """A line of the operator's sheet. Times are minutes of the horizon."""

    station: str
    opens: float
    closes: float
    pressure_m: float | None  # None for a reservoir's filling pump
    flow_lps: float
    pumps: tuple[str, ...]
    speed: float | None  # of the variable pumps, as a share of full speed
    kw: float | None  # None where the pumps cannot deliver


@dataclass(frozen=True)
class Bill:
    """This day's own: where neighbouring days' turns run too, what it adds to theirs. The peak is the meter's."""

    cost: float
    energy_kwh: float
    grid_kwh: float  # the rest is the sun's
    peak_kw: float  # from the grid
    volume_m3: float
    is_priced: bool
    solar_is_estimate: bool

    @property
    def cost_per_m3(self) -> float | None:
        return self.cost / self.volume_m3 if self.volume_m3 and self.is_priced else None


@dataclass(frozen=True, eq=False)
class Running(Loads):
    """Arrays have a column for each of `moments`."""

    setpoints: Setpoints

    @cached_property
    def set_pressure_m(self) -> Floats:
        """Stations × periods."""
        stated = {point.node: point.pressure_m for point in self.setpoints}
        periods = self.district.horizon.periods
        pressures = [stated.get(station.id) or [station.full_m] * periods for station in self.stations]
        return np.array(pressures, float).reshape(-1, periods)

    @cached_property
    def pressure_m(self) -> Floats:
        return self.set_pressure_m[:, self.moments.period]

    @cached_property
    def duties(self) -> list[Duty]:
        return [each.duty(self.flow_lps[at], self.pressure_m[at]) for at, each in enumerate(self.stations)]

    @cached_property
    def station_kw(self) -> Floats:
        """Pumps that cannot deliver draw what they do flat out."""
        kw = np.array([duty.kw for duty in self.duties]).reshape(self.flow_lps.shape)
        for at, station in enumerate(self.stations):
            if station.pumps and (short := np.isinf(kw[at])).any():
                kw[at, short] = station.pumps.together.at_head(station.lift_m(self.pressure_m[at, short]))[1]
        return kw

    @cached_property
    def is_filling(self) -> Flags:
        """Reservoirs × moments."""
        stated = {point.node: point.filling for point in self.setpoints}
        filling = [self.moments.during(stated.get(each.node) or ()) for each in self.district.pumping.reservoirs]
        return np.array(filling, bool).reshape(self.outflow_lps.shape)

    @cached_property
    def stored_m3(self) -> list[Floats]:
        """By reservoir, at each of the moments' edges."""
        return list(map(self.volume_m3, self.district.pumping.reservoirs, self.outflow_lps, self.is_filling))

    @cached_property
    def kw(self) -> Floats:
        fill_kw = np.array([reservoir.fill_kw for reservoir in self.district.pumping.reservoirs], float)
        return self.station_kw.sum(axis=0) + fill_kw @ self.is_filling + self.other_kw

    @property
    def grid_kw(self) -> Floats:
        return np.maximum(self.kw - self.moments.solar_kw, 0)

    @property
    def totals(self) -> Floats:
        """Its cost, its energy, and the grid's share of that."""
        hours = self.moments.hours
        return np.array([self.moments.cost(self.kw).sum(), self.kw @ hours, self.grid_kw @ hours])

    @cached_property
    def sheet(self) -> tuple[SheetRow, ...]:
        """Each station's whole day, a row for each stretch in which nothing changes; then the filling pumps' hours."""
        rows, edges = [], self.moments.edges.tolist()
        for station, duty, flow, pressure in zip(
            self.stations, self.duties, self.flow_lps, self.pressure_m, strict=True
        ):
            for at, stop in runs(flow, pressure):
                which = station.pumps.combinations[duty.combination[at]] if station.pumps else None
                pumps = which.pumps if which and duty.combination[at] >= 0 else ()
                speed = float(duty.speed[at]) if which and pumps and which.variable else None
                kw = float(duty.kw[at]) if np.isfinite(duty.kw[at]) else None
                figures = float(pressure[at]), float(flow[at]), pumps, speed, kw
                rows.append(SheetRow(station.id, edges[at], edges[stop], *figures))
        for each, on in zip(self.district.pumping.reservoirs, self.is_filling, strict=True):
            spans = [(edges[at], edges[stop]) for at, stop in runs(on) if on[at]]
            rows += [SheetRow(each.node, *span, None, each.fill_lps, (), None, each.fill_kw) for span in spans]
        return tuple(rows)


def running_of(operation: Operation) -> Running:
    """An operation is frozen, so it keeps the answer."""
    if "_running" not in vars(operation):
        district = operation.district
        points = (*operation.setpoints, *(district.baseline.setpoints if district.baseline else ()))
        filled = [edge for point in points for span in point.filling or () for edge in span]
        moments = Moments.of(district, operation.steps.edges, filled)
        other_kw = operation.state.pump_kw[moments.period]
        vars(operation)["_running"] = Running(moments, operation.steps, other_kw, operation.setpoints)
    return vars(operation)["_running"]  # type: ignore[no-any-return]
