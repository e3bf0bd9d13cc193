"""All the rules, found by their names."""

from __future__ import annotations

from collections.abc import Iterator
from importlib import import_module

from irrigation.district import District
from irrigation.rules.operation import Operation
from irrigation.rules.rule import Breach, Row, Violation

RULES = {kind: import_module(f"irrigation.rules.{kind}") for kind in Breach}


def list_rows(district: District) -> list[Row]:
    return [row for rule in RULES.values() if hasattr(rule, "rows") for row in rule.rows(district)]


def find_violations(operation: Operation) -> Iterator[Violation]:
    for rule in RULES.values():
        if hasattr(rule, "violations"):
            yield from rule.violations(operation)
    for row in list_rows(operation.district):
        if excess := row.excess(row.used(operation.request_is_open)):
            yield Violation(row.kind, *excess, RULES[row.kind].broken(excess))
