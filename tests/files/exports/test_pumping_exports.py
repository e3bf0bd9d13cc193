"""The operator's sheet and the bill, in the workbook, the PDF and the list for remote control."""

import io
from dataclasses import replace

import openpyxl
import pytest

from irrigation.files import Upload, read, read_schedule
from irrigation.files.exports import export
from tests.files.exports.clock_day import DISTRICT, placed
from tests.files.exports.test_exports import pdf_pages, records

NODES = """id,parent,kind,elevation_m,length_m,diameter_mm,pressure_m,lowest_pressure_m,pump_lift_m,flow_lps,owner
S1,,sector_head,0,,,50,28,50,,
H1,S1,hydrant,15,100,150,,,,9,
H2,S1,hydrant,0,100,150,,,,5,Ana
"""
TABLES = {
    "nodes.csv": NODES,
    "pumps.csv": "id,station,drive,flow_lps,head_m,efficiency,min_speed\nB1,S1,variable,10,55,0.7,0.5\n",
    "energy.csv": "time,price_per_kwh,solar_kw\n00:00,0.1,0\n08:00,0.2,2\n20:00,0.15,0\n",
}


@pytest.fixture(scope="module")
def result():
    district = read([Upload(name, text.encode()) for name, text in TABLES.items()], goal="cost")
    return placed(replace(district, requests=DISTRICT.requests, plots=DISTRICT.plots))


def test_remote_control_sets_a_station_after_the_closes_and_before_the_opens(result):
    orders = records(export(result, "scada").data)
    at_once = [order for order in orders if order["time"][11:16] == "06:15"]
    assert [(order["action"], order["station"], order["request"]) for order in at_once] == [
        ("close", "", "H2"),
        ("set", "S1", ""),
        ("open", "", "P1"),
    ]
    assert float(at_once[1]["pressure_m"]) >= 40 and at_once[1]["pumps"] == "B1"  # H1 stands 15 m up
    sets = [float(order["pressure_m"]) for order in orders if order["action"] == "set"]
    assert sets == [row.pressure_m for row in result.verdict.running.sheet]


@pytest.mark.parametrize("language", ["en", "es"])
def test_the_workbook_has_the_sheet_and_still_reads_back_as_its_district(result, language):
    content = export(result, "xlsx", language=language).data
    workbook = openpyxl.load_workbook(io.BytesIO(content))
    _, *rows = workbook[{"en": "operator's sheet", "es": "Hoja del operador"}[language]].values
    assert sum(row[7] * (row[2] - row[1]).total_seconds() / 3600 for row in rows) == pytest.approx(
        result.verdict.energy_kwh, rel=0.01
    )
    again = read(Upload("a.xlsx", content))
    assert (again.pumping, again.warnings) == (result.district.pumping, ())


def test_the_workbook_and_the_pdf_state_the_bill(result):
    bill, summary = result.verdict.bill, openpyxl.load_workbook(io.BytesIO(export(result, "xlsx").data))["summary"]
    figures = dict(summary.values)
    assert figures["Cost of each m³ (€)"] == round(bill.cost / result.verdict.volume_m3, 4) > 0
    assert figures["Peak from the grid (kW)"] == round(bill.peak_kw, 2) > 0
    page = pdf_pages(export(result, "pdf").data)[-1]
    assert f"Cost of energy (€) {bill.cost:.2f}" in page and "Station S1" in page and "B1" in page


def test_a_growers_own_files_leave_the_stations_out(result):
    assert len(pdf_pages(export(result, "pdf", owner="Ana").data)) == 1
    assert {order["action"] for order in records(export(result, "scada", owner="Ana").data)} == {"open", "close"}


@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize("format", ["scada", "csv", "xlsx"])
def test_the_turns_read_back_from_among_the_stations_orders(result, format, language):
    name, _, content = export(result, format, language=language)
    assert read_schedule(Upload(name, content), result.district) == dict(result.turns)
