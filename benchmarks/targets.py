"""Each speed and quality target against what is measured: `python -m benchmarks.targets [GROUP ...]`."""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from statistics import median
from typing import Any

from benchmarks.cases import BEST_KNOWN, SAMPLES, SHARED
from benchmarks.measure import ROOT, measure
from benchmarks.rows import Row, at_least, at_most, command, release, report

PUBLISHED_CAP_S = 120
HARD = ("early", "halving")


def samples() -> Iterator[Row]:
    for name in SAMPLES:
        runs = [command(SHARED / "districts" / name, "--seed", str(seed)) for seed in range(3)]
        passed = sum(run["refereed"] for run in runs)
        yield f"`{name}`: the referee finds no violation and nobody unserved", "3 of 3", f"{passed} of 3", passed == 3
        if name in HARD:
            behind = 100 * (1 - min(run["objective"] for run in runs) / BEST_KNOWN[name])
            yield at_most(f"`{name}`: behind the best known at 15 s, worst seed", behind, 0.02, "%", ".3f")
            yield at_most(f"`{name}`: proved gap at 15 s, worst seed", 100 * max(run["gap"] for run in runs), 0.5, "%")
            yield at_most(f"`{name}`: whole command past its limit", max(run["wall_s"] for run in runs) - 15, 2, "s")
            short = [measure(f"sample {name}", time_limit=2, seed=seed)["objective"] for seed in range(3)]
            yield at_most(
                f"`{name}`: behind the best known at 2 s, worst seed",
                100 * (1 - min(short) / BEST_KNOWN[name]),
                0.1,
                "%",
                ".3f",
            )
        else:
            yield at_most(f"`{name}`: proved gap", 100 * max(run["gap"] for run in runs), 0.05, "%", ".3f")
            yield at_most(f"`{name}`: solving", median(run["seconds"] for run in runs), 1, "s")
            yield at_most(f"`{name}`: whole command", median(run["wall_s"] for run in runs), 3, "s")
    first = [measure(f"sample {name}", time_limit=1)["first_valid_s"] for name in SAMPLES]
    yield at_most("first valid schedule, slowest family", max(first), 0.3, "s")


def against_release() -> Iterator[Row]:
    """In turn, by medians over seeds. A case that runs to its limit in both is compared by what it reaches."""
    balerma = SHARED / "networks/Balerma.inp", "--demand-multiplier", "1", "--min-pressure", "20"
    rural = SHARED / "networks/RuralNetwork.inp", "--demand-multiplier", "25"
    samples = [((SHARED / "districts" / name,), 7 if name in HARD else 21) for name in SAMPLES]
    for case, seeds in (*samples, (balerma, 1), (rural, 1)):
        for root in (ROOT, release()):  # to compile
            command(*case, "--time-limit", "0.1", root=root)
        runs = [[command(*case, "--seed", str(seed), root=root) for root in (ROOT, release())] for seed in range(seeds)]
        to_the_limit = all(run["ended_by"] == "time" for pair in runs for run in pair)
        wall, peak, value, bound = (
            [median(run[name] or 0 for run in side) for side in zip(*runs, strict=True)]
            for name in ("wall_s", "peak_mb", "objective", "bound")
        )
        told = "; ".join(f"{value[i]:,.0f}, bound {bound[i]:,.0f}, {wall[i]:.2f} s, {peak[i]:.0f} MB" for i in (0, 1))
        met = value[0] >= 0.9998 * value[1] and bound[0] <= 1.0005 * bound[1]
        met &= (to_the_limit or wall[0] <= wall[1]) and peak[0] <= 1.1 * peak[1]
        yield f"`{case[0].stem}`: now; release", "as good, no slower", told.replace("bound 0, ", ""), met


def real_networks() -> Iterator[Row]:
    balerma = ("Balerma.inp", "--demand-multiplier", "1", "--min-pressure", "20")
    for what, (file, *flags), target in (
        ("Balerma as built", balerma, 28_650),
        ("Balerma, loops opened", (*balerma, "--open-loops"), 28_750),
        ("RuralNetwork as built", ("RuralNetwork.inp", "--demand-multiplier", "25"), 5_650),
    ):
        run = command(SHARED / "networks" / file, *flags)
        yield at_least(f"{what}, all served", run["objective"] * (run["status"] in ("optimal", "feasible")), target)


def against_published() -> Iterator[Row]:
    ours = {name: measure(f"sample {name}") for name in ("uniform", "flat")}

    def published(name: str) -> dict[str, Any]:
        return measure(
            f"sample {name}", method="published", time_limit=PUBLISHED_CAP_S, first_guess=ours[name]["turns"]
        )

    with ThreadPoolExecutor(2) as pool:
        for name, run in zip(ours, pool.map(published, ours), strict=True):
            ratio = run["seconds"] / ours[name]["seconds"]
            told = f"{'' if run['ended_by'] == 'converged' else 'at least '}{ratio:,.0f} times"
            told += f" ({run['seconds']:.0f} s, {run['iterations']} iterations, {run['violations']} violations left)"
            yield f"`{name}`: faster than the published method at φ = 0.8", "≥ 100 times", told, ratio >= 100


def long_proofs() -> Iterator[Row]:
    for name in HARD:
        run = measure(f"sample {name}", time_limit=120)
        what = f"`{name}`: proved gap at 120 s (objective {run['objective']:,.2f}, bound {run['bound']:,.2f})"
        yield at_most(what, 100 * run["gap"], 0.05, "%", ".3f")
        yield at_most(f"`{name}`: peak memory in that run", run["peak_mb"], 1000, "MB", ".0f")


def shapes() -> Iterator[Row]:
    for shape in ("one head", "24 periods"):
        for case in ("uniform 10–100", "halving 10–100", "early 100"):
            run = measure(f"{case}, {shape}", time_limit=60, gap=0.01)
            yield at_most(f"{shape}, {case}: first valid schedule", run["first_valid_s"], 2, "s")
            yield at_most(f"{shape}, {case}: proved gap, after {run['seconds']:.1f} s of 60", 100 * run["gap"], 1, "%")


def scaling() -> Iterator[Row]:
    for case, gap in (("uniform 10–100", 0.0005), ("early 100", 0.005)):
        pilot = median(measure(case, case_seed=seed, gap=gap, time_limit=60)["seconds"] for seed in range(3))
        large = measure(f"{case}, ten times", gap=gap, time_limit=600)
        what = f"ten times the pilot, {case}, to {100 * gap:g} %: {large['seconds']:.1f} s against {pilot:.2f} s"
        yield at_most(what, large["seconds"] / pilot, 12, "times", ".1f")
        yield at_most(f"ten times the pilot, {case}: peak memory", large["peak_mb"], 2000, "MB", ".0f")


def workers() -> Iterator[Row]:
    for name, gap in (("early", 0.004), ("halving", 0.002), ("uniform", 0.0005)):
        runs = [
            [measure(f"sample {name}", gap=gap, time_limit=120, workers=count)["seconds"] for count in (1, 2)]
            for _ in range(3)
        ]
        one, two = map(median, zip(*runs, strict=True))
        yield at_least(
            f"two workers against one, `{name}` to {100 * gap:g} %: {two:.2f} s against {one:.2f} s",
            one / two,
            1.7,
            "times",
            ".2f",
        )


def compiling() -> Iterator[Row]:
    for what, district, flags in (
        ("a branched network", SHARED / "districts/flat", ()),
        ("a looped network", SHARED / "networks/RuralNetwork.inp", ("--time-limit", "1")),
    ):
        with tempfile.TemporaryDirectory() as cache:
            cold, warm = (command(district, *flags, "--language", "en", NUMBA_CACHE_DIR=cache) for _ in range(2))
        yield at_most(f"compiling for {what}, once", cold["wall_s"] - warm["wall_s"], 15, "s", ".1f")
        said = "ompil" in cold["printed"] and "ompil" not in warm["printed"]
        yield f"compiling for {what}: the screen says so", "yes", "yes" if said else "no", said


GROUPS = (samples, against_release, real_networks, against_published, long_proofs, shapes, scaling, workers, compiling)


if __name__ == "__main__":
    sys.exit(report(GROUPS))
