"""Who irrigates when, and changes by hand."""

from typing import Any

from dash import ALL, Input, State, ctx, dcc, html

from irrigation.dashboard.access import manager_only
from irrigation.dashboard.actions import in_browser, notify, on_click, show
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
from irrigation.dashboard.figures.gantt import district_gantt, in_opening_order, request_gantt
from irrigation.dashboard.translations import _, say
from irrigation.dashboard.view import VIEW, View
from irrigation.language import Message
from irrigation.scheduling.timetable import Entry

ROWS_IN_A_PAGE = 30


@frame.scenario_page(
    __name__, "/schedule", Message("Schedule"), Message("Who irrigates when. Pick a hydrant to change its turn.")
)
def draw(view: View) -> list[Any]:
    result, picked = view.solved, view.picked
    gantt = gantt_card(view, picked)
    broken = broken_limits(result, view.horizon, view.link)
    words = [html.Strong(say(result.headline), id="headline"), link_rows(broken) if broken else None]
    return [
        note(words, tone_of(result), toolbar(*export_buttons(view), publish_button(view))),
        columns(gantt, turn_editor(view, picked), shape="wide-first aside-first") if picked else gantt,
        turns_card(view),
        dcc.Store(id="picked", data=picked.id if picked else None),
    ]


def gantt_card(view: View, picked: Entry | None) -> html.Section:
    pages = None
    if view.sector:
        rows = in_opening_order(row for row in view.rows if row.requested and row.sector == view.sector)
        if picked is None and "period" in view.query:
            first = next((at for at, row in enumerate(rows) if (row.start_period or 0) >= view.period), 0)
        else:
            first = rows.index(picked) if picked else 0
        page = first // ROWS_IN_A_PAGE + 1 if picked or "page" not in view.query else view.query["page"]
        shown, pages = paged(len(rows), ROWS_IN_A_PAGE, page)
        figure = request_gantt([rows[at] for at in shown], view.horizon, picked)
        hint = _("A row for each hydrant, in the order in which they open. Click one to change its turn.")
    else:
        figure = district_gantt(view.rows, view.horizon, view.district.network.sectors)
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
    unserved, shortened, pinned = _("Not served"), _("Shortened"), _("Pinned")

    def state(row: Entry) -> str:
        is_pinned = view.scenario.district.request_of.get(row.id, row.request).fixed_start is not None
        return ", ".join([unserved] * (not row.pulses) + [shortened] * row.is_shortened + [pinned] * is_pinned)

    return [
        {
            "hydrant": row.hydrant,
            "owner": row.owner,
            "sector": row.sector,
            "time": row.times,
            "flow": round(row.flow_lps, 2),
            "volume": round(row.volume_m3),
            "priority": row.priority,
            "state": state(row),
            "link": address("/schedule", sector=row.sector, hydrant=row.id),
        }
        for row in view.rows
        if row.requested and view.sector in (None, row.sector)
    ]


in_browser("grids", "search", Input("turns-search", "value"), State("turns", "id"))


@on_click(Input("turn-search", "value"), VIEW)
def find(hydrant: str, data: dict[str, Any]) -> None:
    view = View.of(data)
    show(view.link("/schedule", sector=view.district.network.sector_of(hydrant), hydrant=hydrant))


@on_click(Input(turn_button_id(ALL, ALL), "n_clicks"), State("picked", "data"), VIEW)
@manager_only
def change_turn(_clicks: list[int], request_id: str, data: dict[str, Any]) -> None:
    view, action, start = View.of(data), ctx.triggered_id["action"], ctx.triggered_id["start"]
    district = view.scenario.district
    if action == "move":
        moved = view.save(result=requests.moved(view.solved, request_id, start)).solved
        notify(
            _("Moved. Every limit still holds.") if moved.valid else say(moved.headline),
            "good" if moved.valid else "warning",
        )
    elif action in ("pin", "unpin"):
        view.save(district=requests.pin(district, request_id, start if action == "pin" else None))
    else:
        view.save(district=requests.forbid(district, request_id, start, action == "forbid"))
    show()
