"""Replanning during the day: the past stays, running hydrants run on, and as few others as possible move."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Unpack

from irrigation.district import Baseline, District, Turn, refusal
from irrigation.hydraulics import needs_epanet
from irrigation.language import Message
from irrigation.planning.amending import Replan, amend
from irrigation.planning.changes import Change, apply_changes, needs_the_clock
from irrigation.planning.edits import touched_sectors
from irrigation.planning.moments import with_past
from irrigation.planning.notices import notices_between
from irrigation.planning.rearranging import REPLAN_TIME_LIMIT_S
from irrigation.planning.request_changes import CancelRequest, MoveTurn, PutRequest
from irrigation.planning.study import (
    STUDY_TIME_LIMIT_S,
    Study,
    StudyOptions,
    as_whole_district,
    joined_sectors,
    require_valid,
    spans_sectors,
)
from irrigation.rules.book import Remainder
from irrigation.scheduling.result import Result

LEAST_IMPORTANCE = 0.01  # of a request that equal shares had left out


def replan(result: Result, events: Iterable[Change], from_period: int = 1, **options: Unpack[StudyOptions]) -> Replan:
    """Make the changes at the start of `from_period`. The result can be replanned again, from then or later.

    On a day in clock time this is `amend`. On one in periods, turns also move to serve those who had been left out.
    """
    require_valid(result)
    events = tuple(events)
    before, horizon = result.district, result.district.horizon
    if from_period not in horizon.all:
        raise refusal(
            Message(
                "The day has periods 1 to {last}; there is no period {asked}.", last=horizon.periods, asked=from_period
            )
        )
    if from_period < horizon.now:
        raise refusal(
            Message("The day was already replanned from period {period}: start there or later.", period=horizon.now)
        )
    minute = (from_period - 1) * horizon.period_minutes
    if (
        horizon.in_clock_time
        or needs_the_clock(events)
        or any(isinstance(e, MoveTurn | CancelRequest | PutRequest) for e in events)
    ):
        return amend(result, events, minute, **options)
    district = apply_changes(with_past(result, minute), events)
    baseline = district.baseline or Baseline(result.turns, from_period)
    touched = touched_sectors(before, district)
    untouched = tuple(sector for sector in district.network.sectors if sector not in touched)

    study = Study(options, 1, STUDY_TIME_LIMIT_S if needs_epanet(district) else REPLAN_TIME_LIMIT_S)
    asked = _shares_as_given(district, result) if district.settings.sharing_rule == "equal" else district
    kept: dict[str, Turn] = {}
    if untouched and spans_sectors(district):
        # Solved whole, a drought day would be shared out afresh, and turns would be cancelled far from the event.
        sectors = joined_sectors(asked, touched, pipes_only=True)
        others = {request.id for request in asked.requests if asked.network.sector_of(request.hydrant) not in sectors}
        kept = {name: turn for name, turn in result.turns.items() if name in others}
        asked = Remainder.of(asked, kept, (request for request in asked.requests if request.id not in others))
    frozen = replace(asked, baseline=replace(baseline, untouched_sectors=untouched))
    solved = study.solve(Message("the rest of the day"), frozen, result)
    if asked is district:  # no sector stays frozen, since the day may be edited later
        solved = replace(solved, district=replace(solved.district, baseline=baseline))
    else:
        solved = as_whole_district(
            replace(district, network=solved.district.network), replace(solved, turns=kept | solved.turns)
        )
    return Replan(solved, notices_between(result, solved), events, minute)


def _shares_as_given(district: District, before: Result) -> District:
    """Equal shares were settled when the day was made: given turns come first, and others get what is left."""
    requests = []
    for request in district.requests:
        turn, fewest = before.turns.get(request.id), district.fewest_periods(request)
        if turn is None:
            requests.append(replace(request, min_duration=fewest, importance=LEAST_IMPORTANCE, missed_periods=0))
        else:
            duration = turn.duration if request == before.district.request_of.get(request.id) else request.duration
            requests.append(replace(request, duration=duration, min_duration=min(fewest, duration), importance=1.0))
    return replace(district, requests=tuple(requests)).with_settings(sharing_rule="priority")
