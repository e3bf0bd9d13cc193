"""The day at a glance, and the versions of it that were published."""

from collections.abc import Mapping
from typing import Any
from zoneinfo import ZoneInfo

from dash import html

from irrigation.dashboard.access import store
from irrigation.dashboard.address import address
from irrigation.dashboard.components import frame
from irrigation.dashboard.components.basics import card, columns, note, stack
from irrigation.dashboard.components.flow import flow_bars
from irrigation.dashboard.components.summary import Item, attention, key_figures, link_rows, summary_in_words
from irrigation.dashboard.energy.bill import bill_place
from irrigation.dashboard.translations import _, day_heading, day_name, say
from irrigation.dashboard.view import View
from irrigation.dashboard.workplace.publishing import day_bar
from irrigation.language import Message
from irrigation.planning.usual import compare_with_usual, usual_day
from irrigation.scheduling import Result
from irrigation.store.records import DistrictInfo, PublicationInfo

MOST_VERSIONS = 6


@frame.page(__name__, "/", Message("Today"))
def draw(query: Mapping[str, Any]) -> list[Any]:
    view = View.open(query)
    if view is None:
        return frame.no_scenarios(_("Today"))
    district, day = store().districts.get(view.scenario.district_id), view.day
    title = _("Today") if day == district.today else day_heading(day, "EEEE")
    date = day_heading(day, "full" if day == district.today else "long")
    body = solved_day(view, district) if view.result else [frame.no_schedule(view), published_card(district, view)]
    return [
        frame.page_head(title, date, frame.scenario_picker(view)),
        *frame.state_notes(view),
        frame.unchecked_note(view.district),
        *body,
        *frame.view_stores(view),
    ]


def solved_day(view: View, district: DistrictInfo) -> list[Any]:
    result = view.solved
    items = [Item("warning", say(text), view.link("/solve")) for text in view.horizon.notes]
    items += attention(result, view.horizon, view.link)
    hint = _("Choose a bar to see that time on the map.") if result.district.network.has_pipes else None
    needs = link_rows(items) if items else note(_("Nothing today."), "good")
    return [
        card(None, day_bar(view)),
        key_figures(result, view.horizon),
        *bill_place(view, in_full=False),
        usual_card(result) if result.district.network.has_usual_day else None,
        columns(
            card(_("Flow through the day"), flow_bars(result, view.horizon, view.link), hint=hint),
            stack(card(_("Needs attention"), needs, id="attention"), published_card(district, view)),
        ),
    ]


def usual_card(result: Result) -> html.Section:
    text = say(compare_with_usual(result, usual_day(result.district)))
    hint = _("The on/off patterns of the EPANET file, judged under this day's limits.")
    return card(_("Beside the usual schedule"), html.P(text), hint=hint, id="usual")


def published_card(district: DistrictInfo, view: View) -> html.Section:
    versions = store().publications.versions(district.id, view.day)[::-1][:MOST_VERSIONS]
    rows = link_rows([version_item(district, one, one is versions[0]) for one in versions]) if versions else None
    hint = _("Each opens as it was given out.") if versions else _("Nothing is published for this day yet.")
    return card(_("Published versions"), rows, hint=hint, id="published")


def version_item(district: DistrictInfo, version: PublicationInfo, in_force: bool) -> Item:
    at = version.published_at.astimezone(ZoneInfo(district.time_zone))
    if version.version == 1:
        news = summary_in_words(version.summary)
    elif len(changes := store().publications.changes(version.id)) == 1:
        news = say(changes[0].message)
    else:
        news = _("{count:,} turns changed.", count=len(changes))
    when = f"{day_name(at.date(), 'd MMM')} {at:%H:%M}"
    text = _("Version {number}, {when}. {news}", number=version.version, when=when, news=news)
    return Item("good" if in_force else "info", text, address("/", publication=version.id))
