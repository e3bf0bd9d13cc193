"""Every view draws from the timetable, so none takes a request's id for its hydrant's."""

import csv
import io
import re
import zipfile
from dataclasses import replace
from datetime import UTC, date, datetime
from types import SimpleNamespace

import openpyxl
import pytest
from icalendar import Calendar
from pypdf import PdfReader

from irrigation.dashboard.differences import outcome, shares
from irrigation.dashboard.figures.heatmaps import heatmap, pressures, sector_flows
from irrigation.dashboard.figures.network_map import map_data
from irrigation.dashboard.view import View
from irrigation.dashboard.workplace.chart_data import chart_data
from irrigation.district import Horizon, Turn
from irrigation.district.synthetic import generate_with_witness
from irrigation.files.exports import FORMATS, export
from irrigation.language import Message
from irrigation.scheduling import Result
from irrigation.scheduling import timetable as timetables
from irrigation.scheduling.timetable import timetable

DAY = date(2026, 7, 31)


@pytest.fixture(scope="module")
def plain():
    """Its first request is unserved."""
    district, turns = generate_with_witness(hydrants=12, sectors=2, seed=4)
    return Result(district, {request.id: turns[request.id] for request in district.requests[1:]})


@pytest.fixture(scope="module")
def renamed(plain):
    """The same schedule, where each request has the id of the hydrant before it: a look-up by hydrant goes wrong."""
    asked = plain.district.requests
    requests = tuple(replace(request, id=asked[at - 1].hydrant) for at, request in enumerate(asked))
    turns = {request.id: plain.turns[request.hydrant] for request in requests[1:]}
    return Result(replace(plain.district, requests=requests), turns)


def rows_of(result):
    return list(timetable(result.district, result.turns, DAY).values())


def content(result, format):
    """Without the requests' ids."""
    reasons = {result.district.requests[0].id: (Message("{id}", id="No room."), None)}
    data = export(result, format, day=DAY, reasons=reasons).data
    if format == "pdf":
        return [page.get_contents().get_data() for page in PdfReader(io.BytesIO(data)).pages]
    if format in ("csv", "scada"):
        return [row | {"request": ""} for row in csv.DictReader(io.StringIO(data.decode()))]
    if format == "xlsx":
        tables = [list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(data)).worksheets[:5]]
        return [[column for column in zip(*rows, strict=True) if column[0] != "request"] for rows in tables]
    if zipfile.is_zipfile(io.BytesIO(data)):
        archive = zipfile.ZipFile(io.BytesIO(data))
        data = b"".join(archive.read(name) for name in archive.namelist())
    if format == "inp":  # its comments keep the requests, ids and all
        return re.sub(rb"(?m)^;.*\n", b"", data)
    return re.sub(rb'UID:\S+|"request":"[^"]+"', b"", data)


def figures(result):
    rows, horizon = rows_of(result), result.district.horizon
    return [
        sector_flows(result, result.district.network.sectors).tolist(),
        shares(rows),
        [row[1:] for row in chart_data(result, DAY)["requests"]],
        heatmap(pressures(result), horizon, of_sectors=False).to_json(),
        map_data(result, horizon),
        result.schedule.loc[:, :"priority"].to_csv(),
    ]


@pytest.mark.parametrize("format", FORMATS)
def test_an_export_is_the_same_whatever_the_requests_ids(plain, renamed, format, monkeypatch):
    monkeypatch.setattr(Horizon, "present", lambda _: datetime(2026, 7, 30, tzinfo=UTC))
    assert content(renamed, format) == content(plain, format)


def test_a_figure_is_the_same_whatever_the_requests_ids(plain, renamed):
    assert figures(renamed) == figures(plain)


def test_a_request_that_moved_is_found_by_its_id(renamed):
    request = renamed.district.request_of[next(iter(renamed.turns))]
    turn = renamed.turns[request.id]
    moved = replace(renamed, turns=renamed.turns | {request.id: Turn(1 + (turn.start == 1), turn.duration)})
    grower = renamed.district.owner_of(request) or request.hydrant
    assert outcome(shares(rows_of(renamed)), shares(rows_of(moved))) == ({}, {}, [grower])


def test_an_address_picks_its_own_request_among_those_of_a_hydrant(plain):
    first = plain.district.requests[0]
    result = replace(plain, district=replace(plain.district, requests=(first, replace(first, id="again"))), turns={})
    scenario = SimpleNamespace(result=result, day=DAY)
    picked = [View(scenario, 1, None, {"hydrant": name}).picked.id for name in (first.hydrant, "again")]
    assert picked == [first.id, "again"]


def test_the_views_follow_a_turn_that_the_table_splits_into_pulses(plain, monkeypatch):
    whole = timetables._pulses
    monkeypatch.setattr(timetables, "_pulses", lambda day, _: whole(day, Turn(1, 1)) + whole(day, Turn(3, 1)))
    row = rows_of(plain)[1]
    table, orders, calendar = (export(plain, f, day=DAY, hydrant=row.hydrant).data for f in ("csv", "scada", "ics"))
    table, orders = (list(csv.DictReader(io.StringIO(data.decode("utf-8-sig")))) for data in (table, orders))
    assert [line["opens"][11:16] for line in table] == ["00:00", "08:00"]
    assert sum(float(line["volume_m3"]) for line in table) == pytest.approx(row.volume_m3, abs=0.01)
    assert [line["action"] for line in orders] == ["open", "close", "open", "close"]
    assert len({str(event["uid"]) for event in Calendar.from_ical(calendar).walk("VEVENT")}) == 2
