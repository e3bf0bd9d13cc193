"""The limits that stand between a hydrant and a turn, in a manager's words."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from irrigation.district import Request, Turn
from irrigation.district.district import DEFAULT_PUMP_EFFICIENCY, GRAVITY
from irrigation.hydraulics.friction import Floats
from irrigation.language import Message
from irrigation.planning.changes import Change, SetHeadPressure
from irrigation.planning.probes import ALONE, NO_LIMIT_M, Probe, Strain, columns_of
from irrigation.rules import TOLERANCE, Breach

PIPE_AS_PRESSURE_M = 5  # in ranking turns, a pipe to widen counts as much as this missing pressure


@dataclass(frozen=True)
class Obstacle:
    kind: Breach
    where: str  # a pipe, a hydrant or a sector; empty for the district
    period: int | None
    value: float
    limit: float

    @property
    def message(self) -> Message:
        figures = {"where": self.where, "period": self.period, "value": self.value, "limit": self.limit}
        if self.kind == Breach.VELOCITY:
            figures["value"] = np.ceil(self.value * 100).item() / 100  # so that it never reads as the limit itself
            return Message(
                "In period {period} pipe {where} would run at {value:.2f} m/s; the limit is {limit:g} m/s.", **figures
            )
        if self.kind == Breach.PRESSURE and self.value <= 0:
            return Message("In period {period} {where} would be left without pressure.", **figures)
        if self.kind == Breach.PRESSURE:
            figures["value"] = np.floor(self.value * 100).item() / 100
            return Message("In period {period} {where} would drop to {value:.2f} m; it needs {limit:g} m.", **figures)
        if self.kind == Breach.BUDGET and self.where:
            return Message("Sector {where} would use {value:,.1f} m³; its budget is {limit:,.1f} m³.", **figures)
        if self.kind == Breach.BUDGET:
            return Message("The day would use {value:,.1f} m³; the budget is {limit:,.1f} m³.", **figures)
        return Message(
            "In period {period} the district would draw {value:,.1f} {unit}; the cap is {limit:,.1f} {unit}.",
            unit="l/s" if self.kind == Breach.FLOW_CAP else "kW",
            **figures,
        )


class Allowances:
    """The budgets and caps, and what a schedule has used of them."""

    def __init__(self, probe: Probe) -> None:
        self._probe, district = probe, probe.district
        settings, self._kw = district.settings, district.request_lps * district.kw_per_lps[district.request_nodes]
        self._volume_m3 = district.request_lps * probe.is_open.sum(axis=1) * district.horizon.period_m3_per_lps
        self.caps = [
            (kind, use, (use @ probe.is_open).tolist(), district.horizon.each_period(caps, np.inf))
            for kind, use, caps in (
                (Breach.FLOW_CAP, district.request_lps, settings.flow_cap_lps),
                (Breach.POWER_CAP, self._kw, settings.power_cap_kw),
            )
            if caps
        ]

    @cached_property
    def _sector_m3(self) -> Floats:
        return np.bincount(
            self._probe.district.network.tree.sector[self._probe.district.request_nodes], self._volume_m3
        )

    def exceeded(self, request: Request, turn: Turn) -> list[Obstacle]:
        """If the hydrant had this turn instead of its own."""
        probe, district = self._probe, self._probe.district
        settings, head, row = (
            district.settings,
            district.network.tree.sector[probe.node_of(request)],
            probe.row_of[request.id],
        )
        more_m3 = district.volume_of(request, turn) - self._volume_m3[row]
        found = []
        if settings.water_budget_m3 is not None:
            used = float(self._sector_m3.sum() + more_m3)
            found.append(Obstacle(Breach.BUDGET, "", None, used, settings.water_budget_m3))
        if (sector := district.network.nodes[head].id) in settings.sector_budgets_m3:
            used = float(self._sector_m3[head] + more_m3)
            found.append(Obstacle(Breach.BUDGET, sector, None, used, settings.sector_budgets_m3[sector]))
        for kind, use, drawn, caps in self.caps:
            for period in turn.periods:
                if period >= probe.horizon.now and not probe.is_open[row, period - 1]:
                    found.append(Obstacle(kind, "", period, float(drawn[period - 1] + use[row]), caps[period - 1]))
        return [obstacle for obstacle in found if obstacle.value > obstacle.limit + TOLERANCE]

    def exceeded_after(self, changes: Iterable[Change], request: Request, turn: Turn) -> list[Obstacle]:
        """The same, where pumped heads are turned up: their pumps then take more power all day."""
        probe, district = self._probe, self._probe.district
        found, network, kw_per_lps = self.exceeded(request, turn), district.network, district.kw_per_lps
        for change in changes:
            if isinstance(change, SetHeadPressure) and (head := network.node(change.head)).pump_lift_m:
                rise_m, efficiency = change.pressure_m - (head.pressure_m or 0.0), head.pump_efficiency
                more = GRAVITY * rise_m / (efficiency or DEFAULT_PUMP_EFFICIENCY) / 1000
                kw_per_lps = kw_per_lps + more * probe.branch(network.node_index[head.id])
        if kw_per_lps is district.kw_per_lps or not district.settings.power_cap_kw:
            return found
        is_open = probe.is_open.copy()
        is_open[probe.row_of[request.id], columns_of(turn)] = True
        drawn, caps = (
            (kw_per_lps[district.request_nodes] * district.request_lps) @ is_open,
            district.horizon.each_period(district.settings.power_cap_kw, np.inf),
        )
        return [obstacle for obstacle in found if obstacle.kind != Breach.POWER_CAP] + [
            Obstacle(Breach.POWER_CAP, "", period, float(drawn[period - 1]), cap)
            for period, cap in enumerate(caps, 1)
            if period >= probe.horizon.now and drawn[period - 1] > cap
        ]


class Strained:
    """The worst of a strain in each column."""

    def __init__(self, probe: Probe, strain: Strain) -> None:
        self._probe, self.strain = probe, strain
        self._limit_ms = probe.district.settings.max_velocity_ms
        too_fast, too_low = strain.velocity_ms > self._limit_ms + TOLERANCE, strain.margin_m < -TOLERANCE
        self._too_fast, self._too_low = np.asarray(too_fast.any(axis=0)), np.asarray(too_low.any(axis=0))
        missing_m = np.where(too_low, -strain.margin_m, 0).max(axis=0)
        excess = np.where(too_fast, strain.velocity_ms / self._limit_ms, 0).sum(axis=0)
        self._distance = (excess + missing_m / PIPE_AS_PRESSURE_M).tolist()

    def distance(self, turn: Turn) -> float:
        """How far a turn is from fitting: 0 if it does."""
        return max(self._distance[period - 1] for period in turn.periods)

    def obstacles(self, turn: Turn) -> list[Obstacle]:
        """Those of the turn's worst period that is still to come."""
        columns = [period - 1 for period in turn.periods if period >= self._probe.horizon.now]
        return self.in_column(max(columns, key=self._distance.__getitem__)) if columns else []

    def in_column(self, column: int) -> list[Obstacle]:
        district, strain, found = self._probe.district, self.strain, []
        period = None if column == ALONE else column + 1
        if self._too_fast[column]:
            row = strain.velocity_ms[:, column].argmax()
            pipe = district.network.links[strain.links[row]].id
            found.append(
                Obstacle(Breach.VELOCITY, pipe, period, float(strain.velocity_ms[row, column]), self._limit_ms)
            )
        if self._too_low[column]:
            row = strain.margin_m[:, column].argmin()
            node, margin = strain.nodes[row, column], float(strain.margin_m[row, column])
            limit = float(district.required_pressure_m[node])
            value = limit + margin if margin > -NO_LIMIT_M else 0.0
            found.append(Obstacle(Breach.PRESSURE, district.network.nodes[node].id, period, value, limit))
        return found


def turns_of(periods: range, duration: int) -> list[Turn]:
    """Every turn of a length that these periods have room for."""
    return [turn for start in periods if (turn := Turn(start, duration)).periods[-1] in periods]


def worth_of(probe: Probe, request: Request, turn: Turn) -> float:
    """A turn's priority, less its weighted cost."""
    district = probe.district
    weight = district.settings.cost_weight
    return district.priority_of(request, turn) - (weight * cost_of(probe, request, turn) if weight else 0.0)


def cost_of(probe: Probe, request: Request, turn: Turn) -> float:
    district, horizon = probe.district, probe.horizon
    tariff = horizon.each_period(district.settings.tariff_per_kwh, 0.0)
    kw = district.flow_of(request) * district.kw_per_lps[probe.node_of(request)]
    return float(kw * horizon.period_hours * sum(tariff[column] for column in columns_of(turn)))
