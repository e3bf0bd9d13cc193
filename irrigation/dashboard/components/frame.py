"""A page's title, its choice of day, and the notes on the state of that day's scenario."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from datetime import date, timedelta
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, no_update, register_page, remount

from irrigation.dashboard.access import current_user, manager_only, store
from irrigation.dashboard.actions import explain, on_click, show
from irrigation.dashboard.address import address
from irrigation.dashboard.components.basics import (
    addressed,
    button,
    day_picker,
    empty,
    icon,
    link_button,
    named,
    note,
    select,
    stack,
    toolbar,
)
from irrigation.dashboard.figures.heatmaps import pipe_sectors
from irrigation.dashboard.translations import _, day_heading, day_name, say
from irrigation.dashboard.view import VIEW, Unplanned, View
from irrigation.dashboard.watcher import register_watcher, watcher
from irrigation.district import District
from irrigation.language import Message
from irrigation.store.records import DistrictInfo, RunState, ScenarioInfo

Layout = Callable[..., Any]
MOST_SCENARIOS = 300  # in a list to choose from


def page(module: str, path: str, title: Message) -> Callable[[Layout], Layout]:
    """Register a function from the address's query to the page's contents. An error is shown in their place."""

    def register(draw: Layout) -> Layout:
        def layout(**query: Any) -> Any:
            try:
                contents = draw({key: value for key, value in query.items() if isinstance(value, str)})
            except Unplanned as missing:
                contents = unplanned(say(title), missing.district, missing.day)
            except Exception as error:
                contents = message_page(say(title), _("This cannot be shown"), explain(error))
            return remount(stack(*contents, id="contents", **{"data-page": path}))

        register_page(module, path=path, title=lambda: f"{say(title)} · Irrigation", layout=layout)
        return draw

    return register


def scenario_page(
    module: str, path: str, title: Message, hint: Message, *, needs_result: bool = True
) -> Callable[[Layout], Layout]:
    """Register a function from a View to the contents below the page's head.

    A page that `needs_result` is not called without one, and can show a published schedule. It also says when the
    scenario is being solved, and is drawn again at the end: leave that off where people type.
    """

    def register(draw: Layout) -> Layout:
        @page(module, path, title)
        def framed(query: Mapping[str, str]) -> list[Any]:
            view = View.open(query if needs_result else {**query, "publication": None})
            if view is None:
                return no_scenarios(say(title))
            head = page_head(say(title), say(hint), scenario_picker(view))
            notes = state_notes(view) if needs_result else []
            notes.append(unchecked_note(view.district))
            body = [no_schedule(view)] if needs_result and view.result is None else draw(view)
            return [head, *notes, *body, *view_stores(view)]

        return draw

    return register


def page_head(title: str, hint: str, *controls: Any) -> html.Header:
    return html.Header(
        [html.Div([html.H1(title), html.P(hint, className="hint")]), toolbar(*controls)], className="page-head"
    )


def view_stores(view: View | None, **query: Any) -> list[Any]:
    """The view for the page's callbacks, what the address must hold to name it, and the place for `ask`."""
    data = view.data if view else {"query": {"scenario": None, "publication": None}}
    arrival = dcc.Store(id="arrival", data={"query": data["query"] | query})
    # Dash runs a new page's callback only if it has an output there, which is all that `arrived` is for.
    return [dcc.Store(id="view", data=data), arrival, dcc.Store(id="arrived"), html.Div(id="question")]


def message_page(title: str, heading: str, text: str, action: Any = None) -> list[Any]:
    action = action or link_button(_("Go to today"), "/", "sun")
    return [page_head(title, ""), empty(heading, text, action), *view_stores(None)]


def no_scenarios(title: str) -> list[Any]:
    text = _("Upload a district, or make a scenario for one that is already here.")
    ways = toolbar(
        link_button(_("Upload a district"), "/data", "upload", primary=True), link_button(_("Scenarios"), "/scenarios")
    )
    return message_page(title, _("There are no scenarios"), text, ways)


def unplanned(title: str, district: DistrictInfo, day: date) -> list[Any]:
    start = button(_("Plan this day"), "plan-day", "calendar-plus", disabled=not current_user().is_manager)
    week = link_button(_("See its week"), address("/week", district=district.id, date=day), "week")
    text = _("Planning takes the standing requests for this date, and solves them.")
    return [
        page_head(title, day_heading(day, "full"), *day_controls(district, day)),
        empty(_("Nothing is planned for this day"), text, toolbar(start, week), "calendar-time"),
        _like_the_day_before(district, day),
        dcc.Store(id="unplanned", data={"district": district.id, "day": day.isoformat()}),
        *view_stores(None, district=district.id, date=day.isoformat()),
    ]


def _like_the_day_before(district: DistrictInfo, day: date) -> html.Div | None:
    """A pipe that was shut yesterday may still be, and planning from the district's data would forget it."""
    before = store().days.scenario(district.id, day - timedelta(days=1)) if day > date.min else None
    if before is None:
        return None
    own, usual = before.district, store().districts.load(district.id)
    if (own.network, own.settings) == (usual.network, usual.settings):
        return None
    text = _("The day before has pipes or settings of its own. They are not carried over unless you ask.")
    id = {"type": "plan-like", "scenario": before.id}
    same = button(_("Plan it like the day before"), id, variant="default", disabled=not current_user().is_manager)
    return note(text, "warning", same)


def unchecked_note(district: District) -> html.Div | None:
    if district.network.has_pipes:
        return None
    text = _("Pressures were not checked: this district has no pipes. Only its flow limits are kept.")
    return note(text, id="unchecked")


def no_schedule(view: View) -> html.Section:
    if (run := store().runs.latest(view.scenario.id)) and run.active:
        return empty(_("The schedule is on its way"), _("It will appear here in a few seconds."), picture="clock")
    text = _("Solve it to find who irrigates when. That takes a few seconds.")
    return empty(_("This scenario has no schedule yet."), text, solve_button(view, _("Solve now"), "empty"))


def scenario_label(info: ScenarioInfo) -> str:
    return f"{info.name} · {day_name(info.day)}"


def scenario_choices(scenarios: list[ScenarioInfo]) -> list[Any]:
    """For a Select, under their districts' names."""
    groups: dict[str, list[dict[str, str]]] = {}
    names = {district.id: district.name for archived in (False, True) for district in store().districts.list(archived)}
    for info in scenarios:
        groups.setdefault(names[info.district_id], []).append({"value": str(info.id), "label": scenario_label(info)})
    return [{"group": name, "items": items} for name, items in groups.items()]


def listed_scenarios() -> list[ScenarioInfo]:
    in_use = {district.id for district in store().districts.list()}
    return [info for info in store().scenarios.list() if info.district_id in in_use][:MOST_SCENARIOS]


def scenario_picker(view: View) -> html.Div:
    """The district and the date, and the scenario where that day has several."""
    district = store().districts.get(view.scenario.district_id)
    controls = day_controls(district, view.day)
    names = {info.id: info.name for info in (*store().scenarios.list(district.id, view.day), view.scenario)}
    if len(names) > 1:
        controls.append(addressed("scenario", select(_("Scenario"), names.items(), view.scenario.id)))
    return toolbar(*controls)


def day_controls(district: DistrictInfo, day: date, step_days: int = 1) -> list[Any]:
    def step(days: int, label: str, picture: str) -> dcc.Link | None:
        if not date.min.toordinal() <= day.toordinal() + days <= date.max.toordinal():
            return None
        href = address("", district=district.id, date=day + timedelta(days=days))
        parts = [icon(picture), html.Span(label, className="unseen")]
        return dcc.Link(parts, href=href, title=label, className="link-button step")

    before, after = (_("Day before"), _("Day after")) if step_days == 1 else (_("Week before"), _("Week after"))
    districts = {info.id: info.name for info in (*store().districts.list(), district)}
    picker = addressed("date", day_picker(_("Date"), day, miw=172))
    return [
        addressed("district", select(_("District"), districts.items(), district.id), "district"),
        html.Div(
            [step(-step_days, before, "chevron-left"), picker, step(step_days, after, "chevron-right")],
            className="dates",
        ),
    ]


def sector_picker(view: View, *, with_mains: bool = False) -> html.Div:
    network = view.district.network
    sectors = {sector: sector for sector in network.sectors}
    if with_mains:
        heads = filter(None, dict.fromkeys((*pipe_sectors(network), view.head)))
        sectors |= {head: _("{name} (mains)", name=head) for head in heads if head not in sectors}
    chosen = view.head if with_mains else view.sector
    picker = select(_("Sector"), sectors.items(), chosen, placeholder=_("All sectors"), clearable=True)
    picker.clearButtonProps = named(_("All sectors"))
    return addressed("sector", picker)


def solve_button(view: View, label: str, place: str) -> dmc.Button:
    """Solves with the saved settings, and stays on the page."""
    return button(label, {"type": "solve-now", "place": place}, "player-play", disabled=not view.can_edit)


def state_notes(view: View) -> list[Any]:
    if view.publication:
        text = _("This is the schedule as it was published for {day}.", day=day_name(view.day, "long"))
        return [note(text, "info", link_button(_("Open its scenario"), address("/", scenario=view.scenario.id)))]
    run = store().runs.latest(view.scenario.id)
    if run and run.active:
        watch = link_button(_("Watch it"), view.link("/solve"))
        return [note(html.Span(say(run.status), id="page-run-status"), "info", watch), *watcher("page", run.id)]
    notes = [note(_("This scenario is archived."))] if view.scenario.archived else []
    if run and run.state in (RunState.INTERRUPTED, RunState.FAILED) and run.created_at >= view.scenario.updated_at:
        notes.append(note(say(run.status), "warning", link_button(_("Solve"), view.link("/solve"))))
    return [*notes, html.Div(out_of_date_note(view), id="out-of-date")]


def out_of_date_note(view: View) -> html.Div | None:
    if not view.out_of_date:
        return None
    text = _("Out of date: the scenario was edited after this schedule was made.")
    return note(text, "warning", solve_button(view, _("Solve again"), "note"))


def register_frame_callbacks() -> None:
    register_watcher("page")

    @on_click(Input({"type": "solve-now", "place": ALL}, "n_clicks"), VIEW)
    @manager_only
    def solve_now(_clicks: list[int], data: dict[str, Any]) -> None:
        store().runs.submit(View.of(data).scenario.id)
        show()

    @on_click(Input("plan-day", "n_clicks"), State("unplanned", "data"), busy="plan-day")
    @manager_only
    def plan_day(_clicks: int, asked: dict[str, Any]) -> None:
        made = store().days.plan(asked["district"], date.fromisoformat(asked["day"]), _("Daily plan"))
        store().runs.submit(made.id)
        show()

    @on_click(Input({"type": "plan-like", "scenario": ALL}, "n_clicks"))
    @manager_only
    def plan_like(_clicks: list[int]) -> None:
        store().runs.submit(store().scenarios.start_tomorrow(ctx.triggered_id["scenario"], _("Daily plan")).id)
        show()

    @callback(Output("page-run-status", "children"), Input("page-tick", "data"), prevent_initial_call=True)
    def tell_progress(tick: dict[str, Any] | None) -> Any:
        return say(store().runs.get(tick["run"], with_history=False).status) if tick else no_update

    @callback(Input("page-done", "data"), prevent_initial_call=True)
    def show_result(done: dict[str, Any] | None) -> None:
        if done:
            show()
