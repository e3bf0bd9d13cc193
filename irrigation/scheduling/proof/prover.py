"""Which proof to try next on a part: the LP, then pattern cuts of rising fineness, with the MILP between."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import partial
from typing import Generic, TypeVar

import numpy as np

from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats
from irrigation.scheduling.deadline import Deadline
from irrigation.scheduling.parts import Part
from irrigation.scheduling.proof.cuts import Cut
from irrigation.scheduling.proof.prices import Prices, split_prices
from irrigation.scheduling.proof.relaxation import BaseRelaxation, Relaxation
from irrigation.scheduling.proof.zone import Zone
from irrigation.scheduling.search.searcher import Searcher

Task = Callable[[], Indices | None]
Kind = TypeVar("Kind", bound=BaseRelaxation)

MILP_FIRST_BELOW = 0.005  # an LP gap this small is closed sooner by HiGHS than by patterns
LP_ROUNDS = 12  # in one task, so that other parts do not wait long
ITERATIONS = 20  # of column generation, in one pass over a zone
DIVES = 12  # in one task, shared among the zones
FINENESSES = {1: 2, 2: 2, 4: 4}  # and the most passes at each
LARGEST_EARLY_MILP = 6000  # options; on more, HiGHS's root alone outlasts a usual time limit
LARGE_PART_PASSES = 3  # times as many, since such a part has no MILP between them
LEAST_PASS_GAIN = 0.02  # of the gap: a pass that neither gains nor promises this much is the last at its fineness
PROMISE_KEPT = 0.25  # how much of what the masters promise a further pass tends to give
FIRST_BRANCHING_NODES = 60
NODE_GROWTH = 3


class BaseProver(ABC, Generic[Kind]):
    """`tasks` gives one round's work. It is called again only when all of that is done."""

    def __init__(self, part: Part, value: Floats, step: float, searcher: Searcher, deadline: Deadline) -> None:
        self.part, self.value, self.step, self.searcher, self.deadline = part, value, step, searcher, deadline
        self._relaxation: Kind | None = None
        self._lp_is_tight = False
        self._nodes = 1
        self._rounds = self._plan()

    @property
    def bound(self) -> float:
        return self._relaxation.bound if self._relaxation else np.inf

    @property
    def relaxation(self) -> Kind:
        if self._relaxation is None:
            self._relaxation = self._new_relaxation()
        return self._relaxation

    def tasks(self, chosen: Indices, allowed_gap: float, seed: int) -> list[Task]:
        self._chosen, self._allowed_gap, self._seed = chosen, allowed_gap, seed
        return next(self._rounds)

    @abstractmethod
    def _new_relaxation(self) -> Kind: ...

    @abstractmethod
    def _plan(self) -> Iterator[list[Task]]: ...

    def _solve_milp(self, grow: bool) -> Indices | None:
        gap = max(self._allowed_gap / 2, 0.99 * self.step)
        found, self._milp_finished = self.relaxation.solve_milp(self._chosen, gap, self._nodes)
        if grow and not self._milp_finished:
            self._nodes = min(max(NODE_GROWTH * self._nodes, FIRST_BRANCHING_NODES), 2**30)
        return found if found is None or self.part.holds(found) else self._repair(found)

    def _repair(self, chosen: Indices) -> Indices | None:
        """A relaxation's schedule breaks a limit by little, and often lies next to a very good one."""
        return self.searcher.repair(chosen, self._seed, self.deadline.flag)


class Prover(BaseProver[Relaxation]):
    def _new_relaxation(self) -> Relaxation:
        return Relaxation(self.part, self.value, self.deadline)

    def _plan(self) -> Iterator[list[Task]]:
        self._zones: dict[int, Zone] = {}
        self._new_cuts: dict[int, list[Cut]] = {}
        yield from self._lp_rounds()
        small = len(self.part.options) <= LARGEST_EARLY_MILP
        if small and self._gap() < MILP_FIRST_BELOW * abs(self.bound):
            yield from self._milp_rounds()
        for fineness, passes in FINENESSES.items():
            for _ in range(passes if small else LARGE_PART_PASSES * passes):
                before = self.bound
                yield from self._pattern_rounds(fineness)
                promised = PROMISE_KEPT * sum(zone.promise for zone in self._zones.values())
                if max(before - self.bound, promised) < LEAST_PASS_GAIN * self._gap():
                    break
            if small:
                yield from self._milp_rounds()
        while True:
            yield [partial(self._solve_milp, grow=True), self._dive]

    def _lp_rounds(self) -> Iterator[list[Task]]:
        self._lp_is_tight = False
        while not self._lp_is_tight:
            yield [self._tighten_lp]

    def _milp_rounds(self) -> Iterator[list[Task]]:
        """The root of the MILP, and again while that is enough to solve it."""
        self._milp_finished = True
        while self._milp_finished:
            yield [partial(self._solve_milp, grow=False)]

    def _pattern_rounds(self, fineness: int) -> Iterator[list[Task]]:
        part, relaxation = self.part, self.relaxation
        prices = split_prices(part, self.value, relaxation.limit_prices, relaxation.cut_prices)
        sizes = (part.branch[1] - part.branch[0])[part.zones]
        roots = part.zones[np.argsort(-sizes, kind="stable")][: np.count_nonzero(sizes > 1)].tolist()
        yield [partial(self._find_cuts, root, prices, fineness) for root in roots]
        yield from self._lp_rounds()

    def _gap(self) -> float:
        return self.bound - self.value[self._chosen].sum()

    def _find_cuts(self, root: int, prices: Prices, fineness: int) -> None:
        if root not in self._zones:
            self._zones[root] = Zone(self.part, root, self.step, self.deadline)
        self._new_cuts[root] = self._zones[root].find_cuts(prices, self._chosen, fineness, ITERATIONS)

    def _tighten_lp(self) -> Indices | None:
        cuts, self._new_cuts = self._new_cuts, {}
        self.relaxation.add_cuts(cut for root in sorted(cuts) for cut in cuts[root])
        self._lp_is_tight = self.relaxation.tighten_lp(LP_ROUNDS, self.value[self._chosen].sum(), self._allowed_gap)
        return self._dive() if cuts else self._repair(self.part.options.best(self.relaxation.shares))

    def _dive(self) -> Indices:
        """Search from the masters' patterns, which fill a period more tightly than a random walk can."""
        best, random = self._chosen, np.random.default_rng(self._seed)
        for root in sorted(self._zones) * max(DIVES // max(len(self._zones), 1), 2):
            start = best.copy()
            self._zones[root].suggest(start, random)
            if not np.array_equal(start, best) and not self.deadline.is_up():
                zone = np.arange(self.part.branch[0][root], self.part.branch[1][root])
                found = self.searcher.repair(start, int(random.integers(2**62)), self.deadline.flag, zone)
                if found is not None and self.value[found].sum() > self.value[best].sum():
                    best = found
        return best
