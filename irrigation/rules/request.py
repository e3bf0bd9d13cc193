"""Request: each has at most one turn, inside its window, at a start that it allows and of a length that it accepts.

The model has a variable for each allowed turn only, so its one constraint is Σ start[request, ·] + unserved = 1.
Turns are offered on the period grid. One in clock time that was placed by hand may open at any minute.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import chain

from irrigation.district import District, Request, Turn
from irrigation.district.asks import ROUNDING, Ask
from irrigation.district.turns import Span
from irrigation.language import Message
from irrigation.rules.operation import Operation
from irrigation.rules.rule import Breach, Violation

LEEWAY_MINUTES = 1e-3


def allowed_lengths(ask: Ask, stride: int = 1) -> list[float]:
    """In minutes, rising: the least, whole steps (each, or every `stride`), and the whole amount."""
    if ask.fewest_minutes >= ask.minutes:
        return [ask.minutes]
    steps = range(
        math.floor(ask.fewest_minutes / ask.step + ROUNDING) + 1, math.ceil(ask.minutes / ask.step - ROUNDING)
    )
    return [ask.fewest_minutes, *(count * ask.step for count in steps[stride - 1 :: stride]), ask.minutes]


def allowed_starts(district: District, request: Request, ask: Ask, minutes: float) -> list[float]:
    """The minutes, from now on, at which pulses of this length may first open."""
    horizon = district.horizon
    first, last = max(ask.earliest, (horizon.now - 1) * horizon.period_minutes), ask.latest - ask.reach(minutes)
    if ask.fixed is not None:
        starts = [ask.fixed] if first - ROUNDING <= ask.fixed <= last + ROUNDING else []
    else:
        steps = range(math.ceil(first / ask.step - ROUNDING), math.floor(last / ask.step + ROUNDING) + 1)
        starts = [count * ask.step for count in steps]
    return (
        [start for start in starts if not _is_forbidden(district, request, start)]
        if request.forbidden_starts
        else starts
    )


def allowed_turns(district: District, request: Request, minutes: float | None = None) -> list[Turn]:
    """Those of the whole amount, or with pulses of this length."""
    ask = district.ask(request)
    starts = allowed_starts(district, request, ask, minutes or ask.minutes)
    return [district.horizon.turn(ask.spans(start, minutes)) for start in starts]


def violations(operation: Operation) -> Iterator[Violation]:
    for name, turn in operation.turns.items():
        if fault := turn_fault(operation.district, name, turn):
            yield Violation(Breach.REQUEST, name, None, turn.start, turn.start, fault)


def _is_forbidden(district: District, request: Request, opens: float) -> bool:
    forbidden = request.forbidden_starts
    return bool(forbidden) and math.floor(opens / (district.settings.period_hours * 60) + ROUNDING) + 1 in forbidden


def turn_fault(district: District, name: str, turn: Turn) -> Message | None:
    """Why a request cannot have this turn, whatever the others have."""
    request, horizon = district.request_of.get(name), district.horizon
    if request is None:
        return Message("{hydrant} has a turn, but no request.", hydrant=name)
    if turn.start < 1 or turn.stop - 1 > horizon.periods:
        return Message("{hydrant} runs outside the day.", hydrant=name)
    if turn.start < horizon.now:  # it has begun, and may have been stopped early
        return None
    ask, spans = district.ask(request), horizon.spans(turn)
    opens, minutes = spans[0][0], spans[0][1] - spans[0][0]
    in_periods = not request.in_clock_time
    pinned_elsewhere = ask.fixed is not None and abs(opens - ask.fixed) > LEEWAY_MINUTES
    if pinned_elsewhere or _is_forbidden(district, request, opens) or (in_periods and _is_off_step(opens, ask)):
        if horizon.in_clock_time:
            return Message("{hydrant} may not start at {time}.", hydrant=name, time=horizon.minute_label(opens))
        return Message("{hydrant} may not start in period {period}.", hydrant=name, period=turn.start)
    accepted = ask.fewest_minutes - LEEWAY_MINUTES <= minutes <= ask.minutes + LEEWAY_MINUTES
    if in_periods and (not accepted or len(spans) > 1 or _is_off_step(minutes, ask)):
        given = round(horizon.minutes_open(turn) / ask.step, 2)
        figures = {"hydrant": name, "given": int(given) if given.is_integer() else given, "asked": request.duration}
        return Message("{hydrant} is given a duration of {given}, but asks for {asked}.", **figures)
    if len(spans) != ask.pulses or (ask.pulses > 1 and _differ(spans, ask.spans(opens, minutes))):
        return Message("{hydrant} is not given the pulses that it asks for.", hydrant=name)
    if not accepted:
        figures = {"hydrant": name, "given": horizon.minutes_open(turn), "asked": ask.total_minutes}
        return Message("{hydrant} is given {given:,.0f} minutes, but asks for {asked:,.0f}.", **figures)
    if opens < ask.earliest - LEEWAY_MINUTES or spans[-1][1] > ask.latest + LEEWAY_MINUTES:
        window = horizon.span_label((ask.earliest, ask.latest))
        return Message("{hydrant} runs outside its window, {window}.", hydrant=name, window=window)
    return None


def _differ(spans: tuple[Span, ...], others: tuple[Span, ...]) -> bool:
    edges = zip(chain(*spans), chain(*others), strict=True)
    return not all(abs(one - other) <= LEEWAY_MINUTES for one, other in edges)


def _is_off_step(minutes: float, ask: Ask) -> bool:
    return abs(math.remainder(minutes, ask.step)) > LEEWAY_MINUTES
