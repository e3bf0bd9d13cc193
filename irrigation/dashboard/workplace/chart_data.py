"""A day as the Gantt chart's script takes it: `assets/gantt/1-day.js` reads what this writes.

Times are minutes from the start of the horizon. Rows are lists, and a name is given once, to keep a large day small.
It reads the turns' spans, as the timetable does, but leaves the clock times to the browser, which needs only a few.
"""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from typing import Any

from irrigation.dashboard.translations import _, day_name
from irrigation.district import District, Request
from irrigation.district.turns import Span
from irrigation.rules import Breach
from irrigation.rules.operation import with_unasked
from irrigation.scheduling import Result
from irrigation.store.versions import TurnChange

Outlet = tuple[str, str]  # its hydrant, and its plot or ""
PINNED, SHORTENED, CHANGED, BROKEN = 1, 2, 4, 8  # a request's marks, which add up


def chart_data(result: Result, day: date, changes: Iterable[TurnChange] = ()) -> dict[str, Any]:
    district, horizon, network = result.district, result.district.horizon.on(day), result.district.network
    turns, changes = dict(result.turns), list(changes)
    requests = with_unasked(district, turns).requests
    places = {outlet: place for place, outlet in enumerate(_outlets(district, requests))}
    asking = {request.outlet: request for request in requests}
    owners: dict[str, int] = {}
    sectors = {sector: place for place, sector in enumerate(network.sectors)}
    changed = {change.turn.request for change in changes}
    broken = {one.where for one in result.verdict.violations if one.kind in (Breach.REQUEST, Breach.PRESSURE)}

    def outlet_row(hydrant: str, plot: str) -> list[Any]:
        request = asking.get((hydrant, plot)) or Request(hydrant, plot=plot)
        owner = owners.setdefault(district.owner_of(request), len(owners))
        sector = sectors.setdefault(network.sector_of(hydrant), len(sectors))
        return [plot or hydrant, hydrant if plot else "", owner, sector, round(district.flow_of(request), 6)]

    def request_row(request: Request) -> list[Any]:
        ask, turn = district.ask(request), turns.get(request.id)
        marks = PINNED * (ask.fixed is not None) + CHANGED * (request.id in changed)
        marks += BROKEN * (request.id in broken or request.hydrant in broken)
        if turn:
            spans = horizon.spans(turn)
            marks += SHORTENED * district.is_shortened(request, turn)
        else:  # drawn where it would like to be
            wish = min(ask.preferred, ask.latest - ask.reach(ask.minutes)) if ask.fixed is None else ask.fixed
            spans = ask.spans(max(wish, 0))
        name = "" if request.id == request.default_id else request.id
        limits = map(_short, (ask.earliest, ask.latest, ask.step))
        return [name, places[request.outlet], marks, *limits, int(turn is not None), *_flat(spans)]

    outlets = [outlet_row(*outlet) for outlet in places]
    was = [
        [places[had.hydrant, had.plot], *_flat(map(horizon.minute_of, pulse) for pulse in had.pulses)]
        for change in changes
        if (had := change.before) and (had.hydrant, had.plot) in places
    ]
    fixed = [
        [places[load.hydrant, load.plot], *_flat([map(horizon.minute_of, (load.opens, load.closes))]), load.flow_lps]
        for load in district.fixed_load
        if (load.hydrant, load.plot) in places
    ]
    caps = horizon.each_period(district.settings.flow_cap_lps, math.inf)
    return {
        "clock": [60 * edge.hour + edge.minute for edge in horizon.edges],
        "nextDay": day_name(day + timedelta(days=1), "EEE"),
        "minutes": horizon.minutes,
        "period": horizon.period_minutes,
        "clockTime": horizon.in_clock_time,
        "now": horizon.minute_of(horizon.present()),
        "past": (horizon.now - 1) * horizon.period_minutes,
        "owners": list(owners),
        "sectors": list(sectors),
        "sectorLimits": [network.node(sector).max_flow_lps if sector else None for sector in sectors],
        "caps": [cap if math.isfinite(cap) else None for cap in caps],
        "outlets": outlets,
        "requests": list(map(request_row, requests)),
        "was": was,
        "fixed": fixed,
    }


def packed(data: Mapping[str, Any]) -> str:
    """As one text: Dash would walk through every list of it, on the server and again in the browser."""
    return json.dumps({**data, "words": _words()}, separators=(",", ":"), ensure_ascii=False)


def _outlets(district: District, requests: Iterable[Request]) -> Iterable[Outlet]:
    """Also those that ask for nothing, so that a turn can be added for them."""
    shared = {plot.hydrant for plot in district.plots}
    whole = ((node.id, "") for node in district.network.hydrants if node.id not in shared)
    plots = ((plot.hydrant, plot.id) for plot in district.plots)
    outlets = dict.fromkeys((*whole, *plots, *(request.outlet for request in requests)))
    return sorted(outlets, key=lambda outlet: district.network.node_index[outlet[0]])


def _flat(spans: Iterable[Span | Iterable[float]]) -> list[float]:
    return [_short(minute) for span in spans for minute in span]


def _short(minute: float) -> float:
    return int(minute) if minute % 1 == 0 else round(minute, 6)


def _words() -> dict[str, str]:
    """What is in braces is filled in by the script."""
    return {
        "chart": _("Gantt chart"),
        "search": _("Find a grower, plot or hydrant"),
        "sector": _("Sector"),
        "allSectors": _("All sectors"),
        "noSector": _("No sector"),
        "noOwner": _("No owner"),
        "district": _("District"),
        "group": _("Group the rows"),
        "bySector": _("By sector"),
        "byGrower": _("By grower"),
        "show": _("Turns to show"),
        "all": _("All turns"),
        "unserved": _("Not served"),
        "shortened": _("Shortened"),
        "pinned": _("Pinned"),
        "changed": _("Changed"),
        "broken": _("Breaks a limit"),
        "was": _("As it was published:"),
        "fixed": _("A turn of the day before or after"),
        "peak": _("up to {peak} l/s", peak="{peak}"),
        "peakOf": _("{peak} of {limit} l/s", peak="{peak}", limit="{limit}"),
        "undo": _("Undo"),
        "redo": _("Redo"),
        "nothing": _("Nothing found"),
        "hint": _("Drag a turn to move it, or choose it to change it. Choose an empty place to add one."),
        "readOnly": _("Choose a turn to see its details."),
        "keys": _(
            "Up and down choose a turn. Left and right try another time, Enter keeps it, and Escape leaves it. "
            "Otherwise Enter opens the turn's details."
        ),
        "checking": _("{times}: checking…", times="{times}"),
        "saving": _("Saving…"),
        "begun": _("This turn has begun, and the past cannot be changed."),
        "move": _("Move"),
        "moveTo": _("Move to {time}", time="{time}"),
        "insist": _("Make room here…"),
        "makingRoom": _("Looking for the fewest turns to move…"),
        "leave": _("Leave it"),
    }
