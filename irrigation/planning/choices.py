"""The turns that an unserved request could be given, and what it would have to give up for each."""

from __future__ import annotations

import math
from dataclasses import dataclass

from irrigation.district import District, Request, Turn
from irrigation.district.asks import ROUNDING
from irrigation.district.horizon import DAY_MINUTES
from irrigation.language import Message
from irrigation.planning.changes import Change
from irrigation.planning.edits import with_amount
from irrigation.planning.explanations import Cause, Explanation
from irrigation.planning.obstacles import turns_between
from irrigation.planning.request_changes import PutRequest, SetRequest, SetWindow, Unpin
from irrigation.rules.request import allowed_turns


@dataclass(frozen=True)
class Choices:
    """Turns of the least length that it accepts or, if the day has no time for that, of the longest that fits."""

    allowed: list[Turn]  # the best first
    turns: list[Turn]  # those, then the others in its window, then the rest by how little the window must widen
    is_cut: bool

    @classmethod
    def of(cls, district: District, request: Request) -> Choices:
        horizon, ask = district.horizon, district.ask(request)
        now = (horizon.now - 1) * horizon.period_minutes
        first, last = max(now, ask.earliest), ask.latest
        if request.in_clock_time:  # a window opens on its own date, and lasts a day at most
            first, last = max(now, ask.latest - DAY_MINUTES), min(horizon.minutes, ask.earliest + DAY_MINUTES)
        room = math.floor((last - first - ask.reach(0)) / ask.step + ROUNDING) * ask.step
        minutes = min(ask.fewest_minutes, room)
        if minutes < ask.fewest_minutes and minutes < (
            district.settings.least_turn_minutes if request.in_clock_time else 1
        ):
            return cls([], [], True)

        def rank(turn: Turn) -> tuple[float, float]:
            spans = horizon.spans(turn)
            return max(ask.earliest - spans[0][0], spans[-1][1] - ask.latest, 0), -district.priority_of(request, turn)

        allowed = sorted(allowed_turns(district, request, minutes), key=rank)
        others = sorted(turns_between(district, request, minutes, first, last), key=rank)
        return cls(allowed, list(dict.fromkeys(allowed + others)), minutes < ask.fewest_minutes)

    def no_time(self, district: District, request: Request) -> Explanation | None:
        ask = district.ask(request)
        if self.is_cut:
            reason = Message("Too little of the day is left for {hydrant}'s turn.", hydrant=request.id)
        elif self.allowed:
            return None
        elif request.in_clock_time and ask.fixed is None and not request.forbidden_starts:
            window = district.horizon.span_label((ask.earliest, ask.latest))
            reason = Message("Too little is left of {outlet}'s window, {window}.", outlet=request.id, window=window)
        else:
            reason = Message("Every start that {hydrant} could have is forbidden or past.", hydrant=request.id)
        return Explanation(request, Cause.NO_PERIOD, reason, None)

    def changes_for(self, district: District, request: Request, turn: Turn) -> list[Change]:
        horizon, ask, changes = district.horizon, district.ask(request), list[Change]()
        minutes, opens, closes = horizon.minutes_open(turn), horizon.spans(turn)[0][0], horizon.spans(turn)[-1][1]
        if self.is_cut and request.in_clock_time:
            changes.append(PutRequest(with_amount(district, request, minutes)))
        if turn not in self.allowed:
            if ask.fixed is not None or request.forbidden_starts:
                changes.append(Unpin(request.id, horizon.in_clock_time))
                ask = district.work_out(Unpin.freed(request))
            if opens < ask.earliest - ROUNDING or closes > ask.latest + ROUNDING:
                earliest = f"{horizon.at_minute(opens):%H:%M}" if opens < ask.earliest else request.earliest or "00:00"
                latest = f"{horizon.at_minute(max(closes, ask.latest)):%H:%M}".replace("00:00", "24:00")
                changes.append(SetWindow(request.id, earliest, latest))
        if self.is_cut and not request.in_clock_time:
            changes.append(SetRequest(request.id, round(minutes / ask.step)))
        return changes
