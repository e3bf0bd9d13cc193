from datetime import date

import pytest

from irrigation.dashboard.components.summary import has_its_hour
from irrigation.dashboard.workplace.chart_data import chart_data
from irrigation.district.synthetic.generator import generate_day_with_witness
from irrigation.scheduling import Result
from irrigation.scheduling.timetable import timetable
from tests.browser.workplace import small_day


@pytest.mark.parametrize("day", [date(2026, 7, 30), date(2026, 10, 25)], ids=["plain", "the clocks go back"])
def test_the_chart_has_the_timetables_outlets_flows_and_pulses(day):
    district, turns = generate_day_with_witness(60, 2, seed=1)
    district = district.on(day)
    left_out, *served = district.request_of
    result = Result(district, {name: turns[name] for name in served})
    data, rows = chart_data(result, day), timetable(district, result.turns, day)
    assert any(len(row.pulses) > 1 for row in rows.values())
    for row, (name, place, *_, is_served, first, last) in zip(
        rows.values(), (one[:9] for one in data["requests"]), strict=True
    ):
        outlet, _hydrant, owner, sector, flow_lps = data["outlets"][place]
        assert (name or outlet, data["owners"][owner], data["sectors"][sector]) == (row.id, row.owner, row.sector)
        assert (flow_lps, is_served, first < last) == (pytest.approx(row.flow_lps), row.id != left_out, True)
    minutes = (divmod(minute, data["period"]) for one in data["requests"][1:] for minute in one[7:])
    drawn = [(data["clock"][int(period)] + rest) % 1440 for period, rest in minutes]
    moments = (moment for row in rows.values() for pulse in row.pulses for moment in (pulse.opens, pulse.closes))
    assert drawn == [60 * moment.hour + moment.minute for moment in moments]


def test_a_turn_has_its_hour_only_at_the_start_that_was_asked_for():
    day = small_day()
    request = day.district.request_of["B"]
    turns = (day.district.horizon.turn([(opens, opens + 120)]) for opens in (825, 840, 855))
    assert [has_its_hour(day.district, request, turn) for turn in turns] == [False, True, False]
