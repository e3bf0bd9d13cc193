"""All the rules, found by their names."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, fields, replace
from importlib import import_module

from irrigation.district import District, Request, Schedule
from irrigation.rules.operation import Operation, open_requests
from irrigation.rules.rule import Breach, Row, Violation

RULES = {kind: import_module(f"irrigation.rules.{kind}") for kind in Breach}


@dataclass(frozen=True)
class Remainder(District):
    """Some of a day's requests, which have what the other requests' turns leave of each row."""

    taken: dict[tuple[Breach, str, int | None], float] = field(default_factory=dict)  # by kind, place and period

    @classmethod
    def of(cls, district: District, fixed: Schedule, requests: Iterable[Request]) -> Remainder:
        is_open = open_requests(district, fixed)
        taken = {(row.kind, row.where, row.period): row.used(is_open) for row in list_rows(district)}
        day = {each.name: getattr(district, each.name) for each in fields(District)}
        return replace(cls(**day), requests=tuple(requests), taken=taken)

    def left_of(self, row: Row) -> Row:
        return replace(row, most=max(row.most - self.taken.get((row.kind, row.where, row.period), 0.0), 0.0))


def list_rows(district: District) -> list[Row]:
    rows = [row for rule in RULES.values() if hasattr(rule, "rows") for row in rule.rows(district)]
    return list(map(district.left_of, rows)) if isinstance(district, Remainder) else rows


def find_violations(operation: Operation) -> Iterator[Violation]:
    for rule in RULES.values():
        if hasattr(rule, "violations"):
            yield from rule.violations(operation)
    for row in list_rows(operation.drawing):
        if excess := row.excess(row.used(operation.request_is_open)):
            yield Violation(row.kind, *excess, RULES[row.kind].broken(excess))
