from dataclasses import replace

import pytest

from irrigation.district import District, Link, Network, Node, NodeKind, Place, Request, Settings, find_problems

NODES = (
    Node("S", NodeKind.SECTOR_HEAD, 50, 40),
    Node("J07", NodeKind.JUNCTION, 50),
    Node("H", NodeKind.HYDRANT, 50, area_ha=1),
)
LINKS = (Link("J07", "S", "J07", 10, 100), Link("H", "J07", "H", 10, 100, place=Place("nodes.csv", 14)))


def problems(nodes=NODES, links=LINKS, requests=(), **settings):
    return [str(problem) for problem in find_problems(District(Network(nodes, links), requests, Settings(**settings)))]


def test_a_sound_district_has_no_problem():
    assert problems(requests=(Request("H", 5),)) == []


def test_an_unknown_parent_is_named_with_its_row_and_a_suggestion():
    assert problems(links=(LINKS[0], replace(LINKS[1], from_node="J7"))) == [
        'nodes.csv, row 14: parent "J7" is not in the file. Did you mean "J07"?'
    ]


def test_a_cycle_is_reported_once():
    (problem,) = problems(links=(replace(LINKS[0], from_node="H"), LINKS[1]))
    assert "J07, H form a cycle" in problem


def test_all_problems_are_reported_at_once():
    nodes = (*NODES, NODES[1], Node("K", NodeKind.HYDRANT, float("nan")))
    links = (replace(LINKS[0], diameter_mm=0), LINKS[1])
    found = "\n".join(problems(nodes, links, (Request("X"), Request("H", 6), Request("H"), Request("J07"))))
    for cause in (
        '"J07" is used twice',
        "elevation_m is missing",
        "needs area_ha or flow_lps",
        "diameter_mm is 0",
        '"X" is not in the network',
        "longer than the day",
        "is not a hydrant",
    ):
        assert cause in found


@pytest.mark.parametrize("diameter_mm", [1e300, 1e-300, float("inf"), float("nan"), -1])
def test_an_absurd_diameter_is_a_problem_and_not_a_crash(diameter_mm):
    (problem,) = problems(links=(LINKS[0], replace(LINKS[1], diameter_mm=diameter_mm)))
    assert "diameter_mm" in problem


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"periods": 7}, "do not fit in a day"),
        ({"time_zone": "Mars/Base"}, "is not a time zone"),
        ({"flow_cap_lps": (1, 2)}, "has 2 values"),
        ({"sector_budgets_m3": {"T": 1}}, "not in the network"),
        ({"pressure_rule": "some"}, "choose from all, open"),
        ({"max_velocity_ms": -1}, "must be between"),
    ],
)
def test_impossible_settings_are_named(settings, cause):
    (problem,) = problems(**settings)
    assert cause in problem
