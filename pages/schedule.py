"""Who irrigates when, and changes by hand."""

from typing import Any

from dash import ALL, ClientsideFunction, Input, State, callback, clientside_callback, ctx, dcc, html

from irrigation.dashboard.access import manager_only
from irrigation.dashboard.actions import notify, on_click, show
from irrigation.dashboard.address import address
from irrigation.dashboard.components import frame
from irrigation.dashboard.components.basics import (
    addressed,
    card,
    chart,
    columns,
    note,
    paged,
    search_box,
    segments,
    toolbar,
)
from irrigation.dashboard.components.details import hydrant_search
from irrigation.dashboard.components.exports import export_buttons, publish_button
from irrigation.dashboard.components.grids import grid, number_column, text_column
from irrigation.dashboard.components.summary import broken_limits, link_rows, tone_of
from irrigation.dashboard.components.turn_editor import turn_button_id, turn_editor
from irrigation.dashboard.editing import requests
from irrigation.dashboard.figures.gantt import district_gantt, hydrant_gantt, hydrants_in_order
from irrigation.dashboard.figures.style import span
from irrigation.dashboard.translations import _, say
from irrigation.dashboard.view import VIEW, View
from irrigation.language import Message

ROWS_IN_A_PAGE = 30


@frame.scenario_page(
    __name__, "/schedule", Message("Schedule"), Message("Who irrigates when. Pick a hydrant to change its turn.")
)
def draw(view: View) -> list[Any]:
    result = view.solved
    hydrant = view.query.get("hydrant") if view.query.get("hydrant") in result.district.request_of else None
    gantt = gantt_card(view, hydrant)
    broken = broken_limits(result, view.edges, view.link)
    words = [html.Strong(say(result.headline), id="headline"), link_rows(broken) if broken else None]
    return [
        note(words, tone_of(result), toolbar(*export_buttons(view), publish_button(view))),
        columns(gantt, turn_editor(view, hydrant), shape="wide-first aside-first") if hydrant else gantt,
        turns_card(view),
        dcc.Store(id="picked", data=hydrant),
    ]


def gantt_card(view: View, hydrant: str | None) -> html.Section:
    result, pages = view.solved, None
    if view.sector:
        hydrants = hydrants_in_order(result, view.sector)
        if hydrant is None and "period" in view.query:
            starts = ((row, result.turns[name].start) for row, name in enumerate(hydrants) if name in result.turns)
            first = next((row for row, start in starts if start >= view.period), 0)
        else:
            first = hydrants.index(hydrant) if hydrant else 0
        page = first // ROWS_IN_A_PAGE + 1 if hydrant or "page" not in view.query else view.query["page"]
        rows, pages = paged(len(hydrants), ROWS_IN_A_PAGE, page)
        figure = hydrant_gantt(result, view.edges, [hydrants[row] for row in rows], marked=[hydrant or ""])
        hint = _("A row for each hydrant, in the order in which they open. Click one to change its turn.")
    else:
        figure = district_gantt(result, view.edges)
        hint = _(
            "Each bar counts hydrants that open together; thin bars are less common turns. Click a sector to open it."
        )
    controls = toolbar(frame.sector_picker(view), hydrant_search(view, "turn-search"), pages)
    return card(None, controls, chart("gantt", figure, label=_("Gantt chart")), html.P(hint, className="hint"))


def turns_card(view: View) -> html.Section:
    kinds = {"all": _("All"), "unserved": _("Not served"), "shortened": _("Shortened"), "pinned": _("Pinned")}
    kind = view.query["show"] if view.query.get("show") in kinds else "all"
    rows = [row for row in turn_rows(view) if kind == "all" or kinds[kind] in row["state"]]
    fields = [
        text_column("hydrant", _("Hydrant"), pinned="left", width=120, flex=0),
        text_column("time", _("Turn"), minWidth=120),
        text_column("owner", _("Owner"), minWidth=140),
        text_column("sector", _("Sector")),
        number_column("flow", _("Flow (l/s)"), 1),
        number_column("volume", _("Volume (m³)"), 0),
        number_column("priority", _("Priority"), 0),
        text_column("state", _("Notes"), minWidth=130),
    ]
    controls = toolbar(search_box("turns-search"), addressed("show", segments(kinds.items(), kind, size="xs")))
    return card(_("All turns"), grid("turns", fields, rows), aside=controls)


def turn_rows(view: View) -> list[dict[str, Any]]:
    result, district, rows = view.solved, view.district, []
    unserved, shortened, pinned = _("Not served"), _("Shortened"), _("Pinned")
    for request in district.requests:
        hydrant, turn = request.hydrant, result.turns.get(request.hydrant)
        sector = district.network.sector_of(hydrant)
        if view.sector not in (None, sector):
            continue
        states = [unserved] if turn is None else [shortened] if turn.duration < request.duration else []
        states += [pinned] * (view.scenario.district.request_of.get(hydrant, request).fixed_start is not None)
        rows.append(
            {
                "hydrant": hydrant,
                "owner": district.network.node(hydrant).owner,
                "sector": sector,
                "time": span(view.edges, turn.start, turn.duration) if turn else "",
                "flow": round(district.hydrant_flow_lps(hydrant), 2),
                "volume": round(district.volume_m3(hydrant, turn.duration)) if turn else 0,
                "priority": district.priority_of(request, turn) if turn else None,
                "state": ", ".join(states),
                "link": address("/schedule", sector=sector, hydrant=hydrant),
            }
        )
    return rows


clientside_callback(
    ClientsideFunction("grids", "search"),
    Input("turns-search", "value"),
    State("turns", "id"),
    prevent_initial_call=True,
)


@callback(Input("turn-search", "value"), VIEW, prevent_initial_call=True)
@on_click
def find(hydrant: str, data: dict[str, Any]) -> None:
    view = View.of(data)
    show(view.link("/schedule", sector=view.district.network.sector_of(hydrant), hydrant=hydrant))


@callback(Input(turn_button_id(ALL, ALL), "n_clicks"), State("picked", "data"), VIEW, prevent_initial_call=True)
@on_click
@manager_only
def change_turn(_clicks: list[int], hydrant: str, data: dict[str, Any]) -> None:
    view, action, start = View.of(data), ctx.triggered_id["action"], ctx.triggered_id["start"]
    district = view.scenario.district
    if action == "move":
        moved = view.save(result=requests.moved(view.solved, hydrant, start)).solved
        notify(
            _("Moved. Every limit still holds.") if moved.valid else say(moved.headline),
            "good" if moved.valid else "warning",
        )
    elif action in ("pin", "unpin"):
        view.save(district=requests.pin(district, hydrant, start if action == "pin" else None))
    else:
        view.save(district=requests.forbid(district, hydrant, start, action == "forbid"))
    show()
