"""A published day is a promise."""

from dataclasses import replace
from itertools import combinations

import pytest

from irrigation.district import InputError, Request, Turn
from irrigation.planning import (
    CancelRequest,
    ClosePipe,
    MoveTurn,
    OpenPipe,
    PutRequest,
    SetHeadPressure,
    amend,
    who_to_tell,
)
from irrigation.rules import judge
from irrigation.rules.request import allowed_turns
from irrigation.scheduling import Result
from irrigation.store import documents
from tests.planning.clock_days import clock_fan, morning, placed, random_day, times
from tests.planning.hard_districts import EXACTLY, fan, side_by_side, with_requests

SEEDS = 24
BEFORE = {"A": "08:00–10:00", "B": "10:00–12:00", "C": "12:00–14:00"}


def told(amended):
    return [(notice.request, str(notice.message)) for notice in amended.notices]


def test_a_move_to_a_free_time_changes_nothing_else():
    amended = amend(morning(), [MoveTurn("C", "15:10")], "11:20")
    assert times(amended.result) == BEFORE | {"C": "15:10–17:10"} and told(amended) == [("C", "Turn moved")]
    assert amended.result.district.requests == morning().district.requests


def test_a_pin_is_kept_with_the_request_and_follows_a_later_move():
    pinned = amend(morning(), [MoveTurn("C", "15:00", pin=True)]).result
    assert amend(pinned, [MoveTurn("C", "16:00")]).result.district.request_of["C"].fixed_time == "16:00"


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (MoveTurn("C", "09:00"), "That time is past"),
        (MoveTurn("A", "16:00"), "already begun"),
        (MoveTurn("C", "19:00"), "window"),
    ],
)
def test_the_past_and_the_window_refuse_a_move(change, complaint):
    with pytest.raises(InputError, match=complaint):
        amend(morning(), [change], "11:20")


def test_a_cancelled_turn_stops_at_that_minute_and_what_has_run_stays():
    amended = amend(morning(), map(CancelRequest, "ABC"), "11:20")
    assert times(amended.result) == {"A": "08:00–10:00", "B": "10:00–11:20"}
    assert told(amended) == [("B", "Ends earlier"), ("C", "Turn cancelled")]
    assert not amended.result.unserved and not amended.result.verdict.shortened


def test_a_late_request_takes_the_free_time_nearest_to_its_wish():
    amended = amend(morning(), [PutRequest(Request("D", minutes=45, preferred_start="11:00"))], "11:20")
    assert times(amended.result) == BEFORE | {"D": "14:00–14:45"} and told(amended) == [("D", "New turn")]


@pytest.mark.parametrize(("minutes", "given"), [(60, "12:00–13:00"), (200, "12:00–15:20")])
@pytest.mark.parametrize("at", ["11:20", "12:20"])
def test_a_changed_amount_keeps_its_start(minutes, given, at):
    day = morning()
    changed = replace(day.district.request_of["C"], minutes=minutes)
    assert times(amend(day, [PutRequest(changed)], at).result) == BEFORE | {"C": given}


def test_a_burst_cuts_at_its_minute_and_the_repair_gives_back_the_rest_and_the_later_turns():
    burst = amend(morning(), [ClosePipe("main")], "11:20")
    assert times(burst.result) == {"A": "08:00–10:00", "B": "10:00–11:20"}
    assert told(burst) == [("B", "Cut off by pipe main"), ("C", "Cut off by pipe main")]
    stored = documents.loads(documents.dumps(burst.result), Result)
    mended = amend(stored, [OpenPipe("main")], "11:50")
    assert times(mended.result) == BEFORE | {"B": "10:00–11:20, 14:00–14:40"}
    assert told(mended) == [("C", "New turn"), ("B", "Gets the rest of its turn")]
    assert Result(mended.result.district, mended.result.turns).valid and not mended.result.verdict.shortened


def test_the_rest_of_a_turn_in_pulses_comes_in_pulses():
    day = placed(clock_fan([8], [Request("A", minutes=90, pulses=3, every_minutes=120)]), A=8)
    mended = amend(amend(day, [ClosePipe("A")], "08:15").result, [OpenPipe("A")], "13:00").result
    assert times(mended) == {"A": "08:00–08:15, 13:00–13:25, 15:00–15:25, 17:00–17:25"}


def test_a_request_in_minutes_leaves_a_day_in_periods_its_hours():
    day = Result(fan([8, 8, 8], periods=5), {"A": Turn(1, 1), "B": Turn(2, 1)})
    amended = amend(day, [PutRequest(Request("C", minutes=45))], "01:00")
    assert times(amended.result) == {"A": "00:00–04:00", "B": "04:00–08:00", "C": "08:00–08:45"}
    assert told(amended) == [("C", "New turn")]


def test_each_grower_has_one_message_with_all_their_changes_in_either_language():
    day = morning()
    after = amend(day, [MoveTurn("A", "16:00"), CancelRequest("C")]).result
    (call,) = who_to_tell(day, after)
    assert (call.owner, call.phone) == ("Ana", "600 000 001")
    assert str(call.message) == (
        "Hello, Ana. Your irrigation on 17/06/2026 has changed. "
        "A: your turn is now 16:00–18:00, instead of 08:00–10:00. C: the turn of 12:00–14:00 is cancelled."
    )
    assert "A: su turno pasa a ser 16:00–18:00, en vez de 08:00–10:00." in call.message.render("es")


def test_a_move_onto_another_turn_moves_that_one_and_not_into_the_past():
    amended = amend(morning(), [PutRequest(Request("D", minutes=60, fixed_time="12:30"))], "11:20", **EXACTLY)
    assert times(amended.result) == BEFORE | {"D": "12:30–13:30", "C": "13:30–15:30"}


def test_nobody_loses_water_to_a_move_or_to_a_late_request():
    day = morning()
    day = replace(day, district=with_requests(day.district, B={"earliest": "10:00", "latest": "12:00"}))
    with pytest.raises(InputError, match="No way was found to make room for C"):
        amend(day, [MoveTurn("C", "11:00")], **EXACTLY)
    late = amend(day, [PutRequest(Request("D", minutes=60, fixed_time="11:00", importance=1000))], **EXACTLY)
    assert times(late.result) == BEFORE and told(late) == [("D", "Cannot be served")]


def test_when_pressure_falls_the_past_keeps_its_own_and_a_turn_that_must_stop_is_finished_later():
    day = placed(clock_fan([6, 6], [Request(name, minutes=120) for name in "AB"]), A=10, B=10)
    amended = amend(day, [SetHeadPressure("S", 27)], "11:00", **EXACTLY).result
    assert sorted(times(amended).values()) == ["10:00–11:00, 12:00–13:00", "10:00–12:00"]
    assert Result(amended.district, amended.turns).valid


def test_a_cap_is_eased_by_a_move_in_another_sector():
    district = side_by_side(clock_fan([8], [Request("A", minutes=60)], flow_cap_lps=10), fan([8], head="T"))
    day = placed(district.with_requests([Request(name, minutes=60) for name in ("A", "T0")]), A=8, T0=9)
    assert times(amend(day, [MoveTurn("A", "09:00")], **EXACTLY).result) == {"A": "09:00–10:00", "T0": "00:00–01:00"}


def fewest_moves(day, request, wishes, now):
    """By enumeration: how many other turns must move for the request to have one of its wishes; None if no way does."""
    district = day.district.with_requests((day.district.request_of | {request.id: request}).values())
    others = {name: turn for name, turn in day.turns.items() if name != request.id}
    free = [name for name, turn in others.items() if turn.spans[0][0] >= now]

    def can_place(turns, waiting):
        if not judge(district, turns).valid:
            return False
        if not waiting:
            return True
        options = (turn for turn in allowed_turns(district, district.request_of[waiting[0]]) if turn.spans[0][0] >= now)
        return any(can_place(turns | {waiting[0]: turn}, waiting[1:]) for turn in options)

    for count in range(len(free) + 1):
        for moving in combinations(free, count):
            staying = {name: turn for name, turn in others.items() if name not in moving}
            if any(can_place(staying | {request.id: wish}, moving) for wish in wishes):
                return count
    return None


def test_as_few_turns_move_as_enumeration_needs_and_the_past_stays():
    found = set()
    for seed in range(SEEDS):
        day, now = random_day(seed, count=5, hours=7), 60 * (seed % 3 == 0)
        district = day.district
        if seed % 2:
            request = Request("C", id="late", minutes=100, earliest="02:00", latest="05:00")
            change, wishes = PutRequest(request), allowed_turns(district, request)
        else:
            request = district.request_of[max(day.turns, key=lambda name: day.turns[name].start)]
            wishes = [next(turn for turn in allowed_turns(district, request) if turn.spans[0][0] >= 120)]
            change = MoveTurn(request.id, wishes[0].spans[0][0])
        least = fewest_moves(day, request, wishes, now)
        found.add(least)
        try:
            after = amend(day, [change], now, **EXACTLY).result
        except InputError:
            assert least is None, seed
            continue
        moved = [name for name, turn in day.turns.items() if name != request.id and after.turns[name] != turn]
        assert (len(moved) if request.id in after.turns else None) == least, seed
        assert all(min(day.turns[name].spans[0][0], after.turns[name].spans[0][0]) >= now for name in moved), seed
        assert Result(after.district, after.turns).valid and after.turns.keys() - {request.id} <= day.turns.keys()
    assert found >= {0, 1, 2, None}
