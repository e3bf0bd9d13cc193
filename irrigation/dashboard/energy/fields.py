"""Fields for the declared rows of `Pumping`, in the units that a bill and a plate use, and what was typed in them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, State

from irrigation.dashboard.components.basics import select
from irrigation.dashboard.components.settings_form import number_field
from irrigation.dashboard.editing.numbers import read_number
from irrigation.dashboard.translations import say
from irrigation.district import InputError, Problem, refusal
from irrigation.district.specs import Spec, specs
from irrigation.language import Message

SHARE = "0–1"  # typed as a percentage
DECIMALS = 9  # so that 0.78 is shown as 78, and read back as 0.78


def field_id(table: Any, row: Any, name: Any) -> dict[str, Any]:
    return {"type": "energy-field", "table": table, "row": row, "name": name}


FIELDS = (State(field_id(ALL, ALL, ALL), "id"), State(field_id(ALL, ALL, ALL), "value"))
"""Pass these to a callback, and their two values to `Form.of`."""


def label_of(spec: Spec) -> str:
    unit = "%" if spec.unit == SHARE else spec.unit
    return say(spec.label) + (f" ({unit})" if unit else "")


def inputs(kind: type, table: str, row: str, record: Any, names: str, *, explained: bool = False, **props: Any) -> Any:
    """A field for each of `names`, filled in from `record` if there is one."""
    made = []
    for spec in (specs(kind)[name] for name in names.split()):
        id, value = field_id(table, row, spec.name), getattr(record, spec.name, spec.default)
        words = {"label": label_of(spec), "description": say(spec.help) if explained else None, **props}
        words["inputWrapperOrder"] = ["label", "input", "description"]
        if spec.shape == "choice":
            choices = ((key, say(choice)) for key, choice in spec.choices.items())
            made.append(select(words.pop("label"), choices, value, id=id, **words))
        elif spec.shape in ("text", "clock"):
            made.append(dmc.TextInput(id=id, value=value or "", **words))
        else:
            shown = value and round(100 * value, DECIMALS) if spec.unit == SHARE else value
            made.append(number_field(id, shown, **words))
            if spec.name == "longitude":  # a phone's decimal keypad may have no minus sign
                made[-1].inputProps = {}
    return made


@dataclass
class Form:
    """By table and row, in the order of the page. It gathers every fault, so that all are told at once."""

    tables: Mapping[str, Mapping[str, Mapping[str, Any]]]
    problems: list[Problem] = field(default_factory=list)

    @classmethod
    def of(cls, ids: Sequence[Mapping[str, str]], values: Sequence[Any]) -> Form:
        tables: dict[str, dict[str, dict[str, Any]]] = defaultdict(lambda: defaultdict(dict))
        for id, value in zip(ids, values, strict=True):
            tables[id["table"]][id["row"]][id["name"]] = value.strip() if isinstance(value, str) else value
        return cls(tables)

    def rows(self, table: str) -> Mapping[str, Mapping[str, Any]]:
        return self.tables.get(table, {})

    def record(
        self, kind: type, typed: Mapping[str, Any], whose: object = "", needed: Iterable[str] = (), per_lps: float = 1
    ) -> dict[str, Any]:
        """The declared fields among `typed`. A flow was typed in a unit of which `per_lps` make 1 l/s."""
        values = {}
        for spec in (spec for spec in specs(kind).values() if spec.name in typed):
            scale = 100 if spec.unit == SHARE else per_lps if spec.unit == "l/s" else 1
            try:
                values[spec.name] = _read(spec, typed[spec.name], scale, spec.required or spec.name in needed)
            except InputError as error:
                for problem in error.problems:
                    self.refuse(problem.message, whose)
        return values

    def refuse(self, fault: Message, whose: object = "") -> None:
        self.problems.append(Problem(Message("{whose}: {fault}", whose=whose, fault=fault) if whose else fault))

    def stop_if_refused(self) -> None:
        if self.problems:
            raise InputError(self.problems)


def _read(spec: Spec, typed: Any, scale: float, needed: bool) -> Any:
    if typed in (None, ""):
        if needed:
            raise refusal(Message("{what} needs a value.", what=spec.label))
        return spec.default
    if spec.shape not in ("number", "integer"):
        return next((key for key in spec.choices if key == typed), typed)
    value = read_number(typed, spec.label, whole=spec.shape == "integer")
    assert value is not None and spec.low is not None and spec.high is not None
    # 0.78 in a field for a percentage is surely 78 %, mistyped.
    low = max(spec.low, 0.02) if spec.unit == SHARE and value else spec.low
    if not low * scale <= value <= spec.high * scale:
        figures = {"name": spec.label, "value": value, "low": low * scale, "high": spec.high * scale}
        raise refusal(Message("{name} is {value:g}; it must be between {low:g} and {high:g}.", **figures))
    return value if scale == 1 else round(value / scale, DECIMALS)
