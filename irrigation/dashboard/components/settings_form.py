"""A field for each setting, made from its declaration."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, State, html

from irrigation.dashboard.components.basics import options, stack
from irrigation.dashboard.editing.numbers import typed_number
from irrigation.dashboard.editing.settings import setting_label
from irrigation.dashboard.translations import _, say
from irrigation.district import Settings, SolverSettings
from irrigation.district.specs import Spec, specs
from irrigation.store.records import Scenario

DAY = ("periods", "period_hours", "first_hour", "time_zone")
WATER = ("water_budget_m3", "sharing_rule", "sector_budgets_m3", "flow_cap_lps")
ENERGY = ("tariff_per_kwh", "power_cap_kw", "cost_weight")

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
    """Every setting. One that is in no group below is advanced, or else stands with the limits."""
    district, solver = scenario.district, scenario.solver
    edges, sectors = district.horizon.on(scenario.day).clock_times, district.network.sectors

    def fields(wanted: Callable[[str, Spec], bool], *, solver_first: bool = False) -> html.Div:
        found = []
        for settings in (solver, district.settings) if solver_first else (district.settings, solver):
            names = [name for name, spec in specs(type(settings)).items() if wanted(name, spec)]
            found += setting_fields(settings, names, edges=edges, sectors=sectors, disabled=disabled)
        return stack(*found)

    def fold(title: str, contents: html.Div, opened: bool = False) -> html.Details:
        return html.Details([html.Summary(title), contents], open=opened, className="fold")

    def group(title: str, names: tuple[str, ...]) -> html.Details:
        in_use = any(getattr(district.settings, name) != getattr(Settings(), name) for name in names)
        return fold(title, fields(lambda name, _spec: name in names), in_use and names != DAY)

    return [
        fields(lambda name, spec: not spec.advanced and name not in DAY + WATER + ENERGY),
        group(_("The day's periods"), DAY),
        group(_("Water restrictions"), WATER),
        group(_("Energy"), ENERGY),
        fold(
            _("Advanced"),
            fields(lambda name, spec: spec.advanced and name not in DAY + WATER + ENERGY, solver_first=True),
        ),
    ]


def setting_fields(
    settings: Settings | SolverSettings,
    names: Iterable[str],
    *,
    edges: Sequence[str] = (),
    sectors: Sequence[str] = (),
    disabled: bool = False,
) -> list[Any]:
    declared = specs(type(settings))
    return [_field(name, declared[name], getattr(settings, name), edges[:-1], sectors, disabled) for name in names]


def _field(name: str, spec: Spec, value: Any, starts: Sequence[str], sectors: Sequence[str], disabled: bool) -> Any:
    label = setting_label(spec)
    words = {"label": label, "description": say(spec.help), "disabled": disabled}
    id = {"type": "setting", "name": name, "part": 0}
    if spec.shape == "switch":
        return dmc.Switch(id={**id, "type": "setting-switch"}, checked=value, **words)
    if spec.shape == "choice":
        choices = options((key, say(choice)) for key, choice in spec.choices.items())
        return dmc.Select(id=id, data=choices, value=value, allowDeselect=False, **words)
    if spec.shape == "text":
        return dmc.TextInput(id=id, value=value, **words)
    if spec.shape in ("number", "integer"):
        return number_field(id, value, **words)
    if spec.shape == "per_sector":
        parts = [(sector, value.get(sector)) for sector in sectors]
    else:
        parts = list(zip(starts, value if len(value) > 1 else (value or (None,)) * len(starts), strict=True))
    fields = [
        number_field({**id, "part": part}, own, label=title, size="xs", disabled=disabled)
        for part, (title, own) in enumerate(parts)
    ]
    body = [
        html.P(f"{say(spec.help)} {_('Leave empty for none.')}", className="hint"),
        html.Div(fields, className="fields"),
    ]
    return html.Details([html.Summary(label), *body], open=bool(value), className="setting-group")


def number_field(id: Any, value: float | None, **props: Any) -> dmc.TextInput:
    """Read it with `read_number`, which refuses what is ambiguous where a number input would drop a sign."""
    return dmc.TextInput(id=id, value=typed_number(value), inputProps={"inputMode": "decimal"}, **props)
