"""The judge, and its verdict on a schedule."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from irrigation.district import District, Schedule
from irrigation.district.pumping import Setpoints
from irrigation.district.requests import FixedDraw
from irrigation.hydraulics import needs_epanet, simulate
from irrigation.hydraulics.friction import Flags, Floats
from irrigation.language import Message
from irrigation.rules import at_rest, pressure
from irrigation.rules.book import find_violations
from irrigation.rules.cautions import find_warnings
from irrigation.rules.operation import Operation
from irrigation.rules.pumping.loads import has_pumping
from irrigation.rules.pumping.running import Bill, Running, running_of
from irrigation.rules.pumping.setpoints import choose_setpoints
from irrigation.rules.rule import Violation
from irrigation.rules.worst import Simulate, operate


@dataclass(frozen=True, eq=False)
class Verdict(Operation):
    """What the rules say of a schedule, and its figures."""

    @cached_property
    def pressure_applies(self) -> Flags:
        return pressure.applies(self.district, self.is_open, self.out_of_reach)

    @cached_property
    def pressure_margin_m(self) -> Floats:
        return pressure.margin_m(self)

    @property
    def min_pressure_m(self) -> float | None:
        held = np.nan_to_num(self.pressure_m[self.pressure_applies])
        return float(held.min()) if held.size else None

    @property
    def max_velocity_ms(self) -> float:
        return float(self.velocity_ms.max(initial=0.0))

    @property
    def total_flow_lps(self) -> Floats:
        """Each period's peak, with what neighbouring days draw."""
        return self.steps.by_period(np.maximum, self.steps.total(self.steps.district.request_lps))

    @property
    def volume_m3(self) -> float:
        return float(self._own_mean(self.steps.district.request_lps).sum() * self.district.horizon.period_m3_per_lps)

    @property
    def head_pump_kw(self) -> Floats:
        """What the pumps at the heads take, on average, in each period: the power that is weighed against priority."""
        return self._own_mean(self.steps.district.request_kw)

    def _own_mean(self, weights: Floats) -> Floats:
        """By period: the mean sum of the open requests' weights, without the neighbouring days'."""
        is_own = [not isinstance(request, FixedDraw) for request in self.steps.district.requests]
        return self.steps.by_period(np.add, self.steps.total(weights * is_own) * self.steps.share)

    @property
    def running(self) -> Running:
        """The stations and the reservoirs through the day; its `sheet` is the operator's."""
        return running_of(self)

    @property
    def _is_linear(self) -> bool:
        return not (self.setpoints or has_pumping(self.district))

    @cached_property
    def bill(self) -> Bill:
        district, timeline = self.district, self.district.timeline
        totals = self.running.totals
        if district.fixed_load:
            theirs = replace(district, baseline=None, pumping=replace(district.pumping, reservoirs=()))
            alone = judge(theirs, {}).running
            totals = totals - replace(alone, other_kw=0 * alone.other_kw).totals
        is_priced = not np.isnan(timeline.price_per_kwh).all()
        (cost, energy_kwh, grid_kwh), peak_kw = totals.tolist(), float(self.running.grid_kw.max())
        return Bill(cost, energy_kwh, grid_kwh, peak_kw, self.volume_m3, is_priced, timeline.solar_is_estimate)

    @property
    def power_kw(self) -> Floats:
        """Each period's mean."""
        if self._is_linear:
            return self.head_pump_kw + self.state.pump_kw
        moments = self.running.moments
        return moments.by_period(np.add, self.running.kw * moments.hours) / self.district.horizon.period_hours

    @property
    def energy_kwh(self) -> float:
        if self._is_linear:
            return float(self.power_kw.sum() * self.district.horizon.period_hours)
        return self.bill.energy_kwh

    @property
    def cost(self) -> float:
        return self._cost_of(self.power_kw) if self._is_linear else self.bill.cost

    @cached_property
    def priority(self) -> float:
        requests = self.district.request_of
        return float(
            sum(self.district.priority_of(requests[h], turn) for h, turn in self.turns.items() if h in requests)
        )

    @cached_property
    def objective(self) -> float:
        """More is better. Under the goal of cost, it is minus the bill, with priority only if cost has a weight."""
        if (settings := self.district.settings).goal == "cost":
            return (self.priority / settings.cost_weight if settings.cost_weight else 0.0) - self.cost
        return self.priority - self.district.settings.cost_weight * self._cost_of(self.head_pump_kw)

    @cached_property
    def unserved(self) -> tuple[str, ...]:
        return tuple(request.id for request in self.district.requests if request.id not in self.turns)

    @cached_property
    def shortened(self) -> tuple[str, ...]:
        served = (request for request in self.district.requests if request.id in self.turns)
        return tuple(request.id for request in served if self.district.is_shortened(request, self.turns[request.id]))

    @cached_property
    def violations(self) -> tuple[Violation, ...]:
        return tuple(find_violations(self))

    @property
    def valid(self) -> bool:
        return not self.violations

    @property
    def worst_excess(self) -> float:
        """The largest violation, as a fraction of its limit."""
        return max((abs(v.value - v.limit) / (v.limit or 1.0) for v in self.violations), default=0.0)

    @cached_property
    def warnings(self) -> tuple[Message, ...]:
        return (*self.broken_at_rest, *find_warnings(self))

    @cached_property
    def broken_at_rest(self) -> tuple[Message, ...]:
        """Which of its violations are there with every hydrant shut too, and why."""
        places = {(found.kind, found.where) for found in self.violations if found.kind in at_rest.NETWORK_RULES}
        if not places or not needs_epanet(self.district):
            return ()
        is_rest = not (self.turns or self.district.fixed_load)
        rest = self if is_rest else judge(replace(self.district, fixed_load=()), {})
        return tuple(at_rest.explain(rest, (each for each in rest.violations if (each.kind, each.where) in places)))

    def _cost_of(self, power_kw: Floats) -> float:
        return float(power_kw @ self.district.period_cost_per_kw)


def judge(district: District, turns: Schedule, simulate: Simulate = simulate, setpoints: Setpoints = ()) -> Verdict:
    """Run the exact hydraulics on a schedule. The pressures and the filling that `setpoints` leave open are chosen."""
    at_full = _at_full_pressure(district, turns, simulate)
    if not (setpoints or has_pumping(district)):
        return at_full
    loads = running_of(replace(at_full, setpoints=setpoints) if setpoints else at_full)
    verdict = replace(at_full, setpoints=choose_setpoints(at_full, loads, setpoints))
    vars(verdict)["steps"] = at_full.steps
    for station, set_m in zip(loads.stations, verdict.running.set_pressure_m, strict=True):
        lowered_m = station.feeds[:, None] * (station.full_m - set_m)
        verdict.state.head_m[:] -= lowered_m
        lowered_m[station.index] = 0
        verdict.state.supply_head_m[:] -= lowered_m
    return verdict


def _at_full_pressure(district: District, turns: Schedule, simulate: Simulate) -> Verdict:
    operation = operate(district, turns, simulate)
    verdict = Verdict(**{each.name: getattr(operation, each.name) for each in fields(Operation)})
    vars(verdict)["steps"] = operation.steps
    return verdict
