"""The exact method: split, search, prove, in rounds over a pool of threads."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import TypeVar

import numpy as np

from irrigation.district import District, Schedule, SolverSettings, Turn
from irrigation.rules import Verdict, judge
from irrigation.scheduling.aims import Aim
from irrigation.scheduling.deadline import Deadline, usable_cores
from irrigation.scheduling.part_solver import FIRST_PROOF_ROUND, PartSolver
from irrigation.scheduling.parts import in_order, split, whole_part
from irrigation.scheduling.result import Ending, Phase, Progress, Result

Outcome = TypeVar("Outcome")

POLL_S = 0.02
GRACE_S = 0.25  # for tasks to hand in what they have; HiGHS may take longer to notice, and is left to end by itself
REPORT_EVERY_S = 0.25
REPORT_AGE_SHARE = 0.02  # long solves report less often
REPORTING_SHARE = 1 / 15  # and so do large districts: judging takes at most this share of the time
CHAINS = 2  # a single part with no proof to work on has searches side by side
EARLIER_AIMS_SHARE = 0.6  # of the time limit, where they cannot be proved sooner


class ExactSolve:
    """Decisions are taken between rounds only, so the number of workers does not change the schedule."""

    def __init__(
        self,
        district: District,
        settings: SolverSettings,
        deadline: Deadline,
        on_progress: Callable[[Progress], None],
        looped: bool,
    ) -> None:
        self.district, self.settings, self.deadline, self.on_progress = district, settings, deadline, on_progress
        self.history: list[Progress] = []
        self.looped = looped
        self.solvers: list[PartSolver]
        self._judge: Callable[[dict[str, Turn]], Verdict] = partial(judge, district)
        if looped:
            from irrigation.scheduling.looped.solver import LoopedSolver

            solver = LoopedSolver(district, deadline, (settings.seed,))
            self.solvers, self._judge = [solver], solver.verdict_on
        else:
            parts = split(whole_part(district))
            self.solvers = [PartSolver(part, deadline, (settings.seed, index)) for index, part in enumerate(parts)]
        self._verdict: Verdict | None = None  # on the schedule that was last reported
        self._next_report_s = np.inf

    def run(self, start_from: Schedule | None, closed_pipes: tuple[str, ...]) -> Result:
        self._pool = ThreadPoolExecutor(self.settings.workers or usable_cores())
        try:
            self._begin(start_from)
            self._report("searching")
            while (unproved := self._unproved()) and not self.deadline.poll():
                self._round(unproved)
        finally:
            self.deadline.flag[0] = True  # on an error too, so that the tasks end
            self._pool.shutdown(wait=False)
        proved = not unproved and not any(solver.cut_short for solver in self.solvers)
        ended_by: Ending = "gap" if proved else "stopped" if self.deadline.was_stopped else "time"
        for solver in self.solvers:
            solver.finish()
        self._report("done")
        served = [solver.bounds.get(Aim.SERVED) for solver in self.solvers]
        served_bound = None if None in served else float(sum(filter(None, served)))
        last = self.history[-1]
        history = tuple(self.history)
        result = Result(
            self.district,
            self._turns(),
            last.bound,
            served_bound,
            "exact",
            ended_by,
            last.seconds,
            closed_pipes,
            history,
        )
        vars(result)["verdict"] = self._verdict  # the judge has just seen it
        return result

    def _begin(self, start_from: Schedule | None) -> None:
        district, baseline = self.district, self.district.baseline
        hint = baseline.turns if baseline else start_from
        untouched = set(baseline.untouched_sectors if baseline else ())
        for solver in self.solvers:
            requests = (solver.part.district.requests[request] for request in solver.part.request.tolist())
            frozen = bool(untouched) and all(district.network.sector_of(r.hydrant) in untouched for r in requests)
            solver.begin(None if hint is None else solver.part.matches(hint), frozen)

    def _unproved(self) -> dict[PartSolver, float]:
        """The parts that need more work, and the gap that each may keep."""
        for solver in self.solvers:
            while solver.aim != Aim.PRIORITY:
                if not solver.is_settled(self.settings.gap):
                    if (
                        self.deadline.seconds
                        < EARLIER_AIMS_SHARE * solver.progress_through_aims * self.deadline.limit_s
                    ):
                        break
                    solver.cut_short = True
                solver.next_aim(self.settings.gap)
        last = [solver for solver in self.solvers if solver.aim == Aim.PRIORITY]
        unproved = {solver: 0.0 for solver in self.solvers if solver.aim != Aim.PRIORITY}
        allowed = self.settings.gap * abs(sum(solver.value for solver in last))
        if sum(solver.gap for solver in last) > allowed:
            # What the closest parts leave of their share goes to the rest.
            requests = sum(len(solver.chosen) for solver in last)
            for solver in sorted(last, key=lambda solver: solver.gap / len(solver.chosen)):
                share = allowed * len(solver.chosen) / requests
                if solver.gap > share:
                    unproved[solver] = share
                allowed, requests = allowed - min(solver.gap, share), requests - len(solver.chosen)
        return unproved

    def _round(self, unproved: dict[PartSolver, float]) -> None:
        is_alone = self.looped or (len(unproved) == 1 and not next(iter(unproved)).can_prove)
        chains = CHAINS if is_alone else 1
        largest_first = sorted(unproved, key=lambda solver: -len(solver.chosen))
        tasks = {solver: solver.tasks(unproved[solver], chains) for solver in largest_first}
        found = iter(self._run_all([task for own in tasks.values() for task in own]))
        for solver, own in tasks.items():
            solver.absorb([next(found) for _ in own])
        self._report_if_due()

    def _run_all(self, tasks: Sequence[Callable[[], Outcome]]) -> list[Outcome | None]:
        futures = [self._pool.submit(partial(self._unless_over, task)) for task in tasks]
        while wait(futures, timeout=min(POLL_S, self.deadline.remaining) or POLL_S).not_done:
            if self.deadline.poll():
                wait(futures, timeout=GRACE_S)
                break
            self._report_if_due()
        return [future.result() if future.done() else None for future in futures]

    def _unless_over(self, task: Callable[[], Outcome]) -> Outcome | None:
        return None if self.deadline.is_up() else task()

    def _turns(self) -> dict[str, Turn]:
        found = (solver.part.turns(solver.chosen).items() for solver in self.solvers)
        return in_order(self.district, dict(chain.from_iterable(found)))

    def _report_if_due(self) -> None:
        if self.deadline.seconds >= self._next_report_s:
            self._report(
                "proving"
                if any(solver.can_prove and solver.round >= FIRST_PROOF_ROUND for solver in self.solvers)
                else "searching"
            )

    def _report(self, phase: Phase) -> None:
        """Only what the judge has passed is reported as an objective."""
        began, turns = self.deadline.seconds, self._turns()
        point = replace(self.history[-1], phase=phase) if self.history else Progress(0.0, phase)
        is_new = self._verdict is None or turns != self._verdict.turns
        if is_new:
            verdict = self._verdict = self._judge(turns)
            objective = verdict.objective if verdict.valid else None
            point = replace(
                point, objective=objective, unserved=len(verdict.unserved), worst_violation=verdict.worst_excess
            )
        point = replace(point, seconds=self.deadline.seconds, bound=self._bound(point.objective))
        self.history.append(point)
        self.on_progress(replace(point, turns=turns if is_new and point.objective is not None else None))
        self._next_report_s = point.seconds + max(
            REPORT_EVERY_S, REPORT_AGE_SHARE * point.seconds, (point.seconds - began) / REPORTING_SHARE
        )

    def _bound(self, objective: float | None) -> float | None:
        bound = float(sum(solver.bounds[Aim.PRIORITY] for solver in self.solvers))
        if objective is not None and abs(bound - objective) <= 1e-9 * max(abs(objective), 1):
            return objective
        # Without a proof, all we know is "everyone at their best hour".
        return bound if all(solver.can_prove for solver in self.solvers) else None
