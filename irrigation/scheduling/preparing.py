"""The first step of any method."""

from __future__ import annotations

from dataclasses import replace

from irrigation.district import District, InputError, SolverSettings, check_district, find_problems, refusal
from irrigation.district.checks import check_settings
from irrigation.hydraulics.loops import open_loops
from irrigation.language import Message
from irrigation.rules import judge


def prepare(district: District, solver: SolverSettings) -> tuple[District, tuple[str, ...]]:
    """The checked district as it is to be solved, and the pipes that were shut to open its loops."""
    if problems := [*check_settings(solver), *find_problems(district)]:
        raise InputError(problems)
    if district.day or district.pumping.needs_a_date or any(request.is_dated for request in district.requests):
        district = district.on(district.day or district.horizon.today())
        if district.pumping:  # that date may lack its prices
            check_district(district)
    district, closed_pipes = open_loops(district) if district.settings.open_loops else (district, ())
    if district.fixed_load and (broken := judge(district, {}).violations) and _holds_unloaded(district):
        raise refusal(
            Message(
                "What a neighbouring day has published already breaks a limit on this one. {broken} "
                "Change that day first.",
                broken=broken[0].message,
            )
        )
    return district, closed_pipes


def _holds_unloaded(district: District) -> bool:
    return judge(replace(district, fixed_load=()), {}).valid
