"""The method of Almiñana and others (2008): one MILP for the whole district, on a tangent moved until it rests."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace

import numpy as np

from irrigation.district import District, Schedule, SolverSettings, Turn, refusal
from irrigation.district.tree import Indices
from irrigation.hydraulics import needs_epanet
from irrigation.hydraulics.friction import Floats
from irrigation.hydraulics.loops import open_loops
from irrigation.language import Message
from irrigation.rules import judge
from irrigation.scheduling.aims import Aim, outweighing
from irrigation.scheduling.deadline import Deadline
from irrigation.scheduling.model import PartModel, add_constraint, each_loss, state_network
from irrigation.scheduling.part_solver import PartSolver
from irrigation.scheduling.parts import Part, in_order, whole_part
from irrigation.scheduling.proof.highs import PersistentHighs, Solution
from irrigation.scheduling.result import Ending, Progress, Result


def solve_published(
    district: District,
    solver: SolverSettings,
    deadline: Deadline,
    on_progress: Callable[[Progress], None],
    start_from: Schedule | None,
) -> Result:
    """The converged iterate; failing that the best valid one; failing that the last.

    The first guess is the flows of a first-fit schedule, begun from `start_from`. That schedule stands as the result
    if no MILP ends in time. A frozen friction factor can overstate the loss, so the MILP's bound proves nothing, and
    none is reported. The MILP needs a tree, so loops are opened for it, and its schedules are judged as built.
    """
    branched, _ = open_loops(district)
    if needs_epanet(branched):
        raise refusal(
            Message("The published method cannot model pumps, tanks or control valves. Use the exact method.")
        )
    part = whole_part(branched, drop=False)
    first_fit = PartSolver(part, deadline, (solver.seed,))
    first_fit.begin(None if start_from is None else part.matches(start_from), untouched=False)
    guess_lps = _flows(part, first_fit.chosen)
    last = in_order(district, part.turns(first_fit.chosen))

    history: list[Progress] = []
    best: dict[str, Turn] | None = None
    best_rank = (-np.inf, -np.inf)
    ended_by: Ending = "iterations" if district.requests else "converged"
    milp = TangentMilp(part, solver, deadline) if district.requests else None
    while milp and len(history) < solver.max_iterations:
        chosen = None if deadline.poll() else milp.solve(guess_lps)
        if chosen is not None:
            flow_lps = _flows(part, chosen)
            residual = float(((flow_lps - guess_lps)[part.forest.parent >= 0] ** 2).sum())
            guess_lps = guess_lps + solver.phi * (flow_lps - guess_lps)
            last = in_order(district, part.turns(chosen))
            verdict = judge(district, last)
            if verdict.valid and (len(last), verdict.objective) > best_rank:
                best, best_rank = last, (len(last), verdict.objective)
            history.append(
                Progress(
                    deadline.seconds,
                    "iterating",
                    objective=None if best is None else best_rank[1],
                    unserved=len(verdict.unserved),
                    worst_violation=verdict.worst_excess,
                    iteration=len(history) + 1,
                    iterate_objective=verdict.objective,
                    residual=residual,
                )
            )
            on_progress(replace(history[-1], turns=last if best is last else None))
            if residual <= solver.sigma:
                ended_by, best = "converged", last
                break
        if deadline.poll() or chosen is None:
            ended_by = "stopped" if deadline.was_stopped else "time"
            break
    turns = last if best is None else best
    return Result(district, turns, None, None, "published", ended_by, deadline.seconds, (), tuple(history))


class TangentMilp:
    """The paper's model: a flow and a loss for each pipe and period. Only the head-loss rows change."""

    def __init__(self, part: Part, solver: SolverSettings, deadline: Deadline) -> None:
        self.part, self.solver, self.deadline = part, solver, deadline
        self._serve_all, self._is_built = True, False

    def solve(self, guess_lps: Floats) -> Indices | None:
        try:
            return self._solve(guess_lps)
        except TimeoutError:  # a day of many periods can take longer to state than the whole time limit
            return None

    def _solve(self, guess_lps: Floats) -> Indices | None:
        if not self._is_built:
            self._build()
        self.highs.drop_rows(np.arange(self._fixed_rows, self.highs.row_count))
        self.highs.add_rows(add_tangent_losses(self.stated, guess_lps))
        if self.deadline.poll():
            return None
        solution = self._run()
        if solution.bound == -np.inf and self._serve_all:
            self._serve_all = self._is_built = False
            return self._solve(guess_lps)
        return None if solution.values is None else self.part.options.best(solution.values[: len(self.part.options)])

    def _run(self) -> Solution:
        with ThreadPoolExecutor(1) as pool:
            options = {"relative_gap": self.solver.gap, "random_seed": self.solver.seed % 2**31}
            running = pool.submit(lambda: self.highs.solve_milp(None, **options))  # type: ignore[arg-type]
            while wait([running], timeout=0.05).not_done:
                self.deadline.poll()
            return running.result()

    def _build(self) -> None:
        """The paper serves everyone. Where that cannot be, the first aim is weighed above all priority."""
        part, serve_all = self.part, self._serve_all
        first_aim, value = next(iter(part.aims.values())), part.aims[Aim.PRIORITY]
        self.stated = state_network(part, self.deadline)
        if serve_all:
            forbid_lesser_service(self.stated)
        self.stated.maximise(value if serve_all else value + first_aim * outweighing(part.options, first_aim, value))
        self.highs = PersistentHighs(self.stated, self.deadline)
        self._fixed_rows, self._is_built = self.highs.row_count, True


def add_tangent_losses(stated: PartModel, guess_lps: Floats) -> list[object]:
    """With f taken at the guess q̂, a loss k q² becomes k (2 q̂ q − q̂²)."""
    model, at_guess = stated.model, stated.part.forest.pipes.loss_m(guess_lps)
    slope, guessed_m = (2 * at_guess / np.maximum(guess_lps, 1e-12)).tolist(), at_guess.tolist()
    rows = (
        ((name, t), loss == slope[pipe][t - 1] * model.flow_lps[name, t] - guessed_m[pipe][t - 1])
        for name, t, pipe, loss in stated.in_time(each_loss(stated))
    )
    model.del_component("head_loss")
    add_constraint(model, "head_loss", rows)
    return list(model.head_loss.values())


def forbid_lesser_service(stated: PartModel) -> None:
    part = stated.part
    earlier = [values for aim, values in part.aims.items() if aim not in (Aim.PRIORITY, Aim.UNMOVED)]
    ideal = part.options.best(*earlier)[part.options.request]
    for variable in stated.choices[np.any([values < values[ideal] for values in earlier], axis=0)]:
        variable.setub(0)


def _flows(part: Part, chosen: Indices) -> Floats:
    return part.pipe_flows(part.options.open_in(chosen).astype(float))
