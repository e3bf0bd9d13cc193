"""A large district's first page: each sector's flow over the day, and the page on which its turns begin."""

from __future__ import annotations

from irrigation.files.exports import colours
from irrigation.files.exports.axis import ticks
from irrigation.files.exports.drawing import Drawing
from irrigation.files.exports.pages import BODY_BOTTOM, MARGIN, TEXT_WIDTH, Pages
from irrigation.files.exports.report import Report
from irrigation.language import Message, format_number

MOST_PERIODS_AS_NUMBERS = 24
WIDTH_FOR_A_SPAN, WIDTH_FOR_A_DECIMAL = 55, 40  # of a cell
NAME_WIDTH, PEAK_WIDTH, PAGE_NUMBER_WIDTH = 110.0, 56.0, 44.0
HEADING_HEIGHT = 12.0
LEFT, RIGHT = MARGIN + NAME_WIDTH, MARGIN + TEXT_WIDTH


def write_overview(pages: Pages, report: Report, pages_before: dict[str, int]) -> None:
    """`pages_before` counts, for each sector, the chart's pages before its own."""
    for warning in report.result.verdict.warnings:
        if warning not in report.notes:
            pages.write(report.say(warning))
    pages.y += 4
    pages.write(report.say(Message("Flow by sector and period, in l/s")), bold=True)
    lines = [*report.sectors.items(), (None, report.rows)]
    periods = report.horizon.periods
    as_numbers = periods <= MOST_PERIODS_AS_NUMBERS
    height = min(max((BODY_BOTTOM - pages.y - 1) // (len(lines) + 1), 12), 16 if as_numbers else 40)
    cell = (RIGHT - LEFT - PAGE_NUMBER_WIDTH - PEAK_WIDTH * (not as_numbers)) / periods
    index: list[tuple[Drawing, float, int]] = []
    for sector, rows in lines:
        if not index or not pages.has_room(height):
            if index:
                pages.new_page()
            baseline = pages.take(HEADING_HEIGHT) + HEADING_HEIGHT - 4
            _heading(pages.last, report, baseline, cell, as_numbers)
        top, flows, is_total = pages.take(height), report.peak_lps(rows), sector is None
        page, baseline, peak = pages.last, top + height / 2 + 3, max(flows)
        page.box(MARGIN, top - 0.25, TEXT_WIDTH, 0.5, colours.RULE)
        name = report.say(Message("Whole district")) if sector is None else sector
        page.label(MARGIN, baseline, name, NAME_WIDTH - 6, 9, colours.INK, is_total)
        if as_numbers:
            _numbers(page, report, flows, top, height, cell, is_total)
        else:
            for at, flow in ((at, flow) for at, flow in enumerate(flows) if flow):
                bar = (height - 3) * flow / peak
                page.box(LEFT + at * cell, top + height - 0.25 - bar, cell + 0.2, bar, colours.SERVED)
            text = format_number(peak, ",.0f", report.language)
            page.label(RIGHT - PAGE_NUMBER_WIDTH, baseline, text, PEAK_WIDTH, 9, colours.INK, is_total, "end")
        if sector is not None:
            index.append((page, baseline, pages_before[sector]))
    for page, baseline, before in index:
        page.label(RIGHT, baseline, str(len(pages.all) + 1 + before), PAGE_NUMBER_WIDTH, 9, colours.INK, anchor="end")


def _heading(page: Drawing, report: Report, y: float, cell: float, as_numbers: bool) -> None:
    ink, horizon = colours.FAINT_INK, report.horizon
    page.label(RIGHT, y, report.say(Message("Page")), PAGE_NUMBER_WIDTH, 8, ink, True, "end")
    if as_numbers:
        for at, text in enumerate(horizon.labels if cell > WIDTH_FOR_A_SPAN else horizon.clock_times[:-1]):
            page.label(LEFT + (at + 0.5) * cell, y, text, cell - 2, 8, ink, True, "middle")
        return
    page.label(RIGHT - PAGE_NUMBER_WIDTH, y, report.say(Message("Peak flow")), PEAK_WIDTH - 14, 8, ink, True, "end")
    for tick in ticks(horizon, cell):
        page.label(LEFT + tick.offset * cell, y, tick.text, 24, 7.5, ink, True, "middle")


def _numbers(
    page: Drawing, report: Report, flows: list[float], top: float, height: float, cell: float, bold: bool
) -> None:
    for at, flow in enumerate(flows):
        x = LEFT + at * cell
        if flow:
            page.box(x + 0.5, top + 1.5, (cell - 1) * flow / max(flows), height - 3, colours.BAND)
        text = format_number(flow, ",.1f" if cell > WIDTH_FOR_A_DECIMAL else ",.0f", report.language) if flow else "–"
        page.label(x + cell / 2, top + height / 2 + 3, text, cell - 2, 8.5, colours.INK, bold, "middle")
