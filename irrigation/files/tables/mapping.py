"""What the manager settles when a file does not say it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from irrigation.district import InputError, Problem
from irrigation.district.checks import suggest
from irrigation.files.tables.fields import ROLES, fields_of
from irrigation.language import Message

EVERY_TABLE = "*"
IGNORE = "ignore"
LARGEST_FLOW_LPS = 1e6


@dataclass(frozen=True)
class TableMapping:
    """Plain JSON data. Tables go by the name that the preview gives them, or by `EVERY_TABLE`.

    `TableMapping(decimal=",", columns={"red.csv": {"Z": "elevation_m"}}, units={"*": {"diameter_mm": "m"}})`
    """

    decimal: str | None = None  # "." or ","
    encoding: str | None = None  # for text that is neither UTF-8 nor UTF-16
    roles: dict[str, str] = field(default_factory=dict)  # table → a role, or IGNORE
    columns: dict[str, dict[str, str]] = field(default_factory=dict)  # table → header → a field, or IGNORE
    units: dict[str, dict[str, str]] = field(default_factory=dict)  # table → field → unit
    hydrant_flow_lps: float | None = None  # this and the next: with no network, for each that states none
    sector_flow_lps: float | None = None

    def columns_of(self, table: str) -> dict[str, str]:
        return self.columns.get(EVERY_TABLE, {}) | self.columns.get(table, {})

    def units_of(self, table: str) -> dict[str, str]:
        return self.units.get(EVERY_TABLE, {}) | self.units.get(table, {})


def checked_mapping(given: TableMapping | dict[str, Any] | None) -> TableMapping:
    mapping = given if isinstance(given, TableMapping) else TableMapping(**(given or {}))
    fields = [name for role in ROLES for name in fields_of(role)]
    chosen = [
        *((sign, [".", ","]) for sign in [mapping.decimal] if sign),
        *((role, [*ROLES, IGNORE]) for role in mapping.roles.values()),
        *((name, [*fields, IGNORE]) for columns in mapping.columns.values() for name in columns.values()),
        *((name, fields) for units in mapping.units.values() for name in units),
    ]
    problems = [
        Problem(
            suggest(Message('"{name}" is not a table, a field or a decimal sign.', name=str(name)), str(name), known)
        )
        for name, known in chosen
        if name not in known
    ]
    for flow in (mapping.hydrant_flow_lps, mapping.sector_flow_lps):
        if flow is not None and not (isinstance(flow, int | float) and 0 < flow <= LARGEST_FLOW_LPS):
            problems.append(Problem(Message('"{text}" is not a flow above 0.', text=str(flow))))
    if problems:
        raise InputError(problems)
    return mapping
