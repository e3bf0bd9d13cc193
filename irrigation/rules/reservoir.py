"""Reservoir: at each moment, 0 ≤ start + inflow + filling − what is drawn ≤ capacity, and at the end ≥ its target.

Its row is the day's balance. That is the whole rule where the reservoir is large beside the day's water.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from irrigation.district import District
from irrigation.district.pumping import Reservoir
from irrigation.hydraulics.friction import Floats
from irrigation.hydraulics.stations import nodes_below
from irrigation.language import Message
from irrigation.rules.operation import Operation, with_fixed_load
from irrigation.rules.pumping.loads import M3_PER_LPS_MINUTE, slot_edges
from irrigation.rules.pumping.running import running_of
from irrigation.rules.pumping.words import figures
from irrigation.rules.rule import TOLERANCE, Breach, Excess, Row, Violation


def rows(district: District) -> Iterator[Row]:
    for reservoir in district.pumping.reservoirs:
        gained_m3 = (reservoir.inflow_lps + reservoir.fill_lps) * district.horizon.minutes * M3_PER_LPS_MINUTE
        period_m3 = _drawn_lps(district, reservoir) * district.horizon.period_m3_per_lps
        yield Row(Breach.RESERVOIR, period_m3, reservoir.start_m3 + gained_m3 - reservoir.target_m3, reservoir.node)


def rows_are_the_rule(district: District) -> bool:
    """Whether no order of the day's turns could leave a reservoir dry, or make it spill."""
    if not district.pumping.reservoirs:
        return True
    drawing = with_fixed_load(district, {})[0]
    minutes = np.array(
        [ask.total_minutes for ask in district.asks] + [district.horizon.minutes] * len(drawing.requests)
    )
    for each in district.pumping.reservoirs:
        asked_m3 = _drawn_lps(drawing, each) @ minutes[: len(drawing.requests)] * M3_PER_LPS_MINUTE
        inflow_m3 = each.inflow_lps * district.horizon.minutes * M3_PER_LPS_MINUTE
        filled_m3 = max(each.target_m3 + asked_m3 - each.start_m3 - inflow_m3, 0) * bool(each.fill_lps)
        filled_m3 += each.fill_lps * slot_edges(district)[1] * M3_PER_LPS_MINUTE
        if asked_m3 > each.start_m3 or each.start_m3 + inflow_m3 + filled_m3 > each.capacity_m3:
            return False
        if district.horizon.now > 1 and each.fill_lps:  # the hours in which it was not filled are gone
            return False
    return True


def violations(operation: Operation) -> Iterator[Violation]:
    if not operation.district.pumping.reservoirs:
        return
    running = running_of(operation)
    moments = running.moments
    for each, stored_m3 in zip(operation.district.pumping.reservoirs, running.stored_m3, strict=True):
        for sign, limit_m3 in ((-1, 0.0), (1, each.capacity_m3)):
            beyond_m3 = sign * (stored_m3[1:] - limit_m3) * moments.is_to_come
            if beyond_m3.max() > TOLERANCE:
                period = int(moments.period[np.argmax(beyond_m3 > TOLERANCE)]) + 1
                excess = Excess(each.node, period, float(stored_m3[1 + beyond_m3.argmax()]), limit_m3)
                yield Violation(
                    Breach.RESERVOIR, *excess, broken(excess, operation.district.horizon.time_of(excess.period))
                )
        if stored_m3[-1] < each.target_m3 - TOLERANCE and each.target_m3:
            excess = Excess(each.node, None, float(stored_m3[-1]), each.target_m3)
            yield Violation(
                Breach.RESERVOIR, *excess, broken(excess, operation.district.horizon.time_of(excess.period))
            )


def broken(excess: Excess, time: str = "") -> Message:
    said = {**figures(excess, time), "amount": abs(excess.value - excess.limit)}
    if excess.period is None:
        return Message("{where} ends the day with {value:,.0f} m³, and must keep {limit:,.0f} m³.", **said)
    if excess.value < 0:
        return Message("{when} {where} runs dry, and falls {amount:,.0f} m³ short.", **said)
    return Message("{when} {where} spills: it has {amount:,.0f} m³ too much.", **said)


def would_break(excess: Excess, time: str = "") -> Message:
    return Message(
        "{where} would give {value:,.1f} m³ in the day; it can spare {limit:,.1f} m³.", **figures(excess, time)
    )


def _drawn_lps(district: District, reservoir: Reservoir) -> Floats:
    return district.request_lps * nodes_below(district.network, reservoir.node)[district.request_nodes]
