"""The Gantt chart on A4 pages, or whole on one poster."""

from __future__ import annotations

import math

from irrigation.files.exports import colours
from irrigation.files.exports.drawing import Drawing, to_png, to_svg
from irrigation.files.exports.gantt import (
    HEADING_HEIGHT,
    LINE_HEIGHT,
    PanelPainter,
    SectorLine,
    lines_of,
    split_into_panels,
)
from irrigation.files.exports.lettering import wrap
from irrigation.files.exports.overview import write_overview
from irrigation.files.exports.pages import (
    BODY_BOTTOM,
    BODY_TOP,
    MARGIN,
    NOTE_HEIGHT,
    NOTE_SIZE,
    TEXT_WIDTH,
    Frame,
    Pages,
)
from irrigation.files.exports.pumping import write_operators_pages
from irrigation.files.exports.report import Report
from irrigation.language import Message

POSTER_ASPECT = 1.4  # width to height
GUTTER = 22.0
HALF_WIDTH = (TEXT_WIDTH - GUTTER) / 2
MOST_PERIODS_IN_HALF_A_PAGE = 24
FEWEST_LINES_IN_A_PANEL = 5


def write_pdf(report: Report) -> bytes:
    """An overview with the notes and an index of sectors, then the chart, why anyone is left out, and the pumps."""
    abreast = 1 if _needs_width(report) else 2
    painter = PanelPainter.fitted(report, TEXT_WIDTH if abreast == 1 else HALF_WIDTH)
    panels = split_into_panels(report, _lines_below(BODY_TOP))
    pages = Pages(Frame.of(report))
    for note in report.notes:
        pages.write(report.say(note), colours.ALARM)
    if len(panels) > 2 and not report.grower:
        pages_before = {
            line.sector: at // abreast
            for at, panel in enumerate(panels)
            for line in panel
            if isinstance(line, SectorLine) and not line.continued
        }
        write_overview(pages, report, pages_before)
        pages.new_page()
    elif _lines_below(pages.y) < FEWEST_LINES_IN_A_PANEL:
        pages.new_page()
    else:
        panels = split_into_panels(report, _lines_below(BODY_TOP), (_lines_below(pages.y),) * abreast)
    for at, panel in enumerate(panels):
        if at and at % abreast == 0:
            pages.new_page()
        painter.paint(pages.last, panel, MARGIN + at % abreast * (HALF_WIDTH + GUTTER), pages.y)
    explained = (row for row in report.rows if row.id in report.reasons)
    if reasons := [f"{row.plot or row.hydrant}: {' '.join(filter(None, report.why(row)))}" for row in explained]:
        pages.new_page()
        pages.write(report.say(Message("Left without water:")), bold=True)
        for reason in reasons:
            pages.write(reason)
    if report.has_stations:
        pages.new_page()
        write_operators_pages(pages, report)
    return pages.to_pdf()


def write_png(report: Report) -> bytes:
    return to_png(poster(report))


def write_svg(report: Report) -> bytes:
    return to_svg(poster(report), report.title)


def poster(report: Report) -> Drawing:
    """As many panels side by side as give the shape of a sheet of paper."""
    lines = sum(len(lines_of(row)) for row in report.rows) + len(report.sectors)
    width = TEXT_WIDTH if _needs_width(report) else HALF_WIDTH
    columns = max(round(math.sqrt(POSTER_ASPECT * lines * LINE_HEIGHT / width)), 1)
    panels = split_into_panels(report, math.ceil(lines / columns) + 2)
    width = width if len(panels) > 1 else TEXT_WIDTH
    drawing, frame = Drawing(2 * MARGIN + len(panels) * (width + GUTTER) - GUTTER, 0), Frame.of(report)
    frame.head(drawing)
    y = BODY_TOP
    for line in (line for note in report.notes for line in wrap(report.say(note), TEXT_WIDTH, NOTE_SIZE)):
        drawing.label(MARGIN, y + NOTE_SIZE, line, TEXT_WIDTH, NOTE_SIZE, colours.ALARM)
        y += NOTE_HEIGHT
    painter = PanelPainter.fitted(report, width)
    for at, panel in enumerate(panels):
        painter.paint(drawing, panel, MARGIN + at * (width + GUTTER), y + 2)
    drawing.height = y + HEADING_HEIGHT + max(map(len, panels)) * LINE_HEIGHT + MARGIN + 18
    frame.foot(drawing)
    return drawing


def _needs_width(report: Report) -> bool:
    horizon = report.horizon
    return (
        bool(report.grower)
        or report.has_plots
        or horizon.in_clock_time
        or horizon.periods > MOST_PERIODS_IN_HALF_A_PAGE
    )


def _lines_below(top: float) -> int:
    return int((BODY_BOTTOM - top - HEADING_HEIGHT) / LINE_HEIGHT)
