"""A local search in which one run of the day tries many moves: those in different periods seldom meet."""

from __future__ import annotations

import math
from collections import Counter, defaultdict

import numpy as np

from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Flags, Floats
from irrigation.rules import Breach, Violation
from irrigation.scheduling.extended.blame import Blame
from irrigation.scheduling.extended.trials import Trial, Trials

MOST_FAULTS, MOST_IN_A_PERIOD = 128, 16  # that one run is mended for
GROWTH = 1.4  # of what is taken back, each time that a period fails again
FRESH_CHANCES = 6  # requests that, after a shake, may try again where they failed
BACKWARD = 0.3  # how likely a shake is to force a worse turn, beside a better one
LONE_KICKS = 0.5  # the share of shakes that move a single request
SCATTERING = 0.4  # the share of shakes that deal every turn afresh, on a small day with someone unserved
WANDERING = 0.05  # the share of shakes that are kept although they came out worse


class Search:
    def __init__(self, trials: Trials, seed: int) -> None:
        self._trials, self._options, self._rng = trials, trials.options, np.random.default_rng(seed)
        self._blame, self._flow_lps = Blame(trials.loaded), trials.loaded.request_lps + 1e-9
        self._unreached = trials.unreached[trials.loaded.request_nodes][:, trials.period]
        self._failed = self._unreached.copy()  # requests × columns: where a request is not worth another try
        self._failed_options = np.zeros(len(self._options), bool)  # those that cover no column, as a stop does
        self._is_reached = (self._options.pays(self._unreached.astype(float)) == 0).astype(float)  # by option
        self._can_move = np.diff(self._options.offsets) > 1
        self._may_be_served = self._best_left() != trials.shut
        self.current = trials.best

    def start_from(self, chosen: Indices | None) -> None:
        """By default from an empty day."""
        self._failed = self._unreached.copy()
        self._fill(self._trials.at_rest if chosen is None else self._repair(chosen))
        self.current = self._trials.best

    def start_scattered(self) -> None:
        """Where the best hours drain a tank, more are served by turns spread over the day."""
        if self._can_serve_more(self.current):
            self._failed = self._unreached.copy()
            self._settle(self._repair(self._scattered()), False)
            self.current = self._trials.best

    def shake(self) -> None:
        """Force some requests into other turns, shut whoever then stands in the way, and fill up again."""
        rng, options, before, failed = self._rng, self._options, self.current, self._failed.copy()
        chosen, kicked = before.chosen.copy(), np.zeros(len(before.chosen), bool)
        is_better = self._trials.rank < self._trials.rank[chosen][options.request]
        weights = (self._is_reached + 0.02) * np.where(is_better, 1, BACKWARD) * self._can_move[options.request]
        weights = weights / np.diff(options.offsets)[options.request] + 1e-12
        for option in rng.choice(len(options), rng.geometric(LONE_KICKS), p=weights / weights.sum()).tolist():
            chosen[options.request[option]], kicked[options.request[option]] = option, True
        if self._can_serve_more(before) and rng.random() < SCATTERING / max(len(chosen) / 10, 1):
            chosen, kicked[:] = self._scattered(), False
        trial = self._repair(chosen, kicked)
        self._failed[trial.chosen != before.chosen] = self._unreached[trial.chosen != before.chosen]
        behind = np.flatnonzero(self._trials.rank[trial.chosen] > self._trials.shut)
        fresh = rng.permutation(behind)[:FRESH_CHANCES]
        self._failed[fresh] = self._unreached[fresh]
        trial = self._settle(trial, kicked)
        if trial.score >= before.score or (rng.random() < WANDERING and before.score >= self._trials.best.score):
            self.current = trial
        else:
            self._failed = failed
        if self.current.score < self._trials.best.score and rng.random() < WANDERING:
            self.current = self._trials.best

    def seek_valid(self, patience: int) -> None:
        """Where the day at rest breaks a limit, drawing water may mend it: descend on the size of the violations."""
        trials, rng, tries = self._trials, self._rng, 0
        nearest = min(trials.best, trials.at_rest, key=_total_excess)
        while tries < patience and not trials.best.verdict.valid:
            chosen, tries = nearest.chosen.copy(), tries + 1
            movers = rng.permutation(len(chosen))[: math.ceil(len(chosen) ** rng.random() / 2)]
            chosen[movers] = trials.shut[movers] + rng.integers(np.diff(self._options.offsets)[movers])
            if _total_excess(trial := trials.run(chosen)) < _total_excess(nearest):
                tries *= _total_excess(trial) > 0.95 * _total_excess(nearest)
                nearest = trial
        self.current = trials.best

    def _can_serve_more(self, trial: Trial) -> bool:
        return bool((self._may_be_served & (trial.chosen == self._trials.shut)).any())

    def _scattered(self) -> Indices:
        """For each request, any whole turn at a time when it has pressure."""
        options = self._options
        return options.best(self._is_reached, options.minutes, self._rng.random(len(options)))

    def _settle(self, trial: Trial, kicked: Flags | bool) -> Trial:
        """The unserved go first, and those who were forced aside last, so that nobody just takes the room back."""
        return self._fill(self._fill(self._fill(trial, trial.chosen != self._trials.shut), kicked))

    def _best_left(self) -> Indices:
        """Each request's best option that has not failed."""
        is_left = (self._options.pays(self._failed.astype(float)) == 0) & ~self._failed_options
        return self._options.best(is_left.astype(float), -self._trials.rank.astype(float))

    def _repair(self, chosen: Indices, spared: Flags | None = None) -> Trial:
        """Shut those who stand in the way, and the `spared` last."""
        worth = np.ones(len(chosen)) if spared is None else np.where(spared, 1e6, 1.0)
        return self._take_back(chosen, self._trials.shut, worth, False) or self._trials.best

    def _fill(self, trial: Trial, staying: Flags | bool = False) -> Trial:
        """Move requests to better turns until each has failed at all of them."""
        while ((chosen := self._all_moves(trial.chosen, staying)) != trial.chosen).any():
            gain = np.maximum(self._trials.guides[0, chosen] - self._trials.guides[0, trial.chosen], 0)
            trial = self._take_back(chosen, trial.chosen, 0.1 + gain / (gain.max() or 1), True) or trial
        return trial

    def _all_moves(self, chosen: Indices, staying: Flags | bool) -> Indices:
        """Everyone to the best turn that is left, as far as the rows allow: first who gains most for the water."""
        trials, chosen = self._trials, chosen.copy()
        while not trials.deadline.is_up():
            wanted = self._best_left()
            wanted = np.where((trials.rank[wanted] >= trials.rank[chosen]) | staying, chosen, wanted)
            if (wanted == chosen).all() or trials.keeps_rows(wanted):
                return wanted
            movers = np.flatnonzero(wanted != chosen)
            gain = (trials.guides[:, wanted[movers]] - trials.guides[:, chosen[movers]]) / self._flow_lps[movers]
            for request in movers[np.lexsort(-(gain * self._rng.uniform(0.8, 1.25, len(movers)))[::-1])].tolist():
                before, chosen[request] = chosen[request], wanted[request]
                if trials.deadline.is_up() or not trials.keeps_rows(chosen):
                    chosen[request] = before
                    self._mark_failed(request, wanted[request], None)
        return chosen

    def _take_back(self, chosen: Indices, back_to: Indices, worth: Floats, marking: bool) -> Trial | None:
        """Return requests to their options in `back_to` until no fault is left. None if all had to go back."""
        chosen, failures = chosen.copy(), Counter[int | None]()
        while (chosen != back_to).any():
            if not (trial := self._trials.run(chosen)).faults:
                return trial
            faults, is_moved = _some_of(trial.faults), chosen != back_to
            is_open = self._options.open_in(chosen)
            noise = self._rng.uniform(0.75, 1.33, len(chosen)) / worth
            for fault, effect in zip(faults, self._blame.of(faults, trial.verdict), strict=True):
                suspects = self._suspects(fault, is_open, is_moved)
                gone = chosen[suspects] == back_to[suspects]
                for request in self._guilty(fault, effect[suspects], noise[suspects], gone, failures[fault.period]):
                    if marking:
                        self._mark_failed(suspects[request], chosen[suspects[request]], fault.period)
                    chosen[suspects[request]] = back_to[suspects[request]]
            failures.update({fault.period for fault in faults})
        return None if marking else self._trials.at_rest

    def _guilty(self, fault: Violation, effect: Floats, noise: Floats, gone: Flags, failures: int) -> Indices:
        """Enough of those with most effect to mend a fault, counting those that are already gone."""
        is_measured = fault.kind != Breach.TANK and fault.value != 0 and effect.max() > 0
        effect = np.maximum(effect, 0) + 1e-12 if effect.max() > 0 else np.ones(len(effect))
        needed = abs(fault.value - fault.limit) if is_measured else effect.sum() / 10
        needed = min(needed * GROWTH ** max(failures - 2, 0), 0.6 * effect.sum()) - effect[gone].sum()
        ranked = np.flatnonzero(~gone)[np.argsort(-(effect * noise)[~gone])]
        before = np.cumsum(effect[ranked]) - effect[ranked]
        return ranked[before < needed]

    def _mark_failed(self, request: int, option: int, period: int | None) -> None:
        """One column rules out every turn that covers it, and leaves those beside it to be tried."""
        columns = np.flatnonzero(self._options.open_in(np.array([option]))[0])
        then = columns[self._trials.period[columns] + 1 == period]
        self._failed[request, (then if len(then) else columns)[-1:]] = True
        self._failed_options[option] = not len(columns)

    def _suspects(self, fault: Violation, is_open: Flags, among: Flags) -> Indices:
        """Those open at the time; for a tank, or if there are none, those open until then; or else all."""
        period = self._trials.period + 1
        then, until_then = period == fault.period, period <= (fault.period or np.inf)
        for columns in (until_then,) if fault.kind == Breach.TANK else (then, until_then):
            if len(found := np.flatnonzero(among & is_open[:, columns].any(axis=1))):
                return found
        return np.flatnonzero(among)


def _excess(found: Violation) -> float:
    return abs(found.value - found.limit) / (abs(found.limit) or 1.0)


def _total_excess(trial: Trial) -> float:
    return sum(map(_excess, trial.verdict.violations))


def _some_of(faults: list[Violation]) -> list[Violation]:
    """From each period, its worst and others down to its mildest. After a dry tank, all may be that tank's doing."""
    if dry := [found for found in faults if found.kind == Breach.TANK]:
        first = min(found.period or 0 for found in dry)
        faults = [found for found in faults if (found.period or 0) < first] + [f for f in dry if f.period == first]
    by_period = defaultdict(list)
    for found in sorted(faults, key=_excess, reverse=True):
        by_period[found.period].append(found)
    each = min(max(MOST_FAULTS // len(by_period), 1), MOST_IN_A_PERIOD)
    return [found for own in by_period.values() for found in own[:: math.ceil(len(own) / each)]]
