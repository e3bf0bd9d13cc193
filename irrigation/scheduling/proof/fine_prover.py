"""Which proof to try next on a day with many periods: the priced LP with its rounding cuts, dives, and the MILP."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, count, cycle, repeat

import numpy as np

from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats
from irrigation.scheduling.proof.priced import PricedRelaxation
from irrigation.scheduling.proof.prover import BaseProver, Task

FIRST_LP_ROUNDS, LP_ROUNDS, LARGE_LP_ROUNDS = (2, 4), 12, 2  # in one task; a rough LP already guides a dive well
# A dive moves only the requests that have a second option within so many typical losses, at the LP's prices.
EARLY_REACHES, LATE_REACHES = (0.5, 0.9), (0.9, 0.9, np.inf)
MOST_DIVES = 20  # in one task, for the zones of a large part
SMALL_MILP = 1500  # options that the prices leave open; on more, HiGHS gains too little for its time
LATE_ROUND = 12  # from here on the search has little more to give, and the MILP gets every such round


class FineProver(BaseProver[PricedRelaxation]):
    def _new_relaxation(self) -> PricedRelaxation:
        return PricedRelaxation(self.part, self.value, self.deadline, self._chosen)

    def _plan(self) -> Iterator[list[Task]]:
        for rounds in chain(FIRST_LP_ROUNDS, repeat(LP_ROUNDS)):
            if self._lp_is_tight:
                break
            if self.searcher.is_large:  # its LP is slow, so the other workers dive meanwhile
                yield [partial(self._tighten_lp, LARGE_LP_ROUNDS), *self._dives(EARLY_REACHES)]
            else:
                yield [partial(self._tighten_and_dive, rounds)]
        for round_number in count(1):
            is_small = np.count_nonzero(self.relaxation.promising(self.value[self._chosen].sum())) <= SMALL_MILP
            branches = is_small or (round_number % LATE_ROUND == 0 and not self.searcher.is_large)
            yield [partial(self._solve_milp, grow=True)] * int(branches) + self._dives(LATE_REACHES)

    def _dives(self, reaches: Sequence[float]) -> list[Task]:
        return (
            [partial(self._dive, self.relaxation.shares, self.relaxation.forgone, reaches)] if self._relaxation else []
        )

    def _tighten_lp(self, rounds: int) -> None:
        self._lp_is_tight = self.relaxation.tighten_lp(rounds, self.value[self._chosen].sum(), self._allowed_gap)

    def _tighten_and_dive(self, rounds: int) -> Indices:
        self._tighten_lp(rounds)
        return self._dive(self.relaxation.shares, self.relaxation.forgone, EARLY_REACHES)

    def _dive(self, shares: Floats, forgone: Floats, reaches: Sequence[float]) -> Indices:
        part, best, random = self.part, self._chosen, np.random.default_rng(self._seed)
        groups = [(0, len(best))] * len(reaches)
        if self.searcher.is_large and len(part.zones):
            roots = random.permutation(part.zones)[:MOST_DIVES]
            groups = list(zip(part.branch[0][roots], part.branch[1][roots], strict=True))
        walker = self.searcher.new_walker()
        for (first, stop), reach in zip(groups, cycle(reaches)):
            if self.deadline.is_up():
                break
            is_near = (forgone <= reach * self.searcher.step_loss) | (shares > 1e-6)
            is_near[best] = True
            contested = first + np.flatnonzero(np.add.reduceat(is_near, part.options.offsets[:-1])[first:stop] > 1)
            seed = int(random.integers(2**62))
            best = self.searcher.dive(best, shares, contested, seed, self.deadline.flag, walker)
        return best
