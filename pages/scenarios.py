"""Every scenario of a district: make, copy, rename, archive and publish them."""

from collections.abc import Mapping
from datetime import date
from itertools import groupby
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, ctx, dcc, html, remount

from irrigation.dashboard.access import current_user, manager_only, store
from irrigation.dashboard.actions import notify, on_click, show
from irrigation.dashboard.address import address, calendar_day
from irrigation.dashboard.components import frame
from irrigation.dashboard.components.basics import (
    READY,
    addressed,
    badge,
    button,
    card,
    day_picker,
    empty,
    icon,
    link_button,
    menu,
    named,
    paged,
    segments,
    select,
    stack,
    toolbar,
)
from irrigation.dashboard.components.summary import summary_in_words
from irrigation.dashboard.translations import _, day_heading, day_name
from irrigation.dashboard.view import Unplanned, View
from irrigation.dashboard.workplace.publishing import publish_or_ask
from irrigation.language import Message
from irrigation.scheduling import Status
from irrigation.store.records import DistrictInfo, ScenarioInfo

SCENARIOS_IN_A_PAGE = 20
ASKING = ("create", "copy", "rename", "rename-district")  # these need a name first


@frame.page(__name__, "/scenarios", Message("Scenarios"))
def draw(query: Mapping[str, Any]) -> list[Any]:
    try:
        view, date_kept = View.open({**query, "publication": None}), None
    except Unplanned as missing:
        view, date_kept = None, missing.day.isoformat()
        query = {**query, "district": missing.district.id}
    districts = [*store().districts.list(), *store().districts.list(archived=True)]
    if not districts:
        return frame.no_scenarios(_("Scenarios"))
    district = store().districts.get(query.get("district") or (view.scenario.district_id if view else districts[0].id))
    archived = query.get("show") == "archived"
    found = store().scenarios.list(district.id, archived=archived)
    rows, pages = paged(len(found), SCENARIOS_IN_A_PAGE, query.get("page"))
    names = [(info.id, _("{name} (archived)", name=info.name) if info.archived else info.name) for info in districts]
    shelf = segments((("current", _("In use")), ("archived", _("Archived"))), "archived" if archived else "current")
    new = button(_("New scenario"), action_id("create", district.id), "plus", disabled=not current_user().is_manager)
    days = [
        card(day_heading(day, "full"), *(scenario_row(info, view) for info in same_day))
        for day, same_day in groupby((found[row] for row in rows), lambda info: info.day)
    ]
    hint = _("A scenario is a district on a date, with its requests, settings and schedule.")
    nothing = _("Archived scenarios are kept here.") if archived else _("Make one to plan a day in this district.")
    return [
        frame.page_head(_("Scenarios"), hint, new),
        toolbar(
            addressed("district", select(_("District"), names, district.id, miw=240)),
            district_menu(district),
            addressed("show", shelf),
            pages,
        ),
        frame.unchecked_note(store().districts.load(district.id)),
        stack(*(days or [empty(_("There are no scenarios"), nothing, picture="stack-2")]), **READY),
        html.Div(id="dialog"),
        *frame.view_stores(view, district=district.id, date=date_kept),
    ]


def action_id(action: Any, target: Any, revision: Any = 0) -> dict[str, Any]:
    return {"type": "scenario", "action": action, "target": target, "revision": revision}


def more_menu(label: str, items: list[tuple[dict[str, Any], str, str]]) -> dmc.Menu:
    entries = [dmc.MenuItem(text, id=id, leftSection=icon(picture, 16)) for id, text, picture in items]
    return menu(
        icon("dots"), entries, className="link-button step", disabled=not current_user().is_manager, **named(label)
    )


def district_menu(district: DistrictInfo) -> dmc.Menu:
    shelve = ("restore", _("Restore"), "restore") if district.archived else ("archive", _("Archive"), "archive")
    items = [("rename", _("Rename"), "pencil"), shelve]
    entries = [(action_id(f"{action}-district", district.id), text, picture) for action, text, picture in items]
    return more_menu(_("More for the district"), entries)


def scenario_row(info: ScenarioInfo, view: View | None) -> html.Div:
    valid = info.summary is not None and info.summary.status != Status.INVALID
    marks = [badge(_("Published"), "good")] * info.published + [badge(_("Out of date"), "warning")] * info.out_of_date
    marks += [badge(_("Selected"), "info")] * bool(view and view.scenario.id == info.id)
    title = html.Div(
        [dcc.Link(info.name, href=address("/", scenario=info.id), className="name"), *marks], className="badges"
    )
    outcome = summary_in_words(info.summary) if info.summary else _("Not solved yet.")
    if current_user().logged_in and info.updated_by:
        outcome += " " + _("Last changed by {who}.", who=info.updated_by)
    parts: list[Any] = [html.Div([title, html.Div(outcome, className="hint")], className="words")]
    locked = not current_user().is_manager
    if info.archived:
        parts.append(button(_("Restore"), action_id("restore", info.id), "restore", variant="default", disabled=locked))
        return html.Div(parts, className="scenario")
    if info.out_of_date or info.summary is None:
        parts.append(link_button(_("Solve"), address("/solve", scenario=info.id), "player-play"))
    elif valid and not info.published:
        publish = action_id("publish", info.id, info.revision)
        parts.append(button(_("Publish"), publish, "send", variant="default", disabled=locked))
    items = [
        ("copy", _("Copy"), "copy"),
        ("tomorrow", _("Start the next day from this"), "calendar-plus"),
        ("rename", _("Rename"), "pencil"),
        ("archive", _("Archive"), "archive"),
    ]
    entries = [(action_id(action, info.id), text, picture) for action, text, picture in items]
    return html.Div([*parts, more_menu(_("More for {name}", name=info.name), entries)], className="scenario")


def dialog(action: str, target: int) -> Any:
    day: date | None = None
    if action == "create":
        title, name, day = _("New scenario"), _("Daily plan"), store().districts.get(target).today
    elif action == "copy":
        original = store().scenarios.get(target)
        title, name, day = _("Copy"), _("{name} (copy)", name=original.name), original.day
    else:
        title, name = _("Rename"), (store().scenarios if action == "rename" else store().districts).get(target).name
    form = stack(
        dmc.TextInput(id="dialog-name", label=_("Name"), value=name, inputProps={"data-autofocus": True}),
        day and day_picker(_("Date"), day, id="dialog-day"),
        button(_("Save"), "dialog-save"),
        dcc.Store(id="dialog-for", data={"action": action, "target": target}),
    )
    return remount(dmc.Modal(form, id="dialog-box", title=title, opened=True, closeButtonProps=named(_("Close"))))


@on_click(Output("dialog", "children"), Input(action_id(ALL, ALL, ALL), "n_clicks"))
@manager_only
def act(_clicks: list[int]) -> Any:
    action, target, scenarios = ctx.triggered_id["action"], ctx.triggered_id["target"], store().scenarios
    if action in ASKING:
        return dialog(action, target)
    if action == "tomorrow":
        made = scenarios.start_tomorrow(target, _("Daily plan"))
        notify(_("{day} is ready to solve. Whoever went short has a higher claim.", day=day_name(made.day, "long")))
        show(address("/scenarios", scenario=made.id))
        return None
    if action == "publish":
        publish_or_ask(scenarios.get(target), ctx.triggered_id["revision"])
        return None
    section = store().districts if action.endswith("-district") else scenarios
    (section.archive if action.startswith("archive") else section.restore)(target)
    notify(_("Archived. It can be restored at any time.") if action.startswith("archive") else _("Restored."))
    show()
    return None


@on_click(
    Input("dialog-save", "n_clicks"),
    Input("dialog-name", "n_submit"),
    State("dialog-name", "value"),
    State("dialog-day", "value", allow_optional=True),
    State("dialog-for", "data"),
)
@manager_only
def confirm(_clicks: int, _enters: int, name: str, typed_day: str | None, asked: dict[str, Any]) -> None:
    action, target, scenarios, day = asked["action"], asked["target"], store().scenarios, calendar_day(typed_day)
    if action == "create":
        made = scenarios.create(target, name, day or store().districts.get(target).today)
        show(address("/scenarios", scenario=made.id))
    elif action == "copy":
        show(address("/scenarios", scenario=scenarios.copy(target, name, day).id))
    else:
        (scenarios if action == "rename" else store().districts).rename(target, name)
        show()
