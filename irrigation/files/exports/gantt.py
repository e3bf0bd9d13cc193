"""The Gantt chart as panels: columns of hydrants, grouped by sector, that pages or a poster set side by side."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

from irrigation.files.exports import colours
from irrigation.files.exports.drawing import Drawing
from irrigation.files.exports.lettering import printable, width_of
from irrigation.files.exports.report import Report
from irrigation.language import Message, counted, format_number
from irrigation.scheduling.timetable import Entry

LINE_HEIGHT = 11.0
TEXT_SIZE = 8.0
HEADING_HEIGHT = 14.0
GAP = 6.0
FLOW_WIDTH = 24.0
MOST_MEASURED = 30  # the longest texts of a column, to find its width
BASELINE = 8.3  # of the text, below the top of its line
LEAST_RULE_SPACING, LEAST_TIME_SPACING = 4, 23


class SectorLine(NamedTuple):
    sector: str
    continued: bool


Panel = list[SectorLine | Entry]


def split_into_panels(report: Report, lines: int, first_lines: tuple[int, ...] = ()) -> list[Panel]:
    """Each panel opens with its sector's name, and none ends on one. The first few may hold fewer `lines`."""
    panels: list[Panel] = [[]]
    for sector, rows in report.sectors.items():
        for at, row in enumerate(rows):
            room = first_lines[len(panels) - 1] if len(panels) <= len(first_lines) else lines
            if len(panels[-1]) + 1 + (at == 0) > room:
                panels.append([])
            if at == 0 or not panels[-1]:
                panels[-1].append(SectorLine(sector, at > 0))
            panels[-1].append(row)
    return panels


@dataclass(frozen=True)
class PanelPainter:
    report: Report
    width: float
    hydrant_width: float
    owner_width: float
    time_width: float

    @classmethod
    def fitted(cls, report: Report, width: float) -> PanelPainter:
        def needed(texts: set[str], heading: Message, most: float) -> float:
            longest = sorted(filter(None, texts), key=lambda text: (len(text), text))[-MOST_MEASURED:]
            widths = [width_of(printable(text[:100]), TEXT_SIZE) for text in longest]
            return min(max(*widths, width_of(report.say(heading), TEXT_SIZE, True)), most) + GAP if widths else 0.0

        return cls(
            report,
            width,
            needed({row.hydrant for row in report.rows}, Message("Hydrant"), 80),
            needed({row.owner for row in report.rows}, Message("Owner"), 92),
            needed({report.hours(row) for row in report.rows}, Message("Turn"), 80),
        )

    @property
    def chart_left(self) -> float:
        return 3 + self.hydrant_width + self.owner_width + self.time_width + FLOW_WIDTH + GAP

    @property
    def period_width(self) -> float:
        return (self.width - self.chart_left) / self.report.horizon.periods

    def paint(self, drawing: Drawing, panel: Panel, x: float, y: float) -> None:
        self._heading(drawing, x, y)
        top = y + HEADING_HEIGHT
        for at in range(0, len(panel), 2):
            drawing.box(x, top + at * LINE_HEIGHT, self.width, LINE_HEIGHT, colours.STRIPE)
        for period in range(0, self.report.horizon.periods + 1, math.ceil(LEAST_RULE_SPACING / self.period_width)):
            left = x + self.chart_left + period * self.period_width
            drawing.box(left - 0.25, top - 2, 0.5, len(panel) * LINE_HEIGHT + 2, colours.RULE)
        for at, line in enumerate(panel):
            if isinstance(line, SectorLine):
                self._sector(drawing, line, x, top + at * LINE_HEIGHT)
            else:
                self._row(drawing, line, x, top + at * LINE_HEIGHT)

    def _heading(self, drawing: Drawing, x: float, y: float) -> None:
        headings = [self.report.say(text) for text in (Message("Hydrant"), Message("Owner"), Message("Turn"))]
        self._columns(drawing, x, y + 1, headings, "l/s", colours.FAINT_INK, bold=True)
        needed = math.ceil(LEAST_TIME_SPACING / self.period_width)
        step = next((step for step in (1, 2, 3, 4, 6, 8, 12) if step >= needed), needed)
        for at, time in list(enumerate(self.report.horizon.clock_times))[::step]:
            left = x + self.chart_left + at * self.period_width
            drawing.label(left + 3 * (at == 0), y + 9.3, time, 24, 6.5, colours.FAINT_INK, anchor="middle")

    def _sector(self, drawing: Drawing, line: SectorLine, x: float, y: float) -> None:
        name = Message("Sector {sector}", sector=line.sector)
        count = counted("{n:,} request", "{n:,} requests", len(self.report.sectors[line.sector]))
        text = f"{self.report.say(name)} · {self.report.say(Message('continued') if line.continued else count)}"
        drawing.box(x, y, self.width + 0.25, LINE_HEIGHT, colours.BAND)
        drawing.label(x + 3, y + BASELINE, text, self.width - 6, TEXT_SIZE, colours.INK, bold=True)
        if not line.continued:
            drawing.bookmarks.append(self.report.say(name))

    def _row(self, drawing: Drawing, row: Entry, x: float, y: float) -> None:
        report, periods = self.report, self.report.horizon.periods
        flow = format_number(row.flow_lps, ",.1f", report.language)
        ink = colours.INK if row.pulses else colours.ALARM
        self._columns(drawing, x, y, [row.hydrant, row.owner, report.hours(row)], flow, ink)
        for pulse in (pulse for pulse in row.pulses if pulse.offset < periods):
            left = x + self.chart_left + pulse.offset * self.period_width
            width = min(pulse.length, periods - pulse.offset) * self.period_width
            drawing.box(left, y + 1.75, width, LINE_HEIGHT - 3.5, colours.bar_colour(report, row))

    def _columns(
        self, drawing: Drawing, x: float, y: float, texts: list[str], flow: str, colour: str, bold: bool = False
    ) -> None:
        left = x + 3
        for text, width in zip(texts, (self.hydrant_width, self.owner_width, self.time_width), strict=True):
            if width:
                drawing.label(left, y + BASELINE, text, width - GAP + 0.01, TEXT_SIZE, colour, bold)
            left += width
        drawing.label(left + FLOW_WIDTH - 3, y + BASELINE, flow, FLOW_WIDTH, TEXT_SIZE, colour, bold, anchor="end")
