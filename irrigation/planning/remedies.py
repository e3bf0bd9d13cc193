"""The smallest changes found that let a request have a turn while everyone else keeps theirs."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast, get_args

import numpy as np

from irrigation.district import District, Horizon, LinkKind, NodeKind, Request, Turn
from irrigation.language import Message
from irrigation.planning.changes import (
    AcceptPressure,
    Change,
    Liftable,
    SetDiameter,
    SetHeadPressure,
    SetLimit,
    apply_changes,
)
from irrigation.planning.obstacles import Obstacle
from irrigation.planning.probes import ALONE, Probe, Strain, TreeProbe, steepest_step
from irrigation.planning.sizes import PipeSizes
from irrigation.planning.stopwatch import Stopwatch
from irrigation.planning.wording import all_of
from irrigation.rules import TOLERANCE, Breach
from irrigation.rules.pressure import binds_shut_hydrants, is_too_low
from irrigation.rules.velocity import is_too_fast
from irrigation.scheduling.result import Result

EASY_RISE_M = 3.0  # up to this, turning a sector head up is less trouble than laying a pipe
MOST_WIDENINGS = 4  # for pressure; what is still missing is then asked of the head
LEAST_SHARE_LOST = 0.2  # of the missing pressure: a pipe that loses less is not worth widening
MOST_TRIALS = 10  # rounds of mending and judging, off a tree
PIPES_NAMED = 3  # in a sentence


@dataclass(frozen=True)
class Remedy:
    """With these changes and no others, the request can have this turn and nobody has to move."""

    request: Request
    turn: Turn
    changes: tuple[Change, ...]
    times: str = ""  # of the turn, on a day in clock time

    @property
    def hydrant(self) -> str:
        return self.request.hydrant

    @property
    def is_abridged(self) -> bool:
        return sum(isinstance(change, SetDiameter) for change in self.changes) > PIPES_NAMED

    @property
    def message(self) -> Message:
        """A long list of pipes is only counted; `changes` has them all."""
        if not self.changes and self.times:
            return Message("It can have {times} as things stand.", times=self.times)
        if not self.changes:
            return Message("It can start in period {period} as things stand.", period=self.turn.start)
        parts = [change.message for change in self.changes]
        if self.is_abridged:
            others = [change.message for change in self.changes if not isinstance(change, SetDiameter)]
            parts = [Message("{count} wider pipes", count=len(parts) - len(others)), *others]
        if self.times:
            return Message("With {changes}, it could have {times}.", changes=all_of(parts), times=self.times)
        return Message(
            "With {changes}, it could start in period {period}.", changes=all_of(parts), period=self.turn.start
        )

    def apply(self, result: Result) -> Result:
        """The day with the changes made and the request served."""
        district = apply_changes(result.district, self.changes)
        return Result(district, {**result.turns, self.request.id: self.turn}, closed_pipes=result.closed_pipes)


def lift_limits(obstacles: list[Obstacle], horizon: Horizon) -> list[Change] | None:
    """Raise each budget and cap just enough. None if one is of a rule that no change lifts."""
    if any(found.kind not in get_args(Liftable) for found in obstacles):
        return None
    together: dict[tuple[Any, ...], list[Obstacle]] = defaultdict(list)
    for found in obstacles:
        by_itself = not horizon.in_clock_time and found.kind != Breach.MAX_FLOW
        together[found.kind, found.where, found.period if by_itself else None].append(found)
    changes: list[Change] = []
    for own in together.values():
        first, last, value = own[0].period, own[-1].period, max(found.value for found in own)
        change = SetLimit(
            cast(Liftable, own[0].kind.value), _up_to_tenth(value) if first else math.ceil(value), own[0].where, first
        )
        if first and last and horizon.in_clock_time:
            change = replace(change, last_period=last, times=horizon.span(first, last - first + 1))
        changes.append(change)
    return changes


class TreeMender:
    """Widens pipes and turns heads up. On a tree neither can break a limit that held."""

    def __init__(self, probe: TreeProbe) -> None:
        self._probe, self._sizes = probe, PipeSizes(probe.district.network)

    def mend(self, request: Request, turn: Turn, strain: Strain) -> list[Change]:
        probe, network = self._probe, self._probe.district.network
        columns, limit_ms = probe.columns_of(turn), probe.district.settings.max_velocity_ms
        peak_ms, wider = strain.velocity_ms[:, columns].max(axis=1), {}
        for row in np.flatnonzero(is_too_fast(probe.district, peak_ms)).tolist():
            bore_mm = network.links[strain.links[row]].diameter_mm
            wider[int(strain.links[row])] = self._sizes.wider_than(bore_mm, peak_ms[row] / limit_ms)
        if wider:
            strain = probe.strain(request, diameters_mm=wider)
        for _ in range(MOST_WIDENINGS):
            if (link := self._worth_widening(strain, columns)) is None:
                break
            wider[link] = self._sizes.wider_than(wider.get(link, network.links[link].diameter_mm))
            strain = probe.strain(request, diameters_mm=wider)
        changes: list[Change] = [SetDiameter(network.links[link].id, size) for link, size in wider.items()]
        for head, rise_m in self._rises_m(strain, columns).items():
            raised = network.nodes[head]
            changes.append(SetHeadPressure(raised.id, round((raised.pressure_m or 0.0) + rise_m, 6)))
        return changes

    def _worth_widening(self, strain: Strain, columns: list[int]) -> int | None:
        probe, network = self._probe, self._probe.district.network
        margin = strain.margin_m[:, columns]
        row, column = divmod(int(margin.argmin()), margin.shape[1])
        missing_m, column = -margin[row, column], columns[column]
        if not is_too_low(-missing_m):
            return None
        victim = strain.nodes[row, column]
        is_reservoir = network.nodes[network.tree.sector[victim]].kind == NodeKind.RESERVOIR
        if missing_m <= EASY_RISE_M and not is_reservoir:
            return None
        if probe.state.head_m[victim, ALONE] < probe.needed_m[victim]:
            return None
        losses_m = probe.losses_above(strain, victim, column)
        loss_m, link = max(zip(losses_m.values(), losses_m, strict=True), default=(0.0, None))
        return link if loss_m > missing_m * LEAST_SHARE_LOST else None

    def _rises_m(self, strain: Strain, columns: list[int]) -> dict[int, float]:
        """A higher head may bring a hydrant that was set aside within reach, and then its pressure must hold too."""
        probe, sector = self._probe, self._probe.district.network.tree.sector
        missing: dict[int, float] = defaultdict(float, self._already_missing_m)
        short = is_too_low(strain.margin_m[:, columns])
        victims, margins = strain.nodes[:, columns][short], strain.margin_m[:, columns][short]
        for head, margin in zip(sector[victims].tolist(), margins.tolist(), strict=True):
            missing[head] = max(missing[head], -margin)
        rises = {head: _up_to_tenth(metres) for head, metres in missing.items()}
        for head in rises.keys() & self._set_aside.keys():
            added_m = float(probe.added_loss_m(strain)[:, columns].clip(0).sum(axis=0).max())
            for at_rest_m, at_worst_m in self._set_aside[head]:
                if at_rest_m <= rises[head] + 2 * TOLERANCE:
                    rises[head] = max(rises[head], _up_to_tenth(at_worst_m + added_m))
        return rises

    @cached_property
    def _worst_missing_m(self) -> np.ndarray:
        return self._probe.needed_m - self._probe.state.head_m[:, self._probe.now :].min(axis=1)

    @cached_property
    def _already_missing_m(self) -> dict[int, float]:
        """Hydrants behind a reopened pipe need their pressure all day, and may not have it."""
        probe, missing = self._probe, defaultdict[int, float](float)
        for node in np.flatnonzero(probe.always_needs_pressure & is_too_low(-self._worst_missing_m)):
            head = int(probe.district.network.tree.sector[node])
            missing[head] = max(missing[head], float(self._worst_missing_m[node]))
        return missing

    @cached_property
    def _set_aside(self) -> dict[int, list[tuple[float, float]]]:
        """By head, in order: the pressure that each such hydrant lacks with everything shut, and at worst."""
        probe, found = self._probe, defaultdict(list)
        at_rest_m = probe.needed_m - probe.state.head_m[:, ALONE]
        if binds_shut_hydrants(probe.district):
            for node in sorted(np.flatnonzero(is_too_low(-at_rest_m)), key=at_rest_m.__getitem__):
                head = int(probe.district.network.tree.sector[node])
                found[head].append((float(at_rest_m[node]), float(self._worst_missing_m[node])))
        return found


def mend_by_trial(
    district: District, turns: dict[str, Turn], made: list[Change], stopwatch: Stopwatch
) -> list[Change] | None:
    """For any network: change what the judge complains of and ask again. None if a few trials do not do it."""
    network, sizes = district.network, PipeSizes(district.network)
    mended: dict[tuple[str, str], Change] = {}
    for _ in range(MOST_TRIALS):
        changed = apply_changes(district, [*made, *mended.values()])
        verdict = stopwatch.judge(changed, turns)
        by_value = sorted(verdict.violations, key=lambda found: found.value)
        fast = {found.where: found.value / found.limit for found in by_value if found.kind == Breach.VELOCITY}
        for pipe, ratio in fast.items():
            mended["pipe", pipe] = SetDiameter(pipe, sizes.wider_than(changed.network.link(pipe).diameter_mm, ratio))
        if fast:
            continue
        if not (low := [found for found in verdict.violations if found.kind == Breach.PRESSURE]):
            is_mended = all(found.kind in get_args(Liftable) for found in verdict.violations)
            return list(mended.values()) if is_mended else None
        worst = min(low, key=lambda found: found.value - found.limit)
        node, column = network.node_index[worst.where], (worst.period or 1) - 1
        tree = changed.network.tree
        head, missing_m = changed.network.nodes[tree.path(node)[0]], worst.limit - worst.value
        if verdict.out_of_reach[node, column] or (head.kind == NodeKind.SECTOR_HEAD and missing_m <= EASY_RISE_M):
            mended["head", head.id] = SetHeadPressure(head.id, _up_to_tenth((head.pressure_m or 0.0) + missing_m))
            continue
        link = changed.network.links[tree.link[steepest_step(tree, verdict.state.head_m[:, column], node)]]
        if link.kind != LinkKind.PIPE:
            return None
        mended["pipe", link.id] = SetDiameter(link.id, sizes.wider_than(link.diameter_mm))
    return None


def tolerate(probe: Probe, request: Request, turn: Turn, strain: Strain) -> list[Change] | None:
    """Accept the pressures and velocities that the simulation found. None if a hydrant would have no pressure."""
    district, node, changes = probe.district, probe.node_of(request), list[Change]()
    columns = probe.columns_of(turn)
    margin_m = strain.margin_m[:, columns].min(axis=1)
    margin_m = np.minimum(margin_m, probe.margins_m(probe.state, probe.is_open)[:, probe.now :].min(axis=1))
    if binds_shut_hydrants(district):  # it may have been set aside until now
        margin_m[node] = min(margin_m[node], probe.state.head_m[node, probe.now :].min() - probe.needed_m[node])
    if len(low := np.flatnonzero(is_too_low(margin_m))):
        lowest_m = -_up_to_tenth(-float((district.required_pressure_m + margin_m)[low].min()))
        if lowest_m <= 0:
            return None
        changes.append(AcceptPressure(tuple(district.network.nodes[index].id for index in low), lowest_m))
    before_ms = np.abs(probe.state.flow_lps[:, probe.now :]) / probe.pipes.lps_per_ms
    fastest_ms = float(max(strain.velocity_ms[:, columns].max(), before_ms.max()))
    if is_too_fast(district, fastest_ms):
        changes.append(SetLimit("velocity", math.ceil(fastest_ms * 100) / 100))
    return changes


def _up_to_tenth(value: float) -> float:
    return math.ceil(value * 10) / 10
