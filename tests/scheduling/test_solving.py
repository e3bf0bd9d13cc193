import json
import subprocess
import sys
from dataclasses import replace

import pytest

import irrigation
from irrigation.district import District, Link, Network, Node, NodeKind, Request, Settings
from irrigation.district.synthetic import generate
from irrigation.rules import judge
from irrigation.scheduling import parts
from tests.scheduling.small_districts import best_by_enumeration, random_district


def test_the_same_seed_gives_the_same_schedule_on_any_number_of_workers():
    district = generate(180, 3, "halving", seed=2)
    results = [irrigation.solve(district, seed=7, gap=0.004, workers=workers, time_limit=300) for workers in (1, 2, 4)]
    assert {result.ended_by for result in results} == {"gap"}
    assert results[0].turns == results[1].turns == results[2].turns


def test_stopping_keeps_the_best_valid_schedule_reported():
    district, points = generate(400, 3, "early"), []
    result = irrigation.solve(
        district, gap=0, time_limit=600, on_progress=points.append, should_stop=lambda: len(points) > 3
    )
    assert (result.ended_by, result.status) == ("stopped", "feasible")
    shown = [point for point in points if point.turns]
    assert all(judge(district, point.turns).valid for point in shown)
    assert shown[-1].turns == result.turns
    assert all(point.bound >= result.objective for point in points if point.bound is not None)


def test_the_shortest_time_limit_still_gives_a_valid_schedule():
    result = irrigation.solve(generate(300, 2, "early"), time_limit=0.01)
    assert result.valid
    assert len(result.turns) > 290


def test_sectors_are_separate_until_a_limit_joins_them():
    district = generate(300, 3)

    def largest(district):
        return max(len(part.node) for part in parts.split(parts.whole_part(district)))

    assert largest(district) < 200
    assert largest(district.with_settings(water_budget_m3=1e9)) < 200
    assert largest(district.with_settings(water_budget_m3=1000)) == 300
    assert largest(district.with_settings(flow_cap_lps=(100,))) == 300


def test_twenty_four_periods_are_scheduled():
    result = irrigation.solve(generate(120, 2, settings=Settings(periods=24, period_hours=1)), time_limit=60, gap=0.01)
    assert (result.status, result.pressure_m.shape) == ("optimal", (120, 24))


@pytest.mark.parametrize("method", ["exact", "published"])
def test_a_day_without_requests_is_an_empty_valid_schedule(method):
    result = irrigation.solve(replace(random_district(0), requests=()), method=method)
    assert (result.turns, result.valid, result.objective) == ({}, True, 0)


@pytest.mark.parametrize("scale", [1e-6, 1e6, -1])
def test_the_unit_and_sign_of_priorities_do_not_matter(scale):
    for seed in range(6):
        district = random_district(seed)
        requests = tuple(
            replace(r, priorities=tuple(scale * p for p in r.priorities_for(3))) for r in district.requests
        )
        district = replace(district, requests=requests)
        result = irrigation.solve(district, gap=0)
        assert (len(result.turns), result.objective) == pytest.approx(best_by_enumeration(district))


def test_a_limit_that_binds_just_above_the_laminar_jump_is_kept_and_proved():
    """Any two hydrants are laminar and fit; three are just turbulent, which no tangent can tell."""
    hydrants = [Node(f"H{n}", NodeKind.HYDRANT, 0, flow_lps=0.0115) for n in range(4)]
    nodes = (Node("S", NodeKind.SECTOR_HEAD, 0, 26), Node("J", NodeKind.JUNCTION, 0), *hydrants)
    links = (Link("J", "S", "J", 800, 20), *(Link(node.id, "J", node.id, 0, 20) for node in hydrants))
    district = District(Network(nodes, links), tuple(Request(node.id) for node in hydrants), Settings(periods=3))
    result = irrigation.solve(district, gap=0)
    assert (result.objective, result.bound, result.status) == (300, 300, "optimal")


def test_bad_settings_are_refused_by_name():
    with pytest.raises(irrigation.InputError, match="Time limit is -1"):
        irrigation.solve(random_district(0), time_limit=-1)


@pytest.mark.parametrize("name", ["uniform", "flat", "early", "halving"])
def test_the_referee_passes_the_sample_districts(shared, name, tmp_path):
    folder = shared / "districts" / name
    result = irrigation.solve(
        irrigation.read(folder), gap=0.02 if name in ("early", "halving") else 0.0005, time_limit=120
    )
    result.schedule.to_csv(tmp_path / "schedule.csv", index=False)
    answer = subprocess.run(
        [sys.executable, shared / "referee.py", folder, tmp_path / "schedule.csv"], capture_output=True
    )
    verdict = json.loads(answer.stdout)
    assert (verdict["violations"], verdict["unserved"], result.status) == (0, 0, "optimal")
    assert verdict["objective"] == pytest.approx(result.objective)
    assert verdict["min_pressure_m"] == pytest.approx(result.verdict.min_pressure_m, abs=1e-4)
    assert result.bound >= {"uniform": 188253, "flat": 2302, "early": 184043.75, "halving": 112450.75}[name]
