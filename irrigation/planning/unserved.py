"""Why a request is not served, and what would serve it."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from irrigation.district import District, LinkKind, LinkStatus, Request, Turn
from irrigation.district.asks import ROUNDING
from irrigation.language import Message
from irrigation.planning.changes import Change, OpenPipe, apply_changes
from irrigation.planning.choices import Choices
from irrigation.planning.explanations import Cause, Explanation, in_the_way, unexplained
from irrigation.planning.notices import closed_above, cut_off
from irrigation.planning.obstacles import Allowances, Bottlenecks, Obstacle
from irrigation.planning.pins import Pins
from irrigation.planning.probes import ALONE, Probe, TreeProbe, open_probe
from irrigation.planning.remedies import Remedy, TreeMender, lift_limits, mend_by_trial, tolerate
from irrigation.planning.stopwatch import Stopwatch, TimeUp
from irrigation.planning.trials import Trials, changes_over_time, probes_see_all
from irrigation.planning.wording import some_of
from irrigation.rules import Breach
from irrigation.rules.pressure import is_too_low
from irrigation.scheduling.result import Result

# Off a tree each question is a simulation. Work is counted in nodes simulated, so answers do not depend on the machine.
WORK_FOR_EVERY_PERIOD = 500_000  # past this, only a request's quietest turn is tried
WORK_FOR_TRIALS = 4_000  # nodes × requests whose remedy is looked for in pipes and heads
WORK_IN_RESERVE = 12_000  # the same, for those that no easing of the limits would serve
MOST_STARTS_JUDGED = 6  # for one request, where each is a run of the whole day


def explain_unserved(
    result: Result, hydrants: list[str] | None = None, *, time_limit: float | None = None
) -> list[Explanation]:
    """One explanation for each unserved request, in order. `hydrants` picks some, by their ids, plots or hydrants.

    Each remedy holds by the exact hydraulics, taken by itself. Within `time_limit` seconds, reasons come first and the
    slower remedies after them; a request that was not reached has the cause `UNEXPLAINED`.
    """
    unserved = (request for request in result.district.requests if request.id not in result.turns)
    wanted = [r for r in unserved if hydrants is None or not {r.id, *r.outlet}.isdisjoint(hydrants)]
    return _explain(result, wanted, time_limit)


def explain_request(result: Result, request: Request, time_limit: float | None = None) -> Explanation:
    return _explain(result, [request], time_limit)[0]


def _explain(result: Result, wanted: list[Request], time_limit: float | None) -> list[Explanation]:
    found, stopwatch = {request.id: unexplained(request) for request in wanted}, Stopwatch(time_limit)
    with ExitStack() as stack, suppress(TimeUp):
        explainer = _Explainer(result, stack, len(wanted), stopwatch)
        for request in wanted:
            stopwatch.check()
            found[request.id] = explainer.explain(request)
        for name, look_further in explainer.later.items():
            found[name] = look_further(found[name])
    return list(found.values())


class _Explainer:
    def __init__(self, result: Result, stack: ExitStack, count: int, stopwatch: Stopwatch) -> None:
        self._result, self._stack, self._district, self._stopwatch = result, stack, result.district, stopwatch
        self._trials = Trials(result.district, result.turns, stopwatch)
        self._menders: dict[Probe, TreeMender] = {}
        self.later: dict[str, Callable[[Explanation], Explanation]] = {}  # what takes runs of the judge
        nodes = len(result.district.network.nodes)
        self._tries_every_period = count == 1 or count * nodes * self._district.horizon.periods <= WORK_FOR_EVERY_PERIOD
        self._trials_left = max(WORK_FOR_TRIALS // nodes, 1)
        self._trials_in_reserve = WORK_IN_RESERVE // nodes

    def explain(self, request: Request) -> Explanation:
        district, node = self._district, self._district.network.node_index[request.hydrant]
        supplied, choices = district.network.tree.supplied[node], Choices.of(district, request)
        made: list[Change] = [OpenPipe(pipe) for pipe in closed_above(district, request)]
        found = (
            choices.no_time(district, request)
            if supplied
            else Explanation(request, Cause.CUT_OFF, cut_off(district, request), None)
        )
        if found is None and (broken := self._broken_at_rest):
            reason = Message("{outlet} cannot be served. {broken}", outlet=request.id, broken=broken[0])
            return Explanation(request, Cause.AT_REST, reason, None)
        if not choices.turns:
            assert found
            return found
        probe = None if changes_over_time(district) else self._probe if supplied else self._reopened
        if probe is None or not probe.state.converged.all():
            return self._by_the_judge(request, choices, found, made)
        if np.isnan(probe.state.head_m[node, ALONE]):
            reason = Message("No water can reach {hydrant}: a valve or a pump stops it.", hydrant=request.id)
            return Explanation(request, Cause.CUT_OFF, reason, None)

        turns = choices.turns
        if not (self._tries_every_period or isinstance(probe, TreeProbe)):
            turns = self._trials.quietest_first(choices.allowed or turns)[:1]
        bottlenecks = Bottlenecks(probe, probe.strain(request, turns))
        if not bottlenecks.strain.converged:
            return self._by_the_judge(request, choices, found, made)
        trouble = dict(
            zip(
                turns,
                zip(bottlenecks.distances(turns), self._allowances.counts(request, turns), strict=True),
                strict=True,
            )
        )
        nearest = min((turn for turn in choices.allowed or turns if turn in trouble), key=trouble.__getitem__)
        freest = min(turns, key=trouble.__getitem__)
        if supplied:
            obstacles = bottlenecks.obstacles(nearest), self._allowances.exceeded(request, nearest)
            found = self._alone(request, bottlenecks) or found or self._among_others(request, nearest, *obstacles)
        assert found
        if found.cause == Cause.LEFT_OUT and not probes_see_all(district):
            return self._by_the_judge(request, choices, None, made)
        if not self._result.valid:
            return found

        turn = freest if trouble[freest][0] == 0 and trouble[freest] < trouble[nearest] else nearest
        made += choices.changes_for(district, request, turn)
        if isinstance(probe, TreeProbe):
            if probe not in self._menders:
                self._menders[probe] = TreeMender(probe)
            mended: list[Change] | None = self._menders[probe].mend(request, turn, bottlenecks.strain)
        elif probe is self._probe and not trouble[turn][0]:
            mended = []
        else:
            mended = self._tolerated(probe, request, turn, bottlenecks, made)
            self._look_in_the_pipes(request, turn, made, is_last_hope=mended is None)
        remedied = self._with_remedy(found, turn, made, mended)
        if remedied.remedy and not probes_see_all(district):
            in_the_pipes = self.later.get(request.id, lambda found: found)

            def look_further(found: Explanation) -> Explanation:
                found = in_the_pipes(found)
                return found if found.remedy else self._confirmed(found, remedied)

            self.later[request.id] = look_further
            return found
        return remedied

    def _by_the_judge(
        self, request: Request, choices: Choices, found: Explanation | None, made: list[Change]
    ) -> Explanation:
        """One run of the whole day gives the reason. Other starts, and a remedy, are tried when all have theirs."""
        trials, turns = self._trials, choices.allowed or choices.turns
        if found is None and not (turns := [turn for turn in turns if not trials.out_of_reach(request, turn)]):
            period = trials.out_of_reach(request, choices.allowed[0])[0]
            is_high = trials.at_rest.out_of_reach[self._district.network.node_index[request.hydrant]].all()
            turns = [turn for turn in choices.turns if not trials.out_of_reach(request, turn)]
            cause = Cause.TOO_HIGH if is_high else Cause.SUPPLY
            found = Explanation(request, cause, trials.why_out_of_reach(request, period), None)
        turns = trials.quietest_first(turns)
        if found is None:
            if (obstacle := trials.obstacle(request, turns[0])) is None:
                return self._with_remedy(_left_out(request), turns[0], [], [] if self._result.valid else None)
            found, turns = in_the_way(request, obstacle), [*turns[1:], turns[0]]

        def look_further(found: Explanation) -> Explanation:
            for turn in turns[:: len(turns) // MOST_STARTS_JUDGED + 1]:
                changes = [*made, *choices.changes_for(self._district, request, turn)]
                remedied = self._with_remedy(found if changes else _left_out(request), turn, changes, [])
                if (confirmed := self._confirmed(found, remedied)).remedy:
                    return confirmed
            return found

        if self._result.valid and turns:
            self.later[request.id] = look_further
            if found.cause == Cause.CROWDED_OUT:
                self._look_in_the_pipes(request, turns[-1], made, is_last_hope=True)
        return found

    def _with_remedy(
        self, found: Explanation, turn: Turn, made: list[Change], mended: list[Change] | None
    ) -> Explanation:
        request, horizon = found.request, self._district.horizon
        if mended is None or (lifted := lift_limits(self._allowances.exceeded(request, turn, mended), horizon)) is None:
            return found
        times = horizon.turn_label(turn) if horizon.in_clock_time else ""
        return replace(found, remedy=Remedy(request, turn, (*made, *mended, *lifted), times))

    def _confirmed(self, found: Explanation, remedied: Explanation) -> Explanation:
        if remedied.remedy is None:
            return found
        day = remedied.remedy.apply(self._result)
        if not self._stopwatch.judge(day.district, day.turns).valid:
            return found
        return remedied if remedied.remedy.changes or remedied.cause == Cause.LEFT_OUT else found

    def _look_in_the_pipes(self, request: Request, turn: Turn, made: list[Change], is_last_hope: bool) -> None:
        """Off a tree, wider pipes and higher heads are found by trial, for the first few requests."""
        if self._trials_left <= (-self._trials_in_reserve if is_last_hope else 0):
            return
        self._trials_left -= 1
        first = self.later.get(request.id)

        def look_further(found: Explanation) -> Explanation:
            if first and (found := first(found)).remedy:
                return found
            mended = mend_by_trial(self._district, {**self._result.turns, request.id: turn}, made, self._stopwatch)
            return self._with_remedy(found, turn, made, mended)

        self.later[request.id] = look_further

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

    def _among_others(self, request: Request, turn: Turn, strains: list[Obstacle], over: list[Obstacle]) -> Explanation:
        horizon = self._district.horizon
        if not strains and not over:
            return _left_out(request)
        if self._district.ask(request).fixed is not None and (conflict := self._pins.conflict(request, turn)):
            names = some_of(conflict.requests)
            period = int(conflict.minute / horizon.period_minutes + ROUNDING) + 1
            reason = Message(
                "The pins of {names} conflict: they cannot all be open in period {period}.", names=names, period=period
            )
            if horizon.in_clock_time:
                time = horizon.minute_label(conflict.minute)
                reason = Message(
                    "The pins of {names} conflict: they cannot all be open at {time}.", names=names, time=time
                )
            return Explanation(request, Cause.PINS, reason, None, conflict.requests)
        return in_the_way(request, over[0] if over and (over[0].period is None or not strains) else strains[0])

    def _tolerated(
        self, probe: Probe, request: Request, turn: Turn, bottlenecks: Bottlenecks, made: list[Change]
    ) -> list[Change] | None:
        accepted = tolerate(probe, request, turn, bottlenecks.strain)
        if accepted is None or probe is self._probe:
            return accepted
        # The simulation had every closed pipe open, and in a loop each of them matters.
        return [*(OpenPipe(pipe) for pipe in self._shut if OpenPipe(pipe) not in made), *accepted]

    @cached_property
    def _broken_at_rest(self) -> tuple[Message, ...]:
        """A day that does not converge at rest breaks no limit that is known."""
        verdict = self._result.verdict
        return verdict.broken_at_rest if verdict.state.converged.all() else ()

    @cached_property
    def _probe(self) -> Probe:
        return self._open(self._district)

    @cached_property
    def _allowances(self) -> Allowances:
        return Allowances(self._district, self._result.turns)

    def _open(self, district: District) -> Probe:
        pinned = [district.horizon.turn(ask.spans(ask.fixed)) for ask in district.asks if ask.fixed is not None]
        return self._stack.enter_context(open_probe(district, self._result.turns, pinned, self._stopwatch))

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
        return self._open(apply_changes(self._district, map(OpenPipe, self._shut)))

    @cached_property
    def _pins(self) -> Pins:
        return Pins(self._district, self._result.turns, self._stack, self._stopwatch)


def _left_out(request: Request) -> Explanation:
    return Explanation(request, Cause.LEFT_OUT, Message("{hydrant} was left out.", hydrant=request.id), None)
