"""The quick verdict on moving or adding one turn, with everyone else where they are."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from irrigation.district import District, Request, Schedule, Turn, check_district
from irrigation.language import Message
from irrigation.planning.edits import find_request
from irrigation.planning.moments import Moment, has_begun, in_clock_time, minute_in_window, minute_of_day, with_past
from irrigation.planning.notices import cut_off
from irrigation.planning.room import Room, open_room
from irrigation.planning.wording import Worded, on_the_clock, sentences
from irrigation.rules.request import allowed_turns, turn_fault
from irrigation.scheduling.result import Result


@dataclass(frozen=True)
class MoveVerdict(Worded):
    """Whether a request can have `turn`. What is stored goes through `amend`, and so through the judge."""

    request: Request
    turn: Turn
    reason: Message | None  # why not
    nearest: Turn | None  # the closest that holds: `turn` itself, if that does
    message: Message
    is_crowded: bool = False  # only other turns are in its way, so `amend` may make room by moving some
    rivals: tuple[str, ...] = ()  # the open requests that share the limit, the largest first

    @property
    def holds(self) -> bool:
        return self.reason is None


def check_move(result: Result, request: str | Request, opens: Moment | None = None, *, at: Moment = 0) -> MoveVerdict:
    """Try a turn that first opens at `opens`, or else at its preferred start. All before `at` is past.

    `request` is an id, or a `Request` that is new or replaces the one with its id. A moment is "11:20", or minutes
    from the start of the horizon. A turn that moves keeps its length, and takes its pin with it.
    """
    if isinstance(request, Request) and request.in_clock_time:
        result = in_clock_time(result)
    district = with_past(result, minute_of_day(result.district, at))
    if isinstance(request, str):
        request = find_request(district, request)
    given = result.turns.get(request.id) if request.id in district.request_of else None
    keeps_length = given is not None and request == district.request_of[request.id]
    if opens is not None:
        request = replace(request, fixed_start=None, fixed_time="")
    others = [other for other in district.requests if other.id != request.id]
    district = district.with_requests([*others, request])
    request = district.requests[-1]
    if not keeps_length:
        check_district(district.with_requests([request]))
    horizon, ask = district.horizon, district.ask(request)
    minutes = horizon.minutes_open(given) / ask.pulses if given and keeps_length else ask.minutes
    wish = ask.preferred if ask.fixed is None else ask.fixed
    turn = horizon.turn(ask.spans(wish if opens is None else minute_in_window(district, request, opens), minutes))
    if has_begun(district, given):
        reason = Message("Its turn has already begun.")
        return MoveVerdict(request, turn, reason, None, reason)
    turns = {name: other for name, other in result.turns.items() if name != request.id}
    return _verdict(district, turns, request, turn, allowed_turns(district, request, minutes))


def _verdict(district: District, turns: Schedule, request: Request, turn: Turn, allowed: Sequence[Turn]) -> MoveVerdict:
    horizon, rivals = district.horizon, tuple[str, ...]()
    if not district.network.tree.supplied[district.network.node_index[request.hydrant]]:
        return MoveVerdict(request, turn, cut_off(district, request), None, cut_off(district, request))
    is_past = horizon.now > 1 and turn.start < horizon.now
    reason = Message("That time is past.") if is_past else turn_fault(district, request.id, turn)
    is_crowded = False
    with open_room(district, turns, request, [*allowed, turn]) as room:
        if reason is None and (obstacles := room.obstacles(turn)):
            rivals, is_crowded = room.rivals(obstacles[0]), room.fits_alone
            reason = room.why_not(obstacles[0])
        nearest = turn if reason is None else _nearest(room, turn, allowed)
    if reason is None:
        message = Message("{outlet} can have {times}.", outlet=request.id, times=horizon.turn_label(turn))
    elif nearest is None and not room.tried_all:
        message = sentences(reason, Message("The nearest times were tried, and none holds."))
    elif nearest is None:
        message = sentences(reason, Message("No other time holds with everyone else where they are."))
    else:
        message = sentences(
            reason, Message("The nearest time that holds is {times}.", times=horizon.turn_label(nearest))
        )
    if not horizon.in_clock_time:
        reason, message = on_the_clock([reason, message], horizon.labels)
    return MoveVerdict(request, turn, reason, nearest, message, is_crowded, rivals)


def _nearest(room: Room, wish: Turn, allowed: Sequence[Turn]) -> Turn | None:
    spans = room.district.horizon.spans
    return room.first_that_fits(sorted(allowed, key=lambda turn: abs(spans(turn)[0][0] - spans(wish)[0][0])))
