"""Power cap: in each period t, Σ (power that the heads' pumps take for it) × open[request, t] ≤ cap[t]."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from irrigation.district import District
from irrigation.rules import flow_cap
from irrigation.rules.pumping.loads import has_pumping
from irrigation.rules.rule import Breach, Row


def rows(district: District) -> Iterator[Row]:
    """With pumps or prices of the district's own, the cap is part of the rule of electricity."""
    if (caps_kw := district.settings.power_cap_kw) and not has_pumping(district):
        yield Row(Breach.POWER_CAP, district.request_kw, district.horizon.limits_to_come(caps_kw))


broken = partial(flow_cap.broken, unit="kW")
would_break = partial(flow_cap.would_break, unit="kW")
