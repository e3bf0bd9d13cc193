"""What the solver's benchmarks share: whole commands, release 105ad20 beside them, and a table of targets."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from benchmarks.cases import SHARED
from benchmarks.measure import ROOT, machine

Row = tuple[str, str, str, bool]  # what, target, measured, met
RELEASE = "105ad20"
INSTALLED = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}  # an installed package has its bytecode
# The command, which then prints its peak memory in kB, as Linux counts it.
WITH_PEAK = """
import atexit, resource, runpy
atexit.register(lambda: print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, flush=True))
runpy.run_module("irrigation", run_name="__main__")
"""


def release() -> Path:
    """Its source, which runs in this environment."""
    folder = ROOT / "out" / RELEASE
    if not folder.is_dir():
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
        folder.mkdir(parents=True)
        subprocess.run(["tar", "x"], input=archive, cwd=folder, check=True)
    return folder


def command(district: Path, *flags: str, root: Path = ROOT, **environment: str) -> dict[str, Any]:
    """The summary of a whole `irrigation solve`, with its wall time and, for a sample district, the referee's word."""
    with tempfile.TemporaryDirectory() as out:
        began = time.perf_counter()
        call = [sys.executable, "-c", WITH_PEAK, "solve", str(district), "--out", out, *flags]
        done = subprocess.run(call, capture_output=True, text=True, cwd=root, env=INSTALLED | environment)
        summary = {"wall_s": time.perf_counter() - began, "printed": done.stdout + done.stderr}
        summary["peak_mb"] = int(done.stdout.split()[-1]) / 1024
        summary |= json.loads(Path(out, "summary.json").read_text(encoding="utf-8"))
        if district.is_dir():
            referee = [sys.executable, SHARED / "referee.py", district, Path(out, "schedule.csv")]
            if district.parent.name == "days":
                referee[1::2] = SHARED / "day_referee.py", out
            judged = subprocess.run(referee, capture_output=True, text=True)
            summary |= {"refereed": judged.returncode == 0, "referee": json.loads(judged.stdout)}
        return summary


def at_most(what: str, value: float, target: float, unit: str, spec: str = ".2f") -> Row:
    return what, f"≤ {target:g} {unit}", f"{value:{spec}} {unit}", value <= target


def at_least(what: str, value: float, target: float, unit: str = "", spec: str = ",.1f") -> Row:
    return what, f"≥ {target:,g} {unit}", f"{value:{spec}} {unit}", value >= target


def report(groups: Sequence[Callable[[], Iterable[Row]]]) -> int:
    """Print the groups that the command line names, or all. Returns 1 on a miss."""
    if not SHARED.is_dir():
        sys.exit(f"These targets are set on the sample districts, and {SHARED} is absent.")
    for district in ("districts/flat", "networks/RuralNetwork.inp"):  # warm the compile cache
        command(SHARED / district, "--time-limit", "0.1")
    print(f"{machine()}\n\n| what | target | measured | |\n|---|---|---|---|")
    missed = False
    for group in groups:
        if group.__name__ in sys.argv[1:] or not sys.argv[1:]:
            for what, target, measured, met in group():
                print(f"| {what} | {target} | {measured} | {'met' if met else '**missed**'} |", flush=True)
                missed |= not met
    return int(missed)
