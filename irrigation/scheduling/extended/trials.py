"""Try schedules before the judge, and keep the best."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from irrigation.district import District, Schedule, Turn
from irrigation.district.tree import Indices
from irrigation.hydraulics.epanet.held import HeldOpen
from irrigation.hydraulics.friction import Flags, Floats
from irrigation.rules import TOLERANCE, Breach, Verdict, Violation, judge
from irrigation.rules.at_rest import NETWORK_RULES
from irrigation.rules.operation import with_fixed_load
from irrigation.rules.pressure import lacks_pressure
from irrigation.scheduling.aims import Aim, list_aims
from irrigation.scheduling.deadline import Deadline
from irrigation.scheduling.limits import list_limits
from irrigation.scheduling.options import list_options

Score = tuple[float, ...]
DECIMALS = 7  # sums that differ by less are equal


class OutOfTime(Exception):
    pass


@dataclass(frozen=True, eq=False)
class Trial:
    chosen: Indices
    verdict: Verdict
    faults: list[Violation]  # its violations, but for those that the day has with nothing opened
    score: Score


class Trials:
    """Where the day is invalid with nothing opened, the best trial is one that adds no fault, until one is valid."""

    def __init__(self, district: District, held: HeldOpen, deadline: Deadline, on_trial: Callable[[], None]) -> None:
        self.district, self.held, self.deadline, self._on_trial = district, held, deadline, on_trial
        self.loaded, _ = with_fixed_load(district, {})
        self.options = list_options(self.loaded, district.network.tree.supplied[self.loaded.request_nodes])
        self.limits, self.caps = list_limits(self.loaded, self.options)
        self.period = (self.options.edges[:-1] / district.horizon.period_minutes + 1e-7).astype(int)  # by column
        self.by_cost = district.settings.goal == "cost"
        aims = list_aims(self.loaded, self.options)
        self.aims = np.array(list(aims.values())).reshape(len(aims), -1)
        self.counts_served = next(iter(aims)) == Aim.SERVED
        self.guides = np.insert(self.aims, -1, -self._price_of_water(), axis=0) if self.by_cost else self.aims
        self.ranked = np.lexsort((*-self.guides[::-1], self.options.request))  # each request's options, best first
        self.rank = np.argsort(self.ranked)
        self.shut = self.options.offsets[:-1]
        self.all_converged = True

        verdict = judge(district, self.turns(self.shut), held)
        self._given = {(found.kind, found.where, found.period): found for found in verdict.violations}
        self._given_places = {key[:2] for key in self._given if key[0] in NETWORK_RULES}
        self.at_rest = self.best = Trial(self.shut, verdict, [], self._score(self.shut, verdict))

    @cached_property
    def unreached(self) -> Flags:
        """Nodes × periods: hydrants that lack their pressure at some moment even with everything shut."""
        if not self.district.network.behaviour.changes_over_time:
            return self.at_rest.verdict.out_of_reach
        rest = self.held.at_rest(self.district)
        lacking = lacks_pressure(self.district, rest.state.head_m.T).T & rest.state.converged
        return np.logical_or.reduceat(lacking, np.flatnonzero(np.diff(rest.step, prepend=-1)), axis=1)

    def turns(self, chosen: Indices) -> dict[str, Turn]:
        given = zip(self.district.requests, self.options.turns(chosen), strict=False)  # the fixed load comes last
        return {request.id: turn for request, turn in given if turn}

    def nearest(self, turns: Schedule) -> Indices:
        """Each request's option that is its turn, or else none."""
        return self.options.best(self.options.matches(self.loaded.request_of, turns).astype(float))

    def sums(self, chosen: Indices) -> Score:
        return tuple(self.aims[:, chosen].sum(axis=1).round(DECIMALS).tolist())

    def keeps_rows(self, chosen: Indices) -> bool:
        if not all(limit.holds(chosen) for limit in self.limits):
            return False
        if not self.caps:
            return True
        is_open, at_rest = self.options.open_in(chosen), self.options.open_in(self.shut)
        return all((cap.excess(is_open) <= np.maximum(cap.excess(at_rest), 0)).all() for cap in self.caps)

    def run(self, chosen: Indices) -> Trial:
        """Raises OutOfTime once the deadline has passed."""
        if self.deadline.poll():
            raise OutOfTime
        verdict = judge(self.district, self.turns(chosen), self.held)
        faults = [found for found in verdict.violations if not self._is_given(found, verdict)]
        self.all_converged &= bool(verdict.state.converged.all())
        trial = Trial(chosen.copy(), verdict, faults, self._score(chosen, verdict))
        if not faults and trial.score > self.best.score:
            self.best = trial
            if verdict.valid:
                self._given, self._given_places = {}, set()
        self._on_trial()
        return trial

    def _score(self, chosen: Indices, verdict: Verdict) -> Score:
        *earlier, priority = self.sums(chosen)
        return verdict.valid, *earlier, -round(verdict.cost, DECIMALS) if self.by_cost else 0.0, priority

    def _is_given(self, found: Violation, verdict: Verdict) -> bool:
        given = self._given.get((found.kind, found.where, found.period))
        if found.kind == Breach.CONVERGENCE:
            return given is not None and not verdict.is_open[:, (found.period or 1) - 1].any()
        if (found.kind, found.where) in self._given_places or (found.period or np.inf) < self.district.horizon.now:
            return True
        return given is not None and abs(found.value - found.limit) <= abs(given.value - given.limit) + TOLERANCE

    def _price_of_water(self) -> Floats:
        """By option: a guess at its cost, as if each m³ were pumped when it is drawn."""
        price = self.district.period_cost_per_kw[self.period] * np.diff(self.options.edges)
        return self.options.pays(self.loaded.request_lps[:, None] * price).round(DECIMALS)
