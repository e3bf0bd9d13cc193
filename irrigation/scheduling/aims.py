"""What a schedule is judged by, in order: a later aim never gives up any of an earlier one."""

from __future__ import annotations

from collections import defaultdict
from enum import StrEnum

import numpy as np

from irrigation.district import District
from irrigation.district.requests import FixedDraw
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
    """Each aim's value for each option. Other days' turns count for nothing."""
    claim = np.array([district.claim_of(request) for request in district.requests])[options.request]
    aims = {}
    if district.horizon.now > 1:
        aims[Aim.KEEP_RUNNING] = _in_units(district, running_minutes_kept(district, options))
    if district.settings.sharing_rule == "equal":
        aims[Aim.EQUAL_SHARES] = claim * share_of_water(district, options)
    else:
        aims[Aim.SERVED] = claim * (options.minutes > 0)
        if any(ask.fewest_minutes < ask.minutes for ask in district.asks):
            aims[Aim.PERIODS] = claim * _in_units(district, options.minutes)
    if district.baseline:
        aims[Aim.UNMOVED] = options.matches(district.request_of, district.baseline.turns).astype(float)
    aims[Aim.PRIORITY] = list_priorities(district, options) - district.settings.cost_weight * list_costs(
        district, options
    )
    is_todays = np.array([not isinstance(request, FixedDraw) for request in district.requests], bool)[options.request]
    return {aim: values * is_todays for aim, values in aims.items()}


def _in_units(district: District, minutes: Floats) -> Floats:
    """Whole numbers, so that a bound can be rounded: minutes in clock time, and otherwise periods."""
    return minutes if district.in_clock_time else np.rint(minutes / district.horizon.period_minutes)


def running_minutes_kept(district: District, options: Options) -> Floats:
    horizon, turns = district.horizon, district.baseline.turns if district.baseline else {}
    known = (turns.get(request.id) for request in district.requests)
    planned = np.array([horizon.minutes_open(turn) if turn and turn.start < horizon.now else 0.0 for turn in known])
    return np.minimum(options.minutes, planned[options.request])


def share_of_water(district: District, options: Options) -> Floats:
    """Volume, worth less the more of a grower's asked volume it completes.

    The m³ that takes a grower to the fraction u of all they asked for is worth 1 − u, so the best schedule stops at
    about the same u for everyone. A grower's requests fill that range in order of their claims.
    """
    asked_m3 = [0.0 if isinstance(r, FixedDraw) else district.volume_of(r) for r in district.requests]
    growers = [(district.owner_of(r), r.plot or r.hydrant) for r in district.requests]
    growers = [(owner, "" if owner else outlet) for owner, outlet in growers]
    total_m3: dict[tuple[str, str], float] = defaultdict(float)
    before_m3 = np.zeros(len(growers))
    for index in sorted(range(len(growers)), key=lambda index: -district.claim_of(district.requests[index])):
        before_m3[index] = total_m3[growers[index]]
        total_m3[growers[index]] += asked_m3[index]
    whole_m3 = np.array([total_m3[grower] or 1.0 for grower in growers])[options.request]
    period_m3 = np.where(district.request_lps, district.request_lps * district.horizon.period_m3_per_lps, 1e-3)
    given_m3 = period_m3[options.request] * (options.minutes / district.horizon.period_minutes).round(9)
    return given_m3 * (1 - (before_m3[options.request] + given_m3 / 2) / (whole_m3 * 1.001 + 0.1))


def list_priorities(district: District, options: Options) -> Floats:
    settings, horizon = district.settings, district.horizon
    if horizon.in_clock_time:
        opens, minutes = (np.split(column, options.offsets[1:-1]) for column in (options.opens, options.minutes))
        worth = list(map(district.priorities_of, district.requests, opens, minutes))
        return np.concatenate([*worth, np.zeros(0)]) * (options.minutes > 0)
    # The same, for all requests at once.
    priorities = np.array([request.priorities_for(horizon.periods) for request in district.requests], float)
    running = np.cumsum(np.pad(priorities.reshape(-1, horizon.periods), ((0, 0), (1, 0))), axis=1)
    first, stop = np.rint(options.spans / horizon.period_minutes).astype(int).T
    stop = np.minimum(stop, first + 1) if settings.priority_rule == "start" else stop
    return running[options.request, stop] - running[options.request, first]


def list_costs(district: District, options: Options) -> Floats:
    """Of the power that the pumps at the heads take."""
    running = np.cumsum([0.0, *district.period_cost_per_kw])
    until = np.interp(options.spans / district.horizon.period_minutes, np.arange(len(running)), running)
    return district.request_kw[options.request] * options.over_pulses(until[:, 1] - until[:, 0])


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
