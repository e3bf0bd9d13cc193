"""The Excel export: a coloured Gantt sheet, the schedule, its figures, and the district that it is for."""

from __future__ import annotations

import io
import math
from typing import Any

from irrigation.files.exports import colours
from irrigation.files.exports.lists import schedule_rows
from irrigation.files.exports.report import Report
from irrigation.files.tables.fields import REPORT_TITLES
from irrigation.files.tables.output import Rows, add_sheet, new_workbook, write_text
from irrigation.files.writing import district_tables, sheet_title
from irrigation.language import Message

A4 = 9  # Excel's number for the paper size
MOST_PERIODS_IN_PORTRAIT = 6


def write_workbook(report: Report) -> bytes:
    result, language = report.result, report.language
    titles = {name: both[language == "es"] for name, both in REPORT_TITLES.items()}
    file = io.BytesIO()
    with new_workbook(file) as workbook:
        _add_gantt(workbook, titles["gantt"], report)
        add_sheet(workbook, sheet_title("schedule", language), schedule_rows(report, language))
        if not (report.hydrant or report.owner):  # one grower's file holds nothing of the others
            network, verdict = result.district.network, result.verdict
            pressures = {node.id: verdict.pressure_m[network.node_index[node.id]] for node in network.hydrants}
            velocities = dict(zip(network.link_index, verdict.velocity_ms, strict=True))
            add_sheet(workbook, titles["summary"], _summary_rows(report))
            add_sheet(workbook, titles["pressures"], _by_period(report, Message("Pressure (m) at"), pressures))
            add_sheet(workbook, titles["velocities"], _by_period(report, Message("Velocity (m/s) in"), velocities))
            for role, rows in district_tables(result.district, language).items():
                add_sheet(workbook, sheet_title(role, language), rows)
    return file.getvalue()


def _add_gantt(workbook: Any, title: str, report: Report) -> None:
    """An open period's cell is coloured, and holds the hydrant's flow."""
    say, periods = report.say, report.horizon.periods
    rows = [row for rows in report.sectors.values() for row in rows]
    headings = (Message("Hydrant"), Message("Sector"), Message("Owner"), Message("Turn"))
    header = [*map(say, headings), *report.horizon.labels]
    notes = [say(note) for note in report.notes]
    top = 4 + len(notes)
    table = [(row.hydrant, row.sector, row.owner, report.hours(row), *[None] * periods) for row in rows]
    sheet = add_sheet(workbook, title, [header, *table], top=top)

    alarm = workbook.add_format({"bold": True, "font_color": colours.ALARM})
    write_text(sheet, 0, 0, report.title, workbook.add_format({"bold": True, "font_size": 14}))
    write_text(sheet, 1, 0, report.alarm or say(report.result.headline), alarm if report.alarm else None)
    for at, note in enumerate(notes, 2):
        write_text(sheet, at, 0, note, alarm)
    total = workbook.add_format({"bold": True, "num_format": "#,##0.0", "align": "center"})
    write_text(sheet, top - 1, 0, say(Message("Total flow (l/s)")), workbook.add_format({"bold": True}))
    for column, flows in enumerate(zip(*report.flows_lps().values(), strict=True), len(headings)):
        sheet.write_number(top - 1, column, sum(flows), total)

    bar = {"num_format": "0.0", "align": "center", "top": 1, "bottom": 1, "border_color": colours.WHITE}
    inks = {colours.SERVED: colours.WHITE, colours.SHORTENED: colours.INK, colours.ALARM: colours.WHITE}
    styles = {fill: workbook.add_format(bar | {"bg_color": fill, "font_color": ink}) for fill, ink in inks.items()}
    for at, row in enumerate(rows, top + 1):
        if not row.pulses:
            write_text(sheet, at, len(headings) - 1, report.hours(row), alarm)
        for period in row.open_periods(report.horizon):
            sheet.write_number(at, len(headings) + period - 1, row.flow_lps, styles[colours.bar_colour(report, row)])

    sheet.set_paper(A4)
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0, top)
    sheet.set_footer("&C&P / &N")
    if periods > MOST_PERIODS_IN_PORTRAIT:
        sheet.set_landscape()


def _summary_rows(report: Report) -> Rows:
    result, verdict = report.result, report.result.verdict
    figures = (
        (Message("Requests in all"), len(result.district.requests)),
        (Message("Requests not served"), len(result.unserved)),
        (Message("Requests shortened"), len(verdict.shortened)),
        (Message("Limits broken"), len(verdict.violations)),
        (Message("Water used (m³)"), verdict.volume_m3),
        (Message("Lowest pressure (m)"), verdict.min_pressure_m),
        (Message("Highest velocity (m/s)"), verdict.max_velocity_ms),
        (Message("Energy used (kWh)"), verdict.energy_kwh),
        (Message("Cost of energy (€)"), verdict.cost),
        (Message("Objective reached"), result.objective),
        (Message("Proven bound on the objective"), result.bound),
    )
    return [
        (report.alarm or report.say(result.headline), report.day.isoformat()),
        *((report.say(label), _rounded(value)) for label, value in figures),
        *((report.say(note), None) for note in (*report.notes, *verdict.warnings)),
    ]


def _by_period(report: Report, heading: Message, values: dict[str, Any]) -> Rows:
    header = [report.say(heading), *report.horizon.labels]
    return [header, *([name, *map(_rounded, row.tolist())] for name, row in values.items())]


def _rounded(value: float | None) -> float | None:
    return round(value, 2) if value is not None and math.isfinite(value) else None
