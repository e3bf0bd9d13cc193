"""Turns as iCalendar events, by RFC 5545."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from uuid import NAMESPACE_URL, uuid5

from icalendar import Calendar, Event, Timezone, TimezoneStandard

from irrigation.files.exports.report import MOST_LETTERS_IN_A_FILE_NAME, Outlet, Report
from irrigation.files.exports.versions import Revision
from irrigation.files.tables.output import zip_bytes
from irrigation.language import Message
from irrigation.scheduling.timetable import Entry

CONTROL_CHARACTERS = re.compile("[\0-\x1f\x7f\ud800-\udfff]")
FIRST_FILE = datetime(2025, 1, 1, tzinfo=UTC)  # seconds from here fit a SEQUENCE's 31 bits for 68 years


def write_calendar(report: Report) -> bytes:
    events = [event for _, event in _events(report, as_file=True)]
    return _calendar(report.grower or report.result.district.name, report.language, events)


def feed_of(name: str, language: str, published: Sequence[Report]) -> bytes:
    """A calendar to subscribe to. Each report has its version, and was judged when it was published."""
    return _calendar(name, language, [event for report in published for _, event in _events(report, as_file=False)])


def by_hydrant(report: Report) -> bytes:
    return _one_each(report, lambda outlet: (outlet.hydrant, "hydrant"))


def by_owner(report: Report) -> bytes:
    """An outlet with no owner gets a calendar of its own."""
    return _one_each(
        report, lambda one: (one.owner, "owner") if one.owner else (one.plot or one.hydrant, f"under {one.hydrant}")
    )


def _one_each(report: Report, group_of: Callable[[Outlet], tuple[str, str]]) -> bytes:
    groups: dict[tuple[str, str], list[Event]] = {}
    for outlet, event in _events(report, as_file=True):
        groups.setdefault(group_of(outlet), []).append(event)
    files, taken = {}, dict[str, int]()
    for (name, _), events in groups.items():
        stem = re.sub(r"\W+", "-", name)[:MOST_LETTERS_IN_A_FILE_NAME].strip("-") or "-"
        count = taken[stem.casefold()] = taken.get(stem.casefold(), 0) + 1  # many disks ignore letter case
        files[f"{stem}{f' ({count})' * (count > 1)} {report.day}.ics"] = _calendar(name, report.language, events)
    return zip_bytes(files)


def _calendar(name: str, language: str, events: Sequence[Event]) -> bytes:
    calendar = Calendar()
    calendar.add("prodid", "-//irrigation//schedule 1//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", _line(Message("Irrigation: {name}", name=name), language))
    for component in events if events else (_utc(),):
        calendar.add_component(component)
    return bytes(calendar.to_ical())


def _utc() -> Timezone:
    """A calendar must hold at least one component, and this one shows nothing."""
    zone, rule = Timezone(), TimezoneStandard()
    zone.add("tzid", "UTC")
    rule.add("dtstart", datetime(1970, 1, 1))
    rule.add("tzoffsetfrom", timedelta())
    rule.add("tzoffsetto", timedelta())
    zone.add_component(rule)
    return zone


def _events(report: Report, as_file: bool) -> Iterator[tuple[Outlet, Event]]:
    """Times are in UTC, which stays unambiguous when the clocks change; calendars show them as local times.

    A feed counts each turn's changes. A file cannot know which files were imported before it, so it outranks them all.
    """
    now, version = report.horizon.present(), report.version

    def event(
        request: str, pulse: int, times: tuple[datetime, datetime], title: Message, notes: list[Message]
    ) -> Event:
        revision = report.revisions.get(request)
        if as_file or version is None:
            sequence, stamped = int((now - FIRST_FILE).total_seconds()), now
        elif revision:
            sequence, stamped = revision.sequence, revision.changed_at
        else:
            sequence, stamped = 0, version.first_published_at or version.published_at or now
        # Subscribers hold ids that were made from this key: with another, they would see each turn twice.
        key = ascii(("irrigation", report.result.district.name, request, str(report.day))) + "+" * pulse
        made = Event()
        made.add("uid", str(uuid5(NAMESPACE_URL, key)))
        made.add("sequence", max(sequence, 0))
        made.add("dtstamp", stamped.astimezone(UTC))
        made.add("dtstart", times[0].astimezone(UTC))
        made.add("dtend", times[1].astimezone(UTC))
        made.add("summary", _line(title, report.language))
        made.add("description", "\n".join(_line(note, report.language) for note in notes))
        made.add("status", "CANCELLED" if revision and pulse in revision.withdrawn else "CONFIRMED")
        made.add("transp", "TRANSPARENT")
        return made

    for row in (row for row in report.rows if row.pulses):
        title, notes = _words(report, row, report.revisions.get(row.id))
        for number, pulse in enumerate(row.pulses):
            yield row, event(row.id, number, (pulse.opens, pulse.closes), title, notes)
    for request, revision in report.revisions.items():
        title = Message("Cancelled irrigation: {name}", name=revision.plot or revision.hydrant)
        for number, times in revision.withdrawn.items():
            yield revision, event(request, number, times, title, [Message("Do not open the valve at this time.")])


def _words(report: Report, row: Entry, revision: Revision | None) -> tuple[Message, list[Message]]:
    details = Message(
        "{hours} ({zone}), sector {sector}: {flow:,.1f} l/s, {volume:,.0f} m³.",
        hours=row.dated_times,
        zone=report.horizon.time_zone,
        sector=row.sector,
        flow=row.flow_lps,
        volume=row.volume_m3,
    )
    notes, name = [details, *report.horizon.notes[:1], *report.unchecked], row.plot or row.hydrant
    if row.is_shortened:
        notes.append(Message("This turn is shorter than you asked for."))
    if revision is None:
        return Message("Irrigation: {name}", name=name), notes
    if not revision.was:
        return Message("Irrigation: {name} (new)", name=name), notes
    return Message("Irrigation: {name} (changed)", name=name), [Message("It was {times}.", times=revision.was), *notes]


def _line(message: Message, language: str) -> str:
    return CONTROL_CHARACTERS.sub(" ", message.render(language))
