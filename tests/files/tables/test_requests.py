"""Request tables as offices keep them."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from irrigation.district import InputError, Request
from irrigation.files import Upload, limits, pack_district, read, read_requests
from irrigation.files.tables.clock_words import parse_weekdays
from tests.district.clock_day import district
from tests.files.tables.samples import xlsx

NODES = Upload(
    "nodes.csv",
    b"id,parent,kind,elevation_m,length_m,diameter_mm,pressure_m,flow_lps\n"
    b"S,,sector_head,60,,,40,\nA,S,hydrant,59,80,99.4,,10\nB,S,hydrant,59,80,99.4,,5\n",
)


def asked(text, **options):
    return read(NODES, requests=Upload("r.csv", text.encode()), **options)


def minutes(text, **options):
    found = asked(text, **options)
    return [found.minutes_of(request) for request in found.requests]


def notes(text, **options):
    return "\n".join(map(str, asked(text, **options).warnings))


def refusal(text):
    with pytest.raises(InputError) as raised:
        asked(text)
    return [str(problem) for problem in raised.value.problems]


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("Tiempo\nA;2\nB;1,5", [120, 90]),
        ("Watering time\nA;8 h\nB;4", [480, 240]),
        ("Tiempo de riego\nA;90\nB;45", [90, 45]),
        ("Tiempo (min)\nA;20\nB;2 h", [20, 120]),
        ("Horas de riego\nA;90 min\nB;3", [90, 180]),
        ("Horas\nA;2 h 30\nB;hora y media", [150, 90]),
        ("Horas\nA;1h45min\nB;18 m3", [105, 60]),
        ("Horas;Minutos\nA;2;30\nB;;45", [150, 45]),
        ("Horas;Minutos\nA;2,5;150\nB;1;0", [150, 60]),
        ("Minutos\nA;1:30\nB;2 h 10", [90, 130]),
        ("m³ solicitados\nA;36\nB;36", [60, 120]),
        ("Litros\nA;36000\nB;9000", [60, 30]),
        ("Duración\nA;1,5\nB;2", [90, 120]),
        ("Duración;Horario\nA;1;noche\nB;2;", [60, 120]),
        ("Duración\nA;1\nB;2", [240, 480]),
        ("duration\nA;8 h\nB;1", [480, 240]),
        ("Tiempo (periodos)\nA;1\nB;2", [240, 480]),
        ("Inicio;Fin\nA;23:00;01:30\nB;8;9", [150, 60]),
        ("Horas\nA;0\nB;3\nB;", [180]),
        ("Horas\nA;0\nB;-", []),
        ("Horas\n", []),
    ],
)
def test_an_amount_is_read_by_its_heading_and_its_form(table, expected):
    assert minutes(f"Hidrante;{table}") == expected


def test_hours_that_are_whole_periods_stay_periods():
    assert asked("hydrant,hours\nA,8\nB,4").requests == (Request("A", 2), Request("B", 1))


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("Tiempo\nA;90 min\nB;4", 'row 3: Tiempo is "4": the column mixes forms'),
        ("Tiempo\nA;2\nB;90", 'row 2: Tiempo is "2": the column mixes forms'),
        ("Duración\nA;8 h\nB;2", 'row 3: Duración is "2": the column mixes forms'),
        ("Horas;Minutos\nA;2;90", "disagrees with the row's 2 hours"),
        ("Horas\nA;-2", "between 1 and"),
        ("Horas;Horario\nA;2;de noche no", "write a window"),
        ("Horas;Horario;Desde\nA;2;noche;20:00", "other times"),
        ("Horas;Desde\nA;2;6,5", "write a time of day"),
        ("Horas;Días\nA;2;festivos", "list weekdays"),
        ("Horas;Fecha final\nA;2;07/31/2026", "write a date"),
        ("L;M;X;J;V\nA;X;;;;", "does not say how much"),
    ],
)
def test_what_is_in_doubt_is_refused_once(table, cause):
    (problem,) = refusal(f"Hidrante;{table}")
    assert cause in problem


def test_a_guess_is_shown_with_the_totals_and_can_be_corrected():
    table = "Hidrante;Tiempo\nA;2\nB;3"
    assert notes(table) == 'r.csv: column "Tiempo" is read as hours.\nr.csv: 2 requests, 5 h, 126 m³.'
    assert minutes(table, mapping={"units": {"*": {"duration": "periods"}}}) == [480, 720]
    assert minutes(table, mapping={"units": {"*": {"duration": "min"}}}) == [2, 3]
    assert "is read as 2 h 18 min" in notes("Hidrante;Horas\nA;2,30")


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("22:00-06:00", ("22:00", "06:00", "")),
        ("de 8 a 14 h", ("08:00", "14:00", "")),
        ("entre las 6.30 y las 9", ("06:30", "09:00", "")),
        ("10 pm to 6 am", ("22:00", "06:00", "")),
        ("A partir de las 18:00", ("18:00", "", "")),
        ("antes de las 12", ("", "12:00", "")),
        ("a las 7", ("", "", "07:00")),
        ("Sólo noche", ("22:00", "08:00", "")),
        ("por la MAÑANA", ("06:00", "14:00", "")),
        ("tarde o noche", ("14:00", "08:00", "")),
        ("de día", ("06:00", "22:00", "")),
        ("indiferente", ("", "", "")),
    ],
)
def test_a_window_is_read_as_people_write_it(text, times):
    (request,) = asked(f"Hidrante;Horas;Horario preferido\nA;1;{text}").requests
    assert (request.earliest, request.latest, request.preferred_start) == times


def test_the_district_sets_its_night():
    table = "Hidrante;Horas;Horario\nA;1;noche"
    assert "Night: from 00:00 to 07:30." in notes(table, night_window="0:00-7:30")
    with pytest.raises(InputError, match='"Night" is "late"'):
        asked(table, night_window="late")


def test_a_start_off_the_periods_is_pinned_at_its_time():
    assert [r.fixed_time for r in asked("Hidrante;Horas;Inicio\nA;4;9:30\nB;4;8:00").requests] == ["09:30", "08:00"]
    assert [r.fixed_start for r in asked("Hidrante;Horas;Inicio\nA;4;4:00\nB;4;8:00").requests] == [2, 3]


@pytest.mark.parametrize(
    ("row", "periods"),
    [("4;de 08:00 a 16:00", (3, 4)), ("4;2-4", (2, 3, 4)), ("1;09:00-13:00", (3, 4)), ("1;20:00-04:00", (1, 6))],
)
def test_a_span_forbids_the_starts_within_it(row, periods):
    assert asked(f"Hidrante;Horas;Inicios prohibidos\nA;{row}").requests[0].forbidden_starts == periods


@pytest.mark.parametrize(
    ("text", "days"),
    [
        *((text, (1, 3, 5)) for text in ("L-X-V", "LXV", "lunes, miércoles y viernes", "Mon Wed Fri", "1 3 5")),
        *((text, (1, 2, 3, 4, 5)) for text in ("L-V", "de lunes a viernes", "Mon–Fri", "laborables")),
        ("sábados y domingos", (6, 7)),
        ("Fri-Mon", (1, 5, 6, 7)),
        *((text, None) for text in ("8", "mon-", "días alternos", "MM")),
    ],
)
def test_weekdays(text, days):
    assert parse_weekdays(text) == days


@pytest.mark.parametrize(
    "header", ["L;M;X;J;V;S;D", "L;M;M;J;V;S;D", "M;T;W;T;F;S;S", "Lunes 6;Martes 7;Mié.;Jue;Vie;Sábado;Domingo"]
)
def test_a_weeks_grid_holds_marks_or_each_days_hours(header):
    def week(table):
        found = read([NODES, Upload("semana.csv", table.encode())])
        return [(request.id, found.minutes_of(request), request.days) for request in found.requests]

    assert week(f"Hidrante;Horas;{header}\nA;3;x;;✓;;;;\nB;2;;;;;;;") == [("A", 180, (1, 3))]
    assert week(f"Hidrante;Horas;{header}\nA;3;1;0;1;0;0;0;0") == [("A", 180, (1, 3))]
    assert week(f"Hidrante;{header}\nA;2;;2;;1:30;0;") == [("A", 120, (1, 3)), ("A/2", 90, (5,))]


def test_dates_as_headers_or_in_a_column_are_for_that_date_alone():
    monday, thursday = date(2026, 7, 6), date(2026, 7, 9)
    for table in ("Hidrante;06/07/2026;09/07/2026\nA;2;3", "Hidrante;Fecha;Horas\nA;6/7/26;2\nA;2026-07-09;3"):
        week = asked(table)
        given = [[request.minutes for request in week.on(day).requests] for day in (monday, thursday)]
        assert given == [[120], [180]] and not week.on(monday + timedelta(days=7)).requests


def test_columns_that_were_never_read_still_leave_a_table_in_periods_as_it_was():
    table = "hydrant;duration;Parcela;Fecha;V;Volumen;Titular;Caudal\nA;1;14;01/06/2025;3;99;Grower;7"
    assert asked(table).requests == (Request("A"),)
    assert "not used: Parcela, Fecha, V, Volumen, Titular, Caudal" in notes(table)


def test_a_workbooks_times_and_dates_are_read_as_they_show():
    rows = [
        ["plot", "minutes", "Desde", "Hasta", "Fecha inicial"],
        ["b1", 30, timedelta(hours=22), 6, date(2026, 7, 6)],
    ]
    (request,) = read_requests(xlsx({"r": rows}), district()).requests
    assert request == Request("B", plot="b1", minutes=30, earliest="22:00", latest="06:00", from_date=date(2026, 7, 6))


def test_every_faulty_request_is_named_at_once():
    table = (
        b"hydrant,plot,minutes,volume_m3,earliest,latest,pulses,every_minutes\n"
        b"A,,600,,22:00,06:00,,\nA,,120,,,,2,30\n,b11,60,,,,,\nA,,60,90,,,,\nA,,60,,soon,,,\n"
    )
    with pytest.raises(InputError) as raised:
        read_requests(Upload("r.csv", table), district())
    causes = ("do not fit", "pulses overlap", 'Did you mean "b1"', "disagree", "time of day")
    for row, (problem, cause) in enumerate(zip(raised.value.problems, causes, strict=True), 2):
        assert str(problem).startswith(f"r.csv, row {row}: ") and cause in str(problem)


@pytest.mark.parametrize("form", ["zip", "xlsx"])
@pytest.mark.parametrize("language", ["en", "es"])
def test_every_field_reads_back_unchanged(form, language):
    day = district(
        Request("A", minutes=90.5, earliest="22:00", latest="06:00", preferred_start="01:15", days=(2, 3, 6)),
        Request("A", volume_m3=1.25, fixed_time="09:05", from_date=date(2026, 1, 2), until_date=date(2026, 3, 4)),
        Request(plot="b1", minutes=90, pulses=3, every_minutes=120, min_minutes=60, missed_minutes=12, id="007"),
        Request(plot="b2", duration=2, fixed_start=2, forbidden_starts=(1, 4)),
        Request("B", minutes=60, volume_m3=28.8, forbidden_starts=(6,)),
        night_window="23-7",
    )
    found = read(Upload(f"d.{form}", pack_district(day, form, language)))
    assert (found, found.warnings) == (day, ())


def test_too_many_plots_or_pulses_are_refused(monkeypatch):
    day = district(*[Request("A", minutes=48, pulses=48, every_minutes=20)] * 3)
    monkeypatch.setattr(limits, "MAX_PULSES_IN_ALL", 143)
    with pytest.raises(InputError, match=r"requests\.csv: .* 143 turns and pulses"):
        read(Upload("d.zip", pack_district(day, "zip")))
    monkeypatch.setattr(limits, "MAX_PLOTS", 2)
    with pytest.raises(InputError, match=r"plots\.csv: .* 2 plots"):
        read(Upload("d.zip", pack_district(replace(day, requests=()), "zip")))


def test_a_copied_row_counts_and_is_named():
    assert "row 4: it repeats row 2" in notes("Hidrante;Horas\nA;2\nB;2\nA;2")


def test_initials_in_another_order_and_months_by_name():
    (request,) = asked("Hidrante;V;J;Horas;X;M;L;Fecha final\nA;x;;2;;x;;2 de ago. de 2026").requests
    assert (request.days, request.until_date) == ((2, 5), date(2026, 8, 2))
