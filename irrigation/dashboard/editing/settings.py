"""Settings from the form's fields, and requests fitted to a day with another number of periods."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

from irrigation.dashboard.editing.numbers import read_number
from irrigation.dashboard.translations import say
from irrigation.district import District, InputError, Problem, Request, Settings, SolverSettings, refusal
from irrigation.district.checks import check_settings
from irrigation.district.specs import Spec, specs
from irrigation.language import Message

AnySettings = TypeVar("AnySettings", Settings, SolverSettings)
Typed = Mapping[str, list[Any]]  # a setting's name → what its one or several fields hold


def setting_label(spec: Spec) -> str:
    unit = f", {spec.unit}" if "(" in spec.unit else f" ({spec.unit})" if spec.unit else ""
    return say(spec.label) + unit


def read_settings(current: AnySettings, fields: Typed, sectors: tuple[str, ...] = ()) -> AnySettings:
    """Settings with no field keep their value. Raises InputError with every fault."""
    changes, problems = {}, list[Problem]()
    for name, spec in specs(type(current)).items():
        try:
            if name in fields:
                changes[name] = _read(spec, fields[name], sectors)
        except InputError as error:
            problems += error.problems
    changed = replace(current, **changes)
    if problems := problems or list(check_settings(changed)):
        raise InputError(problems)
    return changed


def _read(spec: Spec, typed: list[Any], sectors: tuple[str, ...]) -> Any:
    if spec.shape == "switch":
        return bool(typed[0])
    if spec.shape in ("choice", "text"):
        return str(typed[0] or "").strip()
    values = [read_number(text, spec.label, whole=spec.shape == "integer") for text in typed]
    if spec.shape == "per_sector":
        return {sector: value for sector, value in zip(sectors, values, strict=False) if value is not None}
    if spec.shape == "per_period":
        return tuple(values) if len(set(values)) > 1 else () if values[0] is None else (values[0],)
    if values[0] is None and spec.default is not None:
        raise refusal(Message("{what} needs a value.", what=spec.label))
    return values[0]


def with_settings(district: District, settings: Settings) -> District:
    """When the number of periods changes, whatever is given by period keeps its hours of the day."""
    before = district.settings
    if settings.periods == before.periods:
        return replace(district, settings=settings)
    if district.baseline is not None:
        raise refusal(Message("A replanned day keeps its periods."))
    middles = (settings.first_hour + (period + 0.5) * settings.period_hours for period in range(settings.periods))
    was = [min(max(int((hour - before.first_hour) // before.period_hours), 0), before.periods - 1) for hour in middles]
    by_period = (name for name, spec in specs(Settings).items() if spec.shape == "per_period")
    fitted: dict[str, Any] = {
        name: tuple(values[old] for old in was)
        for name in by_period
        if len(values := getattr(settings, name)) == before.periods > 1
    }
    stretch = before.period_hours / settings.period_hours
    requests = tuple(_fit_request(request, was, stretch) for request in district.requests)
    return replace(district, settings=replace(settings, **fitted), requests=requests)


def _fit_request(request: Request, was: list[int], stretch: float) -> Request:
    def lasting(periods: int) -> int:
        return math.ceil(periods * stretch - 1e-9)

    fixed = request.fixed_start
    if fixed is not None:
        fixed = min(range(len(was)), key=lambda period: abs(was[period] + 1 - (request.fixed_start or 0))) + 1
    return replace(
        request,
        duration=lasting(request.duration),
        min_duration=request.min_duration and lasting(request.min_duration),
        missed_periods=lasting(request.missed_periods),
        priorities=request.priorities and tuple(request.priorities[old] for old in was),
        fixed_start=fixed,
        forbidden_starts=tuple(period for period, old in enumerate(was, 1) if old + 1 in request.forbidden_starts),
    )
