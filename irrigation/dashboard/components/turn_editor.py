"""One request's possible starts: whether each would keep the limits, and buttons to move, pin or forbid."""

from __future__ import annotations

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from irrigation.dashboard.components.basics import badge, button, card, facts, icon, named
from irrigation.dashboard.components.details import request_facts, why_link
from irrigation.dashboard.components.exports import calendar_button
from irrigation.dashboard.components.summary import violation_text
from irrigation.dashboard.editing.requests import moved
from irrigation.dashboard.translations import _
from irrigation.dashboard.view import View
from irrigation.district import Request
from irrigation.scheduling.timetable import Entry

MOST_TRIALS = 100_000  # nodes × periods × starts that can be judged without a noticeable wait


def turn_button_id(action: Any, start: Any) -> dict[str, Any]:
    return {"type": "turn", "action": action, "start": start}


def turn_editor(view: View, row: Entry) -> html.Section:
    horizon, saved = view.horizon, view.scenario.district
    editable = view.can_edit and row.id in saved.request_of and saved.horizon.periods == horizon.periods
    request = saved.request_of[row.id] if editable else row.request
    duration = row.turn.duration if row.turn else request.duration
    starts = [start for start in horizon.to_come if start + duration - 1 in horizon.all]
    editable = editable and not (row.turn and row.turn.start < horizon.now)
    tried = len(view.district.network.nodes) * horizon.periods * len(starts) <= MOST_TRIALS and not view.out_of_date
    on_map = view.link("/network", sector=row.sector, node=row.hydrant, period=row.start_period)
    calendars = [calendar_button(view, _("Its calendar"), hydrant=True)]
    if row.owner:
        calendars.append(calendar_button(view, _("Its owner's calendar"), hydrant=False))
    return card(
        row.hydrant,
        facts(request_facts(row)),
        html.Div([dcc.Link(_("Show on the map"), href=on_map), why_link(view, row)], className="links"),
        html.Div([_start_row(view, request, start, duration, tried, editable) for start in starts]),
        html.P(_("Move changes this schedule at once. Pin and forbid are rules for the next solve."), className="hint"),
        html.Div(calendars, className="badges"),
        hint=_("Sector {name}", name=row.sector),
        id="turn-editor",
    )


def _start_row(view: View, request: Request, start: int, duration: int, tried: bool, editable: bool) -> html.Div:
    turn, time = view.solved.turns.get(request.id), view.horizon.span(start, duration)
    current = bool(turn and turn.start == start)
    pinned, forbidden = request.fixed_start == start, start in request.forbidden_starts
    marks = [badge(_("Its turn"), "info")] if current else []
    marks += [badge(_("Pinned"))] * pinned + [badge(_("Forbidden"))] * forbidden
    cause = None
    if tried and not current and request.allows_start(start):
        broken = moved(view.solved, request.id, start).verdict.violations
        marks.append(badge(_("Breaks a limit"), "bad") if broken else badge(_("Fits"), "good"))
        cause = violation_text(broken[0], view.horizon) if broken else None
    priority = _("Priority {value:g}", value=request.priorities_for(view.horizon.periods)[start - 1])

    def rule(action: str, label: str, picture: str, *, on: bool = False) -> dmc.Tooltip:
        look = {"variant": "filled" if on else "default", "size": 32, "disabled": not editable}
        control = dmc.ActionIcon(icon(picture), id=turn_button_id(action, start), **look, **named(f"{label} {time}"))
        return dmc.Tooltip(control, label=label)

    movable = not current and not view.out_of_date and request.allows_start(start)
    move: dict[str, Any] = {"variant": "default", "h": 32, "px": 10, "disabled": not (editable and movable)}
    buttons = [
        button(_("Move"), turn_button_id("move", start), **move, **named(f"{_('Move to')} {time}")),
        rule("unpin", _("Unpin from"), "pin", on=True) if pinned else rule("pin", _("Pin to"), "pin"),
        rule("allow", _("Allow"), "ban", on=True) if forbidden else rule("forbid", _("Forbid"), "ban"),
    ]
    words = [html.Div([html.Strong(time), *marks], className="badges"), html.Div(cause or priority, className="hint")]
    return html.Div([html.Div(words, className="words"), *buttons], className="start")
