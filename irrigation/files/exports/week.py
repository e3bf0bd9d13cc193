"""Several days on paper: a row for each outlet, and a column for each day."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

from irrigation.files.exports import colours
from irrigation.files.exports.gantt import BASELINE, GAP, LINE_HEIGHT, TEXT_SIZE, column_width
from irrigation.files.exports.pages import MARGIN, TEXT_WIDTH, Frame, Pages
from irrigation.files.exports.report import Report, date_text, look_up_order, opens_first
from irrigation.language import Message
from irrigation.scheduling.timetable import Entry

DAYS_ABREAST = 7
HEADING_HEIGHT = 24.0
Days = Mapping[date, Report | None]
Cell = list[tuple[str, str]]  # its lines, each with its colour


def write_week(days: Days) -> bytes:
    """At least one day has a report."""
    reports = [report for report in days.values() if report]
    first, frames = reports[0], [Frame.of(report) for report in reports]
    span = " – ".join(date_text(day, "long", first.language) for day in (min(days), max(days)))
    parts = (first.say(Message("Irrigation schedule")), first.result.district.name, first.grower)
    frame = replace(
        max(frames, key=lambda frame: len(frame.footnote)),  # one that explains (+1), if any does
        title=" · ".join(filter(None, parts)),
        subtitle=span,
        version="",
        alarm=next(filter(None, (frame.alarm for frame in frames)), ""),
        any_shortened=any(frame.any_shortened for frame in frames),
    )
    pages = Pages(frame)
    for day, report in days.items():
        _write_day(pages, day, report)
    for note in first.unchecked:
        pages.write(first.say(note), colours.ALARM)
    dates = list(days)
    for start in range(0, len(dates), DAYS_ABREAST):
        pages.y += 8
        _Table(pages, {day: days[day] for day in dates[start : start + DAYS_ABREAST]}).write()
    return pages.to_pdf()


def _write_day(pages: Pages, day: date, report: Report | None) -> None:
    language = pages.frame.language
    name = date_text(day, "EEEE d", language).capitalize()
    if report is None:
        pages.write(f"{name}: {Message('no schedule').render(language)}", colours.FAINT_INK)
        return
    pages.write(f"{name}: {report.alarm or report.say(report.headline)} {report.version_text}")
    for note in report.notes:
        if note not in report.unchecked:
            pages.write(report.say(note), colours.ALARM)


class _Table:
    def __init__(self, pages: Pages, days: Days) -> None:
        self.pages, self.days, self.language = pages, days, pages.frame.language
        self.outlets: dict[tuple[str, str, str], Entry] = {}  # one that changes hands has a row for each owner
        self.cells: dict[tuple[tuple[str, str, str], date], Cell] = {}
        for report in filter(None, days.values()):
            for row in sorted(report.rows, key=opens_first):
                self.outlets.setdefault(key := (row.hydrant, row.plot, row.owner), row)
                self.cells.setdefault((key, report.day), []).extend(_lines(report, row))
        self.headings = [text.render(self.language) for text in (Message("Hydrant"), Message("Plot"), Message("Owner"))]
        self.widths = [column_width((key[at] for key in self.outlets), self.headings[at], 70) for at in range(2)]
        self.widths.append(column_width((key[2] for key in self.outlets), self.headings[2], 100))
        self.widths += [(TEXT_WIDTH - 3 - sum(self.widths)) / len(days)] * len(days)

    def write(self) -> None:
        pages, sector = self.pages, None
        for number, (key, row) in enumerate(sorted(self.outlets.items(), key=lambda item: look_up_order(item[1]))):
            cells = [[(text, colours.INK)] for text in key]
            cells += [
                self.cells.get((key, day), [("–", colours.FAINT_INK)] * bool(own)) for day, own in self.days.items()
            ]
            lines = max(map(len, cells))
            turned = not pages.has_room((lines + (row.sector != sector)) * LINE_HEIGHT + HEADING_HEIGHT * (not number))
            if turned:
                pages.new_page()
            if turned or not number:
                self._heading()
            if turned or row.sector != sector:
                self._sector(row.sector, continued=row.sector == sector)
            sector = row.sector
            for line in range(lines):
                if not pages.has_room(LINE_HEIGHT):  # more pulses than a page holds
                    pages.new_page()
                    self._heading()
                top = pages.take(LINE_HEIGHT)
                if number % 2:
                    pages.last.box(MARGIN, top, TEXT_WIDTH, LINE_HEIGHT, colours.STRIPE)
                self._line(top, [cell[line] if line < len(cell) else ("", "") for cell in cells])

    def _heading(self) -> None:
        top = self.pages.take(HEADING_HEIGHT)
        names = [date_text(day, "EEEE d", self.language).capitalize() for day in self.days]
        self._line(top, [("", "")] * 3 + [(name, colours.INK) for name in names], bold=True)
        states = [_state(report) for report in self.days.values()]
        self._line(top + LINE_HEIGHT, [(text, colours.FAINT_INK) for text in self.headings], bold=True)
        self._line(top + LINE_HEIGHT, [("", "")] * 3 + [(text.render(self.language), ink) for text, ink in states])

    def _sector(self, sector: str, continued: bool) -> None:
        name, top = Message("Sector {sector}", sector=sector).render(self.language), self.pages.take(LINE_HEIGHT)
        text = f"{name} · {Message('continued').render(self.language)}" if continued else name
        self.pages.last.box(MARGIN, top, TEXT_WIDTH, LINE_HEIGHT, colours.BAND)
        self.pages.last.label(MARGIN + 3, top + BASELINE, text, TEXT_WIDTH - 6, TEXT_SIZE, colours.INK, bold=True)
        if not continued:
            self.pages.last.bookmarks.append(name)

    def _line(self, top: float, cells: Sequence[tuple[str, str]], bold: bool = False) -> None:
        left = MARGIN + 3
        for (text, colour), width in zip(cells, self.widths, strict=False):
            if width:
                self.pages.last.label(left, top + BASELINE, text, width - GAP + 0.01, TEXT_SIZE, colour, bold)
            left += width


def _lines(report: Report, row: Entry) -> Cell:
    ink = colours.INK if report.result.valid else colours.ALARM
    times = [(pulse.dated_times + " *" * row.is_shortened, ink) for pulse in row.pulses]
    return times or [(report.hours(row), colours.ALARM)]


def _state(report: Report | None) -> tuple[Message, str]:
    if report is None:
        return Message("no schedule"), colours.FAINT_INK
    if not report.result.valid:
        return Message("NOT VALID"), colours.ALARM
    if report.version is None:
        return Message("{parts}", parts=""), colours.FAINT_INK
    if not report.version.number:
        return Message("not published"), colours.ALARM
    return Message("version {number}", number=report.version.number), colours.FAINT_INK
