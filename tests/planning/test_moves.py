"""The quick verdict on one turn, held to the judge."""

from dataclasses import replace

import pytest

from irrigation.district import InputError, Link, Request, Turn
from irrigation.planning import check_move
from irrigation.rules import judge
from irrigation.rules.request import allowed_turns
from irrigation.scheduling import Result
from tests.planning.clock_days import morning, random_day
from tests.planning.hard_districts import fan


def test_a_move_onto_another_turn_names_the_pipe_the_time_the_rival_and_the_nearest_time():
    verdict = check_move(morning(), "A", "12:30")
    assert not verdict.holds and verdict.is_crowded and verdict.rivals == ("C",)
    assert str(verdict) == (
        "At 12:30 pipe main would run at 3.27 m/s; the limit is 2.5 m/s. Open there at that time: C. "
        "The nearest time that holds is 14:00–16:00."
    )


@pytest.mark.parametrize(
    ("name", "opens", "words"),
    [
        ("C", "14:07", "C can have 14:07–16:07."),
        ("C", "09:00", "That time is past. The nearest time that holds is 12:00–14:00."),
        ("C", "19:00", "C runs outside its window, 08:00–20:00. The nearest time that holds is 18:00–20:00."),
        ("B", "16:00", "Its turn has already begun."),
        (Request("D", minutes=30, preferred_start="15:00"), None, "D can have 15:00–15:30."),
    ],
)
def test_the_words_at_twenty_past_eleven(name, opens, words):
    assert str(check_move(morning(), name, opens, at="11:20")) == words


def test_a_day_in_periods_has_clock_times_too():
    verdict = check_move(Result(fan([8, 8], periods=3), {"A": Turn(1, 1), "B": Turn(2, 1)}), "A", "04:00")
    assert "04:00–08:00" in str(verdict.reason) and verdict.nearest in (Turn(1, 1), Turn(3, 1))


@pytest.mark.parametrize(("request_", "opens"), [("Z", 0), ("A", "25:00"), (Request("D", minutes=-5), 0)])
def test_a_slip_is_refused(request_, opens):
    with pytest.raises(InputError):
        check_move(morning(), request_, opens)


@pytest.mark.parametrize("looped", [False, True])
def test_a_move_holds_when_the_judge_says_so_and_the_nearest_is_the_nearest(looped):
    answers = set()
    for seed in range(2 if looped else 8):
        day = random_day(seed)
        if looped:
            network = day.district.network
            network = replace(network, links=(*network.links, Link("round", "B", "C", 80, 79)))
            day = Result(replace(day.district, network=network), day.turns)
        district = day.district
        for request in district.requests[:4]:
            allowed = allowed_turns(district, request)
            valid = [turn.spans[0][0] for turn in allowed if judge(district, day.turns | {request.id: turn}).valid]
            for opens in (60, 175, 240):
                verdict = check_move(day, request.id, opens)
                assert verdict.holds == judge(district, day.turns | {request.id: verdict.turn}).valid
                if not verdict.holds:
                    nearest = min(valid, key=lambda start: abs(start - opens), default=None)
                    assert nearest == (verdict.nearest and verdict.nearest.spans[0][0])
                answers.add(verdict.holds)
    assert answers == {True, False}
