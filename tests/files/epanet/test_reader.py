import random

import numpy as np
import pytest

from irrigation.district import Formula, InputError, LinkKind, LinkStatus, NodeKind, Request, Turn, find_problems
from irrigation.files import limits
from irrigation.files.epanet import read_inp, source
from irrigation.hydraulics import needs_epanet
from irrigation.rules import judge
from tests.files.epanet.samples import BRANCHED, FLOWS, US_FLOWS, looped, read, toolkit_heads, with_all_open

DEVICES = [
    *("pipe", "check valve", "closed pipe", "one-point pump", "three-point pump", "slowed pump", "stopped pump"),
    *("power pump", "PRV", "starved PRV", "reset PRV", "open PRV", "closed PRV", "PSV", "PBV", "FCV", "TCV", "GPV"),
    "PCV",
]
REDUCED = "[JUNCTIONS]\nU 10\n" + BRANCHED.replace("1 R A", "1 R U").replace("2 A B", "2 B A")
REDUCED += "[VALVES]\nV U A 150 PRV 30\n"


def assert_agrees_with_toolkit(text, unit_m=1.0, within_m=0.002):
    district = read(text)
    ours = with_all_open(district).head_m[:, 0]
    for node, heads in toolkit_heads(text.encode(), unit_m).items():
        assert ours[district.network.node_index[node]] == pytest.approx(heads[0], abs=within_m), node


def problems_of(text):
    with pytest.raises(InputError) as caught:
        read(text)
    return [str(problem) for problem in caught.value.problems]


@pytest.mark.parametrize("formula", ["D-W", "H-W", "C-M"])
@pytest.mark.parametrize("units", FLOWS)
def test_every_unit_and_formula_gives_the_toolkits_heads(units, formula):
    assert_agrees_with_toolkit(looped(units, formula), 0.3048 if units in US_FLOWS else 1)


@pytest.mark.parametrize("device", DEVICES)
def test_every_pump_and_valve_gives_the_toolkits_heads(device):
    assert_agrees_with_toolkit(looped("GPM", device=device), 0.3048)
    if device != "power pump":  # see toolkit.power_gain
        assert_agrees_with_toolkit(looped("CMH", device=device))


@pytest.mark.parametrize("device", ["pipe", "PRV", "power pump", "three-point pump", "FCV"])
def test_the_same_network_in_any_units_has_the_same_pressures(device):
    heads = [with_all_open(read(looped(units, device=device))).head_m for units in FLOWS]
    assert np.ptp(heads, axis=0).max() < 1e-5


@pytest.mark.parametrize(("unit", "setting"), [("KPA", 545), ("BAR", 5.5), ("PSI", 79), ("FEET", 183)])
def test_pressure_units_and_specific_gravity_apply_to_valve_settings(unit, setting):
    text = looped(device="PRV").replace("PRV 56", f"PRV {setting}")
    assert_agrees_with_toolkit(text.replace("[END]", f"[OPTIONS]\nPressure {unit}\nSpecific Gravity 1.01"))


@pytest.mark.parametrize("name", ["Balerma.inp", "RuralNetwork.inp"])
def test_real_networks_give_the_toolkits_heads(shared, name):
    text = (shared / "networks" / name).read_text(encoding="latin-1")
    assert_agrees_with_toolkit(text.replace("[END]", "[OPTIONS]\nAccuracy 1e-5\n[END]"))
    assert read(text).warnings == ()


def test_a_junction_with_a_demand_is_a_hydrant_that_asks_for_one_period():
    district = read(BRANCHED + "Demand Multiplier 0.5\nViscosity 2\n")
    assert district.requests == (Request("B"), Request("C"))
    assert district.draw_lps.tolist() == [0, 2.5, 2, 0]
    assert district.with_settings(demand_multiplier=1).hydrant_flow_lps("B") == 5
    assert district.settings.viscosity_m2s == pytest.approx(2.0439e-6, rel=1e-4)
    assert (district.name, district.warnings) == ("net", ())


def test_a_small_viscosity_is_absolute():
    assert read(BRANCHED + "Viscosity 1.3e-6").settings.viscosity_m2s == 1.3e-6


def test_without_options_epanets_defaults_apply_and_are_named():
    district = read(BRANCHED.partition("[OPTIONS]")[0].replace("0.05", "130"))
    assert district.network.formula == Formula.HAZEN_WILLIAMS
    assert district.hydrant_flow_lps("B") == pytest.approx(0.31545, abs=1e-5)
    assert "GPM" in str(district.warnings[0])


@pytest.mark.parametrize(
    "data",
    [
        BRANCHED.replace(" 0 Open", "").encode(),
        BRANCHED.replace(" 0 Open", " Open").encode(),
        BRANCHED.replace(" Open", "").encode(),
        BRANCHED.replace("\n", " ;añadido\r\n\r\n").replace(" ", " \t").encode("cp1252"),
        BRANCHED.replace("\n", "\r").encode() + b"\x1a",
        BRANCHED.replace("C 8", "[junctions]\nC 8")
        .replace("Units LPS", "unit lps")
        .replace("B 12", '"B" 1.2e1')
        .encode(),
        ("Some words\n[TITLE]\nMy net\n" + BRANCHED + "[END]\n[PIPES]\nrubbish").encode(),
        *(BRANCHED.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
    ],
    ids=range(12),
)
def test_ways_of_saving_a_file_give_the_same_district(data):
    assert read_inp(data, "net.inp") == read(BRANCHED)


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8"])
def test_names_keep_their_accents(encoding):
    data = BRANCHED.replace("B", '"Cañada 2"').encode(encoding) + ";pasted: é".encode("latin-1")
    district = read_inp(data, "net.inp")
    assert district.requests[0].hydrant == "Cañada 2"


def test_a_range_in_status_closes_each_pipe_in_it():
    statuses = [link.status for link in read(BRANCHED + "[STATUS]\n2 10 Closed").network.links]
    assert statuses == [LinkStatus.OPEN, LinkStatus.CLOSED, LinkStatus.CLOSED]


def test_coordinates_and_vertices_are_kept():
    network = read(BRANCHED + "[COORDINATES]\nA 1 -2.5\n[VERTICES]\n2 3 4\n2 5 6").network
    assert (network.node("A").x, network.node("A").y, network.node("B").x) == (1, -2.5, None)
    assert network.link("2").vertices == ((3, 4), (5, 6))


def test_a_reducing_valve_is_a_sector_head_whichever_way_its_pipes_are_drawn():
    district = read(REDUCED)
    head = district.network.node("A")
    assert (head.kind, head.pressure_m, district.network.sectors) == (NodeKind.SECTOR_HEAD, 30, ("A",))
    assert not needs_epanet(district)
    assert_agrees_with_toolkit(REDUCED, within_m=0.02)


def test_a_hydrant_at_a_reducing_valves_outlet_stays_a_hydrant():
    text = REDUCED.replace("A 10 0", "A 10 3")
    network = read(text).network
    assert (network.node("A").kind, network.sector_of("A")) == (NodeKind.HYDRANT, "V")
    assert_agrees_with_toolkit(text, within_m=0.02)


def test_a_throttle_valve_leaves_a_tree_to_the_exact_hydraulics():
    text = REDUCED.replace("PRV 30", "TCV 200")
    assert read(text).network.link("V").kind == LinkKind.PIPE
    assert not needs_epanet(read(text))
    assert_agrees_with_toolkit(text, within_m=0.02)


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ("[PATTERNS]\n1 1 2", "base demand times its pattern's peak: B, C."),
        ("[PATTERNS]\n1 -1 2", "that inflow is left out: B, C."),
        ("[CONTROLS]\nLINK 2 CLOSED AT TIME 3 DISABLED", "row 15: A control or a rule that is disabled"),
        ("[DEMANDS]\nR 3", "at a reservoir"),
        ("[PUMPS]\nP R A POWER 3\n[ENERGY]\nGlobal Price 0.1", "energy prices"),
        ("Demand Model PDA", "Pressure-driven"),
        ("Specific Gravity 1.1", "specific gravity"),
        ("Quality Age", "Water quality"),
        ("Multiplier 2", '"Multiplier" is not an EPANET option'),
        ("[STATUS]\n2 5", "takes no setting"),
        ("[TAGS]\nNODE A old", "[TAGS]"),
        ("[COORDINATES]\nZ 1 2\nA 1,5 2", "skipped: Z, A."),
    ],
)
def test_what_is_not_modelled_is_named(extra, words):
    assert any(words in str(warning) for warning in read(BRANCHED + extra).warnings)


def test_all_problems_come_at_once_each_with_its_line():
    text = BRANCHED.replace("B 12", "B 12,5").replace("2 A B 200", "2 A B -200").replace("250 80 0.05 0 Open", "250 80")
    assert problems_of(text + "[PIPE]\n[DEMANDS]\nZ 1") == [
        'net.inp, row 3: "B": the elevation is "12,5", which is not a number. '
        "EPANET needs a decimal point, and no thousands separator.",
        'net.inp, row 9: "2": length_m is -200; it must be between 0 and 1e+07.',
        'net.inp, row 10: "3": the roughness is missing.',
        'net.inp, row 14: [PIPE] is not an EPANET section. Did you mean "PIPES"?',
        'net.inp, row 16: "Z" is not in [JUNCTIONS].',
    ]


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ("Units litres", 'the flow unit is "LITRES"'),
        ("Demand Multiplier 0", "above zero"),
        ("[JUNCTIONS]\nB 1", "used twice"),
        ("[JUNCTIONS]\nD nan", "not a number"),
        ("[JUNCTIONS]\nD 1 1", "not connected"),
        ("[DEMANDS]\nB 1 day", "not in [PATTERNS]"),
        ("[PIPES]\n4 A", "two nodes"),
        ("[PIPES]\n4 A Z 1 100 1", '"Z", which is not a node'),
        ("[PIPES]\n4 A B 1 100 1 0 shut", "the status"),
        ("[PIPES]\n4 A B 1 100 1 CV\n[STATUS]\n4 Open", "check valve"),
        ("[PUMPS]\nP R A", "a curve or a power"),
        ("[PUMPS]\nP R A HEAD c", "not in [CURVES]"),
        ("[PUMPS]\nP R A HEAD c\n[CURVES]\nc 1 10\nc 2 11", "fall as the flow rises"),
        ("[PUMPS]\nP R A HEAD c\n[CURVES]\nc 2 11\nc 1 10", "rising order"),
        ("[VALVES]\nV A B 100 XYZ 1", "valve type"),
        ("[VALVES]\nV A B 100 GPV c\n[CURVES]\nc 1 1", "two points"),
        ("[STATUS]\n9 Closed", '"9" is not in'),
    ],
)
def test_a_fault_is_named(extra, words):
    assert any(words in problem for problem in problems_of(BRANCHED + extra))


@pytest.mark.parametrize("text", ["", "id,parent\nR,", "\0\1\2"])
def test_another_kind_of_file_is_refused(text):
    assert "not an EPANET input file" in problems_of(text)[0]


@pytest.mark.parametrize(
    ("module", "limit"), [(limits, "MAX_FILE_BYTES"), (limits, "MAX_NODES"), (source, "MAX_LINES")]
)
def test_a_file_past_a_limit_is_refused(monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 3)
    assert "limit" in problems_of(BRANCHED)[0]


def test_a_flood_of_problems_is_cut_short():
    problems = problems_of(BRANCHED + "[JUNCTIONS]\n" + "J x\n" * 5000)
    assert len(problems) == source.MAX_PROBLEMS + 1


def test_a_chain_of_50000_nodes_is_read():
    junctions = "".join(f"{node} 0 0.001\n" for node in range(1, 50001))
    pipes = "".join(f"p{node} {node} {node + 1} 1 300 0.1\n" for node in range(50000))
    district = read(f"[RESERVOIRS]\n0 90\n[JUNCTIONS]\n{junctions}[PIPES]\n{pipes}[OPTIONS]\nUnits LPS\nHeadloss D-W")
    assert len(district.requests) == 50000


@pytest.mark.parametrize("seed", range(8))
def test_a_mangled_file_gives_a_usable_district_or_an_input_error(seed):
    rng = random.Random(seed)
    odd = [
        "",
        "0",
        "-1",
        "1e999",
        "1e300",
        "1e-300",
        "nan",
        '"',
        '""',
        "[",
        ";",
        "\n",
        "\0",
        "é",
        "A",
        "R",
        "CV",
        "1,5",
    ]
    districts = 0
    for _ in range(250):
        text = looped(rng.choice(list(FLOWS)), rng.choice(["D-W", "H-W"]), rng.choice(DEVICES))
        lines = [line.split() for line in text.splitlines()]
        for _ in range(rng.randint(1, 2)):
            line = rng.choice([line for line in lines if line])
            start = rng.randrange(len(line))
            line[start : start + rng.choice([0, 1, 1, 1, 9])] = [rng.choice([*odd, *rng.choice(lines)])]
        data = "\n".join(map(" ".join, lines)).encode()
        try:
            district = read_inp(data[: rng.randrange(len(data))] if rng.random() < 0.1 else data, "net.inp")
            verdict = judge(district, {request.hydrant: Turn(1, 1) for request in district.requests})
        except InputError as error:
            assert error.problems and str(error)
            continue
        districts += 1
        assert find_problems(district) == []
        assert not (verdict.valid and np.isnan(verdict.pressure_m[verdict.is_open]).any())
    assert districts > 10
