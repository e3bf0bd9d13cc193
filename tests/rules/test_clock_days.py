"""The judge on days in clock time, beside the independent checker."""

import random
from dataclasses import replace
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from irrigation.district import Load, Request
from irrigation.rules import judge
from tests.checker import check_clock_day
from tests.district.clock_day import LONG_DAY, SHORT_DAY, WEDNESDAY, district, placed


def broken(day, turns):
    """What both find, which must be the same."""
    verdict, opinion = judge(day, turns), check_clock_day(day, turns)
    found = {(violation.kind, violation.where) for violation in verdict.violations}
    assert found == {(limit, where) for limit, where, _ in opinion.broken}
    assert (verdict.volume_m3, verdict.priority) == pytest.approx((opinion.volume_m3, opinion.priority))
    return found


def last_night(day, closes_hour, hydrant="B", plot="b1", flow_lps=4):
    midnight = datetime(day.day.year, day.day.month, day.day.day, tzinfo=ZoneInfo("Europe/Madrid"))
    load = Load("old", hydrant, flow_lps, midnight - timedelta(hours=2), midnight + timedelta(hours=closes_hour), plot)
    return replace(day, fixed_load=(load,))


@pytest.mark.parametrize(("opens", "holds"), [(1319, False), (1320, True), (1680, True), (1681, False), (120, False)])
def test_a_window_over_midnight_holds_to_the_minute(opens, holds):
    later = Request("B", minutes=60, earliest="22:00", latest="08:00")  # so that the day outlasts A's window
    day = district(Request("A", minutes=120, earliest="22:00", latest="06:00"), later).on(WEDNESDAY)
    assert broken(day, placed(day, A=opens)) == (set() if holds else {("request", "A")})


@pytest.mark.parametrize(("date", "last_start"), [(SHORT_DAY, 180), (WEDNESDAY, 240), (LONG_DAY, 300)])
def test_a_turn_keeps_its_true_length_when_the_clocks_change(date, last_start):
    day = district(Request("A", minutes=120, latest="06:00")).on(date)
    assert broken(day, placed(day, A=last_start)) == set()
    assert broken(day, placed(day, A=last_start + 1)) == {("request", "A")}
    assert judge(day, placed(day, A=60)).volume_m3 == pytest.approx(72)


def test_a_turn_on_a_day_that_its_request_leaves_out_is_refused():
    week = district(Request("A", minutes=60, days=(3,)), Request("B", minutes=60, until_date=SHORT_DAY))
    verdict = judge(week.on(WEDNESDAY), placed(week, A=0, B=120))
    assert [(violation.kind, violation.where) for violation in verdict.violations] == [("request", "B")]
    assert judge(week.on(WEDNESDAY), placed(week, A=0)).unserved == ()


def test_one_outlets_turns_may_touch_but_not_overlap():
    day = district(Request(plot="b1", minutes=50, id="x"), Request(plot="b1", minutes=50, id="y"))
    assert broken(day, placed(day, x=0, y=50)) == set()
    assert broken(day, placed(day, x=0, y=49)) == {("outlet", "b1")}


def test_a_turn_may_run_between_anothers_pulses():
    day = district(Request("A", minutes=60, pulses=2, every_minutes=90, id="x"), Request("A", minutes=60, id="y"))
    day = day.with_settings(max_velocity_ms=3)
    assert broken(day, placed(day, x=0, y=30)) == set()
    assert broken(day, placed(day, x=0, y=31)) == {("outlet", "A")}


def test_pulses_must_be_those_asked_for():
    day = district(Request("A", minutes=60, pulses=2, every_minutes=90))
    for spans in ([(0, 60)], [(0, 30), (91, 121)], [(0, 29), (90, 119)]):
        assert broken(day, {"A": day.horizon.turn(spans)}) == {("request", "A")}


def test_a_hydrants_plots_add_up_to_its_maximum_flow():
    day = district(*(Request(plot=plot, minutes=50) for plot in ("b1", "b2", "b3")))
    assert broken(day, placed(day, b1=0, b2=0, b3=50)) == set()
    assert broken(day, placed(day, b1=0, b2=0, b3=49)) == {("max_flow", "B")}


def test_last_nights_turn_takes_its_outlet_and_its_flow_until_it_closes():
    day = last_night(district(*(Request(plot=plot, minutes=60) for plot in ("b1", "b2", "b3"))).on(WEDNESDAY), 3)
    assert broken(day, placed(day, b1=179)) == {("outlet", "b1")}
    assert broken(day, placed(day, b2=120, b3=179)) == {("max_flow", "B")}
    assert broken(day, placed(day, b1=240, b2=150, b3=180)) == set()


def test_one_number_caps_the_flow_and_prices_the_energy_all_day():
    day = district(Request("A", minutes=60), Request("B", minutes=60), flow_cap_lps=17, tariff_per_kwh=0.1)
    nodes = (replace(day.network.nodes[0], pump_lift_m=40, pump_efficiency=0.8), *day.network.nodes[1:])
    day = replace(day, network=replace(day.network, nodes=nodes))
    assert {violation.kind for violation in judge(day, placed(day, A=1300, B=1359)).violations} == {"flow_cap"}
    verdict = judge(day, placed(day, A=1300, B=1360))
    assert not verdict.violations
    assert verdict.cost == pytest.approx(0.1 * 9.81 * 0.018 * 40 / 0.8)


def test_both_agree_on_random_days():
    seen = set()
    for seed in range(60):
        rng, requests = random.Random(seed), []
        for count in range(6):
            outlet = rng.choice([{"hydrant": "A"}, *({"plot": plot} for plot in ("b1", "b2", "b3"))])
            amount = rng.choice([{"minutes": rng.randint(20, 200)}, {"volume_m3": rng.randint(5, 30)}])
            window = rng.choice([{}, {"earliest": "21:00", "latest": "09:00", "preferred_start": "04:00"}])
            pulses = rng.choice([{}, {"pulses": 2, "every_minutes": 180}])
            requests.append(Request(id=f"r{count}", **outlet, **amount, **window, **pulses))
        day = district(*requests, max_velocity_ms=2.2, min_pressure_m=35).on(
            rng.choice([WEDNESDAY, SHORT_DAY, LONG_DAY])
        )
        day = last_night(day, 1, "A", "", 10)
        starts = {
            r.id: rng.randint(1150, 1400) if r.earliest else rng.choice([0, 1000]) + rng.randint(0, 90)
            for r in requests
        }
        seen |= {kind for kind, _ in broken(day, placed(day, **starts))} or {"none"}
    assert seen == {"none", "request", "outlet", "max_flow", "pressure", "velocity"}
