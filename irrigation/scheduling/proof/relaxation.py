"""A part's model on HiGHS, tightened cut by cut. Every solve gives an upper bound.

It is the model of `scheduling.model`, with flows and losses written out as sums of starts. So the rows of velocity and
pressure are long, and are added only where a solution breaks them.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable

import numpy as np
import pyomo.core as pyo

from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats
from irrigation.rules import Breach
from irrigation.scheduling.deadline import Deadline
from irrigation.scheduling.model import PartModel, add_flows
from irrigation.scheduling.parts import Part
from irrigation.scheduling.proof.cuts import Cut, cover_cuts, separate
from irrigation.scheduling.proof.highs import PersistentHighs, Solution

LP_TOLERANCE = 5e-3  # in m and l/s: closer cuts hardly move the bound
TAIL = 0.01  # a round of cuts that closes less of the gap than this is the last
MILP_TOLERANCE = 1e-5
TYPICAL_VALUE = 100


class BaseRelaxation(ABC):
    def __init__(self, part: Part, value: Floats, deadline: Deadline) -> None:
        self.part, self._value, self._deadline = part, value, deadline
        # HiGHS's tolerances are absolute, so it sees values of one size, whatever the priorities' unit.
        self._unit = 2.0 ** np.round(np.log2((np.abs(value).max() or 1.0) / TYPICAL_VALUE))
        self.bound = np.inf
        self.shares = np.zeros(len(part.options))  # the last LP's value of each option

    @abstractmethod
    def tighten_lp(self, rounds: int, reached: float = -np.inf, allowed_gap: float = 0.0) -> bool:
        """Solve the LP and cut, at most `rounds` times. Returns whether there is little more to gain.

        `reached` is the value of a valid schedule.
        """

    @abstractmethod
    def add_cuts(self, cuts: Iterable[Cut]) -> int: ...

    @abstractmethod
    def _add_row(self, weights: Floats, cap: float) -> None:
        """Σ weight × option ≤ cap."""

    @abstractmethod
    def _run_milp(self, start: Indices, gap: float, nodes: int) -> Solution:
        """Its values begin with the options'."""

    def solve_milp(self, start: Indices, gap: float, nodes: int) -> tuple[Indices | None, bool]:
        """HiGHS's best schedule, which is cut off if it is not valid; and whether HiGHS closed its gap."""
        solution = self._run_milp(start, gap / self._unit, nodes)
        if solution.bound > -np.inf:  # with a valid start, "infeasible" could only be numerical trouble
            self.bound = min(self.bound, solution.bound * self._unit)
        if solution.values is None:
            return None, False
        chosen = self.part.options.best(solution.values[: len(self.part.options)])
        picked = np.bincount(chosen, minlength=len(self.part.options)).astype(float)
        if self.part.holds(chosen):
            reached = float(self._value[chosen].sum())
            if abs(self.bound - reached) <= MILP_TOLERANCE * self._unit:  # equal, but for HiGHS's rounding
                self.bound = reached
        elif not (self._separate(picked, MILP_TOLERANCE) or self.add_cuts(cover_cuts(self.part, chosen))):
            self._add_row(picked, len(chosen) - 1)  # a budget broken within HiGHS's tolerance
        return chosen, solution.finished

    def _separate(self, shares: Floats, tolerance: float) -> int:
        return self.add_cuts(separate(self.part, shares, tolerance))


class Relaxation(BaseRelaxation):
    def __init__(self, part: Part, value: Floats, deadline: Deadline) -> None:
        super().__init__(part, value, deadline)
        # The trunk and the pipes that leave it get a flow variable, which keeps rows short in very large sectors.
        self._metered = part.is_trunk | np.append(part.is_trunk, False)[part.forest.parent]
        self._stated = PartModel(part)
        add_flows(self._stated, self._metered)
        self._stated.maximise(value / self._unit)
        capped = dict.fromkeys(cap.rule for cap in part.caps)
        self._lazy_rows = {rule: pyo.ConstraintList() for rule in (Breach.VELOCITY, Breach.PRESSURE, *capped, None)}
        for rule, rows in self._lazy_rows.items():
            self._stated.model.add_component(f"lazy_{rule or 'cuts'}", rows)
        self._highs = PersistentHighs(self._stated, deadline)
        self._first_cut_row = self._highs.row_count
        self._cuts: list[Cut | None] = []
        self.limit_prices: Floats = np.zeros(len(part.limits))
        self.cut_prices: list[tuple[Cut, float]] = []

    def tighten_lp(self, rounds: int, reached: float = -np.inf, allowed_gap: float = 0.0) -> bool:
        for count in range(rounds):
            before = self.bound
            solution = self._highs.solve_lp()
            if solution.values is None:
                return True
            self.bound = min(self.bound, solution.bound * self._unit)
            self.shares = solution.values[: len(self.part.options)]
            prices = np.maximum(self._highs.duals, 0.0) * self._unit
            self.limit_prices = prices[: len(self.part.limits)]
            priced = zip(self._cuts, prices[self._first_cut_row :].tolist(), strict=True)
            self.cut_prices = [(cut, price) for cut, price in priced if cut and price > 0]
            gap = self.bound - reached
            tails_off = count > 0 and gap < np.inf and before - self.bound < TAIL * gap
            if (
                gap <= allowed_gap
                or tails_off
                or self._deadline.is_up()
                or not self._separate(self.shares, LP_TOLERANCE)
            ):
                return True
        return False

    def _run_milp(self, start: Indices, gap: float, nodes: int) -> Solution:
        ones = np.bincount(start, minlength=len(self.part.options)).astype(float)
        return self._highs.solve_milp(ones, absolute_gap=gap, mip_max_nodes=nodes, **MILP_OPTIONS)

    def _add_row(self, weights: Floats, cap: float) -> None:
        self._highs.add_rows([self._lazy_rows[None].add(self._stated.sum_of_options(weights) <= cap)])
        self._cuts.append(None)

    def add_cuts(self, cuts: Iterable[Cut]) -> int:
        part, rows = self.part, []
        for cut in cuts:
            if self._deadline.is_up():
                break
            metered = self._metered[cut.pipes]
            by_request = cut.by_request(part, ~metered)
            total = self._stated.sum_in_period(cut.period, by_request, cut.pipes[metered], cut.slopes[metered])
            rows.append(self._lazy_rows[cut.rule].add(total <= float(cut.cap - cut.intercepts.sum())))
            self._cuts.append(cut)
        self._highs.add_rows(rows)
        return len(rows)


# The search supplies the schedules, so HiGHS spends its time on the bound.
MILP_OPTIONS = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
}
