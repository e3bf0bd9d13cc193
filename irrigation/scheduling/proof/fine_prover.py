"""Which proof to try next on a day with many periods: the priced LP with its rounding cuts, dives, and the MILP."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import count

import numpy as np

from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats
from irrigation.scheduling.proof.priced import PricedRelaxation
from irrigation.scheduling.proof.prover import BaseProver, Task

LP_ROUNDS, LARGE_LP_ROUNDS = 12, 2  # in one task
DIVES, MOST_DIVES = 3, 20  # in one task: for a small part, and for the zones of a large one
SMALL_MILP = 1500  # options that the prices leave open; on more, HiGHS gains too little for its time
LATE_ROUND = 12  # from here on the search has little more to give, and the MILP gets every such round


class FineProver(BaseProver[PricedRelaxation]):
    def _new_relaxation(self) -> PricedRelaxation:
        return PricedRelaxation(self.part, self.value, self.deadline, self._chosen)

    def _plan(self) -> Iterator[list[Task]]:
        while not self._lp_is_tight:
            if self.searcher.is_large:  # its LP is slow, so the other workers dive meanwhile
                yield [self._tighten_lp, *self._dives()]
            else:
                yield [self._tighten_and_dive]
        for round_number in count(1):
            is_small = np.count_nonzero(self.relaxation.promising(self.value[self._chosen].sum())) <= SMALL_MILP
            branches = is_small or (round_number % LATE_ROUND == 0 and not self.searcher.is_large)
            yield [partial(self._solve_milp, grow=True)] * int(branches) + self._dives()

    def _dives(self) -> list[Task]:
        return [partial(self._dive, self.relaxation.shares)] if self._relaxation else []

    def _tighten_lp(self) -> None:
        rounds = LARGE_LP_ROUNDS if self.searcher.is_large else LP_ROUNDS
        self._lp_is_tight = self.relaxation.tighten_lp(rounds, self.value[self._chosen].sum(), self._allowed_gap)

    def _tighten_and_dive(self) -> Indices:
        self._tighten_lp()
        return self._dive(self.relaxation.shares)

    def _dive(self, shares: Floats) -> Indices:
        part, best, random = self.part, self._chosen, np.random.default_rng(self._seed)
        groups = [np.arange(len(best))] * DIVES
        if self.searcher.is_large and len(part.zones):
            roots = random.permutation(part.zones)[:MOST_DIVES].tolist()
            groups = [np.arange(part.branch[0][root], part.branch[1][root]) for root in roots]
        walker = self.searcher.new_walker()
        for requests in groups:
            if not self.deadline.is_up():
                seed = int(random.integers(2**62))
                best = self.searcher.dive(best, shares, requests, seed, self.deadline.flag, walker)
        return best
