"""What each grower asked for, against what they received."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from irrigation.scheduling.result import Result


@dataclass(frozen=True)
class Account:
    grower: str  # a hydrant with no owner stands for itself
    hydrants: tuple[str, ...]
    asked_m3: float
    received_m3: float
    days_without: int  # on which they asked, and none of their hydrants ran

    @property
    def share(self) -> float:
        return self.received_m3 / self.asked_m3 if self.asked_m3 else 1.0


def grower_accounts(days: Iterable[Result]) -> list[Account]:
    """The worst served first."""
    hydrants: dict[str, dict[str, None]] = defaultdict(dict)
    asked_m3, received_m3, days_without = (
        defaultdict[str, float](float),
        defaultdict[str, float](float),
        defaultdict[str, int](int),
    )
    for day in days:
        district, watered = day.district, dict[str, bool]()
        for request in day.district.requests:
            turn, grower = day.turns.get(request.id), district.owner_of(request) or request.hydrant
            hydrants[grower][request.hydrant] = None
            asked_m3[grower] += district.volume_of(request)
            received_m3[grower] += district.volume_of(request, turn) if turn else 0.0
            watered[grower] = watered.get(grower, False) or turn is not None
        for grower, had_water in watered.items():
            days_without[grower] += not had_water
    accounts = [
        Account(grower, tuple(own), asked_m3[grower], received_m3[grower], days_without[grower])
        for grower, own in hydrants.items()
    ]
    return sorted(accounts, key=lambda account: (round(account.share, 9), account.grower))
