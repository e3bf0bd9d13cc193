"""Requests in clock time: their amounts, windows, turns and checks."""

from dataclasses import replace
from datetime import date, time

import pytest

from irrigation.district import Plot, Request, Turn, find_problems
from tests.district.clock_day import LONG_DAY, SHORT_DAY, WEDNESDAY, district


def ask(day=None, **fields):
    asked = district(Request("A", **fields))
    return (asked.on(day) if day else asked).asks[0]


@pytest.mark.parametrize(
    ("fields", "minutes"),
    [
        ({"minutes": 150}, 150),
        ({"volume_m3": 36}, 60),
        ({"volume_m3": 36.1}, 61),
        ({"minutes": 100, "pulses": 3, "every_minutes": 60}, 34),
        ({"duration": 2, "earliest": "06:00"}, 480),
    ],
)
def test_each_pulse_is_rounded_up_to_a_whole_minute(fields, minutes):
    assert ask(**fields).minutes == minutes


@pytest.mark.parametrize(
    ("fields", "times"),
    [
        ({}, (0, 1440, 0)),
        ({"earliest": "06:00", "latest": "14:00"}, (360, 840, 360)),
        ({"earliest": time(22), "latest": "08:00", "preferred_start": "02:00"}, (1320, 1920, 1560)),
        ({"earliest": "08:00", "latest": "08:00"}, (480, 1920, 480)),
        ({"fixed_time": "23:30"}, (0, 1470, 1410)),
    ],
)
def test_a_window_and_its_preferred_start_may_lie_on_the_next_date(fields, times):
    found = ask(minutes=60, **fields)
    assert (found.earliest, found.latest, found.preferred) == times


@pytest.mark.parametrize(
    ("day", "minutes", "six"), [(WEDNESDAY, 1440, 360), (SHORT_DAY, 1380, 300), (LONG_DAY, 1500, 420)]
)
def test_a_day_lasts_as_long_as_its_clock_takes(day, minutes, six):
    assert district(Request("A", minutes=60)).on(day).horizon.minutes == minutes
    assert ask(day, minutes=60, earliest="06:00").earliest == six


def test_a_skipped_time_is_the_moment_of_the_change_and_a_repeated_one_is_its_first():
    assert ask(SHORT_DAY, minutes=60, earliest="02:30").earliest == 120
    assert ask(LONG_DAY, minutes=60, earliest="02:30").earliest == 150


def test_the_horizon_runs_to_the_end_of_the_last_window():
    horizon = district(Request("A", minutes=60, earliest="22:00", latest="06:10")).horizon
    assert (horizon.period_minutes, horizon.periods) == (15, 121)
    assert horizon.span_label((1380, 1500)) == "23:00–01:00 (+1)"


def test_a_shortened_turn_is_never_below_the_least_useful_length():
    assert ask(minutes=120, min_minutes=10).fewest_minutes == 30
    assert ask(minutes=20, min_minutes=10).fewest_minutes == 20
    assert ask(minutes=120).fewest_minutes == 120


def test_a_turn_is_open_only_in_the_periods_that_its_pulses_touch():
    turn = Turn.during([(60, 80), (0, 15)], 15)
    assert (turn.spans, turn.start, turn.stop, list(turn.periods)) == (((0, 15), (60, 80)), 1, 7, [1, 5, 6])


def test_whole_periods_need_no_spans_in_a_day_of_periods():
    horizon = district(Request("A")).horizon
    assert horizon.turn([(240, 720)]) == Turn(2, 2)
    assert horizon.minutes_open(horizon.turn([(240, 700)])) == 460


def test_a_plot_has_its_own_flow_and_owner_and_its_further_requests_are_numbered():
    day = district(Request(plot="b2", minutes=60), Request(plot="b2", minutes=30), demand_multiplier=2)
    assert [(r.id, r.hydrant, day.owner_of(r)) for r in day.requests] == [
        (id, "B", "Grower 3") for id in ("b2", "b2/2")
    ]
    assert day.volume_of(day.requests[0]) == pytest.approx(2 * 4.6 * 3.6)


@pytest.mark.parametrize(
    ("fields", "days"),
    [
        ({"days": (1, 4)}, [15, 18]),
        ({"from_date": date(2026, 6, 19)}, [19, 20, 21]),
        ({"days": (3, 7), "until_date": WEDNESDAY}, [17]),
    ],
)
def test_a_request_applies_on_its_weekdays_within_its_dates(fields, days):
    week = district(Request("A", minutes=60, **fields))
    assert [day for day in range(15, 22) if week.on(date(2026, 6, day)).requests] == days


def test_one_number_stands_for_every_period_and_24_for_the_hours():
    day = district(Request("A", minutes=60, earliest="22:00", latest="02:00"), flow_cap_lps=50)
    assert day.horizon.each_period(day.settings.flow_cap_lps, 0) == [50] * 104
    assert day.horizon.each_period(tuple(range(24)), 0)[::4] == [*range(24), 0, 1]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        (
            {"minutes": 500, "earliest": "22:00", "latest": "06:00"},
            "needs 500 minutes, which do not fit in 22:00–06:00",
        ),
        ({"minutes": 90, "pulses": 3, "every_minutes": 720}, "needs 1,470 minutes"),
        ({"minutes": 90, "pulses": 2, "every_minutes": 40}, "pulses overlap"),
        ({"minutes": 90, "pulses": 2}, "how far apart"),
        ({"minutes": 90, "volume_m3": 36}, "90 minutes and 36 m³ disagree"),
        ({"minutes": 60, "fixed_time": "07:30", "latest": "08:00"}, "from its pinned start"),
        ({"minutes": 60, "earliest": "07:05", "latest": "08:10"}, "turns start every 15 minutes"),
        ({"minutes": 60, "earliest": "25:00"}, "not a time"),
        ({"minutes": 60, "earliest": "24:00"}, "belongs to the next day"),
        ({"minutes": 60, "from_date": LONG_DAY, "until_date": SHORT_DAY}, "before its first"),
        ({"minutes": 60, "from_date": "soon"}, "not a date"),
        ({"minutes": 60, "days": (8,)}, "between 1 and 7"),
        ({"minutes": 60, "plot": "b9"}, "not among the plots"),
        ({"minutes": 60, "plot": "b1"}, 'on hydrant "B", not "A"'),
    ],
)
def test_a_request_that_cannot_be_met_gets_one_problem(fields, cause):
    (problem,) = find_problems(district(Request("A", **fields)))
    assert cause in str(problem)


def test_minutes_and_a_volume_may_differ_by_rounding():
    assert find_problems(district(Request("A", minutes=60, volume_m3=36.5))) == []


def test_every_faulty_plot_is_named():
    plots = (Plot("p", "B", area_ha=1), Plot("p", "S", area_ha=1), Plot("q", "B"), Plot("r", "B", flow_lps=-1))
    found = "\n".join(map(str, find_problems(replace(district(), plots=plots))))
    for cause in ('"p" is used twice', 'hydrant "S" is not', '"q": a plot needs', '"r": flow_lps is -1'):
        assert cause in found


def test_a_fault_names_its_column_in_the_readers_language():
    (problem,) = find_problems(district(Request("A", volume_m3=-1)))
    assert "volume_m3" in problem.render("en") and "Volumen (m³)" in problem.render("es")
