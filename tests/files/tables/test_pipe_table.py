"""A node table plus a pipe table, with pipes drawn either way."""

from itertools import product

import numpy as np
import pytest

from irrigation.district import Turn
from irrigation.rules import judge
from tests.files.tables.samples import (
    DISTRICT,
    NODES,
    notes,
    problems_with,
    read_with,
)

POINTS = [[row[0], *row[2:4], *row[6:]] for row in NODES]
TURNS = {"1E5": Turn(1, 1), "NA": Turn(3, 2), "12": Turn(1, 3)}
HEADER = ["Desde", "Hasta", "Longitud (m)", "Diámetro (mm)"]


def ends(district):
    return [(link.from_node, link.to_node) for link in district.network.links]


def heads_and_pipes(heads, pairs):
    names = sorted({end for pair in pairs for end in pair})
    kinds = {"R": "reservoir", "H": "hydrant", "S": "sector_head"}
    nodes = [[name, kinds[name[0]], 0, heads.get(name, ""), 1 if name[0] == "H" else ""] for name in names]
    return {
        "nodes": [["id", "kind", "elevation_m", "pressure_m", "area_ha"], *nodes],
        "pipes": [HEADER, *([*pair, 10, 100] for pair in pairs)],
        "requests": None,
    }


def test_every_choice_of_directions_gives_the_clean_files_pressures():
    expected = judge(DISTRICT, TURNS)
    for steps in product((1, -1), repeat=5):
        pipes = [[*row[:2][::step], *row[4:6]] for row, step in zip(NODES[2:], steps, strict=True)]
        found = judge(read_with(nodes=POINTS, tramos=[HEADER, *pipes]), TURNS)
        np.testing.assert_allclose(found.pressure_m, expected.pressure_m)
        np.testing.assert_allclose(found.velocity_ms, expected.velocity_ms)


@pytest.mark.parametrize(
    ("heads", "pairs"),
    [
        ({"S1": 60, "S2": 40}, [("R", "S1"), ("S1", "H1"), ("H1", "S2"), ("S2", "H2")]),
        ({"S1": 60, "S2": 40}, [("S1", "H1"), ("H1", "S2"), ("S2", "H2")]),
        ({"S1": 40, "S2": 40}, [("R", "S1"), ("R", "S2"), ("S1", "H1"), ("S2", "H1")]),
    ],
    ids=["one below another", "no reservoir", "two feed one sector"],
)
def test_pipes_at_heads_point_away_from_the_source(heads, pairs):
    assert ends(read_with(**heads_and_pipes(heads, [pair[::-1] for pair in pairs]))) == pairs


def test_a_head_that_may_be_a_second_source_stays_as_drawn_and_is_named():
    district = read_with(**heads_and_pipes({"S1": 60, "S2": 40}, [("H1", "S1"), ("S2", "H1")]))
    assert ends(district) == [("S1", "H1"), ("S2", "H1")]
    assert 'sector head "S2"' in notes(district)


def test_a_pipe_table_adds_loops_to_a_node_table():
    district = read_with(pipes=[[*HEADER, "Estado"], ["NA", "12", 5, 80, ""], ["1E5", "12", 5, 80, "cerrada"]])
    assert [district.network.links[index].id for index in district.network.tree.loop_links] in (["NA-12"], ["1E5"])
    assert district.network.link("1E5-12").status == "closed"


def test_faulty_pipes_are_named_with_their_rows():
    found = problems_with(pipes=[HEADER, ["NA", "13", 5, 80], ["12", "007", 5, 80]])
    assert found[0].startswith('pipes.csv, row 2: pipe "NA-13" ends at "13"')
    assert found[1].startswith("pipes.csv, row 3: the node table already joins")
