"""The Gantt chart as panels: columns of requests, grouped by sector, that pages or a poster set side by side."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

from irrigation.files.exports import colours
from irrigation.files.exports.axis import Tick, ticks
from irrigation.files.exports.drawing import Anchor, Drawing
from irrigation.files.exports.lettering import printable, width_of
from irrigation.files.exports.report import Report
from irrigation.language import Message, counted, format_number
from irrigation.scheduling.timetable import Entry, Pulse

LINE_HEIGHT = 11.0
TEXT_SIZE = 8.0
HEADING_HEIGHT = 14.0
GAP = 6.0
MOST_MEASURED = 30  # the longest texts of a column, to find its width
BASELINE = 8.3  # of the text, below the top of its line
PULSES_ON_A_LINE = 3
WIDE_PANEL = 600.0


class SectorLine(NamedTuple):
    sector: str
    continued: bool


class TurnLine(NamedTuple):
    """A request's line; one with many pulses takes several."""

    row: Entry
    first_pulse: int

    @property
    def pulses(self) -> tuple[Pulse, ...]:
        return self.row.pulses[self.first_pulse : self.first_pulse + PULSES_ON_A_LINE]


Panel = list[SectorLine | TurnLine]


def lines_of(row: Entry) -> list[TurnLine]:
    return [TurnLine(row, first) for first in range(0, len(row.pulses) or 1, PULSES_ON_A_LINE)]


def split_into_panels(report: Report, lines: int, first_lines: tuple[int, ...] = ()) -> list[Panel]:
    """Each panel opens with its sector's name, and none ends on one. The first few may hold fewer `lines`."""
    panels: list[Panel] = [[]]
    for sector, rows in report.sectors.items():
        for at, line in enumerate(line for row in rows for line in lines_of(row)):
            room = first_lines[len(panels) - 1] if len(panels) <= len(first_lines) else lines
            if len(panels[-1]) + 1 + (at == 0) > room:
                panels.append([])
            if at == 0 or not panels[-1]:
                panels[-1].append(SectorLine(sector, at > 0))
            panels[-1].append(line)
    return panels


class Column(NamedTuple):
    heading: str
    width: float
    text_of: Callable[[TurnLine], str]
    anchor: Anchor = "start"


def column_width(texts: Iterable[str], heading: str, most: float) -> float:
    """Zero if it has nothing to show."""
    longest = sorted(filter(None, set(texts)), key=lambda text: (len(text), text))[-MOST_MEASURED:]
    widths = [width_of(printable(text[:100]), TEXT_SIZE) for text in longest]
    return min(max(*widths, width_of(heading, TEXT_SIZE, True)), most) + GAP if widths else 0.0


@dataclass(frozen=True)
class PanelPainter:
    report: Report
    width: float
    columns: tuple[Column, ...]

    @classmethod
    def fitted(cls, report: Report, width: float) -> PanelPainter:
        lines = [line for row in report.rows for line in lines_of(row)]
        wide = width > WIDE_PANEL

        def column(heading: str, most: float, text_of: Callable[[TurnLine], str], anchor: Anchor = "start") -> Column:
            return Column(heading, column_width(map(text_of, lines), heading, most), text_of, anchor)

        def once(text_of: Callable[[Entry], str]) -> Callable[[TurnLine], str]:
            return lambda line: "" if line.first_pulse else text_of(line.row)

        def hours(line: TurnLine) -> str:
            times = ", ".join(pulse.dated_times for pulse in line.pulses)
            return times + " *" * line.row.is_shortened if times else report.hours(line.row)

        def change(row: Entry) -> str:
            if (revision := report.revisions.get(row.id)) is None:
                return ""
            changed = Message("Changed turn") if revision.was else Message("New turn")
            return report.say(Message("Cancelled turn") if revision.cancelled else changed)

        say, number = report.say, partial(format_number, language=report.language)
        columns = [
            column(say(Message("Hydrant")), 80, once(lambda row: row.hydrant)),
            column(say(Message("Plot")), 80, once(lambda row: row.plot)),
            column(say(Message("Owner")), 120 if wide else 92, once(lambda row: row.owner)),
            column(say(Message("Turn")), 170 if wide else 80, hours),
            column("", 56, once(change)),
            column("l/s", 30, once(lambda row: number(row.flow_lps, ",.1f")), "end"),
            column("m³", 34, once(lambda row: number(row.volume_m3, ",.0f") if wide and row.pulses else ""), "end"),
        ]
        return cls(report, width, tuple(column for column in columns if column.width))

    @cached_property
    def chart_left(self) -> float:
        return 3 + sum(column.width for column in self.columns) + GAP

    @cached_property
    def period_width(self) -> float:
        return (self.width - self.chart_left) / self.report.horizon.periods

    @cached_property
    def ticks(self) -> list[Tick]:
        return ticks(self.report.horizon, self.period_width)

    def paint(self, drawing: Drawing, panel: Panel, x: float, y: float) -> None:
        self._cells(drawing, x, y + 1, [column.heading for column in self.columns], colours.FAINT_INK, bold=True)
        top = y + HEADING_HEIGHT
        for at in range(0, len(panel), 2):
            drawing.box(x, top + at * LINE_HEIGHT, self.width, LINE_HEIGHT, colours.STRIPE)
        for tick in self.ticks:
            left = x + self.chart_left + tick.offset * self.period_width
            drawing.box(left - 0.25, top - 2, 0.5, len(panel) * LINE_HEIGHT + 2, tick.colour)
            drawing.label(
                left + 3 * (tick.offset == 0), y + 9.3, tick.text, 24, 6.5, colours.FAINT_INK, anchor="middle"
            )
        for at, line in enumerate(panel):
            if isinstance(line, SectorLine):
                self._sector(drawing, line, x, top + at * LINE_HEIGHT)
            else:
                self._turn(drawing, line, x, top + at * LINE_HEIGHT)

    def _sector(self, drawing: Drawing, line: SectorLine, x: float, y: float) -> None:
        name = Message("Sector {sector}", sector=line.sector)
        count = counted("{n:,} request", "{n:,} requests", len(self.report.sectors[line.sector]))
        text = f"{self.report.say(name)} · {self.report.say(Message('continued') if line.continued else count)}"
        drawing.box(x, y, self.width + 0.25, LINE_HEIGHT, colours.BAND)
        drawing.label(x + 3, y + BASELINE, text, self.width - 6, TEXT_SIZE, colours.INK, bold=True)
        if not line.continued:
            drawing.bookmarks.append(self.report.say(name))

    def _turn(self, drawing: Drawing, line: TurnLine, x: float, y: float) -> None:
        periods = self.report.horizon.periods
        texts = [column.text_of(line) for column in self.columns]
        self._cells(drawing, x, y, texts, colours.INK if line.pulses else colours.ALARM)
        for pulse in (pulse for pulse in line.pulses if pulse.offset < periods):
            left = x + self.chart_left + pulse.offset * self.period_width
            width = min(pulse.length, periods - pulse.offset) * self.period_width
            drawing.box(left, y + 1.75, width, LINE_HEIGHT - 3.5, colours.bar_colour(self.report, line.row))

    def _cells(self, drawing: Drawing, x: float, y: float, texts: list[str], colour: str, bold: bool = False) -> None:
        left = x + 3
        for text, column in zip(texts, self.columns, strict=True):
            room = column.width - GAP + 0.01
            at = left + room * (column.anchor == "end")
            drawing.label(at, y + BASELINE, text, room, TEXT_SIZE, colour, bold, column.anchor)
            left += column.width
