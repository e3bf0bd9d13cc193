from itertools import pairwise

import pytest

from irrigation.planning import saving, trade_off
from irrigation.scheduling import Result
from tests.pumped import at_hours, hillside


def test_the_saving_is_beside_the_preferred_hours_at_full_pressure():
    district = hillside(flow_lps=6)
    day = Result(district, at_hours(district, A=12, B=12))
    found = saving(day, time_limit=60)
    assert found.usual.turns == at_hours(district, A=6, B=6) and set(found.usual.verdict.setpoints[0].pressure_m) == {
        60
    }
    assert found.euros == pytest.approx(found.usual.verdict.cost - day.verdict.cost)
    assert str(found.message) == f"Saves {found.euros:.0f} € beside the growers' own hours at full pressure."


def test_the_points_run_from_the_growers_favourite_to_the_cheapest_day():
    curve = trade_off(hillside(flow_lps=6), 4, time_limit=60)
    assert all(point.valid and not point.unserved and point.verdict.setpoints for point in curve)
    assert curve[0].verdict.priority == 300 and curve[-1].turns == at_hours(curve[-1].district, A=12, B=12, C=12)
    for dear, cheap in pairwise(point.verdict for point in curve):
        assert dear.cost > cheap.cost and dear.priority > cheap.priority
