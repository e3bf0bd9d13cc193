"""One HiGHS instance that follows a growing Pyomo model.

Pyomo's own persistent interfaces redirect the process's output around each solve, which threads cannot share, and
rescan the model each time. This one sends each row once, and HiGHS runs without the GIL.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression
from pyomo.repn.standard_repn import generate_standard_repn

from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats
from irrigation.scheduling.deadline import Deadline
from irrigation.scheduling.model import PartModel

INFINITY = highspy.kHighsInf
# An LP cannot be interrupted, so it runs in slices of so many iterations × entries: a fraction of a second each.
SLICE_WORK, LEAST_SLICE = 3e8, 200


@dataclass(frozen=True)
class Solution:
    values: Floats | None  # by column, where there is a solution
    bound: float  # +∞ if nothing was proved, −∞ if the model is infeasible
    finished: bool


class Highs:
    """Maximises, and heeds the deadline."""

    def __init__(self, deadline: Deadline) -> None:
        self._deadline, self._binary = deadline, np.zeros(0, bool)
        self._open()

    def _open(self) -> None:
        self._highs, deadline = highspy.Highs(), self._deadline
        # The analytic centre takes seconds on a large model, and heeds neither the clock nor a request to stop.
        self._set(output_flag=False, threads=1, mip_find_analytic_centre=False)
        self._highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(deadline.is_up()))
        self._highs.changeObjectiveSense(highspy.ObjSense.kMaximize)

    def rest(self) -> None:
        """Keep only the model and its basis. HiGHS never gives back its working memory, several times their size."""
        model, basis = self._highs.getLp(), self._highs.getBasis()
        self._highs.callbacks.clear()  # they refer back to it, and the collector is paused
        self._open()
        self._highs.passModel(model)
        if basis.valid:
            self._highs.setBasis(basis)

    @property
    def row_count(self) -> int:
        return self._highs.getNumRow()

    @property
    def duals(self) -> Floats:
        return np.array(self._highs.getSolution().row_dual)

    def add_sparse_rows(self, most: Floats, row: Indices, column: Indices, coefficient: Floats) -> None:
        """Σ coefficient × column ≤ most. `row` counts from the first of these."""
        lower = np.full(len(most), -INFINITY)
        self._highs.addRows(len(most), lower, most, *_compressed(len(most), row, column, coefficient))

    def add_sparse_columns(self, cost: Floats, row: Indices, column: Indices, coefficient: Floats) -> None:
        """Binaries. `column` counts from the first of these."""
        lower, upper = np.zeros(len(cost)), np.ones(len(cost))
        self._highs.addCols(len(cost), cost, lower, upper, *_compressed(len(cost), column, row, coefficient))
        self._binary = np.append(self._binary, np.ones(len(cost), bool))

    def drop_rows(self, rows: Indices) -> None:
        self._highs.deleteRows(len(rows), rows.astype(np.int32))

    def solve_lp(self) -> Solution:
        self._set_integrality(np.zeros_like(self._binary))
        self._set(presolve="off", time_limit=self._highs.getRunTime() + self._deadline.remaining)
        self._set(simplex_iteration_limit=max(int(SLICE_WORK / (self._highs.getNumNz() + 1)), LEAST_SLICE))
        self._highs.run()
        while self._highs.getModelStatus() == highspy.HighsModelStatus.kIterationLimit and not self._deadline.is_up():
            self._highs.run()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return Solution(None, np.inf, False)
        return Solution(np.array(self._highs.getSolution().col_value), self._highs.getObjectiveValue(), True)

    def solve_milp(
        self, start: Floats | None, *, absolute_gap: float = 0.0, relative_gap: float = 0.0, **options: Any
    ) -> Solution:
        """`start` gives the first columns of a feasible solution. `options` are HiGHS's."""
        self._set_integrality(self._binary)
        self._set(presolve="choose", mip_abs_gap=absolute_gap, mip_rel_gap=relative_gap, **options)
        self._set(time_limit=self._deadline.remaining, simplex_iteration_limit=highspy.kHighsIInf)
        if start is not None:
            self._highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        self._highs.run()
        status, info = self._highs.getModelStatus(), self._highs.getInfo()
        if status == highspy.HighsModelStatus.kInfeasible:
            return Solution(None, -np.inf, True)
        found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        values = np.array(self._highs.getSolution().col_value) if found else None
        proved = info.valid and status in _ORDERLY_ENDS and np.isfinite(info.mip_dual_bound)
        return Solution(values, info.mip_dual_bound if proved else np.inf, status == highspy.HighsModelStatus.kOptimal)

    def _set_integrality(self, integer: np.ndarray) -> None:
        self._highs.changeColsIntegrality(
            len(integer), np.arange(len(integer), dtype=np.int32), integer.astype(np.uint8)
        )

    def _set(self, **options: Any) -> None:
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
                raise ValueError(f"HiGHS refused the option {name}={value}")


class PersistentHighs(Highs):
    """Columns begin with the part's options, and rows follow the order in which they are sent."""

    def __init__(self, stated: PartModel, deadline: Deadline) -> None:
        super().__init__(deadline)
        model = stated.model
        continuous = (variable for variable in model.component_data_objects(pyo.Var) if not variable.is_binary())
        variables = [*stated.choices, *continuous]
        self._column = {id(variable): column for column, variable in enumerate(variables)}
        self._binary = np.arange(len(variables)) < len(stated.choices)
        lower, upper = np.array([variable.bounds for variable in variables], float).T  # None becomes NaN
        self._highs.addVars(len(variables), np.nan_to_num(lower, nan=-INFINITY), np.nan_to_num(upper, nan=INFINITY))
        _, terms = _linear_terms(model.objective.expr)
        columns = np.array([self._column[id(variable)] for _, variable in terms], np.int32)
        self._highs.changeColsCost(len(columns), columns, np.array([cost for cost, _ in terms], float))
        self.add_rows(stated.in_time(model.component_data_objects(pyo.Constraint)))

    def add_rows(self, constraints: Iterable[Any]) -> None:
        lower, upper, offsets, columns, coefficients = [], [], [], [], []  # type: ignore[var-annotated]
        for constraint in constraints:
            low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
            constant, terms = _linear_terms(body)
            lower.append(-INFINITY if low is None else low - constant)
            upper.append(INFINITY if high is None else high - constant)
            offsets.append(len(columns))
            columns.extend([self._column[id(variable)] for _, variable in terms])
            coefficients.extend([coefficient for coefficient, _ in terms])
        self._highs.addRows(
            len(lower),
            np.array(lower, float),
            np.array(upper, float),
            len(columns),
            np.array(offsets, np.int32),
            np.array(columns, np.int32),
            np.array(coefficients, float),
        )


def _compressed(count: int, major: Indices, minor: Indices, values: Floats) -> tuple[int, Any, Any, Floats]:
    order = np.argsort(major, kind="stable")
    offsets = np.searchsorted(major[order], np.arange(count))
    return len(order), offsets.astype(np.int32), minor[order].astype(np.int32), values[order]


def _linear_terms(expression: Any) -> tuple[float, list[tuple[float, Any]]]:
    """The constant and the (coefficient, variable) pairs. A sum from `PartModel` has that form, and skips the walk."""
    if type(expression) is LinearExpression and set(map(type, expression.args)) <= {MonomialTermExpression}:
        return 0.0, [term.args for term in expression.args]
    linear = generate_standard_repn(expression, quadratic=False)
    return linear.constant, list(zip(linear.linear_coefs, linear.linear_vars, strict=True))


_ORDERLY_ENDS = (
    highspy.HighsModelStatus.kOptimal,
    highspy.HighsModelStatus.kTimeLimit,
    highspy.HighsModelStatus.kSolutionLimit,
    highspy.HighsModelStatus.kInterrupt,
)
