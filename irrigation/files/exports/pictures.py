"""The Gantt chart on A4 pages, or whole on one poster."""

from __future__ import annotations

import math

from irrigation.files.exports import colours
from irrigation.files.exports.drawing import Drawing, to_pdf, to_png, to_svg
from irrigation.files.exports.gantt import HEADING_HEIGHT, LINE_HEIGHT, PanelPainter, SectorLine, split_into_panels
from irrigation.files.exports.lettering import wrap
from irrigation.files.exports.report import Report
from irrigation.language import Message, format_number

PAGE_WIDTH, PAGE_HEIGHT = 841.89, 595.28  # A4, landscape
POSTER_ASPECT = 1.4  # width to height
MARGIN = 30.0
GUTTER = 22.0
TEXT_WIDTH = PAGE_WIDTH - 2 * MARGIN
PANEL_WIDTH = (TEXT_WIDTH - GUTTER) / 2
BODY_TOP, BODY_BOTTOM = MARGIN + 36, PAGE_HEIGHT - MARGIN - 12
NOTE_SIZE, NOTE_HEIGHT = 9, 12.0
MOST_PERIODS_IN_OVERVIEW = 24
WIDTH_FOR_A_SPAN, WIDTH_FOR_A_DECIMAL = 55, 40  # of a cell of the overview
FEWEST_LINES_IN_A_PANEL = 5


def write_pdf(report: Report) -> bytes:
    """An overview with the notes and an index of sectors, then the chart, then why anyone is left out."""
    painter = PanelPainter.fitted(report, PANEL_WIDTH)
    panels = split_into_panels(report, _lines_below(BODY_TOP))
    pages = _Pages(report)
    for note in report.notes:
        pages.write(report.say(note), colours.ALARM)
    if len(panels) > 2:
        first_panel = {
            line.sector: at
            for at, panel in enumerate(panels)
            for line in panel
            if isinstance(line, SectorLine) and not line.continued
        }
        _write_overview(pages, first_panel)
        pages.new_page()
    elif _lines_below(pages.y) < FEWEST_LINES_IN_A_PANEL:
        pages.new_page()
    else:
        panels = split_into_panels(report, _lines_below(BODY_TOP), (_lines_below(pages.y),) * 2)
    for at, panel in enumerate(panels):
        if at and at % 2 == 0:
            pages.new_page()
        painter.paint(pages.pages[-1], panel, MARGIN + at % 2 * (PANEL_WIDTH + GUTTER), pages.y)
    explained = (row for row in report.rows if row.id in report.reasons)
    if reasons := [f"{row.hydrant}: {' '.join(filter(None, report.why(row)))}" for row in explained]:
        pages.new_page()
        pages.write(report.say(Message("Left without water:")), bold=True)
        for reason in reasons:
            pages.write(reason)
    for number, page in enumerate(pages.pages, 1):
        _footer(report, page, Message("Page {number} of {count}", number=number, count=len(pages.pages)))
    return to_pdf(pages.pages, report.title, report.language)


def write_png(report: Report) -> bytes:
    return to_png(poster(report))


def write_svg(report: Report) -> bytes:
    return to_svg(poster(report), report.title)


def poster(report: Report) -> Drawing:
    """As many panels side by side as give the shape of a sheet of paper."""
    lines = len(report.rows) + len(report.sectors)
    columns = max(round(math.sqrt(POSTER_ASPECT * lines * LINE_HEIGHT / PANEL_WIDTH)), 1)
    panels = split_into_panels(report, math.ceil(lines / columns) + 2)
    width = PANEL_WIDTH if len(panels) > 1 else TEXT_WIDTH
    drawing = Drawing(2 * MARGIN + len(panels) * (width + GUTTER) - GUTTER, 0)
    _header(report, drawing)
    y = BODY_TOP
    for line in (line for note in report.notes for line in wrap(report.say(note), TEXT_WIDTH, NOTE_SIZE)):
        drawing.label(MARGIN, y + NOTE_SIZE, line, TEXT_WIDTH, NOTE_SIZE, colours.ALARM)
        y += NOTE_HEIGHT
    painter = PanelPainter.fitted(report, width)
    for at, panel in enumerate(panels):
        painter.paint(drawing, panel, MARGIN + at * (width + GUTTER), y + 2)
    drawing.height = y + HEADING_HEIGHT + max(map(len, panels)) * LINE_HEIGHT + MARGIN + 18
    _footer(report, drawing, None)
    return drawing


class _Pages:
    """Pages that fill from the top."""

    def __init__(self, report: Report) -> None:
        self.report, self.pages = report, list[Drawing]()
        self.new_page()

    def new_page(self) -> None:
        self.pages.append(Drawing(PAGE_WIDTH, PAGE_HEIGHT))
        _header(self.report, self.pages[-1])
        self.y = BODY_TOP

    def take(self, height: float) -> float:
        """The top of the next free strip."""
        if self.y + height > BODY_BOTTOM:
            self.new_page()
        self.y += height
        return self.y - height

    def write(self, text: str, colour: str = colours.INK, bold: bool = False) -> None:
        for line in wrap(text, TEXT_WIDTH, NOTE_SIZE):
            top = self.take(NOTE_HEIGHT)
            self.pages[-1].label(MARGIN, top + NOTE_SIZE, line, TEXT_WIDTH, NOTE_SIZE, colour, bold)
        self.y += 2


def _lines_below(top: float) -> int:
    return int((BODY_BOTTOM - top - HEADING_HEIGHT) / LINE_HEIGHT)


def _header(report: Report, drawing: Drawing) -> None:
    width, headline = drawing.width - 2 * MARGIN, report.say(report.result.headline)
    drawing.label(MARGIN, MARGIN + 10, report.title, width, 13, colours.INK, bold=True)
    if report.result.valid:
        drawing.label(MARGIN, MARGIN + 26, headline, width, 9.5, colours.FAINT_INK)
    else:
        drawing.box(MARGIN, MARGIN + 16, width, 16, colours.ALARM)
        drawing.label(MARGIN + 5, MARGIN + 27.5, report.alarm, width - 10, 10, colours.WHITE, bold=True)


def _footer(report: Report, drawing: Drawing, page: Message | None) -> None:
    y = drawing.height - MARGIN + 2
    zone = Message("Clock times in {zone}", zone=report.horizon.time_zone)
    if report.horizon.passes_midnight:
        zone = Message("{zone}; (+1) is the next day", zone=zone)
    drawing.label(MARGIN, y, report.say(zone), 240, 7.5, colours.FAINT_INK)
    drawing.label(drawing.width - MARGIN, y, report.say(page), 150, 7.5, colours.FAINT_INK, anchor="end")
    if report.result.valid and any(row.is_shortened for row in report.rows):
        drawing.box(MARGIN + 250, y - 6, 14, 7, colours.SHORTENED)
        drawing.label(MARGIN + 268, y, report.say(Message("* less time than asked")), 200, 7.5, colours.FAINT_INK)


def _write_overview(pages: _Pages, first_panel: dict[str, int]) -> None:
    """Each sector's flow in each period, and the page on which its hydrants begin."""
    report = pages.report
    for warning in report.result.verdict.warnings:
        pages.write(report.say(warning))
    pages.y += 4
    pages.write(report.say(Message("Flow by sector and period, in l/s")), bold=True)
    flows = report.flows_lps()
    total = [sum(column) for column in zip(*flows.values(), strict=True)]
    lines = [*flows.items(), (None, total)]
    height = 16.0 if len(lines) <= 24 else 12.0
    name_width, page_width = 110.0, 44.0
    cell = (TEXT_WIDTH - name_width - page_width) / len(total)
    step = math.ceil(len(total) / MOST_PERIODS_IN_OVERVIEW)
    labels = report.horizon.labels if cell > WIDTH_FOR_A_SPAN else report.horizon.clock_times[:-1]
    top = pages.take(height)
    right, heading = MARGIN + TEXT_WIDTH, report.say(Message("Page"))
    pages.pages[-1].label(right, top + height - 4.5, heading, page_width, 8, colours.FAINT_INK, True, "end")
    for at, text in list(enumerate(labels))[::step]:
        x = MARGIN + name_width + (at + 0.5) * cell
        pages.pages[-1].label(x, top + height - 4.5, text, cell * step - 2, 8, colours.FAINT_INK, True, "middle")
    index, spec = [], ",.1f" if cell > WIDTH_FOR_A_DECIMAL else ",.0f"
    for sector, values in lines:
        top = pages.take(height)
        page, baseline, is_total = pages.pages[-1], top + height / 2 + 3, sector is None
        page.box(MARGIN, top - 0.25, TEXT_WIDTH, 0.5, colours.RULE)
        name = report.say(Message("Whole district")) if sector is None else sector
        page.label(MARGIN, baseline, name, name_width - 6, 9, colours.INK, is_total)
        for at, flow in enumerate(values):
            x = MARGIN + name_width + at * cell
            if flow:
                page.box(x + 0.5, top + 1.5, (cell - 1) * flow / max(values), height - 3, colours.BAND)
            if step == 1:
                text = format_number(flow, spec, report.language) if flow else "–"
                page.label(x + cell / 2, baseline, text, cell - 2, 8.5, colours.INK, is_total, "middle")
        if sector is not None:
            index.append((page, baseline, first_panel[sector] // 2))
    for page, baseline, pages_before in index:
        page.label(right, baseline, str(len(pages.pages) + 1 + pages_before), page_width, 9, colours.INK, anchor="end")
