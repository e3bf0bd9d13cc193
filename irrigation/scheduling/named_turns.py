"""Turns by request id that also answer to a hydrant's id."""

from __future__ import annotations

from collections import Counter
from typing import Any

from irrigation.district import District, Schedule, Turn


class NamedTurns(dict[str, Turn]):
    """A hydrant stands for its only request, unless a request has the hydrant's id."""

    def __init__(self, district: District, turns: Schedule) -> None:
        counts = Counter(request.hydrant for request in district.requests)
        alone = (r for r in district.requests if counts[r.hydrant] == 1 and r.hydrant not in district.request_of)
        self._request_of = {request.hydrant: request.id for request in alone}
        super().__init__({self._request_of.get(name, name): turn for name, turn in turns.items()})

    def __missing__(self, hydrant: str) -> Turn:
        if hydrant not in self:
            raise KeyError(hydrant)
        return self[self._request_of[hydrant]]

    def __contains__(self, name: Any) -> bool:
        return super().__contains__(self._request_of.get(name, name))

    def get(self, name: str, default: Any = None) -> Any:
        return super().get(self._request_of.get(name, name), default)
