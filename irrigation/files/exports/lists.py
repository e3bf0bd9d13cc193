"""The schedule as rows: one for each pulse or unserved request, or one for each order to a valve."""

from __future__ import annotations

import math
from datetime import UTC

from irrigation.files.exports.report import Report, status_of
from irrigation.files.tables.fields import fields_of
from irrigation.files.tables.output import Rows, csv_bytes
from irrigation.files.tables.schedule import ACTIONS
from irrigation.files.tables.vocabulary import word_for
from irrigation.language import Message
from irrigation.scheduling.timetable import Entry

# Headers are part of the file format, so they are spelled here and not in the translations.
HEADERS = {
    **{name: field.spanish for name, field in fields_of("schedule").items()},
    "opens": "Apertura",
    "closes": "Cierre",
    "status": "Estado",
    "sector": "Sector",
    "owner": "Regante",
    "flow_lps": "Caudal (l/s)",
    "volume_m3": "Volumen (m³)",
    "min_pressure_m": "Presión mínima (m)",
    "priority": "Prioridad",
    "reason": "Motivo",
    "remedy": "Remedio",
    "time": "Hora local",
    "time_utc": "Hora UTC",
    "period": "Periodo",
    "request": "Solicitud",
    "plot": "Parcela",
}
SCHEDULE_COLUMNS = (
    *("hydrant", "start_period", "duration", "opens", "closes", "status", "sector", "owner"),
    *("flow_lps", "volume_m3", "min_pressure_m", "priority", "reason", "remedy", "request", "plot"),
)
SCADA_COLUMNS = ("time", "time_utc", "action", "hydrant", "sector", "flow_lps", "period")


def write_schedule(report: Report) -> bytes:
    return csv_bytes(schedule_rows(report, report.language), report.language, mark=True)


def schedule_rows(report: Report, language: str) -> Rows:
    """`language` is that of the headers and the statuses. An unserved request has no start."""
    valid = report.result.valid
    rows = [
        (
            row.hydrant,
            row.start_period,
            row.duration,
            pulse and pulse.opens,
            pulse and pulse.closes,
            (status_of(row) if valid else Message("NOT VALID")).render(language),
            row.sector,
            row.owner,
            round(row.flow_lps, 4),
            round(row.volume_m3 / max(len(row.pulses), 1), 2),
            _lowest_pressure_m(report, row),
            row.priority and round(row.priority, 6),
            *report.why(row),
            row.id,
            row.plot,
        )
        for row in report.rows
        for pulse in row.pulses or (None,)
    ]
    return [_headers(SCHEDULE_COLUMNS, language), *rows]


def _lowest_pressure_m(report: Report, row: Entry) -> float | None:
    pressures = report.result.verdict.pressure_m[report.result.district.network.node_index[row.hydrant]].tolist()
    while_open = (pressures[period - 1] for period in row.open_periods(report.horizon))
    return min((round(pressure, 2) for pressure in while_open if not math.isnan(pressure)), default=None)


def write_scada(report: Report) -> bytes:
    """In time order. At one moment valves close before others open, so that no limit is passed in between."""
    orders = []
    for row in (row for rows in report.sectors.values() for row in rows):
        valve = row.hydrant, row.sector, round(row.flow_lps, 4)
        for pulse in row.pulses:
            orders.append((pulse.opens, "open", valve, pulse.periods.start))
            orders.append((pulse.closes, "close", valve, pulse.periods.stop))
    orders.sort(key=lambda order: (order[0].astimezone(UTC), order[1] == "open"))
    rows = [
        (at, f"{at.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}", word_for(action, ACTIONS, report.language), *valve, period)
        for at, action, valve, period in orders
    ]
    return csv_bytes([_headers(SCADA_COLUMNS, report.language), *rows], report.language)


def _headers(names: tuple[str, ...], language: str) -> list[str]:
    return [HEADERS[name] if language == "es" else name for name in names]
