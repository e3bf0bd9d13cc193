"""The studies give the same answers when requests have ids of their own."""

from dataclasses import replace

import pytest

from irrigation import planning
from irrigation.district import Turn
from irrigation.planning import findings
from irrigation.scheduling import Result
from tests.planning.hard_districts import EXACTLY, fan, side_by_side, solved, troubled, with_ids, with_nodes


@pytest.mark.parametrize("seed", range(20))
def test_reasons_remedies_and_hours_follow_the_ids(seed):
    plain = solved(troubled(seed))
    named = Result(with_ids(plain.district), {f"#{name}": turn for name, turn in plain.turns.items()})
    for was, found in zip(planning.explain_unserved(plain), planning.explain_unserved(named), strict=True):
        assert (found.hydrant, found.request.id) == (was.hydrant, f"#{was.hydrant}")
        assert str(found).replace("#", "") == str(was)
        assert found.conflict == tuple(f"#{name}" for name in was.conflict)
        mended = found.remedy.apply(named)
        assert mended.valid and found.request.id in mended.turns
    for request in named.district.requests:
        why, was = planning.why_this_hour(named, request.id), planning.why_this_hour(plain, request.hydrant)
        assert why == planning.why_this_hour(named, request.hydrant)
        assert [str(hour.reason).replace("#", "") for hour in why.hours] == [str(hour.reason) for hour in was.hours]
    assert planning.grower_accounts([named]) == planning.grower_accounts([plain])
    assert planning.carry_over(named) == with_ids(planning.carry_over(plain))


@pytest.mark.parametrize("name", ["A", "#A"])
def test_a_replan_finds_a_request_by_its_hydrant_or_its_id(name):
    district = side_by_side(fan([5, 5], periods=3, flow_cap_lps=(30,)), fan([5], head="T"))
    day = solved(with_ids(with_nodes(district, A={"owner": "Ana"})))
    replanned = planning.replan(day, [planning.SetRequest(name, 2)], 2, **EXACTLY)
    assert replanned.result.valid and replanned.result.turns == {**day.turns, "#A": Turn(1, 2)}
    assert [(notice.request, notice.hydrant, notice.owner) for notice in replanned.notices] == [("#A", "A", "Ana")]


def test_the_studies_that_solve_again_follow_the_ids():
    district = with_ids(fan([8, 7, 6]))
    day = solved(district)
    assert planning.pipes_worth_widening(day, 1, **EXACTLY).best[0].served_gain == 1
    assert planning.what_if(day, [planning.SetDiameter("main", 110)], **EXACTLY).after.unserved == ()
    assert planning.try_new_hydrants(day, [planning.AddNode("N", "S", 10, 79, flow_lps=2)], **EXACTLY).can_be_served
    lowest = planning.lowest_pressure(day, "S", **EXACTLY)
    assert lowest.pressure_m < 30 and len(lowest.comparison.after.turns) == 2
    assert planning.plan_week(district, 1, **EXACTLY).never_served == day.unserved
    assert planning.plan_week(district, 2, **EXACTLY).never_served == ()
    short = replace(district.settings, water_budget_m3=90)
    by_rule = planning.propose_restrictions(replace(district, settings=short), **EXACTLY)
    assert findings.restriction_findings(by_rule, district.horizon).tables[0].column("hydrant") == ["A", "B"]
