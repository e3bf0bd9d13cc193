"""A field is declared once, on its dataclass. Checks, tables, forms, grids, flags, the API and the docs follow."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import cache
from typing import Any, Literal

from irrigation.language import Message

Shape = Literal[
    "number", "integer", "choice", "switch", "text",
    "periods", "start", "starts",  # a length of time in periods, the period that something starts in, and several such
    "clock", "weekdays", "date",  # text such as 22:00; several numbers from 1 for Monday; a date
    "per_period", "per_sector",  # one value for all periods or one each, and one by sector; None is no limit
]  # fmt: skip


@dataclass(frozen=True)
class Spec:
    label: Message
    help: Message
    shape: Shape = "number"
    unit: str = ""
    low: float | None = None
    high: float | None = None
    choices: Mapping[Any, Message] = field(default_factory=dict)
    required: bool = False  # a blank cell is a fault, not the default
    advanced: bool = False  # folded away in a form, and left out of a grid
    flag: str = ""  # a setting's, where it is not the field's name
    column: str = ""  # a table's English header; by default, the field's name
    spanish: str = ""  # the Spanish header: part of the file format, and so not among the translations
    synonyms: str = ""  # other headers; those after a semicolon count only where no better column exists
    quantity: str = ""  # which other units a table may use, where the unit and the shape do not tell
    name: str = ""
    default: Any = None

    @property
    def header(self) -> Message:
        """Its column's name in a message, as a table in the reader's language has it."""
        return _Header("{english}", english=self.column, spanish=self.spanish or self.column)


class _Header(Message):
    def render(self, language: str = "en") -> str:
        return str(self.values["spanish" if language == "es" else "english"])


def declare(default: Any, label: Message, help: Message, **details: Any) -> Any:
    """A dataclass's field, with its Spec. `default` is MISSING where there is none."""
    metadata = {"spec": Spec(label, help, default=None if default is MISSING else default, **details)}
    if isinstance(default, dict):
        return field(default_factory=dict, metadata=metadata)
    return field(default=default, metadata=metadata)


def _specs(declaring: type) -> Mapping[str, Spec]:
    """A dataclass's declared fields, by name."""
    found = {each.name: each.metadata["spec"] for each in fields(declaring) if each.metadata}
    return {name: replace(spec, name=name, column=spec.column or name) for name, spec in found.items()}


specs: Callable[[type], Mapping[str, Spec]] = cache(_specs)  # `@cache` would hide the signature from mypy


def led_by(names: str, listed: Iterable[Spec]) -> tuple[Spec, ...]:
    """Those that are named come first, in that order."""
    rank = {name: at for at, name in enumerate(names.split())}
    return tuple(sorted(listed, key=lambda spec: rank.get(spec.name, len(rank))))
