"""The day at a glance, and what was published."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from dash import Input, State, dcc, html

from irrigation.dashboard.access import current_user, manager_only, store
from irrigation.dashboard.actions import on_click, show
from irrigation.dashboard.address import address, calendar_day
from irrigation.dashboard.components import frame
from irrigation.dashboard.components.basics import (
    addressed,
    badge,
    button,
    card,
    columns,
    day_picker,
    empty,
    note,
    select,
    stack,
    toolbar,
)
from irrigation.dashboard.components.exports import export_buttons, publish_button
from irrigation.dashboard.components.flow import flow_bars
from irrigation.dashboard.components.summary import Item, attention, headline, key_figures, link_rows
from irrigation.dashboard.translations import _, day_heading, day_name, say
from irrigation.dashboard.view import View, scenario_of_day
from irrigation.language import Message
from irrigation.scheduling import Status
from irrigation.store.records import DistrictInfo, PublicationInfo

EARLIER_DAYS = 7


@frame.page(__name__, "/", Message("Today"))
def draw(query: Mapping[str, Any]) -> list[Any]:
    if query.get("district") and not (query.get("scenario") or query.get("publication")):
        district = store().districts.get(query["district"])
        day = calendar_day(query.get("date")) or district.today
        scenario = scenario_of_day(district.id, day)
        if scenario is None:
            return [head(district, day), *unplanned(district, day), *frame.view_stores(None)]
        query = {**query, "scenario": str(scenario.id)}
    view = View.open(query)
    if view is None:
        return frame.no_scenarios(_("Today"))
    district = store().districts.get(view.scenario.district_id)
    body = solved_day(view, district) if view.result else [frame.no_schedule(view), published_card(district, view.day)]
    stores = frame.view_stores(view, district=district.id, date=None)
    return [head(district, view.day, view), *frame.state_notes(view), *body, *stores]


def head(district: DistrictInfo, day: date, view: View | None = None) -> html.Header:
    districts = {info.id: info.name for info in (*store().districts.list(), district)}
    controls = [
        addressed("district", select(_("District"), districts.items(), district.id, miw=200)),
        addressed("date", day_picker(_("Date"), day, miw=150)),
    ]
    if view and len(same_day := store().scenarios.list(district.id, day)) > 1:
        names = {info.id: info.name for info in (*same_day, view.scenario)}
        controls.append(addressed("scenario", select(_("Scenario"), names.items(), view.scenario.id)))
    title = _("Today") if day == district.today else day_heading(day, "EEEE")
    return frame.page_head(title, day_heading(day, "full" if day == district.today else "long"), *controls)


def solved_day(view: View, district: DistrictInfo) -> list[Any]:
    result = view.solved
    published = view.publication or view.scenario.published
    state = badge(_("Published"), "good") if published else badge(_("Not published"))
    detail = html.Div(
        [html.Span((view.publication or view.scenario).name, className="hint"), state], className="badges"
    )
    items = [Item("warning", say(text), view.link("/solve")) for text in view.horizon.notes]
    items += attention(result, view.horizon, view.link)
    flow = flow_bars(result, view.horizon, view.link)
    return [
        card(None, headline(result, detail, toolbar(*export_buttons(view), publish_button(view)))),
        key_figures(result),
        columns(
            card(_("Flow in each period"), flow, hint=_("Click a period to see it on the map.")),
            stack(
                card(
                    _("Needs attention"),
                    link_rows(items) if items else note(_("Nothing today."), "good"),
                    id="attention",
                ),
                published_card(district, view.day),
            ),
        ),
    ]


def published_card(district: DistrictInfo, day: date) -> html.Section:
    found = store().publications.list(district.id, last=day)[: EARLIER_DAYS + 1]
    if found and found[0].day == day:
        at = found[0].published_at.astimezone(ZoneInfo(district.time_zone))
        values = {"name": found[0].name, "day": day_name(at.date()), "time": f"{at:%H:%M}"}
        hint = _("“{name}” was published on {day} at {time}.", **values)
    else:
        hint = _("Nothing is published for this day yet.")
    rows = link_rows([published_item(publication) for publication in found]) if found else None
    return card(_("Published schedules"), rows, hint=hint, id="published")


def published_item(publication: PublicationInfo) -> Item:
    text = f"{day_name(publication.day)} · {say(publication.summary.headline)}"
    tone = "warning" if publication.summary.status == Status.PARTIAL else "good"
    return Item(tone, text, address("/", publication=publication.id))  # type: ignore[arg-type]


def unplanned(district: DistrictInfo, day: date) -> list[Any]:
    start = button(_("Plan this day"), "plan-day", "calendar-plus", disabled=not current_user().is_manager)
    text = _("Start from the requests and settings of the last day planned, and solve it.")
    return [
        empty(_("Nothing is planned for this day"), text, start, "calendar-time"),
        published_card(district, day),
        dcc.Store(id="unplanned", data={"district": district.id, "day": day.isoformat()}),
    ]


@on_click(Input("plan-day", "n_clicks"), State("unplanned", "data"))
@manager_only
def plan_day(_clicks: int, asked: dict[str, Any]) -> None:
    scenarios, district, day = store().scenarios, asked["district"], date.fromisoformat(asked["day"])
    earlier = next((info.day for info in scenarios.list(district) if info.day < day), None)
    before = scenario_of_day(district, earlier) if earlier else None
    if before is None:
        made = scenarios.create(district, _("Daily plan"), day)
    elif before.day + timedelta(days=1) == day:
        made = scenarios.start_tomorrow(before.id, _("Daily plan"))
    else:
        made = scenarios.create(district, _("Daily plan"), day, replace(before.district, baseline=None), before.solver)
    store().runs.submit(made.id)
    show(address("/", scenario=made.id))
