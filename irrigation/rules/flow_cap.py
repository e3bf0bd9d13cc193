"""Flow cap: in each period t, Σ flow × open[request, t] ≤ cap[t]."""

from __future__ import annotations

from collections.abc import Iterator

from irrigation.district import District
from irrigation.language import Message
from irrigation.rules.rule import Breach, Excess, Row


def rows(district: District) -> Iterator[Row]:
    if caps_lps := district.settings.flow_cap_lps:
        yield Row(Breach.FLOW_CAP, district.request_lps, district.horizon.limits_to_come(caps_lps))


def broken(excess: Excess, time: str = "", unit: str = "l/s") -> Message:
    figures = {**excess._asdict(), "unit": unit}
    if time:
        return Message(
            "At {time} the district draws {value:,.1f} {unit}; the cap is {limit:,.1f} {unit}.", time=time, **figures
        )
    return Message("Period {period} draws {value:,.1f} {unit}; the cap is {limit:,.1f} {unit}.", **figures)


def would_break(excess: Excess, time: str = "", unit: str = "l/s") -> Message:
    if time:
        figures = {**excess._asdict(), "unit": unit, "time": time}
        return Message(
            "At {time} the district would draw {value:,.1f} {unit}; the cap is {limit:,.1f} {unit}.", **figures
        )
    return Message(
        "In period {period} the district would draw {value:,.1f} {unit}; the cap is {limit:,.1f} {unit}.",
        unit=unit,
        **excess._asdict(),
    )
