"""A solve by annealing: serve the most, then lower the bill, in rounds over a pool of threads.

It also serves the goal of priority, where pumping has limits that no rows can state.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from irrigation.district import District, Schedule, SolverSettings
from irrigation.district.tree import Indices
from irrigation.rules import Verdict, judge
from irrigation.scheduling.cost.arrays import Walk
from irrigation.scheduling.cost.bound import BillBound
from irrigation.scheduling.cost.layout import Layout
from irrigation.scheduling.cost.searcher import Run, Searcher
from irrigation.scheduling.deadline import Deadline, usable_cores
from irrigation.scheduling.parts import in_order
from irrigation.scheduling.result import Ending, Phase, Progress, Result, relative_gap
from irrigation.scheduling.rounds import GRACE_S, Reports, Workers

REPORTING_SHARE = 1 / 30
FIRST_SWEEPS, GROWTH = 25, 3
CHAINS = 2  # in a short round
MOST_CHAINS = 8
FEW_REQUESTS = 50
SHORT_ROUNDS_SHARE = 0.08  # this and the next two: of the time limit
SERVICE_SHARE = 0.2  # for the exact method, and as much again for annealing
BOUND_SHARE = 0.3  # on one worker
IDLE_ROUNDS = 3  # that find nothing better, after which a day whose two best runs agree is taken as solved
SAME = 1e-3  # of a typical turn's cost
SAME_BILL = 1e-6  # in €


class CostSolve:
    def __init__(
        self,
        district: District,
        settings: SolverSettings,
        deadline: Deadline,
        on_progress: Callable[[Progress], None],
    ) -> None:
        self.district, self.settings, self.deadline = district, settings, deadline
        self.has_bound = district.settings.goal == "cost" and not district.settings.cost_weight
        self.workers = min(settings.workers or usable_cores(), MOST_CHAINS)
        self.layout = Layout.of(district)
        self.searcher, self.part = Searcher(self.layout), self.layout.part
        self.reports = Reports(deadline, on_progress, REPORTING_SHARE)
        self.chosen: Indices = self.part.options.offsets[:-1]
        self.verdict: Verdict = judge(district, self.part.turns(self.chosen))
        self.bound: BillBound | None = None
        self._reported: Verdict | None = None
        self._is_valid = {self.chosen.tobytes(): self.verdict.valid}
        self._judging_s, self._runs = 0.0, 0

    def run(
        self, start_from: Schedule | None, closed_pipes: tuple[str, ...], serve_exactly: Callable[[float], Schedule]
    ) -> Result:
        """`serve_exactly` solves for priority at full pressure, within so many seconds."""
        with Workers(self.workers, self.deadline) as self._pool:
            ended_by = self._search(start_from, serve_exactly)
        self._report("done")
        verdict, history, last = self.verdict, tuple(self.reports.history), self.reports.history[-1]
        result = Result(self.district, dict(verdict.turns), last.bound, None, "annealing", ended_by, last.seconds)
        result = replace(result, closed_pipes=closed_pipes, history=history, setpoints=verdict.setpoints)
        vars(result)["verdict"] = verdict
        return result

    def _search(self, start_from: Schedule | None, serve_exactly: Callable[[float], Schedule]) -> Ending:
        deadline, limit_s = self.deadline, self.deadline.limit_s
        hint = self.district.baseline.turns if self.district.baseline else start_from
        start = self.chosen if hint is None else self._options_of(hint)
        self._offer(start)
        self._report("searching")
        self._round([Run(start, FIRST_SWEEPS, is_warm=bool(hint) and not at) for at in range(CHAINS)])
        if not self._serves_all and not deadline.poll():
            self._offer(self._options_of(serve_exactly(min(SERVICE_SHARE * limit_s, deadline.remaining))))
        converged = self._short_rounds()
        if not (converged or self._serves_all):
            until_s = deadline.seconds + SERVICE_SHARE * limit_s
            self._round([Run(self.chosen, until_s=until_s, for_service=not at % 2) for at in range(self.workers)])
        if self.has_bound and self.verdict.valid and not deadline.poll():
            self.bound = BillBound(self.layout, self.searcher.earlier_aims, self.chosen, self.verdict)
        proving = [partial(self.bound.improve, deadline, BOUND_SHARE * limit_s)] if self.bound else []
        if converged:
            self._round([], proving)
        else:
            until_s, is_tight = limit_s - 1.5 * self._judging_s, not self._serves_all
            runs = [
                Run(self.chosen, until_s=until_s, keeps_service=is_tight and not at % 2, is_firm=is_tight and at == 1)
                for at in range(self.workers)
            ]
            self._round(runs, proving)
        gap = relative_gap(self.verdict.objective, self._bound)
        if gap is not None and gap <= self.settings.gap and self._serves_all:
            return "gap"
        return "stopped" if deadline.was_stopped else "converged" if converged else "time"

    def _short_rounds(self) -> bool:
        """Ever longer runs of a fixed length, while they are quick. Returns whether they have stopped finding more."""
        sweeps, idle, spent_s, last_s = FIRST_SWEEPS, 0, 0.0, 0.0
        costs: list[float] = []
        while not self.deadline.poll():
            if spent_s + last_s * GROWTH > SHORT_ROUNDS_SHARE * self.deadline.limit_s:
                return False
            began, before, sweeps = self.deadline.seconds, self.verdict, sweeps * GROWTH
            kinds = range(CHAINS * (2 - self._serves_all))
            walks = self._round([Run(self.chosen, sweeps, for_service=at == 2, is_firm=at == 3) for at in kinds])
            costs = sorted([*costs, *(float(walk.best_cost[0]) for walk in walks)])
            idle, last_s = (idle + 1) * (self.verdict is before), self.deadline.seconds - began
            if idle >= IDLE_ROUNDS and (costs[1] - costs[0] <= SAME * self.searcher.turn_cost or np.isinf(costs[0])):
                return True
            spent_s += last_s
        return False

    def _round(self, runs: Sequence[Run], others: Sequence[Callable[[], None]] = ()) -> list[Walk]:
        is_first = not self._runs  # however short the time, there is a first schedule
        if self.deadline.poll() and not is_first:
            return []
        walks = [self.layout.new_walk((self.settings.seed, self._runs + at)) for at in range(len(runs))]
        self._runs += len(runs)

        def report_if_due() -> None:
            if self.reports.is_due:
                began_s = self.deadline.seconds
                if runs and not runs[0].sweeps:  # the clock decides such a round anyway
                    self._offer_best([min(walks, key=lambda walk: walk.best_cost[0])])
                self._report("searching", began_s)

        tasks: list[Callable[[], object]] = [*others]
        tasks += [partial(self.searcher.run, *each, self.deadline) for each in zip(runs, walks, strict=True)]
        list(self._pool.run(tasks, report_if_due, None if is_first else GRACE_S))
        self._offer_best(walks)
        return walks

    def _offer_best(self, walks: Sequence[Walk]) -> None:
        """Where judging is slow, the next best is tried only if the judge refuses the best."""
        for walk in sorted(walks, key=lambda walk: walk.best_cost[0]):
            if np.isfinite(walk.best_cost[0]) and self._offer(walk.best.copy()) and len(self.chosen) > FEW_REQUESTS:
                return

    def _offer(self, chosen: Indices) -> bool:
        """Returns whether it is valid. Only what the judge passes replaces a valid schedule."""
        began, key = self.deadline.seconds, chosen.tobytes()
        if key not in self._is_valid:
            verdict = judge(self.district, in_order(self.district, self.part.turns(chosen)))
            if self._is_better(chosen, verdict):
                self.chosen, self.verdict = chosen, verdict
            self._is_valid[key], self._judging_s = verdict.valid, self.deadline.seconds - began
        return self._is_valid[key]

    def _is_better(self, chosen: Indices, verdict: Verdict) -> bool:
        held = self.verdict
        gains = [verdict.valid - held.valid, held.worst_excess - verdict.worst_excess]
        gains += [values[chosen].sum() - values[self.chosen].sum() for values in self.searcher.earlier_aims]
        gain = verdict.objective - held.objective
        gains += [gain * (abs(gain) > SAME_BILL), verdict.priority - held.priority]
        return next((gain > 0 for gain in gains if abs(gain) > 1e-9), False)

    def _options_of(self, turns: Schedule) -> Indices:
        return self.part.options.best(self.part.matches(turns).astype(float))

    @property
    def _serves_all(self) -> bool:
        return self.verdict.valid and self.searcher.serves_all(self.chosen)

    @property
    def _bound(self) -> float | None:
        """On the objective, which is minus the bill."""
        return -self.bound.least_bill if self.bound and np.isfinite(self.bound.least_bill) else None

    def _report(self, phase: Phase, began_s: float | None = None) -> None:
        verdict, seconds = self.verdict, self.deadline.seconds
        objective = verdict.objective if verdict.valid else None
        point = Progress(seconds, phase, objective, self._bound, len(verdict.unserved), verdict.worst_excess)
        is_new, self._reported = verdict is not self._reported and verdict.valid, verdict
        self.reports.add(point, dict(verdict.turns) if is_new else None, seconds if began_s is None else began_s)
