"""The lowest bill against its targets: `python -m benchmarks.pumping [--long SECONDS] [CASE ...]`.

Each case is solved by the command line for 15 s and for 60 s. The best known bill is the lowest of those, of one long
run with another seed, and of the record below.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.cases import SHARED
from benchmarks.measure import ROOT, machine
from benchmarks.rows import INSTALLED, Row
from irrigation.district.synthetic import generate_pumped
from irrigation.files import write_district

DAY = "2026-06-17"
SYNTHETIC: dict[str, dict[str, Any]] = {
    "steep": {"rise_m": 40},
    "steep-no-sun": {"rise_m": 40, "sun": False, "seed": 1},
    "flat": {"rise_m": 0, "seed": 2},
    "flat-no-sun": {"rise_m": 0, "sun": False, "seed": 3},
    "four-stations": {"stations": 4, "seed": 4},
}
RECORDS = {"sample": 152.17}
WITHIN = {15: 0.05, 60: 0.02}  # seconds → how far above the best known
MOST_MB, MOST_GAP, MOST_OFF_THE_REFEREE = 700, 0.10, 0.005


def solve(folder: Path, seconds: float, seed: int = 0) -> dict[str, Any]:
    """The summary, with the peak memory and, for the sample, the referee's word."""
    with tempfile.TemporaryDirectory() as out:
        flags = ["--day", DAY, "--goal", "cost", "--time-limit", str(seconds), "--seed", str(seed), "--out", out]
        call = [sys.executable, "-m", "irrigation", "solve", str(folder), *flags]
        usage = os.wait4(subprocess.Popen(call, stdout=subprocess.DEVNULL, cwd=ROOT, env=INSTALLED).pid, 0)[2]
        summary = json.loads((Path(out) / "summary.json").read_text())
        summary["peak_mb"] = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        summary["cpu_s"] = usage.ru_utime + usage.ru_stime
        if SHARED in folder.parents:
            call = [sys.executable, "-B", "day_referee.py", str(folder), out]
            summary["referee"] = json.loads(subprocess.run(call, cwd=SHARED, capture_output=True).stdout)
    return summary


def rows(case: str, folder: Path, long_s: float) -> Iterator[Row]:
    runs = {seconds: solve(folder, seconds) for seconds in WITHIN}
    known = [*runs.values(), *([solve(folder, long_s, seed=1)] if long_s and case not in RECORDS else [])]
    bills = [run["cost"] for run in known if run["status"] in ("feasible", "optimal")]
    best = min([*bills, RECORDS.get(case, float("inf"))])
    for seconds, run in runs.items():
        name, above, whole = f"{case}, {seconds} s", run["cost"] / best - 1, run["cost"] in bills
        said = f"{run['cost']:.2f} €, {above:+.1%}, {run['unserved']} unserved, {run['cpu_s']:.0f} s of CPU"
        yield f"{name}: bill", f"within {WITHIN[seconds]:.0%} of {best:.2f} €", said, whole and above <= WITHIN[seconds]
        said = "none" if run["gap"] is None else f"{run['cost_bound']:.2f} €, {run['gap']:.1%}"
        yield f"{name}: bound", f"within {MOST_GAP:.0%}", said, run["gap"] is not None and run["gap"] <= MOST_GAP
        yield f"{name}: memory", f"{MOST_MB} MB", f"{run['peak_mb']:.0f} MB", run["peak_mb"] <= MOST_MB
        if word := run.get("referee"):
            agrees = abs(run["cost"] / word["cost"] - 1) <= MOST_OFF_THE_REFEREE
            said = f"{word['cost']:.2f} €, {word['violations']} violations, {word['unserved']} unserved"
            yield f"{name}: referee", "the same bill, valid", said, agrees and not word["violations"] + word["unserved"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=["sample", *SYNTHETIC], help=", ".join(["sample", *SYNTHETIC]))
    parser.add_argument("--long", type=float, default=240, help="the long run's seconds; 0 for none")
    args = parser.parse_args()
    subprocess.run(
        [sys.executable, "-c", "import irrigation.scheduling as s; s.warm_up(pumped=True)"], cwd=ROOT, check=True
    )
    print(f"{machine()}\n\n| what | target | measured | met |\n|---|---|---|---|")
    for case in args.cases:
        with tempfile.TemporaryDirectory() as scratch:
            folder = SHARED / "days" / "pumped" if case == "sample" else Path(scratch)
            if case != "sample":
                write_district(generate_pumped(**SYNTHETIC[case]), folder)
            for what, target, measured, met in rows(case, folder, args.long) if folder.is_dir() else ():
                print(f"| {what} | {target} | {measured} | {'yes' if met else 'NO'} |", flush=True)


if __name__ == "__main__":
    main()
