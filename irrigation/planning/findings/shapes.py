"""The parts of an answer, and the tables that several answers share."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from irrigation.district import District, Turn
from irrigation.district.horizon import Horizon
from irrigation.language import Message
from irrigation.planning.comparing import on_time
from irrigation.planning.notices import Notice, calls_for
from irrigation.scheduling.result import Result

Cell = Any  # text, a number, a Message or None


@dataclass(frozen=True)
class Column:
    key: str
    title: Message
    decimals: int | None = None  # None for text
    wide: bool = False  # it holds sentences


@dataclass(frozen=True)
class Table:
    key: str
    title: Message
    columns: tuple[Column, ...]
    cells: Message  # the rows travel as a message's values, which is how text and sentences are stored side by side

    @classmethod
    def of(cls, key: str, title: Message, columns: Iterable[Column], rows: Iterable[Sequence[Cell]]) -> Table:
        return cls(key, title, tuple(columns), Message("{parts}", parts=[list(row) for row in rows]))

    @property
    def rows(self) -> list[list[Cell]]:
        return self.cells.values["parts"]

    def column(self, key: str) -> list[Cell]:
        position = [column.key for column in self.columns].index(key)
        return [row[position] for row in self.rows]

    def rendered(self, language: str) -> list[list[Any]]:
        """Sentences as text, and numbers rounded to their column's decimals."""

        def plain(column: Column, cell: Cell) -> Any:
            if isinstance(cell, Message):
                return cell.render(language)
            return cell if cell is None or column.decimals is None else round(cell, column.decimals or None)

        return [list(map(plain, self.columns, row)) for row in self.rows]


@dataclass(frozen=True)
class Proposal:
    key: str
    name: Message
    result: Result
    days_ahead: int = 0


@dataclass(frozen=True)
class Findings:
    headline: Message
    notes: tuple[Message, ...] = ()
    proposals: tuple[Proposal, ...] = ()
    summary: Table | None = None  # a row for each proposal
    tables: tuple[Table, ...] = ()
    based_on: str = ""  # the digest of the schedule that it amends


def times_of(turn: Turn | None, horizon: Horizon) -> str | None:
    if turn is None:
        return None
    return horizon.turn_label(turn) if turn.spans else horizon.span(turn.start, turn.duration)


def digest_of(result: Result) -> str:
    """Tells one schedule from another."""
    spans = result.district.horizon.spans
    turns = sorted(
        (name, [float(minute) for span in spans(turn) for minute in span]) for name, turn in result.turns.items()
    )
    return hashlib.sha256(repr(turns).encode()).hexdigest()


def who_columns(district: District) -> tuple[Column, ...]:
    """A request is named only where its hydrant does not tell which it is."""
    who = Column("hydrant", Message("Hydrant")), Column("owner", Message("Grower"))
    return (Column("request", Message("Request")), *who) if _has_ids(district) else who


def who_cells(district: District, request: str, hydrant: str, owner: str) -> tuple[str, ...]:
    return (request, hydrant, owner) if _has_ids(district) else (hydrant, owner)


def _has_ids(district: District) -> bool:
    return district.in_clock_time or bool(district.plots)


def summary_table(
    title: Message, proposals: Sequence[Proposal], more: Sequence[tuple[Column, Sequence[Cell]]] = ()
) -> Table:
    """Each proposal's key figures. `more` adds columns; those of energy are left out where there is none."""
    verdicts = [proposal.result.verdict for proposal in proposals]
    short = [
        (Column("shortened", Message("Shortened"), 0), [len(verdict.shortened) for verdict in verdicts]),
        (Column("unserved", Message("Not served"), 0), [len(verdict.unserved) for verdict in verdicts]),
    ]
    energy = [
        (Column("energy_kwh", Message("Energy (kWh)"), 0), [verdict.energy_kwh for verdict in verdicts]),
        (Column("cost", Message("Cost (€)"), 2), [verdict.cost for verdict in verdicts]),
    ]
    by_the_clock = [(Column("on_time", Message("At the hour asked for"), 0), [on_time(p.result) for p in proposals])]
    by_priority = [(Column("priority", Message("Priority points"), 0), [verdict.priority for verdict in verdicts])]
    columns: list[tuple[Column, Sequence[Cell]]] = [
        (Column("name", title), [proposal.name for proposal in proposals]),
        (Column("served", Message("Served"), 0), [len(verdict.turns) for verdict in verdicts]),
        *short,
        (Column("volume_m3", Message("Water (m³)"), 0), [verdict.volume_m3 for verdict in verdicts]),
        *(by_the_clock if proposals[0].result.district.in_clock_time else by_priority),
        *(pair for pair in energy if any(pair[1])),
        *more,
    ]
    rows = zip(*(cells for _, cells in columns), strict=True)
    return Table.of("proposals", title, (column for column, _ in columns), rows)


def notice_table(title: Message, notices: Iterable[Notice], district: District) -> Table:
    """In clock time, what changes already names the pipe that cuts a turn off."""
    causes = not district.in_clock_time
    columns = (
        *who_columns(district),
        Column("change", Message("What changes")),
        Column("before", Message("Was")),
        Column("after", Message("Is now")),
        *[Column("cause", Message("Cause"))] * causes,
    )
    rows = (
        (
            *who_cells(district, n.request, n.hydrant, n.owner),
            n.message,
            n.was or None,
            n.now or None,
            *[n.cause] * causes,
        )
        for n in notices
    )
    return Table.of("notices", title, columns, rows)


def call_table(notices: Iterable[Notice], horizon: Horizon) -> Table:
    columns = (
        Column("owner", Message("Grower")),
        Column("phone", Message("Phone")),
        Column("message", Message("Message"), wide=True),
    )
    rows = ((call.owner or call.outlets, call.phone, call.message) for call in calls_for(notices, horizon.day))
    return Table.of("messages", Message("What to tell them"), columns, rows)
