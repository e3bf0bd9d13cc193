"""The targets for EPANET files: `python -m benchmarks.epanet_days [time_limits] [steady]`."""

from __future__ import annotations

import json
import subprocess
import sys
from collections.abc import Iterator

from benchmarks.cases import SHARED
from benchmarks.measure import ROOT
from benchmarks.rows import INSTALLED, Row, at_least, at_most, command, release, report

OVERRUN_S = 2
TIMED = (
    *(("networks/CTown.inp", 15), ("networks/Net3.inp", 15), ("networks/ky24_v.inp", 15)),
    ("inputs/epanet/time_limit_overrun.inp", 2),
)
STEADY = {
    "Balerma.inp": (28_650, {"demand_multiplier": 1, "min_pressure_m": 20}),
    "RuralNetwork.inp": (5_650, {"demand_multiplier": 25}),
}
# Prints the objective at the default limit, and the least processor time, of five, to a good one.
SOLVE = """
import json, sys, time, irrigation
path, good, settings = json.loads(sys.argv[1])
district, times = irrigation.read(path, **settings), []
objective = irrigation.solve(district).objective
for _ in range(5):
    began, reached = time.process_time(), []
    note = lambda point: (point.objective or 0) >= good and reached.append(time.process_time() - began)
    irrigation.solve(district, workers=1, time_limit=120, on_progress=note, should_stop=lambda: bool(reached))
    times.append(reached[0])
print(objective, min(times))
"""


def time_limits() -> Iterator[Row]:
    """The whole command, with its reasons and remedies."""
    for name, limit_s in TIMED:
        wall_s = command(SHARED / name, "--time-limit", str(limit_s))["wall_s"]
        yield at_most(f"{name.rpartition('/')[2]}, for a limit of {limit_s} s", wall_s, limit_s + OVERRUN_S, "s")


def steady() -> Iterator[Row]:
    """Networks that do not change, beside the release that had no extended run."""
    for name, (good, settings) in STEADY.items():
        call = [sys.executable, "-c", SOLVE, json.dumps([str(SHARED / "networks" / name), good, settings])]
        (was, was_s), (now, now_s) = (
            map(float, subprocess.run(call, cwd=root, env=INSTALLED, capture_output=True, check=True).stdout.split())
            for root in (release(), ROOT)
        )
        yield at_least(f"{name}: objective", now, was)
        yield at_most(f"{name}: to {good:,}, in {now_s:.2f} s against {was_s:.2f} s", now_s / was_s, 1.1, "times")


if __name__ == "__main__":
    sys.exit(report((time_limits, steady)))
