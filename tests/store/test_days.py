"""Standing requests, each day's exceptions, and the question that they make."""

import random
from contextlib import closing
from dataclasses import replace
from datetime import timedelta

import pytest

from irrigation.district import InputError, Request, find_problems
from irrigation.district.pumping import MarketPrice, Pumping
from irrigation.store import Forbidden, NotFound, Refused, Scope, Store
from tests.store.support import DAY, add_scenario, contents, placed, plan_by_hand

WEEK = [DAY + timedelta(days=ahead) for ahead in range(8)]


def asked(district):
    return {request.id: district.minutes_of(request) for request in district.requests}


def test_a_day_in_clock_time_comes_back_whole(store, register, database_url):
    plan_by_hand(store, DAY, publish=True, P1=1380)
    question = store.days.question(1, WEEK[1])
    (load,) = question.fixed_load
    assert (load.plot, load.flow_lps, load.closes.isoformat()) == ("P1", 10, "2027-07-01T03:00:00+02:00")
    result = placed(question, P1=1320, P2=7)
    made = store.scenarios.create(1, "Thursday", WEEK[1], result=result)
    with closing(Store.open(store.data_dir, database_url)) as fresh:
        back = fresh.scenarios.get(made.id)
    assert (back.district, back.result) == (question, result)
    assert (back.district.day, back.district.plots) == (WEEK[1], register.plots)
    assert back.result.turns["P2"].spans == ((7, 67), (187, 247))
    assert list(back.result.verdict.total_flow_lps) == list(result.verdict.total_flow_lps)


def test_a_date_has_the_requests_of_its_weekday(store, register):
    assert ["P3" in store.days.question(1, day).request_of for day in WEEK] == [True, *[False] * 6, True]
    assert set(store.scenarios.create(1, "Thursday", WEEK[1]).district.request_of) == {"P1", "P2"}


def test_cancelling_one_days_turn_does_not_cancel_it_for_good(store, register):
    store.days.plan(1, DAY)
    store.days.edit(1, DAY, "P1", None, Scope.THIS_DAY)
    cancelled = store.days.scenario(1, DAY)
    assert set(cancelled.district.request_of) == {"P2", "P3"}
    assert set(store.scenarios.start_tomorrow(cancelled.id).district.request_of) == {"P1", "P2"}
    store.districts.update(1, cancelled.district.with_settings(min_pressure_m=20))
    assert ["P1" in store.days.question(1, day).request_of for day in WEEK[:2]] == [False, True]


def test_one_days_data_as_the_register_keeps_other_weekdays(store, register):
    store.districts.update(1, store.days.question(1, WEEK[1]).with_settings(min_pressure_m=20))
    assert store.districts.load(1) == register.with_settings(min_pressure_m=20)


def test_edits_agree_with_a_calendar_kept_by_hand_whether_or_not_the_day_is_planned(store, register):
    chance, days = random.Random(4), WEEK[:5]
    lasting, exceptions = dict.fromkeys(days, 240), {}
    for day in days[::2]:
        store.days.plan(1, day)
    for _ in range(25):
        day, scope, minutes = chance.choice(days), chance.choice([*Scope]), chance.choice([None, 60, 90, 120])
        store.days.edit(1, day, "P1", minutes and replace(register.requests[0], minutes=minutes), scope)
        if scope == Scope.THIS_DAY:
            exceptions[day] = minutes
        else:
            lasting |= {later: minutes for later in days if later >= day}
            exceptions = {d: m for d, m in exceptions.items() if d < day or (d > day and minutes)}
        expected = lasting | exceptions
        assert {day: asked(store.days.question(1, day)).get("P1") for day in days} == expected
        assert all(asked(store.days.scenario(1, day).district).get("P1") == expected[day] for day in days[::2])


def test_a_late_request_gets_an_id_of_its_own(store, register):
    late = Request(plot="P1", minutes=45, earliest="10:00", days=(7,))
    assert [store.days.edit(1, day, None, late, Scope.THIS_DAY) for day in WEEK[:2]] == ["P1/2", "P1/3"]
    assert asked(store.days.question(1, DAY)) == {"P1": 240, "P2": 120, "P3": 150, "P1/2": 45}


def test_a_day_in_periods_takes_exceptions_too(store):
    scenario = add_scenario(store, publish=True)
    store.days.edit(1, DAY, "H-west", None, Scope.THIS_DAY)
    assert store.scenarios.get(scenario.id).out_of_date
    assert "H-west" in store.scenarios.start_tomorrow(scenario.id).district.request_of


@pytest.mark.parametrize("scope", Scope)
def test_a_bad_edit_or_one_to_the_past_changes_nothing(store, register, scope):
    store.days.plan(1, DAY)
    before = contents(store)
    for error, day, name, request in [
        (Refused, DAY - timedelta(days=3), "P1", None),
        (NotFound, DAY, "P9", None),
        (InputError, DAY, None, Request(plot="P9", minutes=30)),
        (InputError, DAY, "P1", replace(register.requests[0], minutes=700)),
    ]:
        with pytest.raises(error):
            store.days.edit(1, day, name, request, scope)
    with pytest.raises(Forbidden):
        store.acting_as("viewer", read_only=True).days.edit(1, DAY, "P1", None, scope)
    assert contents(store) == before


def test_a_turn_that_has_begun_is_cancelled_only_from_the_next_day(store, register, set_clock):
    plan_by_hand(store, DAY, publish=True, P2=0)
    set_clock(DAY, "00:30")
    with pytest.raises(Refused, match="has begun"):
        store.days.edit(1, DAY, "P2", None, Scope.THIS_DAY)
    store.days.edit(1, DAY, "P2", None, Scope.FROM_NOW_ON)
    assert not store.days.scenario(1, DAY).out_of_date
    assert ["P2" in store.days.question(1, day).request_of for day in WEEK[:2]] == [True, False]


def test_a_copy_for_another_day_is_on_that_days_clock_and_needs_solving(store, register):
    copy = store.scenarios.copy(plan_by_hand(store, DAY, P3=0).id, "Thursday", WEEK[1])
    assert (copy.district.day, set(copy.district.request_of), copy.out_of_date) == (WEEK[1], {"P1", "P2"}, True)


def test_a_new_register_overrides_only_the_changes_to_rows_that_it_changes(store, register):
    night, pulses, _ = register.requests
    store.days.edit_many(1, DAY, {"P1": replace(night, minutes=60), "P2": None}, Scope.FROM_NOW_ON)
    store.districts.update(1, replace(register, requests=(replace(night, minutes=90), pulses)))
    assert asked(store.days.question(1, DAY)) == {"P1": 90}


def test_a_day_whose_prices_are_not_out_yet_can_be_planned_and_edited(store, register):
    market = tuple(MarketPrice(str(day), step, 0.1) for day in WEEK[:2] for step in range(1, 25))
    store.districts.update(1, replace(register, pumping=Pumping(market=market)))
    assert len(store.weeks.solve(1, DAY)) == 7
    assert find_problems(store.days.scenario(1, WEEK[5]).district)
    store.days.edit(1, DAY, "P2", None, Scope.FROM_NOW_ON)
    assert set(store.days.scenario(1, WEEK[5]).district.request_of) == {"P1"}
