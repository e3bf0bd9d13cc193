"""Compiled: the stations' power, what it costs, and the reservoirs' water."""

from __future__ import annotations

import numpy as np

from irrigation.scheduling.compiled import helper
from irrigation.scheduling.cost.arrays import POWER, Choices, Power, Tree, Walk, Water

M3_PER_LPS_MINUTE = 0.06
NO_FLOW_LPS = 1e-7
TOTAL, SOLAR_ONLY, SHORT = range(3)


@helper
def level_for(power: Power, walk: Walk, station: int, period: int | np.uint64, need_m: float) -> int:
    if power.most_changes >= 0:
        return walk.level[station, period]  # type: ignore[no-any-return]
    top = power.top_level[station]
    return top - int(min(max(-need_m / power.step_m[station], 0.0), top))  # type: ignore[no-any-return]


@helper
def ceiling_m(power: Power, walk: Walk, head: int, period: int) -> float:
    """The highest need that a head meets."""
    if power.most_changes < 0 or head >= len(power.top_level):
        return 0.0
    return (walk.level[head, period] - power.top_level[head]) * power.step_m[head]  # type: ignore[no-any-return]


@helper
def kw_at(power: Power, station: int, cell: int, level: int, flow_lps: float) -> float:
    if flow_lps < NO_FLOW_LPS:
        return 0.0
    position = flow_lps * power.per_lps[station]
    at = np.uint64(min(position, power.kw.shape[3] - 2.0))
    row = power.kw[np.uint64(station), np.uint64(power.table[cell]), np.uint64(level)]
    return row[at] + (position - at) * (row[at + np.uint64(1)] - row[at])  # type: ignore[no-any-return]


@helper
def short_kw(power: Power, station: int, level: int, flow_lps: float) -> float:
    """The flow that the pumps cannot give, as power."""
    most_lps = power.most_lps[np.uint64(station), np.uint64(level)]
    return max(flow_lps - most_lps, 0.0) * power.kw_per_lps[station]  # type: ignore[no-any-return]


@helper
def bill_of(power: Power, cell: int, kw: float) -> float:
    return power.per_kw[cell] * max(kw - power.solar_kw[cell], 0.0)  # type: ignore[no-any-return]


@helper
def beyond_kw(power: Power, cell: int, kw: float, solar_only_kw: float) -> float:
    return max(kw - power.most_kw[cell], 0.0) + max(solar_only_kw - power.most_solar_kw[cell], 0.0)  # type: ignore[no-any-return]


@helper
def price_cells(tree: Tree, power: Power, walk: Walk, request: int, first: int, stop: int, case: int) -> None:
    """Each cell's cost with a request shut (case 0), open (1), or closed since earlier in the cell's period (2)."""
    cells = range(np.uint64(power.cell_offsets[first]), np.uint64(power.cell_offsets[stop]))
    own_lps, need_m, trial = power.flow_lps[request], walk.need_pair_m[min(case, 1)], walk.trial_kw
    for cell in cells:
        trial[TOTAL, cell], trial[SOLAR_ONLY, cell], trial[SHORT, cell] = (
            walk.total_kw[cell],
            walk.solar_only_kw[cell],
            0,
        )
    for station in power.stations[power.station_offsets[request] : power.station_offsets[request + 1]]:
        is_its_head, flows_lps, held_kw = (
            station == tree.head[request],
            walk.station_lps[station],
            walk.station_kw[station],
        )
        for cell in cells:
            period = np.uint64(power.period[cell])
            level = level_for(power, walk, station, period, need_m[period]) if is_its_head else 0
            flow_lps = flows_lps[cell] + own_lps * ((case == 1) - np.int64(walk.cell_open[cell]))
            more_kw = kw_at(power, station, cell, level, flow_lps) - held_kw[cell]
            trial[TOTAL, cell] += more_kw
            trial[SOLAR_ONLY, cell] += more_kw * power.solar_only[station]
            trial[SHORT, cell] += short_kw(power, station, level, flow_lps)
    for cell in cells:
        excess = trial[SHORT, cell] + beyond_kw(power, cell, trial[TOTAL, cell], trial[SOLAR_ONLY, cell])
        weight = walk.weight[POWER, np.uint64(power.period[cell])]
        walk.cell_cost[case, cell] = bill_of(power, cell, trial[TOTAL, cell]) + weight * excess


@helper
def renew_station(tree: Tree, power: Power, walk: Walk, station: int, period: int) -> None:
    level = level_for(power, walk, station, period, walk.need_m[tree.head_node[station], period])
    for cell in range(power.cell_offsets[period], power.cell_offsets[period + 1]):
        more_kw = kw_at(power, station, cell, level, walk.station_lps[station, cell]) - walk.station_kw[station, cell]
        walk.station_kw[station, cell] += more_kw
        walk.total_kw[cell] += more_kw
        walk.solar_only_kw[cell] += more_kw * power.solar_only[station]


@helper
def cost_of_cells(power: Power, walk: Walk, first: int, stop: int) -> float:
    """With the weight of any power beyond its limits."""
    cost = 0.0
    for cell in range(first, stop):
        excess = beyond_kw(power, cell, walk.total_kw[cell], walk.solar_only_kw[cell])
        cost += bill_of(power, cell, walk.total_kw[cell]) + walk.weight[POWER, power.period[cell]] * excess
    return cost


@helper
def draw_water(choices: Choices, water: Water, walk: Walk, request: int, option: int, flow_lps: float) -> None:
    slot_minutes, slots = water.edges[1], len(water.edges) - 1
    for reservoir in range(len(water.fill_kw)):
        if water.draws[reservoir, request]:
            for pulse in range(choices.pulse_offsets[option], choices.pulse_offsets[option + 1]):
                opens, closes = choices.spans[pulse, 0], choices.spans[pulse, 1]
                for slot in range(int(opens / slot_minutes), min(int(closes / slot_minutes) + 1, slots)):
                    minutes = min(closes, water.edges[slot + 1]) - max(opens, water.edges[slot])
                    walk.drawn_m3[reservoir, slot] += max(minutes, 0.0) * flow_lps * M3_PER_LPS_MINUTE


@helper
def water_excess_m3(water: Water, walk: Walk, reservoir: int) -> float:
    """What it lacks or spills on average through the day and at its worst, and what it lacks at the end."""
    stored_m3, worst_m3, sum_m3, slots = water.start_m3[reservoir], 0.0, 0.0, len(water.edges) - 1
    for slot in range(slots):
        stored_m3 += water.inflow_m3[reservoir] + water.fill_m3[reservoir] * walk.filling[reservoir, slot]
        stored_m3 -= walk.drawn_m3[reservoir, slot]
        if slot >= water.first_slot:
            outside_m3 = max(water.least_m3[reservoir] - stored_m3, stored_m3 - water.capacity_m3[reservoir], 0.0)
            worst_m3, sum_m3 = max(worst_m3, outside_m3), sum_m3 + outside_m3
    return worst_m3 + sum_m3 / slots + max(water.target_m3[reservoir] - stored_m3, 0.0)  # type: ignore[no-any-return]


@helper
def water_cost(choices: Choices, water: Water, walk: Walk) -> float:
    cost = 0.0
    for reservoir in range(len(water.fill_kw)):
        cost += walk.daily_weight[len(choices.most) + reservoir] * water_excess_m3(water, walk, reservoir)
    return cost


@helper
def switch_filling(power: Power, water: Water, walk: Walk, reservoir: int, slot: int) -> float:
    """Returns the change in the cost of power."""
    first, stop = water.cell_offsets[slot], water.cell_offsets[slot + 1]
    before = cost_of_cells(power, walk, first, stop)
    walk.filling[reservoir, slot] ^= 1
    for cell in range(first, stop):
        walk.total_kw[cell] += water.fill_kw[reservoir] * (1 if walk.filling[reservoir, slot] else -1)
    return cost_of_cells(power, walk, first, stop) - before
