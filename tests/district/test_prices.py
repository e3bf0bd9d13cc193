from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np
import pytest

from irrigation.district import Horizon, Request, find_problems
from irrigation.district.pumping import EnergyRow, MarketPrice, Pumping, Supply, TariffPeriod
from irrigation.district.pumping.calendar import tariff_period
from irrigation.district.pumping.timeline import build_timeline
from tests.pumped import DAY, hillside

SPRING, AUTUMN = date(2026, 3, 29), date(2026, 10, 25)
SEASONS = {(1, 2, 7, 12): "12", (3, 11): "23", (6, 8, 9): "34", (4, 5, 10): "45"}


def hourly(pumping, day, hours=24, name="price_per_kwh"):
    return getattr(build_timeline(pumping, Horizon(hours, 1, 0, "Europe/Madrid", day=day)), name)[30::60].tolist()


@pytest.mark.parametrize(("month", "periods"), [(month, own) for months, own in SEASONS.items() for month in months])
def test_a_working_day_changes_period_at_each_boundary(month, periods):
    peak, shoulder = periods
    expected = "6" * 8 + shoulder + peak * 5 + shoulder * 4 + peak * 4 + shoulder * 2
    day = next(day for at in range(16, 23) if (day := datetime(2026, month, at)).weekday() == 2)
    for minute in (0, 59):
        assert "".join(tariff_period(day + timedelta(hours=hour, minutes=minute))[1] for hour in range(24)) == expected


def test_weekends_and_the_nine_fixed_holidays_are_cheap_and_no_other_day():
    fixed = {"01-01", "01-06", "05-01", "08-15", "10-12", "11-01", "12-06", "12-08", "12-25"}
    for day in (datetime(2024, 1, 1, 12) + timedelta(days=count) for count in range(3 * 366)):  # Good Friday is not
        assert (tariff_period(day) == "P6") == (day.weekday() >= 5 or f"{day:%m-%d}" in fixed)


def test_a_night_takes_the_next_dates_period_and_its_contracted_power():
    pumping = Pumping(tariff=tuple(TariffPeriod(f"P{at}", at, 10 * at) for at in range(1, 7)))
    assert hourly(pumping, date(2026, 6, 30), 34)[9::24] == [3, 1]  # June gives way to July
    assert hourly(pumping, date(2026, 6, 19), 34, "contracted_kw")[9::24] == [30, 60]  # Friday to Saturday


@pytest.mark.parametrize(("day", "hours"), [(SPRING, 23), (DAY, 24), (AUTUMN, 25)])
@pytest.mark.parametrize("each", [1, 4])
def test_market_steps_fill_a_day_of_any_length_with_the_adder(day, hours, each):
    market = tuple(MarketPrice(str(day), step + 1, step // each / 100 - 0.05) for step in range(hours * each))
    prices = hourly(Pumping(market=market, supply=Supply(adder_per_kwh=0.02)), day, hours)
    assert prices == pytest.approx(np.arange(hours) / 100 - 0.03)
    assert find_problems(hillside(energy=(), market=market).on(day)) == []
    assert "needs one for each" in str(find_problems(hillside(energy=(), market=market[:-1]).on(day))[0])


def test_a_table_follows_the_clock_when_it_changes():
    rows = tuple(EnergyRow(f"{hour:02}:00", hour) for hour in range(6))
    assert hourly(Pumping(energy=rows), SPRING, 4) == [0, 1, 3, 4]
    assert hourly(Pumping(energy=rows), AUTUMN, 5) == [0, 1, 2, 2, 3]
    twice = (*rows[:3], EnergyRow("02:00", 9), *rows[3:])
    assert hourly(Pumping(energy=twice), AUTUMN, 5) == [0, 1, 2, 9, 3]


def test_a_missing_price_is_an_error_that_names_the_hours():
    night = [Request("A", minutes=60, earliest="22:00", latest="06:00")]
    market = tuple(MarketPrice(str(DAY), step, 0.1) for step in range(1, 25))
    cases = {
        "00:00–06:00, 12:00–13:00": hillside(energy=(EnergyRow("06:00", 1), EnergyRow("12:00"), EnergyRow("13:00", 1))),
        "00:00 (+1)–06:00 (+1)": hillside(night, energy=(), market=market),
        "08:00–09:00, 14:00–18:00, 22:00–00:00": hillside(
            energy=(), tariff=(TariffPeriod("P3", 1), TariffPeriod("P6", 1))
        ),
        "00:00–00:00": hillside(energy=(EnergyRow("00:00", 1, date="2026-06-16"),)),
    }
    for hours, district in cases.items():
        assert [str(problem) for problem in find_problems(district)] == [f"No price is given for {hours} on {DAY}."]


def test_a_clear_sky_peaks_at_solar_noon_and_is_marked_as_an_estimate():
    pumping = Pumping(supply=Supply(solar_peak_kw=100, latitude=39.5, longitude=-0.4))
    timeline = build_timeline(pumping, Horizon(24, 1, 0, "Europe/Madrid", day=DAY))
    lit = np.flatnonzero(timeline.solar_kw) / 60
    assert timeline.solar_is_estimate and (lit[0], lit[-1]) == pytest.approx((6.6, 21.5), abs=0.3)  # sunrise and sunset
    assert timeline.solar_kw.argmax() / 60 == pytest.approx(14, abs=0.3) and 70 < timeline.solar_kw.max() < 90
    measured = replace(pumping, energy=(EnergyRow("00:00", solar_kw=3),))
    assert hourly(measured, DAY, name="solar_kw") == [3] * 24
