"""The fields of a study's form, and the question that they spell."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, State

from irrigation.dashboard.components.basics import SEARCHABLE, select
from irrigation.dashboard.components.settings_form import number_field, setting_fields
from irrigation.dashboard.editing.numbers import read_number
from irrigation.dashboard.editing.settings import read_settings
from irrigation.dashboard.translations import _, number
from irrigation.dashboard.view import View
from irrigation.district import District, InputError, SolverSettings, refusal
from irrigation.district.checks import check_settings
from irrigation.jobs.studies import Question
from irrigation.language import Message
from irrigation.planning import asked_m3
from irrigation.planning.changes import Change
from irrigation.planning.moments import minute_of_day
from irrigation.store.neighbours import dated

_ANY_FIELD = {"type": "planning-field", "name": ALL}
FIELDS = (State(_ANY_FIELD, "id"), State(_ANY_FIELD, "value"), State(_ANY_FIELD, "label"))
"""Pass these to a callback, and their three values to `Typed`."""


class Typed:
    """What the fields hold, by name. A fault is reported under the field's own label."""

    def __init__(self, ids: Sequence[Mapping[str, str]], values: Sequence[Any], labels: Sequence[str]) -> None:
        self._values = {id["name"]: value for id, value in zip(ids, values, strict=True)}
        self._labels = {id["name"]: str(label) for id, label in zip(ids, labels, strict=True)}

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def text(self, name: str, *, needed: bool = False) -> str:
        text = str(self._values.get(name) or "").strip()
        if needed and not text:
            raise refusal(Message("{what} needs a value.", what=self._labels.get(name, name)))
        return text

    def number(self, name: str, *, needed: bool = False, whole: bool = False) -> Any:
        return read_number(self.text(name, needed=needed), self._labels.get(name, name), whole=whole)


def field_id(name: str) -> dict[str, str]:
    return {"type": "planning-field", "name": name}


def number_input(name: str, label: str, value: float | None = None, **props: Any) -> dmc.TextInput:
    return number_field(field_id(name), value, label=label, **props)


def text_input(name: str, label: str) -> dmc.TextInput:
    return dmc.TextInput(id=field_id(name), label=label, value="")


def choice(
    name: str, label: str, pairs: Iterable[tuple[Any, str]], value: Any = None, *, search: bool = False
) -> dmc.Select:
    searching = {**SEARCHABLE, "placeholder": _("Search")}
    return select(label, pairs, value, id=field_id(name), **(searching if search else {}))


def head_choice(district: District, name: str, value: str | None = None) -> dmc.Select:
    heads = (node for node in district.network.nodes if node.id in district.network.sectors)
    pairs = ((head.id, f"{head.id} · {number(head.pressure_m or 0, 'g', 'm')}") for head in heads)
    return choice(name, _("Sector head"), pairs, value, search=True)


def time_input(name: str, label: str, value: str = "", **props: Any) -> dmc.TimeInput:
    return dmc.TimeInput(id=field_id(name), label=label, value=value, **props)


def settings_inputs(view: View, question: Question, *names: str) -> list[Any]:
    district = view.scenario.district
    return setting_fields(question.settings or district.settings, names, district, view.day)


def water_inputs(view: View, question: Question) -> list[Any]:
    asked = _(
        "Growers ask for {volume:,.0f} m³. This replaces the budget in m³.",
        volume=asked_m3(dated(view.scenario.district, view.day)),
    )
    return [
        number_input(
            "budget_percent", _("Budget, as a share of what is asked (%)"), question.budget_percent, description=asked
        ),
        *settings_inputs(view, question, "water_budget_m3", "sector_budgets_m3", "flow_cap_lps"),
    ]


def read_question(
    district: District, typed: Typed, settings: Mapping[str, list[Any]], changes: Sequence[Change]
) -> Question:
    question = Question(
        read_settings(district.settings, settings, district.network.sectors) if settings else None,
        typed.number("budget_percent"),
        tuple(changes),
        typed.number("count", needed="count" in typed, whole=True),
        typed.number("from_period", whole=True) or 1,
        typed.text("head", needed="head" in typed),
        typed.number("time_limit"),
        _moment(typed),
    )
    if question.time_limit is not None and (faults := list(check_settings(SolverSettings(question.time_limit)))):
        raise InputError(faults)
    if question.at:
        minute_of_day(district, question.at)
    question.put_to(district)  # a slip is refused now, and not after a wait in the queue
    return question


def _moment(typed: Typed) -> str | None:
    if "at" in typed:
        return typed.text("at")[:5]
    return "" if typed.text("day") == "published" else None
