"""The day's electricity bill, and the station operator's pages."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import groupby

from irrigation.files.exports import colours
from irrigation.files.exports.pages import MARGIN, TEXT_WIDTH, Frame, Pages
from irrigation.files.exports.report import Report
from irrigation.language import Message, format_number
from irrigation.rules.pumping.running import SheetRow
from irrigation.scheduling import Result

ENERGY, COST = Message("Energy used (kWh)"), Message("Cost of energy (€)")
PER_M3 = Message("Cost of each m³ (€)")
HEADINGS = {  # → the column's width
    Message("Hours"): 130,
    Message("Pressure (m)"): 90,
    Message("Pumps running"): 230,
    Message("Speed (%)"): 110,
    Message("Flow (l/s)"): 110,
    Message("Power (kW)"): 110,
}
ROW_HEIGHT, TILE_HEIGHT = 13.0, 44.0


def bill_figures(result: Result) -> list[tuple[Message, float | None]]:
    """Empty where nothing is pumped. Without prices there is no cost, which is not a cost of 0."""
    if not result.verdict.energy_kwh:
        return []
    bill = result.verdict.bill
    return [
        (COST, bill.cost if bill.is_priced else None),
        (PER_M3, bill.cost_per_m3),
        (ENERGY, bill.energy_kwh),
        (Message("Of that, from the grid (kWh)"), bill.grid_kwh),
        (Message("Peak from the grid (kW)"), bill.peak_kw),
    ]


def bill_notes(result: Result) -> list[Message]:
    is_estimate = bool(result.verdict.energy_kwh) and result.verdict.bill.solar_is_estimate
    return [Message("The solar power is an estimate for a clear sky: clouds will raise the bill.")] * is_estimate


def write_operators_pdf(report: Report) -> bytes:
    pages = Pages(Frame.of(report))
    write_operators_pages(pages, report)
    return pages.to_pdf()


def operators_lines(report: Report, station: str) -> list[list[str]]:
    """The cells under `HEADINGS`."""
    rows = (row for row in report.result.verdict.running.sheet if row.station == station)
    return [_cells(report, stretch) for stretch in _stretches(rows)]


def write_operators_pages(pages: Pages, report: Report) -> None:
    """The bill, then each station's day: a line for each stretch with the same pressure and the same pumps."""
    pages.last.bookmarks.append(title := report.say(Message("Sheet for the stations' operator")))
    pages.write(title, bold=True)
    if figures := bill_figures(report.result):
        top, width = pages.take(TILE_HEIGHT), TEXT_WIDTH / len(figures)
        for at, (label, value) in enumerate(figures):
            spec = ".4f" if label == PER_M3 else ",.2f" if label == COST else ",.0f"
            text = "–" if value is None else format_number(value, spec, report.language)
            pages.last.label(MARGIN + at * width, top + 13, report.say(label), width - 8, 8, colours.FAINT_INK)
            pages.last.label(MARGIN + at * width, top + 30, text, width - 8, 14, colours.INK, bold=True)
    for note in bill_notes(report.result):
        pages.write(report.say(note))
    for station, rows in groupby(report.result.verdict.running.sheet, lambda row: row.station):
        for number, stretch in enumerate(_stretches(rows)):
            if not number or not pages.has_room(ROW_HEIGHT):
                _heading(pages, report, station)
            _line(pages, _cells(report, stretch), colours.STRIPE if number % 2 else None)


def _stretches(rows: Iterable[SheetRow]) -> list[list[SheetRow]]:
    stretches: list[list[SheetRow]] = []
    for row in rows:
        last = stretches[-1][-1] if stretches else None
        if last and (last.closes, last.pressure_m, last.pumps) == (row.opens, row.pressure_m, row.pumps):
            stretches[-1].append(row)
        else:
            stretches.append([row])
    return stretches


def _cells(report: Report, rows: Sequence[SheetRow]) -> list[str]:
    def spread(values: Iterable[float | None], spec: str) -> str:
        known = [value for value in values if value is not None]
        ends = (format_number(end(known), spec, report.language) for end in (min, max) if known)
        return "–".join(dict.fromkeys(ends))

    first = rows[0]
    pumps = " + ".join(first.pumps) or ("" if any(row.flow_lps for row in rows) else report.say(Message("stopped")))
    return [
        report.horizon.span_label((first.opens, rows[-1].closes)),
        spread([first.pressure_m], ".1f"),
        report.say(Message("filling pump")) if first.pressure_m is None else pumps,
        spread((row.speed and 100 * row.speed for row in rows), ".0f"),
        spread((row.flow_lps for row in rows), ",.0f"),
        spread((row.kw for row in rows), ",.0f"),
    ]


def _heading(pages: Pages, report: Report, station: str) -> None:
    pages.y += 6
    if not pages.has_room(4 * ROW_HEIGHT):
        pages.new_page()
    top, name = pages.take(ROW_HEIGHT), report.say(Message("Station {name}", name=station))
    pages.last.box(MARGIN, top, TEXT_WIDTH, ROW_HEIGHT, colours.BAND)
    pages.last.label(MARGIN + 3, top + 9.5, name, TEXT_WIDTH - 6, 9, colours.INK, bold=True)
    _line(pages, list(map(report.say, HEADINGS)), None, bold=True)


def _line(pages: Pages, cells: list[str], fill: str | None, bold: bool = False) -> None:
    top, left = pages.take(ROW_HEIGHT), MARGIN + 3
    if fill:
        pages.last.box(MARGIN, top, TEXT_WIDTH, ROW_HEIGHT, fill)
    for text, width in zip(cells, HEADINGS.values(), strict=True):
        pages.last.label(left, top + 9.5, text, width - 8, 9, colours.FAINT_INK if bold else colours.INK, bold)
        left += width
