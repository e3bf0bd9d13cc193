"""A field for each setting, made from its declaration."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, State, html

from irrigation.dashboard.components.basics import note, options, stack
from irrigation.dashboard.editing.numbers import typed_number
from irrigation.dashboard.editing.settings import REST, setting_label
from irrigation.dashboard.translations import _, say
from irrigation.district import District, Settings, SolverSettings
from irrigation.district.pumping.timeline import price_source
from irrigation.district.specs import Spec, specs
from irrigation.files.tables.clock_words import WINDOW_SETTINGS
from irrigation.store.records import Scenario

PERIODS = ("periods", "period_hours")
CLOCK = ("grid_minutes", "least_turn_minutes")
DAY = (*CLOCK, *PERIODS, "first_hour", "time_zone")
WATER = ("water_budget_m3", "sharing_rule", "sector_budgets_m3", "flow_cap_lps")
ENERGY = ("goal", "tariff_per_kwh", "power_cap_kw", "cost_weight", "pressure_changes")
WORDS = (*WINDOW_SETTINGS, "area_unit_m2")
GROUPED = DAY + WATER + ENERGY + WORDS
OF_PIPES = (
    "min_pressure_m", "max_velocity_ms", "pressure_rule", "roughness_mm", "viscosity_m2s", "open_loops", "max_vacuum_m",
)  # fmt: skip
HOURS = 24

_ANY = {"name": ALL, "part": ALL}
FORM_STATE = (
    State({"type": "setting", **_ANY}, "id"),
    State({"type": "setting", **_ANY}, "value"),
    State({"type": "setting-switch", **_ANY}, "id"),
    State({"type": "setting-switch", **_ANY}, "checked"),
)
"""Pass these to a callback, and their four values to `form_values`."""
FORM_INPUTS = (Input({"type": "setting", **_ANY}, "value"), Input({"type": "setting-switch", **_ANY}, "checked"))


def form_values(*state: Sequence[Any]) -> dict[str, list[Any]]:
    ids, values, switch_ids, switches = state
    fields = defaultdict(list)
    for id, value in zip([*ids, *switch_ids], [*values, *switches], strict=True):
        fields[id["name"]].append(value)
    return dict(fields)


def settings_form(scenario: Scenario, *, disabled: bool) -> list[Any]:
    """Every setting that bears on this district. One in no group is advanced, or else stands with the limits."""
    district, solver = scenario.district, scenario.solver
    has_periods = district.settings.periods_are_set or not all(request.has_amount for request in district.requests)
    idle = PERIODS * (district.in_clock_time and not has_periods) + OF_PIPES * (not district.network.has_pipes)

    def fields(wanted: Callable[[str, Spec], bool], *, solver_first: bool = False) -> html.Div:
        found = []
        for settings in (solver, district.settings) if solver_first else (district.settings, solver):
            names = [name for name, spec in specs(type(settings)).items() if wanted(name, spec) and name not in idle]
            found += setting_fields(settings, names, district, scenario.day, disabled=disabled)
        return stack(*found)

    def fold(title: str, contents: html.Div, opened: bool = False) -> html.Details:
        return html.Details([html.Summary(title), contents], open=opened, className="fold")

    def group(title: str, names: tuple[str, ...], *first: Any) -> html.Details:
        in_use = any(getattr(district.settings, name) != getattr(Settings(), name) for name in names)
        shown = [name for name in names if name not in idle]
        own = setting_fields(district.settings, shown, district, scenario.day, disabled=disabled)
        return fold(title, stack(*first, *own), in_use and names in (WATER, ENERGY))

    return [
        fields(lambda name, spec: not spec.advanced and name not in GROUPED),
        group(_("The day's times"), DAY if district.in_clock_time else DAY[len(CLOCK) :] + CLOCK),
        group(_("Water restrictions"), WATER),
        group(_("Energy"), ENERGY, _prices_note(district)),
        group(_("Words in your files"), WORDS),
        fold(_("Advanced"), fields(lambda name, spec: spec.advanced and name not in GROUPED, solver_first=True)),
    ]


def setting_fields(
    settings: Settings | SolverSettings, names: Iterable[str], district: District, day: date, *, disabled: bool = False
) -> list[Any]:
    declared = specs(type(settings))
    return [_field(declared[name], getattr(settings, name), district, day, disabled) for name in names]


def _prices_note(district: District) -> html.Div | None:
    source = price_source(district.pumping, district.settings.tariff_per_kwh)
    if source == "none":
        return note(_("No prices are set, so no cost is worked out."))
    return None if source == "settings" else note(_("The district's own table of prices is used, and not this tariff."))


def _starts(district: District, day: date, count: int) -> list[str]:
    """Of a per-period setting with so many values. In clock time it keeps its own steps, or else goes by the hour."""
    own = district.settings.horizon
    if not district.in_clock_time:
        own = own.on(day)
    elif count < 2 or count != own.periods:
        count = count if count > 1 else HOURS
        own = replace(own, periods=count, period_hours=HOURS / count)
    return own.clock_times[:-1]


def _field(spec: Spec, value: Any, district: District, day: date, disabled: bool) -> Any:
    label = setting_label(spec)
    words = {"label": label, "description": say(spec.help), "disabled": disabled}
    id = {"type": "setting", "name": spec.name, "part": 0}
    if spec.shape == "switch":
        return dmc.Switch(id={**id, "type": "setting-switch"}, checked=value, **words)
    if spec.shape == "choice":
        choices = options((key, say(choice)) for key, choice in spec.choices.items())
        return dmc.Select(id=id, data=choices, value=value, allowDeselect=False, **words)
    if spec.shape == "text":
        return dmc.TextInput(id=id, value=value, **words)
    if spec.shape in ("number", "integer"):
        return number_field(id, value, **words)
    small: dict[str, Any] = {"size": "xs", "disabled": disabled}
    body: list[Any] = [html.P(f"{say(spec.help)} {_('Leave empty for none.')}", className="hint")]
    if spec.shape == "per_sector":
        parts = [(sector, value.get(sector)) for sector in district.network.sectors]
    else:
        starts = _starts(district, day, len(value))
        parts = list(zip(starts, value if len(value) > 1 else (None,) * len(starts), strict=True))
        all_day, rest = value[0] if len(value) == 1 else None, {**id, "name": spec.name + REST}
        body.append(number_field(rest, all_day, label=_("All day, unless given below"), mt=6, **small))
    fields = [number_field({**id, "part": part}, own, label=title, **small) for part, (title, own) in enumerate(parts)]
    body.append(html.Div(fields, className="fields"))
    return html.Details([html.Summary(label), *body], open=bool(value), className="setting-group")


def number_field(id: Any, value: float | None, **props: Any) -> dmc.TextInput:
    """Read it with `read_number`, which refuses what is ambiguous where a number input would drop a sign."""
    return dmc.TextInput(id=id, value=typed_number(value), inputProps={"inputMode": "decimal"}, **props)
