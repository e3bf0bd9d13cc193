"""Whatever the product writes, it reads back unchanged."""

import random
from dataclasses import replace

import pytest

from irrigation.district import (
    Baseline,
    District,
    EarlierNetwork,
    Formula,
    Link,
    LinkKind,
    LinkStatus,
    Network,
    Node,
    NodeKind,
    Request,
    Settings,
    Turn,
)  # fmt: skip
from irrigation.district.synthetic import generate
from irrigation.files import Upload, pack_district, read, template, write_district
from irrigation.files.tables.values import is_nobody
from irrigation.files.templates import example
from tests.files.tables.samples import DISTRICT, contents

AWKWARD_NAMES = [
    *(
        "007",
        "1E5",
        "NA",
        "12.0",
        "12",
        "1.250",
        "=1+1",
        '="x"',
        "-",
        "0",
        "+34",
        "@a",
        "'",
        "'=x",
        "'7",
        "'t",
        " a",
        "a ",
    ),
    *(
        "a",
        "A",
        "Total",
        "# a",
        'a"b',
        "a;b,c\td",
        "two\nlines",
        "Ñ\u00a0ú",
        "水",
        "<r>x</r>",
        "_x0041_",
        "../x",
        "id",
        "m",
    ),
]


def elaborate():
    """Every field and every setting away from its default."""
    nodes = (
        Node("R", NodeKind.RESERVOIR, 1 / 3, 2.125, x=650123.456, y=-0.1 - 0.2),
        Node("S", NodeKind.SECTOR_HEAD, 4, 40, pump_lift_m=30, pump_efficiency=0.7),
        Node("S2", NodeKind.SECTOR_HEAD, 4, 39),
        Node("J", NodeKind.JUNCTION, 1e-7),
        Node("A", NodeKind.HYDRANT, 0, flow_lps=1.125, min_pressure_m=0, owner="=HYPERLINK(1)"),
        Node("B", NodeKind.HYDRANT, 0, area_ha=0, owner="Regante 0412"),
    )
    links = (
        Link("pump", "R", "J", kind=LinkKind.PUMP, setting=0.9, curve=((0, 60), (20.125, 40))),
        Link("pump 2", "R", "J", kind=LinkKind.PUMP, power_kw=7.5, status=LinkStatus.CLOSED),
        Link("valve", "J", "S", 0, 150, kind=LinkKind.PRV, setting=40, minor_loss=2),
        Link("1.0", "S", "A", 1250, 99.4, 130, vertices=((1, 2), (3.5, 4))),
        Link("2.0", "B", "A", 1.125, 110, 140),
        Link("loop", "S2", "B", 30, 110, 150),
        Link("back", "A", "B", 30, 110, 150, status=LinkStatus.CHECK_VALVE),
    )
    network = Network(nodes, links, Formula.HAZEN_WILLIAMS)
    requests = (Request("B", 2, (1.125, -2, 0), 1, (2, 3), 2.5, 1, 4), Request("A", 1))
    settings = Settings(
        3, 1.5, 22.25, "Atlantic/Canary", 20, 2.125, 1.9, 0.45, "open", "start", 0.1, 1.3e-6, True, 0.0, {"S": 1234.5},
        (None, 5, None), "equal", (0.125,), (None,), 3,
    )  # fmt: skip
    baseline = Baseline({"A": Turn(1, 1)}, 2, (EarlierNetwork(1, network),), ("S",))
    return District(network, requests, settings, "Zona «1»", baseline)


def awkward(seed):
    rng = random.Random(seed)
    root, *names = rng.sample(AWKWARD_NAMES, len(AWKWARD_NAMES))
    nodes, links = [Node(root, NodeKind.SECTOR_HEAD, rng.random(), 40)], []
    owners = [name for name in names if not is_nobody(name)]
    for name in names:
        link_id = name if seed % 2 else names[names.index(name) - 1] + "!"
        links.append(Link(link_id, rng.choice(nodes).id, name, round(rng.uniform(1, 9), 3), rng.uniform(50, 99)))
        nodes.append(Node(name, NodeKind.HYDRANT, rng.gauss(0, 9), area_ha=rng.random(), owner=rng.choice(owners)))
    return District(Network(tuple(nodes), tuple(links)), tuple(map(Request, names)), name=rng.choice(names))


DISTRICTS = {
    "plain": lambda: DISTRICT,
    "elaborate": elaborate,
    "no requests": lambda: replace(DISTRICT, requests=()),
    "awkward node table": lambda: awkward(1),
    "awkward pipe table": lambda: awkward(2),
    "synthetic": lambda: generate(60, 2, "halving", settings=Settings(periods=24, period_hours=1)),
}


@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize("name", ["folder", "a.zip", "a.xlsx"])
@pytest.mark.parametrize("make", DISTRICTS.values(), ids=DISTRICTS)
def test_a_district_reads_back_unchanged_and_with_no_warning(tmp_path, make, name, language):
    district = make()
    write_district(district, tmp_path / name, language)
    found = read(tmp_path / name)
    assert found == district
    assert [str(warning) for warning in found.warnings] == []


def test_awkward_names_read_back_in_any_order():
    for seed in range(40):
        assert read(Upload("a.zip", pack_district(awkward(seed), "zip"))) == awkward(seed)


def test_a_real_looped_network_reads_back(shared, tmp_path):
    district = read(shared / "networks" / "Balerma.inp")
    write_district(district, tmp_path / "a.xlsx")
    assert read(tmp_path / "a.xlsx") == district


def test_a_plain_district_is_written_in_the_clean_form(tmp_path):
    write_district(DISTRICT, tmp_path)
    lines = (tmp_path / "nodes.csv").read_text(encoding="utf-8").splitlines()
    assert lines[0] == "id,parent,kind,elevation_m,length_m,diameter_mm,pressure_m,area_ha,owner"
    assert lines[2] == "S1,R,sector_head,54.31,1250,277.6,40,,"
    assert "format_version,1," in (tmp_path / "settings.csv").read_text(encoding="utf-8")


def test_tables_of_an_earlier_district_in_the_folder_are_set_aside(tmp_path):
    write_district(elaborate(), tmp_path, "es")
    write_district(DISTRICT, tmp_path)
    assert contents(read(tmp_path)) == contents(DISTRICT)
    assert (tmp_path / "tuberias.csv.old").is_file()


@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize("form", ["xlsx", "zip"])
def test_a_template_is_a_district_that_reads_with_no_warning(form, language):
    name, _, data = template(form, language)
    found = read(Upload(name, data))
    assert (found, found.warnings) == (example(language), ())
