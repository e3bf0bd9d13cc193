"""A schedule table: a turn in each row, or an order to open or close in each row."""

from __future__ import annotations

from irrigation.district import District, Turn
from irrigation.district.checks import MAX_SUGGESTIONS, suggest
from irrigation.files.tables.cells import Cells
from irrigation.files.tables.periods import read_durations, read_starts
from irrigation.files.tables.table import Table
from irrigation.language import Message

ACTIONS = {"open": "open, abrir", "close": "close, cerrar"}
LONGEST = 1000  # periods; a turn that merely leaves the day is for the judge to report


def read_turns(table: Table, district: District, decimal: str | None) -> dict[str, Turn]:
    """A row with no start is unserved. One with no duration lasts as long as its request asks."""
    if not table.require("hydrant", "start_period"):
        return {}
    hydrants = {node.id for node in district.network.hydrants}
    table.drop_remarks("hydrant", hydrants)
    cells = Cells(table, decimal)
    names = cells.references("hydrant", hydrants)
    starts = read_starts(cells, "start_period", district.horizon)
    durations = read_durations(cells, "duration", district.horizon)
    actions = cells.words("action", ACTIONS)
    closes = {name: start for name, start, action in zip(names, starts, actions, strict=True) if action == "close"}

    asked = {request.hydrant: request for request in district.requests}
    turns, seen = {}, set()
    for name, start, duration, action, place in zip(names, starts, durations, actions, table.places, strict=True):
        if name not in hydrants:
            cause = Message('hydrant "{id}" is not in the network.', id=name)
            known = hydrants if len(table.findings.problems) < MAX_SUGGESTIONS else ()
            table.refuse(suggest(cause, name, known), place.row)
        elif (name, action) in seen:
            table.refuse(Message('hydrant "{id}" is listed twice. Keep one row.', id=name), place.row)
        elif action == "open" and closes.get(name) is None:
            table.refuse(Message('hydrant "{id}" is opened and never closed.', id=name), place.row)
        elif start is not None and action != "close":
            if action == "open":
                duration = closes[name] - start
            elif duration is None:
                duration = asked[name].duration if name in asked else 1
            if all(isinstance(number, int) and 1 <= number <= LONGEST for number in (start, duration)):
                turns[asked[name].id if name in asked else name] = Turn(start, duration)
            else:
                table.refuse(Message("the start and the duration must be whole periods, counted from 1."), place.row)
        seen.add((name, action))
    return turns
