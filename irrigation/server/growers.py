"""A grower's own published turns, as a page for a phone and as a calendar feed."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from flask import Blueprint, Response, request, url_for

from irrigation.dashboard.access import public, services
from irrigation.dashboard.translations import day_name, language, number, say
from irrigation.files.exports.report import Outlet, Report, opens_first
from irrigation.files.exports.versions import Revision, stamp
from irrigation.language import LANGUAGES, Message
from irrigation.scheduling.timetable import Entry
from irrigation.server.responses import Denied, page
from irrigation.store import DistrictInfo
from irrigation.store.records import GrowerLink
from irrigation.store.revisions import version_of

DAYS_BACK, DAYS_AHEAD = timedelta(days=7), timedelta(days=21)

blueprint = Blueprint("growers", __name__, url_prefix="/grower/<token>")


@dataclass(frozen=True)
class Day:
    title: str
    turns: list[dict[str, Any]]
    notes: list[str]
    over: bool
    changed: str  # when any of its turns last did


@blueprint.get("")
@public
def turns(token: str) -> str:
    link, district = _open(token)
    days = [_day(report, district.today) for report in _reports(link, district, language()) if _shows(report)]
    feed = url_for(".calendar", token=token, lang=language(), _external=True)
    return page(
        "grower.html",
        grower=link.name,
        next_date=any("(+1)" in hours for day in days for turn in day.turns for hours in turn.get("hours", ())),
        district=district.name,
        coming=[day for day in days if not day.over],
        earlier=[day for day in reversed(days) if day.over],
        feed=feed,
        subscription="webcal://" + feed.partition("://")[2],
    )


@blueprint.get("/turns.ics")
@public
def calendar(token: str) -> Response:
    from irrigation.files.exports.calendars import feed_of

    asked = request.args.get("lang", "")  # a calendar program sends no language of its own
    (link, district), spoken = _open(token), asked if asked in LANGUAGES else language()
    return Response(feed_of(link.name, spoken, _reports(link, district, spoken)), mimetype="text/calendar")


def _open(token: str) -> tuple[GrowerLink, DistrictInfo]:
    link = services().store.grower_links.find(token)
    if link is None:
        raise Denied(404, Message("This link does not work any more. Ask your cooperative for a new one."))
    return link, services().store.districts.get(link.district_id)


def _reports(link: GrowerLink, district: DistrictInfo, spoken: str) -> list[Report]:
    """By who owned each outlet on the day: one that changes hands takes none of its past along."""
    publications, whose = services().store.publications, (link.hydrant or None, link.owner)
    published = publications.list(district.id, district.today - DAYS_BACK, district.today + DAYS_AHEAD)
    return [
        Report(publications.result(one.id), one.day, spoken, *whose, version=version_of(publications, one, *whose))
        for one in reversed(published)
    ]


def _shows(report: Report) -> bool:
    return bool(report.rows or report.revisions)


def _day(report: Report, today: date) -> Day:
    title = day_name(report.day, "full").rsplit(" ", 1)[0].removesuffix(" de")  # without the year
    if near := {0: Message("Today"), 1: Message("Tomorrow")}.get((report.day - today).days):
        title = f"{say(near)}, {title}"
    revisions = report.revisions
    cancelled = {id: revision for id, revision in revisions.items() if revision.cancelled}
    rows = (row for row in sorted(report.rows, key=opens_first) if row.id not in cancelled)
    changed_at = max((revision.changed_at for revision in revisions.values()), default=None)
    return Day(
        title[:1].upper() + title[1:],
        [
            *(_line(report, row) for row in rows),
            *(_outlet(revision) | _change(revision) for revision in cancelled.values()),
        ],
        [say(note) for note in (*report.horizon.notes[:1], *report.unchecked)],
        over=report.day < today and report.horizon.end < report.horizon.present(),
        changed=say(Message("Changed on {when}", when=stamp(changed_at, report.horizon))) if changed_at else "",
    )


def _line(report: Report, row: Entry) -> dict[str, Any]:
    return {
        **_outlet(row),
        **(_change(report.revisions[row.id]) if row.id in report.revisions else {}),
        "hours": [pulse.dated_times for pulse in row.pulses],
        "water": f"{number(row.flow_lps, ',.1f', 'l/s')} · {number(row.volume_m3, ',.0f', 'm³')}",
        "running": any(pulse.opens <= report.horizon.present() < pulse.closes for pulse in row.pulses),
        "shortened": row.is_shortened,
    }


def _outlet(outlet: Outlet) -> dict[str, Any]:
    return {"hydrant": outlet.hydrant, "plot": outlet.plot}


def _change(revision: Revision) -> dict[str, Any]:
    """The kind of change is a key of the templates' words."""
    return {"change": "cancelled" if revision.cancelled else "changed" if revision.was else "new", "was": revision.was}
