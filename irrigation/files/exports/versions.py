"""Which publication of its day a schedule is, and what has changed since the first."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from zoneinfo import ZoneInfo

from irrigation.district.horizon import Horizon
from irrigation.language import Message


@dataclass(frozen=True)
class Revision:
    """What has become of one request's turn since the day was first published."""

    hydrant: str
    plot: str
    owner: str
    sequence: int  # how often it has changed since it first had a turn
    changed_at: datetime
    was: str  # its times before the last change; empty if that gave it its turn
    cancelled: bool
    withdrawn: Mapping[int, tuple[datetime, datetime]]  # the pulses that it once had and has no more, by their place


@dataclass(frozen=True)
class Version:
    """They count from 1. `Version()` is a draft: a schedule that has not been published."""

    number: int = 0
    published_at: datetime | None = None
    revisions: Mapping[str, Revision] = field(default_factory=dict)  # by request id; only those that have changed
    first_published_at: datetime | None = None  # of the day, if this is a later version

    def label(self, horizon: Horizon) -> Message:
        if self.published_at is None:
            return Message("Draft: not published.")
        return Message(
            "Version {number}, published {when}.", number=self.number, when=stamp(self.published_at, horizon)
        )


def stamp(moment: datetime, horizon: Horizon) -> str:
    return f"{moment.astimezone(ZoneInfo(horizon.time_zone)):%d/%m/%Y %H:%M}"
