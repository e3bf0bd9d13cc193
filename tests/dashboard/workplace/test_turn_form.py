"""What is typed during a phone call, as a request."""

from datetime import date

import pytest

from irrigation.dashboard.workplace.turn_form import read_turn
from irrigation.district import InputError, Request
from irrigation.rules.request import turn_fault
from tests.browser.workplace import small_day

THURSDAY = date(2026, 7, 30)
DISTRICT = small_day().district


def read(request=None, was=None, **typed):
    request = request or Request("A", minutes=120)
    form = {"opens": "08:00", "amount": "2", "unit": "h", "earliest": request.earliest, "latest": request.latest}
    return read_turn(DISTRICT, THURSDAY, request, was, form | typed)[0]


@pytest.mark.parametrize("typed", ["6:30", "06:30", "630", "0630", "6.30", "6,30", "6h30", " 6 30 "])
def test_a_time_is_read_however_it_is_typed(typed):
    assert read(opens=typed).preferred_start == "06:30"


@pytest.mark.parametrize("typed", ["", "6,5", "25", "6:60", "noon", "-6"])
def test_what_is_not_clearly_a_time_is_refused(typed):
    with pytest.raises(InputError, match="is not a time"):
        read(opens=typed)


@pytest.mark.parametrize(("amount", "unit"), [("0", "h"), ("", "h"), ("-1", "m3"), ("x", "min"), ("25", "h")])
def test_an_amount_that_cannot_be_given_is_refused(amount, unit):
    with pytest.raises(InputError):
        read(amount=amount, unit=unit)


def test_a_form_that_is_left_alone_changes_nothing():
    request = Request("A", volume_m3=72.5, earliest="22:00", latest="06:00", preferred_start="23:00", days=(1, 4))
    assert read(request, 25 * 60, opens="01:00", amount="72.5", unit="m3", days=["1", "4"]) == request


def test_other_weekdays_never_leave_out_the_day_in_hand():
    assert read(days=["1"]).days == (1, 4)


@pytest.mark.parametrize(
    "window", [("", ""), ("08:00", "14:00"), ("22:00", "06:00"), ("18:00", ""), ("06:00", "06:00")]
)
def test_the_window_widens_to_hold_any_time_that_is_asked_for(window):
    for hour in range(24):
        request = read(Request("A", minutes=120, earliest=window[0], latest=window[1]), opens=str(hour), amount="3")
        district = DISTRICT.with_requests([request])
        ask = district.ask(request)
        assert ask.preferred % 1440 == 60 * hour
        assert turn_fault(district, "A", district.horizon.turn(ask.spans(ask.preferred))) is None, hour
