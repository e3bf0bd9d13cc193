"""The sample files of an office, each with its right value."""

from datetime import date

import pytest

from irrigation.district import InputError, Turn
from irrigation.files import read
from irrigation.rules import judge

MONDAY, TUESDAY = date(2026, 7, 6), date(2026, 7, 7)
REQUEST_TABLES = (
    "bare_hours.csv mixed_hours.csv horas_minutos.csv minutos.csv m3.csv clock_range.csv zero_hours.csv week_x.csv "
    "time_24h.ods merged_start.ods html.xls"
)


def minutes(day):
    return {request.id: day.minutes_of(request) for request in day.requests}


def notes(day):
    return " ".join(map(str, day.warnings))


def bore(day):
    return day.network.link("H1").diameter_mm


def holds(day):
    return not judge(day, {"H1": Turn(1, 1)}).violations


RIGHT = {
    "bare_hours.csv": (minutes, {"H1": 120, "H2": 180}),
    "mixed_hours.csv": (minutes, {"H1": 480, "H2": 240}),
    "horas_minutos.csv": (minutes, {"H1": 150, "H2": 90}),
    "minutos.csv": (minutes, {"H1": 240, "H2": 480}),
    "m3.csv": (lambda day: [request.volume_m3 for request in day.requests], [83, 265]),
    "clock_range.csv": (lambda day: day.requests[0].forbidden_starts, (3, 4)),
    "zero_hours.csv": (minutes, {"H1": 240}),
    "week_x.csv": (lambda week: [minutes(week.on(day)) for day in (MONDAY, TUESDAY)], [{"H1": 240}, {"H2": 480}]),
    "week_grid.xlsx": (lambda week: [minutes(week.on(day)) for day in (MONDAY, TUESDAY)], [{"H1": 240}, {}]),
    "time_24h.xlsx": (lambda day: minutes(day)["H3"], 1440),
    "time_24h.ods": (lambda day: minutes(day)["H3"], 1440),
    "gis_zero_flow.csv": (lambda day: day.hydrant_flow_lps("H1"), pytest.approx(20.7)),
    "nominal.csv": (lambda day: (bore(day) < 102, holds(day)), (True, False)),
    "nominal_and_inner.csv": (bore, 99.4),
    "inner_and_plain.csv": (bore, 99.4),
    "latlon.csv": (lambda day: day.network.link("H1").length_m, 700),
    "merged_start.ods": (lambda day: day.request_of["H2"].fixed_start, 2),
    "hidden_row.xlsx": (lambda day: "hidden rows are read" in notes(day), True),
    "owner_dash.csv": (lambda day: [node.owner for node in day.network.hydrants], ["Finca La Peña", "", ""]),
    "estado.csv": (lambda day: "Estado" in notes(day), True),
    "two_row.xlsx": (bore, 99.4),
    "percent.xlsx": (lambda day: day.network.node("S1").pump_efficiency, 0.75),
    "codigo.csv": (lambda day: [node.id for node in day.network.hydrants], ["H1", "H2", "H3"]),
    "gis_names.csv": (lambda day: (bore(day), day.network.node("H1").owner), (99.4, "Finca La Peña")),
    "sheet_per_sector.xlsx": (lambda day: len(day.network.sectors), 2),
    "html.xls": (minutes, {"H1": 240, "H2": 480, "H3": 240}),
    "plots.csv": (lambda day: [(plot.hydrant, plot.area_ha) for plot in day.plots], [("H3", 3.2), ("H3", 1.1)]),
    "hanegadas.csv": (lambda day: (day.network.node("H1").area_ha, "831.1" in notes(day)), (2.4933, True)),
    "register.xlsx": (
        lambda day: (len(day.requests), day.network.has_pipes, [node.max_flow_lps for node in day.network.nodes[:3]]),
        (60, False, [60, 50, 45]),
    ),
}


@pytest.mark.parametrize("name", RIGHT)
def test_it_gives_its_right_value(shared, name):
    office, (figure, right) = shared / "inputs" / "office", RIGHT[name]
    day = read(office / "nudos.csv", requests=office / name) if name in REQUEST_TABLES.split() else read(office / name)
    assert figure(day) == right


@pytest.mark.parametrize(("name", "cause"), [("time_28h.xlsx", "needs 1,680 minutes"), ("dn.csv", "material")])
def test_it_is_refused_for_its_true_cause(shared, name, cause):
    with pytest.raises(InputError, match=cause):
        read(shared / "inputs" / "office" / name)
