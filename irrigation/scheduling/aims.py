"""What a schedule is judged by, in order: a later aim never gives up any of an earlier one."""

from __future__ import annotations

from collections import defaultdict
from enum import StrEnum

import numpy as np

from irrigation.district import District
from irrigation.hydraulics.friction import Floats
from irrigation.scheduling.options import Options

STEP_SCALE = 640_000  # 2¹⁰ × 5⁴ makes whole numbers of four decimals, and of ten halvings


class Aim(StrEnum):
    KEEP_RUNNING = "keep_running"
    EQUAL_SHARES = "equal_shares"
    SERVED = "served"
    PERIODS = "periods"
    UNMOVED = "unmoved"
    PRIORITY = "priority"


def list_aims(district: District, options: Options) -> dict[Aim, Floats]:
    """Each aim's value for each option."""
    claim = np.array([request.claim for request in district.requests])[options.request]
    aims = {}
    if options.now > 1:
        aims[Aim.KEEP_RUNNING] = running_periods_kept(district, options)
    if district.settings.sharing_rule == "equal":
        aims[Aim.EQUAL_SHARES] = claim * share_of_water(district, options)
    else:
        aims[Aim.SERVED] = claim * (options.length > 0)
        if any(district.fewest_periods(request) < request.duration for request in district.requests):
            aims[Aim.PERIODS] = claim * options.length
    if district.baseline:
        aims[Aim.UNMOVED] = options.matches(district.request_of, district.baseline.turns).astype(float)
    aims[Aim.PRIORITY] = priority_less_cost(district, options)
    return aims


def running_periods_kept(district: District, options: Options) -> Floats:
    turns = district.baseline.turns if district.baseline else {}
    planned = np.array([turns[r.id].duration if r.id in turns else 0 for r in district.requests], float)
    return np.minimum(options.length, planned[options.request]) * (options.start < options.now)


def share_of_water(district: District, options: Options) -> Floats:
    """Volume, worth less the more of a grower's asked volume it completes.

    The m³ that takes a grower to the fraction u of all they asked for is worth 1 − u, so the best schedule stops at
    about the same u for everyone. A grower's requests fill that range in order of their claims.
    """
    asked_m3 = [district.volume_of(request) for request in district.requests]
    growers = [(district.owner_of(r), r.hydrant) for r in district.requests]
    growers = [(owner, "" if owner else hydrant) for owner, hydrant in growers]
    total_m3: dict[tuple[str, str], float] = defaultdict(float)
    before_m3 = np.zeros(len(growers))
    for index in sorted(range(len(growers)), key=lambda index: -district.requests[index].claim):
        before_m3[index] = total_m3[growers[index]]
        total_m3[growers[index]] += asked_m3[index]
    whole_m3 = np.array([total_m3[grower] or 1.0 for grower in growers])[options.request]
    period_m3 = np.where(district.request_lps, district.request_lps * district.horizon.period_m3_per_lps, 1e-3)
    given_m3 = period_m3[options.request] * options.length
    return given_m3 * (1 - (before_m3[options.request] + given_m3 / 2) / (whole_m3 * 1.001 + 0.1))


def priority_less_cost(district: District, options: Options) -> Floats:
    settings, periods = district.settings, district.horizon.periods
    priorities = np.array([request.priorities_for(periods) for request in district.requests], float)
    running = np.cumsum(np.pad(priorities.reshape(-1, periods), ((0, 0), (1, 0))), axis=1)
    first = np.maximum(options.start - 1, 0)
    counted = np.minimum(options.length, 1) if settings.priority_rule == "start" else options.length
    priority = running[options.request, first + counted] - running[options.request, first]

    cost_per_kw = np.cumsum([0.0, *district.period_cost_per_kw])
    cost = district.request_kw[options.request] * (cost_per_kw[first + options.length] - cost_per_kw[first])
    return priority - settings.cost_weight * cost


def outweighing(options: Options, earlier: Floats, later: Floats) -> float:
    """A weight at which one step of the earlier aim is worth more than all of the later one."""
    return float((options.most(later) + options.most(-later)).sum() + 1) / (step_of(earlier) or 1.0)


def step_of(values: Floats) -> float:
    """The largest number that every value is a multiple of, or 0. A bound may be rounded down to a multiple."""
    scaled = values * STEP_SCALE
    whole = np.rint(scaled)
    if np.abs(scaled).max(initial=0) > 1e12 or np.abs(scaled - whole).max(initial=0) > 1e-5:
        return 0.0
    return float(np.gcd.reduce(whole.astype(np.int64))) / STEP_SCALE
