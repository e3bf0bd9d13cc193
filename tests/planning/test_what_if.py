from dataclasses import replace

import pytest

from irrigation import planning
from irrigation.district import InputError, Turn
from irrigation.planning import AddNode, SetDiameter, SetHeadPressure
from irrigation.planning.comparing import is_proven
from irrigation.scheduling import Result
from tests.planning.hard_districts import EXACTLY, fan, side_by_side, solved, with_nodes, with_requests
from tests.scheduling.small_districts import random_district


def test_a_wider_pipe_shows_its_gain():
    comparison = planning.what_if(solved(fan([8, 8])), [SetDiameter("main", 97)])
    assert (comparison.objective_gain, comparison.proven) == (50, True)
    assert str(comparison) == "With pipe main at 97 mm, priority changes by +50.0 (+33.33 %)."


def test_a_closed_pipe_shows_its_loss():
    comparison = planning.what_if(solved(fan([8, 8])), [planning.ClosePipe("B")])
    assert (comparison.served_gain, comparison.volume_gain_m3, comparison.proven) == (-1, -115.2, True)


def test_a_change_gets_no_credit_for_what_a_better_solve_finds_without_it():
    poor = Result(side_by_side(fan([3]), fan([3], head="T")), {"A": Turn(2, 1), "T0": Turn(2, 1)})
    comparison = planning.what_if(poor, [SetDiameter("main", 97)])
    assert comparison.objective_gain == 0
    assert comparison.after.turns == {"A": Turn(1, 1), "T0": Turn(2, 1)}
    assert comparison.after.bound is None  # one sector's proof says nothing of the other


def test_a_gain_inside_the_solvers_gap_is_not_called_proven():
    before, after = (Result(fan([3]), {"A": Turn(start, 1)}) for start in (2, 1))
    assert [is_proven(replace(before, bound=bound), after) for bound in (None, 100, 99)] == [False, False, True]


def test_a_new_hydrant_moves_as_few_as_it_must():
    district = with_requests(fan([5, 5]), A={"fixed_start": 1})
    day = Result(district, {"A": Turn(1, 1), "B": Turn(2, 1)})
    answer = planning.try_new_hydrants(day, [AddNode("N", "main", 20, 97, flow_lps=10)])
    assert str(answer) == "Yes: N can start in period 2. One other turn would change."
    assert [(notice.hydrant, notice.after) for notice in answer.moved] == [("B", Turn(1, 1))]


def test_a_new_branch_that_is_too_narrow_is_refused_with_a_remedy():
    branch = [AddNode("K", "main", 20, 44), AddNode("N", "K", 20, 97, area_ha=2)]
    answer = planning.try_new_hydrants(solved(fan([1])), branch)
    assert not answer.can_be_served and answer.moved == ()
    assert answer.unserved[0].remedy.changes == (SetDiameter("K", 55),)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (AddNode("A", "main", 1, 97, flow_lps=1), "already in use"),
        (AddNode("N", "nowhere", 1, 97, flow_lps=1), 'no node "nowhere"'),
        (SetDiameter("main", 0), "diameter_mm is 0"),
    ],
)
def test_a_slip_is_refused(change, complaint):
    with pytest.raises(InputError, match=complaint):
        planning.what_if(solved(fan([1])), [change])


def test_a_pumped_head_that_is_turned_down_uses_less_energy():
    day = solved(with_nodes(fan([3]), S={"pump_lift_m": 20}))
    comparison = planning.what_if(day, [SetHeadPressure("S", 30)])
    assert comparison.after.verdict.energy_kwh == pytest.approx(day.verdict.energy_kwh / 2)


@pytest.mark.parametrize("seed", range(10))
def test_the_lowest_pressure_serves_as_many_and_a_tenth_less_does_not(seed):
    day = solved(random_district(seed, 5, pressure_rule="open"))
    answer = planning.lowest_pressure(day, "S", **EXACTLY)
    assert answer.pressure_m <= answer.unmoved_m <= 36
    assert Result(planning.apply_changes(day.district, [SetHeadPressure("S", answer.unmoved_m)]), day.turns).valid
    if answer.comparison:
        assert answer.comparison.after.valid and answer.comparison.served_gain == 0
    if answer.pressure_m > 0:
        lower = solved(planning.apply_changes(day.district, [SetHeadPressure("S", answer.pressure_m - 0.1)]))
        assert answer.proven and len(lower.turns) < len(day.turns)


def test_the_pressure_is_not_lowered_by_setting_a_closed_hydrant_aside():
    district = with_nodes(fan([1, 1]), B={"elevation_m": 60})
    answer = planning.lowest_pressure(solved(replace(district, requests=district.requests[:1])), "S")
    assert answer.pressure_m == 35.1


def test_pipes_are_ranked_by_hydrants_served_and_then_by_priority():
    district = side_by_side(side_by_side(fan([8, 8]), fan([8, 8, 8], head="T")), fan([1, 1], head="U"))
    answer = planning.pipes_worth_widening(solved(district))
    assert answer.pipes == ["T-main", "main"]
    assert [(gain.served_gain, gain.objective_gain, gain.proven) for gain in answer.best] == [
        (1, 100, True),
        (0, 50, True),
    ]
    assert (answer.together.served_gain, answer.together.objective_gain) == (1, 150) and answer.together.after.valid


def test_no_pipe_is_worth_widening_where_everyone_has_their_wish():
    assert planning.pipes_worth_widening(solved(fan([1, 1]))).best == ()


@pytest.mark.parametrize(
    ("district", "complaint"),
    [
        (fan([1], tariff_per_kwh=(1, 2)), "No sector head has a pump"),
        (with_nodes(fan([1]), S={"pump_lift_m": 9}), "same all day"),
    ],
)
def test_a_curve_needs_a_pump_and_a_tariff(district, complaint):
    with pytest.raises(InputError, match=complaint):
        planning.trade_off(district)
