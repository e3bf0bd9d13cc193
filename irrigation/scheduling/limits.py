"""The rules' linear rows, and the floors of earlier aims, as limits on the options."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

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
        periods = options.length if row.period is None else options.is_open[:, row.period - 1]
        use = row.weights[options.request] * periods
        # Where the past has already spent a budget, nothing more is given; the judge reports the excess.
        most = max(row.most, use[options.offsets[:-1]].sum()) + TOLERANCE
        index = f"{row.where}, {row.period}" if row.where and row.period else row.period or row.where
        yield Limit(use, most, str(row.kind), index)
