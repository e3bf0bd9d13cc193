"""The exported model under stock solvers, beside our own optimum: `python -m benchmarks.stock_solvers`."""

from __future__ import annotations

import tempfile
import time
from dataclasses import replace
from pathlib import Path

import pyomo.environ as pyo
import pyscipopt

import irrigation
from benchmarks.cases import SHARED
from irrigation.district import District, Network
from irrigation.scheduling.model_file import write_model

HYDRANTS = 100


def one_sector(district: District, head: str) -> District:
    network = district.network
    kept = {node.id for node in network.nodes if network.sector_of(node.id) == head}
    links = tuple(link for link in network.links if {link.from_node, link.to_node} <= kept)
    nodes = tuple(node for node in network.nodes if node.id in kept)
    requests = tuple(request for request in district.requests if request.hydrant in kept)
    return replace(district, network=Network(nodes, links, network.formula), requests=requests)


def main() -> None:
    whole = irrigation.read(SHARED / "districts" / "uniform")
    sectors = [one_sector(whole, head) for head in whole.network.sectors]
    district = min(sectors, key=lambda sector: abs(len(sector.requests) - HYDRANTS))
    ours = irrigation.solve(district, gap=0, time_limit=120)
    print(
        f"{len(district.requests)} hydrants; ours {ours.objective:,.2f}, bound {ours.bound:,.2f}, {ours.seconds:.1f} s"
    )

    model, began = irrigation.build_model(district), time.perf_counter()
    pyo.SolverFactory("highs").solve(model)
    result = irrigation.read_solution(model)
    print(f"HiGHS {result.objective:,.2f}, valid {result.valid}, {time.perf_counter() - began:.1f} s")

    with tempfile.TemporaryDirectory() as folder:
        write_model(model, path := Path(folder, "day.lp"), "lp")
        scip = pyscipopt.Model()
        scip.hideOutput()
        scip.readProblem(str(path))
        scip.optimize()
        print(f"SCIP {scip.getObjVal():,.2f}, {scip.getSolvingTime():.1f} s")


if __name__ == "__main__":
    main()
