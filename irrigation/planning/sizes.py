"""The pipe sizes that a remedy may name."""

from __future__ import annotations

from bisect import bisect_left

from irrigation.district import LinkKind, Network

# Rounded bores of PE100 PN10 pipe, whose wall is a seventeenth of its outer diameter; then round sizes.
USUAL_MM = (44, 55, 66, 79, 97, 110, 141, 176, 220, 278, 353, 441, 555, 705, 800, 1000, 1200, 1400, 1600, 2000)
SMALLEST_STEP = 1.1  # a size must be this many times wider to count as another
LARGE_STEP_MM = 200.0  # between sizes past the last


class PipeSizes:
    """The network's own sizes, with the usual ones where it has nothing near."""

    def __init__(self, network: Network) -> None:
        own = {link.diameter_mm for link in network.links if link.kind == LinkKind.PIPE}
        usual = (size for size in USUAL_MM if not any(1 / SMALLEST_STEP < size / mm < SMALLEST_STEP for mm in own))
        self._sizes_mm = sorted({*own, *map(float, usual)})

    def wider_than(self, diameter_mm: float, slower_by: float = 1.0) -> float:
        """The next size, or the first in which the same flow runs this many times slower."""
        wanted_mm = diameter_mm * max(SMALLEST_STEP, slower_by**0.5)
        position = bisect_left(self._sizes_mm, wanted_mm)
        return (
            self._sizes_mm[position]
            if position < len(self._sizes_mm)
            else LARGE_STEP_MM * (wanted_mm // LARGE_STEP_MM + 1)
        )
