"""Seven days at once: how each stands, and solving, publishing and printing them together."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from dash import Input, State, dcc, html

from irrigation.dashboard.access import current_user, manager_only, store
from irrigation.dashboard.actions import ask, notify, on_click, show
from irrigation.dashboard.address import address
from irrigation.dashboard.components import frame
from irrigation.dashboard.components.basics import READY, badge, button, card, link_button, toolbar
from irrigation.dashboard.components.exports import hand_over_when_made
from irrigation.dashboard.components.summary import summary_in_words
from irrigation.dashboard.translations import _, day_heading, day_name, language, number, say
from irrigation.dashboard.view import Unplanned, View
from irrigation.dashboard.watcher import watcher
from irrigation.dashboard.workplace.publishing import answers, call_list, calls_since, warnings
from irrigation.language import Message, counted
from irrigation.store.records import DistrictInfo, RunState
from irrigation.store.weeks import WEEK_DAYS, DayState, DayStatus

WEEK = State("week", "data")


@frame.page(__name__, "/week", Message("Week"))
def draw(query: Mapping[str, Any]) -> list[Any]:
    try:
        view = View.open(query)
        if view is None:
            return frame.no_scenarios(_("Week"))
        district, day = store().districts.get(view.scenario.district_id), view.day
        stores = frame.view_stores(view)
    except Unplanned as missing:
        district, day = missing.district, missing.day
        stores = frame.view_stores(None, district=district.id, date=day.isoformat())
    monday = day - timedelta(days=day.weekday())
    days = store().weeks.status(district.id, monday)
    ready = {
        one.scenario.id: one.scenario.revision for one in to_come(district, days) if one.scenario and one.can_publish
    }
    most_m3 = max((one.summary.volume_m3 for one in days if one.summary), default=0)
    dates = _("{first} to {last}", first=day_name(monday, "d MMM"), last=day_name(days[-1].day, "d MMM y"))
    return [
        frame.page_head(_("Week"), dates, *frame.day_controls(district, day, WEEK_DAYS)),
        frame.unchecked_note(store().districts.load(district.id)),
        card(None, week_bar(district, days, bool(ready))),
        html.Section([day_row(district, one, most_m3) for one in days], className="card week", **READY),
        dcc.Store(id="week", data={"district": district.id, "first": monday.isoformat(), "ready": ready}),
        *stores,
    ]


def to_come(district: DistrictInfo, days: list[DayStatus]) -> list[DayStatus]:
    return [one for one in days if one.day >= district.today]


def week_bar(district: DistrictInfo, days: list[DayStatus], can_publish: bool) -> html.Div:
    locked, run = not current_user().is_manager, next((one.run for one in days if one.run), None)
    unsolved = any(not one.is_solved and one.state != DayState.PUBLISHED for one in to_come(district, days))
    published, short = sum(one.publication is not None for one in days), sum(one.is_short for one in days)
    words = _("{count} of {days} days published.", count=published, days=len(days))
    detail: list[Any] = []
    if changed := sum(one.state == DayState.CHANGED for one in days):
        detail.append(say(counted("One has changes to publish.", "{n} have changes to publish.", changed)))
    if short:
        detail.append(say(counted("On one day, someone goes short.", "On {n} days, someone goes short.", short)))
    solve = button(_("Solve the week"), "week-solve", "player-play", variant="filled" if unsolved else "default")
    solve.disabled = locked or not (unsolved or can_publish)
    if run:
        solve = button(_("Stop"), "week-stop", "player-stop", variant="default", disabled=locked)
        detail = [html.Span(say(run.status), id="page-run-status"), *watcher("page", run.id)]
    buttons = toolbar(
        solve,
        button(
            _("Print the week"),
            "week-print",
            "printer",
            variant="default",
            disabled=not any(one.summary for one in days),
        ),
        button(_("Publish the week"), "week-publish", "send", disabled=locked or bool(run) or not can_publish),
    )
    text = html.Div([html.H2(words, id="headline"), html.Div(detail, className="hint badges")], className="words")
    return html.Div([text, buttons], className="headline")


def day_row(district: DistrictInfo, status: DayStatus, most_m3: float) -> html.Div:
    day, summary = status.day, status.summary
    href = address("/schedule", district=district.id, date=day)
    date_words = day_name(day, "d MMM") + (f" · {_('Today')}" if day == district.today else "")
    water: Any = None
    if summary:
        bar = html.Div(html.Div(style={"width": f"{summary.volume_m3 / (most_m3 or 1):.1%}"}))
        water = [bar, number(summary.volume_m3, unit="m³")]
    parts = [
        html.Div(
            [dcc.Link(day_heading(day, "EEEE"), href=href), html.Div(date_words, className="hint")], className="date"
        ),
        html.Div([state_badge(status), badge(_("Short"), "warning") if status.is_short else None], className="badges"),
        html.Div(outcome(status), className="outcome"),
        html.Div(water, className="water"),
        html.Div(link_button(_("Open"), href) if status.scenario else None),
    ]
    marks: dict[str, Any] = {"data-day": day.isoformat(), "data-state": status.state}
    return html.Div(parts, className="week-day past" if day < district.today else "week-day", **marks)


def state_badge(status: DayStatus) -> html.Span:
    if status.run:
        return badge(_("Solving…") if status.run.state == RunState.RUNNING else _("Waiting"), "info")
    return {
        DayState.UNPLANNED: badge(_("Not planned")),
        DayState.UNSOLVED: badge(_("To be solved")),
        DayState.SOLVED: badge(_("Ready to publish"), "info"),
        DayState.PUBLISHED: badge(_("Published"), "good"),
        DayState.CHANGED: badge(_("Changes not published"), "warning"),
    }[status.state]


def outcome(status: DayStatus) -> str | None:
    if status.scenario and not (status.is_solved or status.run):
        run = store().runs.latest(status.scenario.id)
        if run and run.state in (RunState.FAILED, RunState.INTERRUPTED):
            return say(run.status)
        if status.scenario.out_of_date:
            return _("It was edited, and needs solving again.")
    return summary_in_words(status.summary) if status.summary else None


def first_day(week: Mapping[str, Any]) -> tuple[int, date]:
    return week["district"], date.fromisoformat(week["first"])


@on_click(Input("week-solve", "n_clicks"), WEEK, busy="week-solve")
@manager_only
def solve_week(_clicks: int, week: dict[str, Any]) -> None:
    if not store().weeks.solve(*first_day(week), name=_("Daily plan")):
        notify(_("Every day is solved, and fits beside the others."))
    show()


@on_click(Input("week-stop", "n_clicks"), WEEK)
@manager_only
def stop_week(_clicks: int, week: dict[str, Any]) -> None:
    store().weeks.stop(*first_day(week))
    show()


@on_click(Input("week-publish", "n_clicks"), WEEK, busy="week-publish")
@manager_only
def publish_week(_clicks: int, week: dict[str, Any]) -> None:
    """Where growers already have a day, first show whom the new one affects."""
    parts: list[Any] = []
    for scenario in map(store().scenarios.get, week["ready"]):
        if store().publications.current(scenario.district_id, scenario.day):
            review = store().publications.review(scenario.id)
            calls = call_list(calls_since(review.replaces, scenario.result)) if review.replaces else None
            # A clash may be with a version that this replaces too: publishing judges the days together.
            parts += [html.H2(day_heading(scenario.day, "full")), *warnings(replace(review, clashes=())), calls]
    if not parts:
        return publish(week)
    return ask(_("Publish the week?"), *parts, answers(button(_("Publish"), "week-confirm", "send")))


@on_click(Input("week-confirm", "n_clicks"), WEEK, busy="week-confirm")
@manager_only
def confirm_week(_clicks: int, week: dict[str, Any]) -> None:
    publish(week)


def publish(week: Mapping[str, Any]) -> None:
    made = store().weeks.publish({int(scenario): revision for scenario, revision in week["ready"].items()})
    notify(say(counted("One day was published.", "{n} days were published.", len(made))))
    show()


@on_click(Input("week-print", "n_clicks"), WEEK, busy="week-print")
def print_week(_clicks: int, week: dict[str, Any]) -> None:
    """What growers have; for a day that is not published, its schedule as it stands."""
    days = store().weeks.status(*first_day(week))
    hand_over_when_made(store().exports.of_week(days, language()))
    if any(one.state == DayState.CHANGED for one in days):
        notify(_("The print-out has the days as they were published, without the later changes."), "warning")
