"""Who is affected between two schedules of one day, and what to tell them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from irrigation.district import District, LinkKind, LinkStatus, Node, Plot, Request, Turn
from irrigation.district.turns import Span
from irrigation.language import Message
from irrigation.planning.wording import all_of, sentences
from irrigation.scheduling.result import Result


@dataclass(frozen=True)
class Notice:
    """Someone who must be told. Where the turns are the same, they asked for more and cannot have it."""

    hydrant: str
    owner: str
    before: Turn | None
    after: Turn | None
    request: str  # its id
    plot: str = ""
    phone: str = ""
    was: str = ""  # this and the next: clock times, one span for each pulse
    now: str = ""
    cut_off_by: tuple[str, ...] = ()  # the closed pipes that take its water

    @property
    def outlet(self) -> str:
        return self.plot or self.hydrant

    @property
    def cause(self) -> Message | None:
        return Message("Cut off by pipe {pipe}", pipe=list(self.cut_off_by)) if self.cut_off_by else None

    @property
    def message(self) -> Message:
        if self.cause and self.before and self.before.spans:
            return self.cause
        if self.after is None:
            return Message("Turn cancelled") if self.before else Message("Cannot be served")
        if self.before is None:
            return Message("New turn")
        if self.was == self.now:
            return Message("Cannot be lengthened")
        had, has = self.was.split(", "), self.now.split(", ")
        if had[0].partition("–")[0] != has[0].partition("–")[0]:
            return Message("Turn moved")
        if len(has) > len(had):
            return Message("Gets the rest of its turn")
        return Message("Ends earlier") if _end(self.after) < _end(self.before) else Message("Ends later")

    @property
    def for_the_grower(self) -> Message:
        figures = {"outlet": self.outlet, "was": self.was, "now": self.now}
        if self.after is None and self.before:
            news = Message("{outlet}: the turn of {was} is cancelled.", **figures)
        elif self.after is None:
            news = Message("{outlet}: there is no room for the turn that you asked for.", **figures)
        elif self.before is None:
            news = Message("{outlet}: your turn is {now}.", **figures)
        elif self.was == self.now:
            news = Message("{outlet}: your turn cannot be longer, and stays {now}.", **figures)
        else:
            news = Message("{outlet}: your turn is now {now}, instead of {was}.", **figures)
        return news


@dataclass(frozen=True)
class Call:
    """All that one grower must be told. `message.render(language)` is ready to send."""

    owner: str  # empty for an outlet that has none
    phone: str
    notices: tuple[Notice, ...]
    day: date | None

    @property
    def message(self) -> Message:
        greeting = Message("Hello, {owner}.", owner=self.owner) if self.owner else Message("Hello.")
        subject = Message("Your irrigation has changed.")
        if self.day:
            subject = Message("Your irrigation on {day} has changed.", day=f"{self.day:%d/%m/%Y}")
        why = Message("A closed pipe has cut off the water.") if any(n.cut_off_by for n in self.notices) else None
        return sentences(greeting, subject, why, *(notice.for_the_grower for notice in self.notices))

    @property
    def outlets(self) -> Message:
        return all_of(list(dict.fromkeys(notice.outlet for notice in self.notices)))


def who_to_tell(before: Result, after: Result, day: date | None = None) -> list[Call]:
    """One call for each grower whose turns differ, the most urgent first. `day` dates a district that has no date."""
    return calls_for(notices_between(before, after, day), day or after.district.day)


def calls_for(notices: Iterable[Notice], day: date | None) -> list[Call]:
    by_grower: dict[tuple[str, str], list[Notice]] = defaultdict(list)
    for notice in notices:
        by_grower[notice.owner, "" if notice.owner else notice.outlet].append(notice)
    return [
        Call(owner, next((notice.phone for notice in own if notice.phone), ""), tuple(own), day)
        for (owner, _), own in by_grower.items()
    ]


def notices_between(before: Result, after: Result, day: date | None = None) -> tuple[Notice, ...]:
    """The most urgent first. Turns are compared by the clock, since the two days may have different periods."""
    old, new = before.district, after.district
    day = day or new.day or old.day
    then, now = old.horizon.on(day), new.horizon.on(day)
    shift = now.minute_of(then.at_minute(0))
    holders: list[Node | Plot] = [*new.network.hydrants, *new.plots]
    phones = {each.owner: each.phone for each in holders if each.owner and each.phone}
    found: list[tuple[float, Notice]] = []
    for name in old.request_of | new.request_of:
        asked, asks = old.request_of.get(name), new.request_of.get(name)
        had, has = dict.get(before.turns, name), dict.get(after.turns, name)  # by id alone, never by hydrant
        was = [(opens + shift, closes + shift) for opens, closes in (then.spans(had) if had else ())]
        differs_at = _first_difference(was, list(now.spans(has)) if has else [])
        if differs_at is None:
            if not asks or new.minutes_of(asks) <= (old.minutes_of(asked) if asked else 0):
                continue
            differs_at = now.minutes
        district, request = (new, asks) if asks else (old, old.request_of[name])
        holder = district.holder_of(request)
        phone = holder.phone or phones.get(holder.owner, "")
        times = then.turn_label(had) if had else "", now.turn_label(has) if has else ""
        goes_short = asks is not None and (has is None or new.is_shortened(asks, has))
        pipes = tuple(closed_above(district, request)) if goes_short else ()
        notice = Notice(request.hydrant, holder.owner, had, has, name, request.plot, phone, *times, pipes)
        found.append((differs_at, notice))
    return tuple(notice for _, notice in sorted(found, key=lambda pair: pair[0]))


def cut_off(district: District, request: Request) -> Message:
    return Message(
        "{hydrant} is cut off: pipe {pipe} is closed.", hydrant=request.id, pipe=closed_above(district, request)
    )


def closed_above(district: District, request: Request) -> list[str]:
    """From the source down: the closed pipes, and the check valves facing the wrong way, that keep its water away."""
    network, tree, shut = district.network, district.network.tree, []
    node = network.node_index[request.hydrant]
    while not tree.supplied[node] and tree.link[node] >= 0:
        link = network.links[tree.link[node]]
        faces_back = link.kind == LinkKind.PIPE and link.is_one_way and link.to_node != network.nodes[node].id
        if link.status == LinkStatus.CLOSED or faces_back:
            shut.append(link.id)
        node = tree.parent[node]
    return shut[::-1]


def _first_difference(had: list[Span], has: list[Span]) -> float | None:
    """The first minute at which a valve does not do what it was to do."""
    was, now = (
        {(round(minute, 3), side) for span in spans for side, minute in enumerate(span)} for spans in (had, has)
    )
    return min(was ^ now)[0] if was != now else None


def _end(turn: Turn) -> tuple[int, float]:
    return turn.stop, turn.spans[-1][1] if turn.spans else float("inf")
