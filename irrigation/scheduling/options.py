"""Every turn that each request could be given. A schedule is a choice of one option for each request."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from irrigation.district import District, Request, Schedule, Turn
from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats
from irrigation.rules.request import allowed_lengths, allowed_turns

UNSERVED = (0, 0)


@dataclass(frozen=True, eq=False)
class Options:
    """Arrays over options, grouped by request. Start 0 with length 0 leaves the request unserved."""

    request: Indices
    start: Indices
    length: Indices
    periods: int
    now: int  # the first period that is not past

    def __len__(self) -> int:
        return len(self.request)

    def __getitem__(self, kept: Indices) -> Options:
        """The kept options, which must stay grouped; their requests are renumbered in order of appearance."""
        request = np.cumsum(np.diff(self.request[kept], prepend=-1) != 0) - 1
        return Options(request, self.start[kept], self.length[kept], self.periods, self.now)

    @cached_property
    def offsets(self) -> Indices:
        """Request r has the options from offsets[r] up to offsets[r + 1]."""
        return np.append(np.flatnonzero(np.diff(self.request, prepend=-1)), len(self))

    @cached_property
    def first(self) -> Indices:
        """With `stop`: the columns, counted from 0, of the periods still to come in which the hydrant is open."""
        return np.maximum(self.start, self.now) - 1

    @cached_property
    def stop(self) -> Indices:
        return np.maximum(self.start - 1 + self.length, self.first)

    @cached_property
    def is_open(self) -> NDArray[np.bool_]:
        """Options × periods."""
        columns = np.arange(self.periods)
        return (self.first[:, None] <= columns) & (columns < self.stop[:, None])

    def most(self, values: Floats) -> Floats:
        """Each request's largest value."""
        return np.maximum.reduceat(values, self.offsets[:-1]) if len(self) else values

    def best(self, *keys: Floats) -> Indices:
        """Each request's best option by the first key, then by the next."""
        return np.lexsort((*(-key for key in reversed(keys)), self.request))[self.offsets[:-1]]

    def matches(self, request_ids: Iterable[str], turns: Schedule) -> NDArray[np.bool_]:
        """Which options give a request just what `turns` gives it."""
        given = [turns.get(name, Turn(*UNSERVED)) for name in request_ids]
        start, length = np.array([(turn.start, turn.duration) for turn in given], int).reshape(-1, 2).T
        return (self.start == start[self.request]) & (self.length == length[self.request])


def list_options(district: District, can_open: NDArray[np.bool_]) -> Options:
    """`can_open` says, by request, whether the hydrant could run even with everything else shut."""
    rows = [
        (index, *option)
        for index, request in enumerate(district.requests)
        for option in _options_of(district, request, can_open[index])
    ]
    request, start, length = np.array(rows, np.int64).reshape(-1, 3).T.copy()
    return Options(request, start, length, district.horizon.periods, district.horizon.now)


def _options_of(district: District, request: Request, can_open: bool) -> Iterator[tuple[int, int]]:
    """The first option always leaves the hydrant shut from now on."""
    baseline, periods, now = district.baseline, district.horizon.periods, district.horizon.now
    begun = baseline.turns.get(request.id) if baseline else None
    if begun and begun.start < now:
        done = min(begun.duration, now - begun.start)
        longest = min(request.duration, periods - begun.start + 1) if can_open and begun.stop >= now else done
        yield from ((begun.start, length) for length in range(done, max(longest, done) + 1))
        return
    yield UNSERVED
    if can_open:
        for minutes in allowed_lengths(district.ask(request)):
            yield from ((turn.start, turn.duration) for turn in allowed_turns(district, request, minutes))
