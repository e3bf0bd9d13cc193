"""The exact method: split, search, prove, in rounds over a pool of threads."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection
from functools import partial
from itertools import chain

import numpy as np

from irrigation.district import District, Schedule, SolverSettings, Turn
from irrigation.district.tree import Indices
from irrigation.rules import Verdict, judge
from irrigation.scheduling.aims import Aim
from irrigation.scheduling.deadline import Deadline, usable_cores
from irrigation.scheduling.part_solver import FIRST_PROOF_ROUND, PartSolver
from irrigation.scheduling.parts import in_order, split, whole_part
from irrigation.scheduling.proof.prover import Task
from irrigation.scheduling.result import Ending, Phase, Progress, Result
from irrigation.scheduling.rounds import Reports, Workers

REPORTING_SHARE = 1 / 15
CHAINS = 2  # a single part with no proof to work on has searches side by side
URGENT_ROUNDS = 8  # a part's first at an earlier aim, for which it waits on only a few others
FEWEST_BESIDE_URGENT = 4
EARLIER_AIMS_SHARE = 0.6  # of the time limit, where they cannot be proved sooner


class ExactSolve:
    """Work is chosen between rounds only, so the number of workers does not change the schedule."""

    def __init__(
        self,
        district: District,
        settings: SolverSettings,
        deadline: Deadline,
        on_progress: Callable[[Progress], None],
        looped: bool,
    ) -> None:
        self.district, self.settings, self.deadline = district, settings, deadline
        self.reports = Reports(deadline, on_progress, REPORTING_SHARE)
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
        self._known: dict[PartSolver, tuple[Indices, dict[str, Turn]]] = {}  # each one's choice then, and its turns

    def run(self, start_from: Schedule | None, closed_pipes: tuple[str, ...]) -> Result:
        with Workers(self.settings.workers or usable_cores(), self.deadline) as workers:
            self._begin(start_from)
            self._report("searching")
            while (unproved := self._unproved()) and not self.deadline.poll():
                self._report_if_due()
                self._round(workers, unproved)
        proved = not unproved and not any(solver.cut_short for solver in self.solvers)
        ended_by: Ending = "gap" if proved else "stopped" if self.deadline.was_stopped else "time"
        for solver in self.solvers:
            solver.finish()
        verdict = self._report("done")
        served = [solver.bounds.get(Aim.SERVED) for solver in self.solvers]
        served_bound = None if None in served else float(sum(filter(None, served)))
        history = tuple(self.reports.history)
        bound, seconds, turns = history[-1].bound, history[-1].seconds, dict(verdict.turns)
        result = Result(self.district, turns, bound, served_bound, "exact", ended_by, seconds, closed_pipes, history)
        vars(result)["verdict"] = verdict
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

    def _round(self, workers: Workers, unproved: dict[PartSolver, float]) -> None:
        """Each part takes in what was found as soon as its own tasks end."""
        is_alone = self.looped or (len(unproved) == 1 and not next(iter(unproved)).can_prove)
        chains = CHAINS if is_alone else 1
        in_turn = _in_turn(unproved)
        tasks = [(solver, task) for solver in in_turn for task in solver.tasks(unproved[solver], chains)]
        counts = Counter(solver for solver, _ in tasks)
        found: dict[PartSolver, dict[int, Indices | None]] = {solver: {} for solver in in_turn}
        for place, chosen in workers.run([partial(self._unless_over, task) for _, task in tasks], self._report_if_due):
            solver = tasks[place][0]
            found[solver][place] = chosen
            if len(found[solver]) == counts[solver]:
                solver.absorb(_by_place(found.pop(solver)))
        for solver, own in found.items():  # the deadline cut these short
            solver.absorb(_by_place(own))

    def _unless_over(self, task: Task) -> Indices | None:
        return None if self.deadline.is_up() else task()

    def _turns(self) -> dict[str, Turn]:
        for solver in self.solvers:
            chosen = solver.part.district_option[solver.chosen]
            if solver not in self._known or not np.array_equal(chosen, self._known[solver][0]):
                self._known[solver] = chosen, solver.part.turns(solver.chosen)
        return in_order(self.district, dict(chain.from_iterable(own.items() for _, own in self._known.values())))

    def _report_if_due(self) -> None:
        if self.reports.is_due:
            is_proving = any(solver.can_prove and solver.round >= FIRST_PROOF_ROUND for solver in self.solvers)
            self._report("proving" if is_proving else "searching")

    def _report(self, phase: Phase) -> Verdict:
        """Only what the judge has passed is reported as an objective."""
        began_s, turns, before = self.deadline.seconds, self._turns(), self._verdict
        verdict = self._verdict = before if before and before.turns == turns else self._judge(turns)
        objective = verdict.objective if verdict.valid else None
        figures = objective, self._bound(objective), len(verdict.unserved), verdict.worst_excess
        is_new = verdict is not before and verdict.valid
        self.reports.add(Progress(self.deadline.seconds, phase, *figures), dict(turns) if is_new else None, began_s)
        return verdict

    def _bound(self, objective: float | None) -> float | None:
        bound = float(sum(solver.bounds[Aim.PRIORITY] for solver in self.solvers))
        if objective is not None and abs(bound - objective) <= 1e-9 * max(abs(objective), 1):
            return objective
        # Without a proof, all we know is "everyone at their best hour".
        return bound if all(solver.can_prove for solver in self.solvers) else None


def _in_turn(unproved: Collection[PartSolver]) -> list[PartSolver]:
    """The parts of the next round. A request that is still unserved must not wait for hundreds of them."""
    ranked = sorted(unproved, key=lambda solver: -solver.precedence)
    earlier = [solver for solver in ranked if solver.aim != Aim.PRIORITY]
    last = [solver for solver in ranked if solver.aim == Aim.PRIORITY]
    if any(solver.round < URGENT_ROUNDS for solver in earlier):
        last = sorted(last, key=lambda solver: solver.round)[: max(len(earlier), FEWEST_BESIDE_URGENT)]
    return earlier + last


def _by_place(found: dict[int, Indices | None]) -> list[Indices | None]:
    return [found[place] for place in sorted(found)]
