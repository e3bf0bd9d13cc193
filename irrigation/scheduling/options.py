"""Every turn that each request could be given. A schedule is a choice of one option for each request.

The solver's periods are the horizon's, cut again wherever a valve may open. So all the turns that touch one of them
are open at its first moment, and reserving it whole loses nothing.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from irrigation.district import District, Horizon, Request, Schedule, Turn
from irrigation.district.asks import ROUNDING, Ask
from irrigation.district.requests import FixedDraw
from irrigation.district.tree import Indices
from irrigation.district.turns import Span
from irrigation.hydraulics.friction import Flags, Floats
from irrigation.rules.operation import MINUTE_DECIMALS
from irrigation.rules.request import allowed_lengths, allowed_starts, turn_fault

NEVER_OPEN: Span = (0, 0)
MOST_COARSE_PERIODS = 16
MOST_EXTRA_PERIODS = 300  # beyond this, turns reserve the horizon's whole periods
MOST_SHORTER_TURNS = 400_000  # beyond this, only some of the lengths between the least and the whole are offered


@dataclass(frozen=True, eq=False)
class Options:
    """Arrays over options, grouped by request. One whose only pulse is empty leaves the request unserved."""

    request: Indices
    pulse_offsets: Indices  # option o has the pulses from pulse_offsets[o] up to pulse_offsets[o + 1]
    spans: Floats  # pulses × (opens, closes), in minutes
    horizon: Horizon
    edges: Floats  # of the solver's periods, in minutes
    is_complete: bool  # nothing valid was left out or overbooked, so a bound on these options is one on the day

    def __len__(self) -> int:
        return len(self.request)

    def __getitem__(self, kept: Indices) -> Options:
        """The kept options, which must stay grouped; their requests are renumbered in order of appearance."""
        request = np.cumsum(np.diff(self.request[kept], prepend=-1) != 0) - 1
        pulses, offsets = runs(self.pulse_offsets, kept)
        return replace(self, request=request, pulse_offsets=offsets, spans=self.spans[pulses])

    @property
    def periods(self) -> int:
        return len(self.edges) - 1

    @property
    def is_fine(self) -> bool:
        """Whether turns span many periods, which calls for other moves in the search and other cuts in the proof."""
        return self.periods > MOST_COARSE_PERIODS

    @cached_property
    def offsets(self) -> Indices:
        """Request r has the options from offsets[r] up to offsets[r + 1]."""
        return np.append(np.flatnonzero(np.diff(self.request, prepend=-1)), len(self))

    @property
    def opens(self) -> Floats:
        return self.spans[self.pulse_offsets[:-1], 0]

    @cached_property
    def minutes(self) -> Floats:
        """Of all its pulses."""
        return self.over_pulses(self.spans[:, 1] - self.spans[:, 0]).round(MINUTE_DECIMALS)

    def over_pulses(self, values: np.ndarray, combine: np.ufunc = np.add) -> np.ndarray:
        """From pulses to options."""
        return values if len(values) == len(self) else combine.reduceat(values, self.pulse_offsets[:-1])

    @cached_property
    def reserved(self) -> tuple[Indices, Indices]:
        """By pulse: it is open in the periods from the first up to the second, counted from 0. The past is left out."""
        now = np.searchsorted(self.edges, _now_minute(self.horizon) - ROUNDING)
        first = np.maximum(np.searchsorted(self.edges, self.spans[:, 0] + ROUNDING) - 1, now)
        return first, np.maximum(np.searchsorted(self.edges, self.spans[:, 1] - ROUNDING), first)

    @cached_property
    def bits(self) -> np.ndarray:
        """Options × words of 64 periods: a bit is set where it is open."""
        before, (first, stop) = _periods_before(self.periods), self.reserved
        return self.over_pulses(before[stop] ^ before[first], np.bitwise_or)

    def open_in(self, chosen: Indices) -> Flags:
        """The chosen options × periods."""
        return self._unpacked(self.bits[chosen])

    @cached_property
    def is_open(self) -> Flags:
        """Options × periods: too large for a whole district in clock time."""
        return self._unpacked(self.bits)

    @cached_property
    def may_open(self) -> Flags:
        """Requests × periods."""
        return self._unpacked(np.bitwise_or.reduceat(self.bits, self.offsets[:-1]) if len(self) else self.bits)

    def covers(self, period: int, among: slice | Indices = slice(None)) -> Flags:
        return (self.bits.view(np.uint8)[among, period // 8] >> period % 8 & 1).view(bool)

    def _unpacked(self, bits: np.ndarray) -> Flags:
        return np.unpackbits(bits.view(np.uint8), axis=1, count=self.periods, bitorder="little").view(bool)

    def pays(self, price: Floats) -> Floats:
        """By option: the sum of its request's prices (requests × periods) where it is open."""
        running = np.zeros((len(price), self.periods + 1))
        np.cumsum(price, axis=1, out=running[:, 1:])
        first, stop = self._cells
        return self.over_pulses(running.ravel()[stop] - running.ravel()[first])

    def share_open(self, shares: Floats) -> Floats:
        """Requests × periods, for a mix of options."""
        weights, size = np.repeat(shares, np.diff(self.pulse_offsets)), (len(self.offsets) - 1) * (self.periods + 1)
        opening, closing = (np.bincount(cells, weights, size) for cells in self._cells)
        return np.cumsum((opening - closing).reshape(-1, self.periods + 1), axis=1)[:, :-1].round(12)

    @cached_property
    def _cells(self) -> tuple[Indices, Indices]:
        row = np.repeat(self.request, np.diff(self.pulse_offsets)) * (self.periods + 1)
        return row + self.reserved[0], row + self.reserved[1]

    def most(self, values: Floats) -> Floats:
        """Each request's largest value."""
        return np.maximum.reduceat(values, self.offsets[:-1]) if len(self) else values

    def best(self, *keys: Floats) -> Indices:
        """Each request's first best option by the first key, then by the next."""
        leading = np.ones(len(self), bool)
        for key in keys:
            leading &= key == self.most(np.where(leading, key, -np.inf))[self.request]
        places = np.flatnonzero(leading)
        return places[np.searchsorted(places, self.offsets[:-1])]

    def matches(self, request_ids: Iterable[str], turns: Schedule) -> Flags:
        """Which options give a request just what `turns` gives it."""
        horizon, given = self.horizon, map(turns.get, request_ids)
        rows = [(horizon.spans(turn)[0][0], horizon.minutes_open(turn)) if turn else NEVER_OPEN for turn in given]
        opens, minutes = np.array(rows, float).reshape(-1, 2)[self.request].T
        return (np.abs(self.opens - opens) < 1e-3) & (np.abs(self.minutes - minutes) < 1e-3)

    def turns(self, chosen: Indices) -> list[Turn | None]:
        pulses, offsets = runs(self.pulse_offsets, chosen)
        spans = list(map(tuple, self.spans[pulses].tolist()))
        turn = partial(_turn, self.horizon.in_clock_time, self.horizon.period_minutes)
        return [turn(*spans[first:stop]) for first, stop in pairwise(offsets.tolist())]


@lru_cache(maxsize=2**14)
def _turn(in_clock_time: bool, period_minutes: float, *spans: Span) -> Turn | None:
    """Many requests, and each schedule after the last, have the same turns."""
    if not in_clock_time:
        first, stop = (round(minute / period_minutes) for minute in spans[0])
        return Turn(first + 1, stop - first) if stop > first else None
    plain = [(_plain(opens), _plain(closes)) for opens, closes in spans]
    return None if plain == [NEVER_OPEN] else Turn.during(plain, period_minutes)


def packed(flags: Flags) -> np.ndarray:
    """Each row as words of 64 bits."""
    return np.packbits(np.pad(flags, ((0, 0), (0, -flags.shape[1] % 64))), axis=1, bitorder="little").view(np.uint64)


@lru_cache(maxsize=8)
def _periods_before(periods: int) -> np.ndarray:
    return packed(np.tri(periods + 1, periods, -1, bool))


def runs(offsets: Indices, kept: Indices) -> tuple[Indices, Indices]:
    """All the members of the kept runs, and where each run begins among those."""
    counts = offsets[kept + 1] - offsets[kept]
    begins = np.append(0, np.cumsum(counts))
    return np.repeat(offsets[kept] - begins[:-1], counts) + np.arange(begins[-1]), begins


class _Family(NamedTuple):
    """Options that differ in their start only."""

    spans: tuple[Span, ...]  # for a start at minute 0
    starts: list[float]


def list_options(district: District, can_open: Flags) -> Options:
    """`can_open` says, by request, whether the hydrant could run even with everything else shut."""
    stride = math.ceil(sum(map(_shorter_turns, district.asks)) / MOST_SHORTER_TURNS) or 1
    asked = enumerate(zip(district.requests, district.asks, can_open.tolist(), strict=True))
    rows = [(index, family) for index, each in asked for family in _families(district, *each, stride)]
    families = [family for _, family in rows]
    family = np.repeat(np.arange(len(rows)), np.array([len(family.starts) for family in families], int))
    starts = np.fromiter(chain.from_iterable(family.starts for family in families), float)
    shapes = np.array([span for family in families for span in family.spans], float).reshape(-1, 2)
    pulses, offsets = runs(np.cumsum([0, *(len(family.spans) for family in families)]), family)
    spans = (shapes[pulses] + np.repeat(starts, np.diff(offsets))[:, None]).round(MINUTE_DECIMALS)

    horizon = district.horizon
    grid = (np.arange(horizon.periods + 1.0) * horizon.period_minutes).round(MINUTE_DECIMALS)
    openings = np.unique(spans[:, 0])
    extra = np.setdiff1d(openings[openings > _now_minute(horizon)], grid, assume_unique=True)
    is_exact = len(extra) <= MOST_EXTRA_PERIODS
    edges = (np.union1d(grid, extra) if is_exact else grid).astype(float)
    request = np.array([index for index, _ in rows], np.int64)[family]
    return Options(request, offsets, spans, horizon, edges, is_exact and stride == 1)


def _families(district: District, request: Request, ask: Ask, can_open: bool, stride: int) -> Iterator[_Family]:
    """The first option always leaves the outlet shut from now on, unless it is another day's."""
    if isinstance(request, FixedDraw):
        yield _Family((request.span,), [0])
        return
    horizon, known = district.horizon, district.baseline.turns.get(request.id) if district.baseline else None
    if known and known.start < horizon.now:
        yield from (_Family(spans, [0]) for spans in _endings(horizon, ask, horizon.spans(known), can_open))
        return
    yield _Family((NEVER_OPEN,), [0])
    if not can_open:
        return
    offered = [
        _Family(ask.spans(0, minutes), allowed_starts(district, request, ask, minutes))
        for minutes in allowed_lengths(ask, stride)
    ]
    yield from offered
    if known and (request.in_clock_time or stride > 1) and not turn_fault(district, request.id, known):
        opens, closes = horizon.spans(known)[0]  # it may have been placed by hand, off the grid
        if not any(math.isclose(family.spans[0][1], closes - opens) and opens in family.starts for family in offered):
            yield _Family(ask.spans(0, closes - opens), [opens])


def _endings(horizon: Horizon, ask: Ask, planned: tuple[Span, ...], can_open: bool) -> list[tuple[Span, ...]]:
    """A turn that has begun may stop now or at any later step. One of a single pulse may run on to its whole amount."""
    now, (opens, closes) = _now_minute(horizon), (planned[0][0], planned[-1][1])
    stops = {now}
    if can_open and closes >= now - ROUNDING:
        last = closes
        if len(planned) == 1:
            last = min(opens + ask.total_minutes, max(ask.latest, closes), horizon.minutes)
            planned = ((opens, max(last, now)),)
        steps = (count * ask.step for count in range(math.ceil(now / ask.step), math.ceil(last / ask.step)))
        stops |= {stop for stop in (*steps, closes, last) if now < stop <= last}
    endings = (
        tuple((begins, min(ends, stop)) for begins, ends in planned if begins < stop)
        for stop in sorted({round(stop, MINUTE_DECIMALS) for stop in stops})
    )
    return list(dict.fromkeys(endings))


def _shorter_turns(ask: Ask) -> float:
    """Roughly."""
    return (ask.minutes - ask.fewest_minutes) * (ask.latest - ask.earliest - ask.reach(ask.minutes / 2)) / ask.step**2


def _now_minute(horizon: Horizon) -> float:
    return (horizon.now - 1) * horizon.period_minutes


def _plain(minute: float) -> float:
    return int(minute) if minute.is_integer() else minute
