"""Districts with no pipes, and hydrants with several plots."""

import pytest

from irrigation.district import InputError, check_district
from irrigation.district.joining import with_network
from irrigation.files import Upload, pack_district, read, read_requests
from irrigation.rules import judge
from tests.district.clock_day import placed

REGISTER = """Toma;Sector;Titular;Teléfono;Polígono;Parcela;Caudal (l/s);Horas;Horario
A;Norte;Grower 1;600 1;3;11;10;2;mañana
A;Norte;Grower 1;600 1;3;11;10;1;tarde
B;norte;Grower 2;600 2;3;12;4;3;
B;Norte;Grower 3;;4;12;5;1,5;
C;Sur;-;;4;13;6;;
"""
SECTORS = "Sector;Caudal máximo (m3/h)\nNorte;54\nSur;\n"
NODES = """id,parent,kind,elevation_m,length_m,diameter_mm,pressure_m,flow_lps,owner
S1,,sector_head,60,,,40,,
A,S1,hydrant,59,80,99.4,,10,
B,S1,hydrant,59,80,99.4,,8,
S2,,sector_head,60,,,40,,
C,S2,hydrant,59,80,99.4,,6,
"""


def files(**texts):
    return [Upload(f"{name}.csv", text.encode()) for name, text in texts.items()]


@pytest.fixture
def office():
    return read(files(padron=REGISTER, sectores=SECTORS))


def test_a_register_gives_sectors_hydrants_plots_and_requests(office):
    network = office.network
    assert not network.has_pipes
    assert [(node.id, network.sector_of(node.id), node.flow_lps, node.owner) for node in network.hydrants] == [
        ("A", "Norte", 10, "Grower 1"),
        ("B", "Norte", 9, ""),
        ("C", "Sur", 6, ""),
    ]
    assert [(r.id, r.minutes, office.flow_of(r), office.holder_of(r).phone) for r in office.requests] == [
        ("A", 120, 10, "600 1"),
        ("A/2", 60, 10, "600 1"),
        ("3/12", 180, 4, "600 2"),
        ("4/12", 90, 5, ""),
    ]


def test_its_sectors_limits_bind(office):
    assert not judge(office, placed(office, A=360, **{"3/12": 360})).violations
    crowded = judge(office, placed(office, A=360, **{"3/12": 360, "4/12": 360}))
    assert {(found.where, found.value, found.limit) for found in crowded.violations} == {("Norte", 19, 15)}


def test_the_register_may_be_read_again_as_the_next_days_requests(office):
    assert read_requests(files(padron=REGISTER), office).requests == office.requests


def test_the_register_and_the_requests_may_be_two_tables(office):
    register = "\n".join(line.rsplit(";", 2)[0] for line in REGISTER.splitlines())
    found = read(files(socios=register, limites=SECTORS, lunes="Toma;Polígono;Parcela;Horas\nA;3;11;2\nB;4;12;1\n"))
    assert (found.network, found.plots, list(found.request_of)) == (office.network, office.plots, ["A", "4/12"])


@pytest.mark.parametrize(("form", "language"), [("zip", "en"), ("zip", "es"), ("xlsx", "es")])
def test_it_reads_back_unchanged(office, form, language):
    found = read(Upload(f"d.{form}", pack_district(office, form, language)))
    assert (found, found.warnings) == (office, ())


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("C;Sur", "C;Surr", 'row 6: sector "Surr" is not in the table of sectors.*Did you mean "Sur"'),
        ("C;Sur", "C;", 'row 6: "C": its sector is missing'),
        ("B;Norte", "B;Sur", 'row 5: "B": Sector differs from that in row 4'),
        (";10;1;", ";12;1;", r'row 3: "A": Caudal \(l/s\) differs'),
        ("13;6", "13;", 'row 6: "C": a hydrant needs'),
    ],
)
def test_a_slip_is_named(old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(files(padron=REGISTER.replace(old, new), sectores=SECTORS))


def test_a_register_with_no_limit_says_so_and_numbered_sectors_keep_apart_from_hydrants():
    found = read(files(a="Hidrante;Sector;Superficie (ha);Horas\n1;1;2;3\n2;1;1;3\n"))
    assert found.network.sectors == ("Sector 1",)
    assert "No flow limit is given" in str(found.warnings[0])


def test_requests_alone_make_a_district_once_the_flows_are_given():
    found = read(files(a="Hidrante;Horas\nA;3\n"), mapping={"hydrant_flow_lps": 8, "sector_flow_lps": 20})
    assert [(node.flow_lps, node.max_flow_lps) for node in found.network.nodes] == [(None, 20), (8, None)]


def test_the_network_is_added_later_or_read_with_it(office):
    joined = check_district(
        with_network(office.with_settings(sector_budgets_m3={"Sur": 9}), read(files(n=NODES)).network)
    )
    assert joined.network.has_pipes and joined.requests == office.requests
    assert (joined.network.node("S1").max_flow_lps, joined.settings.sector_budgets_m3) == (15, {"S2": 9})
    assert (joined.network.node("A").owner, joined.network.node("B").flow_lps) == ("Grower 1", 9)
    assert "for 1 of its hydrants: B." in str(joined.warnings[-1])
    together = read(files(padron=REGISTER, sectores=SECTORS, n=NODES))
    assert (together.network, together.plots, together.requests) == (joined.network, joined.plots, joined.requests)


def test_a_limit_that_fits_no_head_is_left_out_with_a_note(office):
    joined = with_network(office, read(files(n=NODES.replace("C,S2", "C,S1"))).network)
    assert joined.network.node("S1").max_flow_lps is None
    assert any('sector "Norte" are left out' in str(warning) for warning in joined.warnings)


def test_a_node_table_may_repeat_a_hydrant_for_each_plot():
    found = read(files(parcelas=NODES + "C,S2,hydrant,59,80,99.4,,2,Grower 4\n"))
    assert [(plot.id, plot.flow_lps, plot.owner) for plot in found.plots] == [("C/1", 6, ""), ("C/2", 2, "Grower 4")]
    assert (found.network.node("C").flow_lps, list(found.request_of)) == (8, ["A", "B", "C/1", "C/2"])


@pytest.mark.parametrize(
    "row", ["C,S2,hydrant,59,80,99.4,,6,", "C,S1,hydrant,59,80,99.4,,2,", "C,S2,hydrant,9,80,99.4,,2,"]
)
def test_a_copied_row_or_another_hydrant_of_that_name_is_no_plot(row):
    with pytest.raises(InputError, match='"C" is used twice'):
        read(files(nodes=NODES + row))


def test_a_sector_is_one_however_it_is_spelt():
    found = read(
        files(a="Hidrante;Sector;Caudal;Horas\nA;Cañada;2;3\nB;CANADA.;1;3\nC;Cañada;1;3\nD;1.1;1;3\nE;11;1;3")
    )
    assert found.network.sectors == ("Cañada", "1.1", "11")


def test_requests_with_no_network_say_what_they_lack():
    with pytest.raises(InputError, match=r"a\.csv: it holds requests, but there is no network"):
        read(files(a="Hidrante;Horas\nA;3\n"))
