"""The rules' linear rows, and the floors of earlier aims, as limits on the options."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from irrigation.district import District
from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats
from irrigation.rules import TOLERANCE, list_rows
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


def list_limits(district: District, options: Options) -> Iterator[Limit]:
    for row in list_rows(district):
        weights = row.dense(len(district.requests))[options.request]
        if row.is_daily:
            use = weights * options.length
            # Where the past has already spent a budget, nothing more is given; the judge reports the excess.
            yield Limit(use, max(row.most, use[options.offsets[:-1]].sum()) + TOLERANCE, str(row.kind), row.where)
            continue
        for column in np.flatnonzero(row.most < np.inf).tolist():
            index = f"{row.where}, {column + 1}" if row.where else column + 1
            yield Limit(weights * options.is_open[:, column], row.most[column] + TOLERANCE, str(row.kind), index)
