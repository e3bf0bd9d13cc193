"""A grower's own published turns, as a page for a phone and as a calendar feed."""

from __future__ import annotations

import math
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from flask import Blueprint, Response, request, url_for

from irrigation.dashboard.access import public, services
from irrigation.dashboard.translations import day_name, language, number, say
from irrigation.files.exports.report import Report
from irrigation.language import LANGUAGES, Message
from irrigation.scheduling.timetable import Entry
from irrigation.server.responses import Denied, page
from irrigation.store import DistrictInfo
from irrigation.store.records import GrowerLink

DAYS_BACK, DAYS_AHEAD = timedelta(days=7), timedelta(days=21)

blueprint = Blueprint("growers", __name__, url_prefix="/grower/<token>")


@dataclass(frozen=True)
class Day:
    title: str
    turns: list[dict[str, Any]]
    notes: list[str]
    over: bool


@blueprint.get("")
@public
def turns(token: str) -> str:
    link, district = _open(token)
    days = [_day(report, district.today) for report in _reports(link, district, language()) if report.rows]
    feed = url_for(".calendar", token=token, lang=language(), _external=True)
    return page(
        "grower.html",
        grower=link.name,
        district=district.name,
        coming=[day for day in days if not day.over],
        earlier=[day for day in reversed(days) if day.over],
        feed=feed,
        subscription="webcal://" + feed.partition("://")[2],
    )


@blueprint.get("/turns.ics")
@public
def calendar(token: str) -> Response:
    from irrigation.files.exports.calendars import calendar_of

    asked = request.args.get("lang", "")  # a calendar program sends no language of its own
    reports = _reports(*_open(token), asked if asked in LANGUAGES else language())
    return Response(calendar_of(reports), mimetype="text/calendar")


def _open(token: str) -> tuple[GrowerLink, DistrictInfo]:
    link = services().store.grower_links.find(token)
    if link is None:
        raise Denied(404, Message("This link does not work any more. Ask your cooperative for a new one."))
    return link, services().store.districts.get(link.district_id)


def _reports(link: GrowerLink, district: DistrictInfo, spoken: str) -> list[Report]:
    """By who owned each hydrant on the day: a hydrant that changes hands takes none of its past along."""
    publications = services().store.publications
    published = publications.list(district.id, district.today - DAYS_BACK, district.today + DAYS_AHEAD)
    return [
        Report(publications.result(entry.id), entry.day, spoken, hydrant=link.hydrant or None, owner=link.owner)
        for entry in reversed(published)
    ]


def _day(report: Report, today: date) -> Day:
    title = day_name(report.day, "full").rsplit(" ", 1)[0].removesuffix(" de")  # without the year
    if near := {0: Message("Today"), 1: Message("Tomorrow")}.get((report.day - today).days):
        title = f"{say(near)}, {title}"
    rows = sorted(report.rows, key=lambda row: row.pulses[0].offset if row.pulses else math.inf)
    return Day(
        title[:1].upper() + title[1:],
        [_line(report, row) for row in rows],
        [say(note) for note in report.horizon.notes[:1]],
        over=report.day < today and report.horizon.end < report.horizon.present(),
    )


def _line(report: Report, row: Entry) -> dict[str, Any]:
    return {
        "hydrant": row.hydrant,
        "hours": row.dated_times,
        "water": f"{number(row.flow_lps, ',.1f', 'l/s')} · {number(row.volume_m3, ',.0f', 'm³')}",
        "running": any(pulse.opens <= report.horizon.present() < pulse.closes for pulse in row.pulses),
        "shortened": row.is_shortened,
    }
