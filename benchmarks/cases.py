"""The districts that the solver benchmarks run on, by name."""

from __future__ import annotations

from datetime import date
from functools import cache
from pathlib import Path

import irrigation
from irrigation.district import District, Settings
from irrigation.district.synthetic import generate
from irrigation.district.synthetic.generator import generate_day

SHARED = Path(__file__).resolve().parents[2] / "shared"
SAMPLES = ("uniform", "flat", "halving", "early")
# From the notes that come with the sample districts.
BEST_KNOWN = {"uniform": 188_253, "flat": 2_302, "halving": 112_467.12, "early": 184_081.25}
BEST_KNOWN_DAYS = {"plain": 195_912, "clock": 277_232}
DAY = date(2026, 6, 17)

# The paper's seven cases: (family, lowest, highest).
PAPER_CASES = {
    "uniform 10–100": ("uniform", 10, 100),
    "uniform 10–1000": ("uniform", 10, 1000),
    "halving 10–100": ("halving", 10, 100),
    "halving 10–1000": ("halving", 10, 1000),
    "early 100": ("early", 10, 100),
    "early 1000": ("early", 10, 1000),
    "flat": ("flat", 1, 1),
}
SHAPES = {
    "": {},
    "all-day": {"all_day_share": 0.04},
    "one head": {"sectors": 1},
    "24 periods": {"settings": Settings(periods=24, period_hours=1)},
    "ten times": {"hydrants": 20_250, "sectors": 200},
}


@cache
def load(name: str, seed: int = 0) -> District:
    """`sample early`, `day clock`, `synthetic day 2025`, `Balerma`, or a paper case, as in `early 100, all-day`."""
    if name.startswith("day "):
        return irrigation.read(SHARED / "days" / name.removeprefix("day ")).on(DAY)
    if name.startswith("synthetic day "):
        hydrants = int(name.removeprefix("synthetic day "))
        return generate_day(hydrants, sectors=hydrants * 20 // 2025, seed=seed).on(DAY)
    if name.startswith("sample "):
        return irrigation.read(SHARED / "districts" / name.removeprefix("sample "))
    if name == "Balerma":
        return irrigation.read(SHARED / "networks/Balerma.inp", demand_multiplier=1, min_pressure_m=20, open_loops=True)
    case, _, shape = name.partition(", ")
    family, low, high = PAPER_CASES[case]
    return generate(family=family, low=low, high=high, seed=seed, **SHAPES[shape])
