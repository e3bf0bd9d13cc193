"""The studies on days in clock time, and on a district with no pipes."""

from dataclasses import replace
from datetime import timedelta

import pytest

from irrigation import planning
from irrigation.district import District, InputError, Network, Node, NodeKind, Request
from irrigation.planning import Cause, findings
from irrigation.planning.shares import share_notes
from irrigation.rules import judge
from irrigation.rules.request import allowed_turns
from tests.planning.clock_days import DAY, clock_fan, morning, placed, random_day, times
from tests.planning.hard_districts import EXACTLY, with_requests

QUICKLY = {**EXACTLY, "time_limit": 2}


def with_late(day, **fields):
    return replace(day, district=day.district.with_requests((*day.district.requests, Request("D", **fields))))


def test_a_full_window_is_widened_as_little_as_can_be():
    day = with_late(morning(), minutes=60, earliest="09:00", latest="14:00")
    (found,) = planning.explain_unserved(day)
    assert str(found) == (
        "D is crowded out. At 09:00 pipe main would run at 3.27 m/s; the limit is 2.5 m/s. "
        "With the window of D widened to 09:00–15:00, it could have 14:00–15:00."
    )
    assert found.remedy.apply(day).valid


def test_a_cap_is_raised_for_the_hours_of_the_turn_alone():
    day = placed(clock_fan([8], [Request("A", minutes=50, earliest="09:00", latest="10:00")], flow_cap_lps=5))
    (found,) = planning.explain_unserved(day)
    assert str(found.remedy.message) == "With a cap of 8.0 l/s at 09:00–10:00, it could have 09:00–09:50."
    mended = found.remedy.apply(day)
    assert mended.valid and mended.district.settings.flow_cap_lps == (5,) * 36 + (8,) * 4 + (5,) * 56


def test_pins_conflict_at_their_minute():
    day = morning()
    day = with_late(
        replace(day, district=with_requests(day.district, B={"fixed_time": "10:00"})), minutes=30, fixed_time="11:50"
    )
    (found,) = planning.explain_unserved(day)
    assert str(found.reason) == "The pins of D and B conflict: they cannot all be open at 11:50."
    assert found.remedy.apply(day).valid


def test_after_a_burst_the_cause_is_the_pipe_and_after_a_late_repair_the_window():
    burst = planning.amend(morning(), [planning.ClosePipe("main")], "11:20").result
    assert str(planning.explain_unserved(burst)[0].reason) == "C is cut off: pipe main is closed."
    assert "B is cut off: pipe main is closed." in str(planning.why_this_hour(burst, "B"))
    mended = planning.amend(burst, [planning.OpenPipe("main")], "19:00").result
    (found,) = planning.explain_unserved(mended)
    assert str(found.reason) == "Too little is left of C's window, 08:00–20:00." and found.remedy.apply(mended).valid


def test_on_random_days_there_is_room_just_when_the_judge_finds_some_and_every_remedy_holds():
    causes = set()
    for seed in range(14):
        day = random_day(seed, count=9, hours=7)
        for found in planning.explain_unserved(day):
            turns = allowed_turns(day.district, found.request)
            fits = any(judge(day.district, day.turns | {found.request.id: turn}).valid for turn in turns)
            assert (found.cause == Cause.LEFT_OUT) == fits and "period" not in str(found), seed
            assert found.remedy.apply(day).valid, seed
            causes.add(found.cause)
    assert causes >= {Cause.CROWDED_OUT, Cause.CAP, Cause.BUDGET, Cause.LEFT_OUT}


def test_those_that_the_time_did_not_reach_are_said_to_be_unexplained():
    (found,) = planning.explain_unserved(with_late(morning(), minutes=60), time_limit=0)
    assert (found.cause, found.remedy) == (Cause.UNEXPLAINED, None)


def test_the_starts_of_a_request_are_a_few_stretches():
    day = morning()
    found = findings.hour_findings(planning.why_this_hour(day, "C"), day.district.horizon)
    assert str(found.headline).startswith("C would rather start at 08:00. At 08:00 pipe main")
    assert [row[0] for row in found.tables[0].rendered("en")] == ["08:00–11:45", "12:00", "12:15–18:00"]


def test_equal_shares_are_equal_to_the_minute_and_what_stops_one_is_said():
    asked = {"A": 200, "B": 130, "C": 310, "D": 35}
    district = clock_fan([3, 4, 5, 2], [Request(name, minutes=minutes) for name, minutes in asked.items()])
    district = district.with_settings(water_budget_m3=0.6 * planning.asked_m3(district))
    equal = planning.propose_restrictions(district, **QUICKLY)["equal"]
    shares = {account.grower: account.share for account in planning.grower_accounts([equal])}
    assert (
        equal.valid and shares.pop("D") == pytest.approx(30 / 35) and max(shares.values()) - min(shares.values()) < 0.01
    )
    assert equal.verdict.volume_m3 > 0.99 * district.settings.water_budget_m3
    assert str(share_notes(equal)[1]).startswith("One grower: more, since no turn or pulse is cut below 30 minutes")


def test_a_week_has_each_weekdays_requests_carries_missed_minutes_and_leaves_room_for_the_night_before():
    requests = (
        Request("A", minutes=240, earliest="22:00", latest="02:00", days=(3,)),
        Request("B", minutes=60, earliest="00:00", latest="06:00"),
        Request("C", minutes=90, earliest="22:00", latest="24:00", days=(3, 5), importance=0.5),
    )
    standing = replace(clock_fan([8, 8, 8], []), requests=requests, day=None)
    wednesday, thursday, friday = planning.plan_week(standing, 3, first=DAY, **QUICKLY).days
    assert times(wednesday) == {"A": "22:00–02:00 (+1)", "B": "00:00–01:00"}
    assert times(thursday) == {"B": "02:00–03:00"} and thursday.district.day == DAY + timedelta(days=1)
    assert friday.district.request_of["C"].missed_minutes == 90 and not friday.district.fixed_load


def test_a_what_if_on_a_published_day_leaves_the_past_and_one_on_any_day_solves_afresh():
    day, wider = with_late(morning(), minutes=60, earliest="08:00", latest="14:00"), [planning.SetDiameter("main", 141)]
    amended = planning.what_if(day, wider, at="11:20", **QUICKLY)
    assert times(amended.after) == times(day) | {"D": "11:30–12:30"}
    assert str(amended).endswith(
        "one more request is served, the water delivered changes by +29 m³ and one turn changes."
    )
    assert {turn.start for turn in planning.what_if(day, wider, **QUICKLY).after.turns.values()} == {33}


def test_the_network_studies_work_in_clock_time():
    day = morning()
    assert planning.pipes_worth_widening(day, 1, **QUICKLY).pipes == ["main"]
    assert 25 < planning.lowest_pressure(day, "S", **QUICKLY).pressure_m < 28
    new = planning.AddNode("N", "main", 10, 79, flow_lps=8, minutes=45)
    assert (
        str(planning.try_new_hydrants(day, [new], at="11:20"))
        == "Yes: N can have 14:00–14:45. Nobody would have to move."
    )


def test_a_district_with_no_pipes_is_explained_by_its_flow_limits_and_refuses_questions_on_pipes():
    hydrants = {Node(name, NodeKind.HYDRANT, 0, flow_lps=8): "S" for name in "AB"}
    network = Network.without_pipes([Node("S", NodeKind.SECTOR_HEAD, 0, max_flow_lps=10)], hydrants)
    day = placed(District(network, (Request("A", minutes=1440), Request("B", minutes=60))), A=0)
    (found,) = planning.explain_unserved(day)
    assert "At 00:00 S would give 16.0 l/s; its most is 10.0 l/s. With up to 16.0 l/s at S" in str(found)
    assert found.remedy.apply(day).valid and not planning.check_move(day, "B", "09:00").holds
    stopped = planning.amend(day, [planning.CancelRequest("A"), planning.PutRequest(Request("B", minutes=60))], "09:10")
    assert times(stopped.result) == {"A": "00:00–09:10", "B": "09:15–10:15"}
    for ask in (
        lambda: planning.lowest_pressure(day, "S"),
        lambda: planning.pipes_worth_widening(day),
        lambda: planning.amend(day, [planning.ClosePipe("A")]),
    ):
        with pytest.raises(InputError, match="no pipes yet"):
            ask()
