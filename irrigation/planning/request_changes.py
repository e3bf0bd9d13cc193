"""Changes to what growers ask for, as data."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Literal

from irrigation.district import District, Request, refusal
from irrigation.language import Message, counted
from irrigation.planning.edits import find_hydrant, find_request, pinned_at, request_named, with_request
from irrigation.planning.moments import Moment, minute_in_window


@dataclass(frozen=True)
class PutRequest:
    """A late request, or one that replaces the request with its id."""

    request: Request
    kind: Literal["put"] = field(default="put", repr=False, kw_only=True)

    @property
    def message(self) -> Message:
        request = self.request
        if request.minutes is not None:
            return Message("{outlet} asking for {minutes:,.0f} minutes", outlet=request.id, minutes=request.minutes)
        if request.volume_m3 is not None:
            return Message("{outlet} asking for {volume:,.0f} m³", outlet=request.id, volume=request.volume_m3)
        return SetRequest(request.id, request.duration).message

    def apply(self, district: District) -> District:
        if self.request.id in district.request_of:
            return with_request(district, self.request)
        return district.with_requests((*district.requests, self.request))


@dataclass(frozen=True)
class CancelRequest:
    """In `amend`, a turn that is running stops at once, and keeps what it has had."""

    request: str  # its id, or its hydrant's
    kind: Literal["cancel"] = field(default="cancel", repr=False, kw_only=True)

    @property
    def message(self) -> Message:
        return Message("no request from {hydrant}", hydrant=self.request)

    def apply(self, district: District) -> District:
        asked = find_request(district, self.request)
        return district.with_requests(other for other in district.requests if other is not asked)


@dataclass(frozen=True)
class MoveTurn:
    """`amend` gives the request this start, and makes room for it. A pin moves along; `pin` makes one."""

    request: str  # its id, or its hydrant's
    opens: Moment
    pin: bool = False
    kind: Literal["move"] = field(default="move", repr=False, kw_only=True)

    @property
    def message(self) -> Message:
        if isinstance(self.opens, str):
            return Message("{outlet} moved to {time}", outlet=self.request, time=self.opens)
        return Message("{outlet} moved", outlet=self.request)

    def apply(self, district: District) -> District:
        asked = find_request(district, self.request)
        if not (self.pin or asked.fixed_start or asked.fixed_time):
            return district
        return with_request(district, pinned_at(district, asked, minute_in_window(district, asked, self.opens)))


@dataclass(frozen=True)
class SetWindow:
    request: str  # its id, or its hydrant's
    earliest: str
    latest: str
    kind: Literal["window"] = field(default="window", repr=False, kw_only=True)

    @property
    def message(self) -> Message:
        return Message(
            "the window of {outlet} widened to {window}", outlet=self.request, window=f"{self.earliest}–{self.latest}"
        )

    def apply(self, district: District) -> District:
        asked = find_request(district, self.request)
        preferred = asked.preferred_start or asked.earliest  # by default the earliest, which must not carry it along
        return with_request(
            district, replace(asked, earliest=self.earliest, latest=self.latest, preferred_start=preferred)
        )


@dataclass(frozen=True)
class SetRequest:
    """A new request, or a new duration for one that exists. A duration of 0 withdraws it."""

    hydrant: str  # or a request's id
    duration: int = 1
    kind: Literal["request"] = field(default="request", repr=False, kw_only=True)

    @property
    def message(self) -> Message:
        if not self.duration:
            return Message("no request from {hydrant}", hydrant=self.hydrant)
        return counted(
            "{hydrant} asking for one period", "{hydrant} asking for {n} periods", self.duration, hydrant=self.hydrant
        )

    def apply(self, district: District) -> District:
        asked, duration, now = request_named(district, self.hydrant), self.duration, district.horizon.now
        if asked is None:
            new = Request(find_hydrant(district, self.hydrant).id, duration)
            return district.with_requests(district.requests + (new,) * bool(duration))
        if district.in_clock_time:
            changed = replace(
                asked, duration=duration, minutes=None, volume_m3=None, min_minutes=None, min_duration=None
            )
            return (PutRequest(changed) if duration else CancelRequest(asked.id)).apply(district)
        fewest, turn = asked.min_duration, district.baseline.turns.get(asked.id) if district.baseline else None
        if turn and turn.start < now:
            if turn.periods[-1] + 1 < now and duration:
                cause = Message(
                    "{hydrant} has already had its turn, and a hydrant has one a day.", hydrant=self.hydrant
                )
                raise refusal(cause)
            duration = max(duration, sum(period < now for period in turn.periods))  # the past stays
            fewest = turn.duration if duration > turn.duration else fewest  # it runs on if there is room
        if not duration:
            return replace(district, requests=tuple(other for other in district.requests if other is not asked))
        return with_request(
            district, replace(asked, duration=duration, min_duration=min(fewest, duration) if fewest else None)
        )


@dataclass(frozen=True)
class Unpin:
    """Let a request start at any time."""

    hydrant: str  # or a request's id
    in_clock_time: bool = field(default=False, compare=False)  # for its words
    kind: Literal["unpin"] = field(default="unpin", repr=False, kw_only=True)

    @property
    def message(self) -> Message:
        if self.in_clock_time:
            return Message("{outlet} unpinned", outlet=self.hydrant)
        return Message("{hydrant} free to start in any period", hydrant=self.hydrant)

    def apply(self, district: District) -> District:
        return with_request(district, self.freed(find_request(district, self.hydrant)))

    @staticmethod
    def freed(request: Request) -> Request:
        """One that was in clock time by its pin alone stays so."""
        earliest = request.earliest or "00:00" * bool(request.fixed_time)
        return replace(request, fixed_start=None, fixed_time="", forbidden_starts=(), earliest=earliest)
