"""Days in clock time against their targets, and against SCIP: `python -m benchmarks.clock_days [GROUP ...]`."""

from __future__ import annotations

import sys
import time
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import closing
from functools import cache
from itertools import pairwise

import numpy as np

import irrigation
from benchmarks import scip
from benchmarks.cases import BEST_KNOWN_DAYS, DAY, SAMPLES, SHARED, load
from benchmarks.measure import measure
from benchmarks.rows import Row, at_most, command, report
from irrigation.district.synthetic.clock_day import with_clock_requests
from irrigation.hydraulics.epanet.toolkit import Project

STOPS_AT_S = (1.5, 4, 7, 11)
DISTANCES, SEEDS, BEST_S = (0.001, 0.0005), range(5), 8  # a pilot's best is that of a run so long
ACCURACY, DEMAND_MULTIPLIER, PRESSURE, VELOCITY = 1, 4, 11, 9  # the toolkit's codes


def days() -> Iterator[Row]:
    for name, best_known in BEST_KNOWN_DAYS.items():
        run = command(SHARED / "days" / name, "--day", str(DAY))
        agrees = run["refereed"] and abs(run["referee"]["objective"] - run["objective"]) < 0.01
        yield f"`{name}`: the referee passes it, and agrees", "yes", "yes" if agrees else "no", agrees
        behind = 100 * (1 - run["objective"] / best_known)
        yield at_most(f"`{name}`: {run['objective']:,.0f} at 15 s, behind the best known", behind, 0.1, "%")
        yield at_most(f"`{name}`: proved gap at 15 s", 100 * run["gap"], 1, "%")
        yield at_most(f"`{name}`: peak memory", run["peak_mb"], 700, "MB", ".0f")
        history = measure(f"day {name}", time_limit=2)["history"]
        yield at_most(f"`{name}`: first valid schedule", next(point[0] for point in history if point[1]), 1, "s")
        yield at_most(
            f"`{name}`: Stop, slowest of {len(STOPS_AT_S)}", max(_stop_s(name, s) for s in STOPS_AT_S), 1, "s"
        )


def _stop_s(name: str, after_s: float) -> float:
    district = load(f"day {name}")
    irrigation.scheduling.warm_up()
    pressed = time.perf_counter() + after_s
    irrigation.solve(district, should_stop=lambda: time.perf_counter() > pressed)
    return time.perf_counter() - pressed


def long_proofs() -> Iterator[Row]:
    for name in BEST_KNOWN_DAYS:
        run = measure(f"day {name}", time_limit=120, gap=0.005)
        yield at_most(
            f"`{name}`: time to a proved gap of 0.5 %",
            run["seconds"] if run["gap"] <= 0.005 else np.inf,
            120,
            "s",
            ".1f",
        )


def scaling() -> Iterator[Row]:
    """One small day's time is a matter of luck, so the pilot's is the median over seeds, of the solver and the day."""
    for pilot, large in (("day clock", "ten of day clock"), ("synthetic day 2025", "synthetic day 20250")):
        bests = [measure(pilot, case_seed=seed, seed=seed, time_limit=BEST_S, gap=0)["objective"] for seed in SEEDS]
        pilot_s = np.median([_seconds_to(pilot, seed, bests[seed], 0.3, BEST_S) for seed in SEEDS], axis=0)
        long = measure(large, time_limit=10 * BEST_S, gap=0)
        best = max(long["objective"], 10 * max(bests) * large.startswith("ten of"))
        large_s = _seconds_to(large, 0, best, 5 * pilot_s[0], 20 * pilot_s[-1])
        for distance, small_s, big_s in zip(DISTANCES, pilot_s, large_s, strict=True):
            what = f"`{large}`: to {100 * distance:g} % from its best in {big_s:.1f} s, the pilot in {small_s:.2f} s"
            yield at_most(what, big_s / small_s, 12, "times", ".1f")
        yield at_most(f"`{large}`: peak memory in {10 * BEST_S} s", long["peak_mb"], 3000, "MB", ".0f")


def _seconds_to(case: str, seed: int, best: float, least_s: float, most_s: float) -> list[float]:
    """By distance: the time of the shortest solve that serves all and gets there, by limits 4 % apart."""
    limits = np.exp(np.arange(np.log(least_s), np.log(most_s), 0.04)).tolist()

    @cache
    def run(limit_s: float) -> tuple[float, float]:
        result = irrigation.solve(load(case, seed), time_limit=limit_s, gap=0, seed=seed)
        return -np.inf if result.unserved else result.objective, result.seconds

    places = [bisect_left(limits, (1 - distance) * best, key=lambda s: run(s)[0]) for distance in DISTANCES]
    return [run(limits[place])[1] if place < len(limits) else np.inf for place in places]


def balerma() -> Iterator[Row]:
    """The file itself is run in the toolkit, once for each distinct set of open outlets."""
    path = SHARED / "networks/Balerma.inp"
    result = irrigation.solve(
        with_clock_requests(irrigation.read(path, demand_multiplier=1, min_pressure_m=20)), day=DAY
    )
    district, lowest_m, fastest_ms = result.district, np.inf, 0.0
    pulses = [(district.request_of[name], *span) for name, turn in result.turns.items() for span in turn.spans]
    moments = sorted({minute for _, *span in pulses for minute in span})
    with closing(Project(path.read_text(encoding="latin-1"))) as project:
        project.call("setoption", DEMAND_MULTIPLIER, 1)
        project.call("setoption", ACCURACY, 1e-6)
        nodes = {node.id: project.call("getnodeindex", node.id) for node in district.network.hydrants}
        for minute, _ in pairwise(moments):
            drawn = dict.fromkeys(nodes, 0.0)
            for request, opens, closes in pulses:
                drawn[request.hydrant] += district.flow_of(request) * (opens <= minute < closes)
            for name, flow_lps in drawn.items():
                project.call("setbasedemand", nodes[name], 1, flow_lps)
            lowest_m = min(
                lowest_m, project.node_values(PRESSURE)[np.array([*nodes.values()]) - 1].min() if project.solve() else 0
            )
            fastest_ms = max(fastest_ms, project.link_values(VELOCITY).max())
    yield at_most(f"Balerma as built, {len(district.requests)} requests: unserved", len(result.unserved), 0, "", "d")
    told = f"{lowest_m:.2f} m, {fastest_ms:.2f} m/s"
    yield f"EPANET on its {len(moments) - 1} sets", "≥ 20 m, ≤ 2.5 m/s", told, lowest_m > 19.999 and fastest_ms < 2.5001


def against_scip() -> Iterator[Row]:
    for case in (*(f"day {name}" for name in BEST_KNOWN_DAYS), *(f"sample {name}" for name in SAMPLES)):
        ours, theirs = measure(case), scip.solve(case)
        told = f"{ours['objective']:,.0f}, bound {ours['bound']:,.0f}, {ours['seconds']:.1f} s; "
        told += f"{theirs.objective:,.0f}, bound {theirs.bound:,.0f}, {theirs.seconds:.1f} s"
        told += f", {len(theirs.unserved)} unserved" * bool(theirs.unserved) + ", not valid" * (not theirs.valid)
        level = ours["objective"] >= (1 - scip.GAP) * theirs.objective and not ours["unserved"]
        yield f"`{case.split()[1]}`: ours; SCIP", "ahead, or within 0.05 %", told, level


if __name__ == "__main__":
    sys.exit(report((days, long_proofs, scaling, balerma, against_scip)))
