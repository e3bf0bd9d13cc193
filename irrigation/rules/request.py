"""Request: each has at most one turn, inside the day, at a start that it allows and of a length that it accepts.

The model has a variable for each allowed turn only, so its one constraint is Σ start[request, ·] + unserved = 1.
"""

from __future__ import annotations

from collections.abc import Iterator

from irrigation.district import District, Request, Turn
from irrigation.language import Message
from irrigation.rules.operation import Operation
from irrigation.rules.rule import Breach, Violation


def allowed_lengths(district: District, request: Request) -> range:
    return range(district.fewest_periods(request), request.duration + 1)


def allowed_starts(district: District, request: Request, length: int) -> list[int]:
    horizon = district.horizon
    return [start for start in range(horizon.now, horizon.periods - length + 2) if request.allows_start(start)]


def violations(operation: Operation) -> Iterator[Violation]:
    for name, turn in operation.turns.items():
        if fault := _fault(operation.district, name, turn):
            yield Violation(Breach.REQUEST, name, None, turn.start, turn.start, fault)


def _fault(district: District, name: str, turn: Turn) -> Message | None:
    request = district.request_of.get(name)
    if request is None:
        return Message("{hydrant} has a turn, but no request.", hydrant=name)
    if turn.start < 1 or turn.periods.stop - 1 > district.horizon.periods:
        return Message("{hydrant} runs outside the day.", hydrant=name)
    if turn.start < district.horizon.now:  # it has begun, and may have been stopped early
        return None
    if not request.allows_start(turn.start):
        return Message("{hydrant} may not start in period {period}.", hydrant=name, period=turn.start)
    if turn.duration not in allowed_lengths(district, request):
        return Message(
            "{hydrant} is given a duration of {given}, but asks for {asked}.",
            hydrant=name,
            given=turn.duration,
            asked=request.duration,
        )
    return None
