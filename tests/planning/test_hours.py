import pytest

from irrigation import planning
from irrigation.district import InputError, Turn
from irrigation.planning import why_this_hour
from irrigation.planning.hours import Standing
from irrigation.rules import judge
from tests.planning.hard_districts import fan, solved, troubled, with_nodes, with_requests


def test_the_full_pipe_and_who_fills_it_are_named():
    result = solved(with_requests(fan([8, 6]), A={"priorities": (100, 0)}))
    assert str(why_this_hour(result, "A")) == "A has the turn that it prefers."
    assert str(why_this_hour(result, "B")) == (
        "B would rather start in period 1. In period 1 pipe main would run at 2.86 m/s; the limit is 2.5 m/s. "
        "Open there at that time: A."
    )


def test_a_pin_is_the_reason_where_there_is_one():
    result = solved(with_requests(fan([3]), A={"fixed_start": 2}))
    assert str(why_this_hour(result, "A")) == "A would rather start in period 1. It is pinned to period 2."


def test_a_dearer_hour_is_explained_by_its_cost():
    district = with_nodes(fan([10], tariff_per_kwh=(0.3, 0.1), cost_weight=50), S={"pump_lift_m": 30})
    assert "but cost 3.14 € more" in str(why_this_hour(solved(district), "A"))  # 3.924 kW × 4 h × 0.2 €


def test_a_shortened_turn_is_explained_by_what_stops_the_whole_one():
    result = solved(with_requests(fan([5], duration=2, water_budget_m3=100), A={"min_duration": 1}))
    assert str(why_this_hour(result, "A")) == (
        "A has 1 of the 2 periods that it asked for. The day would use 144.0 m³; the budget is 100.0 m³."
    )


def test_after_a_replan_the_past_is_barred():
    result = planning.replan(solved(with_requests(fan([8, 8]), A={"fixed_start": 1})), [], 2).result
    assert str(why_this_hour(result, "B")).endswith("That time is past.")


def test_an_unknown_hydrant_is_refused_with_a_suggestion():
    with pytest.raises(InputError, match='Did you mean "Head1"'):
        why_this_hour(solved(fan([3, 3], head="Head")), "Head11")


@pytest.mark.parametrize("seed", range(40))
def test_a_start_is_free_exactly_when_the_judge_passes_the_move(seed):
    result = solved(troubled(seed))
    for request in result.district.requests:
        for hour in why_this_hour(result, request.hydrant).hours:
            moved = {**result.turns, request.hydrant: Turn(hour.turn.start, request.duration)}
            assert judge(result.district, moved).valid == (hour.standing in (Standing.FREE, Standing.GIVEN))
