"""The limits that stand between a request and a turn. The rules give their figures and their words."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from irrigation.district import District, Request, Schedule, Turn
from irrigation.district.asks import ROUNDING
from irrigation.district.horizon import Horizon
from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Flags, Floats
from irrigation.language import Message
from irrigation.planning.changes import Change, SetHeadPressure
from irrigation.planning.probes import ALONE, NO_LIMIT_M, Probe, Strain, covers
from irrigation.rules import RULES, TOLERANCE, Breach, Excess, list_rows
from irrigation.rules.operation import Steps
from irrigation.rules.pressure import is_too_low
from irrigation.rules.velocity import is_too_fast

PIPE_AS_PRESSURE_M = 5  # in ranking turns, a pipe to widen counts as much as this missing pressure


@dataclass(frozen=True)
class Obstacle:
    kind: Breach
    where: str  # a pipe, a hydrant or a sector; empty for the district
    period: int | None
    value: float
    limit: float
    minute: float = 0.0
    time: str = ""  # on a day in clock time
    words: Message | None = None  # the judge's, where it was the one to find it

    @classmethod
    def at(
        cls, horizon: Horizon, minute: float | None, kind: Breach, where: str, value: float, limit: float
    ) -> Obstacle:
        """Without a minute, it is of the whole day, or of the request alone."""
        if minute is None:
            return cls(kind, where, None, value, limit)
        time = horizon.minute_label(minute) if horizon.in_clock_time else ""
        return cls(kind, where, int(minute / horizon.period_minutes + ROUNDING) + 1, value, limit, minute, time)

    @property
    def message(self) -> Message:
        return self.words or RULES[self.kind].would_break(
            Excess(self.where, self.period, self.value, self.limit), self.time
        )


class Allowances:
    """The rows of the linear rules, such as budgets and caps, and what a schedule has used of them at each moment."""

    def __init__(self, district: District, turns: Schedule) -> None:
        self._given, self._steps = (district, turns), Steps.of(district, turns)
        self.district = self._steps.district
        self._index_of = {request.id: index for index, request in enumerate(self.district.requests)}
        self._rows = list_rows(self.district)
        self._used: dict[int, Floats] = {}
        self._a_metre_higher: dict[str, Allowances] = {}

    def counts(self, request: Request, turns: Sequence[Turn]) -> Indices:
        """By turn: how many rows it would break, if the request had it instead of its own."""
        index, counts = self._index_of[request.id], np.zeros(len(turns), np.int64)
        if rows := np.flatnonzero(self._weights[:, index]).tolist():
            opened = self._opened(index, turns)
            for row in rows:
                counts += self._is_over(row, self._with(row, index, opened)).any(axis=1)
        return counts

    def exceeded(self, request: Request, turn: Turn, changes: Iterable[Change] = ()) -> list[Obstacle]:
        """Each row's worst in each period, with that turn, and with heads turned up as the changes say."""
        index, horizon, steps, found = self._index_of[request.id], self.district.horizon, self._steps, []
        rises = [self._rise(change) for change in changes if isinstance(change, SetHeadPressure)]
        rows = self._weights[:, index] != 0
        for higher, _ in rises:
            rows |= higher._weights.sum(axis=1) != self._weights.sum(axis=1)
        opened = self._opened(index, [turn])
        for at in np.flatnonzero(rows).tolist():
            row, used = self._rows[at], self._with(at, index, opened)
            used = used + sum(rise_m * (higher._with(at, index, opened) - used) for higher, rise_m in rises)
            over = np.flatnonzero(self._is_over(at, used))
            if row.is_daily:
                found += [Obstacle(row.kind, row.where, None, used.item(), float(row.most))] * len(over)
                continue
            worst = {int(steps.period[step]): step for step in over[np.lexsort((-over, used[0, over]))]}
            for period, step in sorted(worst.items()):
                minute = max(float(steps.edges[step]), horizon.spans(turn)[0][0] * bool(opened[0][0, step] > 0))
                limit = float(np.asarray(row.most)[period])
                found.append(Obstacle.at(horizon, minute, row.kind, row.where, float(used[0, step]), limit))
        return found

    def users(self, obstacle: Obstacle) -> list[str]:
        """The requests that are open in an obstacle's row at its minute, the largest first."""
        step = int(self._steps.edges.searchsorted(obstacle.minute + ROUNDING)) - 1
        rows = [(row.kind, row.where) == (obstacle.kind, obstacle.where) and not row.is_daily for row in self._rows]
        weights = self._weights[np.flatnonzero(rows)].sum(axis=0) * self._steps.is_open[:, step]
        return [
            self.district.requests[at].id for at in np.argsort(-weights, kind="stable")[: np.count_nonzero(weights)]
        ]

    @cached_property
    def _weights(self) -> Floats:
        """Rows × requests."""
        weights = np.zeros((len(self._rows), len(self.district.requests)))
        for row, own in zip(self._rows, weights, strict=True):
            own[row.requests] = row.weights
        return weights

    def _rise(self, change: SetHeadPressure) -> tuple[Allowances, float]:
        """A pump's power is linear in its lift, so each head's rows are listed once for all its rises."""
        district, turns = self._given
        now_m = district.network.node(change.head).pressure_m or 0.0
        if change.head not in self._a_metre_higher:
            self._a_metre_higher[change.head] = Allowances(
                SetHeadPressure(change.head, now_m + 1).apply(district), turns
            )
        return self._a_metre_higher[change.head], change.pressure_m - now_m

    def _opened(self, index: int, turns: Sequence[Turn]) -> tuple[Floats, Floats]:
        """By turn: 1 in the steps where it would open and −1 where it would shut; and the periods that it adds."""
        horizon, steps = self.district.horizon, self._steps
        periods = np.array([[horizon.minutes_open(turn) / horizon.period_minutes] for turn in turns])
        return 1.0 * covers(horizon, steps.edges, turns) - steps.is_open[index], periods - steps.periods_open[index]

    def _with(self, at: int, index: int, opened: tuple[Floats, Floats]) -> Floats:
        """Turns × steps; for a daily row, turns × 1."""
        row, steps = self._rows[at], self._steps
        if at not in self._used:
            self._used[at] = row.used(steps) if row.is_daily else steps.total(row.weights, row.requests)
        return self._used[at] + self._weights[at, index] * opened[row.is_daily]

    def _is_over(self, at: int, used: Floats) -> Flags:
        """An excess that the turn does not add to is not its fault."""
        row = self._rows[at]
        if row.is_daily:
            return used > row.most + TOLERANCE
        return (used > np.asarray(row.most)[self._steps.period] + TOLERANCE) & (used > self._used[at])


class Bottlenecks:
    """The worst of a strain in each column."""

    def __init__(self, probe: Probe, strain: Strain) -> None:
        self._probe, self.strain = probe, strain
        self._limit_ms = probe.district.settings.max_velocity_ms
        too_fast, too_low = is_too_fast(probe.district, strain.velocity_ms), is_too_low(strain.margin_m)
        self._too_fast, self._too_low = np.asarray(too_fast.any(axis=0)), np.asarray(too_low.any(axis=0))
        missing_m = np.where(too_low, -strain.margin_m, 0).max(axis=0)
        excess = np.where(too_fast, strain.velocity_ms / self._limit_ms, 0).sum(axis=0)
        self._distance = excess + missing_m / PIPE_AS_PRESSURE_M
        self._distance[: probe.now] = 0

    def distances(self, turns: Sequence[Turn]) -> Floats:
        """How far each turn is from fitting: 0 if it does."""
        return (covers(self._probe.horizon, self._probe.edges, turns) * self._distance[:ALONE]).max(axis=1)

    def obstacles(self, turn: Turn) -> list[Obstacle]:
        """Those of the turn's worst stretch that is still to come."""
        columns = [column for column in self._probe.columns_of(turn) if column >= self._probe.now]
        return self.in_column(max(columns, key=self._distance.__getitem__)) if columns else []

    def in_column(self, column: int) -> list[Obstacle]:
        district, strain, found = self._probe.district, self.strain, []
        obstacle = partial(Obstacle.at, district.horizon, None if column == ALONE else float(self._probe.edges[column]))
        if self._too_fast[column]:
            row = strain.velocity_ms[:, column].argmax()
            pipe = district.network.links[strain.links[row]].id
            found.append(obstacle(Breach.VELOCITY, pipe, float(strain.velocity_ms[row, column]), self._limit_ms))
        if self._too_low[column]:
            row = strain.margin_m[:, column].argmin()
            node, margin = strain.nodes[row, column], float(strain.margin_m[row, column])
            limit = float(district.required_pressure_m[node])
            value = limit + margin if margin > -NO_LIMIT_M else 0.0
            found.append(obstacle(Breach.PRESSURE, district.network.nodes[node].id, value, limit))
        return found


def turns_between(district: District, request: Request, minutes: float, first: float, last: float) -> list[Turn]:
    """Every turn with pulses of this length between two minutes, whatever its pin and its window say."""
    ask = district.ask(request)
    steps = range(
        math.ceil(first / ask.step - ROUNDING), math.floor((last - ask.reach(minutes)) / ask.step + ROUNDING) + 1
    )
    return [district.horizon.turn(ask.spans(count * ask.step, minutes)) for count in steps]


def worth_of(district: District, request: Request, turn: Turn) -> float:
    """A turn's priority, less its weighted cost."""
    weight = district.settings.cost_weight
    return district.priority_of(request, turn) - (weight * cost_of(district, request, turn) if weight else 0.0)


def cost_of(district: District, request: Request, turn: Turn) -> float:
    kw = district.flow_of(request) * district.kw_per_lps[district.network.node_index[request.hydrant]]
    horizon = district.horizon
    so_far = np.append(0, district.period_cost_per_kw.cumsum())
    at_edges = np.interp(np.array(horizon.spans(turn)) / horizon.period_minutes, np.arange(len(so_far)), so_far)
    return float(kw * np.diff(at_edges).sum())
