"""Run a schedule through the exact hydraulics, and keep each period's worst moment."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from irrigation.district import District, Network, Schedule
from irrigation.district.tree import Indices
from irrigation.hydraulics import State, needs_epanet
from irrigation.hydraulics.friction import Flags, Floats, Pipes
from irrigation.rules import pressure, pump_curve, vacuum
from irrigation.rules.operation import Extremes, Operation, Steps, at_nodes

if TYPE_CHECKING:
    from irrigation.hydraulics.epanet.day import DayRun, Snapshot
    from irrigation.hydraulics.epanet.held import HeldOpen

Simulate = Callable[[District, Floats], State]


@dataclass(frozen=True, eq=False)
class _Readings:
    """A column for each moment that was simulated. What is at rest has only one, where nothing changes over time."""

    step: Indices
    share: Floats  # of its period
    state: State
    out_of_reach: Flags
    too_high_at_rest: Flags
    run: DayRun | None = None


def operate(district: District, turns: Schedule, simulate: Simulate) -> Operation:
    """After a replan, past periods run on the network that they had, and hand on their tanks' levels."""
    earlier = district.baseline.earlier if district.baseline else ()
    days = [*(on_network(district, past.network) for past in earlier), district]
    pasts, snapshot = [], None
    for day, past in zip(days, earlier, strict=False):
        operation, snapshot = _operate(day, turns, simulate, snapshot, past.last_period)
        pasts.append((operation, slice(past.last_period)))
    operation, _ = _operate(district, turns, simulate, snapshot, None)
    for then, periods in reversed(pasts):
        _rewrite_past(operation, then, periods)
    return operation


def on_network(district: District, network: Network) -> District:
    """The day on an earlier network, which may have lacked some of today's hydrants."""
    requests = tuple(request for request in district.requests if request.hydrant in network.node_index)
    return replace(district.with_requests(requests), network=network, baseline=None)


def _operate(
    district: District, turns: Schedule, simulate: Simulate, resume: Snapshot | None, last_period: int | None
) -> tuple[Operation, Snapshot | None]:
    steps = Steps.of(district, turns)
    if district.network.behaviour.changes_over_time:
        from irrigation.hydraulics.epanet.held import HeldOpen

        with closing(HeldOpen()) as own:
            readings = _read_day(steps, simulate if isinstance(simulate, HeldOpen) else own, resume, last_period)
    else:
        readings = _read_steady(district, steps, simulate)
    operation = _worst_by_period(district, turns, steps, readings)
    vars(operation)["steps"] = steps
    return operation, readings.run.snapshot if readings.run else None


def _read_steady(district: District, steps: Steps, simulate: Simulate) -> _Readings:
    simulated = _steps_to_simulate(steps)
    draw_lps = at_nodes(steps.district, steps.is_open[:, simulated], steps.district.request_lps)
    with_rest = simulate(district, np.column_stack([draw_lps, np.zeros(len(draw_lps))]))
    state = State(*(array[..., :-1] for array in vars(with_rest).values()))
    rest_m = with_rest.head_m[:, -1:]
    at_rest = _out_of_reach(district, rest_m), vacuum.is_too_high(district, rest_m)
    return _Readings(simulated, steps.share[simulated], state, *at_rest)


def _steps_to_simulate(steps: Steps) -> Indices:
    """On a tree with fixed heads, closing a valve harms nobody, so a step in which none opens cannot be the worst."""
    is_first = np.diff(steps.period, prepend=-1) > 0
    if is_first.all() or needs_epanet(steps.district):
        return np.arange(len(is_first))
    return np.flatnonzero(is_first | np.append(True, (steps.is_open[:, 1:] & ~steps.is_open[:, :-1]).any(axis=0)))


def _read_day(steps: Steps, held: HeldOpen, resume: Snapshot | None, last_period: int | None) -> _Readings:
    district = steps.district
    period_s = district.horizon.period_minutes * 60
    draw_lps = at_nodes(district, steps.is_open, district.request_lps)
    snapshot_at_s = None if last_period is None else round(last_period * period_s)
    run = held.day(district).run_day(np.rint(steps.edges * 60).astype(np.int64), draw_lps, resume, snapshot_at_s)
    rest = held.at_rest(district, resume)
    first = rest.edges_s.searchsorted(run.edges_s[:-1], "right") - 1
    stop = rest.edges_s.searchsorted(run.edges_s[1:])

    def meanwhile(flags: Flags) -> Flags:
        """Whether it is so at rest at any time during each of the run's moments."""
        found, rows = np.zeros((len(flags), len(first)), bool), flags.any(axis=1)
        counted = np.column_stack([np.zeros(rows.sum(), int), flags[rows].cumsum(axis=1)])
        found[rows] = counted[:, stop] > counted[:, first]
        return found

    out_of_reach = meanwhile(_out_of_reach(district, rest.state.head_m))
    too_high = meanwhile(vacuum.is_too_high(district, rest.state.head_m))
    return _Readings(run.step, np.diff(run.edges_s) / period_s, run.state, out_of_reach, too_high, run)


def _out_of_reach(district: District, rest_m: Floats) -> Flags:
    """A moment that did not converge has no head anywhere, and puts only those out of reach that no pipe leads to."""
    is_known = ~np.isnan(rest_m).all(axis=0) | ~district.network.tree.supplied[:, None]
    return pressure.lacks_pressure(district, rest_m.T).T & is_known


def _worst_by_period(district: District, turns: Schedule, steps: Steps, readings: _Readings) -> Operation:
    """The lowest heads and the largest flows. A hydrant's head is its lowest while its minimum applies."""
    network, state, run = district.network, readings.state, readings.run
    is_open = at_nodes(steps.district, steps.is_open[:, readings.step]) > 0
    out_of_reach = np.broadcast_to(readings.out_of_reach, is_open.shape).copy()

    def by_period(combine: np.ufunc, values: np.ndarray) -> np.ndarray:
        return steps.by_period(combine, values, readings.step)

    extremes = Extremes()
    if district.settings.max_vacuum_m is not None:
        wet_head_m = vacuum.heads_that_count_m(district, state, readings.too_high_at_rest)
        extremes = replace(extremes, wet_head_m=by_period(np.minimum, wet_head_m))
    speed = run.speed if run else pump_curve.stated_speeds(network)
    if (past_lps := pump_curve.past_the_end_lps(network, state.flow_lps, speed)) is not None:
        extremes = replace(extremes, past_curve_lps=by_period(np.maximum, past_lps))
    if run:
        is_missed = run.empty & (is_open & np.isnan(state.head_m) & network.tree.supplied[:, None]).any(axis=0)
        dry_from_minute = by_period(np.minimum, np.where(is_missed, run.edges_s[:-1] / 60, np.inf))
        extremes = replace(extremes, dry_from_minute=dry_from_minute, end_level_m=run.end_level_m)

    if len(readings.step) > district.horizon.periods:
        head_m = by_period(np.minimum, state.head_m)
        if run or not pressure.binds_shut_hydrants(district):
            applies = pressure.applies(district, is_open, out_of_reach)
            lowest_m = by_period(np.minimum, np.where(applies, state.head_m, np.inf))
            head_m = np.where(lowest_m == np.inf, head_m, lowest_m)
            head_m[:, ~by_period(np.logical_and, state.converged)] = np.nan
        forward, backward = by_period(np.maximum, state.flow_lps), by_period(np.minimum, state.flow_lps)
        flow_lps = np.where(forward >= -backward, forward, backward)
        pump_kw = by_period(np.add, state.pump_kw * readings.share)
        state = State(head_m, flow_lps, by_period(np.minimum, state.supply_head_m), pump_kw)
        is_open, out_of_reach = by_period(np.logical_or, is_open), by_period(np.logical_and, out_of_reach)
    if not network.has_pipes:
        state.head_m[:] = state.supply_head_m[:] = np.nan
    velocity_ms = np.abs(state.flow_lps) / Pipes.of_district(district).lps_per_ms * network.has_pipes
    return Operation(district, turns, is_open, state, velocity_ms, out_of_reach, extremes=extremes)


def _rewrite_past(operation: Operation, then: Operation, past: slice) -> None:
    now, network = operation.district.network, then.district.network
    nodes = np.array([network.node_index.get(node.id, -1) for node in now.nodes], int)
    links = np.array([network.link_index.get(link.id, -1) for link in now.links], int)
    for rows, target, source, absent in (
        (nodes, operation.state.head_m, then.state.head_m, np.nan),
        (nodes, operation.state.supply_head_m, then.state.supply_head_m, np.nan),
        (nodes, operation.out_of_reach, then.out_of_reach, True),
        (nodes, operation.extremes.wet_head_m, then.extremes.wet_head_m, np.inf),
        (nodes, operation.extremes.dry_from_minute, then.extremes.dry_from_minute, np.inf),
        (links, operation.state.flow_lps, then.state.flow_lps, 0.0),
        (links, operation.velocity_ms, then.velocity_ms, 0.0),
        (links, operation.extremes.past_curve_lps, then.extremes.past_curve_lps, 0.0),
    ):
        if target is not None:
            target[:, past] = absent if source is None else np.where(rows[:, None] >= 0, source[rows, past], absent)
    operation.state.pump_kw[past] = then.state.pump_kw[past]
