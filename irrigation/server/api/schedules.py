"""What has been published: a day's turns, its versions, and its files."""

from __future__ import annotations

from datetime import UTC, date
from io import BytesIO
from zoneinfo import ZoneInfo

from flask import Response, send_file

from irrigation.dashboard.access import store
from irrigation.dashboard.translations import language, say
from irrigation.files.exports import FORMATS
from irrigation.files.tables.stations import has_sheet
from irrigation.language import Message
from irrigation.scheduling.timetable import Entry, timetable
from irrigation.server.api import shapes
from irrigation.server.api.operations import operation
from irrigation.server.api.runs import shown_run
from irrigation.server.responses import Denied
from irrigation.store import PublicationInfo
from irrigation.store.versions import PromisedTurn, TurnChange


@operation("GET", "/districts/<int:district_id>/schedules")
def list_schedules(district_id: int) -> shapes.Publications:
    """The days that have a published schedule, the latest first."""
    published = store().publications.list(store().districts.get(district_id).id)
    return shapes.Publications.model_validate({"schedules": published})


@operation("GET", "/districts/<int:district_id>/schedules/<day>")
def get_schedule(district_id: int, day: date) -> shapes.Schedule:
    """The published schedule of a day."""
    publication = _published(district_id, day)
    result = store().publications.result(publication.id)
    turns = [turn for row in timetable(result.district, result.turns, day).values() for turn in _pulses(row)]
    return shapes.Schedule(
        **dict(shapes.Publication.model_validate(publication)),
        time_zone=result.district.settings.time_zone,
        turns=sorted(turns, key=lambda turn: turn.opens.astimezone(UTC)),
        unserved=list(result.unserved),
        closed_pipes=list(result.closed_pipes),
        message=say(publication.summary.headline),
    )


@operation("GET", "/districts/<int:district_id>/schedules/<day>/stations")
def get_stations(district_id: int, day: date) -> shapes.Stations:
    """The pumping stations' sheet for a published day, and its electricity."""
    publication = _published(district_id, day)
    result = store().publications.result(publication.id)
    at, bill = result.district.horizon.on(day).at_minute, result.verdict.bill
    sheet = result.verdict.running.sheet if has_sheet(result.district) else ()
    return shapes.Stations(
        **dict(shapes.Publication.model_validate(publication)),
        rows=[
            shapes.StationRow.model_validate(vars(row) | {"opens": at(row.opens), "closes": at(row.closes)})
            for row in sheet
        ],
        bill=shapes.Bill.model_validate(vars(bill) | {"cost": bill.cost if bill.is_priced else None}),
    )


@operation("GET", "/districts/<int:district_id>/schedules/<day>/versions")
def list_versions(district_id: int, day: date) -> shapes.Versions:
    """Each version of a published day, the first first, with what it changed."""
    publications, zone = store().publications, ZoneInfo(store().districts.get(district_id).time_zone)
    versions = [
        shapes.Version(
            **dict(shapes.Publication.model_validate(one)),
            changes=[_change(change, zone) for change in publications.changes(one.id)],
        )
        for one in publications.versions(district_id, _published(district_id, day).day)
    ]
    return shapes.Versions(versions=versions)


@operation("GET", "/districts/<int:district_id>/schedules/<day>/files/<format>", 202)
def get_file(district_id: int, day: date, format: str) -> shapes.Run | Response:
    """A published day as a file. Until that is made, the answer is the run that makes it: ask again when it ends."""
    if format not in FORMATS:
        raise Denied(404, Message("There is no such format. Choose from {formats}.", formats=list(FORMATS)))
    run = store().exports.of_publication(_published(district_id, day).id, format, language=language())
    if not run.has_answer:
        return shown_run(run)
    file = store().exports.file(run.id)
    return send_file(BytesIO(file.data), file.media_type, as_attachment=True, download_name=file.name)


def _published(district_id: int, day: date) -> PublicationInfo:
    publication = store().publications.current(store().districts.get(district_id).id, day)
    if publication is None:
        raise Denied(404, Message("No schedule has been published for that day."))
    return publication


def _pulses(row: Entry) -> list[shapes.Turn]:
    """Each has its own share of the water, so that the volumes add up."""
    whole = sum(pulse.length for pulse in row.pulses)
    return [
        shapes.Turn(
            **{name: getattr(row, name) for name in ("hydrant", "plot", "owner", "sector", "flow_lps")},
            request=row.id,
            pulse=number,
            start_period=pulse.periods.start,
            duration=len(pulse.periods),
            opens=pulse.opens,
            closes=pulse.closes,
            minutes=round(row.minutes * (pulse.length / whole), 3),
            volume_m3=row.volume_m3 * (pulse.length / whole),
        )
        for number, pulse in enumerate(row.pulses, 1)
    ]


def _change(change: TurnChange, zone: ZoneInfo) -> shapes.Change:
    def pulses(turn: PromisedTurn | None) -> list[shapes.Pulse]:
        moments = turn.pulses if turn else ()
        return [shapes.Pulse(opens=opens.astimezone(zone), closes=closes.astimezone(zone)) for opens, closes in moments]

    named = {name: getattr(change.turn, name) for name in ("request", "hydrant", "plot", "owner")}
    before, after = pulses(change.before), pulses(change.after)
    return shapes.Change(**named, before=before, after=after, kind=change.kind, message=say(change.message))
