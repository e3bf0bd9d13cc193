"""Why this hour: what stops a request from having each of the other turns."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum

from irrigation.district import District, Request, Turn
from irrigation.district.asks import ROUNDING
from irrigation.language import Message
from irrigation.planning.edits import find_request
from irrigation.planning.explanations import Explanation
from irrigation.planning.moments import has_begun
from irrigation.planning.notices import cut_off
from irrigation.planning.obstacles import cost_of, turns_between, worth_of
from irrigation.planning.room import Room, open_room
from irrigation.planning.stopwatch import Stopwatch, TimeUp
from irrigation.planning.unserved import explain_request
from irrigation.planning.wording import Worded, sentences
from irrigation.rules.request import turn_fault
from irrigation.scheduling.result import Result

JUDGING_S = 5.0  # where each start takes a run of the whole day


class Standing(StrEnum):
    GIVEN = "given"
    FREE = "free"  # it could move there now, and nobody else would have to
    BLOCKED = "blocked"  # a limit would be broken
    BARRED = "barred"  # past, forbidden, or pinned elsewhere
    UNTRIED = "untried"  # the time ran out


@dataclass(frozen=True)
class Hour:
    """A turn of the length that was asked for."""

    turn: Turn
    priority: float
    cost: float
    standing: Standing
    reason: Message
    rivals: tuple[str, ...] = ()  # the open requests that share the limit, the largest first


@dataclass(frozen=True)
class WhyThisHour(Worded):
    request: Request
    turn: Turn | None
    preferred: Turn
    message: Message
    hours: tuple[Hour, ...]
    unserved: Explanation | None = None

    @property
    def hydrant(self) -> str:
        return self.request.hydrant


def why_this_hour(result: Result, hydrant: str) -> WhyThisHour:
    """Try a request, named by its id, plot or hydrant, at every start in its window, with everyone else in place."""
    district, request = result.district, find_request(result.district, hydrant)
    given, ask, horizon = result.turns.get(request.id), district.ask(request), district.horizon
    own_starts = {horizon.spans(given)[0][0] if given else None, ask.fixed}
    turns = turns_between(district, request, ask.minutes, ask.earliest, ask.latest)
    turns += [
        horizon.turn(ask.spans(opens))
        for opens in own_starts
        if opens is not None and opens + ask.reach(ask.minutes) <= ask.latest
    ]
    turns = sorted(set(turns), key=horizon.spans) or [horizon.turn(ask.spans(ask.earliest))]
    with open_room(district, result.turns, request, turns, Stopwatch(JUDGING_S)) as room:
        best_first = sorted(turns, key=lambda turn: -district.priority_of(request, turn))
        hours = tuple(
            sorted((_hour(room, given, turn) for turn in best_first), key=lambda hour: horizon.spans(hour.turn))
        )
    preferred = max(hours, key=lambda hour: (hour.priority, hour.standing == Standing.GIVEN))
    if given is None:
        unserved = explain_request(result, request, JUDGING_S)
        return WhyThisHour(request, None, preferred.turn, unserved.message, hours, unserved)
    return WhyThisHour(request, given, preferred.turn, _summary(district, request, given, preferred, hours), hours)


def _summary(district: District, request: Request, given: Turn, preferred: Hour, hours: tuple[Hour, ...]) -> Message:
    horizon = district.horizon
    if district.is_shortened(request, given):
        from_there = next(
            (hour for hour in hours if horizon.spans(hour.turn)[0][0] == horizon.spans(given)[0][0]), preferred
        )
        opening = Message(
            "{hydrant} has {given} of the {asked} periods that it asked for.",
            hydrant=request.id,
            given=given.duration,
            asked=request.duration,
        )
        if horizon.in_clock_time:
            minutes = {"given": horizon.minutes_open(given), "asked": district.minutes_of(request)}
            opening = Message(
                "{outlet} has {given:,.0f} of the {asked:,.0f} minutes that it asked for.", outlet=request.id, **minutes
            )
        return sentences(opening, from_there.reason)
    if preferred.standing == Standing.GIVEN:
        return Message("{hydrant} has the turn that it prefers.", hydrant=request.id)
    opening = Message(
        "{hydrant} would rather start in period {period}.", hydrant=request.id, period=preferred.turn.start
    )
    if horizon.in_clock_time:
        time = horizon.minute_label(horizon.spans(preferred.turn)[0][0])
        opening = Message("{outlet} would rather start at {time}.", outlet=request.id, time=time)
    if preferred.standing != Standing.FREE:
        return sentences(opening, preferred.reason)
    if worth_of(district, request, preferred.turn) <= worth_of(district, request, given):
        extra = preferred.cost - cost_of(district, request, given)
        why = Message("It would fit, but cost {extra:,.2f} € more, which outweighs its priority.", extra=extra)
    elif district.baseline and district.baseline.turns.get(request.id) == given:
        why = Message("It would fit, but the replan moves nobody who need not move.")
    else:
        why = Message("Nothing stops it: it can be moved there by hand, or by a longer solve.")
    return sentences(opening, why)


def _hour(room: Room, given: Turn | None, turn: Turn) -> Hour:
    district, request, rivals = room.district, room.request, tuple[str, ...]()
    horizon, fixed, begun = district.horizon, district.ask(request).fixed, has_begun(district, given)
    opens = horizon.spans(turn)[0][0]
    goes_on = given is not None and begun and opens == horizon.spans(given)[0][0] and given.stop >= horizon.now
    standing = Standing.BARRED
    if given and horizon.spans(turn) == horizon.spans(given):
        standing, reason = Standing.GIVEN, Message("This is its turn.")
    elif not district.network.tree.supplied[district.network.node_index[request.hydrant]] and begun:
        standing, reason = Standing.BLOCKED, cut_off(district, request)
    elif turn.start < horizon.now and not goes_on:
        reason = Message("That time is past.")
    elif begun and not goes_on:
        reason = Message("Its turn has already begun.")
    elif not goes_on and fixed is not None and abs(opens - fixed) > ROUNDING:
        reason = Message("It is pinned to period {period}.", period=request.fixed_start)
        if horizon.in_clock_time:
            reason = Message("It is pinned at {time}.", time=horizon.minute_label(fixed))
    elif not goes_on and (fault := turn_fault(district, request.id, turn)):
        reason = Message("That start is forbidden for it.") if request.forbidden_starts else fault
    elif not district.network.tree.supplied[district.network.node_index[request.hydrant]]:
        standing, reason = Standing.BLOCKED, Message("No water reaches it.")
    else:
        standing, reason, rivals = _tried(room, turn)
    return Hour(turn, district.priority_of(request, turn), cost_of(district, request, turn), standing, reason, rivals)


def _tried(room: Room, turn: Turn) -> tuple[Standing, Message, tuple[str, ...]]:
    try:
        obstacles = room.obstacles(turn)
    except TimeUp:
        return Standing.UNTRIED, Message("Not tried: each start takes a run of the whole day."), ()
    if not obstacles:
        return Standing.FREE, Message("It would fit."), ()
    return Standing.BLOCKED, room.why_not(obstacles[0]), room.rivals(obstacles[0])
