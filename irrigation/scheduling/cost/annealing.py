"""The compiled search. One pass along a request's path prices all of its turns, and one is drawn by its cost.

Limits may be broken at a price, which rises wherever one stays broken.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from irrigation.district.tree import Indices
from irrigation.scheduling.compiled import helper, kernel
from irrigation.scheduling.cost.arrays import FLOW, KINDS, POWER, PRESSURE, Choices, Power, Tree, Walk, Water
from irrigation.scheduling.cost.pipes import keep_path, probe_path
from irrigation.scheduling.cost.power import (
    beyond_kw,
    bill_of,
    ceiling_m,
    cost_of_cells,
    draw_water,
    level_for,
    price_cells,
    renew_station,
    short_kw,
    switch_filling,
    water_cost,
    water_excess_m3,
)

UNLIKELY = 12.0  # temperatures above the cheapest option, beyond which one is never drawn
NOTHING = 1e-9  # an excess that is only rounding
HEAVIEST = 1e9  # times the lightest weight
BLIND_SHARE = 0.2  # of the draws that ignore the cost, so that a reservoir can ask for a dear turn
CLOSES, OPENS = 1, 2
SWAP_SHARE = 0.7
SETTINGS_TRIED = 100  # in a sweep, for each station or reservoir


class Cooling(NamedTuple):
    sweeps: int  # in each, every request is drawn for once
    hot: float  # in €
    cold: float
    rise: float  # what a sweep multiplies the weight of a broken limit by
    fall: float  # and of one that holds
    lightest: tuple[float, float, float]  # by kind


@kernel
def anneal(
    tree: Tree,
    choices: Choices,
    power: Power,
    water: Water,
    walk: Walk,
    cooling: Cooling,
    start: Indices,
    stop: np.ndarray,
) -> bool:
    """Move to `start` where it names an option, then cool. Returns whether the last schedule keeps every limit."""
    holds, temperature = False, cooling.hot
    for sweep in range(cooling.sweeps + 1):
        if sweep and stop[0]:
            break
        for request in range(len(walk.chosen)):
            if sweep:
                if choices.offsets[request + 1] - choices.offsets[request] < 2:
                    continue
            elif start[request] < 0 or start[request] == walk.chosen[request]:
                continue
            probe_path(tree, walk, request, choices.first_period[request], choices.stop_period[request])
            option = _draw(tree, choices, power, water, walk, request, temperature) if sweep else start[request]
            if option != walk.chosen[request]:
                _move(tree, choices, power, water, walk, request, option)
        if sweep:
            _try_filling(choices, power, water, walk, temperature)
            _try_levels(tree, power, walk, temperature)
            temperature *= (cooling.cold / cooling.hot) ** (1 / cooling.sweeps)
        holds = _review(tree, choices, power, water, walk, cooling)
    return holds


@helper
def _draw(
    tree: Tree, choices: Choices, power: Power, water: Water, walk: Walk, request: int, temperature: float
) -> int:
    first, held = choices.offsets[request], walk.chosen[request]
    cost = walk.option_cost[: choices.offsets[request + 1] - first]
    _price_options(tree, choices, power, walk, request)
    has_reservoirs = len(water.fill_kw) > 0
    if has_reservoirs and _uniform(walk) < BLIND_SHARE:
        place = int(_uniform(walk) * len(cost))
        unweighed = cost[place] - cost[held - first]
    else:
        least, total, place, unweighed = math.inf, 0.0, held - first, 0.0
        for at in range(len(cost)):
            least = min(least, cost[at])
        for at in range(len(cost)):
            above = (cost[at] - least) / temperature
            if above < UNLIKELY:
                total += math.exp(-above)
            cost[at] = total
        drawn = _uniform(walk) * total
        for at in range(len(cost)):
            if cost[at] > drawn:
                place = at
                break
    if has_reservoirs and first + place != held:
        flow_lps, before = power.flow_lps[request], water_cost(choices, water, walk)
        draw_water(choices, water, walk, request, held, -flow_lps)
        draw_water(choices, water, walk, request, first + place, flow_lps)
        after = water_cost(choices, water, walk)
        draw_water(choices, water, walk, request, first + place, -flow_lps)
        draw_water(choices, water, walk, request, held, flow_lps)
        if not _accepts(walk, unweighed + after - before, temperature):
            return held  # type: ignore[no-any-return]
    return first + place  # type: ignore[no-any-return]


@helper
def _price_options(tree: Tree, choices: Choices, power: Power, walk: Walk, request: int) -> None:
    """Into `option_cost`: each option's cost, beside leaving the request shut."""
    first, stop, head = choices.first_period[request], choices.stop_period[request], tree.head[request]
    first_cell, stop_cell, held = power.cell_offsets[first], power.cell_offsets[stop], walk.chosen[request]
    walk.cell_open[first_cell:stop_cell] = 0
    for pulse in range(choices.pulse_offsets[held], choices.pulse_offsets[held + 1]):
        walk.cell_open[power.cell_offsets[choices.first[pulse]] : choices.stop_cell[pulse]] = 1
    has_tails = stop_cell - first_cell > stop - first
    for case in range(2 + has_tails):
        price_cells(tree, power, walk, request, first, stop, case)

    periods, cells = walk.period_cost, walk.cell_cost
    for period in range(np.uint64(first), np.uint64(stop)):
        over_lps = walk.trial_over_lps[period] * (1 - 2 * np.int64(walk.is_open[request, period]))
        top_m = ceiling_m(power, walk, head, period)
        over_m = max(walk.need_pair_m[1, period] - top_m, 0.0) - max(walk.need_pair_m[0, period] - top_m, 0.0)
        periods[period] = walk.weight[FLOW, period] * over_lps + walk.weight[PRESSURE, period] * over_m
    for entry in range(choices.cap_offsets[request], choices.cap_offsets[request + 1]):
        cap, weight = choices.cap_index[entry], choices.cap_weight[entry]
        for period in range(np.uint64(first), np.uint64(stop)):
            over = walk.cap_used[cap, period] - choices.cap_most[cap, period] - weight * walk.is_open[request, period]
            periods[period] += walk.weight[FLOW, period] * (max(over + weight, 0.0) - max(over, 0.0))
    # Running sums: of the periods with the request closed early in each, and of what its water adds in each cell.
    by_period, by_cell, dry = 0.0, 0.0, 2 if has_tails else 0
    for period in range(np.uint64(first), np.uint64(stop)):
        periods[period], by_period = by_period, by_period + periods[period]
        for cell in range(np.uint64(power.cell_offsets[period]), np.uint64(power.cell_offsets[period + np.uint64(1)])):
            by_period += cells[dry, cell] - cells[0, cell]
            cells[1, cell], by_cell = by_cell, by_cell + cells[1, cell] - cells[dry, cell]
    periods[stop], cells[1, stop_cell] = by_period, by_cell

    begins = np.uint64(choices.offsets[request])
    for option in range(begins, np.uint64(choices.offsets[request + 1])):
        cost = choices.cost[option]
        for pulse in range(
            np.uint64(choices.pulse_offsets[option]), np.uint64(choices.pulse_offsets[option + np.uint64(1)])
        ):
            opens, closes = np.uint64(choices.first[pulse]), np.uint64(choices.stop[pulse])
            cost += periods[closes] - periods[opens]
            cost += cells[1, np.uint64(choices.stop_cell[pulse])] - cells[1, np.uint64(power.cell_offsets[opens])]
        for limit in range(len(choices.most)):
            used = walk.used[limit] - choices.use[limit, held] + choices.use[limit, option]
            cost += walk.daily_weight[limit] * max(used - choices.most[limit], 0.0)
        walk.option_cost[option - begins] = cost


@helper
def _move(tree: Tree, choices: Choices, power: Power, water: Water, walk: Walk, request: int, option: int) -> None:
    """The request's path must have just been probed. A walk begins with −1 for each request."""
    held, stations = (
        walk.chosen[request],
        power.stations[power.station_offsets[request] : power.station_offsets[request + 1]],
    )
    first, stop, will_open = choices.first_period[request], choices.stop_period[request], walk.period_mark
    will_open[first:stop] = 0
    for each, sign in ((held, -1), (option, 1)):
        if each >= 0:
            draw_water(choices, water, walk, request, each, sign * power.flow_lps[request])
            for limit in range(len(choices.most)):
                walk.used[limit] += sign * choices.use[limit, each]
            for pulse in range(choices.pulse_offsets[each], choices.pulse_offsets[each + 1]):
                will_open[choices.first[pulse] : choices.stop[pulse]] = OPENS if sign > 0 else CLOSES
                for station in stations:
                    for cell in range(power.cell_offsets[choices.first[pulse]], choices.stop_cell[pulse]):
                        walk.station_lps[station, cell] += sign * power.flow_lps[request]
    for period in range(first, stop):
        if will_open[period]:
            change = (1 if will_open[period] == OPENS else 0) - np.int64(walk.is_open[request, period])
            if change:
                keep_path(tree, walk, request, period)
                for entry in range(choices.cap_offsets[request], choices.cap_offsets[request + 1]):
                    walk.cap_used[choices.cap_index[entry], period] += change * choices.cap_weight[entry]
            for station in stations:
                renew_station(tree, power, walk, station, period)
    walk.chosen[request] = option


@helper
def _try_filling(choices: Choices, power: Power, water: Water, walk: Walk, temperature: float) -> None:
    """Switch a filling pump over in one slot, or in two."""
    slots = len(water.edges) - 1 - water.first_slot
    for reservoir in range(len(water.fill_kw)):
        for _ in range(SETTINGS_TRIED if water.fill_kw[reservoir] else 0):
            one, other = water.first_slot + int(_uniform(walk) * slots), water.first_slot + int(_uniform(walk) * slots)
            both = walk.filling[reservoir, one] != walk.filling[reservoir, other] and _uniform(walk) < SWAP_SHARE
            change = -water_cost(choices, water, walk)
            for undoing in range(2):
                for at in range(1 + both):
                    change += switch_filling(power, water, walk, reservoir, other if at else one)
                if not undoing and _accepts(walk, change + water_cost(choices, water, walk), temperature):
                    break


@helper
def _try_levels(tree: Tree, power: Power, walk: Walk, temperature: float) -> None:
    """Where the changes are limited: raise or lower a stretch, or a part of it, or carry it into a neighbour."""
    offsets, periods = power.setting_offsets, len(power.setting_offsets) - 1
    for station in range(len(power.top_level) if power.most_changes >= 0 else 0):
        level, was, top = walk.level[station], walk.other_level, power.top_level[station]
        for _ in range(SETTINGS_TRIED if top else 0):
            at = first = power.first_setting + int(_uniform(walk) * (periods - power.first_setting))
            value, stop, kind = level[offsets[at]], at + 1, int(_uniform(walk) * 6)
            while first > power.first_setting and level[offsets[first - 1]] == value:
                first -= 1
            while stop < periods and level[offsets[stop]] == value:
                stop += 1
            if kind == 0:
                first, stop = max(first - int(periods ** (_uniform(walk) ** 2)), power.first_setting), first
            elif kind == 1:
                first, stop = stop, min(stop + int(periods ** (_uniform(walk) ** 2)), periods)
            else:
                first, stop = at if kind == 2 else first, at + 1 if kind == 3 else stop
                value += int((top + 1.0) ** _uniform(walk)) * (1 if _uniform(walk) < 0.5 else -1)
            first, stop, change = offsets[first], offsets[stop], 0.0
            for period in range(first, stop):
                was[period], level[period] = level[period], min(max(value, 0), top)
            changes = 0
            for period in range(1, len(level)):
                changes += level[period] != level[period - 1]
            for period in range(first, stop):
                level[period], was[period] = was[period], level[period]
            for undoing in range(2 if changes <= power.most_changes else 0):
                for period in range(first, stop):
                    change -= _cost_of_level(tree, power, walk, station, period)
                    level[period], was[period] = was[period], level[period]
                    renew_station(tree, power, walk, station, period)
                    change += _cost_of_level(tree, power, walk, station, period)
                if not undoing and _accepts(walk, change, temperature):
                    break


@helper
def _cost_of_level(tree: Tree, power: Power, walk: Walk, station: int, period: int) -> float:
    first, stop = power.cell_offsets[period], power.cell_offsets[period + 1]
    over_m = max(walk.need_m[tree.head_node[station], period] - ceiling_m(power, walk, station, period), 0.0)
    cost = cost_of_cells(power, walk, first, stop) + walk.weight[PRESSURE, period] * over_m
    for cell in range(first, stop):
        cost += walk.weight[POWER, period] * short_kw(
            power, station, walk.level[station, period], walk.station_lps[station, cell]
        )
    return cost  # type: ignore[no-any-return]


@helper
def _review(tree: Tree, choices: Choices, power: Power, water: Water, walk: Walk, cooling: Cooling) -> bool:
    """Adapt the weights, and keep the schedule if it is the best that holds."""
    holds, cost, excess = True, 0.0, walk.excess
    for period in range(len(walk.over_lps)):
        excess[FLOW], excess[PRESSURE], excess[POWER] = walk.over_lps[period], 0.0, 0.0
        for cap in range(len(choices.cap_most)):
            excess[FLOW] += max(walk.cap_used[cap, period] - choices.cap_most[cap, period], 0.0)
        cells = range(power.cell_offsets[period], power.cell_offsets[period + 1])
        for head in range(len(tree.head_node)):
            need_m = walk.need_m[tree.head_node[head], period]
            excess[PRESSURE] += max(need_m - ceiling_m(power, walk, head, period), 0.0)
            if head < len(power.top_level):
                for cell in cells:
                    level = level_for(power, walk, head, period, need_m)
                    excess[POWER] += short_kw(power, head, level, walk.station_lps[head, cell])
        for cell in cells:
            excess[POWER] += beyond_kw(power, cell, walk.total_kw[cell], walk.solar_only_kw[cell])
            cost += bill_of(power, cell, walk.total_kw[cell])
        for kind in range(KINDS):
            walk.weight[kind, period] = _adapted(walk.weight[kind, period], excess[kind], cooling, kind)
            holds &= excess[kind] <= NOTHING
    for at in range(len(walk.daily_weight)):
        limits = len(choices.most)
        over = walk.used[at] - choices.most[at] if at < limits else water_excess_m3(water, walk, at - limits)
        walk.daily_weight[at] = _adapted(walk.daily_weight[at], over, cooling, FLOW)
        holds &= over <= NOTHING
    for option in walk.chosen:
        cost += choices.cost[option]
    if holds and cost < walk.best_cost[0]:
        walk.best_cost[0] = cost
        for request in range(len(walk.chosen)):
            walk.best[request] = walk.chosen[request]
    return holds


@helper
def _adapted(weight: float, excess: float, cooling: Cooling, kind: int) -> float:
    lightest = cooling.lightest[kind]
    return min(max(weight * (cooling.rise if excess > NOTHING else cooling.fall), lightest), lightest * HEAVIEST)


@helper
def _accepts(walk: Walk, change: float, temperature: float) -> bool:
    return change <= 0 or _uniform(walk) < math.exp(-change / temperature)


@helper
def _uniform(walk: Walk) -> float:
    """From the high bits of a 64-bit congruential step."""
    walk.random[0] = walk.random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(walk.random[0] >> np.uint64(11)) / 2.0**53  # type: ignore[return-value]
