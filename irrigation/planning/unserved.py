"""Why a request is not served, and what would serve it."""

from __future__ import annotations

from contextlib import ExitStack
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

import numpy as np

from irrigation.district import LinkKind, LinkStatus, Request, Turn
from irrigation.language import Message
from irrigation.planning.changes import Change, OpenPipe, SetRequest, Unpin, apply_changes
from irrigation.planning.obstacles import Allowances, Bottlenecks, Obstacle, turns_of
from irrigation.planning.pins import Pins
from irrigation.planning.probes import ALONE, Probe, TreeProbe, open_probe
from irrigation.planning.remedies import Remedy, TreeMender, lift_limits, mend_by_trial, tolerate
from irrigation.planning.wording import Worded, sentences, some_of
from irrigation.rules import Breach
from irrigation.rules.pressure import is_too_low
from irrigation.scheduling.result import Result

# Off a tree each question is a simulation. Work is counted in nodes simulated, so answers do not depend on the machine.
WORK_FOR_EVERY_PERIOD = 500_000  # past this, only a request's quietest turn is tried
WORK_FOR_TRIALS = 4_000  # nodes × requests whose remedy is looked for in pipes and heads
WORK_IN_RESERVE = 12_000  # the same, for those that no easing of the limits would serve


class Cause(StrEnum):
    CUT_OFF = "cut_off"
    TOO_HIGH = "too_high"
    TOO_LARGE = "too_large"
    NO_PERIOD = "no_period"
    PINS = "pins"
    BUDGET = "budget"
    CAP = "cap"
    CROWDED_OUT = "crowded_out"
    LEFT_OUT = "left_out"  # it fits: the schedule was made by hand, or its solve was cut short

    @property
    def label(self) -> Message:
        return {
            Cause.CUT_OFF: Message("Cut off"),
            Cause.TOO_HIGH: Message("Too high"),
            Cause.TOO_LARGE: Message("Too large even alone"),
            Cause.NO_PERIOD: Message("No period allowed"),
            Cause.PINS: Message("Pins that conflict"),
            Cause.BUDGET: Message("Over the budget"),
            Cause.CAP: Message("Over a cap"),
            Cause.CROWDED_OUT: Message("Crowded out"),
            Cause.LEFT_OUT: Message("There is room"),
        }[self]


@dataclass(frozen=True)
class Explanation(Worded):
    request: Request
    cause: Cause
    reason: Message
    remedy: Remedy | None  # None if the schedule is not valid, or if nothing that was tried holds
    conflict: tuple[str, ...] = ()  # the pins that cannot all be kept, this one first

    @property
    def hydrant(self) -> str:
        return self.request.hydrant

    @property
    def message(self) -> Message:
        return sentences(self.reason, self.remedy.message if self.remedy else None)


def explain_unserved(result: Result, hydrants: list[str] | None = None) -> list[Explanation]:
    """One explanation for each unserved request, in order. `hydrants` picks some, by their ids or their hydrants.

    Each remedy holds by the exact hydraulics, taken by itself.
    """
    unserved = (request for request in result.district.requests if request.id not in result.turns)
    wanted = [r for r in unserved if hydrants is None or r.id in hydrants or r.hydrant in hydrants]
    if not wanted:
        return []
    with ExitStack() as stack:
        explainer = _Explainer(result, stack, len(wanted))
        return [explainer.explain(request) for request in wanted]


class _Explainer:
    def __init__(self, result: Result, stack: ExitStack, count: int) -> None:
        self._result, self._stack, self._district = result, stack, result.district
        self._probe = stack.enter_context(open_probe(result.district, result.turns))
        self._allowances = Allowances(result.district, result.turns)
        self._menders: dict[Probe, TreeMender] = {}
        nodes = len(result.district.network.nodes)
        self._tries_every_period = count == 1 or count * nodes * self._probe.horizon.periods <= WORK_FOR_EVERY_PERIOD
        self._trials_left = max(WORK_FOR_TRIALS // nodes, 1)
        self._trials_in_reserve = WORK_IN_RESERVE // nodes

    def explain(self, request: Request) -> Explanation:
        district, node = self._district, self._probe.node_of(request)
        supplied = district.network.tree.supplied[node]
        probe = self._probe if supplied else self._reopened
        made: list[Change] = [OpenPipe(pipe) for pipe in self._shut_above(node)]
        if np.isnan(probe.state.head_m[node, ALONE]):
            reason = Message("No water can reach {hydrant}: a valve or a pump stops it.", hydrant=request.id)
            return Explanation(request, Cause.CUT_OFF, reason, None)

        duration = min(district.fewest_periods(request), len(probe.horizon.to_come))
        turns = turns_of(probe.horizon.to_come, duration)
        allowed = [turn for turn in turns if request.allows_start(turn.start)]
        if not (self._tries_every_period or isinstance(probe, TreeProbe)):
            drawn_lps = district.request_lps @ probe.is_open
            turns = [min(allowed or turns, key=lambda turn: drawn_lps[probe.columns_of(turn)].max())]
            allowed = turns if allowed else []
        bottlenecks = Bottlenecks(probe, probe.strain(request, turns))
        over = {turn: self._allowances.exceeded(request, turn) for turn in turns}

        def trouble(turn: Turn) -> tuple[float, int, float]:
            return bottlenecks.distances([turn])[0], len(over[turn]), -district.priority_of(request, turn)

        nearest, freest = min(allowed or turns, key=trouble), min(turns, key=trouble)
        if not supplied:
            reason = Message(
                "{hydrant} is cut off: pipe {pipe} is closed.", hydrant=request.id, pipe=self._shut_above(node)
            )
            found = Explanation(request, Cause.CUT_OFF, reason, None)
        else:
            found = (
                self._alone(request, bottlenecks)
                or self._no_period(request, duration, bool(allowed))
                or self._among_others(request, nearest, bottlenecks.obstacles(nearest), over[nearest])
            )
        if not self._result.valid:
            return found

        turn = freest if trouble(freest)[0] == 0 and trouble(freest)[:2] < trouble(nearest)[:2] else nearest
        if turn not in allowed:
            made.append(Unpin(request.id))
        if duration < district.fewest_periods(request):
            made.append(SetRequest(request.id, duration))
        mended = self._mend(probe, request, turn, bottlenecks, made)
        if mended is None or (lifted := lift_limits(self._allowances.exceeded(request, turn, mended))) is None:
            return found
        return replace(found, remedy=Remedy(request, turn, (*made, *mended, *lifted)))

    def _alone(self, request: Request, bottlenecks: Bottlenecks) -> Explanation | None:
        probe, district, node = self._probe, self._district, self._probe.node_of(request)
        at_rest_m = float(probe.state.head_m[node, ALONE] - probe.elevation_m[node])
        needed_m, flow_lps = float(district.required_pressure_m[node]), district.flow_of(request)
        if is_too_low(at_rest_m - needed_m):
            reason = Message(
                "{hydrant} is too high: even with everything shut it has {value:.1f} m, and it needs {limit:g} m.",
                hydrant=request.id,
                value=np.floor(at_rest_m * 10).item() / 10,
                limit=needed_m,
            )
            return Explanation(request, Cause.TOO_HIGH, reason, None)
        if not (obstacles := bottlenecks.in_column(ALONE)):
            return None
        worst = obstacles[0]
        if worst.kind == Breach.VELOCITY:
            link = district.network.link_index[worst.where]
            most_lps = np.floor(probe.pipes.lps_per_ms[link, 0] * worst.limit * 10).item() / 10
            pipe = {"pipe": worst.where, "diameter": district.network.links[link].diameter_mm, "most": most_lps}
            reason = Message(
                "{hydrant} needs {flow:.1f} l/s; pipe {pipe} ({diameter:g} mm) carries {most:.1f} at most.",
                hydrant=request.id,
                flow=flow_lps,
                **pipe,
            )
            if flow_lps <= most_lps:  # the rest runs from one source to another
                reason = Message(
                    "Even with only {hydrant} open, pipe {pipe} ({diameter:g} mm) would carry over its {most:.1f} l/s.",
                    hydrant=request.id,
                    **pipe,
                )
        else:
            reason = Message(
                "{hydrant} needs {flow:.1f} l/s; even alone, {where} is left with {value:.1f} m of {limit:g} m.",
                hydrant=request.id,
                flow=flow_lps,
                where=worst.where,
                value=np.floor(max(worst.value, 0) * 10).item() / 10,
                limit=worst.limit,
            )
        return Explanation(request, Cause.TOO_LARGE, reason, None)

    def _no_period(self, request: Request, duration: int, has_a_start: bool) -> Explanation | None:
        if duration < self._district.fewest_periods(request):
            reason = Message("Too little of the day is left for {hydrant}'s turn.", hydrant=request.id)
        elif not has_a_start:
            reason = Message("Every start that {hydrant} could have is forbidden or past.", hydrant=request.id)
        else:
            return None
        return Explanation(request, Cause.NO_PERIOD, reason, None)

    def _among_others(self, request: Request, turn: Turn, strains: list[Obstacle], over: list[Obstacle]) -> Explanation:
        if not strains and not over:
            return Explanation(request, Cause.LEFT_OUT, Message("{hydrant} was left out.", hydrant=request.id), None)
        if request.fixed_start and (conflict := self._pins.conflict(request, turn)):
            reason = Message(
                "The pins of {names} conflict: they cannot all be open in period {period}.",
                names=some_of(conflict.requests),
                period=conflict.period,
            )
            return Explanation(request, Cause.PINS, reason, None, conflict.requests)
        if over and over[0].kind == Breach.BUDGET:
            reason = Message("There is no water left for {hydrant}. {why}", hydrant=request.id, why=over[0].message)
            return Explanation(request, Cause.BUDGET, reason, None)
        if not strains:
            reason = Message("{hydrant} does not fit under the cap. {why}", hydrant=request.id, why=over[0].message)
            return Explanation(request, Cause.CAP, reason, None)
        reason = Message("{hydrant} is crowded out. {why}", hydrant=request.id, why=strains[0].message)
        return Explanation(request, Cause.CROWDED_OUT, reason, None)

    def _mend(
        self, probe: Probe, request: Request, turn: Turn, bottlenecks: Bottlenecks, made: list[Change]
    ) -> list[Change] | None:
        if isinstance(probe, TreeProbe):
            if probe not in self._menders:
                self._menders[probe] = TreeMender(probe)
            return self._menders[probe].mend(request, turn, bottlenecks.strain)
        if probe is self._probe and not bottlenecks.distances([turn])[0]:
            return []
        accepted = tolerate(probe, request, turn, bottlenecks.strain)
        if self._trials_left > (0 if accepted is not None else -self._trials_in_reserve):
            self._trials_left -= 1
            turns = {**self._result.turns, request.id: turn}
            if (mended := mend_by_trial(self._district, turns, made)) is not None:
                return mended
        if accepted is None or probe is self._probe:
            return accepted
        # The simulation had every closed pipe open, and in a loop each of them matters.
        return [*(OpenPipe(pipe) for pipe in self._shut if OpenPipe(pipe) not in made), *accepted]

    def _shut_above(self, node: int) -> list[str]:
        network, shut = self._district.network, []
        while not network.tree.supplied[node] and network.tree.link[node] >= 0:
            if (pipe := network.links[network.tree.link[node]].id) in self._shut:
                shut.append(pipe)
            node = network.tree.parent[node]
        return shut[::-1]

    @cached_property
    def _shut(self) -> dict[str, None]:
        """In order: the closed pipes, and the check valves facing the wrong way, that cut nodes off."""
        network, tree = self._district.network, self._district.network.tree
        dry = [(network.links[tree.link[node]], network.nodes[node]) for node in np.flatnonzero(~tree.supplied)]
        return {
            link.id: None
            for link, node in dry
            if link.status == LinkStatus.CLOSED
            or (link.kind == LinkKind.PIPE and link.is_one_way and link.to_node != node.id)
        }

    @cached_property
    def _reopened(self) -> Probe:
        district = apply_changes(self._district, map(OpenPipe, self._shut))
        return self._stack.enter_context(open_probe(district, self._result.turns))

    @cached_property
    def _pins(self) -> Pins:
        return Pins(self._probe, self._stack)
