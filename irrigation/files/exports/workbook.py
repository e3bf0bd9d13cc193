"""The Excel export: a coloured Gantt sheet, the schedule, its figures, and the district that it is for."""

from __future__ import annotations

import io
import math
from itertools import groupby
from typing import Any

import numpy as np

from irrigation.files.exports import colours
from irrigation.files.exports.lists import schedule_rows, station_table
from irrigation.files.exports.pumping import COST, ENERGY, PER_M3, bill_figures, bill_notes
from irrigation.files.exports.report import Report
from irrigation.files.tables.fields import REPORT_TITLES
from irrigation.files.tables.output import Rows, add_sheet, new_workbook, write_text
from irrigation.files.writing import district_tables, sheet_title
from irrigation.language import Message

A4 = 9  # Excel's number for the paper size
MOST_PERIODS_IN_PORTRAIT = 6
HOUR_PIXELS = 44


def write_workbook(report: Report) -> bytes:
    result, language = report.result, report.language
    titles = {name: both[language == "es"] for name, both in REPORT_TITLES.items()}
    file = io.BytesIO()
    with new_workbook(file) as workbook:
        _add_gantt(workbook, titles["gantt"], report)
        add_sheet(workbook, sheet_title("schedule", language), schedule_rows(report, language))
        if not report.grower:  # one grower's file holds nothing of the others
            add_sheet(workbook, titles["summary"], _summary_rows(report))
            if report.has_stations:
                add_sheet(workbook, titles["stations"], station_table(report))
            if result.district.network.has_pipes:
                add_sheet(workbook, titles["pressures"], _pressure_rows(report))
                add_sheet(workbook, titles["velocities"], _velocity_rows(report))
            for role, rows in district_tables(result.district, language).items():
                add_sheet(workbook, sheet_title(role, language), rows)
    return file.getvalue()


def _add_gantt(workbook: Any, title: str, report: Report) -> None:
    """An open period's cell is coloured, and holds the outlet's flow. Short periods stand narrow under their hour."""
    say, periods, hours = report.say, report.horizon.periods, _columns(report)
    rows = [row for rows in report.sectors.values() for row in rows]
    plot = [Message("Plot")] * report.has_plots
    headings = (Message("Hydrant"), *plot, Message("Sector"), Message("Owner"), Message("Turn"))
    notes = [say(note) for note in report.notes]
    top = 4 + len(notes)
    table = [(row.hydrant, *[row.plot] * len(plot), row.sector, row.owner, report.hours(row)) for row in rows]
    sheet = add_sheet(workbook, title, [[*map(say, headings)], *table], top=top)

    alarm = workbook.add_format({"bold": True, "font_color": colours.ALARM})
    subtitle = f"{say(report.headline)} {report.version_text}".strip()
    write_text(sheet, 0, 0, report.title, workbook.add_format({"bold": True, "font_size": 14}))
    write_text(sheet, 1, 0, report.alarm or subtitle, alarm if report.alarm else None)
    for at, note in enumerate(notes, 2):
        write_text(sheet, at, 0, note, alarm)
    write_text(sheet, top - 1, 0, say(Message("Total flow (l/s)")), workbook.add_format({"bold": True}))
    narrow, peaks = len(hours) < periods, report.peak_lps(rows)
    align = {"bold": True, "align": "left" if narrow else "center"}
    total = workbook.add_format(align | {"num_format": "#,##0" if narrow else "#,##0.0"})
    heading = workbook.add_format(
        align | {"bg_color": colours.BAND, "bottom": 1, "left": 1, "left_color": colours.RULE}
    )
    for label, places in hours:
        first, last = len(headings) + places[0], len(headings) + places[-1]
        sheet.set_column_pixels(first, last, round(HOUR_PIXELS / max(len(own) for _, own in hours)) if narrow else 90)
        if last > first:
            sheet.merge_range(top - 1, first, top - 1, last, None, total)
            sheet.merge_range(top, first, top, last, None, heading)
        sheet.write_number(top - 1, first, max(peaks[place] for place in places), total)
        write_text(sheet, top, first, label[:5] if narrow else label, heading)

    bar = {
        "num_format": ";;;" if narrow else "0.0",
        "align": "center",
        "top": 1,
        "bottom": 1,
        "border_color": colours.WHITE,
    }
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
        (Message("Highest velocity (m/s)"), verdict.max_velocity_ms if result.district.network.has_pipes else None),
        *(bill_figures(result) or ((ENERGY, verdict.energy_kwh), (COST, verdict.cost))),
        (Message("Objective reached"), result.objective),
        (Message("Proven bound on the objective"), result.bound),
    )
    return [
        (report.alarm or report.say(result.headline), report.day.isoformat()),
        *((report.say(label), _rounded(value, 4 if label == PER_M3 else 2)) for label, value in figures),
        *((report.say(note), None) for note in dict.fromkeys((*report.notes, *verdict.warnings, *bill_notes(result)))),
    ]


def _columns(report: Report) -> list[tuple[str, list[int]]]:
    """Each column's label and periods, counted from 0. In clock time, short periods are gathered by the hour."""
    horizon = report.horizon
    if not horizon.in_clock_time:
        return [(label, [place]) for place, label in enumerate(horizon.labels)]
    edges = horizon.edges
    hours = groupby(range(horizon.periods), lambda place: (edges[place].date(), edges[place].hour, edges[place].fold))
    groups, length = [list(places) for _, places in hours], horizon.period_minutes
    return [(horizon.span_label((own[0] * length, (own[-1] + 1) * length)), own) for own in groups]


def _pressure_rows(report: Report) -> Rows:
    network = report.result.district.network
    ids = [node.id for node in network.hydrants]
    pressures = report.result.verdict.pressure_m[[network.node_index[id] for id in ids]]
    return _worst_by_column(report, Message("Pressure (m) at"), ids, pressures, np.minimum)


def _velocity_rows(report: Report) -> Rows:
    ids, velocities = list(report.result.district.network.link_index), report.result.verdict.velocity_ms
    return _worst_by_column(report, Message("Velocity (m/s) in"), ids, velocities, np.maximum)


def _worst_by_column(report: Report, heading: Message, ids: list[str], values: Any, worst: np.ufunc) -> Rows:
    labels, places = zip(*_columns(report), strict=True)
    table = worst.reduceat(values, [own[0] for own in places], axis=1).tolist()
    return [[report.say(heading), *labels], *([id, *map(_rounded, row)] for id, row in zip(ids, table, strict=True))]


def _rounded(value: float | None, decimals: int = 2) -> float | None:
    return round(value, decimals) if value is not None and math.isfinite(value) else None
