"""From one day to the next: what a grower missed raises their claim."""

from __future__ import annotations

from dataclasses import replace

from irrigation.district import District, LinkStatus
from irrigation.scheduling.result import Result

MOST_MISSED_PERIODS = 10_000


def carry_over(result: Result, *, clear: bool = True) -> District:
    """Tomorrow's district: the same requests, on the network as the day left it.

    Each period that a request went without raises its claim. A turn in full clears the debt, unless `clear` is false.
    """
    district, requests = result.district, []
    for request in district.requests:
        turn = result.turns.get(request.id)
        short = max(request.duration - (turn.duration if turn else 0), 0)
        missed = request.missed_periods + short if short or not clear else 0
        requests.append(replace(request, missed_periods=min(missed, MOST_MISSED_PERIODS)))
    return replace(before_opening_loops(result), requests=tuple(requests), baseline=None)


def before_opening_loops(result: Result) -> District:
    """The result's district without the pipes that its solve shut, so that the next solve lists them again."""
    district, shut = result.district, set(result.closed_pipes)
    if not shut:
        return district
    links = tuple(replace(link, status=LinkStatus.OPEN) if link.id in shut else link for link in district.network.links)
    return replace(district, network=replace(district.network, links=links))
