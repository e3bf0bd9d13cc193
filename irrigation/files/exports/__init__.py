"""A result as a file to print, to open in a spreadsheet, or to hand to another system."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from importlib import import_module
from types import MappingProxyType
from typing import NamedTuple

from irrigation.district import refusal
from irrigation.files.exports.report import MOST_LETTERS_IN_A_FILE_NAME, Reasons, Report, day_of, require_valid
from irrigation.files.exports.versions import Version
from irrigation.files.tables.output import XLSX
from irrigation.language import Message
from irrigation.scheduling import Result

__all__ = ["FORMATS", "Export", "Format", "Version", "export", "export_week"]

FORMATS_WITH_REASONS = frozenset(("pdf", "xlsx", "csv"))


@dataclass(frozen=True)
class Format:
    label: Message
    ending: str
    media_type: str
    writer: str  # "module:function" in this package; imported when it is used
    needs_valid: bool = False  # people or valves act on it unseen


class Export(NamedTuple):
    name: str  # ASCII, and safe in a header or on any disk
    media_type: str
    data: bytes


FORMATS: Mapping[str, Format] = MappingProxyType(
    {
        "pdf": Format(Message("Gantt chart to print (PDF)"), ".pdf", "application/pdf", "pictures:write_pdf"),
        "png": Format(Message("Gantt chart as a picture (PNG)"), ".png", "image/png", "pictures:write_png"),
        "svg": Format(Message("Gantt chart as a drawing (SVG)"), ".svg", "image/svg+xml", "pictures:write_svg"),
        "xlsx": Format(Message("Excel workbook"), ".xlsx", XLSX, "workbook:write_workbook"),
        "csv": Format(Message("Schedule table (CSV)"), ".csv", "text/csv", "lists:write_schedule"),
        "ics": Format(Message("One calendar (ICS)"), ".ics", "text/calendar", "calendars:write_calendar", True),
        "ics-hydrants": Format(
            Message("A calendar for each hydrant"), "-hydrants.zip", "application/zip", "calendars:by_hydrant", True
        ),
        "ics-owners": Format(
            Message("A calendar for each owner"), "-owners.zip", "application/zip", "calendars:by_owner", True
        ),
        "scada": Format(
            Message("Open and close list for remote control"), "-scada.csv", "text/csv", "lists:write_scada", True
        ),
        "inp": Format(Message("EPANET model with the schedule"), ".inp", "text/plain", "networks:write_inp"),
        "geojson": Format(
            Message("Network with results (GeoJSON)"), ".geojson", "application/geo+json", "networks:write_geojson"
        ),
    }
)


def export(
    result: Result,
    format: str,
    *,
    day: date | None = None,
    language: str = "en",
    hydrant: str | None = None,
    owner: str | None = None,
    reasons: Reasons | None = None,
    version: Version | None = None,
) -> Export:
    """Raise InputError for a format that is unknown, or that needs a valid schedule and has none.

    `day` defaults to the district's own, or to today. `hydrant` or `owner` keeps only those turns, in all but the
    network formats. `reasons` gives an unserved request's reason and remedy, by its id. `version` says which
    publication of the day this is.
    """
    if format not in FORMATS:
        raise refusal(Message('"{name}" is not a format; choose from {choices}.', name=format, choices=list(FORMATS)))
    chosen = FORMATS[format]
    if chosen.needs_valid:
        require_valid(result)
    day = day or day_of(result)
    report = Report(result, day, language, hydrant or None, owner or None, reasons or {}, version)
    if report.grower and not (report.rows or report.revisions):
        raise refusal(Message('There is no request for "{name}".', name=hydrant or owner))
    module, function = chosen.writer.split(":")
    data = getattr(import_module(f"{__name__}.{module}"), function)(report)
    mark = "" if result.valid else report.say(Message("NOT VALID"))
    parts = (result.district.name, hydrant or owner or "", report.day.isoformat(), mark)
    return Export("-".join(filter(None, map(file_name_part, parts))) + chosen.ending, chosen.media_type, data)


def export_week(
    results: Mapping[date, Result | None],
    *,
    language: str = "en",
    hydrant: str | None = None,
    owner: str | None = None,
    versions: Mapping[date, Version] | None = None,
) -> Export:
    """A PDF with a row for each outlet and a column for each day. A day with no schedule maps to None."""
    from irrigation.files.exports.week import write_week

    whose = hydrant or None, owner or None
    reports = {
        day: Report(result, day, language, *whose, version=(versions or {}).get(day)) if result else None
        for day, result in sorted(results.items())
    }
    known = [report for report in reports.values() if report]
    if not known:
        raise refusal(Message("None of these days has a schedule to print."))
    if known[0].grower and not any(report.rows for report in known):
        raise refusal(Message('There is no request for "{name}".', name=known[0].grower))
    mark = "" if all(report.result.valid for report in known) else known[0].say(Message("NOT VALID"))
    parts = (known[0].result.district.name, known[0].grower, min(reports).isoformat(), max(reports).isoformat(), mark)
    return Export("-".join(filter(None, map(file_name_part, parts))) + ".pdf", "application/pdf", write_week(reports))


def file_name_part(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9]+", "-", plain)[:MOST_LETTERS_IN_A_FILE_NAME].strip("-")
