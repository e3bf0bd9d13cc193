"""The limits that stand between a request and a turn. The rules give their figures and their words."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from irrigation.district import District, Request, Turn
from irrigation.hydraulics.friction import Floats
from irrigation.language import Message
from irrigation.planning.changes import Change, SetHeadPressure
from irrigation.planning.probes import ALONE, NO_LIMIT_M, Probe, Strain, columns_of
from irrigation.rules import RULES, Breach, Excess, list_rows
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

    @property
    def message(self) -> Message:
        return RULES[self.kind].would_break(Excess(self.where, self.period, self.value, self.limit), "")


class Allowances:
    """The rows of the linear rules, such as budgets and caps, and what a schedule has used of them."""

    def __init__(self, probe: Probe, district: District | None = None) -> None:
        steps = Steps.of(district or probe.district, probe.turns)
        self._probe, self._rows = probe, list_rows(steps.district)
        self._weights = [row.dense(len(steps.district.requests)) for row in self._rows]
        self._used = [row.used(steps) for row in self._rows]
        self._a_metre_higher: dict[str, Allowances] = {}

    def exceeded(self, request: Request, turn: Turn, changes: Iterable[Change] = ()) -> list[Obstacle]:
        """If the request had this turn instead of its own, and heads were turned up as the changes say."""
        if not self._rows:
            return []
        district, index = self._probe.district, self._probe.index_of[request.id]
        opened = -1.0 * self._probe.is_open[index, :ALONE]  # by period: 1 where it would open, −1 where shut
        opened[np.array(turn.periods) - 1] += 1
        used = as_things_stand = self._used_with(index, opened)
        for change in changes:
            if isinstance(change, SetHeadPressure):
                # A pump's power is linear in its lift, so each head's rows are listed once for all its rises.
                now_m = district.network.node(change.head).pressure_m or 0.0
                if change.head not in self._a_metre_higher:
                    raised = SetHeadPressure(change.head, now_m + 1).apply(district)
                    self._a_metre_higher[change.head] = Allowances(self._probe, raised)
                higher = self._a_metre_higher[change.head]._used_with(index, opened)
                rise_m = change.pressure_m - now_m
                used = [now + rise_m * (up - was) for now, up, was in zip(used, higher, as_things_stand, strict=True)]
        return [
            Obstacle(row.kind, *excess)
            for row, weights, before, after in zip(self._rows, self._weights, self._used, used, strict=True)
            for excess in row.excesses(after * ((after > before) | (row.is_daily and weights[index] != 0)))
        ]

    def _used_with(self, index: int, opened: Floats) -> list[Floats]:
        rows = zip(self._rows, self._weights, self._used, strict=True)
        return [used + weights[index] * (opened.sum() if row.is_daily else opened) for row, weights, used in rows]


class Bottlenecks:
    """The worst of a strain in each column."""

    def __init__(self, probe: Probe, strain: Strain) -> None:
        self._probe, self.strain = probe, strain
        self._limit_ms = probe.district.settings.max_velocity_ms
        too_fast, too_low = is_too_fast(probe.district, strain.velocity_ms), is_too_low(strain.margin_m)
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


def worth_of(district: District, request: Request, turn: Turn) -> float:
    """A turn's priority, less its weighted cost."""
    weight = district.settings.cost_weight
    return district.priority_of(request, turn) - (weight * cost_of(district, request, turn) if weight else 0.0)


def cost_of(district: District, request: Request, turn: Turn) -> float:
    kw = district.flow_of(request) * district.kw_per_lps[district.network.node_index[request.hydrant]]
    return float(kw * district.period_cost_per_kw[columns_of(turn)].sum())
