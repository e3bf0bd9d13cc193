"""Questions that only the judge can answer: it runs the whole day, with its tanks, controls and pumps."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from irrigation.district import District, LinkKind, Request, Schedule, Turn
from irrigation.language import Message
from irrigation.planning.obstacles import Obstacle
from irrigation.planning.stopwatch import Stopwatch
from irrigation.planning.wording import sentences
from irrigation.rules import Breach, Verdict
from irrigation.rules.operation import Steps
from irrigation.rules.pumping.loads import has_pumping

CAUSES_FIRST = (
    Breach.CONVERGENCE,
    Breach.TANK,
    Breach.PUMP_CURVE,
)  # pressures that fail along with these are only their effect
STILL_LPS = 0.01
LEAST_LIFT_M = 0.1


def changes_over_time(district: District) -> bool:
    """Then one moment's steady state says nothing sure, and probes are of no use."""
    return district.network.behaviour.changes_over_time


def probes_see_all(district: District) -> bool:
    """Otherwise a turn that a probe passes may yet break a rule of pumps, reservoirs or vacuum."""
    has_curves = any(link.curve for link in district.network.links)
    limits_vacuum = district.settings.max_vacuum_m is not None
    return not (has_pumping(district) or has_curves or limits_vacuum or changes_over_time(district))


class Trials:
    def __init__(self, district: District, turns: Schedule, stopwatch: Stopwatch) -> None:
        self._district, self._turns, self._stopwatch = district, turns, stopwatch

    def obstacle(self, request: Request, turn: Turn) -> Obstacle | None:
        """The first cause that the judge finds, with the request at this turn."""
        violations = self._stopwatch.judge(self._district, {**self._turns, request.id: turn}).violations
        limits = [found for found in violations if found.kind != Breach.REQUEST]
        if not limits:
            return None
        found = min(limits, key=lambda found: (*(found.kind != kind for kind in CAUSES_FIRST), found.period or 0))
        horizon = self._district.horizon
        words = Message(
            "With {outlet} at {times}: {fault}", outlet=request.id, times=horizon.turn_label(turn), fault=found.message
        )
        minute = ((found.period or 1) - 1) * horizon.period_minutes
        return Obstacle(found.kind, found.where, found.period, found.value, found.limit, minute, words=words)

    def quietest_first(self, turns: Sequence[Turn]) -> list[Turn]:
        return sorted(turns, key=lambda turn: self._drawn_lps[np.array(turn.periods) - 1].max())

    def out_of_reach(self, request: Request, turn: Turn) -> list[int]:
        """The turn's periods in which its hydrant lacks its pressure with everything shut, as far as is known."""
        node, rest = self._district.network.node_index[request.hydrant], self.at_rest
        return [
            period
            for period in turn.periods
            if rest.out_of_reach[node, period - 1] and rest.state.converged[period - 1]
        ]

    def why_out_of_reach(self, request: Request, period: int) -> Message:
        network, horizon, rest = self._district.network, self._district.horizon, self.at_rest
        node, column = network.node_index[request.hydrant], period - 1
        reached = np.flatnonzero(~rest.out_of_reach[node]) + 1
        first, stop = (
            reached[reached < period].max(initial=0) + 1,
            reached[reached > period].min(initial=horizon.periods + 1),
        )
        said = {"outlet": request.id, "times": horizon.span(first, stop - first)}
        lacks = Message("{outlet} lacks its pressure at {times}, even with everything shut.", **said)
        for below in network.tree.path(node, from_source=True)[1:]:
            link, head_m = network.links[row := network.tree.link[below]], rest.state.head_m[:, column]
            if link.id in network.behaviour.switched and abs(rest.state.flow_lps[row, column]) < STILL_LPS:
                gain_m = head_m[below] - head_m[network.tree.parent[below]]
                if link.kind == LinkKind.PUMP and not gain_m > LEAST_LIFT_M:
                    return sentences(lacks, Message("Pump {pump} is off then.", pump=link.id))
                if link.kind != LinkKind.PUMP and not gain_m > -LEAST_LIFT_M:
                    return sentences(lacks, Message("{pipe} is shut then.", pipe=link.id))
        return lacks

    @cached_property
    def at_rest(self) -> Verdict:
        return self._stopwatch.judge(self._district, {})

    @cached_property
    def _drawn_lps(self) -> np.ndarray:
        steps = Steps.of(self._district, self._turns)
        return steps.by_period(np.maximum, steps.total(steps.district.request_lps))
