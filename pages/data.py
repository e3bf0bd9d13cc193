"""Bring files in, and edit the requests and the network."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dash import ALL, Input, Output, State, ctx, set_props

from irrigation import files
from irrigation.dashboard.access import manager_only, store
from irrigation.dashboard.actions import download, in_browser, notify, on_click, show
from irrigation.dashboard.components import frame
from irrigation.dashboard.components.basics import addressed, problem_list, segments
from irrigation.dashboard.components.editors import bulk_card, editor_card
from irrigation.dashboard.components.upload import upload_tab
from irrigation.dashboard.editing import requests
from irrigation.dashboard.editing.numbers import read_number
from irrigation.dashboard.editing.tables import with_rows
from irrigation.dashboard.translations import _, language
from irrigation.dashboard.view import VIEW, View
from irrigation.district import District, InputError, refusal
from irrigation.files.exports import XLSX, file_name_part
from irrigation.language import Message


@frame.page(__name__, "/data", Message("Data"))
def draw(query: Mapping[str, str]) -> list[Any]:
    view = View.open({**query, "publication": None})
    hint = _("Bring in your files, or edit this scenario's requests and network.")
    if view is None:
        return [frame.page_head(_("Data"), hint), *upload_tab(None), *frame.view_stores(None)]
    tabs = {"upload": _("Files"), "requests": _("Requests"), "plots": _("Plots")}
    district = view.scenario.district
    tabs |= {"nodes": _("Nodes"), "pipes": _("Pipes")} if district.network.has_pipes else {"nodes": _("Hydrants")}
    tab: Any = query["tab"] if query.get("tab") in tabs else "upload"
    body = (
        upload_tab(view)
        if tab == "upload"
        else [editor_card(view, tab), bulk_card(view) if tab == "requests" and not district.in_clock_time else None]
    )
    return [
        frame.page_head(_("Data"), hint, frame.scenario_picker(view)),
        addressed("tab", segments(tabs.items(), tab, color="water")),
        *body,
        *frame.view_stores(view),
    ]


in_browser("grids", "search", Input("editor-search", "value"), State("editor", "id"))
in_browser("grids", "addRow", Input("editor-add", "n_clicks"))
in_browser("grids", "removeRows", Input("editor-remove", "n_clicks"))
in_browser("grids", "collect", Output("editor-rows", "data"), Input({"type": "editor-save", "also": ALL}, "n_clicks"))


@on_click(
    Input("editor-rows", "data"),
    State("editor-table", "data"),
    State({"type": "bulk", "name": ALL}, "id"),
    State({"type": "bulk", "name": ALL}, "value"),
    VIEW,
)
@manager_only
def save(edit: dict[str, Any], table: Any, ids: list[Any], values: list[Any], data: dict[str, Any]) -> None:
    """A bulk edit saves the grid too, so that nothing typed is lost."""
    view = View.of(data)
    view.require_unchanged()
    try:
        district = with_rows(view.scenario.district, table, edit["rows"])
    except InputError as error:
        set_props(
            "editor-problems", {"children": problem_list(error.problems, _("Nothing was saved. Correct these first"))}
        )
        raise
    district = bulk_edited(district, edit["also"], {id["name"]: value for id, value in zip(ids, values, strict=True)})
    saved = view.save(district=district)
    notify(_("Saved. Solve again to bring the schedule up to date.") if saved.out_of_date else _("Saved."))
    show()


def bulk_edited(district: District, kind: str, form: Mapping[str, Any]) -> District:
    def figure(name: str, what: Message) -> float:
        if (value := read_number(form[name], what)) is None:
            raise refusal(Message("{what} needs a value.", what=what))
        return value

    if kind == "priorities":
        priorities = [figure(f"priority-{period}", Message("Priority")) for period in range(district.horizon.periods)]
        return requests.with_priorities(district, form["sector"], priorities)
    if kind == "family":
        low, high = figure("low", Message("Lowest priority")), figure("high", Message("Highest priority"))
        return requests.with_family(district, form["sector"], form["family"], low, high)
    return district


@on_click(Input({"type": "file", "name": ALL}, "n_clicks"), VIEW)
def hand_over(_clicks: list[int], data: dict[str, Any]) -> None:
    if ctx.triggered_id["name"] == "scenario":
        district = View.of(data).scenario.district
        name = file_name_part(district.name) or "district"
        download(f"{name}.xlsx", XLSX, files.pack_district(district, "xlsx", language()))
    else:
        download(*files.template(ctx.triggered_id["name"], language()))


@on_click(Input("use-as-start", "n_clicks"), VIEW)
@manager_only
def use_as_start(_clicks: int, data: dict[str, Any]) -> None:
    view = View.of(data)
    view.require_unchanged()
    store().districts.update(view.scenario.district_id, replace(view.scenario.district, baseline=None))
    notify(_("New scenarios of this district will start from this data."))
