"""A schedule run through the exact hydraulics: the facts that the rules look at."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from irrigation.district import District, Request, Schedule, Turn
from irrigation.district.pumping import Setpoints
from irrigation.district.requests import FixedDraw
from irrigation.district.tree import Indices
from irrigation.hydraulics import State
from irrigation.hydraulics.friction import Flags, Floats

MINUTE_DECIMALS = 6


@dataclass(frozen=True, eq=False)
class Steps:
    """The day, cut at each period's edge and wherever a valve opens or closes."""

    district: District  # with a request for everything that draws: see `with_all_draws`
    edges: Floats  # in minutes
    is_open: Flags  # requests × steps

    @classmethod
    def of(cls, district: District, turns: Schedule) -> Steps:
        district, turns = with_all_draws(district, turns)
        horizon, given = district.horizon, enumerate(turns.get(request.id) for request in district.requests)
        pulses = np.array([(row, *span) for row, turn in given if turn for span in horizon.spans(turn)]).reshape(-1, 3)
        spans = pulses[:, 1:].clip(0, horizon.minutes).round(MINUTE_DECIMALS)
        edges = np.union1d((np.arange(horizon.periods + 1) * horizon.period_minutes).round(MINUTE_DECIMALS), spans)
        is_open = np.zeros((len(district.requests), len(edges) - 1), bool)
        for row, (first, stop) in zip(
            pulses[:, 0].astype(int).tolist(), edges.searchsorted(spans).tolist(), strict=True
        ):
            is_open[row, first:stop] = True
        return cls(district, edges.astype(float), is_open)

    @cached_property
    def period(self) -> Indices:
        """By step, counted from 0."""
        return (self.edges[:-1] / self.district.horizon.period_minutes + 1e-7).astype(np.int64)

    @cached_property
    def share(self) -> Floats:
        """By step: how much of its period it takes."""
        return (np.diff(self.edges) / self.district.horizon.period_minutes).round(12)

    @cached_property
    def periods_open(self) -> Floats:
        """By request: for how many periods' worth of time it is open."""
        return np.einsum("rs,s->r", self.is_open, self.share)

    def total(self, weights: Floats, requests: Any = slice(None)) -> Floats:
        """By step: the sum of the open requests' weights."""
        return np.einsum("r,rs->s", weights, self.is_open[requests])

    def by_period(self, combine: np.ufunc, values: np.ndarray, steps: Indices | None = None) -> np.ndarray:
        """Combine the columns of each period's steps. If only some `steps` are given, each period must have one."""
        return combine.reduceat(values, self._firsts if steps is None else _firsts(self.period[steps]), axis=-1)

    @cached_property
    def _firsts(self) -> Indices:
        return _firsts(self.period)


def _firsts(period: Indices) -> Indices:
    return np.flatnonzero(np.diff(period, prepend=-1))


@dataclass(frozen=True, eq=False)
class Extremes:
    """What only some networks and settings call for. Arrays are as an operation's."""

    wet_head_m: Floats | None = None  # the lowest while a vacuum would count
    past_curve_lps: Floats | None = None  # by how much a pump passes the end of its curve
    dry_from_minute: Floats | None = None  # when a tank is first empty with an open hydrant left dry; else infinite
    end_level_m: dict[str, float] = field(default_factory=dict)  # by tank


@dataclass(frozen=True, eq=False)
class Operation:
    """Arrays have a row for each of the network's nodes or links, and a column for each period: its worst moment."""

    district: District
    turns: Schedule
    is_open: Flags
    state: State
    velocity_ms: Floats
    out_of_reach: Flags  # hydrants that lack their pressure even with everything shut
    setpoints: Setpoints = ()  # for each station and reservoir; none where every head just holds its pressure
    extremes: Extremes = Extremes()

    @cached_property
    def steps(self) -> Steps:
        return Steps.of(self.district, self.turns)

    @cached_property
    def pressure_m(self) -> Floats:
        return self.state.head_m - self.district.network.elevation_m[:, None]


def with_all_draws(district: District, turns: Schedule) -> tuple[District, Schedule]:
    """The day with a request and a turn for all that draws water, after its own requests."""
    return with_fixed_load(with_unasked(district, turns), turns)


def with_unasked(district: District, turns: Schedule) -> District:
    """A turn that nobody asked for breaks a rule, and draws its water all the same."""
    names = [name for name in turns if name not in district.request_of]
    unasked = [Request(plot=name) for name in names if name in district.plot_of]
    hydrants = (name for name in names if name not in district.plot_of and name in district.network.node_index)
    unasked += [Request(name, turns[name].duration) for name in hydrants]
    return district.with_requests((*district.requests, *unasked)) if unasked else district


def with_fixed_load(district: District, turns: Schedule) -> tuple[District, Schedule]:
    """Neighbouring days' pulses as `FixedDraw`s: what of them is inside the horizon, where water still reaches."""
    if not district.fixed_load:
        return district, turns
    horizon, network, draws = district.horizon, district.network, []
    for count, load in enumerate(district.fixed_load, 1):
        span = max(horizon.minute_of(load.opens), 0), min(horizon.minute_of(load.closes), horizon.minutes)
        node = network.node_index.get(load.hydrant)
        if span[0] < span[1] and node is not None and network.tree.supplied[node]:
            name = f"{load.request} ({load.opens:%Y-%m-%d %H:%M}, {count})"
            draws.append(FixedDraw(load.hydrant, id=name, plot=load.plot, flow_lps=load.flow_lps, span=span))
    fixed: dict[str, Turn] = {draw.id: horizon.turn([draw.span]) for draw in draws}
    return replace(district.with_requests((*district.requests, *draws)), fixed_load=()), {**turns, **fixed}


def at_nodes(district: District, is_open: Flags, weights: Floats | None = None) -> Floats:
    """From requests × columns to nodes × columns: the sum of the open requests' weights, or else their number."""
    shape, (request, column) = (len(district.network.nodes), is_open.shape[1]), np.nonzero(is_open)
    cells = district.request_nodes[request] * shape[1] + column
    total = np.bincount(cells, None if weights is None else weights[request], shape[0] * shape[1])
    return total.astype(float, copy=False).reshape(shape)


def open_requests(district: District, turns: Schedule) -> Flags:
    """Requests × periods: whether it is open at all in the period."""
    steps = Steps.of(district, turns)
    return steps.by_period(np.logical_or, steps.is_open[: len(district.requests)])
