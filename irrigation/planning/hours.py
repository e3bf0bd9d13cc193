"""Why this hour: what stops a request from having each of the other turns."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from irrigation.district import Request, Turn
from irrigation.language import Message
from irrigation.planning.edits import find_request
from irrigation.planning.obstacles import Allowances, Bottlenecks, Obstacle, cost_of, turns_of, worth_of
from irrigation.planning.probes import Probe, open_probe, steepest_step
from irrigation.planning.unserved import Explanation, explain_unserved
from irrigation.planning.wording import Worded, sentences, some_of
from irrigation.rules import Breach
from irrigation.scheduling.result import Result


class Standing(StrEnum):
    GIVEN = "given"
    FREE = "free"  # it could move there now, and nobody else would have to
    BLOCKED = "blocked"  # a limit would be broken
    BARRED = "barred"  # past, forbidden, or pinned elsewhere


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
    """Try a request, named by its id or its hydrant, at every start, with everyone else where they are."""
    request = find_request(result.district, hydrant)
    given = result.turns.get(request.id)
    with open_probe(result.district, result.turns) as probe:
        bottlenecks, allowances = Bottlenecks(probe, probe.strain(request)), Allowances(result.district, result.turns)
        hours = tuple(
            _hour(probe, request, turn, bottlenecks.obstacles(turn) + allowances.exceeded(request, turn))
            for turn in turns_of(probe.horizon.all, request.duration)
        )
        preferred = max(hours, key=lambda hour: (hour.priority, hour.standing == Standing.GIVEN))
        if given is None:
            unserved = explain_unserved(result, [request.id])[0]
            return WhyThisHour(request, None, preferred.turn, unserved.message, hours, unserved)
        return WhyThisHour(request, given, preferred.turn, _summary(probe, request, given, preferred, hours), hours)


def _summary(probe: Probe, request: Request, given: Turn, preferred: Hour, hours: tuple[Hour, ...]) -> Message:
    if given.duration < request.duration:
        from_there = next((hour for hour in hours if hour.turn.start == given.start), preferred)
        opening = Message(
            "{hydrant} has {given} of the {asked} periods that it asked for.",
            hydrant=request.id,
            given=given.duration,
            asked=request.duration,
        )
        return sentences(opening, from_there.reason)
    if preferred.standing == Standing.GIVEN:
        return Message("{hydrant} has the turn that it prefers.", hydrant=request.id)
    opening = Message(
        "{hydrant} would rather start in period {period}.", hydrant=request.id, period=preferred.turn.start
    )
    if preferred.standing != Standing.FREE:
        return sentences(opening, preferred.reason)
    if worth_of(probe.district, request, preferred.turn) <= worth_of(probe.district, request, given):
        extra = preferred.cost - cost_of(probe.district, request, given)
        why = Message("It would fit, but cost {extra:,.2f} € more, which outweighs its priority.", extra=extra)
    elif probe.district.baseline and probe.district.baseline.turns.get(request.id) == given:
        why = Message("It would fit, but the replan moves nobody who need not move.")
    else:
        why = Message("Nothing stops it: it can be moved there by hand, or by a longer solve.")
    return sentences(opening, why)


def _hour(probe: Probe, request: Request, turn: Turn, obstacles: list[Obstacle]) -> Hour:
    district, given, rivals = probe.district, probe.turns.get(request.id), tuple[str, ...]()
    begun = given is not None and given.start < probe.horizon.now
    goes_on = given is not None and begun and turn.start == given.start and given.periods[-1] + 1 >= probe.horizon.now
    standing = Standing.BARRED
    if turn == given:
        standing, reason = Standing.GIVEN, Message("This is its turn.")
    elif turn.start < probe.horizon.now and not goes_on:
        reason = Message("That time is past.")
    elif begun and not goes_on:
        reason = Message("Its turn has already begun.")
    elif not goes_on and not request.allows_start(turn.start):
        pinned = Message("It is pinned to period {period}.", period=request.fixed_start)
        reason = Message("That start is forbidden for it.") if request.fixed_start in (None, turn.start) else pinned
    elif not district.network.tree.supplied[probe.node_of(request)]:
        standing, reason = Standing.BLOCKED, Message("No water reaches it.")
    elif obstacles:
        rivals = _rivals(probe, request, obstacles[0])
        sharing = Message("Open there at that time: {names}.", names=some_of(rivals)) if rivals else None
        standing, reason = Standing.BLOCKED, sentences(obstacles[0].message, sharing)
    else:
        standing, reason = Standing.FREE, Message("It would fit.")
    return Hour(
        turn, district.priority_of(request, turn), cost_of(probe.district, request, turn), standing, reason, rivals
    )


def _rivals(probe: Probe, request: Request, obstacle: Obstacle) -> tuple[str, ...]:
    """Who is open behind the pipe that is full, or that loses most on the way to the hydrant that falls short."""
    district, network, tree = probe.district, probe.district.network, probe.district.network.tree
    if obstacle.period is None or obstacle.kind not in (Breach.VELOCITY, Breach.PRESSURE):
        return ()
    column = obstacle.period - 1
    if obstacle.kind == Breach.VELOCITY:
        tops = np.flatnonzero(tree.link == network.link_index[obstacle.where]).tolist()
    else:
        tops = [steepest_step(tree, probe.state.head_m[:, column], network.node_index[obstacle.where])]
    running = probe.open_in(column)
    behind = (
        district.requests[row] for top in tops for row in running[probe.feeds(top, district.request_nodes[running])]
    )
    return tuple(rival.id for rival in sorted(behind, key=district.flow_of, reverse=True) if rival.id != request.id)
