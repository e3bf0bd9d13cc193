"""Which publication of its day a schedule is."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from zoneinfo import ZoneInfo

from irrigation.district.horizon import Horizon
from irrigation.language import Message


@dataclass(frozen=True)
class Version:
    """They count from 1. `Version()` is a draft: a schedule that has not been published."""

    number: int = 0
    published_at: datetime | None = None

    def label(self, horizon: Horizon) -> Message:
        if self.published_at is None:
            return Message("Draft: not published.")
        return Message(
            "Version {number}, published {when}.", number=self.number, when=stamp(self.published_at, horizon)
        )


def stamp(moment: datetime, horizon: Horizon) -> str:
    return f"{moment.astimezone(ZoneInfo(horizon.time_zone)):%d/%m/%Y %H:%M}"
