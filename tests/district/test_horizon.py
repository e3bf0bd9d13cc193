from dataclasses import replace
from datetime import UTC, date, timedelta
from itertools import pairwise

import pytest

from irrigation.district import Turn
from irrigation.district.horizon import Horizon

USUAL = Horizon(periods=5, period_hours=4, first_hour=0, time_zone="Europe/Madrid")
SPRING, AUTUMN = date(2026, 3, 29), date(2026, 10, 25)


@pytest.mark.parametrize(
    ("day", "times"),
    [
        (date(2026, 7, 1), ["00:00+0200", "04:00+0200", "08:00+0200"]),
        (SPRING, ["00:00+0100", "05:00+0200", "09:00+0200"]),
        (AUTUMN, ["00:00+0200", "03:00+0100", "07:00+0100"]),
    ],
)
def test_periods_start_at_the_first_hour_and_keep_their_true_length(day, times):
    moments = USUAL.on(day).edges
    assert [f"{moment:%H:%M%z}" for moment in moments[:3]] == times
    assert {end.astimezone(UTC) - start.astimezone(UTC) for start, end in pairwise(moments)} == {timedelta(hours=4)}
    assert bool(USUAL.on(day).notes) == (day.month != 7)


def test_a_first_hour_that_the_clock_skips_becomes_the_hour_after():
    assert f"{replace(USUAL, first_hour=2.5).on(SPRING).moment(1):%H:%M%z}" == "03:30+0200"


def test_times_after_midnight_are_marked():
    labels = [replace(USUAL, first_hour=20).turn_label(turn) for turn in (Turn(1, 1), Turn(1, 2), Turn(2, 1))]
    assert labels == ["20:00–00:00", "20:00–04:00 (+1)", "00:00 (+1)–04:00 (+1)"]


def test_24_hours_on_the_short_day_are_said_to_run_into_the_next():
    notes = replace(USUAL, periods=24, period_hours=1).on(SPRING).notes
    assert "ends at 01:00, after the next day's first period begins" in str(notes[-1])


def test_a_span_stops_at_the_end_of_the_day():
    assert [USUAL.span(2), USUAL.span(4, 3)] == ["04:00–08:00", "12:00–20:00"]


def test_a_day_that_ends_at_midnight_does_not_pass_it():
    assert [replace(USUAL, first_hour=hour).passes_midnight for hour in (4, 4.25)] == [False, True]


def test_a_moment_is_placed_by_the_time_that_has_truly_gone_by():
    day = USUAL.on(AUTUMN)
    moments = [day.moment(1).astimezone(UTC) + timedelta(hours=hours) for hours in (-1, 0, 6, 20)]
    assert [(day.offset(at), day.period_at(at)) for at in moments] == [(-0.25, 0), (0, 1), (1.5, 2), (5, 6)]
