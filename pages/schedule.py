"""The Gantt chart, where a day's turns are found, moved, changed and added."""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any

from dash import ALL, Input, Output, State, ctx, dcc, html, set_props

from irrigation.dashboard.access import manager_only, store
from irrigation.dashboard.actions import explain, in_browser, notify, on_click
from irrigation.dashboard.components import frame
from irrigation.dashboard.components.basics import card, note
from irrigation.dashboard.components.summary import broken_limits, link_rows
from irrigation.dashboard.translations import _, say
from irrigation.dashboard.view import VIEW, View
from irrigation.dashboard.workplace.chart_data import chart_data, packed
from irrigation.dashboard.workplace.desk import Desk
from irrigation.dashboard.workplace.panel import (
    action_id,
    ask_to_confirm,
    picked_request,
    scope_id,
    turn_panel,
    unchecked,
)
from irrigation.dashboard.workplace.patches import Patch
from irrigation.dashboard.workplace.publishing import day_bar
from irrigation.dashboard.workplace.turn_form import field_id, read_turn
from irrigation.district import InputError
from irrigation.language import Message
from irrigation.store import StoreError
from irrigation.store.standing import Scope
from irrigation.store.versions import TurnChange, changes_between, promises_of

KINDS = ("unserved", "shortened", "pinned", "changed")
SHOWN = State("turn-shown", "data", allow_optional=True)


@frame.scenario_page(__name__, "/schedule", Message("Schedule"), Message("Who irrigates when."))
def draw(view: View) -> list[Any]:
    picked, kind = view.picked, view.query.get("show")
    query = {
        "request": picked and picked.id,
        "sector": None if picked and "sector" not in view.query else view.sector,
        "show": kind if kind in KINDS and not picked else None,
        "minute": (view.period - 1) * view.horizon.period_minutes if "period" in view.query else None,
    }
    panel = turn_panel(Desk(view), {"request": picked.id}) if picked else None
    return [
        html.Section(state(view), id="day-state", className="card slim"),
        html.Div([card(None, html.Div(id="gantt")), html.Div(panel, id="turn-panel")], className="workplace"),
        dcc.Store(id="gantt-day", data=day_text(view)),
        dcc.Store(id="gantt-query", data=query),
        *(dcc.Store(id=f"gantt-{name}") for name in ("drawn", "ask", "answer", "order", "insist", "pick")),
    ]


def state(view: View) -> list[Any]:
    broken = broken_limits(view.solved, view.horizon, view.link)
    return [day_bar(view), link_rows(broken) if broken else None]


def day_text(view: View, **news: Any) -> str:
    about = {
        "key": f"{view.scenario.id} {view.publication and view.publication.id}",
        "revision": view.revision,
        "editable": Desk(view).can_edit,
        "promised": view.in_force is not None,
    }
    return packed(chart_data(view.solved, view.day, changes(view)) | about | news)


def changes(view: View) -> tuple[TurnChange, ...]:
    """Those that are not published yet, or else those of the version on the screen."""
    if (version := view.publication or view.in_force) is None:
        return ()
    if view.is_published:
        return store().publications.changes(version.id)
    published = store().publications.result(version.id)
    return changes_between(promises_of(published, view.day), promises_of(view.solved, view.day))


def redraw(was: View, view: View, said: str, kind: str | None, shown: Mapping[str, Any] | None) -> None:
    """After a change, without showing the page again. `kind` is how the change counts for undo, if it does."""
    step: dict[str, Any] = {"from": was.revision if kind else None, "to": view.revision, "kind": kind}
    if kind == "edit":
        step["before"] = Patch.between(view.solved, was.solved).text
        step["after"] = Patch.between(was.solved, view.solved).text
    still_there = shown and (not shown.get("request") or shown["request"] in view.district.request_of)
    set_props("view", {"data": view.data})
    set_props("gantt-day", {"data": day_text(view, step=step, said=said)})
    set_props("day-state", {"children": state(view)})
    set_props("turn-panel", {"children": turn_panel(Desk(view), shown) if shown and still_there else None})


def for_the_chart(callback: Callable[..., None]) -> Callable[..., None]:
    """The chart waits for an answer, so a refusal goes to it and not to a notice."""

    @wraps(callback)
    def answering(asked: dict[str, Any], *state: Any) -> None:
        try:
            callback(asked, *state)
        except Exception as error:
            set_props("gantt-answer", {"data": {"failed": explain(error), "count": asked.get("count")}})

    return answering


in_browser(
    "gantt",
    "draw",
    Output("gantt-drawn", "data"),
    Input("gantt-day", "data"),
    State("gantt-query", "data"),
    at_once=True,
)
in_browser("gantt", "hear", Input("gantt-answer", "data"))
in_browser("gantt", "closePanel", Input("turn-close", "n_clicks"))


@on_click(Input("gantt-ask", "data"), VIEW)
@for_the_chart
def judge_move(asked: dict[str, Any], data: dict[str, Any]) -> None:
    desk = Desk(View.of(data))
    verdict, district = desk.check(asked["request"], asked["opens"]), desk.view.district
    text = say(verdict.message)
    if verdict.holds:
        text = " ".join([_("Every limit holds."), *unchecked(district)])
    nearest = district.horizon.spans(verdict.nearest)[0][0] if verdict.nearest else None
    answer = {"holds": verdict.holds, "text": text, "nearest": nearest, "insist": verdict.is_crowded}
    set_props("gantt-answer", {"data": asked | answer})


@on_click(Input("gantt-order", "data"), VIEW, SHOWN)
@manager_only
@for_the_chart
def carry_out(order: dict[str, Any], data: dict[str, Any], shown: dict[str, Any] | None) -> None:
    desk, kind = Desk(View.of(data)), order["kind"]
    desk.view.require_same_schedule()
    if kind != "move":
        done = _("Undone.") if kind == "undo" else _("Done again.")
        return redraw(desk.view, desk.save(Patch.read(order["patch"])), done, kind, shown)
    name = order["request"]
    view = desk.save(desk.move(name, order["opens"]))
    said = [_("{outlet} moved to {times}.", outlet=name, times=view.horizon.turn_label(view.solved.turns[name]))]
    said += [_("Growers see it once you publish the changes.")] * bool(view.in_force and not view.is_published)
    return redraw(desk.view, view, " ".join(said), "edit", shown and {"request": name})


@on_click(Input("gantt-insist", "data"), VIEW)
@manager_only
@for_the_chart
def make_room(asked: dict[str, Any], data: dict[str, Any]) -> None:
    desk = Desk(View.of(data))
    desk.view.require_same_schedule()
    ask_to_confirm(desk, desk.make_room(asked["request"], asked["opens"]), may_last=False)
    set_props("gantt-answer", {"data": {"asked": True, "count": asked["count"]}})


@on_click(Output("turn-panel", "children"), Input("gantt-pick", "data"), VIEW)
def open_panel(pick: dict[str, Any], data: dict[str, Any]) -> Any:
    return turn_panel(Desk(View.of(data)), pick)


@on_click(
    Input(action_id(ALL), "n_clicks"),
    Input(field_id(ALL), "n_submit"),
    State(field_id(ALL), "id"),
    State(field_id(ALL), "value"),
    State(field_id("pinned"), "checked", allow_optional=True),
    SHOWN,
    VIEW,
)
@manager_only
def propose(_clicks: Any, _enters: Any, ids: Any, values: Any, pinned: bool, pick: Any, data: dict[str, Any]) -> None:
    desk, action = Desk(View.of(data)), ctx.triggered_id.get("action", "put")
    view, request = desk.view, picked_request(desk, pick)
    if action == "another":
        return set_props("turn-panel", {"children": turn_panel(desk, {**pick, "request": None, "minute": None})})
    view.require_same_schedule()
    try:
        if action == "cancel":
            proposal = desk.cancel(request.id)
        else:
            form = {id["name"]: value for id, value in zip(ids, values, strict=True)} | {"pinned": pinned}
            turn = view.solved.turns.get(request.id) if pick.get("request") else None
            was = view.horizon.spans(turn)[0][0] if turn else None
            proposal = desk.put(*read_turn(view.district, view.day, request, was, form))
        ask_to_confirm(desk, proposal)
    except InputError as error:
        return set_props("turn-fault", {"children": note(explain(error), "bad")})
    return set_props("turn-fault", {"children": None})


@on_click(Input(scope_id(ALL), "n_clicks"), State("turn-pending", "data", allow_optional=True), VIEW)
@manager_only
def confirm(_clicks: list[int], pending: dict[str, Any], data: dict[str, Any]) -> None:
    desk, scope = Desk(View.of(data)), Scope(ctx.triggered_id["scope"])
    view = desk.save(Patch.read(pending["patch"]), scope, pending["request"], is_new=pending["is_new"])
    said = [_("Saved for this day.") if scope == Scope.THIS_DAY else _("Saved from this day on.")]
    if pending["over"] and not view.is_published:
        try:
            store().publications.publish(view.scenario.id, view.revision, pending["over"])
            said.append(_("Growers now see the change."))
        except StoreError as error:
            notify(explain(error), "bad")
        view = View.of(view.data)
    if scope == Scope.FROM_NOW_ON:
        planned = store().scenarios.list(view.scenario.district_id)
        if any(info.day > view.day and info.out_of_date for info in planned):
            said.append(_("Later days that were planned need solving again: see Week."))
    set_props("question", {"children": None})
    redraw(desk.view, view, " ".join(said), "edit" if scope == Scope.THIS_DAY else None, None)
