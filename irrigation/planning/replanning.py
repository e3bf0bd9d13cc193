"""Replanning during the day: the past stays, running hydrants run on, and as few others as possible move."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Unpack

import numpy as np

from irrigation.district import Baseline, District, Turn, refusal
from irrigation.hydraulics import needs_epanet
from irrigation.language import Message
from irrigation.planning.changes import Change, apply_changes
from irrigation.planning.study import (
    STUDY_TIME_LIMIT_S,
    Study,
    StudyOptions,
    as_whole_district,
    joined_sectors,
    require_valid,
)
from irrigation.rules.book import Remainder, list_rows
from irrigation.scheduling.result import Result

REPLAN_TIME_LIMIT_S = 0.7  # on a tree; someone is waiting at a valve
LEAST_IMPORTANCE = 0.01  # of a request that equal shares had left out


@dataclass(frozen=True)
class Notice:
    """Someone who must be told. Where the turns are the same, they asked for more and cannot have it."""

    hydrant: str
    owner: str
    before: Turn | None
    after: Turn | None
    request: str  # its id

    @property
    def message(self) -> Message:
        before, after = self.before, self.after
        if after is None:
            return Message("Turn cancelled") if before else Message("Cannot be served")
        if before is None:
            return Message("New turn")
        if after == before:
            return Message("Cannot be lengthened")
        if after.start != before.start:
            return Message("Turn moved")
        return Message("Ends earlier") if after.duration < before.duration else Message("Ends later")


@dataclass(frozen=True)
class Replan:
    result: Result
    notices: tuple[Notice, ...]  # the most urgent first
    events: tuple[Change, ...]


def replan(result: Result, events: Iterable[Change], from_period: int = 1, **options: Unpack[StudyOptions]) -> Replan:
    """Make the changes at the start of `from_period`. The result can be replanned again, from then or later."""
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
    baseline = Baseline(result.turns, from_period, before.baseline.earlier if before.baseline else ())
    district = apply_changes(replace(before, baseline=baseline), events)
    baseline = district.baseline or baseline
    touched = touched_sectors(before, district)
    untouched = tuple(sector for sector in district.network.sectors if sector not in touched)

    study = Study(options, 1, STUDY_TIME_LIMIT_S if needs_epanet(district) else REPLAN_TIME_LIMIT_S)
    asked = _shares_as_given(district, result) if district.settings.sharing_rule == "equal" else district
    kept: dict[str, Turn] = {}
    sector = district.network.tree.sector[district.request_nodes]
    if untouched and any(len(set(sector[row.dense(len(sector)) != 0])) > 1 for row in list_rows(district)):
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
    return Replan(solved, notices_between(result, solved), events)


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


def notices_between(before: Result, after: Result) -> tuple[Notice, ...]:
    notices = []
    for name, request in (before.district.request_of | after.district.request_of).items():
        had, has, old = before.turns.get(name), after.turns.get(name), before.district.request_of.get(name)
        if had != has or request.duration > (old.duration if old else 0):
            notices.append(Notice(request.hydrant, after.district.owner_of(request), had, has, name))

    def first_difference(notice: Notice) -> int:
        had, has = (set(turn.periods if turn else ()) for turn in (notice.before, notice.after))
        return min(had ^ has, default=after.district.horizon.periods + 1)

    return tuple(sorted(notices, key=first_difference))


def touched_sectors(before: District, after: District) -> set[str]:
    """The sectors with a changed request, node or pipe, and those that a changed pipe feeds."""
    network, tree = after.network, after.network.tree
    if before.settings != after.settings or len(tree.loop_links) or len(before.network.tree.loop_links):
        return set(network.sectors)
    changed = {node.id for node in set(network.nodes) - set(before.network.nodes)}
    changed |= {request.hydrant for request in set(after.requests) ^ set(before.requests)}
    links = [network.link_index[link.id] for link in set(network.links) - set(before.network.links)]
    fed = np.isin(tree.link, links).tolist()
    for node, parent in zip(tree.order.tolist(), tree.parent[tree.order].tolist(), strict=True):
        fed[node] = fed[node] or (parent >= 0 and fed[parent])
    return {network.sector_of(name) for name in changed | {network.nodes[node].id for node in np.flatnonzero(fed)}}
