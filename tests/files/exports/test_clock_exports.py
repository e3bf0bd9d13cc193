"""Every export of a day in clock time."""

import io
import json
import re
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise

import openpyxl
import pytest
from icalendar import Calendar

from irrigation.district import InputError
from irrigation.district.horizon import Horizon
from irrigation.files import Upload, read_schedule
from irrigation.files.exports import Version, export, export_week
from irrigation.files.exports.axis import ticks
from irrigation.files.exports.report import Report
from irrigation.files.exports.summary import summary_json
from irrigation.files.exports.versions import Revision
from tests.files.exports.clock_day import DAY, DISTRICT, NO_PIPES, STARTS, TIMES, placed
from tests.files.exports.test_exports import pdf_pages, records

RESULT = placed()
SECOND = Version(2, datetime(2026, 6, 16, 16, 20, tzinfo=UTC))


def cells(content):
    return " ".join(
        str(c) for sheet in openpyxl.load_workbook(io.BytesIO(content)) for row in sheet.values for c in row
    )


def text_of(format, content):
    if format == "pdf":
        return " ".join(pdf_pages(content))
    return cells(content) if format == "xlsx" else content.decode().replace("\r\n ", "")


def test_the_schedule_table_has_a_row_for_each_pulse():
    rows = records(export(RESULT, "csv").data)
    found = [(row["request"], f"{row['opens'][11:16]}–{row['closes'][11:16]}") for row in rows if row["opens"]]
    assert found == [(id, time) for id, times in TIMES.items() for time in times]
    night, unserved = rows[4:6]
    assert [night[name] for name in ("hydrant", "plot", "owner", "volume_m3")] == ["H1", "P2", "Blas", "27"]
    assert (night["closes"], unserved["plot"], unserved["status"]) == ("2026-06-18T01:30:00+02:00", "P3", "not served")


def test_the_librarys_table_has_every_pulse_and_reads_back():
    table = RESULT.schedule
    assert list(table["request"]) == ["P1"] * 4 + ["P2", "P3", "H2", "H2/2"]
    assert str(table["closes"][4]) == "2026-06-18 01:30:00+02:00"
    assert table["priority"].sum() == pytest.approx(RESULT.objective)
    assert read_schedule(Upload("a.csv", table.to_csv(index=False).encode()), RESULT.district) == dict(RESULT.turns)


def test_remote_control_opens_and_closes_each_outlet_once_for_each_pulse():
    orders = [(row["time"][11:16], row["action"], row["request"]) for row in records(export(RESULT, "scada").data)]
    for id, times in TIMES.items():
        wanted = [order for time in times for order in zip(time.split("–"), ("open", "close"), (id, id), strict=True)]
        assert [order for order in orders if order[2] == id] == wanted
    assert orders[1:3] == [("06:15", "close", "H2"), ("06:15", "open", "P1")]


@pytest.mark.parametrize("format", ["pdf", "svg", "xlsx"])
def test_charts_give_every_pulse_to_the_minute(format):
    text = text_of(format, export(RESULT, format).data)
    assert all(time in text for times in TIMES.values() for time in times) and "P3" in text


def test_geojson_lists_each_hydrants_pulses():
    features = {
        f["properties"]["id"]: f["properties"] for f in json.loads(export(RESULT, "geojson").data)["features"][:3]
    }
    assert [(p["plot"], p["closes"][11:16]) for p in features["H1"]["pulses"]][-2:] == [
        ("P1", "19:02"),
        ("P2", "01:30"),
    ]


@pytest.mark.parametrize("format", ["pdf", "svg", "xlsx", "csv", "scada", "ics"])
def test_a_grower_sees_only_their_own_plots_under_a_shared_hydrant(format):
    text = text_of(format, export(RESULT, format, owner="Blas").data)
    assert "P2" in text and not re.search(r"\b(P1|P3|H2|Ana)\b", text)


def test_two_turns_that_follow_each_other_within_a_period_do_not_add_up():
    report = Report(placed(starts={"H2": 305, "P1": 372}), DAY)  # one closes, and the other opens, at 06:12
    assert report.peak_lps(report.rows)[23:26] == [5, 5, 2]


def test_the_workbook_gathers_quarter_hours_under_their_hour():
    workbook = openpyxl.load_workbook(io.BytesIO(export(RESULT, "xlsx").data))
    rows = {(row[0].value, row[1].value): row[5:] for row in workbook["Gantt"].iter_rows()}
    assert [cell.value for cell in rows["Hydrant", "Plot"][:5]] == ["00:00", None, None, None, "01:00"]
    assert [at for at, cell in enumerate(rows["H1", "P2"]) if cell.fill.fill_type] == list(range(92, 102))
    header, first, _ = workbook["pressures"].values
    assert (len(header), header[25]) == (33, "00:00 (+1)–01:00 (+1)")
    assert min(first[1:]) == pytest.approx(RESULT.pressure_m.loc["H1"].min(), abs=0.005)


@pytest.mark.parametrize("day", [DAY, date(2026, 3, 29), date(2026, 10, 25)])
@pytest.mark.parametrize(("periods", "hours", "first"), [(96, 0.25, 0), (128, 0.25, 0), (96, 0.25, 6.5), (32, 0.75, 0)])
@pytest.mark.parametrize("width", [130, 440])
def test_ticks_fall_on_round_hours_and_do_not_crowd(day, periods, hours, first, width):
    horizon = Horizon(periods, hours, first, "Europe/Madrid", day=day)
    labelled = [tick for tick in ticks(horizon, width / periods) if tick.text]
    assert len(labelled) >= 4
    assert all(f"{horizon.at_minute(tick.offset * hours * 60):%H}:00" == tick.text for tick in labelled)
    assert min(b.offset - a.offset for a, b in pairwise(labelled)) * width / periods > 18


def test_a_print_out_says_its_version_and_has_no_gap():
    proved = replace(RESULT, bound=RESULT.objective * 1.1, served_bound=4.2)
    assert "%" in str(proved.headline)
    page = pdf_pages(export(proved, "pdf", version=SECOND).data)[0]
    assert "Version 2, published 16/06/2026 18:20." in page and "4 of 5 requests served" in page and "%" not in page
    assert "Draft: not published." in pdf_pages(export(proved, "pdf", version=Version()).data)[0]


def test_a_later_version_marks_what_changed():
    moved = Revision("H1", "P2", "Blas", 1, SECOND.published_at, "22:00–00:30 (+1)", False, {})
    page = pdf_pages(export(RESULT, "pdf", version=replace(SECOND, revisions={"P2": moved})).data)[0]
    assert "23:00–01:30 (+1) Changed turn" in page and page.count("Changed turn") == 1


def test_a_later_calendar_file_outranks_an_earlier_one(monkeypatch):
    found = []
    for minute, result in enumerate((RESULT, placed(starts=STARTS | {"P2": 22 * 60}))):
        monkeypatch.setattr(Horizon, "present", lambda _, minute=minute: datetime(2026, 6, 16, 9, minute, tzinfo=UTC))
        found += Calendar.from_ical(export(result, "ics", owner="Blas").data).walk("VEVENT")
    first, second = found
    assert first["uid"] == second["uid"] and first["sequence"] < second["sequence"] < 2**31


@pytest.mark.parametrize("format", ["pdf", "svg", "xlsx", "csv", "scada", "ics", "geojson", "inp", "summary"])
def test_every_export_says_that_pressures_were_not_checked_without_pipes(format):
    def says(result):
        if format == "summary":
            return "Pressures were not checked" in summary_json(Report(result, DAY)).decode()
        return "Pressures were not checked" in text_of(format, export(result, format, owner="Ana").data)

    assert says(placed(NO_PIPES)) and not says(RESULT)


def test_a_week_has_a_row_for_each_outlet_and_a_column_for_each_day():
    moved = placed(starts=STARTS | {"P2": 22 * 60}, day=DAY + timedelta(days=1))
    days = {DAY: RESULT, DAY + timedelta(days=1): moved, DAY + timedelta(days=2): None}
    name, _, content = export_week(days, versions={DAY: SECOND, DAY + timedelta(days=1): Version()})
    (page,) = pdf_pages(content)
    assert name == "Vega-2026-06-17-2026-06-19.pdf"
    assert "Wednesday 17 Thursday 18 Friday 19" in page and "version 2 not published no schedule" in page
    assert "H1 P2 Blas 23:00–01:30 (+1) 22:00–00:30 (+1)" in page and "H1 P3 not served not served" in page
    assert "Ana" not in pdf_pages(export_week(days, owner="Blas").data)[0]


def test_a_week_marks_an_invalid_day_and_refuses_to_be_empty():
    name, _, content = export_week({DAY: placed(DISTRICT.with_settings(flow_cap_lps=1))})
    assert name.endswith("NOT-VALID.pdf") and "NOT VALID" in pdf_pages(content)[0]
    with pytest.raises(InputError, match="None of these days"):
        export_week({DAY: None})
