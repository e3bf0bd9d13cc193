"""A schedule table: a turn or a pulse in each row, or an order to open or close in each row."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from irrigation.district import District, Place, Request, Turn
from irrigation.district.checks import MAX_SUGGESTIONS, suggest
from irrigation.district.horizon import DAY_MINUTES, clock_minutes
from irrigation.district.turns import Span
from irrigation.files.tables import stations
from irrigation.files.tables.amounts import read_amount_column
from irrigation.files.tables.cells import Cells
from irrigation.files.tables.clock_words import parse_clock, parse_date
from irrigation.files.tables.clocks import read_each
from irrigation.files.tables.periods import read_durations, read_starts
from irrigation.files.tables.sheet import Cell
from irrigation.files.tables.table import Table
from irrigation.files.tables.values import parse_hours, text_of
from irrigation.files.tables.vocabulary import by_word, key_of
from irrigation.language import Message

ACTIONS = {"open": "open, abrir", "close": "close, cerrar"}
LONGEST = 1000  # periods; a turn that merely leaves the day is for the judge to report
Moment = datetime | str  # the latter a time of day, such as 22:00


@dataclass(frozen=True)
class Row:
    requests: tuple[Request, ...]  # those that it may be for
    opens: Any  # this and the next: a period, or a Moment
    closes: Any
    length: Any  # in periods or in minutes, as those are
    place: Place


def read_turns(table: Table, district: District, decimal: str | None) -> dict[str, Turn]:
    """A row with no start is unserved. One with no duration lasts as long as its request asks.

    Where a table has both, a day in clock time goes by its times, and a day of periods by its periods.
    """
    key = next((name for name in ("hydrant", "plot", "request") if table.column(name)), "hydrant")
    timed = _find_times(table, district)
    if not table.require(key, timed or "start_period"):
        return {}
    _drop_station_orders(table)
    table.drop_remarks(key, {*district.network.node_index, *district.plot_of, *district.request_of})
    cells, horizon = Cells(table, decimal), district.horizon
    if timed:
        opens, closes = (_read_moments(cells, name, horizon.time_zone) for name in (timed, "closes"))
        amounts = read_amount_column(cells, "duration", horizon, True) if not table.column("closes") else None
        lengths: list[Any] = [a.minutes or (a.periods and a.periods * horizon.period_minutes) for a in amounts or ()]
    else:
        opens, closes = read_starts(cells, "start_period", horizon), [None] * len(table.rows)
        lengths = read_durations(cells, "duration", horizon)
    columns = (_read_requests(cells, district), opens, closes, lengths or [None] * len(opens), table.places)
    rows = _paired(table, [Row(*row) for row in zip(*columns, strict=True)], cells.words("action", ACTIONS))
    day = _day_of(rows, district) if timed else None

    spans: dict[str, list[Span]] = {}
    listed = Counter[str]()
    for row in rows:
        options = [request for request in row.requests if listed[request.id] < request.pulses]
        if not options:
            name = row.requests[0].id
            twice = Message('hydrant "{id}" is listed twice. Keep one row.', id=name)
            extra = Message('"{id}" has more rows than the turns and pulses that it asks for.', id=name)
            table.refuse(extra if district.in_clock_time else twice, row.place)
            continue
        found = {
            request.id: _timed_span(row, request, district, day) if timed else _period_span(row, request, district)
            for request in options
            if row.opens is not None
        }
        request = min(options, key=lambda option: _misfit(option, found.get(option.id), spans, district))
        listed[request.id] += 1
        if span := found.get(request.id):
            spans.setdefault(request.id, []).append(span)
        elif found and timed:
            table.refuse(Message("it must open within the day, and close after it opens."), row.place)
        elif found:
            table.refuse(Message("the start and the duration must be whole periods, counted from 1."), row.place)
    if not table.column("action") and not (timed and table.column("closes")):  # one start then gives all its pulses
        for name, own in spans.items():
            if len(own) == 1 and (asked := district.request_of.get(name)) and asked.pulses > 1:
                ask = district.ask(asked)
                own[:] = ask.spans(own[0][0], min(own[0][1] - own[0][0], ask.minutes))
    return {name: horizon.turn(own) for name, own in spans.items()}


def _drop_station_orders(table: Table) -> None:
    """A list for remote control also sets the stations. Their pressures are read from stations.csv, not from here."""
    if table.column("action"):
        theirs, rows = by_word(stations.ACTIONS), zip(table.rows, table.places, table.texts("action"), strict=True)
        kept = [(row, place) for row, place, action in rows if key_of(action) not in theirs]
        table.rows, table.places = [row for row, _ in kept], [place for _, place in kept]


def _find_times(table: Table, district: District) -> str | None:
    """The column with the times at which valves open, if the table is to be read by times."""
    start = table.column("start_period")
    if start and not district.in_clock_time:
        return None
    if table.column("opens"):
        return "opens"
    if table.column("time") and (table.column("action") or not start):
        return "time"
    if start and (start.unit == "h" or any(parse_hours(cell) is not None for cell in table.raw("start_period"))):
        start.field = "opens"
        return "opens"
    return None


def _read_requests(cells: Cells, district: District) -> list[tuple[Request, ...]]:
    """By row: the request that it names, or else its outlet's. An outlet that asked for nothing gets a stand-in."""
    table, hydrants = cells.table, {node.id for node in district.network.hydrants}
    by_outlet: dict[tuple[str, str], tuple[Request, ...]] = {}
    for request in district.requests:
        by_outlet[request.outlet] = (*by_outlet.get(request.outlet, ()), request)
    if not district.plots:
        table.pass_over("plot")
    known = {"request": district.request_of, "hydrant": hydrants, "plot": district.plot_of}
    columns = (cells.references(name, ids) for name, ids in known.items())
    found: list[tuple[Request, ...]] = []
    for name, hydrant, plot, place in zip(*columns, table.places, strict=True):
        asked, cause, slip = district.request_of.get(name), None, ""
        own = district.plot_of[plot].hydrant if plot in district.plot_of else hydrant
        if plot and plot not in district.plot_of:
            cause, slip = Message('plot "{id}" is not among the plots.', id=plot), "plot"
        elif hydrant and hydrant != own:
            cause = Message('plot "{id}" is on hydrant "{own}", not "{other}".', id=plot, own=own, other=hydrant)
        elif name and not (asked or own):
            cause, slip = Message('there is no request "{id}" on this day.', id=name), "request"
        elif own not in hydrants and (own or not asked):
            cause, slip = Message('hydrant "{id}" is not in the network.', id=own), "hydrant"
        elif asked and (own not in ("", asked.hydrant) or plot not in ("", asked.plot)):
            cause = Message('request "{id}" is not for "{outlet}".', id=name, outlet=plot or own)
        if cause:
            others = known[slip] if slip and len(table.findings.problems) < MAX_SUGGESTIONS else ()
            table.refuse(suggest(cause, cause.values["id"], others), place)
        stand_in = (Request(own, plot=plot),)
        found.append(() if cause else (asked,) if asked else by_outlet.get((own, plot), stand_in))
    return found


def _paired(table: Table, rows: list[Row], actions: list[str | None]) -> list[Row]:
    """Each order to open takes its outlet's next order to close."""
    closings: dict[str, list[Any]] = {}
    for row, action in zip(reversed(rows), reversed(actions), strict=True):
        if row.requests and action == "close" and row.opens is not None:
            closings.setdefault(row.requests[0].id, []).append(row.opens)
    paired = []
    for row, action in zip(rows, actions, strict=True):
        if not row.requests or action == "close":
            continue
        if action is None:
            paired.append(row)
        elif later := closings.get(row.requests[0].id):
            paired.append(replace(row, closes=later.pop()))
        else:
            table.refuse(Message('hydrant "{id}" is opened and never closed.', id=row.requests[0].id), row.place)
    return paired


def _misfit(request: Request, span: Span | None, spans: dict[str, list[Span]], district: District) -> tuple[Any, ...]:
    """For choosing among an outlet's requests: one whose window holds the span, and then the nearest in length."""
    if span is None:
        return (request.id in spans,)
    ask = district.ask(request)
    return not ask.earliest <= span[0] < span[1] <= ask.latest, abs(span[1] - span[0] - ask.minutes)


def _period_span(row: Row, request: Request, district: District) -> Span | None:
    each, asked = district.horizon.period_minutes, district.ask(request).minutes
    length = row.length if row.closes is None else row.closes - row.opens
    if not all(
        isinstance(number, int) and 1 <= number <= LONGEST for number in (row.opens, 1 if length is None else length)
    ):
        return None
    opens = (row.opens - 1) * each
    ends_in_last = length is None or (request.in_clock_time and 0 <= length * each - asked < each)
    return opens, opens + (asked if ends_in_last else length * each)


def _timed_span(row: Row, request: Request, district: District, day: date | None) -> Span | None:
    horizon = district.horizon

    def minute(moment: Moment, on_next_date: bool) -> float:
        if isinstance(moment, str) or day is None:
            return horizon.minute_at(_clock(moment) + DAY_MINUTES * on_next_date)
        if day == horizon.day:  # its offset tells apart the two readings of an hour that the clocks repeat
            return horizon.minute_of(moment)
        return horizon.minute_at(_clock(moment) + DAY_MINUTES * max(min((moment.date() - day).days, 9), -9))

    opens = minute(row.opens, is_late := _is_on_next_date(row.opens, request, district))
    if row.closes is None:
        closes = opens + (district.ask(request).minutes if row.length is None else row.length)
    else:
        closes = minute(row.closes, is_late or _clock(row.closes) <= _clock(row.opens))
    return (opens, closes) if 0 <= opens < closes <= 3 * DAY_MINUTES else None


def _is_on_next_date(moment: Moment, request: Request, district: District) -> bool:
    """Whether a time of day lies before the day or the window begins, and so in its part after midnight."""
    ask, minute = district.ask(request), district.horizon.minute_at(_clock(moment))
    begins = ask.earliest if ask.fixed is None else ask.fixed
    return minute < 0 or (minute < begins and minute + DAY_MINUTES < ask.latest)


def _day_of(rows: list[Row], district: District) -> date | None:
    """The date that the table was written for, which need not be the one that it is checked on."""
    days = Counter(
        row.opens.date() - timedelta(days=all(_is_on_next_date(row.opens, each, district) for each in row.requests))
        for row in rows
        if isinstance(row.opens, datetime)
    )
    return district.day if district.day in days else max(sorted(days), key=days.__getitem__, default=None)


def _clock(moment: Moment) -> int:
    return (
        clock_minutes(moment)
        if isinstance(moment, str)
        else round(60 * moment.hour + moment.minute + moment.second / 60)
    )


def _read_moments(cells: Cells, name: str, time_zone: str) -> list[Any]:
    zone = ZoneInfo(time_zone)

    def parse(cell: Cell) -> Moment | None:
        text = text_of(cell).removesuffix(" (+1)")
        if time := parse_clock(text):
            return time
        day, _, rest = text.partition(" ")
        if (known := parse_date(day)) and (time := parse_clock(rest)):
            text = f"{known} {time}"
        try:
            moment = datetime.fromisoformat(text)
        except ValueError:
            return None
        if not 1970 <= moment.year < 9999:
            return None
        return moment.astimezone(zone) if moment.tzinfo else moment.replace(tzinfo=zone)

    return read_each(cells, name, parse, Message("write a time of day, such as 22:00."))
