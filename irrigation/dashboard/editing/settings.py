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
from irrigation.files.tables.clock_words import WINDOW_SETTINGS, parse_span
from irrigation.language import Message

AnySettings = TypeVar("AnySettings", Settings, SolverSettings)
Typed = Mapping[str, list[Any]]  # a setting's name → what its one or several fields hold
PERIOD_SETTINGS = ("periods", "period_hours", "first_hour", "grid_minutes")
REST = ":rest"  # after a per-period setting's name: the field for the hours that are left empty


def setting_label(spec: Spec) -> str:
    unit = f", {spec.unit}" if "(" in spec.unit else f" ({spec.unit})" if spec.unit else ""
    return say(spec.label) + unit


def read_settings(current: AnySettings, fields: Typed, sectors: tuple[str, ...] = ()) -> AnySettings:
    """Settings with no field keep their value. Raises InputError with every fault."""
    changes, problems = {}, list[Problem]()
    for name, spec in specs(type(current)).items():
        try:
            if name in fields:
                rest = fields.get(name + REST, [None])[0]
                typed = [rest if rest and not str(text or "").strip() else text for text in fields[name]]
                changes[name] = _read(spec, typed, sectors)
        except InputError as error:
            problems += error.problems
    changed = replace(current, **changes)
    if problems := problems or list(check_settings(changed)):
        raise InputError(problems)
    return changed


def _read(spec: Spec, typed: list[Any], sectors: tuple[str, ...]) -> Any:
    if spec.shape == "switch":
        return bool(typed[0])
    if spec.name in WINDOW_SETTINGS:
        if not (window := parse_span(str(typed[0] or ""))):
            raise refusal(Message("{what}: write two times, such as 22:00-08:00.", what=spec.label))
        return f"{window.earliest}-{window.latest}"
    if spec.shape in ("choice", "text"):
        return str(typed[0] or "").strip()
    values = [read_number(text, spec.label, whole=spec.shape == "integer") for text in typed]
    if spec.shape == "per_sector":
        return {sector: value for sector, value in zip(sectors, values, strict=False) if value is not None}
    if spec.name == "tariff_per_kwh" and None in values and len(set(values)) > 1:
        cause = Message("{what}: some hours have no price. Give each one, and 0 only if it is free.", what=spec.label)
        raise refusal(cause)
    if spec.shape == "per_period":
        return tuple(values) if len(set(values)) > 1 else () if values[0] is None else (values[0],)
    if values[0] is None and spec.default is not None:
        raise refusal(Message("{what} needs a value.", what=spec.label))
    return values[0]


def with_settings(district: District, settings: Settings) -> District:
    """When the number of periods changes, whatever is given by period keeps its hours of the day."""
    before = district.settings
    if district.baseline and any(getattr(settings, name) != getattr(before, name) for name in PERIOD_SETTINGS):
        raise refusal(Message("A replanned day keeps its periods."))
    if settings.periods == before.periods:
        return replace(district, settings=settings)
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


def change_of_water(before: District, after: District) -> Message | None:
    """A request in periods asks for so many of them, so their length is its water."""
    if before.settings.period_hours == after.settings.period_hours:
        return None
    pairs = zip(before.requests, after.requests, strict=True)
    count = sum(not math.isclose(before.minutes_of(old), after.minutes_of(new)) for old, new in pairs)
    was, now = (sum(map(district.volume_of, district.requests)) for district in (before, after))
    cause = Message(
        "Periods of {hours:g} h change the water of {count:,} of the {asked:,} requests, which are counted in periods."
        " Together, growers would ask for {now:,.0f} m³ instead of {was:,.0f} m³.",
        hours=after.settings.period_hours,
        count=count,
        asked=len(after.requests),
        now=now,
        was=was,
    )
    return cause if count else None


def _fit_request(request: Request, was: list[int], stretch: float) -> Request:
    def lasting(periods: int) -> int:
        return math.ceil(periods * stretch - 1e-9)

    fixed = request.fixed_start
    if fixed is not None:
        fixed = min(range(len(was)), key=lambda period: abs(was[period] + 1 - (request.fixed_start or 0))) + 1
    return replace(
        request,
        duration=request.duration if request.has_amount else lasting(request.duration),
        min_duration=request.min_duration and lasting(request.min_duration),
        missed_periods=lasting(request.missed_periods),
        priorities=request.priorities and tuple(request.priorities[old] for old in was),
        fixed_start=fixed,
        forbidden_starts=tuple(period for period, old in enumerate(was, 1) if old + 1 in request.forbidden_starts),
    )
