"""The trade-off between the cost of pumping and the growers' priorities."""

from __future__ import annotations

from itertools import pairwise
from typing import Unpack

import numpy as np

from irrigation.district import District, refusal
from irrigation.language import Message
from irrigation.planning.study import Study, StudyOptions
from irrigation.rules.pumping.loads import has_pumping
from irrigation.scheduling.result import Result

MOST_POINTS = 25
MOST_COST_WEIGHT = 1e9
PRIORITY_FIRST = 1e-3  # under the goal of cost, a weight of 0 would put the bill first
COST_FIRST = 30  # times the weight at which the whole day's priority is worth the dearest day's cost


def trade_off(district: District, points: int = 6, **options: Unpack[StudyOptions]) -> list[Result]:
    """Up to `points` schedules, from the one with most priority to the cheapest, none beaten by another on both.

    Each has its `cost_weight` in its district's settings. Nobody is left unserved to save money.
    """
    saving_per_kw = float(np.ptp(district.period_cost_per_kw))  # from the dearest period to the cheapest
    if not district.request_kw.any():
        raise refusal(Message("No sector head has a pump, so there is no cost to weigh. Give one a lift."))
    by_the_bill = has_pumping(district)  # its sun and its pressures can save money even at one price
    if not (saving_per_kw or (by_the_bill and district.period_cost_per_kw.any())):
        raise refusal(Message("Electricity costs the same all day, so no hour is cheaper. Give a tariff by period."))
    if points not in range(2, MOST_POINTS + 1):
        raise refusal(Message("A curve has from 2 to {most} points.", most=MOST_POINTS))
    study = Study(options, points)

    def solve_at(weight: float, near: Result | None) -> Result:
        weight = min(float(f"{weight:.3g}"), MOST_COST_WEIGHT)
        doing = Message("{weight:g} priority points for a euro", weight=weight)
        goal = "cost" if by_the_bill and near else "priority"
        return study.solve(doing, district.with_settings(goal=goal, cost_weight=weight), near)

    found = [solve_at(0, None)]
    if by_the_bill:  # the favourite hours too are run at the lowest pressures that they allow
        lowered = found[0].district.with_settings(goal="cost", cost_weight=PRIORITY_FIRST)
        found = [Result(lowered, found[0].turns, closed_pipes=found[0].closed_pipes)]
        found += [] if study.stopped() else [solve_at(0, found[0])]
    elif not study.stopped():
        verdict = found[0].verdict
        span = saving_per_kw * float(verdict.head_pump_kw.sum())
        found.append(solve_at(COST_FIRST * max(abs(verdict.priority), 1) / (span or 1), found[0]))
    tried: set[tuple[float, ...]] = set()
    while study.done < points and not study.stopped():
        # The weight at which two neighbours are worth the same finds any schedule that lies between them.
        gaps = {
            (dear.verdict.cost - cheap.verdict.cost, dear.verdict.priority - cheap.verdict.priority): dear
            for dear, cheap in pairwise(unbeaten(found))
        }
        untried = [gap for gap in gaps if gap not in tried and min(gap) > 0]
        if not untried:
            break
        tried.add(widest := max(untried, key=lambda gap: gap[0] * gap[1]))
        found.append(solve_at(widest[1] / widest[0], gaps[widest]))
    return unbeaten(found)


def unbeaten(results: list[Result]) -> list[Result]:
    """Dearest first."""
    kept: list[Result] = []
    for result in sorted(results, key=lambda result: (round(result.verdict.cost, 6), -result.verdict.priority)):
        if not any(
            other.verdict.priority >= result.verdict.priority - 1e-9 and other.served_weight >= result.served_weight
            for other in kept
        ):
            kept.append(result)
    return kept[::-1]
