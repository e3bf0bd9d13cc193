import math
from collections import Counter, defaultdict
from itertools import combinations

import numpy as np
import pytest

from irrigation.district import InputError, NodeKind, Settings, Turn, find_problems
from irrigation.district.synthetic import demo, family_priorities, generate, generate_with_witness
from irrigation.rules import Breach, judge

CASES = [
    {},
    {"all_day_share": 0.04, "seed": 1},
    {"sectors": 1},
    {"hydrants": 20250},
    {"hydrants": 1},
    {"hydrants": 12},
    {"hydrants": 20, "sectors": 20},
    {"hydrants": 300, "all_day_share": 1},
    {"hydrants": 300, "settings": Settings(periods=24, period_hours=1)},
    {"hydrants": 300, "settings": Settings(periods=1)},
    {"hydrants": 300, "settings": Settings(min_pressure_m=0, max_velocity_ms=1, demand_multiplier=3, roughness_mm=1)},
    {"hydrants": 300, "settings": Settings(hydromodule_lps_ha=0.01, min_pressure_m=60)},
    *({"hydrants": 2 + 7 * seed, "sectors": 1 + seed % 9, "seed": seed} for seed in range(30)),
]


def crossings(network):
    """Pairs of pipes that cross, found by comparing those that share a cell of a grid."""
    cells = defaultdict(list)
    for link in network.links:
        start, end = (complex(node.x, node.y) for node in map(network.node, (link.from_node, link.to_node)))
        for column in range(int(min(start.real, end.real) // 200), int(max(start.real, end.real) // 200) + 1):
            for row in range(int(min(start.imag, end.imag) // 200), int(max(start.imag, end.imag) // 200) + 1):
                cells[column, row].append((start, end))

    def straddles(a, b, c, d):
        return ((c - a) / (b - a)).imag * ((d - a) / (b - a)).imag < 0

    pairs = (pair for pipes in cells.values() for pair in combinations(pipes, 2) if len({*pair[0], *pair[1]}) == 4)
    return [(one, other) for one, other in pairs if straddles(*one, *other) and straddles(*other, *one)]


@pytest.mark.parametrize("case", CASES, ids=range(len(CASES)))
def test_everyone_can_be_served_and_no_pipes_cross(case):
    district, witness = generate_with_witness(**case)
    verdict = judge(district, witness)
    assert find_problems(district) == []
    assert len(district.requests) == case.get("hydrants", 2025)
    assert "sectors" not in case or len(district.network.sectors) == case["sectors"]
    assert (verdict.violations, verdict.unserved, verdict.warnings) == ((), (), ())
    assert crossings(district.network) == []


def test_the_default_has_the_pilots_statistics():
    district = generate()
    network = district.network
    assert len(network.nodes) == pytest.approx(2831, rel=0.01)
    assert [node.pressure_m for node in network.nodes if node.kind == NodeKind.SECTOR_HEAD] == [40] * 20
    assert sum(node.area_ha for node in network.hydrants) == pytest.approx(2188, abs=1)
    assert Counter(request.duration for request in district.requests) == {1: 1791, 2: 191, 3: 43}
    assert all(66 <= link.diameter_mm <= 800 and 0 < link.length_m <= 691 for link in network.links)


def test_both_limits_bind_in_every_sector():
    district = generate()
    network = district.network
    crowded = judge(district, {request.hydrant: Turn(1, 1) for request in district.requests if request.duration == 1})
    for kind in (Breach.PRESSURE, Breach.VELOCITY):
        assert {network.sector_of(v.where) for v in crowded.violations if v.kind == kind} >= set(network.sectors)


def test_durations_keep_their_hours_in_short_periods():
    district = generate(settings=Settings(periods=24, period_hours=1))
    assert Counter(request.duration for request in district.requests) == {4: 1791, 8: 191, 12: 43}


def test_the_all_day_share_runs_all_day():
    assert sum(request.duration == 5 for request in generate(500, all_day_share=0.04).requests) == 20


def test_the_seed_decides_the_district_and_the_family_only_the_priorities():
    assert generate(100, seed=3) == generate(100, seed=3) != generate(100, seed=4)
    assert generate(100, family="early").network == generate(100, family="flat").network


def test_priority_families_follow_the_paper():
    uniform = np.array(family_priorities("uniform", 2000, 5, 10, 100, 1))
    assert set(uniform.flat) == set(range(10, 101))
    assert np.array_equal(family_priorities("halving", 2000, 5, 10, 100, 1), uniform / [1, 2, 4, 8, 16])
    assert family_priorities("early", 2, 3, high=1000) == [(1000, 500, 250)] * 2
    assert family_priorities("flat", 1, 2) == [(1, 1)]


def test_a_grower_holds_a_few_neighbouring_hydrants():
    held = defaultdict(list)
    for hydrant in generate().network.hydrants:
        held[hydrant.owner].append((hydrant.x, hydrant.y))
    assert {len(points) for points in held.values()} == {1, 2, 3, 4, 5}
    assert max(math.dist(*pair) for points in held.values() for pair in combinations(points, 2)) <= 600


def test_the_demo_has_pumps_and_a_tariff_and_can_be_served():
    district = demo()
    verdict = judge(district, generate_with_witness()[1])
    assert find_problems(district) == []
    assert (verdict.violations, verdict.unserved, verdict.warnings) == ((), (), ())
    assert 0 < sum(bool(node.pump_lift_m) for node in district.network.nodes) < 20
    assert verdict.cost > 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"hydrants": 0}, "at least one sector"),
        ({"hydrants": 3, "sectors": 4}, "a hydrant for each"),
        ({"family": "late"}, "not a priority family"),
        ({"low": 5, "high": 1}, "must not exceed"),
        ({"all_day_share": 4}, "between 0 and 1"),
        ({"seed": -1}, "must not be negative"),
        ({"settings": Settings(periods=0)}, "Periods in the day"),
        ({"hydrants": 50, "settings": Settings(demand_multiplier=1e6)}, "No pipe is wide enough"),
    ],
)
def test_impossible_arguments_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        generate(**arguments)
