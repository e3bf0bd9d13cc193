"""Workbooks as offices keep them: long times, merged and hidden cells, two header rows, a sheet for each sector."""

import io
from datetime import timedelta

import pytest

from irrigation.district import InputError
from irrigation.files import Upload, read
from irrigation.files.tables.formats import read_sheets
from irrigation.files.tables.mapping import TableMapping
from irrigation.files.tables.sheet import Findings
from irrigation.files.tables.values import parse_hours
from tests.files.tables.samples import DISTRICT, NODES, REQUESTS, contents, notes, ods, text, uploads, xls, xlsx

HOURS = [4, 24, 28.5, 49, 24 * 70]


def first_column(upload):
    return [row[0] for row in read_sheets(upload, TableMapping(), Findings())[0].rows]


def ods_of(rows):
    """Each row is its attributes and its cells' attributes."""
    from odf.opendocument import OpenDocumentSpreadsheet
    from odf.table import CoveredTableCell, Table, TableCell, TableRow
    from odf.text import P

    document, table, file = OpenDocumentSpreadsheet(), Table(name="requests"), io.BytesIO()
    for attributes, cells in rows:
        table.addElement(line := TableRow(**attributes))
        for cell in cells:
            if isinstance(cell, str):
                line.addElement(written := TableCell(valuetype="string"))
                written.addElement(P(text=cell))
            else:
                line.addElement(TableCell(**cell) if cell else CoveredTableCell())
    document.spreadsheet.addElement(table)
    document.write(file)
    return Upload("book.ods", file.getvalue())


def refusal(source, **options):
    with pytest.raises(InputError) as raised:
        read(source, **options)
    return str(raised.value)


@pytest.mark.parametrize("date_1904", [False, True])
@pytest.mark.parametrize("shown_as", ["h:mm", "[h]:mm"])
def test_a_time_of_a_day_or_more_keeps_its_days_in_xlsx(shown_as, date_1904):
    from xlsxwriter import Workbook

    file = io.BytesIO()
    with Workbook(file, {"date_1904": date_1904}) as workbook:
        style = workbook.add_format({"num_format": shown_as})
        workbook.add_worksheet().write_column(0, 0, [hours / 24 for hours in HOURS], style)
    assert first_column(Upload("a.xlsx", file.getvalue())) == [timedelta(hours=hours) for hours in HOURS]


def test_a_time_of_a_day_or_more_keeps_its_days_in_ods():
    times = [{"valuetype": "time", "timevalue": f"PT{int(h):02}H{int(h % 1 * 60):02}M00S"} for h in HOURS]
    assert first_column(ods_of([({}, [time]) for time in times])) == [timedelta(hours=hours) for hours in HOURS]


@pytest.mark.parametrize("written", ["28:30", "28:30:00", "1 day, 4:30:00", "01/01/1900 4:30", "1900-01-01 04:30:00"])
def test_a_time_of_a_day_or_more_keeps_its_days_in_text(written):
    assert parse_hours(written) == 28.5


def test_merged_and_hidden_rows_of_an_ods_file():
    start = {"valuetype": "float", "value": 2, "numberrowsspanned": 2}
    rows = [({}, ["hydrant", "duration", "fixed_start"]), ({}, ["NA", "1", start])]
    found = read(uploads(), requests=ods_of([*rows, ({"visibility": "filter"}, ["12", "1", None])]))
    assert [request.fixed_start for request in found.requests] == [2, 2]
    assert "row 2: a merged cell counts" in notes(found) and "hidden rows are read like the others: 3." in notes(found)


def test_a_cell_merged_across_counts_in_each_column_and_a_band_is_left_out():
    rows = [REQUESTS[0][:7], ["Sector 1"], ["NA", 1, 50, "", "", 7, 3]]

    def merge(workbook):
        workbook["requests"].merge_cells("A2:G2")
        workbook["requests"].merge_cells("C3:E3")

    found = read(xlsx({"nodes": NODES, "requests": rows}, merge))
    assert [request.priorities for request in found.requests] == [(50, 50, 50, 7, 3)]
    assert "row 2: left out, as a heading" in notes(found)


def test_what_is_hidden_is_read_and_named():
    def hide(workbook):
        workbook["requests"].row_dimensions[3].hidden = True
        workbook["nodes"].column_dimensions["I"].hidden = True
        workbook["requests"].sheet_state = "hidden"

    found = read(xlsx({"nodes": NODES, "requests": REQUESTS}, hide))
    assert contents(found) == contents(DISTRICT)
    assert "[requests], row 3: hidden rows" in notes(found) and "[requests]: this sheet is hidden" in notes(found)
    assert "hidden columns are read like the others: owner." in notes(found)


def test_a_hidden_row_of_an_old_workbook_is_named():
    import xlwt

    workbook, file = xlwt.Workbook(), io.BytesIO()
    sheet = workbook.add_sheet("requests")
    for number, row in enumerate([["hydrant", "duration"], ["NA", 1], ["12", 1]]):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell)
    sheet.row(2).hidden = True
    workbook.save(file)
    assert "row 3: hidden rows" in notes(read(uploads(), requests=Upload("a.xls", file.getvalue())))


def test_a_hidden_sheet_gives_way_to_one_that_shows():
    def hide(workbook):
        workbook["requests"].sheet_state = "hidden"

    found = read(xlsx({"nodes": NODES, "requests": REQUESTS[:2], "Hoja3": REQUESTS}, hide))
    assert contents(found) == contents(DISTRICT) and "[requests]: not used: the sheet is hidden" in notes(found)


TWO_ROWS = {
    "groups": (
        ["Id", "Padre", "Tipo", "Cota (m)", "Tubería", "", "Presión (m)", "Parcela", ""],
        ["", "", "", "", "Longitud (m)", "Diámetro interior (mm)", "", "Superficie (ha)", "Regante"],
    ),
    "wrapped": (
        ["Id", "Nudo", "Tipo", "Cota", "Longitud", "Diámetro", "Presión", "Superficie", "Regante"],
        ["", "padre", "", "(m)", "(m)", "interior (mm)", "m", "regable (ha)", ""],
    ),
    "all named below": (
        ["Nudo", "", "", "", "Tubería", "", "Riego", "", ""],
        ["Id", "Padre", "Tipo", "Cota (m)", "Longitud (m)", "Diámetro (mm)", "Presión (m)", "Área (ha)", "Regante"],
    ),
}


@pytest.mark.parametrize("header", TWO_ROWS.values(), ids=TWO_ROWS)
def test_a_header_in_two_rows(header):
    found = read(uploads(tables={"nodes": [["Red de riego"], *header, *NODES[1:]]}))
    assert (contents(found), notes(found)) == (contents(DISTRICT), "")


def test_a_header_in_two_rows_of_merged_cells():
    def merge(workbook):
        for block in ("A1:A2", "B1:B2", "C1:C2", "D1:D2", "E1:F1", "G1:G2", "H1:I1"):
            workbook["Hoja1"].merge_cells(block)

    found = read(xlsx({"Hoja1": [*TWO_ROWS["groups"], *NODES[1:]], "requests": REQUESTS}, merge))
    assert (contents(found), notes(found)) == (contents(DISTRICT), "")


def test_periods_numbered_under_one_heading():
    header = [["Hidrante", "duration", "Prioridad", "", "", "", "", *REQUESTS[0][7:]], ["", "", 1, 2, 3, 4, 5, "", ""]]
    assert contents(read(uploads(tables={"requests": [*header, *REQUESTS[1:]]}))) == contents(DISTRICT)


@pytest.mark.parametrize("book", [xlsx, xls, ods])
def test_a_sheet_for_each_sector_is_one_table(book):
    south = [row[::-1] for row in [*NODES[:2], *NODES[5:]]]  # other order of columns, and the reservoir again
    parts = {"Norte": NODES[:5], "Sur": south, "Riego A": REQUESTS[:2], "Riego B": [REQUESTS[0], *REQUESTS[2:]]}
    found = read(book(parts))
    assert contents(found) == contents(DISTRICT) and notes(found).count("these are read as one") == 2


def test_a_fault_in_a_joined_sheet_is_placed_in_that_sheet():
    south = [NODES[0], NODES[5], [*NODES[6][:3], "high", *NODES[6][4:]]]
    assert "[Sur], row 3: elevation_m" in refusal(xlsx({"Norte": NODES[:5], "Sur": south}))


@pytest.mark.parametrize("titles", [("Lunes", "Martes"), ("Semana 1", "Semana 2"), ("2025", "2026"), ("A", "A copia")])
def test_sheets_for_different_days_are_not_joined(titles):
    sheets = dict(zip(titles, (REQUESTS[:2], [REQUESTS[0], REQUESTS[2]]), strict=True))
    assert "there are several" in refusal(uploads(tables={"requests": None, **sheets}))


def test_sheets_that_disagree_about_a_node_are_not_joined():
    other = [NODES[0], ["R", "", "reservoir", 99, "", "", "", "", ""], *NODES[5:]]
    assert "there are several" in refusal(uploads(tables={"nodes": None, "Norte": NODES[:5], "Sur": other}))


def test_a_web_page_saved_as_xls():
    page = """<!DOCTYPE html><html><style>td {}</style><body><table><tr><td><h1>Riegos</h1><table>
        <tr><th>Hidrante<th>Duraci&oacute;n<br>(periodos)<th>Inicio fijo
        <tr><td><b>NA</b><td>&nbsp;1<td rowspan=2>2
        <tr style="display: none"><td>12<td>3</table></table>"""
    found = read(uploads(), requests=Upload("informe.xls", page.encode()))
    assert [(each.hydrant, each.duration, each.fixed_start) for each in found.requests] == [("NA", 1, 2), ("12", 3, 2)]
    assert "hidden rows" in notes(found)


def test_the_xml_of_excel_2003():
    def cell(index, value):
        kind = "String" if isinstance(value, str) else "Number"
        return f'<Cell ss:Index="{index}"><Data ss:Type="{kind}">{value}</Data></Cell>' if value != "" else ""

    def sheet(title, rows):
        lines = "".join(f"<Row>{''.join(cell(*each) for each in enumerate(row, 1))}</Row>" for row in rows)
        return f'<Worksheet ss:Name="{title}"><Table>{lines}</Table></Worksheet>'

    book = f'<?xml version="1.0"?><Workbook>{sheet("Nudos", NODES)}{sheet("Solicitudes", REQUESTS)}</Workbook>'
    assert contents(read(Upload("a.xls", book.encode()))) == contents(DISTRICT)


def test_a_web_page_cannot_claim_a_huge_table():
    assert "larger than the limit" in refusal(Upload("a.xls", b'<table><tr><td colspan="900000000">a'))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"%PDF-1.7\n1 0 obj\n<< /Type /Catalog >>", "it is a PDF"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "it is a picture"),
        (b"{\\rtf1\\ansi a}", "it is a text document"),
        (b"SQLite format 3\0", "a GIS layer or a database"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "has a password"),
        (b"<html><body>Please log in</body></html>", "no table in it"),
        (b"<html><table><tr><td><script>never closed", "no table in it"),
        (b"", "it is empty"),
        (text([["", ""], ["", ""]]).encode(), "it is empty"),
    ],
)
def test_a_file_that_is_no_table_is_called_what_it_is(data, cause):
    assert cause in refusal(Upload("padron.xlsx", data))


def test_an_empty_workbook_is_called_empty():
    assert "it is empty" in refusal(xlsx({"Hoja1": [], "Hoja2": []}))
    assert "is empty" in refusal(uploads(), requests=xlsx({"Hoja1": []}))
