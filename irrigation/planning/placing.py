"""Giving requests turns one at a time, without the solver: where there is room, or by moving those in the way.

Its work is counted and not timed, so that a busy machine gives the same answer as an idle one.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

from irrigation.district import District, Request, Schedule, Turn
from irrigation.hydraulics import needs_epanet
from irrigation.planning.moments import has_begun
from irrigation.planning.obstacles import worth_of
from irrigation.planning.room import open_room
from irrigation.planning.trials import probes_see_all
from irrigation.rules.request import allowed_lengths, allowed_turns

MOST_TRIES = 200  # of a request's room, on a tree: some 5 ms each
MOST_SLOW_TRIES = 12  # where a try takes EPANET, or the judge
WISHES_LOOKED_AT = 4  # the least crowded, for who is in their way
MOST_RIVALS = 16
MOST_MOVED = 6  # to make room for one request


class Placer:
    def __init__(self, district: District, turns: Schedule, tries: int) -> None:
        self._district, self.turns, self._tries_left = district, dict(turns), tries

    @staticmethod
    def tries_for(district: District) -> int:
        return MOST_TRIES if probes_see_all(district) and not needs_epanet(district) else MOST_SLOW_TRIES

    def wishes_of(self, request: Request, *, whole: bool = False) -> list[Turn]:
        """The longest first, and then the best."""
        district, lengths = self._district, allowed_lengths(self._district.ask(request))[::-1]
        each = (allowed_turns(district, request, minutes) for minutes in lengths[: 1 if whole else None])
        return [turn for turns in each for turn in sorted(turns, key=lambda turn: -worth_of(district, request, turn))]

    def place(self, request: Request, wishes: Sequence[Turn]) -> bool:
        """Give it the first that fits, if one does."""
        if turn := self._fit(self.turns, request, wishes):
            self.turns[request.id] = turn
        return turn is not None

    def make_room(self, request: Request) -> bool:
        """Serve it in full by moving one other turn; or else, with no claim to be the fewest, by moving several."""
        wishes = self.wishes_of(request, whole=True)
        if not wishes or self._tries_left <= 0:
            return False
        others = {name: turn for name, turn in self.turns.items() if name != request.id}
        rivals = list(islice(dict.fromkeys(self._in_the_way(others, request, wishes)), MOST_RIVALS))
        for rival in rivals:
            if self._move_aside(others, request, wishes, [rival]):
                return True
        aside: list[str] = []
        while len(aside) < MOST_MOVED and self._tries_left > 0:
            staying = {name: turn for name, turn in others.items() if name not in aside}
            if self._fit(staying, request, wishes):
                return self._move_aside(others, request, wishes, aside)
            movable = (name for name in self._in_the_way(staying, request, wishes) if self._has_elsewhere(name))
            if (rival := next(movable, "")) == "":
                return False
            aside.append(rival)
        return False

    def _has_elsewhere(self, name: str) -> bool:
        request, own = self._district.request_of[name], set(self.turns[name].periods)
        far = [turn for turn in self._other_turns(request) if len(own & set(turn.periods)) * 2 <= len(own)]
        return self._fit(self.turns, request, far) is not None

    def _move_aside(self, turns: Schedule, request: Request, wishes: Sequence[Turn], names: Sequence[str]) -> bool:
        trial = {name: turn for name, turn in turns.items() if name not in names}
        moving = (self._district.request_of[name] for name in names)
        for each, own in ((request, wishes), *((other, self._other_turns(other)) for other in moving)):
            if (turn := self._fit(trial, each, own)) is None:
                return False
            trial[each.id] = turn
        self.turns = trial
        return True

    def _other_turns(self, request: Request) -> list[Turn]:
        """Of the length that it has: its own turn, and then the nearest to it."""
        spans, given = self._district.horizon.spans, self.turns[request.id]
        opens, closes = spans(given)[0]
        allowed = allowed_turns(self._district, request, closes - opens)
        return [given, *sorted(allowed, key=lambda turn: abs(spans(turn)[0][0] - opens))]

    def _in_the_way(self, turns: Schedule, request: Request, wishes: Sequence[Turn]) -> Iterator[str]:
        district, self._tries_left = self._district, self._tries_left - 1
        with open_room(district, turns, request, wishes) as room:
            names = [name for wish in room.least_crowded(wishes)[:WISHES_LOOKED_AT] for name in room.in_the_way(wish)]
        for name in dict.fromkeys(names):
            if (
                name in turns
                and not has_begun(district, turns[name])
                and district.ask(district.request_of[name]).fixed is None
            ):
                yield name

    def _fit(self, turns: Schedule, request: Request, wishes: Sequence[Turn]) -> Turn | None:
        if not wishes or self._tries_left <= 0:
            return None
        self._tries_left -= 1
        others = {name: turn for name, turn in turns.items() if name != request.id}
        with open_room(self._district, others, request, wishes) as room:
            return room.first_that_fits(wishes)
