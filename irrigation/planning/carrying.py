"""From one day to the next: what a grower missed raises their claim."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import UTC, timedelta

from irrigation.district import District, LinkStatus, Load, Request
from irrigation.district.asks import ROUNDING
from irrigation.scheduling.result import Result
from irrigation.scheduling.timetable import timetable

MOST_MISSED_PERIODS = 10_000
MOST_MISSED_MINUTES = 10_000_000


def carry_over(result: Result, *, clear: bool = True) -> District:
    """Tomorrow's district: the same requests, on the network as the day left it.

    What a request went without raises its claim. A turn in full clears the debt, unless `clear` is false. A dated day
    moves on by one, with what runs past midnight as its fixed load.
    """
    district, requests = result.district, []
    for request in district.requests:
        turn = result.turns.get(request.id)
        short = max(round(district.minutes_of(request) - (district.minutes_of(request, turn) if turn else 0), 3), 0)
        periods, minutes = (request.missed_periods, request.missed_minutes) if short or not clear else (0, 0)
        if request.in_clock_time:
            minutes = min(minutes + short, MOST_MISSED_MINUTES)
        else:
            periods = min(periods + math.ceil(short / district.ask(request).step - ROUNDING), MOST_MISSED_PERIODS)
        requests.append(replace(request, missed_periods=periods, missed_minutes=minutes))
    tomorrow = replace(before_opening_loops(result), requests=tuple(requests), baseline=None)
    if district.day is None:
        return tomorrow
    tomorrow = replace(tomorrow, day=district.day + timedelta(days=1), clock_periods=int(district.in_clock_time))
    begins = tomorrow.horizon.moment(1).astimezone(UTC)
    pulses = ((row, pulse) for row in timetable(district, result.turns).values() for pulse in row.pulses)
    loads = [Load(row.id, row.hydrant, row.flow_lps, pulse.opens, pulse.closes, row.plot) for row, pulse in pulses]
    return replace(tomorrow, fixed_load=tuple(load for load in loads if load.closes > begins))


def with_debts(requests: Iterable[Request], owed: Mapping[str, Request]) -> tuple[Request, ...]:
    """Each with what the request of its id was last owed."""
    debts = ((request, owed.get(request.id, request)) for request in requests)
    return tuple(replace(r, missed_periods=was.missed_periods, missed_minutes=was.missed_minutes) for r, was in debts)


def before_opening_loops(result: Result) -> District:
    """The result's district without the pipes that its solve shut, so that the next solve lists them again."""
    district, shut = result.district, set(result.closed_pipes)
    if not shut:
        return district
    links = tuple(replace(link, status=LinkStatus.OPEN) if link.id in shut else link for link in district.network.links)
    return replace(district, network=replace(district.network, links=links))
