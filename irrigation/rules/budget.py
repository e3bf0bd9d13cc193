"""Budget: over the day, Σ flow × period's length × open[request, t] ≤ the budget, of the district and of a sector."""

from __future__ import annotations

from collections.abc import Iterator

from irrigation.district import District
from irrigation.district.requests import FixedDraw
from irrigation.language import Message
from irrigation.rules.rule import Breach, Excess, Row


def rows(district: District) -> Iterator[Row]:
    settings, network = district.settings, district.network
    is_todays = [not isinstance(request, FixedDraw) for request in district.requests]  # another day pays for its own
    period_m3 = district.request_lps * is_todays * district.horizon.period_m3_per_lps
    if settings.water_budget_m3 is not None:
        yield Row(Breach.BUDGET, period_m3, settings.water_budget_m3)
    for sector, budget_m3 in settings.sector_budgets_m3.items():
        inside = network.tree.sector[district.request_nodes] == network.node_index[sector]
        yield Row(Breach.BUDGET, period_m3 * inside, budget_m3, where=sector)


def broken(excess: Excess, time: str = "") -> Message:
    figures = {"sector": excess.where, "used": excess.value, "limit": excess.limit}
    if excess.where:
        return Message("Sector {sector} uses {used:,.0f} m³; its budget is {limit:,.0f} m³.", **figures)
    return Message("The day uses {used:,.0f} m³; the budget is {limit:,.0f} m³.", **figures)


def would_break(excess: Excess, time: str = "") -> Message:
    if excess.where:
        return Message("Sector {where} would use {value:,.1f} m³; its budget is {limit:,.1f} m³.", **excess._asdict())
    return Message("The day would use {value:,.1f} m³; the budget is {limit:,.1f} m³.", **excess._asdict())
