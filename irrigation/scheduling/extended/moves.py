"""A local search in which one run of the day tries many moves: those in different periods seldom meet."""

from __future__ import annotations

import math
from collections import Counter

import numpy as np

from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Flags, Floats
from irrigation.rules import Breach, Violation
from irrigation.scheduling.extended.blame import Blame
from irrigation.scheduling.extended.trials import Trial, Trials

FIRST_ROOM = 8  # moves tried at once in a period; it doubles while they pass, and halves when they fail
FRESH_CHANCES = 6  # requests that, after a shake, may try again where they failed
LONE_KICKS = 0.7  # the share of shakes that move a single request
WANDERING = 0.05  # the share of shakes that are kept although they came out worse


class Search:
    def __init__(self, trials: Trials, seed: int) -> None:
        self._trials, self._options, self._rng = trials, trials.options, np.random.default_rng(seed)
        self._blame, self._flow_lps = Blame(trials.loaded), trials.loaded.request_lps + 1e-9
        self._unreached = trials.at_rest.verdict.out_of_reach[trials.loaded.request_nodes][:, trials.period]
        self._failed = self._unreached.copy()  # requests × columns: where a request is not worth another try
        self._room = np.full(self._options.periods, FIRST_ROOM)
        self._can_move = np.diff(self._options.offsets) > 1
        self.current = trials.best

    def start_from(self, chosen: Indices | None) -> None:
        """By default from everyone's best turn."""
        self._failed = self._unreached.copy()
        trial = self._repair(self._best_left() if chosen is None else chosen)
        self._fill(trial)
        self.current = self._trials.best

    def shake(self) -> None:
        """Force some requests into other turns, shut whoever then stands in the way, and fill up again."""
        rng, options, before, failed = self._rng, self._options, self.current, self._failed.copy()
        chosen, kicked = before.chosen.copy(), np.zeros(len(before.chosen), bool)
        is_better = self._trials.rank < self._trials.rank[chosen][options.request]
        is_reached = options.pays(self._unreached) == 0
        for _ in range(rng.geometric(LONE_KICKS)):
            weights = (is_better * (is_reached + 0.02) + 0.05 * (options.minutes > 0)) * self._can_move[options.request]
            weights = weights / np.diff(options.offsets)[options.request] + 1e-12
            option = rng.choice(len(options), p=weights / weights.sum())
            chosen[options.request[option]], kicked[options.request[option]] = option, True
        trial = self._repair(chosen, kicked)
        self._failed[trial.chosen != before.chosen] = self._unreached[trial.chosen != before.chosen]
        behind = np.flatnonzero(self._trials.rank[trial.chosen] > self._trials.shut)
        fresh = rng.permutation(behind)[:FRESH_CHANCES]
        self._failed[fresh] = self._unreached[fresh]
        trial = self._fill(trial)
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

    def _best_left(self) -> Indices:
        """Each request's best option that has not failed."""
        is_left = (self._options.pays(self._failed) == 0) | (np.arange(len(self._options)) == self._shut_of)
        return self._options.best(is_left.astype(float), -self._trials.rank.astype(float))

    @property
    def _shut_of(self) -> Indices:
        return self._trials.shut[self._options.request]

    def _repair(self, chosen: Indices, spared: Flags | None = None) -> Trial:
        """Shut the most blamed, and more of them each time that a period fails, until no fault is left."""
        trials, failures, chosen = self._trials, Counter[int | None](), chosen.copy()
        while (trial := trials.run(chosen)).faults:
            is_running = chosen != trials.shut
            if not is_running.any():
                return trials.best
            for fault in _worst_by_period(trial.faults):
                suspects = self._suspects(fault, trial.chosen, is_running)
                guilt = self._guilt(fault, trial) * (1 if spared is None else np.where(spared, 1e-6, 1))
                count = min(int(1.6 ** failures[fault.period]), math.ceil(len(suspects) / 3))
                guilty = suspects[np.argsort(-guilt[suspects])[:count]]
                chosen[guilty] = trials.shut[guilty]
                failures[fault.period] += 1
        return trial

    def _fill(self, trial: Trial) -> Trial:
        """Move requests to better turns until each has failed at all of them."""
        while len(movers := np.flatnonzero((chosen := self._batch(trial.chosen)) != trial.chosen)):
            touched, is_moved = self._options.open_in(chosen[movers]).any(axis=0), chosen != trial.chosen
            while is_moved.any() and (tried := self._trials.run(chosen)).faults:
                for fault in _worst_by_period(tried.faults):
                    guilty = self._take_back(fault, tried, tried.chosen != trial.chosen)
                    touched &= ~self._options.open_in(tried.chosen[guilty]).any(axis=0)
                    chosen[guilty], is_moved[guilty] = trial.chosen[guilty], False
            self._room[touched] = np.minimum(2 * self._room[touched], len(chosen))
            trial = tried if is_moved.any() else trial
        return trial

    def _batch(self, chosen: Indices) -> Indices:
        """As many moves as there is room for, those that gain most for their water first."""
        trials, options, chosen = self._trials, self._options, chosen.copy()
        while True:
            wanted = self._best_left()
            movers = np.flatnonzero(trials.rank[wanted] < trials.rank[chosen])
            gain = (trials.guides[:, wanted[movers]] - trials.guides[:, chosen[movers]]) / self._flow_lps[movers]
            movers = movers[np.lexsort(-(gain * self._rng.uniform(0.8, 1.25, len(movers)))[::-1])]
            room, moved, refused = self._room.copy(), False, False
            for request, is_open in zip(movers.tolist(), options.open_in(wanted[movers]), strict=True):
                if room[is_open].min(initial=1) > 0 and not trials.deadline.is_up():
                    before, chosen[request] = chosen[request], wanted[request]
                    if trials.keeps_rows(chosen):
                        room, moved = room - is_open, True
                    else:
                        chosen[request], refused = before, True
                        self._mark_failed(request, is_open)
            if moved or not refused:
                return chosen

    def _take_back(self, fault: Violation, tried: Trial, is_moved: Flags) -> Indices:
        """The more blamed half of the moves that can have caused a fault. The most blamed, if it stands out, failed."""
        suspects = self._suspects(fault, tried.chosen, is_moved)
        guilt = self._guilt(fault, tried)
        suspects = suspects[np.argsort(-guilt[suspects])]
        is_open = self._options.open_in(tried.chosen[suspects[:1]])[0]
        in_period = is_open & (self._trials.period == (fault.period or 0) - 1)
        if len(suspects) == 1 or guilt[suspects[0]] > 3 * guilt[suspects[1]]:
            self._mark_failed(suspects[0], in_period if in_period.any() else is_open)
            return suspects[:1]
        guilty = suspects[: math.ceil(len(suspects) / 2)]
        crowded = self._options.open_in(tried.chosen[suspects]).any(axis=0)
        self._room[crowded] = np.maximum(np.minimum(self._room[crowded], len(suspects)) // 2, 1)
        if len(suspects) <= 2 or self._room[crowded].max(initial=1) == 1:
            self._mark_failed(suspects[0], in_period if in_period.any() else is_open)
        return guilty

    def _mark_failed(self, request: int, columns: Flags) -> None:
        """One column rules out every turn that covers it, and leaves those beside it to be tried."""
        self._failed[request, np.flatnonzero(columns)[-1:]] = True

    def _suspects(self, fault: Violation, chosen: Indices, among: Flags) -> Indices:
        """Those open at the time; for a tank, or if there are none, those open until then; or else all."""
        period, is_open = self._trials.period + 1, self._options.open_in(chosen)
        then, until_then = period == fault.period, period <= (fault.period or np.inf)
        for columns in (until_then,) if fault.kind == Breach.TANK else (then, until_then):
            if len(found := np.flatnonzero(among & is_open[:, columns].any(axis=1))):
                return found
        return np.flatnonzero(among)

    def _guilt(self, fault: Violation, trial: Trial) -> Floats:
        noise = self._rng.uniform(0.7, 1.4, len(trial.chosen))
        return self._blame.of(fault, trial.verdict) * self._flow_lps * noise


def _excess(found: Violation) -> float:
    return abs(found.value - found.limit) / (abs(found.limit) or 1.0)


def _total_excess(trial: Trial) -> float:
    return sum(map(_excess, trial.verdict.violations))


def _worst_by_period(faults: list[Violation]) -> list[Violation]:
    """Up to the first in which a tank is dry, since all that follows may be its doing."""
    worst = {found.period: found for found in sorted(faults, key=lambda f: (f.kind == Breach.TANK, _excess(f)))}
    last = min((found.period or 0 for found in faults if found.kind == Breach.TANK), default=math.inf)
    return [found for period, found in worst.items() if (period or 0) <= last]
