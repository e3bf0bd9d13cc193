"""One part's way through its aims: a first schedule, then rounds of search and proof."""

from __future__ import annotations

from functools import partial

import numpy as np

from irrigation.district.tree import Indices
from irrigation.scheduling.aims import Aim, step_of
from irrigation.scheduling.deadline import Deadline
from irrigation.scheduling.parts import Part
from irrigation.scheduling.proof.fine_prover import FineProver
from irrigation.scheduling.proof.prover import Prover, Task
from irrigation.scheduling.search.searcher import Searcher
from irrigation.scheduling.search.starts import fill_evenly

EASY_GAP = 0.02  # this near its bound, a part lacks a proof more than a better schedule
FIRST_PROOF_ROUND = 2  # a short search often reaches the bound by itself
FLAT_PROOF_ROUND = 8
LAST_EASY_ROUND = 3  # an easy part only proves up to here, and then searches too
LAST_DIVES_ONLY_ROUND = 4  # on a fine day, the first dives gain more than a search would


class PartSolver:
    """Tasks may run on any thread, and touch nothing that another task of their round does.

    Work is measured in moves and nodes, never in seconds, so a round's outcome does not depend on the machine.
    """

    _searcher: Searcher | None
    _prover: Prover | FineProver | None

    def __init__(self, part: Part, deadline: Deadline, seed: tuple[int, ...]) -> None:
        self.whole = self.part = part  # `part` narrows as aims are settled
        self.deadline = deadline
        self.random = np.random.default_rng(seed)
        self.chosen: Indices = part.options.offsets[:-1].copy()  # everything shut
        self.bounds = {aim: float(part.options.most(values).sum()) for aim, values in part.aims.items()}
        self.cut_short = False  # an earlier aim was left before it was proved
        self._aims = list(part.aims)
        self._take_up(self._aims[0])

    @property
    def can_prove(self) -> bool:
        return self.part.options.is_complete

    @property
    def value(self) -> float:
        return float(self.part.aims[self.aim][self.chosen].sum())

    @property
    def gap(self) -> float:
        return max(self.bounds[self.aim] - self.value - 1e-9 * max(abs(self.value), 1), 0.0)

    @property
    def precedence(self) -> float:
        """In a round the largest part goes first, so that no worker idles; on a fine day, that with most to gain."""
        return self.gap if self.part.options.is_fine else len(self.chosen)

    @property
    def progress_through_aims(self) -> float:
        """The share of the earlier aims that are behind it once the present one is."""
        return (self._aims.index(self.aim) + 1) / (len(self._aims) - 1)

    def begin(self, hinted: np.ndarray | None, untouched: bool) -> None:
        """Make a first valid schedule. `hinted` marks the options to try first."""
        part, keys = self.part, list(self.part.aims.values())
        if hinted is not None:
            wished = part.options.best(hinted.astype(float))
            if self.holds(wished):
                self.chosen = wished
                if untouched:
                    self._freeze()
                    return
            else:
                self._offer(self.searcher.first_fit(self.chosen, self._order(), hinted.astype(float)))
        start, ideal = self.chosen, part.options.best(*keys)
        if self.holds(ideal):
            self.chosen = ideal
            return
        self._offer(self.searcher.first_fit(start, self._order(), *keys))
        if self.gap:  # not everyone fits, so try those first who gain most for their water
            water = part.flow_lps * part.options.minutes[ideal] + 1e-9
            self._offer(self.searcher.first_fit(start, np.argsort(-keys[0][ideal] / water, kind="stable"), *keys))
        is_fine = part.options.is_fine
        if is_fine and self.gap and (part.limits or len(keys) > 2 or self.aim == Aim.EQUAL_SHARES) and hinted is None:
            self._offer(fill_evenly(self.searcher, start, self._order(), keys))
        is_quick = self.can_prove and not (is_fine and self.searcher.is_large)
        if is_quick and 0 < self.gap < EASY_GAP * self.value:  # so that the first schedule shown is a whole one
            self.absorb([task() for task in self.tasks(0.0, 1)])

    def tasks(self, allowed_gap: float, chains: int) -> list[Task]:
        """The next round's work. Each task returns a schedule to consider, or None."""
        self.round += 1
        enough = self.bounds[self.aim] - allowed_gap - 1e-9
        seeds = self.random.integers(2**62, size=chains).tolist()
        search = partial(self.searcher.improve, self.chosen, self.round)
        searches: list[Task] = [partial(search, seed, self.deadline.flag, enough) for seed in seeds]
        if self.round < FIRST_PROOF_ROUND or not self.can_prove:
            return searches
        if self.part.options.is_fine:
            return self._fine_tasks(allowed_gap, searches)
        if self.round == FIRST_PROOF_ROUND:
            self._is_easy = self.gap < EASY_GAP * abs(self.value)
            if self._is_easy or self.aim != Aim.PRIORITY:
                return self._proof_tasks(allowed_gap)
            if not self.searcher.is_large:  # a large part is alone, or nearly, and has a worker to spare
                return searches
        return self._proof_tasks(allowed_gap) + ([] if self._is_easy and self.round == LAST_EASY_ROUND else searches)

    def _fine_tasks(self, allowed_gap: float, searches: list[Task]) -> list[Task]:
        """The LP is quick and tells the search where to start, except where most options tie."""
        searcher = self.searcher
        if searcher.is_large:  # it is alone, or nearly, and has a worker to spare
            return self._proof_tasks(allowed_gap) + searches
        if searcher.is_flat:
            return searches if self.round < FLAT_PROOF_ROUND else self._proof_tasks(allowed_gap) + searches
        return self._proof_tasks(allowed_gap) + (searches if self.round > LAST_DIVES_ONLY_ROUND else [])

    def absorb(self, found: list[Indices | None]) -> None:
        before = self.chosen
        for chosen in found:
            if chosen is None or np.array_equal(chosen, before):
                continue
            if self.chosen is not before and self.part.options.is_fine and self.searcher.is_large:
                self._merge(before, chosen)
            if self.aim != Aim.PRIORITY and self.part.aims[self.aim][chosen].sum() >= self.value - 1e-9:
                # The search was blind to the later aims; a solve that stops now should not be.
                later = [self.part.aims[aim] for aim in self._aims[self._aims.index(self.aim) :]]
                chosen = self.searcher.first_fit(chosen, self._order(), *later)
            self._offer(chosen)
        if self._prover:
            bound = self._prover.bound
            if self._step and bound < np.inf:
                bound = np.floor(bound / self._step + 1e-4) * self._step
            self.bounds[self.aim] = min(self.bounds[self.aim], bound)

    def _merge(self, before: Indices, found: Indices) -> None:
        """Two tasks on a large part mostly gain in different zones, so take each zone from the better."""
        zone, values = self.part.zone_of[self.part.node] + 1, self.part.aims[self.aim]
        gains = np.bincount(zone, values[found] - values[self.chosen]) > 0
        untouched = np.bincount(zone, self.chosen != before) == 0
        reached = self.chosen
        self._offer(np.where(gains[zone], found, self.chosen))
        if self.chosen is reached:
            self._offer(np.where((gains & untouched)[zone], found, self.chosen))

    def is_settled(self, relative_gap: float) -> bool:
        """Counts must be proved exactly: a request left out is no rounding matter."""
        return self.gap <= (relative_gap * abs(self.value) if self.aim == Aim.EQUAL_SHARES else 0)

    def next_aim(self, relative_gap: float) -> None:
        """Hold what the present aim has reached, and go on. Shares keep their gap as room for the later aims."""
        floor = self.value
        if self.aim == Aim.EQUAL_SHARES:
            floor = min(floor, self.bounds[self.aim] / (1 + relative_gap))
        district_option = self.part.district_option[self.chosen]
        self.part = self.part.with_floor(self.aim, floor)
        self.chosen = _positions(self.part, district_option)
        self._take_up(self._aims[self._aims.index(self.aim) + 1])

    def finish(self) -> None:
        """Serve whoever still fits, so that no request is left out without a cause."""
        earlier_aims = list(self.whole.aims.values())[:-1]
        found = _positions(self.whole, self.part.district_option[self.chosen])
        most = self.whole.options.most
        if self._frozen or all(values[found].sum() >= most(values).sum() - 1e-9 for values in earlier_aims):
            return
        priority_bound = self.bounds[Aim.PRIORITY]
        self.part, self.chosen = self.whole, found
        self._take_up(self._aims[0])
        while True:
            before = self.chosen
            self._offer(self.searcher.first_fit(before, self._order(), *self.part.aims.values()))
            if np.array_equal(before, self.chosen):
                break
        # A gain at one aim may cost some of a later one, and the bound assumed that none was lost.
        if any(values[self.chosen].sum() < values[found].sum() - 1e-9 for values in earlier_aims):
            priority_bound = float(most(self.whole.aims[Aim.PRIORITY]).sum())
        self.bounds[Aim.PRIORITY] = priority_bound

    def holds(self, chosen: Indices) -> bool:
        return self.part.holds(chosen)

    @property
    def searcher(self) -> Searcher:
        if self._searcher is None:
            self._searcher = self._new_searcher()
        return self._searcher

    def _new_searcher(self) -> Searcher:
        return Searcher(self.part, self.part.aims[self.aim])

    def _proof_tasks(self, allowed_gap: float) -> list[Task]:
        if self._prover is None:
            kind = FineProver if self.part.options.is_fine else Prover
            self._prover = kind(self.part, self.part.aims[self.aim], self._step, self.searcher, self.deadline)
        return self._prover.tasks(self.chosen, allowed_gap, int(self.random.integers(2**62)))

    def _take_up(self, aim: Aim) -> None:
        self.aim, self.round, self._frozen = aim, 0, False
        values = self.part.aims[aim]
        self._step = step_of(values)
        self.bounds[aim] = min(self.bounds[aim], float(self.part.options.most(values).sum()))
        self._searcher = self._prover = None

    def _freeze(self) -> None:
        self.part = self.part.keep_options(self.chosen).without_idle_limits()
        self.chosen = np.arange(len(self.chosen))
        self._take_up(Aim.PRIORITY)
        self._frozen = True

    def _offer(self, chosen: Indices) -> None:
        """Take a valid schedule that is better by the present aim, or as good and better by the later ones."""
        for aim in self._aims[self._aims.index(self.aim) :]:
            gain = self.part.aims[aim][chosen].sum() - self.part.aims[aim][self.chosen].sum()
            if abs(gain) > 1e-9:
                if gain > 0 and self.holds(chosen):
                    self.chosen = chosen
                return

    def _order(self) -> Indices:
        """Requests with the fewest options go first, then the smallest."""
        return np.lexsort((self.part.flow_lps, np.diff(self.part.options.offsets)))


def _positions(part: Part, district_option: Indices) -> Indices:
    order = np.argsort(part.district_option)
    return order[np.searchsorted(part.district_option[order], district_option)]
