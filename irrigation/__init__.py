"""Daily irrigation schedules for pressurised pipe networks.

    district = irrigation.read("my-district.xlsx")
    result = irrigation.solve(district, time_limit=10)
    result.schedule

The names listed in `__all__` here and in `irrigation.planning` are the public surface. The sub-packages are internal.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import fields
from datetime import date
from os import PathLike
from typing import Any

from irrigation import scheduling
from irrigation.district import District, InputError, Plot, Request, SolverSettings, Turn, check_district
from irrigation.scheduling import Progress, Result

__all__ = [
    "District",
    "InputError",
    "Plot",
    "Progress",
    "Request",
    "Result",
    "Turn",
    "build_model",
    "read",
    "read_solution",
    "solve",
]


def read(path: str | PathLike[str], *, requests: str | PathLike[str] | None = None, **settings: Any) -> District:
    """Read a folder of tables, a workbook, a zip or an EPANET file. Keywords are the district's settings."""
    from irrigation import files

    return files.read(path, requests=requests, **settings)


def solve(
    district: District,
    *,
    day: date | str | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    **settings: Any,
) -> Result:
    """Schedule a district. Keywords are solver settings, such as `time_limit`, or district settings to override.

    `day` picks the date, such as "2026-06-17". Where requests have dates and none is picked, it is today.
    """
    solver = {field.name: settings.pop(field.name) for field in fields(SolverSettings) if field.name in settings}
    district = district.with_settings(**settings) if settings else district
    if day is not None:
        district = check_district(district).on(date.fromisoformat(day) if isinstance(day, str) else day)
    return scheduling.solve(district, SolverSettings(**solver), on_progress=on_progress, should_stop=should_stop)


def build_model(district: District, **options: float) -> Any:
    """The day as a Pyomo `ConcreteModel`: a relaxation, in which a pipe loses up to `loss_tolerance_m` too little."""
    from irrigation.scheduling import model

    return model.build_model(district, **options)


def read_solution(model: Any) -> Result:
    """The schedule in a solved `build_model`, judged by the exact hydraulics."""
    from irrigation.scheduling.model import read_solution

    return read_solution(model)
