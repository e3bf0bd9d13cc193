"""Power cap: in each period t, Σ (power that the heads' pumps take for it) × open[request, t] ≤ cap[t]."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from irrigation.district import District
from irrigation.rules import flow_cap
from irrigation.rules.rule import Breach, Row


def rows(district: District) -> Iterator[Row]:
    if caps_kw := district.settings.power_cap_kw:
        yield Row(Breach.POWER_CAP, district.request_kw, district.horizon.limits_to_come(caps_kw))


broken = partial(flow_cap.broken, unit="kW")
would_break = partial(flow_cap.would_break, unit="kW")
