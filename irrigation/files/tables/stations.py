"""stations.csv: the operator's sheet, written from a verdict and read back as setpoints."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from irrigation.district import District, Horizon, InputError, Place, Problem, refusal
from irrigation.district.pumping import Setpoint, Setpoints
from irrigation.district.turns import Span
from irrigation.files.tables.formats import read_sheets
from irrigation.files.tables.mapping import TableMapping
from irrigation.files.tables.output import Rows
from irrigation.files.tables.sheet import Cell, Findings
from irrigation.files.tables.values import parse_number, text_of
from irrigation.files.uploads import Source, gather, name_of
from irrigation.hydraulics.stations import list_stations
from irrigation.language import Message
from irrigation.rules import Verdict

FILE_NAME = "stations.csv"
COLUMNS = ("station", "from", "until", "pressure_m", "flow_lps", "pumps", "speed", "kw")
# A station's orders in the list for remote control.
ACTIONS = {"set": "set, consigna", "start_filling": "start_filling, llenar", "stop_filling": "stop_filling, parar"}


def has_sheet(district: District) -> bool:
    """Whether there is anything for an operator to set."""
    adjustable = any(station.lowest_m < station.full_m for station in list_stations(district))
    return bool(district.pumping.pumps or district.pumping.reservoirs or adjustable)


def station_rows(verdict: Verdict, horizon: Horizon) -> Rows:
    """`horizon` gives the date. A row with no pressure is a reservoir's filling pump."""
    rows: list[Sequence[Any]] = [COLUMNS]
    for row in verdict.running.sheet:
        times = horizon.at_minute(row.opens), horizon.at_minute(row.closes)
        duty = round(row.flow_lps, 3), " ".join(row.pumps), _rounded(row.speed, 3), _rounded(row.kw, 2)
        rows.append((row.station, *times, row.pressure_m, *duty))
    return rows


def read_setpoints(source: Source, district: District) -> Setpoints:
    """A station with no rows is left to the judge. Between a station's rows, it holds its full pressure."""
    sheets = [sheet for upload in gather(source) for sheet in read_sheets(upload, TableMapping(), Findings())]
    header = [text_of(cell) for cell in sheets[0].rows[0]] if len(sheets) == 1 and sheets[0].rows else []
    if not set(COLUMNS[:4]) <= set(header):
        raise refusal(Message("it needs the columns {columns}.", columns=COLUMNS[:4]), name_of(source))
    horizon, full_m = district.horizon, {station.id: station.full_m for station in list_stations(district)}
    horizon = horizon.on(horizon.day or horizon.today())
    pressures: dict[str, np.ndarray] = {}
    filling: dict[str, list[Span]] = defaultdict(list, {each.node: [] for each in district.pumping.reservoirs})
    problems = []
    for number, cells in enumerate(sheets[0].rows[1:], 2):
        row = dict(zip(header, cells, strict=False))
        name, pressure = text_of(row.get("station", "")), text_of(row.get("pressure_m", ""))
        opens, closes = (_minute(row.get(column, ""), horizon) for column in ("from", "until"))
        cause, pressure_m = None, parse_number(pressure)
        if not any(map(text_of, cells)):
            continue
        if name not in (full_m if pressure else filling):
            cause = Message('"{id}" is not a station, nor a reservoir with a filling pump.', id=name)
        elif opens is None or closes is None or not 0 <= opens < closes <= horizon.minutes + 1e-3:
            cause = Message("from and until must be times of this day, such as {time}.", time=horizon.end.isoformat())
        elif not pressure:
            filling[name].append((opens, closes))
        elif pressure_m is None:
            cause = Message('{name} is "{value}", which is not a number.', name="pressure_m", value=pressure)
        else:
            first, stop = np.round(np.array([opens, closes]) / horizon.period_minutes, 4)
            stated = pressures.setdefault(name, np.full(horizon.periods, np.nan))[int(first) : int(np.ceil(stop))]
            if (np.abs(stated - pressure_m.value) > 0).any():
                cause = Message("a station has one pressure in each period, and this row gives it a second.")
            stated[:] = pressure_m.value
        problems += [Problem(cause, Place(sheets[0].name, number))] if cause else []
    if problems:
        raise InputError(problems)
    held = {name: tuple(np.nan_to_num(each, nan=full_m[name]).tolist()) for name, each in pressures.items()}
    return tuple(
        Setpoint(name, held.get(name), tuple(filling[name]) if name in filling else None) for name in held | filling
    )


def _minute(cell: Cell, horizon: Horizon) -> float | None:
    try:
        moment = cell if isinstance(cell, datetime) else datetime.fromisoformat(text_of(cell))
        return horizon.minute_of(moment if moment.tzinfo else moment.replace(tzinfo=ZoneInfo(horizon.time_zone)))
    except (ValueError, OverflowError):
        return None


def _rounded(value: float | None, decimals: int) -> float | None:
    return None if value is None else round(value, decimals)
