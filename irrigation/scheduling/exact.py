"""The exact method: split, search, prove, in rounds over a pool of threads."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from irrigation.district import District, Schedule, SolverSettings, Turn
from irrigation.hydraulics import needs_epanet
from irrigation.rules import judge
from irrigation.scheduling.aims import Aim
from irrigation.scheduling.clock import Clock
from irrigation.scheduling.part_solver import PartSolver
from irrigation.scheduling.parts import split, whole_part
from irrigation.scheduling.result import Ending, Phase, Progress, Result

Outcome = TypeVar("Outcome")

POLL_S = 0.02
REPORT_EVERY_S = 0.25
EARLIER_AIMS_SHARE = 0.6  # of the time limit, where they cannot be proved sooner


class ExactSolve:
    """Decisions are taken between rounds only, so the number of workers does not change the schedule."""

    def __init__(
        self, district: District, solver: SolverSettings, clock: Clock, on_progress: Callable[[Progress], None]
    ) -> None:
        self.district, self.solver, self.clock, self.on_progress = district, solver, clock, on_progress
        self.history: list[Progress] = []
        self.looped = needs_epanet(district)
        self.parts: list[PartSolver]
        if self.looped:
            from irrigation.scheduling.looped.solver import LoopedSolver

            self.parts = [only := LoopedSolver(district, clock, (solver.seed,))]
            self.options = only.district_options
        else:
            self.options, whole = whole_part(district)
            self.parts = [PartSolver(part, clock, (solver.seed, index)) for index, part in enumerate(split(whole))]
        self._reported: dict[str, Turn] | None = None
        self._next_report_s = np.inf

    def run(self, start_from: Schedule | None) -> Result:
        with ThreadPoolExecutor(self.solver.workers or usable_cores()) as self._pool:
            try:
                self._begin(start_from)
                self._report("searching")
                while (open_parts := self._open_parts()) and not self.clock.poll():
                    self._round(open_parts)
            finally:
                self.clock.flag[0] = True  # on an error too, or the pool would wait for its jobs
        proved = not open_parts and not any(part.cut_short for part in self.parts)
        ended_by: Ending = "gap" if proved else "stopped" if self.clock.was_stopped else "time"
        for part in self.parts:
            part.finish()
        self._report("done")
        served = [part.bounds.get(Aim.SERVED) for part in self.parts]
        served_bound = None if None in served else float(sum(filter(None, served)))
        last = self.history[-1]
        history = tuple(self.history)
        return Result(
            self.district, self._turns(), last.bound, served_bound, "exact", ended_by, last.seconds, (), history
        )

    def _begin(self, start_from: Schedule | None) -> None:
        district, baseline = self.district, self.district.baseline
        hint = baseline.turns if baseline else start_from
        hinted = None if hint is None else self.options.matches(district, hint)
        untouched = set(baseline.untouched_sectors if baseline else ())
        stays = np.array(
            [district.network.sector_of(r.hydrant) in untouched for r in district.requests] if untouched else []
        )
        for part in self.parts:
            origin = part.part.origin
            frozen = bool(untouched) and bool(stays[self.options.request[origin]].all())
            part.begin(None if hinted is None else hinted[origin], frozen)

    def _open_parts(self) -> dict[PartSolver, float]:
        """The parts that need more work, and the gap that each may keep."""
        for part in self.parts:
            while part.aim != Aim.PRIORITY:
                if not part.is_settled(self.solver.gap):
                    if self.clock.seconds < EARLIER_AIMS_SHARE * part.progress_through_aims * self.clock.limit_s:
                        break
                    part.cut_short = True
                part.next_aim(self.solver.gap)
        last = [part for part in self.parts if part.aim == Aim.PRIORITY]
        open_parts = {part: 0.0 for part in self.parts if part.aim != Aim.PRIORITY}
        allowed = self.solver.gap * abs(sum(part.value for part in last))
        if sum(part.gap for part in last) > allowed:
            # What the closest parts leave of their share goes to the rest.
            requests = sum(len(part.chosen) for part in last)
            for part in sorted(last, key=lambda part: part.gap / len(part.chosen)):
                share = allowed * len(part.chosen) / requests
                if part.gap > share:
                    open_parts[part] = share
                allowed, requests = allowed - min(part.gap, share), requests - len(part.chosen)
        return open_parts

    def _round(self, open_parts: dict[PartSolver, float]) -> None:
        chains = 2 if self.looped else 1
        largest_first = sorted(open_parts, key=lambda part: -len(part.chosen))
        jobs = {part: part.jobs(open_parts[part], chains) for part in largest_first}
        found = iter(self._run_all([job for own in jobs.values() for job in own]))
        for part, own in jobs.items():
            part.absorb([next(found) for _ in own])
        self._report_if_due()

    def _run_all(self, jobs: Sequence[Callable[[], Outcome]]) -> list[Outcome | None]:
        futures = [self._pool.submit(partial(self._unless_over, job)) for job in jobs]
        while wait(futures, timeout=min(POLL_S, self.clock.remaining) or POLL_S).not_done:
            self.clock.poll()
            self._report_if_due()
        return [future.result() for future in futures]

    def _unless_over(self, job: Callable[[], Outcome]) -> Outcome | None:
        return None if self.clock.is_up() else job()

    def _turns(self) -> dict[str, Turn]:
        chosen = [part.part.origin[part.chosen] for part in self.parts]
        return self.options.turns(self.district, np.sort(np.concatenate([np.zeros(0, int), *chosen])))

    def _report_if_due(self) -> None:
        if self.clock.seconds >= self._next_report_s:
            self._report("proving" if not self.looped and any(part.round > 1 for part in self.parts) else "searching")

    def _report(self, phase: Phase) -> None:
        """Only what the judge has passed is reported as an objective."""
        began, turns = self.clock.seconds, self._turns()
        point = replace(self.history[-1], phase=phase) if self.history else Progress(0.0, phase)
        is_new = turns != self._reported
        if is_new:
            verdict, self._reported = judge(self.district, turns), turns
            objective = verdict.objective if verdict.valid else None
            point = replace(
                point, objective=objective, unserved=len(verdict.unserved), worst_violation=verdict.worst_excess
            )
        point = replace(point, seconds=self.clock.seconds, bound=self._bound(point.objective))
        self.history.append(point)
        self.on_progress(replace(point, turns=turns if is_new and point.objective is not None else None))
        # Long solves and large districts report less often.
        self._next_report_s = point.seconds + max(REPORT_EVERY_S, point.seconds / 50, 15 * (point.seconds - began))

    def _bound(self, objective: float | None) -> float | None:
        bound = float(sum(part.bounds[Aim.PRIORITY] for part in self.parts))
        if objective is not None and abs(bound - objective) <= 1e-9 * max(abs(objective), 1):
            return objective
        return None if self.looped else bound  # with loops, all we know is "everyone at their best hour"


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
