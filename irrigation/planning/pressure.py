"""How low a head's pressure can go."""

from __future__ import annotations

import math
from bisect import bisect_left
from dataclasses import dataclass
from typing import Unpack

from irrigation.district import Schedule, refusal
from irrigation.language import Message
from irrigation.planning.changes import SetHeadPressure, apply_changes
from irrigation.planning.comparing import Comparer, Comparison, service
from irrigation.planning.edits import find_head, require_pipes
from irrigation.planning.study import ROUNDING, Study, StudyOptions, joined_sectors, only_sectors
from irrigation.planning.wording import Worded, sentences
from irrigation.scheduling.result import Result

TENTHS = 10  # the pressure is found to a tenth of a metre


@dataclass(frozen=True)
class LowestPressure(Worded):
    """At `pressure_m` everyone is served as well as now; `proven` says that a tenth of a metre less cannot do."""

    head: str
    now_m: float
    unmoved_m: float  # the lowest at which the present schedule holds
    pressure_m: float
    proven: bool
    comparison: Comparison | None  # the day at that pressure, if it is any lower

    @property
    def message(self) -> Message:
        figures = {"head": self.head, "now": self.now_m, "lowest": self.pressure_m, "unmoved": self.unmoved_m}
        if self.pressure_m >= self.now_m:
            found = Message("{head} needs the {now:g} m that it has.", **figures)
        else:
            found = Message("{head} can go from {now:g} m down to {lowest:g} m and serve as many as now.", **figures)
        unmoved = Message("Down to {unmoved:g} m, nobody has to move.", **figures)
        certainty = (
            Message("No lower pressure can do it.") if self.proven else Message("A longer search might go lower.")
        )
        return sentences(found, unmoved if self.unmoved_m < self.now_m else None, certainty)


def lowest_pressure(result: Result, head: str, **options: Unpack[StudyOptions]) -> LowestPressure:
    """Halve the range of pressures, solving the head's sector again at each."""
    require_pipes(result.district)
    now_m, study = find_head(result.district, head).pressure_m or 0.0, Study(options, 0)
    if not now_m:
        raise refusal(Message("{head} adds no pressure to its level, so there is none to lower.", head=head))
    before = study.whole_day(result)
    district, wanted = before.district, service(before)
    sectors = joined_sectors(district, {head})
    must_reach = before.verdict.pressure_applies.any(axis=1)

    def at(tenths: int, turns: Schedule) -> Result:
        changed = apply_changes(district, [SetHeadPressure(head, min(tenths / TENTHS, now_m))])
        return Result(changed, dict(turns), closed_pipes=before.closed_pipes)

    def keeps_all_in_reach(tenths: int) -> bool:
        return not at(tenths, {}).verdict.out_of_reach[must_reach].any()

    def serves_as_many(turns: Schedule) -> bool:
        served, fullness = service(Result(district, dict(turns)))
        return served >= wanted[0] and fullness >= wanted[1]

    top = math.ceil(now_m * TENTHS)
    low = bisect_left(range(top), True, key=keeps_all_in_reach)
    high = unmoved = bisect_left(range(top), True, lo=low, key=lambda tenths: at(tenths, before.turns).valid)
    best, proven = at(high, before.turns), True  # below `low`, a hydrant lacks its pressure with everything shut
    study.steps += (high - low).bit_length() + 2
    while low < high and not study.stopped():
        trial = at(middle := (low + high) // 2, best.turns)
        doing = Message("{head} at {pressure:g} m", head=head, pressure=middle / TENTHS)
        solved = study.solve(doing, only_sectors(trial.district, best.turns, sectors), trial, until=serves_as_many)
        if serves_as_many(solved.turns) and (trial := at(middle, solved.turns)).valid:
            best, high = trial, middle
        else:
            low = middle + 1
            proven = solved.served_bound is not None and solved.served_bound < wanted[0] - ROUNDING
    lowest_m, study.steps = min(high / TENTHS, now_m), study.done + 2
    changes = (SetHeadPressure(head, lowest_m),)
    comparison = Comparer(study, before).compare(changes, best.turns) if lowest_m < now_m else None
    return LowestPressure(head, now_m, min(unmoved / TENTHS, now_m), lowest_m, proven and low >= high, comparison)
