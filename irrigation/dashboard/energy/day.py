"""The Energy page's first tab: the goal, the bill, the chart, the days between, and the operator's sheet."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from dash import Input, callback, html
from dash.exceptions import PreventUpdate

from irrigation.dashboard.access import manager_only, store
from irrigation.dashboard.actions import download, on_click, show
from irrigation.dashboard.components import frame
from irrigation.dashboard.components.basics import (
    READY,
    addressed,
    button,
    card,
    chart,
    empty,
    link_button,
    named,
    note,
    segments,
    select,
    table,
    toolbar,
)
from irrigation.dashboard.components.exports import fit_to_give
from irrigation.dashboard.components.summary import has_pumps
from irrigation.dashboard.energy.bill import bill_place
from irrigation.dashboard.energy.figure import day_figure
from irrigation.dashboard.planning.forms import number_input
from irrigation.dashboard.planning.layout import last_question, study_layout
from irrigation.dashboard.translations import _, language, say
from irrigation.dashboard.view import VIEW, View
from irrigation.dashboard.workplace.publishing import day_bar
from irrigation.district import District, InputError, Settings
from irrigation.district.specs import specs
from irrigation.files.exports import Version, file_name_part
from irrigation.files.exports.pumping import HEADINGS, operators_lines, write_operators_pdf
from irrigation.files.exports.report import Report, require_valid
from irrigation.files.tables.output import csv_bytes
from irrigation.files.tables.stations import FILE_NAME, has_sheet, station_rows
from irrigation.hydraulics.stations import list_stations
from irrigation.store.revisions import version_of

POINTS = 5
BETWEEN = "between"  # a point of the curve


def day_tab(view: View) -> list[Any]:
    district = view.scenario.district
    is_pumped = bool(list_stations(district) or district.pumping.reservoirs)
    if not (is_pumped or (view.result and has_pumps(view.result))):
        return [*frame.state_notes(view), html.Div(_first_steps(view), **READY)]
    is_priced = district.timeline.price_source != "none"
    parts = [*frame.state_notes(view), _goal(view) if not view.publication else None]
    sheet = None
    if view.result is None:
        parts.append(frame.no_schedule(view))
    elif has_pumps(view.result):
        station = view.query.get("station")
        title, drawn = _("Through the day"), day_figure(view.result, view.horizon, station)
        parts += [*bill_place(view, in_full=True), card(title, chart("pumping", drawn, label=title, main=True))]
        sheet = _sheet(view, station) if has_sheet(view.district) else None
    return [*parts, *(_points(view) if is_priced and not view.publication else ()), sheet]


def _first_steps(view: View) -> html.Section:
    text = _(
        "Copy each pump's plate and the prices on your electricity bill. You will see what the day costs, and can "
        "have it scheduled for the lowest bill."
    )
    ways = toolbar(
        link_button(_("Describe the pumps"), view.link("/energy", tab="pumps"), "plus", primary=True),
        link_button(_("Give the prices"), view.link("/energy", tab="prices")),
    )
    return empty(_("This district has no pumps yet"), text, ways, "bolt")


def _goal(view: View) -> html.Section:
    district, label = view.scenario.district, _("What comes first")
    choices = [(key, say(words)) for key, words in specs(Settings)["goal"].choices.items()]
    if district.settings.cost_weight:
        choices.insert(1, (BETWEEN, _("In between")))
    goal = segments(choices, _goal_of(district), id="goal", color="water", disabled=not view.can_edit, **named(label))
    hints = [_("Either way, as many as possible are served, each within their window.")]
    if view.in_force and view.in_force.scenario_id == view.scenario.id:
        hints.append(_("This day is published, so its turns stay. To move them, open one of the days compared below."))
    held = None
    adjustable = any(station.lowest_m < station.full_m for station in list_stations(district))
    if district.settings.goal == "cost" and district.settings.pressure_rule == "all" and adjustable:
        text = _("Closed hydrants must keep their pressure too, so the stations can hardly lower theirs.")
        held = note(text, "warning", link_button(_("Change that"), view.link("/energy", tab="pumps")))
    choice = html.Div([html.Strong(label), goal, html.Span(" ".join(hints), className="hint")], className="energy-goal")
    return card(None, day_bar(view) if view.result else None, choice, held)


def _goal_of(district: District) -> str:
    return BETWEEN if district.settings.cost_weight else district.settings.goal


def _points(view: View) -> list[Any]:
    fields = [number_input("count", _("Points on the curve"), last_question(view, "trade-off").count or POINTS)]
    hint = _("Each point of the curve is a whole schedule. Open one to look at it, and to publish it.")
    title = _("Between the cheapest day and the growers' favourite")
    return study_layout(view, "trade-off", title, _("Draw the curve"), fields, hint=hint)


def _sheet(view: View, station: str | None) -> html.Section:
    names = list(dict.fromkeys(row.station for row in view.solved.verdict.running.sheet))
    station = station if station in names else next(iter(names), "")
    lines = operators_lines(Report(view.solved, view.day, language()), station)
    look = {"variant": "default", "disabled": not fit_to_give(view)}
    controls = toolbar(
        addressed("station", select(None, zip(names, names, strict=True), station, **named(_("Station"))))
        if len(names) > 1
        else None,
        button(_("Print the sheet"), "sheet-pdf", "printer", **look),
        button("CSV", "sheet-csv", "download", **look),
    )
    shown = html.Div(table([say(heading) for heading in HEADINGS], lines), className="energy-sheet")
    hint = _("Station {name}", name=station)
    return card(_("Sheet for the stations' operator"), shown, hint=hint, aside=controls, id="sheet")


def register_day_callbacks() -> None:
    @callback(Input("goal", "value"), VIEW, prevent_initial_call=True)
    def follow_goal(goal: str, data: dict[str, Any]) -> None:
        view = View.of(data)
        if goal == _goal_of(view.scenario.district):
            raise PreventUpdate
        show()  # also after a refusal, so that the control goes back
        _set_goal(view, goal)

    @on_click(Input("sheet-pdf", "n_clicks"), VIEW, busy="sheet-pdf")
    def print_sheet(_clicks: int, data: dict[str, Any]) -> None:
        view = View.of(data)
        require_valid(view.solved)
        published = (view.publication or view.in_force) if view.is_published else None
        version = version_of(store().publications, published) if published else Version()
        report = Report(view.solved, view.day, language(), version=version)
        name = f"{file_name_part(view.district.name)}-{view.day}-stations.pdf".lstrip("-")
        download(name, "application/pdf", write_operators_pdf(report))

    @on_click(Input("sheet-csv", "n_clicks"), VIEW)
    def hand_over(_clicks: int, data: dict[str, Any]) -> None:
        view = View.of(data)
        require_valid(view.solved)
        download(FILE_NAME, "text/csv", csv_bytes(station_rows(view.solved.verdict, view.horizon)))


@manager_only
def _set_goal(view: View, goal: str) -> None:
    def edit(district: District) -> District:
        return district.with_settings(goal=goal, cost_weight=0.0)

    view.save(district=edit(view.scenario.district))
    with suppress(InputError):  # only this scenario has prices
        store().districts.update(view.scenario.district_id, edit(store().districts.load(view.scenario.district_id)))
    store().runs.submit(view.scenario.id)
