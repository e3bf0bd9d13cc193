"""What each grower asked for, against what they received."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from irrigation.district import District, Request
from irrigation.scheduling.result import Result


@dataclass(frozen=True)
class Account:
    grower: str  # a hydrant or a plot with no owner stands for itself
    hydrants: tuple[str, ...]
    asked_m3: float
    received_m3: float
    days_without: int  # on which they asked, and none of their hydrants ran

    @property
    def share(self) -> float:
        return self.received_m3 / self.asked_m3 if self.asked_m3 else 1.0


def grower_of(district: District, request: Request) -> str:
    return district.owner_of(request) or request.default_id


def grower_accounts(days: Iterable[Result]) -> list[Account]:
    """The worst served first."""
    hydrants: dict[str, dict[str, None]] = defaultdict(dict)
    asked_m3: dict[str, float] = defaultdict(float)
    received_m3: dict[str, float] = defaultdict(float)
    watered: dict[str, dict[int, bool]] = defaultdict(lambda: defaultdict(bool))  # by grower, and by day
    for number, day in enumerate(days):
        for request in day.district.requests:
            turn, grower = day.turns.get(request.id), grower_of(day.district, request)
            hydrants[grower][request.hydrant] = None
            asked_m3[grower] += day.district.volume_of(request)
            received_m3[grower] += day.district.volume_of(request, turn) if turn else 0.0
            watered[grower][number] |= turn is not None
    accounts = [
        Account(grower, tuple(own), asked_m3[grower], received_m3[grower], [*watered[grower].values()].count(False))
        for grower, own in hydrants.items()
    ]
    return sorted(accounts, key=lambda account: (round(account.share, 9), account.grower))
