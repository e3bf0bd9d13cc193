"""Limits that are linear in the options: water budgets, flow caps and power caps."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from irrigation.district import District
from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats
from irrigation.rules import TOLERANCE
from irrigation.scheduling.options import Options


@dataclass(frozen=True, eq=False)
class Limit:
    """Σ use over the chosen options ≤ cap."""

    use: Floats
    cap: float

    def __getitem__(self, kept: Indices) -> Limit:
        return replace(self, use=self.use[kept])

    def can_bind(self, options: Options) -> bool:
        return bool(options.most(self.use).sum() > self.cap)


def list_limits(district: District, options: Options) -> list[Limit]:
    """Those that can bind."""
    settings, network = district.settings, district.network
    nodes = np.array([network.node_index[request.hydrant] for request in district.requests], int)[options.request]
    flow_lps = district.draw_lps[nodes]
    volume_m3 = flow_lps * options.length * settings.period_m3_per_lps

    budgets = [
        (volume_m3 * (network.tree.sector[nodes] == network.node_index[sector]), budget)
        for sector, budget in settings.sector_budgets_m3.items()
    ]
    if settings.water_budget_m3 is not None:
        budgets.append((volume_m3, settings.water_budget_m3))
    # Where the past has already spent a budget, nothing more is given; the judge reports the excess.
    limits = [Limit(use, max(budget, use[options.offsets[:-1]].sum()) + TOLERANCE) for use, budget in budgets]
    for use, caps in (
        (flow_lps, settings.flow_cap_lps),
        (flow_lps * district.kw_per_lps[nodes], settings.power_cap_kw),
    ):
        for column, cap in enumerate(settings.each_period(caps, np.inf)):
            if cap < np.inf:
                limits.append(Limit(use * options.is_open[:, column], cap + TOLERANCE))
    return [limit for limit in limits if limit.can_bind(options)]
