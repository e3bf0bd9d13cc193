"""Moments of a day, and what of a turn lies before one."""

from __future__ import annotations

import math
from dataclasses import replace

from irrigation.district import Baseline, District, Request, Turn, refusal
from irrigation.district.asks import ROUNDING
from irrigation.district.horizon import DAY_MINUTES, clock_minutes
from irrigation.language import Message
from irrigation.rules.pumping.loads import has_pumping
from irrigation.scheduling.result import Result

Moment = float | str
"""Minutes from the start of the horizon, as in `Turn.spans`; or a clock time such as "11:20" or "02:00 (+1)"."""

NEXT_DATE = "(+1)"


def minute_of_day(district: District, moment: Moment) -> float:
    """A clock time before the first hour is on the next date, if the day reaches that far."""
    if not isinstance(moment, str):
        if not math.isfinite(moment):
            raise refusal(Message('"{text}" is not a time such as 11:20.', text=str(moment)))
        return moment
    try:
        clock = clock_minutes(moment.replace(NEXT_DATE, "").strip())
    except ValueError:
        raise refusal(Message('"{text}" is not a time such as 11:20.', text=moment)) from None
    horizon = district.horizon
    today, tomorrow = horizon.minute_at(clock), horizon.minute_at(clock + DAY_MINUTES)
    return tomorrow if NEXT_DATE in moment or (today < 0 and tomorrow < horizon.minutes) else today


def minute_in_window(district: District, request: Request, moment: Moment) -> float:
    """For a night that passes midnight, "02:00" is on the next date."""
    minute, ask = minute_of_day(district, moment), district.ask(request)
    if isinstance(moment, str) and minute < ask.earliest and NEXT_DATE not in moment:
        tomorrow = minute_of_day(district, moment + NEXT_DATE)
        return tomorrow if tomorrow < ask.latest else minute
    return minute


def with_past(result: Result, minute: float) -> District:
    """The day as it stands at a minute: nothing can start before the next period does, nor before an earlier replan."""
    district, horizon = result.district, result.district.horizon
    now = max(math.ceil(minute / horizon.period_minutes - ROUNDING) + 1, horizon.now)
    earlier = district.baseline.earlier if district.baseline else ()
    setpoints = result.verdict.setpoints if has_pumping(district) and now > 1 else ()
    baseline = Baseline(dict(result.turns), now, earlier, setpoints=setpoints)
    return replace(district.with_requests(district.requests), baseline=baseline)


def in_clock_time(result: Result) -> Result:
    """A day in periods that takes a request in minutes goes on the clock's grid, with every turn where it was."""
    district, old = result.district, result.district.horizon
    if district.in_clock_time:
        return result
    clock = replace(district, clock_periods=1, baseline=None)
    steps = round(old.period_minutes / clock.horizon.period_minutes)
    turns = {name: clock.horizon.turn(old.spans(turn)) for name, turn in result.turns.items()}
    if past := district.baseline:
        earlier = tuple(replace(each, last_period=each.last_period * steps) for each in past.earlier)
        clock = replace(clock, baseline=Baseline(turns, (past.from_period - 1) * steps + 1, earlier))
    return Result(clock, turns, closed_pipes=result.closed_pipes)


def has_begun(district: District, turn: Turn | None) -> bool:
    return turn is not None and turn.start < district.horizon.now


def until(district: District, turn: Turn, minute: float) -> Turn | None:
    """The part of a turn that lies before a minute."""
    spans = [(opens, min(closes, minute)) for opens, closes in district.horizon.spans(turn) if opens < minute]
    return district.horizon.turn(spans) if spans else None


def first_minutes(district: District, turn: Turn, minutes: float) -> Turn:
    """A turn that stops once it has given so much."""
    for opens, closes in district.horizon.spans(turn):
        if minutes < closes - opens + ROUNDING:
            return until(district, turn, min(opens + minutes, closes)) or turn
        minutes -= closes - opens
    return turn


def joined(district: District, first: Turn, second: Turn) -> Turn:
    """One turn with the pulses of both. Where one ends as the next opens, the valve stays open."""
    spans: list[tuple[float, float]] = []
    for opens, closes in sorted((*district.horizon.spans(first), *district.horizon.spans(second))):
        spans.append((spans.pop()[0] if spans and opens <= spans[-1][1] + ROUNDING else opens, closes))
    return district.horizon.turn(spans)
