"""The day minute by minute: its price, its sun and its contracted power."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from irrigation.district.horizon import DAY_MINUTES, Horizon, clock_minutes
from irrigation.district.pumping.calendar import tariff_period
from irrigation.district.pumping.electricity import EnergyRow, MarketPrice
from irrigation.district.pumping.sun import clear_sky_kw
from irrigation.district.pumping.tables import Pumping
from irrigation.district.turns import Span

Floats = NDArray[np.float64]
PriceSource = Literal["energy", "market", "tariff", "settings", "none"]

PRICE_SOURCES = ("energy", "market", "tariff")  # the first table that has prices gives them all
MARKET_ZONE = "Europe/Madrid"
QUARTER_HOUR_S = 900


@dataclass(frozen=True, eq=False)
class Timeline:
    """Arrays over ticks. A tick is a minute, or as near to one as divides a period."""

    per_period: int
    tick_minutes: float
    price_per_kwh: Floats  # NaN where it is missing
    solar_kw: Floats
    contracted_kw: Floats  # infinite where there is no limit
    price_source: PriceSource
    solar_is_estimate: bool

    def __len__(self) -> int:
        return len(self.solar_kw)

    def by_period(self, values: Floats) -> Floats:
        """The last axis, split into periods × their ticks."""
        return values.reshape(*values.shape[:-1], len(self) // self.per_period, self.per_period)

    def tick_at(self, minutes: Floats) -> NDArray[np.int64]:
        return (minutes / self.tick_minutes + 1e-6).astype(np.int64).clip(0, len(self) - 1)

    @cached_property
    def changes(self) -> Floats:
        """The minutes at which the price, the sun or the contracted power changes."""
        stretches = runs(np.nan_to_num(self.price_per_kwh), self.solar_kw, self.contracted_kw)
        return np.array([first for first, _ in stretches]) * self.tick_minutes

    def spans(self, where: NDArray[np.bool_]) -> list[Span]:
        """Each run of ticks."""
        return [(first * self.tick_minutes, stop * self.tick_minutes) for first, stop in runs(where) if where[first]]


def runs(*series: NDArray[Any]) -> list[tuple[int, int]]:
    """(first, stop) of each stretch in which none of the series changes."""
    changes = np.any([values[1:] != values[:-1] for values in series], axis=0)
    edges = [0, *(np.flatnonzero(changes) + 1).tolist(), len(series[0])]
    return list(pairwise(edges))


def build_timeline(pumping: Pumping, horizon: Horizon, tariff_per_kwh: Sequence[float | None] = ()) -> Timeline:
    """`tariff_per_kwh`, the setting, is the price where no table gives one. What needs a date is blank without one."""
    per_period, first = max(round(horizon.period_minutes), 1), horizon.moment(1)
    tick_minutes, zone, dated = horizon.period_minutes / per_period, first.tzinfo or UTC, horizon.day is not None
    middle_s = first.timestamp() + (np.arange(horizon.periods * per_period) + 0.5) * tick_minutes * 60
    quarters, quarter = np.unique(middle_s // QUARTER_HOUR_S, return_inverse=True)
    quarter_s = (quarters + 0.5) * QUARTER_HOUR_S
    periods = [tariff_period(datetime.fromtimestamp(moment, zone)) if dated else "" for moment in quarter_s.tolist()]
    rows, row_at = _rows_at(pumping.energy, horizon.day or first.date(), zone, middle_s)

    def from_rows(name: str) -> Floats:
        return np.array([*(getattr(row, name) for row in rows), None], float)[row_at]

    def from_tariff(name: str) -> Floats:
        stated = {period.period: getattr(period, name) for period in pumping.tariff}
        return np.array([stated.get(period) for period in periods], float)[quarter]

    source = price_source(pumping, tariff_per_kwh)
    if source == "energy":
        price = from_rows("price_per_kwh")
    elif source == "market":
        price = _market_prices(pumping.market, middle_s) + pumping.supply.adder_per_kwh
    elif source == "tariff":
        price = from_tariff("price_per_kwh")
    else:
        price = np.repeat(horizon.each_period(tariff_per_kwh, np.nan), per_period)
    estimated = dated and pumping.estimates_the_sun
    solar = clear_sky_kw(pumping.supply, quarter_s)[quarter] if estimated else np.nan_to_num(from_rows("solar_kw"))
    contracted = np.nan_to_num(from_tariff("contracted_kw"), nan=np.inf)
    return Timeline(per_period, tick_minutes, price, solar, contracted, source, estimated)


def price_source(pumping: Pumping, tariff_per_kwh: Sequence[float | None]) -> PriceSource:
    if any(row.price_per_kwh is not None for row in pumping.energy):
        return "energy"
    if pumping.market:
        return "market"
    if any(period.price_per_kwh is not None for period in pumping.tariff):
        return "tariff"
    return "settings" if any(price is not None for price in tariff_per_kwh) else "none"


def _rows_at(
    rows: Sequence[EnergyRow], day: date, zone: tzinfo, moments_s: Floats
) -> tuple[list[EnergyRow], NDArray[np.int64]]:
    """The rows near the day, and which of them holds at each moment: −1 for none."""
    dates = [str(day + timedelta(days=days)) for days in range(-1, 4)]
    near = [row for row in rows if not row.date or row.date in dates]
    row_at = np.searchsorted(row_moments(near, day, zone), moments_s) - 1
    for place, row in enumerate(near):
        if row.date and (place + 1 == len(near) or near[place + 1].date != row.date):
            following = date.fromisoformat(row.date) + timedelta(days=1)
            if all(later.date != str(following) for later in near[place + 1 : place + 2]):  # it ends with its date
                row_at[(row_at == place) & (moments_s > datetime.combine(following, time(), zone).timestamp())] = -1
    return near, row_at


def row_minutes(rows: Sequence[EnergyRow], day: date) -> list[int]:
    """On the clock, from the day's midnight. An undated time that steps back by over half a day is on the next date."""
    minutes: list[int] = []
    days = 0
    for row in rows:
        clock = clock_minutes(row.time)
        if row.date:
            days = (date.fromisoformat(row.date) - day).days
        elif minutes and clock + days * DAY_MINUTES < minutes[-1] - DAY_MINUTES / 2:
            days += 1
        minutes.append(clock + days * DAY_MINUTES)
    return minutes


def row_moments(rows: Sequence[EnergyRow], day: date, zone: tzinfo) -> Floats:
    """When each row begins, in Unix seconds. A time that steps back as the clocks do is that hour's second passing."""
    moments, before, fold = [], -math.inf, False
    for minute in row_minutes(rows, day):
        fold, before = fold or minute <= before, minute
        clock = datetime.combine(day, time(), zone) + timedelta(minutes=minute)
        one, other = clock.timestamp(), clock.replace(fold=1).timestamp()
        if one > other:  # the clocks skip this time, so the row begins when they do
            one = other = clock.replace(minute=0).timestamp()
        moments.append(other if fold else one)
    return np.minimum.accumulate(np.array(moments, float)[::-1])[::-1]


def market_days(prices: Sequence[MarketPrice]) -> dict[str, list[MarketPrice]]:
    days = defaultdict(list)
    for price in sorted(prices, key=lambda price: price.step):
        days[price.date].append(price)
    return days


def market_day_s(day: date) -> tuple[float, float]:
    """Its start and its end, in Unix seconds."""
    start = datetime.combine(day, time(), ZoneInfo(MARKET_ZONE))
    return start.timestamp(), (start + timedelta(days=1)).timestamp()


def _market_prices(prices: Sequence[MarketPrice], moments_s: Floats) -> Floats:
    found = np.full(len(moments_s), np.nan)
    for day, steps in market_days(prices).items():
        start, end = market_day_s(date.fromisoformat(day))
        inside = (start <= moments_s) & (moments_s < end)
        step = ((moments_s[inside] - start) / (end - start) * len(steps)).astype(int)
        found[inside] = np.array([price.price_per_kwh for price in steps])[step]
    return found
