from collections import Counter
from dataclasses import replace
from itertools import combinations

import pytest

from irrigation import planning
from irrigation.district import Request, Turn
from irrigation.district.synthetic import generate
from irrigation.hydraulics import needs_epanet
from irrigation.planning import Cause, explain_unserved
from irrigation.rules import judge
from irrigation.scheduling import Result, solve
from tests.planning.hard_districts import EXACT, fan, solved, troubled, with_nodes, with_requests


def only(district):
    [explanation] = explain_unserved(solved(district))
    return explanation


def test_a_request_too_large_for_its_pipe_names_the_pipe_and_the_size_that_would_do():
    assert str(only(fan([14]))) == (
        "A needs 14.0 l/s; pipe main (79 mm) carries 12.2 at most. With pipe main at 97 mm, it could start in period 1."
    )


def test_a_hydrant_too_high_is_set_aside_and_does_not_block_the_rest():
    explanation = only(with_nodes(fan([3, 3]), B={"elevation_m": 67}))
    assert (explanation.hydrant, explanation.cause) == ("B", Cause.TOO_HIGH)
    assert str(explanation.reason) == "B is too high: even with everything shut it has 23.0 m, and it needs 25 m."
    [change] = explanation.remedy.changes
    assert change.head == "S" and 42 < change.pressure_m < 44


def test_a_hydrant_behind_a_closed_pipe_is_cut_off():
    explanation = only(planning.apply_changes(fan([3, 3]), [planning.ClosePipe("B")]))
    assert (explanation.cause, explanation.remedy.changes) == (Cause.CUT_OFF, (planning.OpenPipe("B"),))


def test_a_budget_is_raised_by_just_the_missing_volume():
    explanation = only(fan([3, 5], water_budget_m3=100))
    assert explanation.cause == Cause.BUDGET
    assert str(explanation.remedy.message) == "With a budget of 116 m³, it could start in period 1."


def test_the_smallest_set_of_pins_is_named_and_unpinning_is_the_remedy():
    pins = {name: {"fixed_start": 1, "importance": 1 if name == "E" else 2} for name in "ABCDE"}
    explanation = only(with_requests(fan([1, 1, 1, 7, 6]), **pins))
    assert (explanation.cause, explanation.conflict) == (Cause.PINS, ("E", "D"))
    assert str(explanation.remedy.message) == "With E free to start in any period, it could start in period 2."


def test_a_schedule_made_by_hand_is_told_where_there_is_room():
    [explanation] = explain_unserved(Result(fan([8, 8]), {"A": Turn(1, 1)}))
    assert (explanation.cause, explanation.remedy.turn, explanation.remedy.changes) == (Cause.LEFT_OUT, Turn(2, 1), ())


def test_no_remedy_is_promised_for_a_schedule_that_is_not_valid():
    [explanation] = explain_unserved(Result(fan([8, 8, 8]), {"A": Turn(1, 1), "B": Turn(1, 1)}))
    assert explanation.remedy is None


def test_many_conflicts_each_get_a_small_set_even_with_no_work_left_to_refine_them(monkeypatch):
    monkeypatch.setattr(planning.pins, "WORK_FOR_ALL", 0)
    district = generate(hydrants=150, sectors=2, seed=2)
    district = replace(district, requests=tuple(replace(request, fixed_start=1) for request in district.requests))
    conflicts = [found.conflict for found in explain_unserved(solve(district, replace(EXACT, time_limit=0.3)))]
    assert len(conflicts) > 20 and all(clash(district, 1, conflict) for conflict in conflicts)
    needless = [any(clash(district, 1, [*c[:at], *c[at + 1 :]]) for at in range(1, len(c))) for c in conflicts[:20]]
    assert sum(needless) <= 2


def clash(district, period, hydrants):
    requests, turns = tuple(map(Request, hydrants)), dict.fromkeys(hydrants, Turn(period, 1))
    unbudgeted = replace(district, requests=requests).with_settings(water_budget_m3=None, sector_budgets_m3={})
    return not judge(unbudgeted, turns).valid


def check_cause(result, found):
    district, hydrant = result.district, found.hydrant
    node, shut = district.network.node_index[hydrant], judge(district, {})
    uncapped = district.with_settings(flow_cap_lps=(), power_cap_kw=())
    assert (found.cause == Cause.CUT_OFF) == (not shut.pressure_m[node, 0] > -1e9)
    assert (found.cause in (Cause.CUT_OFF, Cause.TOO_HIGH)) == shut.out_of_reach[node, 0]
    assert (found.cause in (Cause.CUT_OFF, Cause.TOO_HIGH, Cause.TOO_LARGE)) == clash(uncapped, 1, [hydrant])
    if found.cause == Cause.PINS:
        periods = Turn(district.request_of[hydrant].fixed_start, district.request_of[hydrant].duration).periods
        pinned = {
            period: [
                h for h, turn in result.turns.items() if district.request_of[h].fixed_start and period in turn.periods
            ]
            for period in periods
        }
        assert any(clash(district, p, found.conflict) and set(found.conflict[1:]) <= set(pinned[p]) for p in periods)
        smaller = ((p, others) for p in periods for others in combinations(pinned[p], len(found.conflict) - 2))
        assert not any(clash(district, period, [hydrant, *others]) for period, others in smaller)


def check_remedy(result, found):
    mended = found.remedy.apply(result)
    assert mended.valid, (str(found), mended.verdict.violations)
    assert mended.turns == {**result.turns, found.hydrant: found.remedy.turn}


def test_on_random_trees_every_cause_is_true_and_every_remedy_passes_the_judge():
    causes = Counter()
    for seed in range(150):
        result = solved(troubled(seed))
        explanations = explain_unserved(result)
        assert tuple(found.hydrant for found in explanations) == result.unserved
        for found in explanations:
            causes[found.cause] += 1
            check_cause(result, found)
            check_remedy(result, found)
    assert set(causes) == set(Cause) - {Cause.LEFT_OUT, Cause.SUPPLY, Cause.AT_REST, Cause.UNKNOWN, Cause.UNEXPLAINED}


def test_remedies_after_a_replan_leave_the_past_as_it_ran():
    checked = 0
    for seed in range(40):
        result = planning.replan(solved(troubled(seed)), [planning.SetHeadPressure("S", 31)], 2 + seed % 2).result
        for found in explain_unserved(result):
            checked += 1
            assert found.remedy.turn.start >= 2 + seed % 2
            check_remedy(result, found)
    assert checked > 50


@pytest.mark.parametrize("work", [None, 0])
def test_on_looped_networks_every_remedy_passes_the_judge_however_little_work_is_allowed(work, monkeypatch):
    if work is not None:
        monkeypatch.setattr(planning.unserved, "WORK_FOR_TRIALS", work)
        monkeypatch.setattr(planning.unserved, "WORK_FOR_EVERY_PERIOD", work)
    remedies = []
    for district in filter(needs_epanet, (troubled(seed, looped=True) for seed in range(25))):
        result = solve(district, replace(EXACT, time_limit=0.05))
        if not judge(district, {}).valid:  # water runs too fast between two heads, whatever is open
            continue
        for found in explain_unserved(result):
            remedies.append(found.remedy)
            if found.remedy:
                check_remedy(result, found)
    assert len(remedies) > 30 and remedies.count(None) <= (0 if work is None else len(remedies) // 10)
