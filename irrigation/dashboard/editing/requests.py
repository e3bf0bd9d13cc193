"""Changes to one request, or to many at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from irrigation.district import District, Request, Turn, check_district, refusal
from irrigation.district.synthetic import family_priorities
from irrigation.language import Message
from irrigation.planning.edits import with_request
from irrigation.scheduling import Result


def request_of(district: District, request_id: str) -> Request:
    if request_id not in district.request_of:
        raise refusal(Message('There is no request for "{name}".', name=request_id))
    return district.request_of[request_id]


def _changed(district: District, request_id: str, **changes: Any) -> District:
    changed = replace(request_of(district, request_id), place=None, **changes)
    return check_district(with_request(district, changed))


def pin(district: District, request_id: str, start: int | None) -> District:
    allowed = tuple(period for period in request_of(district, request_id).forbidden_starts if period != start)
    return _changed(district, request_id, fixed_start=start, forbidden_starts=allowed)


def forbid(district: District, request_id: str, start: int, forbidden: bool) -> District:
    request = request_of(district, request_id)
    starts = set(request.forbidden_starts) - {start} | ({start} if forbidden else set())
    fixed = None if forbidden and request.fixed_start == start else request.fixed_start
    return _changed(district, request_id, fixed_start=fixed, forbidden_starts=tuple(sorted(starts)))


def moved(result: Result, request_id: str, start: int) -> Result:
    """The schedule with one turn moved by hand. The bound is kept only while it bounds the same thing."""
    turn = result.turns.get(request_id)
    duration = turn.duration if turn else request_of(result.district, request_id).duration
    turns = {**result.turns, request_id: Turn(start, duration)}
    return replace(result, turns=turns, method="manual", ended_by="manual", bound=result.bound if turn else None)


def with_priorities(district: District, sector: str | None, priorities: Sequence[float]) -> District:
    """Give every request of a sector, or of the district, the same priorities."""
    return _each_of(district, sector, [tuple(priorities)] * len(district.requests))


def with_family(district: District, sector: str | None, family: str, low: float, high: float) -> District:
    drawn = family_priorities(family, len(district.requests), district.horizon.periods, low, high, 0)
    return _each_of(district, sector, [tuple(map(float, priorities)) for priorities in drawn])


def _each_of(district: District, sector: str | None, priorities: Sequence[tuple[float, ...]]) -> District:
    requests = tuple(
        replace(request, priorities=own) if sector in (None, district.network.sector_of(request.hydrant)) else request
        for request, own in zip(district.requests, priorities, strict=True)
    )
    return check_district(replace(district, requests=requests))
