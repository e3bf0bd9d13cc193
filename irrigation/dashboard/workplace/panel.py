"""The panel beside the Gantt chart: one turn or a new one, and the question that confirms a change to it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from irrigation.dashboard.access import store
from irrigation.dashboard.actions import ask
from irrigation.dashboard.components.basics import badge, button, card, facts, icon, named, note
from irrigation.dashboard.components.details import why_link
from irrigation.dashboard.components.exports import calendar_button
from irrigation.dashboard.translations import _, day_heading, hours, number
from irrigation.dashboard.workplace.desk import Desk, Proposal
from irrigation.dashboard.workplace.publishing import answers, call_list, calls_since, phone_link, warnings
from irrigation.dashboard.workplace.turn_form import turn_fields, weekday_name
from irrigation.district import District, Request
from irrigation.district.asks import window_of
from irrigation.district.horizon import DAY_MINUTES
from irrigation.language import Message
from irrigation.planning.edits import find_hydrant, require_known
from irrigation.planning.notices import who_to_tell
from irrigation.scheduling.timetable import Entry, timetable
from irrigation.store.standing import Scope

NEW_TURN_MINUTES = 120  # where the outlet has no other turn to go by
NEW_TURN_HOUR = 8
Pick = Mapping[str, Any]  # a `request`; or a `hydrant`, a `plot` and perhaps the `minute` for a new turn


def action_id(action: Any) -> dict[str, Any]:
    return {"type": "turn-action", "action": action}


def scope_id(scope: Any) -> dict[str, Any]:
    return {"type": "turn-scope", "scope": scope}


def picked_request(desk: Desk, pick: Pick) -> Request:
    """For a new turn: weekly, and as long as the outlet's other turn."""
    district = desk.view.district
    if name := pick.get("request"):
        unknown = Message('There is no request for "{name}".', name=name)
        return district.request_of[require_known(name, district.request_of, unknown)]
    plot = district.plot_of.get(pick.get("plot", ""))
    outlet = (plot.hydrant, plot.id) if plot else (find_hydrant(district, pick["hydrant"]).id, "")
    like = next((other for other in district.requests if other.outlet == outlet), None)
    minutes = (round(district.minutes_of(like)) if like else NEW_TURN_MINUTES) if district.in_clock_time else None
    name, days = desk.free_id(outlet[1] or outlet[0]), (desk.view.day.isoweekday(),)
    return Request(outlet[0], plot=outlet[1], id=name, minutes=minutes, days=days)


def turn_panel(desk: Desk, pick: Pick) -> html.Section:
    view, request = desk.view, picked_request(desk, pick)
    district, turn = view.district, view.solved.turns.get(request.id) if pick.get("request") else None
    row = _row(desk, request) if pick.get("request") else None
    holder, sector = district.holder_of(request), district.network.sector_of(request.hydrant)
    pairs: list[tuple[str, Any]] = [(_("Phone"), phone_link(holder.phone))] if holder.phone else []
    pairs += _turn_facts(desk, row) if row else [(_("Flow"), number(district.flow_of(request), ",.1f", "l/s"))]
    opens = view.horizon.spans(turn)[0][0] if turn else _likely_start(desk, request, pick)
    if not desk.can_edit:
        form = []
    elif row and desk.has_begun(row.id):
        replan = dcc.Link(_("Stop it, or replan the day"), href=view.link("/planning/replan"))
        form = [note([_("This turn has begun, and the past cannot be changed."), " ", replan])]
    else:
        main = button(_("Change…") if row else _("Add the turn…"), action_id("put"))
        cancel = button(_("Cancel the turn…"), action_id("cancel"), variant="default") if row else None
        form = [
            *turn_fields(district, view.horizon, request, opens),
            html.Div(id="turn-fault"),
            html.Div([main, cancel], className="toolbar turn-buttons"),
        ]
    place = [request.hydrant] * bool(request.plot) + [_("Sector {name}", name=sector)] * bool(sector)
    name = request.plot or request.hydrant
    return card(
        name if row else _("A new turn for {outlet}", outlet=name),
        facts(pairs),
        *form,
        row and _elsewhere(desk, row),
        dcc.Store(id="picked", data=row.id if row else None),
        dcc.Store(id="turn-shown", data={**pick, "hydrant": request.hydrant, "plot": request.plot}),
        hint=" · ".join([holder.owner] * bool(holder.owner) + place),
        aside=dmc.ActionIcon(
            icon("close"), id="turn-close", variant="subtle", color="gray", size=36, **named(_("Close"))
        ),
        id="turn-editor",
    )


def ask_to_confirm(desk: Desk, proposal: Proposal, *, may_last: bool = True) -> None:
    """Say what the change does and to whom. On a published day, the answer publishes it."""
    view, name, after = desk.view, proposal.request, desk.preview(proposal.patch)
    before, request = view.district.request_of.get(name), after.district.request_of.get(name)
    asked, turn = request or view.district.request_of[name], after.turns.get(name)
    outlet = " · ".join(filter(None, (asked.plot or asked.hydrant, view.district.owner_of(asked))))
    if request is None:
        outcome = note(html.Strong(_("{outlet}: the turn is cancelled.", outlet=outlet)), "info")
    elif turn is None:
        outcome = note(_("{outlet}: there is no room for it. It is kept as not served.", outlet=outlet), "warning")
    else:
        times = after.district.horizon.on(view.day).turn_label(turn)
        outcome = note(html.Strong(_("{outlet} gets {times}.", outlet=outlet, times=times)), "good")
    parts = [outcome]
    if proposal.remark and turn and proposal.patch.turns.keys() - {name}:
        parts.append(note(_("Others move to make room. Otherwise: {why}", why=proposal.remark), "warning"))
    elif proposal.remark:
        parts.append(note(_("The time asked for does not hold. {why}", why=proposal.remark), "warning"))
    publishes, refused = bool(view.in_force and desk.is_the_days_own and after.valid), False
    if view.in_force and publishes:
        review = store().publications.review(view.scenario.id, after)
        refused = review.refusal is not None
        others = tuple(change for change in review.undoes if change.turn.request != name)
        parts += [*warnings(replace(review, undoes=others)), call_list(calls_since(view.in_force, after))]
    elif proposal.patch.turns.keys() - {name}:
        parts.append(call_list(who_to_tell(view.solved, after, view.day)))
    hints = [_("Confirming publishes the change.")] * publishes
    buttons = [button(_("Confirm"), scope_id(Scope.THIS_DAY), disabled=refused)]
    if may_last and desk.is_the_days_own and request != before:
        hints.append(_("From now on means: {days}.", days=weekdays(asked).lower()))
        buttons = [
            button(_("From now on"), scope_id(Scope.FROM_NOW_ON), variant="default", disabled=refused),
            button(_("Only this day"), scope_id(Scope.THIS_DAY), disabled=refused),
        ]
    over = view.in_force.id if view.in_force and publishes else None
    pending = {"patch": proposal.patch.text, "request": name, "is_new": before is None, "over": over}
    ask(
        _("This day, or from now on?") if len(buttons) > 1 else _("Make this change?"),
        html.P(" ".join([f"{day_heading(view.day, 'full')}.", *hints, *unchecked(view.district)]), className="hint"),
        *parts,
        answers(*buttons),
        dcc.Store(id="turn-pending", data=pending),
    )


def unchecked(district: District) -> list[str]:
    return [] if district.network.has_pipes else [_("Pressures were not checked.")]


def weekdays(request: Request) -> str:
    return ", ".join(map(weekday_name, request.days)) if 0 < len(request.days) < 7 else _("Every day")


def _row(desk: Desk, request: Request) -> Entry:
    """Alone, since the whole table of a large day takes a moment."""
    turns = {request.id: turn} if (turn := desk.view.solved.turns.get(request.id)) else {}
    return timetable(desk.view.district.with_requests([request]), turns, desk.view.day)[request.id]


def _turn_facts(desk: Desk, row: Entry) -> list[tuple[str, Any]]:
    horizon, ask = desk.view.horizon, desk.view.district.ask(row.request)
    amount = hours(row.asked_minutes)
    if row.is_shortened:
        amount = _("{given} of {asked}", given=hours(row.minutes), asked=amount)
    water = [amount, number(row.flow_lps, ",.1f", "l/s"), *[number(row.volume_m3, unit="m³")] * bool(row.pulses)]
    pairs = [(_("Turn"), row.dated_times or badge(_("Not served"), "warning")), (_("Water"), " · ".join(water))]
    if window_of(row.request) != (0, DAY_MINUTES):
        pairs.append((_("Window"), horizon.span_label((ask.earliest, ask.latest))))
    return pairs


def _likely_start(desk: Desk, request: Request, pick: Pick) -> float:
    """Where the manager pointed, or what the request prefers; but not in the past."""
    horizon, ask = desk.view.horizon, desk.view.district.ask(request)
    wish = ask.preferred if ask.fixed is None else ask.fixed
    if not pick.get("request"):
        pointed = pick.get("minute")
        wish = (horizon.minute_at(NEW_TURN_HOUR * 60) if pointed is None else pointed) // ask.step * ask.step
    first = max(math.ceil(desk.minute / ask.step) * ask.step, (horizon.now - 1) * horizon.period_minutes)
    return max(min(max(wish, first), horizon.minutes - ask.step), 0)


def _elsewhere(desk: Desk, row: Entry) -> html.Div:
    view = desk.view
    on_map = view.link("/network", sector=row.sector, node=row.hydrant, period=row.start_period)
    links = [
        why_link(view, row),
        dcc.Link(_("Show on the map"), href=on_map) if view.district.network.has_pipes else None,
    ]
    buttons = [button(_("Another turn"), action_id("another"), "plus", variant="subtle", size="xs")] * desk.can_edit
    buttons.append(calendar_button(view, _("Its calendar"), hydrant=True))
    if row.owner:
        buttons.append(calendar_button(view, _("Its owner's calendar"), hydrant=False))
    return html.Div(
        [html.Div(links, className="links"), html.Div(buttons, className="badges")], className="fold elsewhere"
    )
