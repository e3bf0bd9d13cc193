"""Why this hour: what stops a hydrant from having the turn that it prefers."""

from typing import Any

from dash import Input, State, dcc, html

from irrigation.dashboard.access import manager_only
from irrigation.dashboard.actions import notify, on_click, show
from irrigation.dashboard.components.basics import (
    SEARCHABLE,
    addressed,
    button,
    card,
    empty,
    icon,
    link_button,
    select,
    stat,
    stats,
    toolbar,
)
from irrigation.dashboard.planning.answers import STALE, short_table
from irrigation.dashboard.planning.callbacks import save_proposal
from irrigation.dashboard.planning.change_editor import request_choices
from irrigation.dashboard.planning.layout import planning_page
from irrigation.dashboard.translations import _, number, say
from irrigation.dashboard.view import VIEW, View
from irrigation.district import refusal
from irrigation.language import Message
from irrigation.planning import explain_unserved, why_this_hour
from irrigation.planning.edits import request_named
from irrigation.planning.findings import hour_findings, times_of
from irrigation.planning.findings.water import stretches_of
from irrigation.planning.hours import JUDGING_S, Standing


@planning_page(
    __name__,
    "/planning/why",
    Message("Why this hour?"),
    Message("What stops a hydrant from having the turn that it prefers."),
)
def draw(view: View) -> list[Any]:
    district, name = view.district, view.query.get("hydrant", "")
    request = request_named(district, name)
    hydrant = request.hydrant if request else name
    look: dict[str, Any] = {"clearSearchOnFocus": True, "leftSection": icon("search", 16), "className": "grow"}
    label, chosen = _("Find a hydrant or owner"), request and request.id
    search = select(label, request_choices(district), chosen, id="planning-hydrant", **SEARCHABLE, **look)
    picker = toolbar(addressed("hydrant", search, "grow"))
    if request is None:
        title = _("{hydrant} has no request on this day.", hydrant=hydrant) if hydrant else _("Choose a hydrant")
        return [picker, empty(title, _("Search by the hydrant's name or by its grower."), picture="search")]
    why, horizon = why_this_hour(view.solved, request.id), view.horizon
    findings, sector = hour_findings(why, horizon), district.network.sector_of(hydrant)
    ways = [
        link_button(_("Change its turn"), view.link("/schedule", sector=sector, hydrant=request.id), "calendar-time"),
        link_button(
            _("See it on the map"),
            view.link("/network", sector=sector, node=hydrant, period=why.preferred.start),
            "map-pin",
        ),
    ]
    ways = ways[: 1 + district.network.has_pipes]
    if why.unserved and why.unserved.remedy:
        label = _("Try the remedy in a new scenario")
        ways.insert(0, button(label, "planning-remedy", "check", disabled=not view.can_edit or view.out_of_date))
    given = next(
        (row for row, hours in enumerate(stretches_of(why, horizon), 1) if hours[0].standing == Standing.GIVEN), None
    )
    return [
        picker,
        card(
            None,
            html.H2(say(findings.headline), id="planning-headline", className="planning-headline"),
            *(html.P(say(message)) for message in findings.notes),
            toolbar(*ways),
        ),
        stats(
            [
                stat(
                    _("Its turn"),
                    times_of(why.turn, horizon) or _("No water"),
                    tone=None if why.turn else "warning",
                ),
                stat(_("Its preferred turn"), times_of(why.preferred, horizon) or ""),
                stat(_("Flow"), number(district.flow_of(request), ",.1f", "l/s"), district.owner_of(request)),
            ]
        ),
        card(
            _("Every start"),
            short_table(findings.tables[0], picked=given),
            hint=_("With everyone else where they are."),
        ),
        dcc.Store("planning-explained", data=request.id),
    ]


@on_click(Input("planning-remedy", "n_clicks"), State("planning-explained", "data"), VIEW)
@manager_only
def try_remedy(_clicks: int, hydrant: str, data: dict[str, Any]) -> None:
    view = View.of(data)
    view.require_unchanged()
    explained = explain_unserved(view.solved, [hydrant], time_limit=JUDGING_S)
    remedies = [found.remedy.apply(view.solved) for found in explained if found.remedy and found.request.id == hydrant]
    if not remedies or not remedies[0].valid:
        raise refusal(STALE)
    saved = save_proposal(view, _("Remedy for {hydrant}", hydrant=hydrant), remedies[0])
    notify(_("Saved."))
    show(View(saved, saved.revision, None, {}).link("/planning/why", hydrant=hydrant))
