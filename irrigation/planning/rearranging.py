"""Fitting requests into a day whose turns are promised: directly where one move will do, or else by the solver.

The solver is given only the sectors that matter, with each promised turn at its promised length and far more important
than any newcomer. It then serves the most, and moves the fewest from the baseline.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from irrigation.district import Baseline, District, Request, Schedule, Turn
from irrigation.hydraulics import needs_epanet
from irrigation.language import Message
from irrigation.planning.edits import with_amount
from irrigation.planning.moments import first_minutes, has_begun, joined
from irrigation.planning.placing import Placer
from irrigation.planning.study import STUDY_TIME_LIMIT_S, Study, StudyOptions, joined_sectors, spans_sectors
from irrigation.planning.trials import probes_see_all
from irrigation.rules import Verdict, judge
from irrigation.rules.book import Remainder
from irrigation.rules.request import allowed_turns, turn_fault

REPLAN_TIME_LIMIT_S = 0.7  # on a tree; someone is waiting at a valve
CROWD = 6
PROMISED = 1e4  # the importance of the most important turn that was given
NEWCOMER = 0.1  # and of the most important request that has none
LEAST_SHARE = 0.1  # of those, for the least important
REST = "\N{MIDDLE DOT}rest"  # ends the id under which the rest of a begun turn is placed


class Rearrangement:
    def __init__(self, district: District, turns: Schedule, options: StudyOptions) -> None:
        self._district, self.turns = district, dict(turns)
        self._study = Study(options, 1, STUDY_TIME_LIMIT_S if needs_epanet(district) else REPLAN_TIME_LIMIT_S)
        self._verdict: Verdict | None = None

    @property
    def verdict(self) -> Verdict:
        return self._judged(self.turns)

    def minutes_given(self, name: str) -> float:
        return self._district.horizon.minutes_open(self.turns[name]) if name in self.turns else 0.0

    def make_room(
        self, owed: Sequence[Request], former: Schedule, promised: Collection[str], sectors: set[str]
    ) -> None:
        """Serve the `owed`, at their `former` turns if those hold. `sectors` have had their limits changed."""
        work, waiting = self._with_waiting(owed)
        sectors = sectors | {work.network.sector_of(request.hydrant) for request in waiting}
        back = {r.id: former[r.id] for r in waiting if r.id in former and not turn_fault(work, r.id, former[r.id])}
        found: list[dict[str, Turn]] = []
        # After a repair a crowd comes back at once: one run of the judge is quicker than a try for each.
        # And making room for a crowd is the solver's work.
        for start in [self.turns | back] * (len(back) > CROWD) + [self.turns]:
            placed = self._placed(work, start, waiting, back, may_move=len(waiting) <= CROWD)
            if self._judged(self._merged(placed)).valid:
                found.append(placed)
                break

        def is_least(turns: Schedule) -> bool:
            """With one request to serve, one move is the least where none would not do."""
            return self._moved(turns) <= (len(waiting) == 1) and not any(_is_short(work, r, turns) for r in waiting)

        wider = [set(work.network.sectors)] * spans_sectors(work)  # a cap may be eased by a move elsewhere
        for scope in (sectors, *(whole for whole in wider if whole != sectors)):
            if not any(map(is_least, found)):
                found.append(self._put_back(work, self._solved(work, waiting, scope, promised)))
        self.turns = self._merged(max(found, key=lambda turns: self._rank(work, waiting, promised, turns)))

    def offer(self, requests: Sequence[Request]) -> None:
        """Give them what room there is, with nobody moved."""
        work, waiting = self._with_waiting(requests)
        turns = self._merged(self._placed(work, self.turns, waiting, {}, may_move=False))
        if self._judged(turns).valid:
            self.turns = turns

    def _with_waiting(self, requests: Sequence[Request]) -> tuple[District, list[Request]]:
        """The day with what each of these still waits for. Those that no time is left for are dropped."""
        district, network = self._district, self._district.network
        asked = (self._rest_of(request) if request.id in self.turns else request for request in requests)
        waiting = [
            request
            for request in asked
            if request
            and network.tree.supplied[network.node_index[request.hydrant]]
            and allowed_turns(district, request, district.ask(request).fewest_minutes)
        ]
        if not waiting:
            return district, []
        return district.with_requests((district.request_of | {r.id: r for r in waiting}).values()), waiting

    def _rest_of(self, request: Request) -> Request | None:
        """What a begun turn lacks, as a request of its own: as soon as can be, in pulses if its window has the time."""
        district, horizon, turn = self._district, self._district.horizon, self.turns[request.id]
        ask, closes = district.ask(request), horizon.spans(turn)[-1][1]
        minutes = round(ask.total_minutes - horizon.minutes_open(turn), 6)
        if minutes < 1 or not has_begun(district, turn):
            return None
        rest = replace(request, id=request.id + REST, fixed_start=None, fixed_time="", missed_minutes=0)
        if not horizon.in_clock_time:  # there a request has one turn, which can only run on
            periods, runs_on = int(minutes / ask.step), turn.stop >= horizon.now and not turn.spans
            rest = replace(rest, duration=periods, min_duration=1, fixed_start=turn.stop, forbidden_starts=())
            return rest if periods and runs_on else None
        soonest = max((horizon.now - 1) * horizon.period_minutes, closes, ask.earliest)
        pulses = math.ceil(minutes / ask.minutes)
        if soonest + ask.step + (pulses - 1) * ask.every + minutes / pulses > ask.latest:
            pulses = 1
        preferred = f"{horizon.at_minute(soonest):%H:%M}"
        return replace(
            rest,
            minutes=minutes,
            volume_m3=None,
            pulses=pulses,
            min_minutes=1,
            preferred_start=preferred,
            priorities=(),
        )

    def _placer(self, work: District, turns: Schedule, requests: Sequence[Request]) -> tuple[Placer, dict[str, Turn]]:
        """One for the sectors of these requests, and the turns that it does not see."""
        tries, network = Placer.tries_for(work), work.network
        if not probes_see_all(work):
            return Placer(work, turns, tries), {}
        sectors = joined_sectors(work, {network.sector_of(request.hydrant) for request in requests}, pipes_only=True)
        near = {request.id: request for request in work.requests if network.sector_of(request.hydrant) in sectors}
        far = {name: turn for name, turn in turns.items() if name not in near}
        own = {name: turn for name, turn in turns.items() if name in near}
        return Placer(Remainder.of(work, far, near.values()), own, tries), far

    def _placed(
        self, work: District, turns: Schedule, waiting: Sequence[Request], back: Schedule, may_move: bool = True
    ) -> dict[str, Turn]:
        """Each in turn at its former time, or at its best that is free."""
        if not (left := sorted((r for r in waiting if r.id not in turns), key=lambda request: -work.claim_of(request))):
            return dict(turns)
        placer, far = self._placer(work, turns, left)
        left = [r for r in left if not (r.id in back and placer.place(r, [back[r.id]]))]
        for request in left:
            in_full = self._running_on(work, request) + placer.wishes_of(request, whole=True)
            if not placer.place(request, in_full) and work.ask(request).fewest_minutes < work.ask(request).minutes:
                placer.place(request, placer.wishes_of(request))
        for request in left * may_move:
            if _is_short(work, request, placer.turns):
                placer.make_room(request)
        return far | placer.turns

    def _put_back(self, work: District, turns: dict[str, Turn]) -> dict[str, Turn]:
        """A solve that its time limit ended may have moved some for nothing."""
        moved = [work.request_of[name] for name, turn in self.turns.items() if turns.get(name) != turn]
        if not moved:
            return turns
        placer, far = self._placer(work, turns, moved)
        for request in moved:
            placer.place(request, [self.turns[request.id]])
        return far | placer.turns

    def _running_on(self, work: District, request: Request) -> list[Turn]:
        """The rest of a turn that is still running is best given without shutting the valve."""
        horizon, begun = work.horizon, self.turns.get(request.id.removesuffix(REST))
        if begun is None or request.pulses > 1:
            return []
        turn = horizon.turn(work.ask(request).spans(horizon.spans(begun)[-1][1]))
        return [] if has_begun(work, turn) or turn_fault(work, request.id, turn) else [turn]

    def _solved(
        self, work: District, waiting: Sequence[Request], sectors: set[str], promised: Collection[str]
    ) -> dict[str, Turn]:
        horizon, sectors = work.horizon, joined_sectors(work, sectors, pipes_only=True)
        now_minute, top = (horizon.now - 1) * horizon.period_minutes, max(map(work.claim_of, work.requests))

        def weighed(request: Request, weight: float) -> Request:
            importance = round(weight * max(work.claim_of(request) / top, LEAST_SHARE), 2)
            return replace(request, importance=importance, missed_minutes=0, missed_periods=0)

        asked, given = [weighed(r, PROMISED if r.id in promised else NEWCOMER) for r in waiting], {}
        for name, turn in self.turns.items():
            request, spans = work.request_of[name], horizon.spans(turn)
            if spans[-1][1] > now_minute and work.network.sector_of(request.hydrant) in sectors:
                request, given[name] = with_amount(work, request, horizon.minutes_open(turn)), turn
                asked.append(weighed(request, PROMISED))
        kept = {name: turn for name, turn in self.turns.items() if name not in given}
        baseline = replace(work.baseline or Baseline({}), turns=given)
        part = replace(Remainder.of(work, kept, asked).with_settings(sharing_rule="priority"), baseline=baseline)
        return kept | dict(self._study.solve(Message("the rest of the day"), part, gap=0.0).turns)

    def _merged(self, turns: Schedule) -> dict[str, Turn]:
        """With each rest as further pulses of the turn that it completes."""
        district, merged = (
            self._district,
            {name: turn for name, turn in turns.items() if name in self._district.request_of},
        )
        for name in turns.keys() - merged.keys():
            request = district.request_of[name.removesuffix(REST)]
            whole = joined(district, merged[request.id], turns[name])
            merged[request.id] = first_minutes(district, whole, district.minutes_of(request))
        return {request.id: merged[request.id] for request in district.requests if request.id in merged}

    def _moved(self, turns: Schedule) -> int:
        return sum(turns.get(name) != turn for name, turn in self.turns.items())

    def _rank(
        self, work: District, waiting: Sequence[Request], promised: Collection[str], turns: Schedule
    ) -> tuple[float, ...]:
        minutes = {name: work.horizon.minutes_open(turn) for name, turn in turns.items()}
        kept = sum(name in promised for name in turns)
        own = [minutes.get(request.id, 0.0) for request in waiting]
        return kept, sum(minutes.get(name, 0.0) for name in self.turns), len(turns), sum(own), -self._moved(turns)

    def _judged(self, turns: Schedule) -> Verdict:
        if self._verdict is None or self._verdict.turns != turns:
            self._verdict = judge(self._district, turns)
        return self._verdict


def _is_short(district: District, request: Request, turns: Mapping[str, Turn]) -> bool:
    return request.id not in turns or district.is_shortened(request, turns[request.id])
