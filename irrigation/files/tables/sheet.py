"""A grid of cells as a file holds it, and what a reader has to say of it."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date, timedelta

from irrigation.district import Place, Problem
from irrigation.language import Message

Cell = str | float | timedelta | date
"""An empty cell is "". A time of day is the time since midnight."""

FAILED_FORMULA = "#FORMULA!"  # stands in a cell whose formula has an error or no value


@dataclass(frozen=True)
class Sheet:
    name: str  # as messages and mappings call it: `nodes.csv`, or `district.xlsx [Nudos]`
    title: str  # `nodes`, or `Nudos`
    rows: list[list[Cell]]  # from row 1, blank ones included
    delimiter: str | None = None  # of a text file


@dataclass
class Findings:
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def warn(self, note: Message, file: str | None = None, row: int | None = None) -> None:
        self.warnings.append(Problem(note, Place(file, row) if file else None))
