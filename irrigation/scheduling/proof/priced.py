"""The relaxation of a day with many periods: the same rows, on the starts that are worth their price.

A turn that is moved by a few periods changes only those. So each start is stated as its difference from its request's
best one, and enters only when the LP's prices favour it. The LP's bound is the Lagrangian one, worked out here over
all starts: it holds for any prices, whichever starts HiGHS was given.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats
from irrigation.scheduling.deadline import Deadline
from irrigation.scheduling.options import runs
from irrigation.scheduling.parts import Part
from irrigation.scheduling.proof.cuts import Cut
from irrigation.scheduling.proof.highs import Highs, Solution
from irrigation.scheduling.proof.relaxation import LP_TOLERANCE, MILP_OPTIONS, BaseRelaxation
from irrigation.scheduling.proof.rounding import Rows, rounding_cuts

FIRST_STARTS = 6  # each request's best
TAIL, TAIL_ROUNDS = 0.03, 3  # the LP is tight once so many rounds close less than this share of the gap
ROUNDINGS = 5  # new cuts for each period and zone, in one round
IDLE_ROUNDS = 3  # a rounding cut that has had no price for so long is dropped
NO_TERMS = np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)


class PricedRelaxation(BaseRelaxation):
    """HiGHS has a row for each request, and then one for each of `_rows`."""

    def __init__(self, part: Part, value: Floats, deadline: Deadline, valid: Indices) -> None:
        super().__init__(part, value, deadline)
        options = part.options
        self._base = options.best(value, np.bincount(valid, minlength=len(options)).astype(float))
        self._base_open = options.open_in(self._base)
        self._highs = Highs(deadline)
        self._highs.add_sparse_rows(np.ones(len(self._base)), *NO_TERMS)
        self._columns = np.zeros(0, np.int64)  # the option of each
        self._rows = Rows(np.zeros(1, np.int64), *NO_TERMS[1:], np.zeros(0))
        self._idle = np.zeros(0)  # by row: rounds without a price; −∞ for those that stay
        self._uses: dict[int, Floats] = {}  # by row, for those that are sums over options
        self._bounds: list[float] = []
        self._reduced, self._reduced_bound = value, float(options.most(value).sum())
        self.shares[self._base] = 1.0
        for limit in part.limits:
            self._add_row(limit.use, limit.cap)
        rank = np.argsort(np.lexsort((-value, options.request))) - options.offsets[options.request]
        self._add_options(np.union1d(valid, np.flatnonzero(rank < FIRST_STARTS)))
        self._separate(self.shares, LP_TOLERANCE)

    def tighten_lp(self, rounds: int, reached: float = -np.inf, allowed_gap: float = 0.0) -> bool:
        is_tight = self._tighten(rounds, reached, allowed_gap)
        self._highs.rest()
        return is_tight

    def _tighten(self, rounds: int, reached: float, allowed_gap: float) -> bool:
        for _ in range(rounds):
            solution = self._highs.solve_lp()
            if solution.values is None:
                return True
            self.shares, duals = self._shares(solution.values), np.maximum(self._highs.duals, 0.0) * self._unit
            entering = self._price(*np.split(duals, [len(self._base)]))
            self._bounds.append(self.bound)
            gap, earlier = self.bound - reached, self._bounds[-1 - TAIL_ROUNDS : -TAIL_ROUNDS]
            if gap <= allowed_gap or self._deadline.is_up() or (earlier and 0 < earlier[0] - self.bound < TAIL * gap):
                return True
            self._drop_idle_rows(duals[len(self._base) :])
            self._add_options(entering)
            if not self._separate(self.shares, LP_TOLERANCE) + self._add_roundings() + len(entering):
                return True
        return False

    def promising(self, reached: float) -> np.ndarray:
        """By option: whether the prices leave it a place in a schedule that is worth this much."""
        return self.forgone <= self._reduced_bound - reached + 1e-6 * self._unit

    @property
    def forgone(self) -> Floats:
        """By option: what it loses against its request's best, at the LP's prices."""
        options = self.part.options
        return options.most(self._reduced)[options.request] - self._reduced

    def add_cuts(self, cuts: Iterable[Cut]) -> int:
        cells, weights, most = [], [], []
        for cut in cuts:
            if self._deadline.is_up():
                break
            by_request = cut.by_request(self.part)
            requests = np.flatnonzero(by_request * self.part.options.may_open[:, cut.period])
            cells.append(requests * self.part.options.periods + cut.period)
            weights.append(by_request[requests])
            most.append(cut.cap - cut.intercepts.sum())
        if most:
            offsets = np.cumsum([0, *map(len, cells)])
            self._add_rows(Rows(offsets, np.concatenate(cells), np.concatenate(weights), np.array(most)), -np.inf)
        return len(most)

    def _run_milp(self, start: Indices, gap: float, nodes: int) -> Solution:
        self._add_options(np.union1d(start, np.flatnonzero(self.promising(self._value[start].sum()))))
        ones = np.isin(self._columns, start).astype(float)
        found = self._highs.solve_milp(ones, absolute_gap=gap, mip_max_nodes=nodes, **MILP_OPTIONS)
        shares = None if found.values is None else self._shares(found.values)
        return Solution(shares, found.bound + self._value[self._base].sum() / self._unit, found.finished)

    def _add_roundings(self) -> int:
        options = self.part.options
        cuts, depth = rounding_cuts(self._rows, options.share_open(self.shares))
        found = np.flatnonzero(depth)
        request, period = np.divmod(cuts.cell[cuts.offsets[found]], options.periods)
        group = self.part.zone_of[self.part.node[request]] * options.periods + period
        order = np.lexsort((-depth[found], group))
        order = order[np.diff(depth[found][order], prepend=0).round(9) != 0]  # rows that are alike give the same cut
        deepest = found[order[np.arange(len(order)) - np.searchsorted(group[order], group[order]) < ROUNDINGS]]
        self._add_rows(cuts.select(deepest), 0)
        return len(deepest)

    def _add_rows(self, rows: Rows, idle: float) -> None:
        self._highs.add_sparse_rows(rows.most - rows.totals(self._base_open), *self._entries(self._columns, rows))
        self._rows, self._idle = self._rows.then(rows), np.append(self._idle, np.full(len(rows.most), idle))

    def _add_row(self, weights: Floats, cap: float) -> None:
        changes = self._from_base(weights, self._columns)
        used = np.flatnonzero(changes)
        self._highs.add_sparse_rows(np.array([cap - weights[self._base].sum()]), 0 * used, used, changes[used])
        self._uses[len(self._idle)] = weights
        self._rows = self._rows.then(Rows(np.zeros(2, np.int64), *NO_TERMS[1:], np.array([cap], float)))
        self._idle = np.append(self._idle, -np.inf)

    def _drop_idle_rows(self, prices: Floats) -> None:
        self._idle = np.where((prices > 0) & (self._idle >= 0), 0, self._idle + 1)
        kept = np.flatnonzero(self._idle < IDLE_ROUNDS)
        self._highs.drop_rows(len(self._base) + np.flatnonzero(self._idle >= IDLE_ROUNDS))
        self._uses = {int(kept.searchsorted(row)): use for row, use in self._uses.items()}
        self._rows, self._idle = self._rows.select(kept), self._idle[kept]

    def _add_options(self, options: Indices) -> None:
        new, first = np.setdiff1d(options, np.concatenate([self._columns, self._base])), len(self._base)
        places = np.arange(len(new))
        row, place, weight = self._entries(new, self._rows)
        entries = [(self.part.options.request[new], places, np.ones(len(new))), (first + row, place, weight)]
        entries += [
            (np.full(len(new), first + at), places, self._from_base(use, new)) for at, use in self._uses.items()
        ]
        cost = self._from_base(self._value, new) / self._unit
        self._highs.add_sparse_columns(cost, *map(np.concatenate, zip(*entries, strict=True)))
        self._columns = np.append(self._columns, new)

    def _from_base(self, values: Floats, columns: Indices) -> Floats:
        return values[columns] - values[self._base[self.part.options.request[columns]]]

    def _entries(self, columns: Indices, rows: Rows) -> tuple[Indices, Indices, Floats]:
        """(row, place among `columns`, coefficient), where these options differ from their requests' best."""
        options = self.part.options
        request, is_open = options.request[columns], options.open_in(columns)
        place, period = np.nonzero(is_open != self._base_open[request])
        cell = request[place] * options.periods + period
        order = np.argsort(cell, kind="stable")
        offsets = np.append(0, np.cumsum(np.bincount(cell, minlength=self._base_open.size)))
        found, begins = runs(offsets, rows.cell)
        place, period, counts = place[order[found]], period[order[found]], np.diff(begins)
        sign = np.where(is_open[place, period], 1.0, -1.0)
        return np.repeat(rows.row, counts), place, sign * np.repeat(rows.weight, counts)

    def _shares(self, values: Floats) -> Floats:
        shares = np.bincount(self._columns, values, len(self._value)).astype(float)
        shares[self._base] = 1 - np.bincount(self.part.options.request[self._columns], values, len(self._base))
        return shares

    def _price(self, request_prices: Floats, prices: Floats) -> Indices:
        """Lower the bound by these prices. Returns the options that they favour over the LP's own."""
        options, rows = self.part.options, self._rows
        by_cell: np.ndarray = np.bincount(rows.cell, rows.weight * prices[rows.row], self._base_open.size)
        reduced = self._value - options.pays(by_cell.reshape(self._base_open.shape))
        for row, use in self._uses.items():
            reduced -= prices[row] * use
        bound = float(options.most(reduced).sum() + (prices * rows.most).sum())
        if bound < self._reduced_bound:
            self._reduced, self._reduced_bound = reduced, bound
        self.bound = min(self.bound, self._reduced_bound)
        best = options.best(reduced)
        favoured = best[reduced[best] > reduced[self._base] + request_prices + 1e-7 * self._unit]
        return np.setdiff1d(favoured, self._columns)
