"""The districts that the solver benchmarks run on, by name."""

from __future__ import annotations

import csv
import tempfile
from datetime import date
from functools import cache
from itertools import product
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
NAME_COLUMNS = ("id", "parent", "hydrant", "plot", "owner")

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
    """`sample early`, `day clock`, `ten of day clock`, `synthetic day 2025`, `Balerma`, or `early 100, all-day`."""
    if name.startswith("ten of day "):
        with tempfile.TemporaryDirectory() as folder:
            for table in (SHARED / "days" / name.removeprefix("ten of day ")).glob("*.csv"):
                _write_copies(table, Path(folder, table.name), 10)
            return irrigation.read(folder).on(DAY)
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


def _write_copies(table: Path, target: Path, copies: int) -> None:
    """Each copy has names of its own, so the best of the whole is that many times the best of one."""
    with table.open(encoding="utf-8", newline="") as source, target.open("w", encoding="utf-8", newline="") as out:
        rows = list(csv.DictReader(source))
        writer = csv.DictWriter(out, rows[0])
        writer.writeheader()
        for copy, row in product(range(copies), rows):
            writer.writerow(row | {column: f"{copy}-{row[column]}" for column in NAME_COLUMNS if row.get(column)})
