import random
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

import irrigation
from irrigation.district import Link, LinkKind, NodeKind
from irrigation.hydraulics import needs_epanet
from irrigation.hydraulics.epanet.toolkit import Code, Project
from irrigation.rules import judge
from tests.scheduling.small_districts import best_by_enumeration, random_district

ACCURACY, DEMAND_MULTIPLIER, PRESSURE, VELOCITY = 1, 4, 11, 9  # the toolkit's codes


def looped(seed):
    district, rng = random_district(seed), random.Random(seed)
    network = district.network
    inner = [node.id for node in network.nodes if not node.holds_head]
    pattern = network.links[-1]
    loops = [Link(f"L{n}", *rng.sample(inner, 2), 300, 55, pattern.roughness) for n in range(2)]
    return replace(district, network=replace(network, links=(*network.links, *loops)))


def with_first_pipe_as(district, **device):
    """The pipe that leaves the sector head becomes a device."""
    links = list(district.network.links)
    index = next(
        i
        for i, link in enumerate(links)
        if link.from_node == "S" and district.network.node(link.to_node).kind != NodeKind.SECTOR_HEAD
    )
    links[index] = replace(
        links[index], **{"length_m": 0, "diameter_mm": 150, "roughness": None, "minor_loss": 0, **device}
    )
    return replace(district, network=replace(district.network, links=tuple(links)))


def solve_until(district, served, objective, time_limits=(0.5, 6, 60)):
    """With loops nobody can prove that no more fit, so a set share of any limit goes to trying: short ones go first."""
    points = []

    def reached():
        return any(
            p.objective and p.unserved == len(district.requests) - served and p.objective >= objective - 1e-6
            for p in points
        )

    for time_limit in time_limits:
        result = irrigation.solve(district, time_limit=time_limit, on_progress=points.append, should_stop=reached)
        if reached():
            break
    return result


@pytest.mark.parametrize("seed", [*range(1, 11), 57])
def test_a_looped_network_gets_the_best_schedule_that_epanet_allows(seed):
    """Seed 0 has no valid schedule, and its own test. Seed 57 breaks a limit at rest, but not while hydrants draw."""
    district = looped(seed)
    assert needs_epanet(district)
    served, objective = best_by_enumeration(district)
    result = solve_until(district, served, objective)
    assert (result.valid, result.closed_pipes) == (True, ())
    assert (len(result.turns), result.objective) == (served, pytest.approx(objective))
    assert result.bound is None or result.bound == pytest.approx(objective)


@pytest.mark.parametrize(
    "device",
    [
        {"kind": LinkKind.PUMP, "curve": ((8, 5),)},
        {"kind": LinkKind.PUMP, "curve": ((0, 9), (5, 8), (12, 4), (20, 0.5))},
        {"kind": LinkKind.TCV, "setting": 150},
        {"kind": LinkKind.FCV, "setting": 9},
    ],
    ids=["pump", "pump curve", "throttle", "flow control"],
)
def test_pumps_and_valves_are_scheduled_as_they_are(device):
    district = with_first_pipe_as(random_district(3), **device)
    served, objective = best_by_enumeration(district)
    result = solve_until(district, served, objective)
    assert result.valid
    assert len(result.turns) == served > 0
    assert result.objective == pytest.approx(objective)


def test_a_network_that_breaks_a_limit_at_rest_is_never_called_valid():
    district = looped(0)  # a loop pipe joins the reservoir's side to the sector below it
    assert not judge(district, {}).valid
    assert best_by_enumeration(district) == (0, 0)  # and no schedule mends it
    result = irrigation.solve(district, time_limit=0.5)
    assert (result.status, result.gap) == ("invalid", None)
    assert result.history
    assert all(point.objective is None and point.worst_violation > 0 for point in result.history)


def test_the_published_method_is_judged_on_the_loops_as_built_and_refuses_a_pump():
    district = looped(0)
    result = irrigation.solve(district, method="published", max_iterations=3)
    assert (result.district.network, result.closed_pipes, bool(result.turns)) == (district.network, (), True)
    first, *others = district.network.links
    pumped = replace(district.network, links=(replace(first, kind=LinkKind.PUMP, curve=((50, 10),)), *others))
    with pytest.raises(irrigation.InputError, match="cannot model pumps"):
        irrigation.solve(replace(district, network=pumped), method="published")


def replay(path, result, multiplier):
    """Run the original file in the toolkit, period by period: (lowest pressure, highest velocity)."""
    hydrants = [node.id for node in result.district.network.hydrants]
    lowest_m, fastest_ms = np.inf, 0.0
    for period in range(1, 6):
        with closing(Project(path.read_text(encoding="latin-1"))) as project:
            project.call("setoption", DEMAND_MULTIPLIER, multiplier)
            project.call("setoption", ACCURACY, 1e-6)
            for pipe in result.closed_pipes:
                project.call("setlinkvalue", project.call("getlinkindex", pipe), Code.LINK_INITIAL_STATUS, 0)
            nodes = [project.call("getnodeindex", name) for name in hydrants]
            for name, node in zip(hydrants, nodes, strict=True):
                if period not in result.turns[name].periods:
                    project.call("setbasedemand", node, 1, 0.0)
            assert project.solve()
            lowest_m = min(lowest_m, project.node_values(PRESSURE)[np.array(nodes) - 1].min())
            fastest_ms = max(fastest_ms, project.link_values(VELOCITY).max())
    assert fastest_ms > 2  # water did flow
    return lowest_m, fastest_ms


@pytest.mark.parametrize(("open_loops", "objective"), [(False, 28650), (True, 28750)])
def test_balerma_is_served_and_epanet_confirms_it(shared, open_loops, objective):
    path = shared / "networks" / "Balerma.inp"
    result = solve_until(
        irrigation.read(path, demand_multiplier=1, min_pressure_m=20, open_loops=open_loops), 442, objective, [300]
    )
    assert (len(result.turns), len(result.closed_pipes), result.valid) == (442, 11 * open_loops, True)
    assert result.objective >= objective
    assert (result.bound is not None) == open_loops
    pressure_m, velocity_ms = replay(path, result, 1)
    assert pressure_m >= (19.5 if open_loops else 19.99)  # 0.5 % of a loss of up to 100 m
    assert velocity_ms <= 2.501


def test_the_rural_network_is_served_as_built(shared):
    path = shared / "networks" / "RuralNetwork.inp"
    result = solve_until(irrigation.read(path, demand_multiplier=25), 66, 5650, [300])
    assert (len(result.turns), result.closed_pipes) == (66, ())
    assert result.objective >= 5650
    pressure_m, velocity_ms = replay(path, result, 25)
    assert pressure_m >= 24.99
    assert velocity_ms <= 2.501
