"""Change the network, solve again, and say what was gained."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Unpack

from irrigation.district import District, Schedule, refusal
from irrigation.language import Message, counted
from irrigation.planning.amending import amend
from irrigation.planning.changes import AddNode, Change, apply_changes, needs_the_clock
from irrigation.planning.edits import touched_sectors
from irrigation.planning.explanations import Explanation
from irrigation.planning.moments import Moment, in_clock_time
from irrigation.planning.notices import Notice, notices_between
from irrigation.planning.replanning import replan
from irrigation.planning.study import ROUNDING, Study, StudyOptions, as_whole_district, joined_sectors, only_sectors
from irrigation.planning.unserved import explain_unserved
from irrigation.planning.wording import Worded, all_of, sentences
from irrigation.scheduling.result import Result


@dataclass(frozen=True)
class Comparison(Worded):
    """`proven` says that the difference is more than the solver's own margin could account for."""

    changes: tuple[Change, ...]
    before: Result
    after: Result
    proven: bool
    is_amended: bool = False

    @property
    def served_gain(self) -> int:
        return len(self.after.turns) - len(self.before.turns)

    @property
    def volume_gain_m3(self) -> float:
        return round(self.after.verdict.volume_m3 - self.before.verdict.volume_m3, 6)

    @property
    def objective_gain(self) -> float:
        return round(self.after.objective - self.before.objective, 6)

    @property
    def message(self) -> Message:
        served, gain, parts = self.served_gain, self.objective_gain, []
        by_the_clock = self.after.district.in_clock_time
        if served and by_the_clock:
            more = counted("one more request is served", "{n:,} more requests are served", served)
            parts.append(
                more
                if served > 0
                else counted("one request fewer is served", "{n:,} fewer requests are served", -served)
            )
        elif served > 0:
            parts.append(counted("one more hydrant is served", "{n:,} more hydrants are served", served))
        elif served < 0:
            parts.append(counted("one hydrant fewer is served", "{n:,} fewer hydrants are served", -served))
        if self.volume_gain_m3:
            parts.append(Message("the water delivered changes by {volume:+,.0f} m³", volume=self.volume_gain_m3))
        if self.is_amended:
            told = len(notices_between(self.before, self.after))
            parts.append(
                counted("one turn changes", "{n:,} turns change", told) if told else Message("no turn changes")
            )
        elif by_the_clock and (hours := on_time(self.after) - on_time(self.before)):
            parts.append(Message("the turns at the hour asked for change by {count:+,}", count=hours))
        if gain and not (self.is_amended or by_the_clock or served):  # with more served, priority rises of itself
            share = 100 * gain / (abs(self.before.objective) or abs(gain))
            what = Message("priority less cost") if self.after.district.settings.cost_weight else Message("priority")
            parts.append(Message("{what} changes by {gain:+,.1f} ({share:+.2f} %)", what=what, gain=gain, share=share))
        changes = all_of([change.message for change in self.changes])
        if gain and by_the_clock and not parts:
            parts.append(
                Message("turns are nearer the hours asked for")
                if gain > 0
                else Message("turns are further from the hours asked for")
            )
        if not parts:
            return Message("With {changes}, the schedule found is no better and no worse.", changes=changes)
        doubt = Message("That is within the solver's margin, so it may not be due to the change.")
        effect = Message("With {changes}, {effects}.", changes=changes, effects=all_of(parts))
        return sentences(effect, None if self.proven or self.is_amended else doubt)


def on_time(result: Result) -> int:
    """How many requests open at their preferred time, or as near it as the grid allows."""
    district = result.district
    asks = ((district.ask(district.request_of[name]), turn) for name, turn in result.turns.items())
    return sum(abs(district.horizon.spans(turn)[0][0] - ask.preferred) < ask.step for ask, turn in asks)


def is_proven(before: Result, after: Result) -> bool:
    """Whether the better schedule passes a bound on the worse one's district."""
    worse, better = sorted((before, after), key=rank)
    if better.served_weight > worse.served_weight + ROUNDING:
        most = worse.served_bound
        return most is not None and better.served_weight > most + ROUNDING
    if service(better) != service(worse):
        return worse.ended_by == "gap"
    return worse.bound is not None and better.objective > worse.bound + ROUNDING


def rank(result: Result) -> tuple[float, float, float]:
    """How many are served, how little they are shortened, and how well."""
    return *service(result), round(result.objective, 6)


def service(result: Result) -> tuple[float, float]:
    district = result.district
    given = ((district.request_of[name], turn) for name, turn in result.turns.items())
    shortened_by = sum(district.minutes_of(request) - district.minutes_of(request, turn) for request, turn in given)
    return round(result.served_weight, 6), -round(shortened_by, 3)


def what_if(
    result: Result, changes: Iterable[Change], *, at: Moment | None = None, **options: Unpack[StudyOptions]
) -> Comparison:
    """Solve the sectors that the changes touch, without them and with them. The other sectors stay as they are.

    With `at`, the day is a published one: it is amended from that moment, and nothing is solved afresh.
    """
    changes, study = tuple(changes), Study(options, 2)
    if not changes:
        raise refusal(Message("Name at least one change."))
    if at is not None:
        return Comparison(changes, result, amend(result, changes, at, **options).result, False, is_amended=True)
    result = in_clock_time(result) if needs_the_clock(changes) else result
    apply_changes(replace(result.district, baseline=None), changes)  # refuse a slip before the first solve
    return Comparer(study, study.whole_day(result)).compare(changes)


class Comparer:
    """Sectors are first solved as they are, or a change would get the credit for finishing an earlier solve's work."""

    def __init__(self, study: Study, day: Result) -> None:
        self._study, self.day = study, day
        self._controls: dict[frozenset[str], Result] = {}

    def compare(self, changes: tuple[Change, ...], known: Schedule | None = None) -> Comparison:
        """`known` is a schedule to start from, for the changed district."""
        district = self.day.district
        changed = apply_changes(district, changes)
        touched = touched_sectors(district, changed)
        sectors = frozenset(joined_sectors(district, touched) | joined_sectors(changed, touched))
        if sectors not in self._controls:
            self._controls[sectors] = self._solve(Message("the day as it stands"), self.day, sectors)
            self.day = no_worse(self.day, self._as_whole(district, self._controls[sectors], sectors))
        start = Result(changed, dict(self.day.turns if known is None else known), closed_pipes=self.day.closed_pipes)
        solved = self._solve(all_of([change.message for change in changes]), start, sectors)
        after = self._as_whole(changed, solved, sectors)
        if start.valid:
            after = no_worse(start, after)
        proven = is_proven(self._controls[sectors], solved) and after.turns == solved.turns
        return Comparison(changes, self.day, after, proven)

    def _solve(self, doing: Message, start: Result, sectors: frozenset[str]) -> Result:
        return self._study.solve(doing, only_sectors(start.district, start.turns, sectors), start, gap=0.0)

    def _as_whole(self, district: District, solved: Result, sectors: frozenset[str]) -> Result:
        return solved if sectors.issuperset(district.network.sectors) else as_whole_district(district, solved)


@dataclass(frozen=True)
class NewHydrants(Worded):
    result: Result
    hydrants: tuple[str, ...]
    moved: tuple[Notice, ...]  # everyone else whose turn would change
    unserved: tuple[Explanation, ...]  # of the new hydrants

    @property
    def can_be_served(self) -> bool:
        return not self.unserved

    @property
    def message(self) -> Message:
        if self.unserved:
            return sentences(Message("No room was found."), *(found.message for found in self.unserved))
        horizon = self.result.district.horizon
        turns = [
            Message("{outlet} can have {times}", outlet=name, times=horizon.turn_label(self.result.turns[name]))
            if horizon.in_clock_time
            else Message("{hydrant} can start in period {period}", hydrant=name, period=self.result.turns[name].start)
            for name in self.hydrants
        ]
        others = counted("One other turn would change.", "{n:,} other turns would change.", len(self.moved))
        lost = sum(notice.after is None for notice in self.moved)
        return sentences(
            Message("Yes: {turns}.", turns=all_of(turns)),
            others if self.moved else Message("Nobody would have to move."),
            counted("One hydrant would lose its turn.", "{n:,} hydrants would lose their turns.", lost)
            if lost
            else None,
        )


def try_new_hydrants(
    result: Result, changes: Iterable[Change], *, at: Moment | None = None, **options: Unpack[StudyOptions]
) -> NewHydrants:
    """Can the hydrants that these changes add be served, and who would move? As few as possible do.

    With `at`, the day is a published one, and all before that moment stays.
    """
    changes = tuple(changes)
    new = tuple(change.id for change in changes if isinstance(change, AddNode) and change.is_hydrant)
    if not new:
        raise refusal(Message("Add at least one hydrant, with its area or its flow."))
    study = Study(options, 1)
    options["time_limit"] = study.solver.time_limit
    replanned = (
        replan(study.whole_day(result), changes, **options) if at is None else amend(result, changes, at, **options)
    )
    moved = tuple(notice for notice in replanned.notices if notice.request not in new)
    return NewHydrants(replanned.result, new, moved, tuple(explain_unserved(replanned.result, list(new))))


def no_worse(known: Result, solved: Result) -> Result:
    return solved if solved.valid and rank(solved) >= rank(known) else known
