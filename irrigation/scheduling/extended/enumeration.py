"""Try every schedule that would be better than the best one known, in order of worth.

Nothing is assumed of the hydraulics: opening a hydrant may start a pump, and so help another. That makes it a proof.
"""

from __future__ import annotations

import heapq
import math

import numpy as np

from irrigation.scheduling.extended.trials import Score, Trials

MOST_SCHEDULES = 10**7  # among more, the best valid one is seldom near enough to the top


class Enumeration:
    def __init__(self, trials: Trials) -> None:
        self._trials, self._counts = trials, np.diff(trials.options.offsets)
        self._ranked = np.lexsort((*-trials.aims[::-1], trials.options.request))
        self.is_worthwhile = np.log(self._counts).sum() <= math.log(MOST_SCHEDULES)
        self._waiting: list[tuple[Score, int, tuple[int, ...]]] = []
        self._push((0,) * len(self._counts), 0)

    @property
    def is_finished(self) -> bool:
        if not self._waiting:
            return True
        best = self._trials.best
        ours, theirs = self._trials.sums(best.chosen), tuple(-value for value in self._waiting[0][0])
        # The bill is no sum over the options, so every schedule that serves as well must be tried for it.
        return best.verdict.valid and (ours[:-1] > theirs[:-1] if self._trials.by_cost else ours >= theirs)

    def step(self) -> None:
        _, first, ranks = self._waiting[0]
        if self._trials.keeps_rows(chosen := self._chosen(ranks)):
            self._trials.run(chosen)
        heapq.heappop(self._waiting)
        for request in range(first, len(ranks)):  # each schedule has one predecessor, and is no better than it
            if ranks[request] + 1 < self._counts[request]:
                self._push((*ranks[:request], ranks[request] + 1, *ranks[request + 1 :]), request)

    def _push(self, ranks: tuple[int, ...], first: int) -> None:
        worth = self._trials.sums(self._chosen(ranks))
        heapq.heappush(self._waiting, (tuple(-value for value in worth), first, ranks))

    def _chosen(self, ranks: tuple[int, ...]) -> np.ndarray:
        return self._ranked[self._trials.shut + np.array(ranks, int)]
