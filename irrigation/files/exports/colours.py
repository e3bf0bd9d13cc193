"""Shared by the pictures and the workbook. They differ in grey print too, and no meaning rests on colour alone."""

from irrigation.files.exports.report import Report
from irrigation.scheduling.timetable import Entry

INK = "#1B2733"
FAINT_INK = "#5B6875"
RULE = "#C9D3DC"
FAINT_RULE = "#E4EAEF"
STRIPE = "#F4F7F9"
BAND = "#DCE8F2"
SERVED = "#1F6FB2"
SHORTENED = "#E69F00"
ALARM = "#B3261E"
WHITE = "#FFFFFF"


def bar_colour(report: Report, row: Entry) -> str:
    if not report.result.valid:
        return ALARM
    return SHORTENED if row.is_shortened else SERVED
