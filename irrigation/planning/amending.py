"""A published day is a promise: a change to it leaves the past alone, and moves as few other turns as it can."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Unpack

from irrigation.district import Baseline, District, Request, Turn, refusal
from irrigation.district.asks import ROUNDING
from irrigation.language import Message
from irrigation.planning.changes import Change, ClosePipe, apply_changes, needs_the_clock
from irrigation.planning.edits import accepting, find_request, pinned_at, touched_sectors, with_amount, with_request
from irrigation.planning.moments import Moment, first_minutes, has_begun, in_clock_time, minute_of_day, until, with_past
from irrigation.planning.moves import MoveVerdict, check_move
from irrigation.planning.notices import Call, Notice, calls_for, notices_between
from irrigation.planning.rearranging import Rearrangement
from irrigation.planning.request_changes import MoveTurn, PutRequest
from irrigation.planning.study import StudyOptions, require_valid
from irrigation.planning.wording import sentences
from irrigation.rules.request import turn_fault
from irrigation.scheduling.result import Result


@dataclass(frozen=True)
class Replan:
    result: Result
    notices: tuple[Notice, ...]  # the most urgent first
    events: tuple[Change, ...]
    minute: float = 0  # from the start of the horizon: all before it stayed as it was

    @property
    def calls(self) -> list[Call]:
        return calls_for(self.notices, self.result.district.day)


def amend(result: Result, changes: Iterable[Change], at: Moment = 0, **options: Unpack[StudyOptions]) -> Replan:
    """Make the changes at a moment: "11:20", or minutes from the start of the horizon. The judge passes the result.

    Nobody loses water to a move or to a late request: such a move is refused, and such a request goes unserved.
    """
    require_valid(result)
    changes = tuple(changes)
    result = in_clock_time(result) if needs_the_clock(changes) else result
    amendment = _Amendment(result, changes, minute_of_day(result.district, at))
    amended = amendment.settle(options)
    return Replan(amended, notices_between(result, amended), changes, amendment.minute)


class _Amendment:
    def __init__(self, result: Result, changes: tuple[Change, ...], minute: float) -> None:
        self._result, self._changes, self.minute = result, changes, max(math.ceil(minute - ROUNDING), 0)
        self._before = before = with_past(result, self.minute)
        horizon = before.horizon
        if horizon.now > horizon.periods:
            raise refusal(Message("Too little of the day is left to change it."))
        self._district = apply_changes(before, changes)
        self._same_limits = self._district.network is before.network and self._district.settings is before.settings
        if self.minute <= (horizon.now - 2) * horizon.period_minutes:
            self.minute = math.ceil((horizon.now - 1) * horizon.period_minutes)
            if not self._same_limits:
                time = horizon.minute_label(self.minute)
                raise refusal(Message("The day was already replanned from {time}: start there or later.", time=time))
        self._moves = {verdict.request.id: verdict for verdict in self._check_moves()}
        self._turns: dict[str, Turn] = {}  # what stands
        self._owed: list[str] = []  # who may have room made for them
        self._former = self._cut_off_earlier()
        for name in before.request_of | self._district.request_of:
            self._sort_out(name)

    def settle(self, options: StudyOptions) -> Result:
        district, before = self._district, self._before
        day = Rearrangement(district, self._turns, options)
        owed = [self._as_moved(name) if name in self._moves else district.request_of[name] for name in self._owed]
        touched = set() if self._same_limits else touched_sectors(before, district)
        day.make_room(owed, self._former, promised=self._result.turns.keys(), sectors=touched)
        short = [
            name for name, turn in self._turns.items() if day.minutes_given(name) < before.horizon.minutes_open(turn)
        ]
        for name, move in self._moves.items():
            if day.turns.get(name) != move.turn or (short and self._same_limits):
                cause = Message("No way was found to make room for {outlet} there.", outlet=name)
                raise refusal(sentences(cause, move.message))
        if not all(isinstance(change, ClosePipe) for change in self._changes):  # a limit may have been eased
            short += [
                r.id
                for r in district.requests
                if r.id not in day.turns and district.network.sector_of(r.hydrant) in touched
            ]
        day.offer([district.request_of[name] for name in dict.fromkeys(short)])
        if not (verdict := day.verdict).valid:
            raise refusal(sentences(Message("No valid schedule was found."), verdict.violations[0].message))
        # The turns that a burst cancels are remembered, to be given back after the repair.
        cancelled = {name: turn for name, turn in self._former.items() if self._is_dry(district, name)}
        baseline = replace(district.baseline or Baseline({}), turns=cancelled | day.turns)
        amended = Result(replace(district, baseline=baseline), day.turns, closed_pipes=self._result.closed_pipes)
        vars(amended)["verdict"] = replace(verdict, district=amended.district)
        vars(amended.verdict).update(steps=verdict.steps, violations=())
        return amended

    def _check_moves(self) -> Iterable[MoveVerdict]:
        for change in self._changes:
            if isinstance(change, MoveTurn):
                asked = find_request(self._district, change.request)
                old = self._before.request_of.get(asked.id)
                same = old is not None and self._before.ask(old).minutes == self._district.ask(asked).minutes
                turns = {
                    n: t
                    for n, t in self._result.turns.items()
                    if n in self._district.request_of and (same or n != asked.id or has_begun(self._before, t))
                }
                verdict = check_move(Result(self._district, turns), asked.id, change.opens, at=self.minute)
                if not (verdict.holds or verdict.is_crowded):
                    raise refusal(verdict.message)
                yield verdict

    def _as_moved(self, name: str) -> Request:
        district, turn = self._district, self._moves[name].turn
        request = with_amount(district, district.request_of[name], district.horizon.minutes_open(turn))
        return pinned_at(district, request, district.horizon.spans(turn)[0][0])

    def _sort_out(self, name: str) -> None:
        """What of a request's turn still stands, and whether it is owed more."""
        before, district, turn = self._before, self._district, dict.get(self._result.turns, name)
        old, new = before.request_of.get(name), district.request_of.get(name)
        if new is None:
            if old and turn and (had := until(before, turn, self.minute)):
                stopped = with_amount(before, old, before.horizon.minutes_open(had))
                self._district, self._turns[name] = district.with_requests((*district.requests, stopped)), had
        elif self._is_dry(district, name):
            if turn and (had := until(before, turn, self.minute)):
                self._turns[name] = had
            elif turn and not has_begun(before, turn):
                self._former[name] = turn
        elif name in self._moves:
            self._owed.append(name)
        elif new == old or turn is None:
            self._turns.update({name: turn} if turn else {})
            self._owed += [name] * (new != old or self._is_dry(before, name) or self._is_asked_again(name))
        elif old and has_begun(before, turn):
            if (new.hydrant, new.plot) != old.outlet:
                raise refusal(Message("Its turn has already begun."))
            wanted = max(
                district.minutes_of(new), before.horizon.minutes_open(until(before, turn, self.minute) or turn)
            )
            self._turns[name] = first_minutes(before, turn, wanted)
            self._owed += [name] * (district.minutes_of(new) > before.minutes_of(old))
        elif old:
            self._changed(old, new, turn)

    def _changed(self, old: Request, new: Request, turn: Turn) -> None:
        """It keeps its start if it can; and one that asks for more keeps at least what it had."""
        district, horizon = self._district, self._district.horizon
        asks_more = district.minutes_of(new) > self._before.minutes_of(old)
        if not asks_more and new.outlet == old.outlet and turn_fault(district, new.id, turn) is None:
            self._turns[new.id] = turn
            return
        lenient = with_request(district, accepting(district, new, horizon.minutes_open(turn)))
        if asks_more and turn_fault(lenient, new.id, turn) is None:
            self._district = lenient
        self._former[new.id] = horizon.turn(district.ask(new).spans(horizon.spans(turn)[0][0]))
        self._owed.append(new.id)

    def _is_asked_again(self, name: str) -> bool:
        asked = (change.request.id for change in self._changes if isinstance(change, PutRequest))
        return name not in self._result.turns and name in asked

    def _cut_off_earlier(self) -> dict[str, Turn]:
        planned = self._result.district.baseline.turns if self._result.district.baseline else {}
        lost = {name: turn for name, turn in planned.items() if name not in self._result.turns}
        return {
            n: turn for n, turn in lost.items() if n in self._district.request_of and not has_begun(self._before, turn)
        }

    @staticmethod
    def _is_dry(district: District, name: str) -> bool:
        request, network = district.request_of.get(name), district.network
        return request is not None and not network.tree.supplied[network.node_index[request.hydrant]]
