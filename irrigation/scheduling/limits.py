"""The rules' linear rows, and the floors of earlier aims: limits on the whole day, and caps on each period."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from irrigation.district import District
from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats
from irrigation.rules import TOLERANCE, Breach, list_rows
from irrigation.scheduling.options import Options


@dataclass(frozen=True, eq=False)
class Limit:
    """Σ use over the chosen options ≤ cap. In the model it is the constraint `name`, at `index`."""

    use: Floats
    cap: float
    name: str
    index: str | int

    def __getitem__(self, kept: Indices) -> Limit:
        return replace(self, use=self.use[kept])

    def can_bind(self, options: Options) -> bool:
        return bool(options.most(self.use).sum() > self.cap)

    def holds(self, chosen: Indices) -> bool:
        return bool(self.use[chosen].sum() <= self.cap)


@dataclass(frozen=True, eq=False)
class Cap:
    """In each of the solver's periods: Σ weight × (request is open) ≤ most."""

    requests: Indices
    weights: Floats
    most: Floats
    rule: Breach
    where: str

    def excess(self, is_open: np.ndarray) -> Floats:
        """By period, from requests × periods."""
        return np.einsum("r,rp->p", self.weights, is_open[self.requests]) - self.most

    def can_bind(self, options: Options) -> bool:
        return bool(self.excess(options.may_open).max() > 0)


def list_limits(district: District, options: Options) -> tuple[tuple[Limit, ...], tuple[Cap, ...]]:
    limits, caps, count = [], [], len(district.requests)
    every, period_minutes = np.arange(count), district.horizon.period_minutes
    period = (options.edges[:-1] / period_minutes + 1e-7).astype(int)
    for row in list_rows(district):
        if row.is_daily:
            use = row.dense(count)[options.request] * (options.minutes / period_minutes).round(9)
            # Where the past has already spent a budget, nothing more is given; the judge reports the excess.
            most = max(float(row.most), use[options.offsets[:-1]].sum())
            limits.append(Limit(use, most + TOLERANCE, str(row.kind), row.where))
        else:
            used, most_by_period = np.flatnonzero(row.weights), np.asarray(row.most)[period] + TOLERANCE
            caps.append(Cap(every[row.requests][used], row.weights[used], most_by_period, row.kind, row.where))
    return tuple(limits), tuple(caps)
