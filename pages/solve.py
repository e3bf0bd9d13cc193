"""The settings, and the solve as it runs."""

from dataclasses import replace
from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, dcc, html, no_update, set_props
from dash.exceptions import PreventUpdate

from irrigation.dashboard.access import manager_only, store
from irrigation.dashboard.actions import ask, in_browser, notify, on_click, show
from irrigation.dashboard.components import frame
from irrigation.dashboard.components.basics import (
    button,
    card,
    chart_id,
    columns,
    note,
    problem_list,
    stack,
    toolbar,
    unsaved_badge,
)
from irrigation.dashboard.components.progress import CHARTS, chart_cards, progress_figures, progress_stats, solve_state
from irrigation.dashboard.components.settings_form import FORM_INPUTS, FORM_STATE, form_values, settings_form
from irrigation.dashboard.editing.settings import change_of_water, read_settings, with_settings
from irrigation.dashboard.translations import _, say
from irrigation.dashboard.view import VIEW, View
from irrigation.dashboard.watcher import register_watcher, watcher
from irrigation.dashboard.workplace.publishing import answers
from irrigation.district import InputError, check_district
from irrigation.language import Message
from irrigation.scheduling import Progress
from irrigation.store.records import Run

register_watcher("solve", stop_button="stop")


@frame.scenario_page(
    __name__,
    "/solve",
    Message("Solve"),
    Message("Set the day's limits, and find the best schedule that keeps them."),
    needs_result=False,
)
def draw(view: View) -> list[Any]:
    run = store().runs.latest(view.scenario.id)
    active = run if run and run.active else None
    history = history_of(view, active)
    buttons = toolbar(
        button(_("Solve"), "solve", "player-play", size="md", disabled=not view.can_edit or bool(active)),
        button(
            _("Stop and keep the best"),
            "stop",
            "player-stop",
            size="md",
            variant="default",
            disabled=not (view.can_edit and active),
        ),
    )
    save = button(_("Save"), "save-settings", "device-floppy", variant="default", size="xs", disabled=not view.can_edit)
    return [
        columns(
            stack(
                card(None, buttons, html.Div(id="solve-problems"), html.Div(solve_state(view, run), id="solve-state")),
                html.Div(progress_stats(history, is_bill(view, active)), id="solve-stats"),
                *chart_cards(history, view.scenario.solver, is_bill(view, active)),
            ),
            card(
                _("Settings"),
                *settings_form(view.scenario, disabled=not view.can_edit),
                aside=toolbar(unsaved_badge(), save),
            ),
            shape="wide-first",
        ),
        *watcher("solve", active.id if active else None),
        dcc.Store(id="solve-news"),
        dcc.Store(id="solve-drawing"),
        dcc.Store(id="solve-edits"),
    ]


def history_of(view: View, active: Run | None) -> tuple[Progress, ...]:
    """A day between the two goals is solved in euros, and shown in priority points."""
    history = active.history if active else view.result.history if view.result else ()
    settings = (view.scenario.district if active else view.district).settings
    if settings.goal == "cost" and (weight := settings.cost_weight):
        return tuple(replace(point, objective=point.objective and point.objective * weight) for point in history)
    return history


def is_bill(view: View, active: Run | None) -> bool:
    """Whether the history's objective is minus the bill."""
    settings = (view.scenario.district if active else view.district).settings
    return settings.goal == "cost" and not settings.cost_weight


def save_form(data: dict[str, Any], form: tuple[Any, ...], then: str | None) -> tuple[View, bool]:
    """The saved view, and whether the form must be drawn again.

    A change to everyone's water is first put as a question, whose answer does `then`. None if it has been answered.
    """
    view, fields = View.of(data), form_values(*form)
    before = view.scenario.district
    try:
        after = check_district(with_settings(before, read_settings(before.settings, fields, before.network.sectors)))
        solver = read_settings(view.scenario.solver, fields)
    except InputError as error:
        set_props("solve-problems", {"children": problem_list(error.problems, _("These settings cannot be used"))})
        raise
    set_props("solve-problems", {"children": None})
    if then and (warning := change_of_water(before, after)):
        answer = button(_("Change their water"), {"type": "settings-confirm", "then": then})
        ask(_("This changes the growers' water"), note(say(warning), "warning"), answers(answer))
        raise PreventUpdate
    view = view.save(district=after, solver=solver)
    set_props("view", {"data": view.data})
    if then and after.requests != before.requests:
        notify(_("The requests were fitted to the new periods, each keeping its hours."), "info")
    return view, after.horizon.edges != before.horizon.edges or after.settings.goal != before.settings.goal


@on_click(Input("save-settings", "n_clicks"), VIEW, *FORM_STATE)
@manager_only
def save_settings(_clicks: int, data: dict[str, Any], *form: Any) -> None:
    save_form(data, form, "save")
    notify(_("Saved."))
    show()


@on_click(Input({"type": "settings-confirm", "then": ALL}, "n_clicks"), VIEW, *FORM_STATE)
@manager_only
def confirm(_clicks: list[int], data: dict[str, Any], *form: Any) -> None:
    view, _new_day = save_form(data, form, None)
    if ctx.triggered_id["then"] == "solve":
        store().runs.submit(view.scenario.id)
    notify(_("Saved."))
    show()


@on_click(Output("solve-run", "data"), Input("solve", "n_clicks"), VIEW, *FORM_STATE)
@manager_only
def start(_clicks: int, data: dict[str, Any], *form: Any) -> Any:
    view, new_day = save_form(data, form, "solve")
    run = store().runs.submit(view.scenario.id)
    if new_day:
        show()
        return no_update
    set_props("solve", {"disabled": True})
    set_props("stop", {"disabled": False})
    set_props("solve-state", {"children": note(_("Starting…"))})
    return run.id


in_browser("solve", "noteEdits", Output("solve-edits", "data"), Input("view", "data"), *FORM_INPUTS, at_once=True)
in_browser("solve", "finish", Input("solve-done", "data"))
in_browser(
    "solve",
    "pace",
    Output("solve-news", "data"),
    Input("solve-tick", "data"),
    Input("solve-drawing", "data"),
    State("solve-news", "data"),
)


@callback(
    Output("solve-state", "children"),
    Output("solve-stats", "children"),
    Output("solve", "disabled"),
    Output("stop", "disabled"),
    Output("residual-card", "hidden"),
    *(Output(chart_id(name), "figure") for name in CHARTS),
    Input("solve-news", "data"),
    State("solve-run", "data"),
    VIEW,
    running=[(Output("solve-drawing", "data"), True, False)],
    prevent_initial_call=True,
)
def follow(_news: Any, run_id: int | None, data: dict[str, Any]) -> tuple[Any, ...]:
    if run_id is None:
        raise PreventUpdate
    run = store().runs.get(run_id)
    view = View.of(data)
    history, solver = history_of(view, run if run.active else None), view.scenario.solver
    for_cost = is_bill(view, run if run.active else None)
    figures: dict[str, Any] = progress_figures(history, solver, for_cost)
    if not history and not history_of(view, None):  # they are empty already, and redrawing would delay the first point
        figures = dict.fromkeys(figures, no_update)
    elif solver.method != "published":
        figures["residual"] = no_update  # it is hidden
    return (
        solve_state(view, run),
        progress_stats(history, for_cost),
        run.active or not view.can_edit,
        not (run.active and view.can_edit),
        solver.method != "published",
        *figures.values(),
    )
