"""The solve of a pumped tree, and that for cost of any other network."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from irrigation.district import District, Link, Network, Node, NodeKind, Request, Schedule, Settings, SolverSettings
from irrigation.district.asks import BEST_WORTH
from irrigation.rules import judge
from irrigation.scheduling.cost.bound import BillBound
from irrigation.scheduling.cost.layout import Layout
from irrigation.scheduling.cost.searcher import Run, Searcher
from irrigation.scheduling.cost.solver import CostSolve
from irrigation.scheduling.deadline import Deadline
from irrigation.scheduling.exact import ExactSolve
from irrigation.scheduling.result import Progress, Result

Report = Callable[[Progress], None]
COST_FIRST = 1000  # times the weight at which a turn's priority is worth as much as its cost
HEAVIEST_COST = 1e9


def solve_pumped(
    district: District,
    solver: SolverSettings,
    deadline: Deadline,
    report: Report,
    start_from: Schedule | None,
    closed_pipes: tuple[str, ...],
) -> Result:
    """On a tree."""
    if not district.requests:
        return Result(district, {}, method="annealing", ended_by="converged", closed_pipes=closed_pipes)

    def serve_exactly(seconds: float) -> Schedule:
        at_full, sooner = district.with_settings(goal="priority"), Deadline(seconds, deadline.poll)
        return ExactSolve(at_full, solver, sooner, lambda _: None, False).run(start_from, ()).turns

    return CostSolve(district, solver, deadline, report).run(start_from, closed_pipes, serve_exactly)


def solve_by_weight(district: District, solve: Callable[[District, Report], Result], report: Report) -> Result:
    """The turns follow the prices at full pressure and one efficiency; the judge then lowers what pressures it can."""
    turn_cost = float(np.mean(district.request_kw.tolist() or 0) * np.abs(district.period_cost_per_kw).mean())
    weight = district.settings.cost_weight or min(COST_FIRST * BEST_WORTH / (turn_cost or 1.0), HEAVIEST_COST)

    def without_figures(point: Progress) -> Progress:
        return replace(point, objective=None, bound=None)

    found = solve(district.with_settings(goal="priority", cost_weight=weight), lambda at: report(without_figures(at)))
    ended_by, history = "converged" if found.ended_by == "gap" else found.ended_by, map(without_figures, found.history)
    result = replace(found, district=district, bound=None, served_bound=None, ended_by=ended_by, history=tuple(history))
    return replace(result, setpoints=result.verdict.setpoints)


@cache
def run_kernels() -> None:
    """On a tiny district, so that they are compiled before the clock starts."""
    nodes = (Node("S", NodeKind.SECTOR_HEAD, 0, 40, pump_lift_m=40), Node("A", NodeKind.HYDRANT, 0, flow_lps=3))
    settings = Settings(goal="cost", tariff_per_kwh=(0.1,))
    layout = Layout.of(District(Network(nodes, (Link("A", "S", "A", 100, 50),)), (Request("A"),), settings))
    searcher, walk = Searcher(layout), layout.new_walk([0])
    searcher.run(Run(walk.best.copy(), 1), walk, Deadline(math.inf))
    BillBound(layout, searcher.earlier_aims, walk.best, judge(layout.district, {})).improve(Deadline(math.inf), 0)
