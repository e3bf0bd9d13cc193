"""The bore of a pipe that is named by its nominal size, its material and its pressure class.

Plastic pipe is named by its outer diameter d. ISO 4065 gives its wall as d / (2 S + 1), rounded up to 0.1 mm, for the
series S = design stress / pressure. The tables of EN 12201-2 (PE) and EN ISO 1452-2 (PVC) follow from that rule.
"""

from __future__ import annotations

import math

OUTER_DIAMETERS_MM = frozenset((
    16, 20, 25, 32, 40, 50, 63, 75, 90, 110, 125, 140, 160, 180, 200, 225, 250, 280, 315, 355, 400, 450, 500, 560, 630,
    710, 800, 900, 1000, 1200, 1400, 1600,
))  # fmt: skip
# Above 90 mm, PVC is made for 10 MPa or for 12.5 MPa, and a register seldom says which. The thicker wall loses more
# pressure, so a schedule that holds with it holds with either.
DESIGN_STRESS_MPA = {"PVC": 10.0, "PVC-O": 25.0, "PE100": 8.0, "PE80": 6.3, "PE63": 5.0, "PE40": 3.2, "PE32": 2.5}
SERIES = tuple(10 ** (step / 10) for step in range(3, 15))  # S 2 to S 25: the unrounded R10 numbers of ISO 3
SERIES_TOLERANCE = 0.08  # PN 6 stands for 6.3 bar


def wall_by_class_mm(outer_mm: float, material: str, pressure_class_bar: float) -> float | None:
    """None where the material is not made in that class."""
    return _wall_mm(outer_mm, 10 * DESIGN_STRESS_MPA[material] / pressure_class_bar)


def wall_by_ratio_mm(outer_mm: float, sdr: float) -> float:
    """The standard dimension ratio is the outer diameter over the wall, and is named in round figures."""
    return _wall_mm(outer_mm, (sdr - 1) / 2, 0.025) or _rounded_up(outer_mm / sdr)


def _wall_mm(outer_mm: float, series: float, tolerance: float = SERIES_TOLERANCE) -> float | None:
    nearest = min(SERIES, key=lambda exact: abs(math.log(exact / series)))
    return _rounded_up(outer_mm / (2 * nearest + 1)) if abs(nearest / series - 1) <= tolerance else None


def _rounded_up(wall_mm: float) -> float:
    """The tables round to two decimals first: 7.402 is 7.4, and 5.507 is 5.6."""
    return math.ceil(round(wall_mm * 100) / 10) / 10
