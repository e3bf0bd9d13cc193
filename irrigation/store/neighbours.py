"""Days that overlap, as a night does with the next morning: each is fixed load for the other."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from zoneinfo import ZoneInfo

from irrigation.district import District
from irrigation.district.turns import Load
from irrigation.language import Message
from irrigation.scheduling import Result
from irrigation.store.versions import promises_of

REACH = timedelta(days=2)  # a window opens within its day and lasts a day at most, so no other days can overlap

Days = Mapping[date, Result]


@dataclass(frozen=True)
class Clash:
    """A limit that neighbouring days break together."""

    day: date  # whose limit it is
    message: Message


def dated(district: District, day: date) -> District:
    """The district on that date. One in periods that applies on every date is the same on all, and needs none."""
    if district.day not in (None, day):
        district = replace(district, fixed_load=())
    needs_day = district.day or district.in_clock_time or district.pumping.needs_a_date
    return district.on(day) if needs_day or any(request.is_dated for request in district.requests) else district


def beside(district: District, day: date, others: Days) -> District:
    """The day with what the other days draw inside its horizon, in place of any fixed load that it had."""
    district = dated(district, day)
    horizon, zone = district.horizon.on(day), ZoneInfo(district.settings.time_zone)
    begins, ends = horizon.moment(1), horizon.end
    loads = tuple(
        Load(turn.request, turn.hydrant, turn.flow_lps, opens.astimezone(zone), closes.astimezone(zone), turn.plot)
        for other in sorted(others)
        if other != day and abs(other - day) <= REACH
        for turn in promises_of(others[other], other).values()
        for opens, closes in turn.pulses
        if opens < ends and closes > begins
    )
    return district if loads == district.fixed_load else replace(district, day=day, fixed_load=loads)


def clashes(day: date, days: Days, *, from_now: bool) -> list[Clash]:
    """What `day` breaks together with its neighbours: by its own limits and, while both draw, by theirs.

    A station follows one sheet at a time, that of the day published last. So only `day` is held to its setpoints.
    """
    found = _broken(day, days, from_now, None)
    for other in sorted(days):
        if other != day and not found and (shared := _shared_periods(other, day, days)):
            found += _broken(other, days, from_now, shared)
    return found


def _broken(day: date, days: Days, from_now: bool, periods: set[int] | None) -> list[Clash]:
    result = days[day]
    district = beside(result.district, day, days)
    if periods is not None:
        result = replace(result, district=district, setpoints=())
    elif district is not result.district:
        result = replace(result, district=district)
    horizon = district.horizon.on(day)
    first = horizon.period_at(horizon.present()) if from_now else 1
    return [
        Clash(day, Message("{times}: {cause}", times=horizon.span(one.period), cause=one.message))
        if one.period
        else Clash(day, one.message)
        for one in result.verdict.violations
        if (one.period is None or one.period >= first) and (periods is None or one.period in periods)
    ]


def _shared_periods(day: date, other: date, days: Days) -> set[int]:
    """The day's periods in which the other day draws too."""
    result = days[day]
    horizon = result.district.horizon.on(day)
    loads = beside(result.district, day, {other: days[other]}).fixed_load
    spans = {(max(horizon.minute_of(load.opens), 0), horizon.minute_of(load.closes)) for load in loads}
    theirs = {period for span in spans for period in horizon.turn([span]).periods}
    return theirs and theirs & {period for turn in result.turns.values() for period in turn.periods}
