"""What a kind of job is given, and the kinds there are."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from importlib import import_module
from typing import Any

from irrigation.district import District, Schedule, SolverSettings
from irrigation.language import Message
from irrigation.scheduling import Progress, Result, solve
from irrigation.store import Refused
from irrigation.store.records import SOLVE


@dataclass(frozen=True)
class Job:
    """The scenario as it was when the job was asked for, and the ways to report back."""

    district: District
    solver: SolverSettings
    day: date
    params: dict[str, Any]
    result: Result | None  # the scenario's, if it was made for this very district
    last_turns: Schedule | None  # the scenario's last valid schedule, even if it is out of date
    should_stop: Callable[[], bool]
    say: Callable[[Message], None]
    report: Callable[[Progress], None]


def solve_scenario(job: Job) -> Result:
    hint = job.last_turns if job.solver.method == "exact" else None
    return solve(job.district, job.solver, on_progress=job.report, should_stop=job.should_stop, start_from=hint)


def work_of(kind: str) -> Callable[[Job], Any]:
    if kind == SOLVE:
        return solve_scenario
    studies = import_module("irrigation.dashboard.planning.studies").STUDIES
    if kind not in studies:
        raise Refused(Message("There is no study called {kind}.", kind=kind))
    return studies[kind]
