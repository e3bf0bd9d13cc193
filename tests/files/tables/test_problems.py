"""Bad and ambiguous tables are refused with their file, row and cause, and a mapping settles them."""

from datetime import date

import pytest

from irrigation.district import InputError
from irrigation.files import TableMapping, Upload, field_choices, preview, read, read_requests
from tests.files.tables.samples import (
    DISTRICT,
    NODES,
    REQUESTS,
    contents,
    notes,
    problems_with,
    read_with,
    uploads,
    with_cell,
    with_column,
    xls,
    xlsx,
)

WHOLE_NUMBERS = b"id;parent;kind;cota;longitud;diametro;caudal\nR;;embalse;90;;;\nH;R;hidrante;50;1.250;110;3\n"


def refusal(source, **options):
    with pytest.raises(InputError) as raised:
        read(source, **options)
    return str(raised.value)


def test_every_problem_is_reported_once_with_its_file_and_row():
    nodes = with_cell(with_cell(NODES, 3, "elevation_m", "5o"), 5, "parent", "07")
    nodes = with_cell(with_cell(nodes, 6, "kind", "hidrnte"), 7, "length_m", "")
    requests = with_cell(with_cell(REQUESTS, 2, "fixed_start", "07:00"), 4, "duration", 9)
    assert problems_with(nodes=nodes, requests=with_cell(requests, 3, "priority_2", "")) == [
        'nodes.csv, row 3: elevation_m is "5o": that is not a number.',
        'nodes.csv, row 5: parent "07" is not in the file. Did you mean "007"?',
        'nodes.csv, row 6: kind is "hidrnte": choose from reservoir / embalse, sector_head / cabezal, '
        "junction / nudo, hydrant / hidrante.",
        'nodes.csv, row 7: "12": length_m is missing.',
        'requests.csv, row 2: fixed_start is "07:00": no period starts then. '
        "They start at 00:00, 04:00, 08:00, 12:00, 16:00.",
        'requests.csv, row 3: "NA": priority_2 is missing.',
        'requests.csv, row 4: "12": a duration of 9 periods is longer than the day, which has 5.',
    ]


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"nodes": [row[:3] + row[4:] for row in NODES]}, 'row 1: there is no column "elevation_m"'),
        ({"nodes": [[*row, row[3]] for row in NODES]}, "both give elevation_m"),
        ({"nodes": NODES[:1]}, "nodes.csv, row 1: the table is empty"),
        ({"nodes": with_cell(NODES, 2, "elevation_m", "inf")}, "not a number"),
        ({"nodes": with_cell(NODES, 2, "elevation_m", "1e999")}, "not a number"),
        ({"nodes": with_cell(NODES, 2, "elevation_m", "1.2.3")}, "not a number"),
        ({"nodes": with_cell(NODES, 2, "elevation_m", "130 l/s")}, "not a number"),
        ({"nodes": with_column(NODES, "length_m", "Longitud (varas)")}, 'the unit "varas"'),
        ({"nodes": with_column(NODES, "diameter_mm", change=lambda mm: mm / 1000)}, "look like m, not mm"),
        ({"nodes": with_column(NODES, "diameter_mm", "Diámetro (m)")}, "look like mm, not m"),
        ({"nodes": with_column(NODES, "diameter_mm", "Diámetro", lambda _: 6)}, "look like in, not mm"),
        ({"nodes": with_column(NODES, "area_ha", "Superficie", lambda ha: ha * 1e4)}, "look like m², not ha"),
        ({"nodes": with_column(NODES, "pressure_m", "Presión", lambda _: 4)}, "look like bar, not m"),
        ({"requests": with_column(REQUESTS, "duration", change=lambda n: 4 * n)}, "look like hours"),
        ({"requests": with_cell(REQUESTS, 2, "duration", "6 h")}, "not a whole number of periods of 4 h"),
        ({"requests": with_column(REQUESTS, "duration", "Cuánto")}, "no column says how much"),
        ({"requests": [row[:3] + row[4:] for row in REQUESTS]}, 'no column "priority_2"'),
        ({"requests": with_cell(REQUESTS, 2, "forbidden_starts", "tarde")}, "list periods or clock times"),
        ({"requests": [*REQUESTS[:3], [*REQUESTS[3], "7"]]}, "row 4: the row has 10 cells, but the header has 9"),
        ({"solicitudes": REQUESTS}, "there are several (requests.csv, solicitudes.csv)"),
        ({"ajustes": [["setting", "value"], ["format_version", 2]]}, "needs a newer version"),
        ({"ajustes": [["setting", "value"], ["period_hours", 0]]}, "ajustes.csv, row 2: Length of a period is 0"),
        ({"ajustes": [["setting", "value"], ["min_presure_m", 2]]}, 'Did you mean "min_pressure_m"?'),
    ],
)
def test_one_fault_gives_one_problem_that_names_it(tables, cause):
    (problem,) = problems_with(**tables)
    assert cause in problem


def test_priorities_for_another_number_of_periods_are_one_problem():
    assert problems_with(settings={"periods": 6}) == [
        "requests.csv, row 1: there are priorities for 5 periods, but the day is set to 6."
    ]


def test_a_number_with_two_readings_is_refused_until_the_sign_is_chosen():
    upload = Upload("red.csv", WHOLE_NUMBERS)
    assert 'red.csv, row 3: longitud is "1.250": that could be 1.25 or 1250' in refusal(upload)
    assert [read(upload, mapping={"decimal": sign}).network.links[0].length_m for sign in ".,"] == [1.25, 1250]


@pytest.mark.parametrize(
    ("data", "length_m"),
    [
        (WHOLE_NUMBERS.replace(b";3", b";3,5"), 1250),
        (WHOLE_NUMBERS.replace(b";3", b";3.5"), 1.25),
        (WHOLE_NUMBERS.replace(b";", b","), 1.25),
    ],
)
def test_a_reading_that_rests_on_the_rest_of_the_table_is_said(data, length_m):
    district = read(Upload("red.csv", data))
    assert district.network.links[0].length_m == length_m
    assert f'row 3: longitud "1.250" is read as {length_m}' in notes(district)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"Regante", b'"Regante', "row 5: a quote"),
        (b"\n12,", b'\n"12,', "row 7: a quote"),
        (b"junction", b"junc\0tion", "row 4: a character is damaged"),
        (b"S.L.", b"S.L\xe9", "row 6: a character is damaged"),
    ],
)
def test_damaged_text_is_refused_at_its_row(old, new, cause):
    assert cause in refusal(Upload("nodes.csv", uploads()[0].data.replace(old, new)))


@pytest.mark.parametrize(
    ("column", "value", "cause"),
    [
        ("area_ha", "#REF!", "formula has an error"),
        ("pressure_m", "=2*2", "never calculated"),
        ("id", date(2026, 2, 1), "into a date"),
    ],
)
def test_a_cell_that_a_spreadsheet_spoiled_is_not_taken_for_empty(column, value, cause):
    found = refusal(xlsx({"nodes": with_cell(NODES, 7, column, value)}))
    assert found.startswith("book.xlsx [nodes], row 7") and cause in found


def test_an_error_in_an_old_workbook_is_not_taken_for_empty():
    assert "row 7: pressure_m" in refusal(xls({"nodes": with_cell(NODES, 7, "pressure_m", "#REF!")}))


def test_numbers_on_the_wrong_kind_of_node_are_pointed_out():
    said = notes(read_with(nodes=with_cell(with_cell(NODES, 5, "pressure_m", 30), 4, "area_ha", 1)))
    assert 'row 5: "1E5": a pressure counts only at a head' in said and 'row 4: "007": a junction draws no' in said


def test_a_missing_file_and_an_empty_request_file_are_named(tmp_path):
    assert "no such file" in refusal(tmp_path / "absent")
    assert "holds no workbook" in refusal(tmp_path)
    assert refusal(uploads(), requests=Upload("lunes.csv", b"")) == "lunes.csv: the table is empty."


def test_a_preview_shows_what_was_understood_and_a_mapping_mends_it():
    nodes = with_column(with_column(NODES, "elevation_m", "MDT"), "diameter_mm", "DI", lambda mm: f"{mm / 1000:.4f}")
    files = uploads(tables={"nodes": None, "datos": [["Red"], *nodes]})
    first = preview(files)
    assert first.district is None and first.problems
    table = next(table for table in first.tables if table.name == "datos.csv")
    assert (table.role, table.header_row, table.row_count, table.rows[2][0]) == ("nodes", 2, 6, "007")
    assert [(column.field, column.unit) for column in table.columns[3:6]] == [
        (None, None),
        ("length_m", "m"),
        (None, None),
    ]

    columns = {"MDT": "elevation_m", "DI": "diameter_mm"}
    assert set(columns.values()) <= set(field_choices("nodes"))
    second = preview(files, TableMapping(columns={"datos.csv": columns}, units={"datos.csv": {"diameter_mm": "m"}}))
    assert contents(second.district) == contents(DISTRICT)


def test_a_mapping_picks_among_tables_and_ignores_columns():
    mapping = {"roles": {"martes.csv": "requests"}, "columns": {"*": {"OWNER": "ignore"}}}
    district = read_with(mapping, martes=[["hydrant", "duration"], ["12", 2]])
    assert (len(district.requests), district.network.node("NA").owner) == (1, "")
    assert "requests.csv: not used: martes.csv is read in its place." in notes(district)


def test_a_slip_in_a_mapping_is_refused():
    assert 'Did you mean "elevation_m"?' in problems_with({"columns": {"*": {"Z": "elevation"}}})[0]


def test_new_requests_are_checked_against_a_district_in_hand():
    assert read_requests(uploads()[1], DISTRICT).requests == DISTRICT.requests
    with pytest.raises(InputError, match='row 2: hydrant "X" is not in the network'):
        read_requests(Upload("a.csv", b"hydrant\nX"), DISTRICT)
