"""Schedules for synthetic districts, held to a checker that shares no code with the product."""

import random
from dataclasses import replace

import pytest

import irrigation
from irrigation import Result, Turn
from irrigation.district.synthetic import generate
from tests.checker import check, friction_factor


def assert_same_figures(result, opinion):
    pressure_m, velocity_ms = result.pressure_m, result.velocity_ms
    for table, own in ((pressure_m, opinion.pressure_m), (velocity_ms, opinion.velocity_ms)):
        theirs = {(name, at + 1): value for name in table.index for at, value in enumerate(table.loc[name])}
        assert theirs == pytest.approx(own, abs=1e-6)
    assert (result.verdict.volume_m3, result.verdict.priority) == pytest.approx((opinion.volume_m3, opinion.priority))


@pytest.mark.parametrize(("reynolds", "roughness", "factor"), [(1000, 0, 0.064), (1e5, 0, 0.018), (1e8, 0.01, 0.0379)])
def test_the_checker_agrees_with_the_moody_chart(reynolds, roughness, factor):
    assert friction_factor(reynolds, roughness) == pytest.approx(factor, abs=5e-5)


@pytest.mark.parametrize(
    ("family", "settings", "status"),
    [
        *((family, {}, "optimal") for family in ("uniform", "flat", "early", "halving")),
        ("early", {"pressure_rule": "open", "priority_rule": "start"}, "optimal"),
        ("uniform", {"demand_multiplier": 2}, "partial"),
    ],
)
def test_a_solved_district_passes(family, settings, status):
    district = generate(150, 3, family, seed=4).with_settings(**settings)
    result = irrigation.solve(district, gap=0.02, time_limit=120 if status == "optimal" else 0.5)
    opinion = check(district, result.turns)
    assert (opinion.broken, result.status) == (set(), status)
    assert_same_figures(result, opinion)
    assert result.bound >= opinion.priority - 1e-6


def test_the_published_methods_schedule_passes():
    district = generate(40, 1, seed=4)
    result = irrigation.solve(district, method="published", time_limit=120)
    assert result.valid and len(result.turns) == 40
    assert check(district, result.turns).broken == set()


@pytest.mark.parametrize("rule", ["all", "open"])
def test_both_find_the_same_broken_limits_in_a_crowded_day(rule):
    district, rng = generate(150, 3, seed=5).with_settings(pressure_rule=rule), random.Random(5)
    turns = {request.hydrant: Turn(rng.choice([1, 1, 1, 2]), request.duration) for request in district.requests}
    result, opinion = Result(district, turns), check(district, turns)
    assert {limit for limit, _, _ in opinion.broken} == {"pressure", "velocity"}
    assert {(found.kind, found.where, found.period) for found in result.verdict.violations} == opinion.broken
    assert_same_figures(result, opinion)


@pytest.mark.parametrize("asked", [{"fixed_start": 2}, {"forbidden_starts": (1,)}, {"duration": 2}])
def test_both_refuse_a_turn_that_was_not_asked_for(asked):
    district = generate(20, 1)
    request = replace(district.requests[0], **{"duration": 1} | asked)
    district, turns = replace(district, requests=(request,)), {request.hydrant: Turn(1, 1)}
    assert check(district, turns).broken == {("request", request.hydrant, 1)}
    assert not Result(district, turns).valid
