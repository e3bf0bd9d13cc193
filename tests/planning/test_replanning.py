from dataclasses import replace

import numpy as np
import pytest

from irrigation.district import InputError, Link, Turn
from irrigation.planning import ClosePipe, OpenPipe, SetHeadPressure, SetRequest, replan
from irrigation.scheduling import Result
from tests.planning.hard_districts import fan, side_by_side, solved, with_requests


@pytest.fixture
def day():
    """A runs all morning, B after it, and C has not asked. The second sector's turn is not its best."""
    district = with_requests(side_by_side(fan([8, 8, 8], periods=4), fan([3], head="T")), A={"duration": 2})
    district = replace(district, requests=tuple(r for r in district.requests if r.hydrant != "C"))
    return Result(district, {"A": Turn(1, 2), "B": Turn(3, 1), "T0": Turn(4, 1)})


def told(replanned):
    return [(notice.hydrant, str(notice.message)) for notice in replanned.notices]


def test_a_burst_stops_who_is_running_and_the_most_urgent_is_told_first(day):
    replanned = replan(day, [ClosePipe("main")], 2)
    assert replanned.result.turns == {"A": Turn(1, 1), "T0": Turn(4, 1)}
    assert told(replanned) == [("A", "Ends earlier"), ("B", "Turn cancelled")]


def test_a_late_request_takes_the_free_period_and_moves_nobody(day):
    replanned = replan(day, [SetRequest("C")], 2)
    assert replanned.result.turns == {**day.turns, "C": Turn(4, 1)}
    assert told(replanned) == [("C", "New turn")]


def test_a_late_request_that_does_not_fit_is_told_so(day):
    assert told(replan(day, [SetRequest("C", 3)], 3)) == [("C", "Cannot be served")]


def test_each_stretch_of_a_day_replanned_twice_is_judged_on_its_own_network(day):
    burst = replan(day, [ClosePipe("main")], 2).result
    mended = replan(burst, [OpenPipe("main"), SetHeadPressure("S", 35)], 4)
    assert mended.result.valid and told(mended) == [("B", "New turn")]
    assert mended.result.turns == {"A": Turn(1, 1), "B": Turn(4, 1), "T0": Turn(4, 1)}
    pressure_m = mended.result.pressure_m.loc["B"].to_numpy()
    assert pressure_m[0] == day.pressure_m.loc["B", 1] and np.isnan(pressure_m[1:3]).all() and pressure_m[3] < 35


def test_two_replans_at_the_same_hour_keep_the_mornings_network(day):
    twice = replan(replan(day, [ClosePipe("A")], 2).result, [ClosePipe("B")], 2).result
    assert twice.valid
    assert [(earlier.last_period, earlier.network) for earlier in twice.district.baseline.earlier] == [
        (1, day.district.network)
    ]


def test_withdrawing_a_running_request_keeps_what_it_has_had(day):
    replanned = replan(day, [SetRequest("A", 0)], 2)
    assert replanned.result.valid and replanned.result.turns == {**day.turns, "A": Turn(1, 1)}


def test_a_running_hydrant_can_ask_for_longer(day):
    replanned = replan(day, [SetRequest("A", 3)], 2)
    assert told(replanned) == [("A", "Ends later"), ("B", "Turn moved")]


def test_one_that_cannot_run_longer_is_told_so(day):
    assert told(replan(day, [SetRequest("B", 3)], 4)) == [("B", "Ends later")]
    pinned = replace(day, district=with_requests(day.district, B={"fixed_start": 3}))
    assert told(replan(pinned, [SetRequest("A", 3)], 2)) == [("A", "Cannot be lengthened")]


@pytest.mark.parametrize("limit", [{"water_budget_m3": 130}, {"flow_cap_lps": (0, 9)}])
def test_under_a_restriction_another_sector_keeps_its_water(limit):
    district = side_by_side(fan([1, 1, 1], **limit), fan([8], head="T"))
    day = Result(replace(district, requests=district.requests[3:]), {"T0": Turn(2, 1)})
    replanned = replan(day, [SetRequest(name) for name in "ABC"], 2)
    assert replanned.result.valid and replanned.result.turns["T0"] == Turn(2, 1)
    assert sorted(change for _, change in told(replanned)) == ["Cannot be served", "Cannot be served", "New turn"]


def test_equal_shares_are_not_dealt_again_but_freed_water_is_given_out():
    district = fan([2, 3, 4, 1], periods=3, water_budget_m3=75, sharing_rule="equal")
    day = Result(district, {"A": Turn(2, 1), "D": Turn(2, 1)})  # B and C would make more of the water
    replanned = replan(day, [ClosePipe("D")], 2)
    assert replanned.result.valid and replanned.result.district.settings == district.settings
    assert told(replanned) == [("B", "New turn"), ("D", "Turn cancelled")]


def test_a_replanned_day_can_still_be_edited_in_another_sector(day):
    district = replan(day, [], 2).result.district
    assert solved(with_requests(district, T0={"fixed_start": 2})).turns["T0"] == Turn(2, 1)


def test_on_a_loop_a_burst_is_fed_round_the_other_way(day):
    network = day.district.network
    looped = replace(day.district, network=replace(network, links=(*network.links, Link("round", "S", "C", 80, 79))))
    replanned = replan(Result(looped, day.turns), [ClosePipe("main")], 2, time_limit=0.2)
    assert replanned.result.valid and replanned.notices == ()


@pytest.mark.parametrize(
    ("events", "period", "complaint"),
    [
        ([ClosePipe("mian")], 2, 'no pipe "mian".*Did you mean "main"'),
        ([SetHeadPressure("A", 30)], 2, 'no sector head "A"'),
        ([SetHeadPressure("S", -1)], 2, "pressure_m is -1"),
        ([SetRequest("A")], 4, "already had its turn"),
        ([SetRequest("C", -1)], 2, "duration is -1"),
        ([], 5, "there is no period 5"),
    ],
)
def test_a_slip_is_refused(day, events, period, complaint):
    with pytest.raises(InputError, match=complaint):
        replan(day, events, period)


def test_the_clock_cannot_be_turned_back(day):
    with pytest.raises(InputError, match="already replanned from period 3"):
        replan(replan(day, [], 3).result, [], 2)


def test_a_schedule_that_is_not_valid_is_not_replanned(day):
    with pytest.raises(InputError, match="breaks a limit"):
        replan(replace(day, turns={**day.turns, "B": Turn(1, 1)}), [], 2)
