"""A4 pages with a title, a footer, and text that fills them from the top."""

from __future__ import annotations

from dataclasses import dataclass

from irrigation.files.exports import colours
from irrigation.files.exports.drawing import Drawing, to_pdf
from irrigation.files.exports.lettering import wrap
from irrigation.files.exports.report import Report
from irrigation.files.exports.versions import stamp
from irrigation.language import Message

PAGE_WIDTH, PAGE_HEIGHT = 841.89, 595.28  # A4, landscape
MARGIN = 30.0
TEXT_WIDTH = PAGE_WIDTH - 2 * MARGIN
BODY_TOP, BODY_BOTTOM = MARGIN + 36, PAGE_HEIGHT - MARGIN - 12
NOTE_SIZE, NOTE_HEIGHT = 9, 12.0
VERSION_WIDTH = 230.0


@dataclass(frozen=True)
class Frame:
    """What stands on every page."""

    language: str
    title: str
    subtitle: str
    alarm: str
    version: str
    footnote: str
    any_shortened: bool

    @classmethod
    def of(cls, report: Report) -> Frame:
        horizon, say = report.horizon, report.say
        zone = Message("Clock times in {zone}", zone=horizon.time_zone)
        if horizon.passes_midnight:
            zone = Message("{zone}; (+1) is the next day", zone=zone)
        printed = Message("Printed {when}", when=stamp(horizon.present(), horizon))
        return cls(
            report.language,
            report.title,
            say(report.headline),
            report.alarm,
            report.version_text,
            f"{say(zone)} · {say(printed)}",
            report.result.valid and any(row.is_shortened for row in report.rows),
        )

    def head(self, drawing: Drawing) -> None:
        width, right = drawing.width - 2 * MARGIN, drawing.width - MARGIN
        drawing.label(MARGIN, MARGIN + 10, self.title, width, 13, colours.INK, bold=True)
        if self.alarm:
            drawing.box(MARGIN, MARGIN + 16, width, 16, colours.ALARM)
            drawing.label(MARGIN + 5, MARGIN + 27.5, self.alarm, width - 10, 10, colours.WHITE, bold=True)
            return
        drawing.label(
            MARGIN, MARGIN + 26, self.subtitle, width - VERSION_WIDTH * bool(self.version), 9.5, colours.FAINT_INK
        )
        drawing.label(right, MARGIN + 26, self.version, VERSION_WIDTH - 6, 9.5, colours.INK, True, "end")

    def foot(self, drawing: Drawing, page: str = "") -> None:
        y = drawing.height - MARGIN + 2
        drawing.label(MARGIN, y, self.footnote, 390, 7.5, colours.FAINT_INK)
        drawing.label(drawing.width - MARGIN, y, page, 150, 7.5, colours.FAINT_INK, anchor="end")
        if self.any_shortened:
            legend = Message("* less time than asked").render(self.language)
            drawing.box(MARGIN + 400, y - 6, 14, 7, colours.SHORTENED)
            drawing.label(MARGIN + 418, y, legend, 200, 7.5, colours.FAINT_INK)


class Pages:
    def __init__(self, frame: Frame) -> None:
        self.frame, self.all = frame, list[Drawing]()
        self.new_page()

    @property
    def last(self) -> Drawing:
        return self.all[-1]

    def new_page(self) -> None:
        self.all.append(Drawing(PAGE_WIDTH, PAGE_HEIGHT))
        self.frame.head(self.last)
        self.y = BODY_TOP

    def has_room(self, height: float) -> bool:
        return self.y + height <= BODY_BOTTOM

    def take(self, height: float) -> float:
        """The top of the next free strip."""
        if not self.has_room(height):
            self.new_page()
        self.y += height
        return self.y - height

    def write(self, text: str, colour: str = colours.INK, bold: bool = False) -> None:
        for line in wrap(text, TEXT_WIDTH, NOTE_SIZE):
            top = self.take(NOTE_HEIGHT)
            self.last.label(MARGIN, top + NOTE_SIZE, line, TEXT_WIDTH, NOTE_SIZE, colour, bold)
        self.y += 2

    def to_pdf(self) -> bytes:
        for number, page in enumerate(self.all, 1):
            place = Message("Page {number} of {count}", number=number, count=len(self.all))
            self.frame.foot(page, place.render(self.frame.language))
        return to_pdf(self.all, self.frame.title, self.frame.language)
