"""The judge, and its verdict on a schedule."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from irrigation.district import District, Network, Schedule
from irrigation.hydraulics import State, simulate
from irrigation.hydraulics.friction import Flags, Floats, Pipes
from irrigation.language import Message
from irrigation.rules import pressure
from irrigation.rules.book import find_violations
from irrigation.rules.cautions import find_warnings
from irrigation.rules.operation import Operation, at_nodes, open_requests, with_unasked
from irrigation.rules.rule import Violation

Simulate = Callable[[District, Floats], State]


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
        return self.drawing.request_lps @ self.request_is_open

    @property
    def volume_m3(self) -> float:
        return float(self.total_flow_lps.sum() * self.district.horizon.period_m3_per_lps)

    @property
    def head_pump_kw(self) -> Floats:
        """What the pumps at the heads take in each period: the power that is capped, and weighed against priority."""
        return self.drawing.request_kw @ self.request_is_open

    @property
    def power_kw(self) -> Floats:
        return self.head_pump_kw + self.state.pump_kw

    @property
    def energy_kwh(self) -> float:
        return float(self.power_kw.sum() * self.district.horizon.period_hours)

    @property
    def cost(self) -> float:
        return self._cost_of(self.power_kw)

    @cached_property
    def priority(self) -> float:
        requests = self.district.request_of
        return float(
            sum(self.district.priority_of(requests[h], turn) for h, turn in self.turns.items() if h in requests)
        )

    @property
    def objective(self) -> float:
        return self.priority - self.district.settings.cost_weight * self._cost_of(self.head_pump_kw)

    @property
    def unserved(self) -> tuple[str, ...]:
        return tuple(request.id for request in self.district.requests if request.id not in self.turns)

    @property
    def shortened(self) -> tuple[str, ...]:
        served = (request for request in self.district.requests if request.id in self.turns)
        return tuple(request.id for request in served if self.turns[request.id].duration < request.duration)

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
        return tuple(find_warnings(self))

    def _cost_of(self, power_kw: Floats) -> float:
        return float(power_kw @ self.district.period_cost_per_kw)


def judge(district: District, turns: Schedule, simulate: Simulate = simulate) -> Verdict:
    """Run the exact hydraulics on a schedule. After a replan, past periods run on the network that they had."""
    periods = district.horizon.periods
    running = open_requests(drawing := with_unasked(district, turns), turns)
    is_open, draw_lps = at_nodes(drawing, running) > 0, at_nodes(drawing, running, drawing.request_lps)
    with_all_shut = simulate(district, np.column_stack([draw_lps, np.zeros(len(draw_lps))]))
    state = State(*(array[..., :periods] for array in vars(with_all_shut).values()))
    bore = Pipes.of_district(district).lps_per_ms
    out_of_reach = np.repeat(pressure.lacks_pressure(district, with_all_shut.head_m[:, -1])[:, None], periods, axis=1)
    verdict = Verdict(district, turns, is_open, state, np.abs(state.flow_lps) / bore, out_of_reach)
    for earlier in reversed(district.baseline.earlier if district.baseline else ()):
        _rewrite_past(verdict, earlier.network, slice(earlier.last_period), simulate)
    return verdict


def on_network(district: District, network: Network) -> District:
    """The day on an earlier network, which may have lacked some of today's hydrants."""
    requests = tuple(request for request in district.requests if request.hydrant in network.node_index)
    return replace(district, network=network, requests=requests, baseline=None)


def _rewrite_past(verdict: Verdict, network: Network, past: slice, simulate: Simulate) -> None:
    then = judge(on_network(verdict.district, network), verdict.turns, simulate)
    now = verdict.district.network
    nodes = np.array([network.node_index.get(node.id, -1) for node in now.nodes], int)
    links = np.array([network.link_index.get(link.id, -1) for link in now.links], int)
    for rows, target, source, absent in (
        (nodes, verdict.state.head_m, then.state.head_m, np.nan),
        (nodes, verdict.state.supply_head_m, then.state.supply_head_m, np.nan),
        (nodes, verdict.out_of_reach, then.out_of_reach, True),
        (links, verdict.state.flow_lps, then.state.flow_lps, 0.0),
        (links, verdict.velocity_ms, then.velocity_ms, 0.0),
    ):
        target[:, past] = np.where(rows[:, None] >= 0, source[rows, past], absent)
    verdict.state.pump_kw[past] = then.state.pump_kw[past]
