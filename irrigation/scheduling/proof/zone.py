"""Pattern cuts for one zone.

For any weights w, no valid period can beat the best pattern: Σ w × open ≤ best(w). Column generation looks for the
weights whose cuts lower the bound most. Whatever weights it ends with, the cuts are valid.
"""

from __future__ import annotations

import numpy as np

from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats
from irrigation.scheduling.deadline import Deadline
from irrigation.scheduling.parts import Part
from irrigation.scheduling.proof.cuts import Cut
from irrigation.scheduling.proof.labels import Labels
from irrigation.scheduling.proof.master import Master
from irrigation.scheduling.proof.patterns import Pattern, Patterns, new_labels
from irrigation.scheduling.proof.prices import Prices, TrunkTangents

LEVELS = 32  # whole-number weights average about this, at the coarsest
RADIUS = 1.5  # of the box on prices, in coarsest units
NOISE = 1e-6  # prices below this share of the values are the LP's rounding
SMOOTHING = 0.3  # the pull of the best prices on the next ones tried


class Zone:
    def __init__(self, part: Part, root: int, step: float, deadline: Deadline) -> None:
        self.root, self._step, self._deadline = root, step, deadline
        self._requests = slice(part.branch[0][root], part.branch[1][root])
        self._span = slice(part.options.offsets[self._requests.start], part.options.offsets[self._requests.stop])
        self._options = part.options[np.arange(self._span.start, self._span.stop)]
        self._patterns, self._master = Patterns(part, root), Master(self._options)
        self._price_level = np.zeros(part.options.periods)
        self.promise = np.inf  # what more iterations at this fineness might still take off the bound

    def find_cuts(self, prices: Prices, chosen: Indices, fineness: int, iterations: int) -> list[Cut]:
        value, trunk = prices.value[self._span], prices.trunk[self.root]
        price, noise = prices.open[self._requests], NOISE * np.abs(value).max()
        centre = self._level(value, np.where(price > noise, price, 0.0), lift=True)
        if centre.max() <= noise:
            self.promise = 0.0
            return []
        coarsest = self._unit(centre)
        unit, labels = coarsest / fineness, new_labels()
        self._master.set_values(value, trunk.weight)
        is_open = self._options.is_open[chosen[self._requests] - self._span.start].astype(float)
        for period in np.flatnonzero((centre.max(axis=0) > unit) | (trunk.weight > 0)).tolist():
            if period not in self._master.periods:
                self._master.add_period(period)
            present = Pattern(is_open[:, period].copy(), 0.0)
            self._patterns.remember(present)
            if not trunk.weight[period]:
                self._master.add_pattern(period, present)

        centre[:, np.setdiff1d(np.arange(centre.shape[1]), self._master.periods)] = 0.0

        best, cuts, trial = np.inf, list[Cut](), centre
        for _ in range(iterations):
            bound, found = self._evaluate(value, trial, trunk, unit, labels)
            if bound < best:
                best, centre, cuts = bound, trial, found
            if bound == np.inf or self._deadline.is_up():
                self.promise = 0.0
                return cuts
            suggested, hoped = self._master.solve(centre, RADIUS * coarsest / fineness**0.5)
            trial = self._level(value, SMOOTHING * centre + (1 - SMOOTHING) * suggested, lift=False)
            self.promise = best - hoped
            if self.promise <= unit / 2:
                break
        self._price_level = centre.mean(axis=0)
        # Rounding weights costs the bound a little, so the best prices get one look at a finer unit.
        bound, found = self._evaluate(value, centre, trunk, unit / 3, labels, learn=False)
        return found if bound < best else cuts

    def suggest(self, chosen: Indices, random: np.random.Generator) -> None:
        """Rewrite the zone's turns in `chosen` to follow one of the master's patterns in each period.

        They may clash between periods, so the dearest period has its way: it is the hardest for the search to fill.
        """
        if not self._price_level.any():
            return
        agreement = self._master.shares * 1e-3 * self._price_level.max()
        for period, pattern in self._master.draw_patterns(random).items():
            follows = self._options.is_open[:, period] == pattern[self._options.request]
            agreement += self._price_level[period] * follows
        chosen[self._requests] = self._span.start + self._options.best(agreement)

    def _evaluate(
        self,
        value: Floats,
        price: Floats,
        trunk: TrunkTangents,
        unit: float,
        labels: Labels,
        learn: bool = True,
    ) -> tuple[float, list[Cut]]:
        """The zone's Lagrangian bound at these prices, and the cuts that give it."""
        weights = np.rint(price / unit).astype(np.int64)
        bound, cuts = float(self._options.most(self._reduced(value, weights.astype(float) * unit)).sum()), []
        for period in self._master.periods:
            weight, need_price = weights[:, period].copy(), trunk.weight[period] / unit
            if not (weight.any() or need_price):
                continue
            most, pattern = self._patterns.best(weight, need_price, labels)
            bound += most * unit
            if learn:
                self._master.add_pattern(period, pattern)
            # The zone's need plus the trunk's loss is at most zero, so the trunk's tangent stands in for the need.
            pipes = trunk.pipes if need_price else trunk.pipes[:0]
            scale = float(max(weight.max(), need_price / 10))
            slopes, intercepts = (
                line[period, : len(pipes)] / unit / scale for line in (trunk.slopes, trunk.intercepts)
            )
            used = np.flatnonzero(weight)
            by_request = dict(zip((used + self._requests.start).tolist(), (weight[used] / scale).tolist(), strict=True))
            cuts.append(Cut(period, pipes, slopes, intercepts, most / scale, by_request, self.root, need_price / scale))
        return bound, cuts

    def _reduced(self, value: Floats, price: Floats) -> Floats:
        return value - self._options.pays(price)

    def _level(self, value: Floats, price: Floats, lift: bool) -> Floats:
        """Move prices to where each request is indifferent: down where it stays out, and with `lift` up where it is in.

        Neither can raise the bound. Lifted prices are where the patterns' whole numbers start to tell.
        """
        options, price = self._options, price.copy()
        reduced = self._reduced(value, price)
        periods = np.flatnonzero(price.any(axis=0)).tolist()
        for upward in (False, True) if lift else (False,):
            for period in periods:
                covers = options.is_open[:, period]
                inside, outside = (options.most(np.where(side, reduced, -np.inf)) for side in (covers, ~covers))
                surplus = np.where(np.isfinite(outside), inside - outside, 0.0)
                change = np.maximum(surplus, 0) if upward else np.clip(surplus, -price[:, period], 0)
                if upward:  # one outlier must not make every other weight round to nothing
                    change = np.minimum(change, 8 * np.median(change[change > 0]) if change.any() else 0)
                price[:, period] += change
                reduced -= covers * change[options.request]
        return price

    def _unit(self, price: Floats) -> float:
        """A power of two times the values' own step, so that ties between options stay exact."""
        busiest = price[:, price.sum(axis=0).argmax()]
        base = self._step or 1.0
        return float(base * 2 ** np.round(np.log2(busiest[busiest > 0].mean() / LEVELS / base)))
