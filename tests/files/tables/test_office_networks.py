"""Networks as offices and GIS exports give them: nominal sizes, 0 for blank, cut names, local measures."""

import pytest

from irrigation.district import LinkStatus
from tests.files.tables.samples import DISTRICT, NODES, contents, notes, problems_with, read_with, with_column


def line(**hydrant):
    """A head and one hydrant, whose row has these columns too."""
    columns = {"Id": ("S", "H"), "Padre": ("", "S"), "Tipo": ("cabezal", "hidrante"), "Cota (m)": (60, 60)}
    columns |= {"Long. (m)": ("", 700), "Presión (m)": (40, ""), "Caudal (l/s)": ("", 14)}
    columns |= {header: value if isinstance(value, tuple) else ("", value) for header, value in hydrant.items()}
    return {"nodes": [list(columns), *map(list, zip(*columns.values(), strict=True))], "requests": None}


@pytest.mark.parametrize(
    ("columns", "bore_mm"),
    [
        ({"Diámetro (mm)": 110, "Material": "PVC", "PN": 10}, 99.4),
        ({"DN": 110, "Material": "PE 100", "PN": "PN-10"}, 96.8),
        ({"DN": "Ø110", "Material": "PEAD PN16"}, 90),
        ({"Diámetro exterior (mm)": 200, "Material": "polietileno", "Timbraje": "10 atm"}, 176.2),
        ({"DN": 63, "Material": "PEBD", "PN (MPa)": "0,6"}, 51.4),
        ({"OD": 125, "SDR": 17}, 110.2),
        ({"Diámetro": 110, "Espesor (mm)": 4.2}, 101.6),
        ({"DN (mm)": 150, "Material": "Fundición dúctil"}, 150),
        ({"DN": 110, "Diámetro (mm)": 110, "Material": "PVC", "PN": 10}, 99.4),
        ({"DN": 110, "Diámetro interior (mm)": "", "Material": "PVC", "PN": 10}, 99.4),
    ],
)
def test_a_nominal_size_gives_the_bore_with_a_note(columns, bore_mm):
    found = read_with(**line(**columns))
    assert found.network.link("H").diameter_mm == bore_mm and f"→ {bore_mm}" in notes(found)


@pytest.mark.parametrize(
    "columns",
    [
        {"Diámetro (mm)": 110, "Diámetro int. (mm)": 101.6, "Material": "PE100", "PN": 16},
        {"Diámetro interior (mm)": 101.6, "Diámetro (mm)": 110},
        {"DN": '4"', "Inner diameter": 101.6},
        {"diameter_mm": 101.6, "Material": "PVC", "PN": 10},
    ],
)
def test_an_inner_diameter_always_wins(columns):
    assert read_with(**line(**columns)).network.link("H").diameter_mm == 101.6


@pytest.mark.parametrize(
    "columns",
    [
        {"DN": 110},
        {"DN": 110, "PN": 10},
        {"Diámetro (mm)": 110, "Material": "PVC"},
        {"DN": 110, "Material": "bambú", "PN": 10},
        {"DN": 110, "Material": "PVC", "PN": 99},
    ],
)
def test_a_nominal_size_alone_asks_for_the_rest(columns):
    [problem] = problems_with(**line(**columns))
    assert "row 3" in problem and "Give its material" in problem


def test_a_bore_that_looks_like_an_outer_diameter_is_pointed_out_unless_it_was_chosen():
    assert "outer diameters of plastic pipe" in notes(read_with(**line(Diámetro=110)))
    chosen = read_with({"columns": {"*": {"Diámetro": "diameter_mm"}}}, **line(Diámetro=110, Material="PVC", PN=10))
    assert chosen.network.link("H").diameter_mm == 110 and "outer" not in notes(chosen)


def test_a_pipe_table_may_give_nominal_sizes():
    nodes = [
        ["id", "kind", "elevation_m", "pressure_m", "flow_lps"],
        ["S", "head", 0, 40, ""],
        ["H", "hydrant", 0, "", 9],
    ]
    pipes = [["NUDO_INI", "NUDO_FIN", "Shape_Leng", "DN", "MATERIAL", "PN"], ["S", "H", 80, 90, "PVC", 10]]
    [link] = read_with(nodes=nodes, tramos=pipes, requests=None).network.links
    assert (link.length_m, link.diameter_mm) == (80, 81.4)


def test_a_gis_zero_is_a_blank():
    zeros = {"Caudal (l/s)": (0, 0), "Superficie (ha)": (0, 9), "Presión mínima (m)": (0, 0), "Rugosidad": (0, 0)}
    found = read_with(**line(diameter_mm=(0, 99.4), **zeros))
    hydrant = found.network.node("H")
    assert (hydrant.flow_lps, hydrant.min_pressure_m, found.network.link("H").roughness) == (None, None, None)
    assert found.flow_of(found.requests[0]) == pytest.approx(20.7) and "a 0 is read as blank" in notes(found)


@pytest.mark.parametrize("elevation", [0, -9999])
def test_an_elevation_that_a_gis_left_out_is_refused(elevation):
    [problem] = problems_with(**line(diameter_mm=99.4, **{"Cota (m)": (60, elevation), "Presión (m)": (40, 0)}))
    assert "row 3" in problem and "not given" in problem


def test_null_is_a_blank_in_any_column():
    found = read_with(
        nodes=[[*NODES[0], "phone"], *([cell if cell != "" else "<Null>" for cell in [*row, ""]] for row in NODES[1:])]
    )
    assert contents(found) == contents(DISTRICT)


@pytest.mark.parametrize(
    "header",
    [
        "COD_NUDO NUDO_PADRE TIPO_NUDO COTA_TERRE LONG_M DIAM_INT PRES_MCA SUP_HA PROPIETARI",
        "NodeID ParentID NodeType Elevation Shape_Length InnerDiam Pressure AreaHa Owner",
        "ID,C,10 PADRE,C,10 TIPO,C,20 COTA,N,9,2 LONGITUD,N,9,2 DIAMETRO_I,N,9,1 red.PRESION SUPERFICIE TITULAR",
    ],
)
def test_the_names_that_a_gis_gives_its_fields(header):
    assert contents(read_with(nodes=[header.split(), *NODES[1:]])) == contents(DISTRICT)


@pytest.mark.parametrize(("ids", "serials"), [("Hidrante", "Código"), ("Nudo", "Código"), ("COD_NUDO", "Id")])
def test_the_ids_are_those_that_the_parents_refer_to(ids, serials):
    rows = [[serials, ids, *NODES[0][1:]], *([100 + at, *row] for at, row in enumerate(NODES[1:]))]
    found = read_with(nodes=rows)
    assert contents(found) == contents(DISTRICT) and f'read from "{ids}"' in notes(found)


@pytest.mark.parametrize(("east", "x"), [((0.6201, 0.6203), 0.6203), (("0°37'12\"E", "0°37'13\"E"), None)])
def test_a_longitude_is_no_length(east, x):
    north = (41.6101, 41.6164) if x else ("41°36'N", "41°37'N")
    found = read_with(**line(diameter_mm=99.4, Latitud=north, Longitud=east))
    assert (found.network.link("H").length_m, found.network.node("H").x) == (700, x)


def test_a_longitude_does_not_stand_in_for_a_missing_length():
    tables = line(diameter_mm=99.4, Latitud=(41.6101, 41.6164), Longitud=(0.6201, 0.6203))
    tables["nodes"] = with_column(tables["nodes"], "Long. (m)", "Notas")
    assert 'no column "length_m"' in problems_with(**tables)[0]


def with_status(closed, header="Estado"):
    return [[*NODES[0], header], *([*row, "cerrado" if row[0] == closed else "abierto"] for row in NODES[1:])]


def test_a_bare_status_that_closes_a_pipe_is_pointed_out_or_asked_about():
    assert "so no water reaches 12." in notes(read_with(nodes=with_status("12")))
    assert "cuts off all below it" in problems_with(nodes=with_status("1E5"))[0]
    meant = read_with(nodes=with_status("1E5", "Estado de la tubería"))
    assert meant.network.link("1E5").status == LinkStatus.CLOSED and "Estado" not in notes(meant)


@pytest.mark.parametrize("cell", [0.75, 75, "75 %"])
def test_a_percentage_however_the_cell_holds_it(cell):
    found = read_with(**line(diameter_mm=99.4, pump_lift_m=(30, ""), **{"Rendimiento (%)": (cell, "")}))
    assert found.network.node("S").pump_efficiency == 0.75


@pytest.mark.parametrize(
    ("header", "cell", "own_m2", "size_m2"),
    [
        ("Superficie (hanegadas)", 10, None, 831.1),
        ("Tahúllas", 10, None, 1118),
        ("Superficie", "10 fanegas", None, 6439.56),
        ("Superficie (hanegadas)", 10, 721, 721),
        ("Superficie (cuarteradas)", 10, 7103, 7103),
    ],
)
def test_a_local_measure_is_converted_with_a_note_of_its_size(header, cell, own_m2, size_m2):
    found = read_with(settings={"area_unit_m2": own_m2}, **line(diameter_mm=99.4, **{header: cell}))
    assert found.network.node("H").area_ha == pytest.approx(size_m2 / 1000) and f"{size_m2} m²" in notes(found)


def test_a_local_measure_of_no_usual_size_is_asked_about():
    assert "Give its size" in problems_with(**line(diameter_mm=99.4, **{"Superficie (ferrados)": 10}))[0]


@pytest.mark.parametrize("placeholder", ["-", "?", "0", "N/A", "Sin asignar"])
def test_a_placeholder_is_no_owner(placeholder):
    assert read_with(**line(diameter_mm=99.4, Regante=placeholder)).network.node("H").owner == ""
