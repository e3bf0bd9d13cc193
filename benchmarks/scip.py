"""SCIP as a peer: sector by sector, with the rows of velocity and the tangents of pressure added lazily.

It gets our split, our first-fit schedule to start from, and both cores. Stating its models is not counted.
"""

from __future__ import annotations

from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_RESULT, quicksum

import irrigation
from benchmarks.cases import load
from irrigation.scheduling.aims import Aim
from irrigation.scheduling.deadline import Deadline
from irrigation.scheduling.part_solver import PartSolver
from irrigation.scheduling.parts import Part, split, whole_part
from irrigation.scheduling.proof.cuts import cover_cuts, separate

CORES = 2
GAP = 0.0005  # our own default


class Hydraulics(pyscipopt.Conshdlr):
    def __init__(self, part: Part, starts: list[Any], is_open: dict[tuple[int, int], Any]) -> None:
        self.part, self.starts, self.is_open = part, starts, is_open

    def shares(self, solution: Any = None) -> np.ndarray:
        return np.array([self.model.getSolVal(solution, start) for start in self.starts])

    def add(self, cuts: Any) -> bool:
        cuts = list(cuts)
        for cut in cuts:
            weights = cut.by_request(self.part)
            terms = (weights[r] * self.is_open.get((r, cut.period), 0) for r in np.flatnonzero(weights).tolist())
            self.model.addCons(quicksum(terms) <= cut.cap - cut.intercepts.sum())
        return bool(cuts)

    def conscheck(self, constraints: Any, solution: Any, *_: Any) -> dict[str, Any]:
        holds = self.part.holds(self.part.options.best(self.shares(solution)))
        return {"result": SCIP_RESULT.FEASIBLE if holds else SCIP_RESULT.INFEASIBLE}

    def conssepalp(self, *_: Any) -> dict[str, Any]:
        added = self.add(separate(self.part, self.shares(), 5e-3))
        return {"result": SCIP_RESULT.CONSADDED if added else SCIP_RESULT.DIDNOTFIND}

    def consenfolp(self, *_: Any) -> dict[str, Any]:
        shares = self.shares()
        if self.part.holds(chosen := self.part.options.best(shares)):
            return {"result": SCIP_RESULT.FEASIBLE}
        added = self.add(separate(self.part, shares, 1e-5)) or self.add(cover_cuts(self.part, chosen))
        return {"result": SCIP_RESULT.CONSADDED if added else SCIP_RESULT.INFEASIBLE}

    def consenfops(self, *_: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.SOLVELP}

    def conslock(self, constraint: Any, kind: Any, up: int, down: int) -> None:
        for variable in self.is_open.values():
            self.model.addVarLocksType(variable, kind, down, up)


@cache
def parts_of(case: str) -> list[Part]:
    """Everyone can be served in these cases, so SCIP is spared that aim."""
    parts = split(whole_part(load(case)))
    return [part.with_floor(Aim.SERVED, len(part.node)) for part in parts]


def solve_part(case: str, seconds: float, index: int) -> tuple[dict[str, Any], float, float]:
    """Its turns, its bound and its time."""
    part, model = parts_of(case)[index], pyscipopt.Model()
    options, value = part.options, part.aims[Aim.PRIORITY]
    model.hideOutput()
    model.setMaximize()
    starts, is_open = [model.addVar(vtype="B", obj=worth) for worth in value.tolist()], {}
    for request, (first, stop) in enumerate(zip(options.offsets[:-1], options.offsets[1:], strict=True)):
        model.addCons(quicksum(starts[first:stop]) == 1)
        for period in np.flatnonzero(options.may_open[request]).tolist():
            is_open[request, period] = model.addVar(vtype="B")
            covering = first + np.flatnonzero(options.covers(period, slice(first, stop)))
            model.addCons(quicksum(starts[option] for option in covering) == is_open[request, period])
    handler = Hydraulics(part, starts, is_open)
    model.includeConshdlr(handler, "hydraulics", "", enfopriority=-10, chckpriority=-10, sepafreq=1, needscons=False)
    # The lazy rows are hidden from presolving, which must therefore not reason from their absence.
    model.setParams({"misc/allowstrongdualreds": False, "misc/allowweakdualreds": False, "misc/usesymmetry": 0})
    model.setParams({"constraints/components/maxprerounds": 0, "limits/time": seconds, "limits/gap": GAP})
    model.setPresolve(pyscipopt.SCIP_PARAMSETTING.FAST)
    first_fit = PartSolver(split(whole_part(load(case)))[index], Deadline(60), (0,))
    first_fit.begin(None, untouched=False)
    turns = first_fit.part.turns(first_fit.chosen)
    if len(turns) == len(part.node):
        start, chosen = model.createSol(), options.best(part.matches(turns).astype(float))
        for variable in [starts[o] for o in chosen] + [is_open[*cell] for cell in np.argwhere(options.open_in(chosen))]:
            model.setSolVal(start, variable, 1)
        model.addSol(start)
    model.optimize()
    if model.getNSols():
        turns = part.turns(options.best(handler.shares(model.getBestSol())))
    return turns, min(model.getDualbound(), float(options.most(value).sum())), model.getSolvingTime()


def solve(case: str, time_limit: float = 15) -> irrigation.Result:
    """Each sector has an equal share of the cores' time."""
    parts = parts_of(case)
    seconds = time_limit * CORES / max(sum(len(part.forest) > 0 for part in parts), CORES)
    with ProcessPoolExecutor(CORES) as pool:
        turns, bounds, times = zip(*pool.map(partial(solve_part, case, seconds), range(len(parts))), strict=True)
    every = {name: turn for own in turns for name, turn in own.items()}
    return irrigation.Result(load(case), every, sum(bounds), method="SCIP", seconds=sum(times) / CORES)
