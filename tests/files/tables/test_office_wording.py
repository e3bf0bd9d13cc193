"""Amounts, hours and days, in the words and layouts of an office's own tables."""

from datetime import date

import pytest

from irrigation.cli import main
from irrigation.district import InputError
from irrigation.files import Upload, read
from irrigation.files.tables.clock_words import parse_date_range, parse_span, parse_weekdays

NODES = """id,parent,kind,elevation_m,length_m,diameter_mm,pressure_m,flow_lps
S1,,sector_head,60,,,40,
H1,S1,hydrant,59,80,99.4,,10
H2,S1,hydrant,59,80,99.4,,10
"""


def upload(name, text):
    return Upload(f"{name}.csv", text.replace("|", "\n").encode())


def asking(text):
    return read([upload("nodes", NODES), upload("requests", text)])


def notes(district):
    return " ".join(map(str, district.warnings))


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        ("Toma;Tiempo (hh.mm)|H1;2.30|H2;1.45", [150, 105]),
        ("Toma;Duración (h:mm)|H1;2:30|H2;0:45", [150, 45]),
        ("Toma;Tiempo|H1;1h 15'|H2;45'", [75, 45]),
        ("Toma;Horas|H1;2'5|H2;1'25", [150, 75]),
        ("Toma;Horas|H1;2 1/2|H2;1¾", [150, 105]),
        ("Outlet,Run time (hrs)|H1,1.5|H2,3", [90, 180]),
        ("Toma;Turno (h)|H1;2|H2;3", [120, 180]),
        ("Toma;Minutos autorizados|H1;20|H2;15", [20, 15]),
        ("Toma;Consumo previsto (m3)|H1;36|H2;18", [60, 30]),
        ("Toma;Cantidad|H1;36 m3|H2;2 h 30", [60, 150]),
        ("Toma;Apertura;Cierre|H1;0800;10:30|H2;22.3;24:00", [150, 90]),
        ("Toma;Horas|H1;8:00-10:00|H2;de 22 a 6", [120, 480]),
        ("Toma;Horas|H1;2|H2;3|Total sector A;5", [120, 180]),
    ],
)
def test_an_amount_is_read_however_it_is_headed_or_written(text, minutes):
    district = asking(text)
    assert [district.minutes_of(request) for request in district.requests] == minutes


@pytest.mark.parametrize("header", ["Lectura contador (m3)", "Dotación (m3/ha)", "Horas semanales", "Hora de llamada"])
def test_an_account_or_a_dose_is_not_taken_for_what_is_asked(header):
    with pytest.raises(InputError, match="no column says how much"):
        asking(f"Toma;{header}|H1;12")


def test_two_or_three_hours_are_not_taken_for_times_of_day():
    with pytest.raises(InputError, match='Horas is "2-3"'):
        asking("Toma;Horas|H1;2-3")


@pytest.mark.parametrize(
    ("text", "span"),
    [
        ("2-6 pm", ("14:00", "18:00")),
        ("10 to 2 pm", ("10:00", "14:00")),
        ("10-6 am", ("22:00", "06:00")),
        ("de 4 a 8 de la tarde", ("16:00", "20:00")),
        ("de 10 de la noche a 6 de la mañana", ("22:00", "06:00")),
        ("de 9 a 12 de la noche", ("21:00", "00:00")),
        ("10:00-06:00", ("10:00", "06:00")),
        ("de 8 a 2", None),
        ("9-5", None),
    ],
)
def test_a_span_on_the_twelve_hour_clock_is_read_only_where_its_half_is_told(text, span):
    found = parse_span(text)
    assert (found and found[:2]) == span


@pytest.mark.parametrize(
    "text", ["Toma;Horas;Turno|H1;2;Noche|H2;2;Mañana", "Toma;Horas;Mañana;Tarde;Noche|H1;2;;;X|H2;2;X;;"]
)
def test_parts_of_the_day_count_under_other_headers_and_as_marked_columns(text):
    district = asking(text)
    assert [(each.earliest, each.latest) for each in district.requests] == [("22:00", "08:00"), ("06:00", "14:00")]
    assert "is read as: Hours wanted" in notes(district)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Turno", "llamar antes"),
        ("No regar", "noche"),
        ("Horario prohibido", "08:00-14:00"),
        ("Días de descanso", "sábado y domingo"),
        ("Vacaciones", "01/08/2026 - 15/08/2026"),
    ],
)
def test_remarks_and_times_without_water_are_not_taken_for_what_is_wanted(header, cell):
    district = asking(f"Toma;Horas;{header}|H1;2;{cell}")
    assert not (district.requests[0].earliest or district.requests[0].is_dated)
    assert f"not used: {header}" in notes(district)


def test_hours_that_may_be_hours_and_minutes_are_noted_beside_their_unit_too():
    assert "is read as 2 h 18 min" in notes(asking("Toma;Tiempo|H1;2.30 h"))
    assert "18 min" not in notes(asking("Toma;Tiempo|H1;2:18"))


def test_a_table_of_prices_may_have_a_row_of_units():
    prices = upload("energy", "time;price|[hh:mm];€/MWh|00:00;95")
    assert read([upload("nodes", NODES), prices]).pumping.energy[0].price_per_kwh == 0.095


def bore_of(header, name):
    nodes = NODES.replace(",", ";").replace("diameter_mm", header).replace("99.4", name)
    return read([upload("nodes", nodes)]).network.links[0].diameter_mm


@pytest.mark.parametrize("header", ["Diámetro", "DN"])
@pytest.mark.parametrize(
    ("name", "bore_mm"),
    [("PVC 110 PN10", 99.4), ("PE 100 Ø110 10 atm", 96.8), ("PE 110 PN 10", 96.8), ("110x6,6", 96.8), ("FD 150", 150)],
)
def test_a_pipe_may_be_named_whole_in_its_diameter(header, name, bore_mm):
    assert bore_of(header, name) == pytest.approx(bore_mm)


@pytest.mark.parametrize(("header", "name"), [("Diámetro", "PVC 110"), ("Diámetro interior", "PVC 110 PN10")])
def test_a_named_pipe_never_passes_for_its_bore(header, name):
    with pytest.raises(InputError, match=name):
        bore_of(header, name)


def test_more_words_for_no_owner():
    register = upload("padron", "Toma;Sector;Caudal;Titular|A;1;5;S/T|B;1;5;NO TIENE|C;1;5;Sin comunero")
    assert [node.owner for node in read([register]).network.hydrants] == ["", "", ""]


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("Hydrant,Hours,S,M,T,W,T,F,S|H1,2,x,,x,,,,", [(2, 7)]),
        ("Hydrant,Hours,M,T,W,Th,F,Sa,Su|H1,2,x,,,x,,,", [(1, 4)]),
        ("Hydrant,Hours,M,W,F|H1,2,x,,x", [(1, 5)]),
        ("Toma;Horas;Riega|H1;2;lunes y jueves", [(1, 4)]),
        ("Toma;Horas;Días|H1;2;L-X-V|H2;2;M-J|H2;1;L-V", [(1, 3, 5), (2, 4), (1, 2, 3, 4, 5)]),
        ("Toma;Horas;Días|H1;2;M-J", [(2, 3, 4)]),
    ],
)
def test_weekdays_are_told_by_their_company(text, days):
    assert [request.days for request in asking(text).requests] == days


def test_days_may_be_left_out_or_run_together():
    assert parse_weekdays("todos menos el domingo") == (1, 2, 3, 4, 5, 6)
    assert parse_weekdays("L-V excepto X") == (1, 2, 4, 5)
    assert parse_weekdays("MWF") == (1, 3, 5)


@pytest.mark.parametrize(
    ("text", "asked"),
    [
        ("Toma;Lunes;Martes|H1;8-10;22:00-23:30", [(1, 120, "08:00", "10:00"), (2, 90, "22:00", "23:30")]),
        ("Toma;Horas;Lunes;Martes|H1;1;8-14;", [(1, 60, "08:00", "14:00")]),
        ("Toma;Lunes (min);Martes (min)|H1;20;15", [(1, 20, "", ""), (2, 15, "", "")]),
    ],
)
def test_a_week_grid_may_hold_minutes_or_times_of_day(text, asked):
    assert [(*each.days, each.minutes, each.earliest, each.latest) for each in asking(text).requests] == asked


@pytest.mark.parametrize("text", ["01/07/2026 - 15/07/2026", "1/7-15/7/2026", "del 1 al 15 de julio de 2026"])
@pytest.mark.parametrize("header", ["Fecha", "Vigencia"])
def test_a_range_of_dates_in_one_cell(header, text):
    (request,) = asking(f"Toma;Horas;{header}|H1;2;{text}").requests
    assert (request.from_date, request.until_date) == parse_date_range(text) == (date(2026, 7, 1), date(2026, 7, 15))


def test_a_register_with_a_file_for_each_sector_keeps_each_under_its_own_limit():
    parts = [upload(f"Sector {n}", f"Toma;Caudal (l/s);Horas|T{n};8;2") for n in (1, 2)]
    network = read([*parts, upload("sectores", "Sector;Caudal máximo|1;10|2;20")]).network
    assert [network.node(network.sector_of(name)).max_flow_lps for name in ("T1", "T2")] == [10, 20]
    assert read(parts).network.sectors == ("Sector 1", "Sector 2")
    by_surname = [upload(name, f"Toma;Caudal (l/s);Horas|{name};8;2") for name in ("A-L", "M-Z")]
    assert len(read(by_surname).network.sectors) == 1


def test_the_command_gives_the_totals_after_a_guess_about_the_network_alone(tmp_path, capsys):
    (tmp_path / "nodes.csv").write_text(NODES.replace("diameter_mm", "DIAM_INT"))
    (tmp_path / "requests.csv").write_text("hydrant,duration\nH1,1\n")
    assert main(["solve", str(tmp_path), "--out", str(tmp_path / "out"), "--time-limit", "2"]) == 0
    said = capsys.readouterr().err.splitlines()
    assert "DIAM_INT" in said[0] and said[2] == "Note: One request, 4 h, 144 m³."
