"""The one entry to both methods."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from irrigation.district import District, Schedule, SolverSettings
from irrigation.hydraulics import needs_epanet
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
    warm_up(lambda: report(Progress(0.0, "compiling")), looped=looped and solver.method != "published")
    deadline = Deadline(solver.time_limit, should_stop)
    if solver.method == "published":
        from irrigation.scheduling.published import solve_published

        return replace(solve_published(district, solver, deadline, report, start_from), closed_pipes=closed_pipes)
    if district.network.behaviour.changes_over_time or district.network.behaviour.has_background:
        from irrigation.scheduling.extended.solver import ExtendedSolve

        return ExtendedSolve(district, solver, deadline, report).run(start_from, closed_pipes)
    from irrigation.scheduling.exact import ExactSolve

    with _collector_paused():
        return ExactSolve(district, solver, deadline, report, looped).run(start_from, closed_pipes)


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


def warm_up(on_compiling: Callable[[], None] | None = None, *, looped: bool = False) -> None:
    """Load the solver's libraries and compiled code. The first call after installing compiles, and says so."""
    from irrigation.scheduling.warming import load_kernels

    load_kernels(on_compiling, looped)
