"""The columns of each kind of table, and the headers that they go by."""

from __future__ import annotations

import re
from functools import cache

from irrigation.district.settings import MAX_PERIODS
from irrigation.district.specs import Spec
from irrigation.files.tables.role import Match as Match
from irrigation.files.tables.roles import ROLES as ROLES
from irrigation.files.tables.roles.nodes import NODE_FIELDS as NODE_FIELDS
from irrigation.files.tables.roles.nodes import PIPE_FIELDS as PIPE_FIELDS
from irrigation.files.tables.vocabulary import UNIT_OF_WORD, key_of, quantity_of, units_of
from irrigation.language import Message

# The other sheets of an exported workbook, in English and Spanish. A reader passes over them.
REPORT_TITLES = {
    "gantt": ("Gantt", "Gantt"),
    "summary": ("summary", "Resumen"),
    "pressures": ("pressures", "Presiones"),
    "velocities": ("velocities", "Velocidades"),
    "stations": ("operator's sheet", "Hoja del operador"),
}

UNIT_FIRST = {"horas": "h", "hours": "h", "hora": "h", "periodos": "periods", "periods": "periods"}


@cache
def fields_of(role: str) -> dict[str, Spec]:
    """By column."""
    return {field.column: field for field in ROLES[role].fields}


@cache
def claimable(role: str, periods: int = MAX_PERIODS) -> dict[str, Spec]:
    """What a header or a mapping can make of a column, in a day of so many periods."""
    barred = {*ROLES[role].unclaimed, *(f"priority_{period}" for period in range(periods + 1, MAX_PERIODS + 1))}
    return {name: field for name, field in fields_of(role).items() if name not in barred}


def field_choices(role: str, periods: int = 5) -> dict[str, Message]:
    """What a column of such a table can be mapped to."""
    return {name: field.label for name, field in (claimable(role, 0) | claimable(role, periods)).items()}


def match_header(header: str, role: str) -> Match | None:
    known, key = known_headers(role), key_of(header)
    if key in known:
        return known[key]
    if (special := ROLES[role].match) and (match := special(header)):
        return match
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
def known_headers(role: str) -> dict[str, Match]:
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
        if quantity_of(field) == "area":  # the unit alone, as in "Hanegadas"
            known |= {word: Match(field.column, unit, 2) for word, unit in units.items() if unit != "local"}
        if field.name == "duration":
            known |= {word: Match(field.column, unit, 1) for word, unit in UNIT_FIRST.items() if word != "hora"}
    return known | {key_of(header): match for header, match in ROLES[role].headers.items()}
