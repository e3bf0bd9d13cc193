"""Run one method on one case in a process of its own, so that its peak memory is its own."""

from __future__ import annotations

import json
import os
import platform
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import psutil

import irrigation
from benchmarks.cases import load
from irrigation import scheduling
from irrigation.district import District, SolverSettings, Turn
from irrigation.hydraulics.loops import open_loops
from irrigation.scheduling.aims import Aim
from irrigation.scheduling.parts import whole_part
from irrigation.scheduling.search.searcher import Searcher

ROOT = Path(__file__).resolve().parents[1]


def measure(case: str, **request: Any) -> dict[str, Any]:
    """Keywords: `case_seed`, `first_guess` (hydrant → [start, duration]), and solver settings."""
    command = [sys.executable, "-m", "benchmarks.measure"]
    text = json.dumps({"case": case, **request})
    return json.loads(
        subprocess.run(command, input=text, stdout=subprocess.PIPE, text=True, check=True, cwd=ROOT).stdout
    )


def machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    name = next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), platform.processor())
    memory_gb = psutil.virtual_memory().total / 2**30
    return (
        f"{os.cpu_count()} cores of {name}, {memory_gb:.0f} GB, {platform.system()}, Python {platform.python_version()}"
    )


def greedy(district: District) -> irrigation.Result:
    """What a manager does by hand: highest priority first, each into its best period that still fits."""
    scheduling.warm_up()
    district = open_loops(district)[0] if district.settings.open_loops else district
    began = time.perf_counter()
    part = whole_part(district)
    priority = part.aims[Aim.PRIORITY]
    order = np.argsort(-part.options.most(priority), kind="stable")
    chosen = Searcher(part, priority).first_fit(part.options.offsets[:-1], order, *part.aims.values())
    return irrigation.Result(district, part.turns(chosen), seconds=time.perf_counter() - began)


def _run(
    case: str, case_seed: int = 0, first_guess: dict[str, list[int]] | None = None, **solver: Any
) -> dict[str, Any]:
    district = load(case, case_seed)
    if solver.get("method") == "greedy":
        result = greedy(district)
        first_valid_s = None if result.unserved else result.seconds
    else:
        guess = first_guess and {hydrant: Turn(*turn) for hydrant, turn in first_guess.items()}
        result = scheduling.solve(district, SolverSettings(**solver), start_from=guess or None)
        whole = (
            p.seconds for p in result.history if p.objective is not None and not p.unserved and not p.worst_violation
        )
        first_valid_s = next(whole, None)
    # A published run with no iterate has only its first guess to show, which is not its own work.
    has_result = result.method != "published" or bool(result.history)
    return {
        "first_valid_s": first_valid_s,
        "seconds": result.seconds,
        "ended_by": result.ended_by,
        "objective": result.objective if has_result else None,
        "bound": result.bound,
        "gap": result.gap,
        "unserved": len(result.unserved) if has_result else None,
        "violations": len(result.verdict.violations) if has_result else None,
        "iterations": len(result.history) if result.method == "published" else None,
        "peak_mb": _peak_mb(),
        "history": [
            (p.seconds, p.objective if p.iteration is None else p.iterate_objective, p.bound, p.worst_violation)
            for p in result.history
        ],
        "turns": {hydrant: [turn.start, turn.duration] for hydrant, turn in result.turns.items()},
    }


def _peak_mb() -> float:
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 2**20
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


if __name__ == "__main__":
    print(json.dumps(_run(**json.load(sys.stdin))))
