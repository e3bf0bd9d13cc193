"""All the rules, found by their names."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, fields, replace
from importlib import import_module
from types import ModuleType

import numpy as np

from irrigation.district import District, Request, Schedule
from irrigation.hydraulics.friction import Floats
from irrigation.rules.operation import Operation, Steps
from irrigation.rules.rule import Breach, Row, Violation

RULES = {kind: import_module(f"irrigation.rules.{kind}") for kind in Breach}


@dataclass(frozen=True)
class Remainder(District):
    """Some of a day's requests, which have what the other requests' turns leave of each row."""

    taken: dict[tuple[Breach, str], Floats] = field(default_factory=dict)  # by kind and place

    @classmethod
    def of(cls, district: District, fixed: Schedule, requests: Iterable[Request]) -> Remainder:
        """The fixed load stays with the remainder, and so is not taken."""
        steps = Steps.of(replace(district, fixed_load=()), fixed)
        taken = {(row.kind, row.where): row.used(steps) for row in list_rows(steps.district)}
        rest = district.with_requests(requests)
        return cls(**{each.name: getattr(rest, each.name) for each in fields(District)}, taken=taken)

    def left_of(self, row: Row) -> Row:
        return replace(row, most=np.maximum(row.most - self.taken.get((row.kind, row.where), 0.0), 0.0))


def list_rows(district: District, rules: Iterable[ModuleType] = RULES.values()) -> list[Row]:
    rows = [row for rule in rules if hasattr(rule, "rows") for row in rule.rows(district)]
    return list(map(district.left_of, rows)) if isinstance(district, Remainder) else rows


def find_violations(operation: Operation) -> Iterator[Violation]:
    for rule in RULES.values():
        if hasattr(rule, "violations"):
            yield from rule.violations(operation)
    for row in list_rows(
        operation.steps.district, [rule for rule in RULES.values() if not hasattr(rule, "violations")]
    ):
        for excess in row.excesses(row.used(operation.steps)):
            time = operation.district.horizon.time_of(excess.period)
            yield Violation(row.kind, *excess, RULES[row.kind].broken(excess, time))
