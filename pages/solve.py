"""The settings, and the solve as it runs."""

from typing import Any

from dash import Input, Output, State, callback, dcc, html, no_update, set_props
from dash.exceptions import PreventUpdate

from irrigation.dashboard.access import manager_only, store
from irrigation.dashboard.actions import in_browser, notify, on_click, show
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
from irrigation.dashboard.editing.settings import read_settings, with_settings
from irrigation.dashboard.translations import _
from irrigation.dashboard.view import VIEW, View
from irrigation.dashboard.watcher import register_watcher, watcher
from irrigation.district import InputError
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
                html.Div(progress_stats(history), id="solve-stats"),
                *chart_cards(history, view.scenario.solver),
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
    return active.history if active else view.result.history if view.result else ()


def save_form(data: dict[str, Any], form: tuple[Any, ...]) -> tuple[View, bool]:
    """The saved view, and whether the day changed so that the form must be drawn again."""
    view, fields = View.of(data), form_values(*form)
    before = view.scenario.district
    try:
        settings = read_settings(before.settings, fields, before.network.sectors)
        view = view.save(district=with_settings(before, settings), solver=read_settings(view.scenario.solver, fields))
    except InputError as error:
        set_props("solve-problems", {"children": problem_list(error.problems, _("These settings cannot be used"))})
        raise
    set_props("solve-problems", {"children": None})
    set_props("view", {"data": view.data})
    after = view.scenario.district.horizon
    if after.periods != before.horizon.periods:
        notify(_("The requests were fitted to the new periods, each keeping its hours."), "info")
    return view, after.edges != before.horizon.edges


@on_click(Input("save-settings", "n_clicks"), VIEW, *FORM_STATE)
@manager_only
def save_settings(_clicks: int, data: dict[str, Any], *form: Any) -> None:
    save_form(data, form)
    notify(_("Saved."))
    show()


@on_click(Output("solve-run", "data"), Input("solve", "n_clicks"), VIEW, *FORM_STATE)
@manager_only
def start(_clicks: int, data: dict[str, Any], *form: Any) -> Any:
    view, new_day = save_form(data, form)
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
    figures: dict[str, Any] = progress_figures(history, solver)
    if not history and not history_of(view, None):  # they are empty already, and redrawing would delay the first point
        figures = dict.fromkeys(figures, no_update)
    elif solver.method != "published":
        figures["residual"] = no_update  # it is hidden
    return (
        solve_state(view, run),
        progress_stats(history),
        run.active or not view.can_edit,
        not (run.active and view.can_edit),
        solver.method != "published",
        *figures.values(),
    )
