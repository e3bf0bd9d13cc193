"""The one entry to both methods."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from irrigation.district import District, Schedule, SolverSettings, refusal
from irrigation.hydraulics import needs_epanet
from irrigation.language import Message
from irrigation.rules import electricity, reservoir
from irrigation.scheduling.deadline import Deadline
from irrigation.scheduling.preparing import prepare
from irrigation.scheduling.result import Progress, Result


def solve(
    district: District,
    solver: SolverSettings | None = None,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    start_from: Schedule | None = None,
) -> Result:
    """Schedule a district; raise InputError if it or the settings are unusable.

    `on_progress` and `should_stop` are called on the calling thread, several times a second. Once `should_stop`
    returns true, the solve ends with its best schedule. `start_from` is a hint, which the search may leave.
    """
    solver, report = solver or SolverSettings(), on_progress or (lambda _: None)
    district, closed_pipes = prepare(district, solver)
    looped = needs_epanet(district)
    behaviour, for_cost = district.network.behaviour, district.settings.goal == "cost"
    extended = behaviour.changes_over_time or behaviour.has_background
    if for_cost and solver.method == "published":
        raise refusal(Message("The published method does not seek the lowest bill. Use the exact method."))
    pumped = solver.method != "published" and not (looped or extended) and (for_cost or not _is_linear(district))
    warm_up(lambda: report(Progress(0.0, "compiling")), looped=looped and solver.method != "published", pumped=pumped)
    deadline = Deadline(solver.time_limit, should_stop)
    if solver.method == "published":
        from irrigation.scheduling.published import solve_published

        return replace(solve_published(district, solver, deadline, report, start_from), closed_pipes=closed_pipes)

    def search(day: District, report: Callable[[Progress], None]) -> Result:
        if extended:
            from irrigation.scheduling.extended.solver import ExtendedSolve

            return ExtendedSolve(day, solver, deadline, report).run(start_from, closed_pipes)
        from irrigation.scheduling.exact import ExactSolve

        with _collector_paused():
            return ExactSolve(day, solver, deadline, report, looped).run(start_from, closed_pipes)

    if extended or not (pumped or for_cost):
        return search(district, report)
    from irrigation.scheduling.cost.entry import solve_by_weight, solve_pumped

    if pumped:
        return solve_pumped(district, solver, deadline, report, start_from, closed_pipes)
    return solve_by_weight(district, search, report)


def _is_linear(district: District) -> bool:
    """Whether the rules' rows say all there is to say of the pumping at full pressure."""
    return electricity.rows_are_the_rule(district) and reservoir.rows_are_the_rule(district)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """The models are many small objects that all live to the end; scanning them would only stall the workers."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def warm_up(on_compiling: Callable[[], None] | None = None, *, looped: bool = False, pumped: bool = False) -> None:
    """Load the solver's libraries and compiled code. The first call after installing compiles, and says so."""
    from irrigation.scheduling.warming import load_kernels

    load_kernels(on_compiling, looped, pumped)
