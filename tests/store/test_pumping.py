"""Pumps, prices and setpoints in the store."""

from contextlib import closing
from dataclasses import replace
from datetime import date, timedelta

import pytest

from irrigation.district import Request
from irrigation.district.pumping import CurvePoint, EnergyRow, MarketPrice, Supply
from irrigation.store import Refused, Store, documents
from irrigation.store.neighbours import beside
from tests.store.support import DAY, placed, pumped_district


def with_setpoints(result):
    return replace(result, setpoints=result.verdict.setpoints)


def test_a_pumped_day_comes_back_whole(store, database_url):
    store.districts.create("Vega Baja", pumped_district())
    result = with_setpoints(placed(store.days.question(1, DAY), P1=1320, P2=0, P3=600))
    (point,) = result.setpoints
    assert result.valid and point.filling and len(set(point.pressure_m)) > 1
    store.scenarios.create(1, "Pumped", DAY, result=result)
    with closing(Store.open(store.data_dir, database_url)) as fresh:
        assert fresh.districts.load(1) == pumped_district()
        back = fresh.scenarios.get(1).result
    assert (back, back.verdict.bill, back.verdict.running.sheet) == (
        result,
        result.verdict.bill,
        result.verdict.running.sheet,
    )


def test_every_table_of_pumping_is_kept():
    pumping = replace(
        pumped_district().pumping,
        curves=(CurvePoint("B1", 5, 50, 0.6),),
        energy=(EnergyRow("08:00", -0.01, 30, "2027-06-30"),),
        market=(MarketPrice("2027-06-30", 96, 0.07),),
        supply=Supply(0.03, 80, 39.5, -0.4),
    )
    assert documents.loads(documents.dumps(pumping), type(pumping)) == pumping


def test_a_day_in_periods_is_priced_on_its_own_date(store):
    store.districts.create("Vega Baja", replace(pumped_district(), requests=(Request("H-north"),)))
    days = (date(2027, 7, 3), date(2027, 7, 5))  # a Saturday, and a Monday
    prices = [store.scenarios.create(1, "Priced", day).district.period_cost_per_kw[3] for day in days]
    assert prices[0] < prices[1]


@pytest.mark.parametrize("together", [True, False])
def test_in_shared_hours_the_sheet_that_is_published_last_must_serve_both_days(store, together):
    district = pumped_district()
    requests = (*district.requests[:2], replace(district.requests[2], days=()))
    store.districts.create("Vega Baja", replace(district, requests=requests))
    night = with_setpoints(placed(store.days.question(1, DAY), P1=1380))
    after = DAY + timedelta(days=1)
    morning = with_setpoints(placed(beside(store.days.question(1, after), after, {DAY: night}), P3=0))
    made = [store.scenarios.create(1, "Plan", day, result=one) for day, one in ((DAY, night), (after, morning))]
    for some in [made] if together else [made[:1], made[1:]]:
        store.weeks.publish({scenario.id: scenario.revision for scenario in some})
    with pytest.raises(Refused, match="neighbouring day"):  # its pressure is too low for the morning's high plot
        store.publications.publish(made[0].id, made[0].revision)
