"""Turns as iCalendar events."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import UTC
from uuid import NAMESPACE_URL, uuid5

from icalendar import Calendar, Event

from irrigation.files.exports.report import MOST_LETTERS_IN_A_FILE_NAME, Report, require_valid
from irrigation.files.tables.output import zip_bytes
from irrigation.language import Message
from irrigation.scheduling.timetable import Entry

CONTROL_CHARACTERS = re.compile("[\0-\x1f\x7f\ud800-\udfff]")


def write_calendar(report: Report) -> bytes:
    return calendar_of([report])


def calendar_of(reports: Sequence[Report]) -> bytes:
    """The turns of several days in one calendar. Raise InputError if a schedule is not valid."""
    for report in reports:
        require_valid(report.result)
    events = [event for report in reports for row in report.rows for event in _events(report, row)]
    first = reports[0] if reports else None
    return _calendar(first, first.hydrant or first.owner or first.result.district.name if first else "", events)


def by_hydrant(report: Report) -> bytes:
    return _one_each(report, lambda row: (row.hydrant, True))


def by_owner(report: Report) -> bytes:
    """A hydrant with no owner gets a calendar of its own."""
    return _one_each(report, lambda row: (row.owner or row.hydrant, not row.owner))


def _one_each(report: Report, group_of: Callable[[Entry], tuple[str, bool]]) -> bytes:
    groups: dict[tuple[str, bool], list[Event]] = {}
    for row in report.rows:
        if row.pulses:
            groups.setdefault(group_of(row), []).extend(_events(report, row))
    files, taken = {}, dict[str, int]()
    for (name, _), events in groups.items():
        stem = re.sub(r"\W+", "-", name)[:MOST_LETTERS_IN_A_FILE_NAME].strip("-") or "-"
        count = taken[stem.casefold()] = taken.get(stem.casefold(), 0) + 1  # many disks ignore letter case
        files[f"{stem}{f' ({count})' * (count > 1)} {report.day}.ics"] = _calendar(report, name, events)
    return zip_bytes(files)


def _calendar(report: Report | None, name: str, events: Iterable[Event]) -> bytes:
    calendar = Calendar()
    calendar.add("prodid", "-//irrigation//schedule 1//EN")
    calendar.add("version", "2.0")
    if report:
        calendar.add("x-wr-calname", _line(report, Message("Irrigation: {name}", name=name)))
    for event in events:
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def _events(report: Report, row: Entry) -> Iterator[Event]:
    """Times are in UTC, which stays unambiguous when the clocks change; calendars show them as local times."""
    details = Message(
        "{hours} ({zone}), sector {sector}: {flow:,.1f} l/s, {volume:,.0f} m³.",
        hours=row.dated_times,
        zone=report.horizon.time_zone,
        sector=row.sector,
        flow=row.flow_lps,
        volume=row.volume_m3,
    )
    notes = [details, *report.horizon.notes[:1], *report.unchecked]
    if row.is_shortened:
        notes.append(Message("This turn is shorter than you asked for."))
    # The same id for the same request and day, so that a revised schedule replaces the event.
    key = ascii(("irrigation", report.result.district.name, row.id, str(report.day)))
    for earlier_pulses, pulse in enumerate(row.pulses):
        event = Event()
        event.add("uid", str(uuid5(NAMESPACE_URL, key + "+" * earlier_pulses)))
        event.add("dtstamp", report.horizon.present())
        event.add("dtstart", pulse.opens.astimezone(UTC))
        event.add("dtend", pulse.closes.astimezone(UTC))
        event.add("summary", _line(report, Message("Irrigation: {name}", name=row.plot or row.hydrant)))
        event.add("description", "\n".join(_line(report, note) for note in notes))
        event.add("transp", "TRANSPARENT")
        yield event


def _line(report: Report, message: Message) -> str:
    return CONTROL_CHARACTERS.sub(" ", report.say(message))
