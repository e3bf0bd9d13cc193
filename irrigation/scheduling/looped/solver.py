"""The search on a network as it was built. EPANET passes each schedule, and what it refuses tightens the search."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import replace

import numpy as np

from irrigation.district import District, Turn
from irrigation.district.tree import Indices
from irrigation.hydraulics.epanet.held import HeldOpen
from irrigation.rules import Breach, Verdict, judge
from irrigation.scheduling.deadline import Deadline
from irrigation.scheduling.looped.layout import Margins, lay_out_looped
from irrigation.scheduling.part_solver import PartSolver
from irrigation.scheduling.parts import in_order
from irrigation.scheduling.search.searcher import Searcher

# A valve that the search takes as open can make EPANET report any deficit, so a margin grows by steps.
LARGEST_STEP_M = 1.0
LARGEST_STEP_MS = 0.1
GRACE_S = 0.2  # past the deadline, for serving whoever still fits


class LoopedSolver(PartSolver):
    can_prove = False  # around a loop, head loss is not convex in the draws, so the cuts would prove nothing

    def __init__(self, district: District, deadline: Deadline, seed: tuple[int, ...]) -> None:
        deadline.poll()  # so that a caller who keeps its own clock knows that the solve has begun
        self._district, self._margins = district, Margins()
        self._held, self._over_since_s = HeldOpen(), math.inf  # the toolkit is released with the solver
        self._laid_out, self._mesh = lay_out_looped(district, self._margins, self._held)
        self._verdicts = deque[Verdict](maxlen=2)
        self._refused = self._stale = False
        super().__init__(self._laid_out, deadline, seed)

    def begin(self, hinted: np.ndarray | None, untouched: bool) -> None:
        super().begin(hinted, untouched)
        if self._refused:
            self._fit_by_epanet()

    def holds(self, chosen: Indices) -> bool:
        return self.part.keeps_rows(chosen) and self._judge(chosen).valid

    def _offer(self, chosen: Indices) -> None:
        before = self.chosen
        super()._offer(chosen)
        if self.chosen is before and self.part.aims[self.aim][chosen].sum() > self.value + 1e-9:
            self._learn(self._judge(chosen))

    def _learn(self, verdict: Verdict) -> None:
        for kind, margins, largest in (
            (Breach.PRESSURE, self._margins.pressure_m, LARGEST_STEP_M),
            (Breach.VACUUM, self._margins.pressure_m, LARGEST_STEP_M),
            (Breach.VELOCITY, self._margins.velocity_ms, LARGEST_STEP_MS),
        ):
            worst: dict[str, float] = {}
            for violation in verdict.violations:
                if violation.kind == kind:
                    worst[violation.where] = max(worst.get(violation.where, 0), abs(violation.value - violation.limit))
            for name, excess in worst.items():
                margins[name] = margins.get(name, 0.0) + min(1.2 * excess, largest) + largest / 1000
                self._refused = self._stale = True
                self._searcher = None

    def _fit_by_epanet(self) -> None:
        """First fit, with one simulation for each try: slow, but right for any valve."""
        keys, offsets = list(self.part.aims.values()), self.part.options.offsets
        for request in self._order().tolist():
            for option in sorted(
                range(offsets[request], offsets[request + 1]), key=lambda o: [-key[o] for key in keys]
            ):
                if option == self.chosen[request] or self.deadline.poll():
                    break
                trial = self.chosen.copy()
                trial[request] = option
                if self.holds(trial):
                    self.chosen = trial
                    break

    def _judge(self, chosen: Indices) -> Verdict:
        return self.verdict_on(self.part.turns(chosen))

    def verdict_on(self, turns: dict[str, Turn]) -> Verdict:
        """The last two are kept: a schedule that was offered is soon reported, or learnt from."""
        known = next((verdict for verdict in self._verdicts if verdict.turns == turns), None)
        if known is None:
            self._verdicts.append(known := judge(self._district, in_order(self._district, turns), self._held))
        return known

    def _new_searcher(self) -> Searcher:
        if self._stale:
            self._laid_out, self._mesh = lay_out_looped(self._district, self._margins, self._held)
            self._stale = False
        part = replace(self.part, forest=self._laid_out.forest, open_need_m=self._laid_out.open_need_m)
        searcher = Searcher(part, part.aims[self.aim], self._mesh)
        searcher.is_late = self._is_late
        return searcher

    def _is_late(self) -> bool:
        if self.deadline.poll():
            self._over_since_s = min(self._over_since_s, self.deadline.seconds)
        return self.deadline.seconds > self._over_since_s + GRACE_S
