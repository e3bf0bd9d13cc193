"""The first step of any method."""

from __future__ import annotations

from irrigation.district import District, InputError, SolverSettings, check_district, find_problems
from irrigation.district.checks import check_settings
from irrigation.hydraulics.loops import open_loops


def prepare(district: District, solver: SolverSettings) -> tuple[District, tuple[str, ...]]:
    """The checked district as it is to be solved, and the pipes that were shut to open its loops."""
    if problems := [*check_settings(solver), *find_problems(district)]:
        raise InputError(problems)
    if district.day or district.pumping.needs_a_date or any(request.is_dated for request in district.requests):
        district = district.on(district.day or district.horizon.today())
        if district.pumping:  # that date may lack its prices
            check_district(district)
    return open_loops(district) if district.settings.open_loops else (district, ())
