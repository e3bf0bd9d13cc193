"""Changes to many requests at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from irrigation.district import District, check_district
from irrigation.district.synthetic import family_priorities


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
