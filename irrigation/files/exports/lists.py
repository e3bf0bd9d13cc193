"""The schedule as rows: one for each pulse or unserved request, or one for each order to a valve."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from typing import Any

from irrigation.files.exports.report import Report, status_of
from irrigation.files.tables import stations
from irrigation.files.tables.fields import fields_of
from irrigation.files.tables.output import Rows, csv_bytes
from irrigation.files.tables.schedule import ACTIONS
from irrigation.files.tables.vocabulary import word_for
from irrigation.language import Message
from irrigation.scheduling.timetable import Entry, Pulse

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
    "note": "Nota",
    "station": "Estación",
    "from": "Desde",
    "until": "Hasta",
    "pressure_m": "Presión (m)",
    "pumps": "Bombas",
    "speed": "Velocidad relativa",
    "kw": "Potencia (kW)",
}
SCHEDULE_COLUMNS = (
    *("hydrant", "start_period", "duration", "opens", "closes", "status", "sector", "owner"),
    *("flow_lps", "volume_m3", "min_pressure_m", "priority", "reason", "remedy", "request", "plot"),
)
SCADA_COLUMNS = ("time", "time_utc", "action", "hydrant", "sector", "flow_lps", "period", "request", "plot")
STATION_COLUMNS = ("station", "pressure_m", "pumps", "speed")  # further ones, where stations get orders too
RANKS = {"close": 0, "stop_filling": 0, "set": 1, "open": 2, "start_filling": 2}
Order = tuple[datetime, str, dict[str, Any]]  # when, what, and the other cells by their columns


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
            pulse and _lowest_pressure_m(report, row, pulse),
            0 if earlier else row.priority and round(row.priority, 6),
            *report.why(row),
            row.id,
            row.plot,
        )
        for row in report.rows
        for earlier, pulse in enumerate(row.pulses or (None,))
    ]
    return _table(report, SCHEDULE_COLUMNS, rows, language)


def _lowest_pressure_m(report: Report, row: Entry, pulse: Pulse) -> float | None:
    pressures = report.result.verdict.pressure_m[report.result.district.network.node_index[row.hydrant]].tolist()
    while_open = (pressures[period - 1] for period in pulse.periods if period in report.horizon.all)
    return min((round(pressure, 2) for pressure in while_open if not math.isnan(pressure)), default=None)


def write_scada(report: Report) -> bytes:
    """In time order. At one moment valves close, stations are set, and valves open: so no limit is passed between."""
    columns = SCADA_COLUMNS + STATION_COLUMNS * report.has_stations
    orders = [*_valve_orders(report), *(_station_orders(report) if report.has_stations else ())]
    orders.sort(key=lambda order: (order[0].astimezone(UTC), RANKS[order[1]]))
    rows = []
    for at, action, cells in orders:
        word = word_for(action, ACTIONS | stations.ACTIONS, report.language)
        rows.append((at, f"{at.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}", word, *map(cells.get, columns[3:])))
    return csv_bytes(_table(report, columns, rows, report.language), report.language)


def _valve_orders(report: Report) -> Iterator[Order]:
    for row in (row for rows in report.sectors.values() for row in rows):
        valve = {"hydrant": row.hydrant, "sector": row.sector, "flow_lps": round(row.flow_lps, 4)}
        valve |= {"request": row.id, "plot": row.plot}
        for pulse in row.pulses:
            yield pulse.opens, "open", valve | {"period": pulse.periods.start}
            yield pulse.closes, "close", valve | {"period": pulse.periods.stop}


def _station_orders(report: Report) -> Iterator[Order]:
    for row in stations.station_rows(report.result.verdict, report.horizon)[1:]:
        cells = dict(zip(stations.COLUMNS, row, strict=True))
        if cells["pressure_m"] is not None:
            yield cells["from"], "set", cells
        else:
            yield cells["from"], "start_filling", cells
            yield cells["until"], "stop_filling", cells


def station_table(report: Report) -> Rows:
    """stations.csv, with headers in the report's language."""
    rows = stations.station_rows(report.result.verdict, report.horizon)[1:]
    return _table(report, stations.COLUMNS, rows, report.language)


def _table(report: Report, names: tuple[str, ...], rows: Sequence[Sequence[Any]], language: str) -> Rows:
    """What was not checked is said in every row, since a script or a filter sees rows one by one."""
    notes = [report.say(note) for note in report.unchecked]
    headers = [HEADERS[name] if language == "es" else name for name in (*names, *["note"] * len(notes))]
    return [headers, *([*row, *notes] for row in rows)]
