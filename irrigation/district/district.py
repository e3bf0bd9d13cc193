"""One day's whole question: a network, its requests and the settings."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irrigation.district.elements import NodeKind
from irrigation.district.horizon import Horizon
from irrigation.district.network import Network
from irrigation.district.problems import Problem
from irrigation.district.requests import Request, Turn
from irrigation.district.settings import Settings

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


@dataclass(frozen=True)
class District:
    network: Network
    requests: tuple[Request, ...]
    settings: Settings = field(default_factory=Settings)
    name: str = ""
    baseline: Baseline | None = None
    warnings: tuple[Problem, ...] = field(default=(), compare=False)  # what the reader has to say of the files

    def with_settings(self, **changes: Any) -> District:
        return replace(self, settings=replace(self.settings, **changes)) if changes else self

    @cached_property
    def request_of(self) -> dict[str, Request]:
        return {request.id: request for request in self.requests}

    @cached_property
    def horizon(self) -> Horizon:
        return replace(self.settings.horizon, now=self.baseline.from_period if self.baseline else 1)

    @cached_property
    def request_nodes(self) -> NDArray[np.int64]:
        """By request: its hydrant's place among the network's nodes."""
        return np.array([self.network.node_index[request.hydrant] for request in self.requests], np.int64)

    @cached_property
    def request_lps(self) -> NDArray[np.float64]:
        """By request: what it draws while it is open."""
        return self.draw_lps[self.request_nodes]

    @cached_property
    def request_kw(self) -> NDArray[np.float64]:
        """By request: the power that it takes from the pumps at the heads above it."""
        return self.request_lps * self.kw_per_lps[self.request_nodes]

    @cached_property
    def period_cost_per_kw(self) -> NDArray[np.float64]:
        """By period: what 1 kW costs."""
        return np.array(self.horizon.each_period(self.settings.tariff_per_kwh, 0.0)) * self.horizon.period_hours

    def flow_of(self, request: Request) -> float:
        """In l/s."""
        return self.hydrant_flow_lps(request.hydrant)

    def owner_of(self, request: Request) -> str:
        return self.network.node(request.hydrant).owner

    def volume_of(self, request: Request, turn: Turn | None = None) -> float:
        """In m³: what a turn delivers or, without one, what is asked for."""
        return self.volume_m3(request.hydrant, (turn or request).duration)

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
        priorities = request.priorities_for(self.horizon.periods)
        counted = 1 if self.settings.priority_rule == "start" else turn.duration
        return sum(priorities[max(turn.start - 1, 0) : max(turn.start - 1 + counted, 0)])
