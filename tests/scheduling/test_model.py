"""The model is one that a stock solver can take, an engineer can extend, and the judge can check."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import highspy
import pyomo.environ as pyo
import pytest

import irrigation
from irrigation.cli import main
from irrigation.district import InputError, Link, Network, NodeKind
from irrigation.files import write_district
from tests.scheduling.small_districts import best_by_enumeration, random_district
from tests.scheduling.test_published import one_pipe

SCIP = """
import sys, pyscipopt
scip = pyscipopt.Model()
scip.hideOutput()
scip.readProblem(sys.argv[1])
scip.optimize()
print(scip.getObjVal())
"""


def solved(model):
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0})
    return irrigation.read_solution(model)


def with_ids(district, names):
    """The same district, with its nodes and pipes renamed."""
    network, name = district.network, lambda old: names.get(old, old)
    nodes = tuple(replace(node, id=name(node.id)) for node in network.nodes)
    links = tuple(
        replace(link, id=name(link.id), from_node=name(link.from_node), to_node=name(link.to_node))
        for link in network.links
    )
    requests = tuple(replace(request, hydrant=name(request.hydrant)) for request in district.requests)
    return replace(district, network=Network(nodes, links, network.formula), requests=requests)


def test_the_model_is_a_relaxation_and_a_close_one():
    exact = 0
    for seed in range(30):
        district = random_district(seed)
        served, objective = best_by_enumeration(district)
        result = solved(irrigation.build_model(district))
        assert (len(result.turns), result.objective + 1e-6) >= (served, objective), seed
        assert result.verdict.worst_excess < 0.001, seed
        exact += result.valid
    assert exact >= 28


def test_coarse_tangents_give_a_schedule_that_the_judge_refuses():
    results = [solved(irrigation.build_model(random_district(seed), loss_tolerance_m=100)) for seed in range(20)]
    assert {violation.kind for result in results for violation in result.verdict.violations} == {"pressure"}


def test_each_rule_is_a_named_constraint_on_the_districts_own_ids():
    district = random_district(
        3, water_budget_m3=150, sector_budgets_m3={"S": 140}, flow_cap_lps=(8,), power_cap_kw=(2,)
    )
    nodes = tuple(replace(n, pump_lift_m=20) if n.id == "S" else n for n in district.network.nodes)
    district = replace(district, network=replace(district.network, nodes=nodes))
    model = irrigation.build_model(district)
    assert {constraint.name for constraint in model.component_objects(pyo.Constraint)} == {
        *("request", "pressure", "velocity", "vacuum", "budget", "flow_cap", "power_cap"),
        *("continuity", "head_balance", "head_loss"),
    }
    assert all(type(component).__module__.startswith("pyomo.") for component in model.component_objects())
    assert set(model.requests) == set(district.request_of)
    assert set(model.pipes) == set(district.network.link_index)
    assert set(model.budget) == {"", "S"}
    result, ours = solved(model), irrigation.solve(district, gap=0)
    assert result.valid and result.unserved
    assert (len(result.turns), result.objective) == (len(ours.turns), pytest.approx(ours.objective))
    for (pipe, period), flow in model.flow_lps.items():
        judged = result.verdict.state.flow_lps[district.network.link_index[pipe], period - 1]
        assert flow.value == pytest.approx(judged, abs=1e-5)


def test_a_users_own_constraint_holds_in_the_result():
    model = irrigation.build_model(random_district(2))
    name, turn = next(iter(solved(model).turns.items()))
    model.own = pyo.Constraint(expr=model.is_open[name, turn.start] == 0)
    moved = solved(model).turns.get(name)
    assert moved is None or turn.start not in moved.periods


@pytest.mark.parametrize("format", ["lp", "mps"])
def test_the_file_has_the_same_optimum_whatever_the_ids(format, tmp_path):
    district = random_district(4)
    hydrants = [node.id for node in district.network.nodes if node.kind == NodeKind.HYDRANT]
    district = with_ids(district, dict(zip(hydrants, ["H-1", "H 1", "Peña: 1 <= 2", "井", "河"], strict=False)))
    write_district(district, tmp_path / "district.xlsx")
    path = tmp_path / f"day.{format}"
    assert main(["model", str(tmp_path / "district.xlsx"), "--out", str(path)]) == 0
    model = irrigation.build_model(irrigation.read(tmp_path / "district.xlsx"))
    solved(model)

    # In a process of its own: SCIP's reader resets the locale, and fails on one that another test has left.
    scip = subprocess.run([sys.executable, "-c", SCIP, path], capture_output=True, text=True, check=True)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    assert [float(scip.stdout), highs.getObjectiveValue()] == pytest.approx([pyo.value(model.objective)] * 2, rel=1e-4)


def test_what_cannot_be_modelled_or_read_is_refused(tmp_path, capsys):
    district = random_district(1)
    with pytest.raises(InputError, match="Solve it first"):
        irrigation.read_solution(irrigation.build_model(district))
    network = district.network
    looped = replace(district, network=replace(network, links=(*network.links, Link("L", "N0", "N5", 90, 66, 1))))
    with pytest.raises(InputError, match="Open the loops"):
        irrigation.build_model(looped)
    assert solved(irrigation.build_model(looped.with_settings(open_loops=True))).closed_pipes
    assert main(["model", "anywhere", "--out", str(tmp_path / "day.txt")]) == 2
    assert ".lp or .mps" in capsys.readouterr().err


def test_a_day_without_requests_has_an_empty_solution():
    assert solved(irrigation.build_model(replace(random_district(1), requests=()))).turns == {}


def test_the_manuals_example_runs(tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs" / "model.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    district = one_pipe([1, 1], 60)
    assert len(set(irrigation.solve(district).turns.values())) == 1
    write_district(district, tmp_path / "district")
    exec(page.split("```python")[1].split("```")[0], names := {})
    one, other = (set(names["result"].turns[names[name]].periods) for name in ("one", "other"))
    assert names["result"].valid and one.isdisjoint(other)
