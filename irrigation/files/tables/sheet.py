"""A grid of cells as a file holds it, and what a reader has to say of it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

from irrigation.district import Place, Problem
from irrigation.language import Message

Cell = str | float | timedelta | date
"""An empty cell is "". A time of day is the time since midnight, and a length of time may pass 24 h."""

FAILED_FORMULA = "#FORMULA!"  # stands in a cell whose formula has an error or no value


class Merge(NamedTuple):
    """A block of merged cells. Rows count from 1 and columns from 0, and both ends belong to it."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True)
class Sheet:
    name: str  # as messages and mappings call it: `nodes.csv`, or `district.xlsx [Nudos]`
    title: str  # `nodes`, or `Nudos`
    rows: list[list[Cell]]  # from row 1, blank ones included
    delimiter: str | None = None  # of a text file
    hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()  # from 1
    hidden_columns: frozenset[int] = frozenset()  # from 0
    merges: tuple[Merge, ...] = ()  # each has its value in every row of its first column


def fill_down(rows: list[list[Cell]], merges: Iterable[Merge]) -> tuple[Merge, ...]:
    """Give each row of a merged block the block's value. Returns the blocks that hold one."""
    filled, room = [], sum(map(len, rows))
    for top, left, bottom, right in merges:
        if 0 < top <= len(rows) and 0 <= left < len(rows[top - 1]) and rows[top - 1][left] != "" and room > 0:
            for row in rows[top:bottom]:
                row += [""] * (left + 1 - len(row))
                row[left] = rows[top - 1][left]
            filled.append(Merge(top, left, min(bottom, len(rows)), right))
            room -= filled[-1].bottom - top  # only blocks that overlap, in a damaged file, use it up
    return tuple(filled)


@dataclass
class Findings:
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def warn(self, note: Message, file: str | None = None, row: int | None = None) -> None:
        self.warnings.append(Problem(note, Place(file, row) if file else None))
