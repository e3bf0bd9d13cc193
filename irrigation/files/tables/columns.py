"""A table as its reader gets it: columns with their meanings, and rows with their places."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from itertools import islice

from irrigation.district import Place, Problem
from irrigation.files.tables.fields import Match, fields_of
from irrigation.files.tables.sheet import Cell, Findings, Sheet
from irrigation.files.tables.values import text_of
from irrigation.language import Message

TOTAL = re.compile(
    r"(?:grand )?(?:total|totales|totals|suma|sumas|sum|subtotal)"
    r"(?: (?:del? )?(?:general|total|sector|zona|zone|horas|hours|día|semana)\b.*)?"
)


@dataclass
class Column:
    index: int
    header: str
    field: str | None = None
    unit: str | None = None  # as the header or the mapping states it
    settled: bool = False  # the unit comes from the mapping
    match: Match | None = None  # what its header could stand for, even if another column is taken for that


@dataclass
class Table:
    sheet: Sheet
    role: str | None
    named: bool  # its title or the mapping gives its role
    header_row: int | None
    columns: list[Column]
    rows: list[list[Cell]] = field(default_factory=list)  # all as wide as the header
    places: list[Place] = field(default_factory=list)
    decimal: str | None = None  # as it was read
    findings: Findings = field(default_factory=Findings)  # they count only if the table is used
    area_unit_m2: float | None = None  # the district's size of a local measure, such as the hanegada

    @property
    def name(self) -> str:
        return self.sheet.name

    def column(self, name: str) -> Column | None:
        return next((column for column in self.columns if column.field == name), None)

    def raw(self, name: str) -> list[Cell]:
        column = self.column(name)
        return [row[column.index] for row in self.rows] if column else [""] * len(self.rows)

    def texts(self, name: str) -> list[str]:
        return ["" if cell == "" else text_of(cell) for cell in self.raw(name)]

    def refuse(self, cause: Message, row: Place | int | None = None) -> None:
        """Give a row's `Place` rather than its number: a table may be joined from several sheets."""
        place = row if isinstance(row, Place) else Place(self.name, row or self.header_row)
        self.findings.problems.append(Problem(cause, place))

    def warn(self, note: Message, row: Place | int | None = None) -> None:
        self.findings.warnings.append(Problem(note, row if isinstance(row, Place) else Place(self.name, row)))

    def pass_over(self, *names: str) -> None:
        """Treat these fields' columns as not understood."""
        for column in self.columns:
            if column.field in names:
                column.field = None

    def require(self, *names: str) -> bool:
        missing = [fields_of(self.role or "")[name] for name in names if not self.column(name)]
        for absent in missing:
            cause = Message(
                'there is no column "{name}" or "{spanish}". Add it, or say which column holds it.',
                name=absent.column,
                spanish=absent.spanish,
            )
            self.refuse(cause)
        return not missing

    def drop_remarks(self, key: str, known: set[str]) -> None:
        """Leave out totals and lines of prose, unless their id is one of `known`."""
        kept = []
        for name, row, place in zip(self.texts(key), self.rows, self.places, strict=True):
            if name in known or not is_remark(row, name):
                kept.append((row, place))
            else:
                self.warn(Message("left out, as a total or a remark."), place)
        self.rows, self.places = [row for row, _ in kept], [place for _, place in kept]


def is_remark(row: list[Cell], name: str) -> bool:
    first, *rest = list(islice(filter(None, map(text_of, row)), 2)) or [""]
    if TOTAL.fullmatch((name or first).rstrip(":").casefold()):
        return True
    return first.startswith("# ") or (not rest and (first.startswith(("#", "```")) or len(first.split()) > 3))


def both_give(first: Column, second: Column, name: str) -> Message:
    return Message(
        'the columns "{first}" and "{second}" both give {name}. Remove one, or say which to ignore.',
        first=first.header,
        second=second.header,
        name=name,
    )
