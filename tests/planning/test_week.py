from dataclasses import replace
from itertools import pairwise

import pytest

from irrigation import planning
from irrigation.district import InputError, Turn
from irrigation.scheduling import Result
from tests.planning.hard_districts import EXACTLY, fan, solved, with_nodes, with_requests


def missed(district):
    return [request.missed_periods for request in district.requests]


def test_what_was_missed_adds_up_and_a_full_turn_clears_it():
    owed = {name: {"missed_periods": 3, "min_duration": 1} for name in "ABC"}
    today = Result(with_requests(fan([1, 1, 1], duration=2), **owed), {"A": Turn(1, 2), "B": Turn(1, 1)})
    assert missed(planning.carry_over(today)) == [0, 4, 5]


def test_tomorrow_forgets_the_replan_but_not_the_burst():
    today = planning.replan(solved(fan([8, 8])), [planning.ClosePipe("main")], 2).result
    tomorrow = planning.carry_over(today)
    assert tomorrow.baseline is None and sorted(missed(tomorrow)) == [0, 1]
    assert tomorrow.network.link("main").status == "closed"


def test_nobody_is_cut_two_days_running_where_there_is_water_for_two_of_three():
    district = with_requests(fan([5, 5, 5], water_budget_m3=150), C={"priorities": (1, 1)})
    cut = [day.unserved for day in planning.plan_week(district, 4, **EXACTLY).days]
    assert cut[0] == ("C",) and all(len(today) == 1 and today != before for before, today in pairwise(cut))


def test_equal_shares_even_out_over_the_days():
    district = with_requests(fan([4, 4, 4], water_budget_m3=120, sharing_rule="equal"), C={"priorities": (999, 999)})
    week = planning.plan_week(district, 6, **EXACTLY)
    assert [(a.asked_m3, a.received_m3, a.days_without) for a in week.growers] == [pytest.approx((345.6, 230.4, 2))] * 3
    assert week.never_served == ()


def test_a_growers_hydrants_are_counted_together_and_the_worst_served_comes_first():
    district = with_nodes(fan([1, 2, 3]), A={"owner": "Grower 1"}, B={"owner": "Grower 1"})
    accounts = planning.grower_accounts([Result(district, {"A": Turn(1, 1), "C": Turn(1, 1)})])
    assert [(a.grower, a.hydrants, a.share) for a in accounts] == [
        ("Grower 1", ("A", "B"), pytest.approx(1 / 3)),
        ("C", ("C",), 1),
    ]


def test_equal_shares_shorten_everyone_where_priority_cuts_some():
    by_rule = planning.propose_restrictions(fan([2] * 4, duration=2, water_budget_m3=116), **EXACTLY)
    assert sorted(turn.duration for turn in by_rule["priority"].turns.values()) == [2, 2]
    assert sorted(turn.duration for turn in by_rule["equal"].turns.values()) == [1, 1, 1, 1]


def test_a_restriction_needs_a_limit():
    with pytest.raises(InputError, match="Give a water budget"):
        planning.propose_restrictions(fan([2]))


def test_a_stopped_plan_keeps_its_days_and_reports_each_step():
    steps = []
    week = planning.plan_week(fan([8, 8, 8]), on_progress=steps.append, should_stop=lambda: len(steps) >= 3)
    assert [str(step.message) for step in steps] == [f"Step {day} of 7: day {day}" for day in (1, 2, 3)]
    assert len(week.days) in (2, 3) and all(day.valid for day in week.days)


def test_a_day_with_no_requests_is_planned():
    assert planning.plan_week(replace(fan([1]), requests=()), 2).growers == []


@pytest.mark.parametrize("days", [0, 32, 1.5])
def test_a_plan_has_a_sensible_number_of_days(days):
    with pytest.raises(InputError, match="from 1 to 31 days"):
        planning.plan_week(fan([1]), days)
