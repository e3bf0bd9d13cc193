"""Rounding cuts: what a row Σ weight × open ≤ most says once each request is either open or shut.

The LP likes to move a sliver of a large turn far away. Mixed-integer rounding (Marchand and Wolsey, 2001) forbids
that: count some requests from open instead of from shut, divide the row by a number, and round it down.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats
from irrigation.scheduling.compiled import helper, kernel
from irrigation.scheduling.options import runs

WHOLE = 1e-4  # a share this close to 0 or 1 is not fractional
THRESHOLDS = (0.5, WHOLE, 0.2, 0.8, 1 - WHOLE)  # requests that are more open than this are counted from open
LEAST_REMAINDER = 1e-3  # a smaller one, or one as near to 1, would magnify rounding errors
LEAST_DEPTH = 0.01  # how far beyond a cut the point must lie
MOST_DIVISORS = 16
ROOM = 1e-7  # for rounding errors, on the side that removes nothing


class Rows(NamedTuple):
    """Σ weight × open[cell] ≤ most, where a cell is request × periods + period, and a row keeps to one period."""

    offsets: Indices
    cell: Indices
    weight: Floats
    most: Floats

    @property
    def row(self) -> Indices:
        """By term."""
        return np.repeat(np.arange(len(self.most)), np.diff(self.offsets))

    def select(self, kept: Indices) -> Rows:
        terms, offsets = runs(self.offsets, kept)
        return Rows(offsets, self.cell[terms], self.weight[terms], self.most[kept])

    def then(self, more: Rows) -> Rows:
        offsets = np.append(self.offsets, more.offsets[1:] + self.offsets[-1])
        return Rows(
            offsets,
            np.append(self.cell, more.cell),
            np.append(self.weight, more.weight),
            np.append(self.most, more.most),
        )

    def totals(self, is_open: np.ndarray) -> Floats:
        return np.bincount(self.row, self.weight * is_open.ravel()[self.cell], len(self.most)).astype(float)


def rounding_cuts(rows: Rows, is_open: Floats) -> tuple[Rows, Floats]:
    """For each row, its deepest cut at this point, and the depth; zero where it has none."""
    cuts, depth = rows._replace(weight=rows.weight.copy(), most=rows.most.copy()), np.zeros(len(rows.most))
    _round_rows(cuts, is_open.ravel()[rows.cell], np.empty(len(rows.cell), np.int64), depth)
    return cuts, depth


@kernel
def _round_rows(rows: Rows, share: Floats, fractional: Indices, depth: Floats) -> None:
    for row in range(len(rows.most)):
        first, stop, count = rows.offsets[row], rows.offsets[row + 1], 0
        slack, largest, full = rows.most[row] + ROOM, 0.0, 0.0
        for term in range(first, stop):
            slack, largest = slack - rows.weight[term] * share[term], max(largest, rows.weight[term])
            if share[term] > 1 - WHOLE:
                full += rows.weight[term]
            elif share[term] >= WHOLE and rows.weight[term] > 0:
                fractional[count] = term
                count += 1
        if count == 0 or slack > largest / 2:
            continue
        best, best_threshold, best_divisor = LEAST_DEPTH, 0.0, 0.0
        for threshold in THRESHOLDS:
            left = rows.most[row] + ROOM - full
            for index in range(count):
                left -= rows.weight[fractional[index]] * (share[fractional[index]] > threshold)
            for choice in range(2 * min(count, MOST_DIVISORS) + 1):
                term = fractional[max(choice - 1, 0) // 2 * count // min(count, MOST_DIVISORS)]
                divisor = 1.001 * largest if choice == 0 else rows.weight[term] / (2 - choice % 2)
                found = _depth(rows, share, fractional, count, threshold, divisor, left / divisor)
                if found > best and divisor > LEAST_REMAINDER * largest:
                    best, best_threshold, best_divisor = found, threshold, divisor
        if best_divisor:
            depth[row] = best
            _round(rows, share, row, best_threshold, best_divisor)


@helper
def _depth(
    rows: Rows, share: Floats, fractional: Indices, count: int, threshold: float, divisor: float, left: float
) -> float:
    remainder = left - np.floor(left)
    if not LEAST_REMAINDER < remainder < 1 - LEAST_REMAINDER:
        return 0.0
    excess, squares = -np.floor(left), 1e-12
    for index in range(count):
        term = fractional[index]
        from_open = share[term] > threshold
        weight = _rounded(rows.weight[term] / (-divisor if from_open else divisor), remainder)
        excess += weight * (1 - share[term] if from_open else share[term])
        squares += weight * weight
    return excess / np.sqrt(squares)  # type: ignore[no-any-return]


@helper
def _round(rows: Rows, share: Floats, row: int, threshold: float, divisor: float) -> None:
    left = rows.most[row] + ROOM
    for term in range(rows.offsets[row], rows.offsets[row + 1]):
        left -= rows.weight[term] * (share[term] > threshold)
    most = np.floor(left / divisor)
    remainder = left / divisor - most
    for term in range(rows.offsets[row], rows.offsets[row + 1]):
        if share[term] > threshold:
            rows.weight[term] = -_rounded(-rows.weight[term] / divisor, remainder)
            most += rows.weight[term]
        else:
            rows.weight[term] = _rounded(rows.weight[term] / divisor, remainder)
    rows.most[row] = most + ROOM


@helper
def _rounded(weight: float, remainder: float) -> float:
    whole = np.floor(weight)
    return whole + max(weight - whole - remainder, 0.0) / (1 - remainder)  # type: ignore[no-any-return]
