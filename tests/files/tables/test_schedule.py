import pytest

from irrigation.district import InputError, Request, Turn
from irrigation.files import Upload, read_schedule
from irrigation.files.exports import export
from irrigation.scheduling import Result
from tests.district.clock_day import LONG_DAY, SHORT_DAY, WEDNESDAY, district, placed
from tests.files.tables.samples import DISTRICT


@pytest.mark.parametrize(
    "table",
    [
        "hydrant,start_period,duration\n12,2.0,3\nNA,3,2\n1E5,,1\n",
        "hydrant,start_period\n12,2\nNA,3\n",
        "Turnos del lunes\nHidrante;Hora de inicio;Duración (h)\n12;4:00;12\nna;8;8\n",
    ],
)
def test_turns_are_read_as_periods_or_as_clock_times(table):
    assert read_schedule(Upload("a.csv", table.encode()), DISTRICT) == {"12": Turn(2, 3), "NA": Turn(3, 2)}


def test_every_faulty_row_is_named():
    with pytest.raises(InputError) as raised:
        read_schedule(Upload("a.csv", b"hydrant,start_period\n12,0\n12,1\n1E6,1\nNA,1.5\n1E5,soon"), DISTRICT)
    assert sorted(problem.place.row for problem in raised.value.problems) == [2, 3, 4, 5, 6]


WEEK = district(
    Request("A", minutes=50, earliest="22:00", latest="06:00", id="night"),
    Request("A", minutes=70, latest="12:00", id="early"),
    Request(plot="b1", minutes=100, pulses=3, every_minutes=120),
    Request(plot="b2", minutes=45),
)
STARTS = {"night": 1530, "early": 135, "b1": 600}


def turns_in(text, day=WEEK):
    return read_schedule(Upload("a.csv", text.encode()), day)


@pytest.mark.parametrize(
    ("form", "language", "date"),
    [("csv", "en", WEDNESDAY), ("csv", "es", LONG_DAY), ("xlsx", "es", SHORT_DAY), ("scada", "en", LONG_DAY)],
)
def test_an_export_of_a_day_in_clock_time_reads_back(form, language, date):
    day = WEEK.on(date)
    turns = placed(day, **STARTS | ({"early": 195} if date == LONG_DAY else {}))  # at the second 02:15
    name, _, data = export(Result(day, turns), form, day=date, language=language)
    assert read_schedule(Upload(name, data), day) == turns


def test_a_schedule_of_another_date_is_read_by_its_clock():
    table = "request,opens,closes\nnight,2026-01-16T01:30+01:00,2026-01-16T02:20+01:00\n"
    assert turns_in(table, WEEK.on(WEDNESDAY)) == turns_in(table) == placed(WEEK, night=1530)


@pytest.mark.parametrize(
    "table",
    [
        "request,opens\nnight,01:30\nearly,2:15\nb1,10:00\nb2,\n",
        "Hidrante;Parcela;Inicio\nA;;1:30\nA;;2:15\n;b1;10:00\n",
        "hydrant,plot,opens,closes\nA,,2:15,3:25\nA,,1:30,2:20\nB,b1,10:00,10:34\nB,b1,14:00,14:34\nB,b1,12:00,12:34\n",
        "request,start_period\nnight,103\nearly,10\nb1,41\n",
    ],
)
def test_a_start_is_enough_and_an_outlets_rows_find_their_requests(table):
    assert turns_in(table) == placed(WEEK, **STARTS)


def test_a_missing_pulse_is_not_made_up():
    assert turns_in("plot,opens,closes\nb1,10:00,10:34\n")["b1"].spans == ((600, 634),)


def test_every_faulty_row_in_clock_time_is_named():
    rows = ("b2,,,8:00", "b2,,,9:00", "nigth,,,1:00", ",,b9,1:00", "early,B,,1:00", ",A,b1,1:00", "night,,,soon")
    with pytest.raises(InputError) as raised:
        turns_in("\n".join(("request,hydrant,plot,opens", *rows)))
    assert sorted(problem.place.row for problem in raised.value.problems) == [3, 4, 5, 6, 7, 8]
    assert 'Did you mean "night"' in str(raised.value)
