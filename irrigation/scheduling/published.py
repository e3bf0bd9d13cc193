"""The method of Almiñana and others (2008): one MILP for the whole district, on a tangent moved until it rests."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace

import numpy as np
import pyomo.core as pyo

from irrigation.district import District, InputError, Problem, Schedule, SolverSettings, Turn
from irrigation.district.tree import Indices
from irrigation.hydraulics import needs_epanet
from irrigation.hydraulics.friction import Floats
from irrigation.language import Message
from irrigation.rules import judge
from irrigation.scheduling.aims import Aim, step_of
from irrigation.scheduling.capacity import NO_NEED
from irrigation.scheduling.clock import Clock
from irrigation.scheduling.part_solver import PartSolver
from irrigation.scheduling.parts import Part, whole_part
from irrigation.scheduling.proof.highs import PersistentHighs, Solution
from irrigation.scheduling.proof.model import (
    add_budgets_and_caps,
    add_one_turn_per_request,
    add_turn_variables,
    maximise,
)
from irrigation.scheduling.result import Ending, Progress, Result


def solve_published(
    district: District,
    solver: SolverSettings,
    clock: Clock,
    on_progress: Callable[[Progress], None],
    start_from: Schedule | None,
) -> Result:
    """The converged iterate; failing that the best valid one; failing that the last.

    The first guess is the flows of a first-fit schedule, begun from `start_from`. That schedule stands as the result
    if no MILP ends in time. A frozen friction factor can overstate the loss, so the MILP's bound proves nothing, and
    none is reported.
    """
    if needs_epanet(district):
        cause = Message("The published method needs a branched network. Open the loops, or use the exact method.")
        raise InputError([Problem(cause)])
    options, part = whole_part(district, drop=False)
    first_fit = PartSolver(part, clock, (solver.seed,))
    first_fit.begin(None if start_from is None else options.matches(district, start_from)[part.origin], untouched=False)
    guess_lps = _flows(part, first_fit.chosen)
    last = options.turns(district, np.sort(part.origin[first_fit.chosen]))

    history: list[Progress] = []
    best: dict[str, Turn] | None = None
    best_rank = (-np.inf, -np.inf)
    ended_by: Ending = "iterations" if district.requests else "converged"
    milp = TangentMilp(part, solver, clock) if district.requests else None
    while milp and len(history) < solver.max_iterations:
        chosen = None if clock.poll() else milp.solve(guess_lps)
        if chosen is not None:
            flow_lps = _flows(part, chosen)
            residual = float(((flow_lps - guess_lps)[part.forest.parent >= 0] ** 2).sum())
            guess_lps = guess_lps + solver.phi * (flow_lps - guess_lps)
            last = options.turns(district, np.sort(part.origin[chosen]))
            verdict = judge(district, last)
            if verdict.valid and (len(last), verdict.objective) > best_rank:
                best, best_rank = last, (len(last), verdict.objective)
            history.append(
                Progress(
                    clock.seconds,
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
        if clock.poll() or chosen is None:
            ended_by = "stopped" if clock.was_stopped else "time"
            break
    turns = last if best is None else best
    return Result(district, turns, None, None, "published", ended_by, clock.seconds, (), tuple(history))


class TangentMilp:
    """The paper's model: a flow and a loss for each pipe and period. Only the head-loss rows change."""

    def __init__(self, part: Part, solver: SolverSettings, clock: Clock) -> None:
        self.part, self.solver, self.clock = part, solver, clock
        self._build(serve_all=True)

    def solve(self, guess_lps: Floats) -> Indices | None:
        self.highs.drop_rows_from(self._fixed_rows)
        self.highs.add_rows(add_tangent_losses(self.model, self.part, guess_lps, self.clock))
        if self.clock.poll():
            return None
        solution = self._run()
        if solution.bound == -np.inf and self._serve_all:
            self._build(serve_all=False)
            return self.solve(guess_lps)
        return None if solution.values is None else self.part.options.best(solution.values[: len(self.part.options)])

    def _run(self) -> Solution:
        with ThreadPoolExecutor(1) as pool:
            options = {"relative_gap": self.solver.gap, "random_seed": self.solver.seed % 2**31}
            running = pool.submit(lambda: self.highs.solve_milp(None, **options))  # type: ignore[arg-type]
            while wait([running], timeout=0.05).not_done:
                self.clock.poll()
            return running.result()

    def _build(self, serve_all: bool) -> None:
        """The paper serves everyone. Where that cannot be, the first aim is weighed above all priority."""
        part, self._serve_all = self.part, serve_all
        first_aim, value = next(iter(part.aims.values())), part.aims[Aim.PRIORITY]
        model = self.model = pyo.ConcreteModel()
        add_turn_variables(model, part)
        add_budgets_and_caps(model, part)
        add_one_turn_per_request(model, part)
        add_flows(model, part)
        add_pressure_limits(model, part)
        if serve_all:
            forbid_lesser_service(model, part)
        else:
            spread = (part.options.most(value) + part.options.most(-value)).sum() + 1
            value = value + first_aim * spread / (step_of(first_aim) or 1.0)
        maximise(model, value)
        self.highs = PersistentHighs(model, self.clock)
        self._fixed_rows = self.highs.row_count


def add_flows(model: pyo.ConcreteModel, part: Part) -> None:
    """A pipe carries what opens at and below its lower node, within the velocity limit."""
    forest, periods = part.forest, range(part.options.periods)
    cap = forest.cap_lps.tolist()
    model.flow_lps = pyo.Var(range(len(forest)), periods, bounds=lambda _, pipe, period: (0, cap[pipe]))
    model.continuity = pyo.ConstraintList()
    children: list[list[int]] = [[] for _ in range(len(forest) + 1)]
    for pipe, parent in enumerate(forest.parent.tolist()):
        children[parent].append(pipe)
    request_at = {node: request for request, node in enumerate(part.node.tolist())}
    for pipe in range(len(forest)):
        for period in periods:
            carried = sum(model.flow_lps[child, period] for child in children[pipe])
            if pipe in request_at:
                carried += float(part.flow_lps[request_at[pipe]]) * _is_open(model, part, request_at[pipe], period)
            model.continuity.add(model.flow_lps[pipe, period] == carried)


def add_pressure_limits(model: pyo.ConcreteModel, part: Part) -> None:
    """`lost_m` is the head lost between the sector head and a node."""
    forest, periods = part.forest, range(part.options.periods)
    allowed = [None if need <= NO_NEED else -need for need in forest.need_m.tolist()]
    model.lost_m = pyo.Var(range(len(forest)), periods, bounds=lambda _, node, period: (None, allowed[node]))
    model.pressure_when_open = pyo.ConstraintList()
    release = 2 * forest.sum_above(forest.loss_m(np.minimum(forest.most_lps, forest.cap_lps)))
    for request in np.flatnonzero(part.open_need_m > NO_NEED).tolist():
        node = int(part.node[request])
        for period in periods:
            shut = 1 - _is_open(model, part, request, period)
            model.pressure_when_open.add(
                model.lost_m[node, period] <= float(release[node]) * shut - part.open_need_m[request]
            )


def add_tangent_losses(model: pyo.ConcreteModel, part: Part, guess_lps: Floats, clock: Clock) -> list[object]:
    """With f taken at the guess q̂, a loss k q² becomes k (2 q̂ q − q̂²)."""
    forest = part.forest
    at_guess = forest.pipes.loss_m(guess_lps)
    slope = (2 * at_guess / np.maximum(guess_lps, 1e-12)).tolist()
    if hasattr(model, "head_loss"):
        model.del_component("head_loss")
    model.head_loss = pyo.ConstraintList()
    for node, (upstream, losses) in enumerate(zip(forest.upstream.tolist(), at_guess.tolist(), strict=True)):
        if clock.is_up():
            break
        for period, loss in enumerate(losses):
            before = model.lost_m[upstream, period] if upstream >= 0 else 0
            model.head_loss.add(
                model.lost_m[node, period] == before + slope[node][period] * model.flow_lps[node, period] - loss
            )
    return list(model.head_loss.values())


def forbid_lesser_service(model: pyo.ConcreteModel, part: Part) -> None:
    earlier = [values for aim, values in part.aims.items() if aim not in (Aim.PRIORITY, Aim.UNMOVED)]
    ideal = part.options.best(*earlier)[part.options.request]
    for variable in model.turns[np.any([values < values[ideal] for values in earlier], axis=0)]:
        variable.setub(0)


def _is_open(model: pyo.ConcreteModel, part: Part, request: int, period: int) -> pyo.Expression:
    own = slice(part.options.offsets[request], part.options.offsets[request + 1])
    return sum(model.turns[own][part.options.is_open[own, period]])


def _flows(part: Part, chosen: Indices) -> Floats:
    return part.pipe_flows(part.options.is_open[chosen].astype(float))
