"""Synthetic days in clock time."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from irrigation.district import InputError, Request, Settings, check_district
from irrigation.district.synthetic import generate, generate_day, generate_day_with_witness, with_clock_requests
from irrigation.district.synthetic.generator import clock_demo
from irrigation.district.turns import Load
from irrigation.rules import judge
from irrigation.scheduling.timetable import timetable

MONDAY = date(2026, 6, 15)


@pytest.mark.parametrize(("hydrants", "seed"), [(1, 0), (7, 1), (60, 2), (250, 3), (250, 4)])
def test_the_witness_serves_everyone_while_last_nights_turns_still_run(hydrants, seed):
    district, witness = generate_day_with_witness(hydrants, seed=seed)
    yesterday = timetable(district, witness, MONDAY - timedelta(days=1)).values()
    nights = tuple(
        Load(row.id, row.hydrant, row.flow_lps, pulse.opens, pulse.closes, row.plot)
        for row in yesterday
        for pulse in row.pulses
        if pulse.closes.date() == MONDAY
    )
    verdict = judge(replace(district, day=MONDAY, fixed_load=nights), witness)
    assert verdict.violations == () and verdict.unserved == () and verdict.shortened == ()


def test_a_day_has_every_kind_of_request_and_not_everyone_can_have_their_hour():
    district = generate_day(250)
    requests = district.requests
    assert any(r.volume_m3 for r in requests) and any(r.minutes for r in requests)
    assert any(r.pulses > 1 for r in requests) and any(r.id.endswith("/2") for r in requests)
    assert any(r.plot for r in requests) and district.horizon.passes_midnight
    assert 0 < len(district.on(MONDAY).requests) < len(requests)
    assert all(district.holder_of(r).phone.startswith("000-") and district.owner_of(r) for r in requests)
    as_preferred = {r.id: district.horizon.turn(district.ask(r).spans(district.ask(r).preferred)) for r in requests}
    assert {str(broken.kind) for broken in judge(district, as_preferred).violations} == {"pressure", "velocity"}


def test_the_same_seed_gives_the_same_day():
    assert generate_day(40, seed=5) == generate_day(40, seed=5) != generate_day(40, seed=6)


def test_an_existing_network_keeps_its_pipes_and_its_plots_share_their_hydrants_flow():
    before = generate(80)
    after = with_clock_requests(before, mean_hours=2)
    assert after.network.links == before.network.links and after.in_clock_time and after.plots
    for hydrant in before.network.hydrants:
        outlets = {r.outlet: after.flow_of(r) for r in after.requests if r.hydrant == hydrant.id}
        assert sum(outlets.values()) == pytest.approx(before.hydrant_flow_lps(hydrant.id))
    assert with_clock_requests(after, seed=1).plots == after.plots


@pytest.mark.parametrize("settings", [{"first_hour": 6}, {"grid_minutes": 7}, {"grid_minutes": 720}])
def test_settings_under_which_the_promise_would_not_hold_are_refused(settings):
    with pytest.raises(InputError, match="synthetic day"):
        generate_day(60, settings=Settings(**settings))


def test_the_demo_keeps_its_hourly_tariff_on_a_day_of_requests_in_periods():
    day = check_district(clock_demo().with_requests([Request("H01-018", duration=2)]).on(MONDAY))
    assert day.in_clock_time and day.minutes_of(day.requests[0]) == 8 * 60
