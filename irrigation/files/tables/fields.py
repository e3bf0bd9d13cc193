"""The tables of a district, their columns, and the headers that they go by."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from irrigation.district import Link, Node, Request
from irrigation.district.elements import PARENT
from irrigation.district.requests import request_columns
from irrigation.district.settings import MAX_PERIODS
from irrigation.district.specs import Shape, Spec, led_by, specs
from irrigation.files.tables.vocabulary import UNIT_OF_WORD, key_of, quantity_of, units_of
from irrigation.language import Message


@dataclass(frozen=True)
class TableSpec:
    """A table is taken for this role by its title, or else by having a column of each group of `marks`."""

    label: Message
    titles: str  # English, Spanish, others
    marks: tuple[tuple[str, ...], ...]
    fields: tuple[Spec, ...]
    always_written: tuple[str, ...] = ()  # other columns are written only where a row needs them


def _column(name: str, spanish: str, label: Message, shape: Shape = "text", synonyms: str = "") -> Spec:
    """One that is no dataclass's field."""
    return Spec(label, label, shape, name=name, column=name, spanish=spanish, synonyms=synonyms)


# fmt: off
PIPE_FIELDS = tuple(specs(Link)[name] for name in ("length_m", "diameter_mm", "roughness", "minor_loss", "status"))
NODE_FIELDS = led_by("id parent kind elevation_m length_m diameter_mm pressure_m area_ha x y",
                     (PARENT, *specs(Node).values(), *PIPE_FIELDS))
SCHEDULE_FIELDS = (
    specs(Request)["hydrant"],
    _column("start_period", "Periodo de inicio", Message("Start of the turn"), "start",
            "; start, inicio, comienzo; period, periodo, turno; opens, apertura"),
    specs(Request)["duration"],
    _column("action", "Acción", Message("Open or close")),
)
SETTING_FIELDS = (
    _column("setting", "Ajuste", Message("Name of the setting"), synonyms="parameter, parámetro"),
    _column("value", "Valor", Message("Value of the setting"), "number"),
    _column("for", "Para", Message("Period or sector that it is for")),
    _column("meaning", "Significado", Message("Explanation, which is not read")),
)
POINT_FIELDS = (
    _column("pipe", "Tubería", Message("Pipe id")), _column("point", "Punto", Message("Curve point or map vertex")),
    specs(Node)["x"], specs(Node)["y"],
)

ROLES: Mapping[str, TableSpec] = {
    "nodes": TableSpec(Message("Node table"), "nodes, nudos, nodos",
                       (("id",), ("kind", "parent", "elevation_m"), ("elevation_m", "diameter_mm", "area_ha")),
                       NODE_FIELDS, ("id", "kind", "elevation_m", "pressure_m", "area_ha")),
    "pipes": TableSpec(Message("Pipe table"), "pipes, tuberías, tramos, links",
                       (("from",), ("to",), ("length_m", "diameter_mm")),
                       tuple(specs(Link).values()), ("id", "from", "to", "length_m", "diameter_mm")),
    "requests": TableSpec(Message("Request table"), "requests, solicitudes, peticiones, pedidos",
                          (("hydrant",), ("duration", "priority_1", "fixed_start")),
                          tuple(request_columns(MAX_PERIODS)), ("hydrant", "duration")),
    "settings": TableSpec(Message("Settings table"), "settings, ajustes", (("setting",), ("value",)),
                          SETTING_FIELDS, ("setting", "value", "for")),
    "points": TableSpec(Message("Curves and vertices"), "points, puntos", (("pipe",), ("point",)), POINT_FIELDS),
    "schedule": TableSpec(Message("Schedule table"), "schedule, programación",
                          (("hydrant",), ("start_period",)), SCHEDULE_FIELDS),
}
# fmt: on

# The other sheets of an exported workbook, in English and Spanish. A reader passes over them.
REPORT_TITLES = {
    "gantt": ("Gantt", "Gantt"),
    "summary": ("summary", "Resumen"),
    "pressures": ("pressures", "Presiones"),
    "velocities": ("velocities", "Velocidades"),
}

PRIORITY_HEADER = re.compile(r"(?:(?:priority|prioridad|prio)(?:periodo?|turno|p|t)?|periodo?|p|)0*([1-9]\d{0,5})")
UNIT_FIRST = {"horas": "h", "hours": "h", "hora": "h", "periodos": "periods", "periods": "periods"}


@dataclass(frozen=True)
class Match:
    field: str
    unit: str | None = None  # as stated, even if the field has no such unit
    rank: int = 0  # lower is surer


@cache
def fields_of(role: str) -> dict[str, Spec]:
    """By column."""
    return {field.column: field for field in ROLES[role].fields}


@cache
def claimable(role: str, periods: int = MAX_PERIODS) -> dict[str, Spec]:
    """What a header or a mapping can make of a column. Among requests, `id` is first of all a word for the hydrant."""
    if role != "requests":
        return fields_of(role)
    return {field.column: field for field in request_columns(periods) if field.name != "id"}


def field_choices(role: str, periods: int = 5) -> dict[str, Message]:
    """What a column of such a table can be mapped to."""
    return {name: field.label for name, field in (claimable(role, 0) | claimable(role, periods)).items()}


def match_header(header: str, role: str) -> Match | None:
    known, key = _headers(role), key_of(header)
    if key in known:
        return known[key]
    if role == "requests" and (priority := PRIORITY_HEADER.fullmatch(key)):
        return Match(f"priority_{priority[1]}", rank=0 if key.startswith("prio") else 1)
    name, note = split_note(header)
    if note and (match := known.get(key_of(name))):
        has_units = bool(units_of(fields_of(role)[match.field]))
        return Match(match.field, (unit_in(note) or note) if has_units else None, match.rank + 1)
    return None


def split_note(header: str) -> tuple[str, str]:
    """`Caudal (m3/h)` → `Caudal`, `m3/h`."""
    name, *note = re.split(r"[(\[]", header[:200], maxsplit=1)
    return name, "".join(note).strip(")] ")


def unit_in(text: str) -> str | None:
    return UNIT_OF_WORD.get(key_of(text))


@cache
def _headers(role: str) -> dict[str, Match]:
    known: dict[str, Match] = {}
    for field in claimable(role, 0).values():
        units = {word: unit for word, unit in UNIT_OF_WORD.items() if unit in units_of(field)}
        for header, word in (
            (field.column, field.column.rpartition("_")[2]),
            (field.spanish, split_note(field.spanish)[1]),
        ):
            known[key_of(header)] = Match(field.column, units.get(key_of(word)))
        for rank, group in enumerate(field.synonyms.split(";")):
            own = [field.column, field.spanish] if rank == 0 else []
            for key in filter(None, map(key_of, [*group.split(","), *own])):
                if key not in ("riego", "no", "numero"):  # these mean a duration only beside a unit
                    known.setdefault(key, Match(field.column, None, rank))
                spellings: dict[str, str | None] = {
                    key + word: unit for word, unit in units.items() if len(key) > 1 or len(word) > 2
                }
                spellings |= {key + "m": None} if field.name in ("x", "y") else {}
                spellings |= {word + key: unit for word, unit in UNIT_FIRST.items() if unit in units_of(field)}
                if quantity_of(field) == "start":
                    spellings |= {key + "time": "h", "periodo" + key: "periods"}
                for spelling, unit in spellings.items():
                    known.setdefault(spelling, Match(field.column, unit, rank))
        if field.name == "duration":
            known |= {word: Match(field.column, unit, 1) for word, unit in UNIT_FIRST.items() if word != "hora"}
    return known
