"""One day's whole question: a network, its requests and the settings."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irrigation.district.asks import BEST_WORTH, HALVING_MINUTES, Ask, ask_of
from irrigation.district.elements import Node, NodeKind
from irrigation.district.horizon import DAY_MINUTES, Horizon
from irrigation.district.network import Network
from irrigation.district.plots import Plot
from irrigation.district.problems import Problem
from irrigation.district.pumping import Pumping, Setpoint
from irrigation.district.pumping.timeline import Timeline, build_timeline
from irrigation.district.requests import FixedDraw, Request
from irrigation.district.settings import Settings
from irrigation.district.turns import Load, Turn

DEFAULT_PUMP_EFFICIENCY = 0.75
GRAVITY = 9.81


@dataclass(frozen=True)
class EarlierNetwork:
    """The network as it stood up to and including `last_period`."""

    last_period: int
    network: Network


@dataclass(frozen=True)
class Baseline:
    """A schedule that growers already know, to be changed as little as possible.

    Periods before `from_period` are past. `earlier` holds, in order, the networks that they ran on, where those
    differ from today's. Sectors in `untouched_sectors` stay as they are unless they share a limit with another.
    """

    turns: dict[str, Turn]
    from_period: int = 1
    earlier: tuple[EarlierNetwork, ...] = ()
    untouched_sectors: tuple[str, ...] = ()
    setpoints: tuple[Setpoint, ...] = ()  # what is past of them stays


@dataclass(frozen=True)
class District:
    network: Network
    requests: tuple[Request, ...]
    settings: Settings = field(default_factory=Settings)
    name: str = ""
    baseline: Baseline | None = None
    warnings: tuple[Problem, ...] = field(default=(), compare=False)  # what the reader has to say of the files
    plots: tuple[Plot, ...] = ()
    day: date | None = None  # set by `on`; without it, the clock is that of an ordinary day
    fixed_load: tuple[Load, ...] = ()  # needs the day
    clock_periods: int = 0  # keeps a day in clock time, and at least this long, whatever requests are left in it
    pumping: Pumping = field(default_factory=Pumping)

    def __post_init__(self) -> None:
        object.__setattr__(self, "requests", _completed(self.requests, self.plot_of))

    def with_settings(self, **changes: Any) -> District:
        return replace(self, settings=replace(self.settings, **changes)) if changes else self

    def on(self, day: date) -> District:
        """That date's question: the requests that apply then, on that date's clock."""
        requests = tuple(request for request in self.requests if request.applies_on(day))
        if day == self.day and len(requests) == len(self.requests):
            return self
        return replace(self, requests=requests, day=day, clock_periods=int(self.in_clock_time))

    def with_requests(self, requests: Iterable[Request]) -> District:
        """Other requests, on a horizon that is no shorter."""
        return replace(self, requests=tuple(requests), clock_periods=self.horizon.periods * self.in_clock_time)

    @cached_property
    def request_of(self) -> dict[str, Request]:
        return {request.id: request for request in self.requests}

    @cached_property
    def plot_of(self) -> dict[str, Plot]:
        return {plot.id: plot for plot in self.plots}

    @cached_property
    def in_clock_time(self) -> bool:
        return bool(self.clock_periods or self.settings.grid_minutes) or any(r.in_clock_time for r in self.requests)

    @cached_property
    def horizon(self) -> Horizon:
        """In clock time it runs to midnight, or on to the last window's end."""
        if not self.in_clock_time:
            return self._grid
        ends = [self._grid.minute_at(DAY_MINUTES), *(ask.latest for ask in self.asks)]
        ends += [self._grid.spans(turn)[-1][1] for turn in (self.baseline.turns.values() if self.baseline else ())]
        periods = math.ceil(max(ends) / self._grid.period_minutes - 1e-9)
        return replace(self._grid, periods=max(periods, self.clock_periods))

    @cached_property
    def _grid(self) -> Horizon:
        settings = self.settings
        horizon = replace(settings.horizon, now=self.baseline.from_period if self.baseline else 1, day=self.day)
        if not self.in_clock_time:
            return horizon
        set_periods = settings.periods, settings.period_hours
        return replace(horizon, period_hours=settings.clock_grid_minutes / 60, set_periods=set_periods)

    @cached_property
    def asks(self) -> tuple[Ask, ...]:
        """By request."""
        return tuple(map(self.work_out, self.requests))

    def ask(self, request: Request) -> Ask:
        """Also for a request that is not yet the district's."""
        place = self._places.get(request.id)
        return self.asks[place] if place is not None and self.requests[place] is request else self.work_out(request)

    def work_out(self, request: Request) -> Ask:
        return ask_of(request, 0.0 if request.volume_m3 is None else self.flow_of(request), self.settings, self._grid)

    @cached_property
    def _places(self) -> dict[str, int]:
        return {request.id: place for place, request in enumerate(self.requests)}

    @cached_property
    def request_nodes(self) -> NDArray[np.int64]:
        """By request: its hydrant's place among the network's nodes."""
        return np.array([self.network.node_index[request.hydrant] for request in self.requests], np.int64)

    @cached_property
    def request_lps(self) -> NDArray[np.float64]:
        """By request: what it draws while it is open."""
        return np.array([self.flow_of(request) for request in self.requests], float)

    @cached_property
    def request_kw(self) -> NDArray[np.float64]:
        """By request: the power that it takes from the pumps at the heads above it."""
        return self.request_lps * self.kw_per_lps[self.request_nodes]

    @cached_property
    def timeline(self) -> Timeline:
        return build_timeline(self.pumping, self.horizon, self.settings.tariff_per_kwh)

    @cached_property
    def period_cost_per_kw(self) -> NDArray[np.float64]:
        """By period: what 1 kW from the grid costs."""
        if self.pumping:
            prices = self.timeline.by_period(np.nan_to_num(self.timeline.price_per_kwh))
            return prices.mean(axis=1) * self.horizon.period_hours
        return np.array(self.horizon.each_period(self.settings.tariff_per_kwh, 0.0)) * self.horizon.period_hours

    def flow_of(self, request: Request) -> float:
        """In l/s."""
        if isinstance(request, FixedDraw):
            return request.flow_lps
        if not request.plot:
            return self.hydrant_flow_lps(request.hydrant)
        plot, settings = self.plot_of[request.plot], self.settings
        stated = settings.hydromodule_lps_ha * (plot.area_ha or 0.0) if plot.flow_lps is None else plot.flow_lps
        return stated * settings.demand_multiplier

    def holder_of(self, request: Request) -> Plot | Node:
        """Its plot or its hydrant: whichever has its `owner` and `phone`."""
        return self.plot_of.get(request.plot) or self.network.node(request.hydrant)

    def owner_of(self, request: Request) -> str:
        return self.holder_of(request).owner

    def minutes_of(self, request: Request, turn: Turn | None = None) -> float:
        """What a turn gives or, without one, what is asked for."""
        return self.horizon.minutes_open(turn) if turn else self.ask(request).total_minutes

    def volume_of(self, request: Request, turn: Turn | None = None) -> float:
        """The same, in m³."""
        periods = self.minutes_of(request, turn) / self.horizon.period_minutes
        return self.flow_of(request) * round(periods, 9) * self.horizon.period_m3_per_lps

    def is_shortened(self, request: Request, turn: Turn) -> bool:
        return self.minutes_of(request, turn) < self.minutes_of(request) - 1e-3

    def claim_of(self, request: Request) -> float:
        """The importance, raised by as much again for each whole turn that was missed."""
        if not (request.missed_minutes or request.in_clock_time):
            return request.claim
        missed = request.missed_minutes + request.missed_periods * self.settings.period_hours * 60
        return request.importance * (1 + missed / self.minutes_of(request))

    @cached_property
    def draw_lps(self) -> NDArray[np.float64]:
        """What each node draws while it is open: zero for all but hydrants."""
        hydromodule = self.settings.hydromodule_lps_ha
        stated = [
            (node.flow_lps if node.flow_lps is not None else hydromodule * (node.area_ha or 0.0))
            if node.kind == NodeKind.HYDRANT
            else 0.0
            for node in self.network.nodes
        ]
        return np.array(stated, float) * self.settings.demand_multiplier

    @cached_property
    def required_pressure_m(self) -> NDArray[np.float64]:
        """Each node's minimum pressure: NaN for all but hydrants."""
        default = self.settings.min_pressure_m
        required = [
            (default if node.min_pressure_m is None else node.min_pressure_m)
            if node.kind == NodeKind.HYDRANT
            else np.nan
            for node in self.network.nodes
        ]
        return np.array(required, float)

    @cached_property
    def kw_per_lps(self) -> NDArray[np.float64]:
        """The power that 1 l/s drawn at each node takes from the pumps at the heads above it."""
        tree, nodes = self.network.tree, self.network.nodes
        power = np.array(
            [GRAVITY * (node.pump_lift_m or 0) / (node.pump_efficiency or DEFAULT_PUMP_EFFICIENCY) for node in nodes]
        )
        if power.any():
            for node in tree.order:
                if tree.parent[node] >= 0:
                    power[node] += power[tree.parent[node]]
        return power / 1000

    def hydrant_flow_lps(self, hydrant: str) -> float:
        return float(self.draw_lps[self.network.node_index[hydrant]])

    def volume_m3(self, hydrant: str, periods: int) -> float:
        return self.hydrant_flow_lps(hydrant) * periods * self.horizon.period_m3_per_lps

    def fewest_periods(self, request: Request) -> int:
        """Equal shares may shorten any request that states no minimum; otherwise it is all or nothing."""
        return request.min_duration or (1 if self.settings.sharing_rule == "equal" else request.duration)

    def priority_of(self, request: Request, turn: Turn) -> float:
        if not (turn.spans or self.in_clock_time):  # the same as below, without the cost of arrays
            first, counted = max(turn.start - 1, 0), 1 if self.settings.priority_rule == "start" else turn.duration
            return float(sum(request.priorities_for(self.settings.periods)[first : first + counted]))
        opens, closes = self.horizon.spans(turn)[0]
        return float(self.priorities_of(request, opens, closes - opens))

    def priorities_of(self, request: Request, opens: Any, minutes: Any) -> Any:
        """What turns that first open at these minutes are worth: numbers, or arrays of them."""
        settings = self.settings
        if request.in_clock_time and (request.preferred_start or not request.priorities):
            return BEST_WORTH * 0.5 ** (abs(opens - self.ask(request).preferred) / HALVING_MINUTES)
        period, running = (
            settings.period_hours * 60,
            np.array([0.0, *accumulate(request.priorities_for(settings.periods))]),
        )
        first = np.minimum(np.maximum(opens / period + 1e-6, 0), settings.periods - request.in_clock_time).astype(int)
        counted = 1 if request.in_clock_time or settings.priority_rule == "start" else np.ceil(minutes / period - 1e-6)
        return running[np.minimum(first + counted, settings.periods).astype(int)] - running[first]


def _completed(requests: tuple[Request, ...], plot_of: Mapping[str, Plot]) -> tuple[Request, ...]:
    """A plot's request takes its hydrant, and an outlet's further requests take the ids `/2`, `/3` and so on."""
    taken = {request.id for request in requests}
    if len(taken) == len(requests) and all(request.hydrant for request in requests):
        return requests
    completed, rows = [], Counter[str]()
    for request in requests:
        if not request.hydrant and request.plot in plot_of:
            request = replace(request, hydrant=plot_of[request.plot].hydrant)
        rows[name := request.id] += 1
        if rows[name] > 1 and name and name == request.default_id:
            while f"{name}/{rows[name]}" in taken:
                rows[name] += 1
            request = request.renamed(f"{name}/{rows[name]}")
        completed.append(request)
    return tuple(completed)
