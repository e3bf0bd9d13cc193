"""The compiled search: move one request or swap two, with a penalty on excess that adapts as it goes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats
from irrigation.scheduling.compiled import helper, kernel
from irrigation.scheduling.search.layout import PRESSURE, VELOCITY, Layout, Walk
from irrigation.scheduling.search.loads import load, switch, take_back, use_limits
from irrigation.scheduling.search.mesh import Mesh, MeshState, keep_trial, settle

NEIGHBOURS = 12  # requests this close in depth-first order share most of their pipes


class Cooling(NamedTuple):
    moves: int
    moves_per_step: int  # the temperature and the penalty weights change once a step
    hot: float
    cold: float
    rise: float  # what a step multiplies the weight of a broken limit by
    fall: float  # and every weight, when none is broken
    enough: float  # a value that cannot be beaten
    swap_share: float


@kernel
def anneal(
    layout: Layout,
    walk: Walk,
    mesh: Mesh | None,
    core: MeshState | None,
    cooling: Cooling,
    value: Floats,
    movable: Indices,
    script: Indices,
    chosen: Indices,
    best: Indices,
    stop: np.ndarray,
) -> float:
    """Walk from `chosen`, leave the best valid schedule seen in `best`, and return its value (−∞ if none).

    With a `script` of (request, option) rows, those are the moves; otherwise they are drawn at random.
    """
    periods = len(walk.excess)
    load(layout, walk, chosen)
    if mesh is not None and core is not None:
        for period in range(periods):
            settle(mesh, core, walk, period, np.inf)
            keep_trial(core, period)
    current, best_value = 0.0, -np.inf
    for request in range(len(chosen)):
        current += value[chosen[request]]
    temperature, until_step, changed, penalty = cooling.hot, cooling.moves_per_step, True, 0.0

    for move in range(cooling.moves + 1):
        if until_step == 0:
            if stop[0]:
                break
            temperature = cooling.hot * (cooling.cold / cooling.hot) ** (move / cooling.moves)
            _adapt_weights(layout, walk, core, cooling, penalty == 0, temperature)
            until_step, changed = cooling.moves_per_step, True
        until_step -= 1
        if changed:
            penalty, changed = _penalty(layout, walk, core), False
            if penalty == 0 and current > best_value + 1e-9:
                best_value = current
                for request in movable:
                    best[request] = chosen[request]
        if move == cooling.moves or best_value >= cooling.enough:
            break

        if len(script):
            one, one_new = script[move, 0], script[move, 1]
            other, other_new = one, chosen[one]
        else:
            one, one_new, other, other_new = _propose(layout, walk, cooling, movable, chosen)
        one_old, other_old = chosen[one], chosen[other]
        if one_new == one_old:
            continue
        gain = value[one_new] - value[one_old] + value[other_new] - value[other_old]
        # The move is taken if the penalty grows by less than this.
        allowance = gain - temperature * np.log(((_random(walk) >> np.uint64(11)) + 0.5) * 2.0**-53)
        if allowance + penalty <= 0:
            continue

        allowance -= _swap_limits(layout, walk, one_old, one_new, other_old, other_new)
        low, high = _changed_periods(layout, one_old, one_new, other_old, other_new)
        entries, relief = 0, penalty  # the most that the periods not yet tried could give back
        for sweep in range(2):  # periods that gain flow come first, since they turn most moves down
            for period in range(low, high):
                one_sign = _is_open(layout, one_new, period) - _is_open(layout, one_old, period)
                other_sign = _is_open(layout, other_new, period) - _is_open(layout, other_old, period)
                gains = one_sign * layout.flow_lps[one] + other_sign * layout.flow_lps[other] > 0
                if (one_sign == 0 and other_sign == 0) or gains != (sweep == 0) or allowance + relief <= 0:
                    continue
                entries = switch(layout, walk, period, one, one_sign, other, other_sign, entries)
                before = _weighed(walk, walk.excess, period)
                if core is not None:
                    before += _weighed(walk, core.excess[0], period)
                allowance += before - _weighed(walk, walk.trial_excess, period)
                relief = max(relief - before, 0.0)
                if mesh is not None and core is not None and allowance + relief > 0:
                    settle(mesh, core, walk, period, allowance + relief)
                    allowance -= _weighed(walk, core.excess[1], period)
        if allowance <= 0:
            take_back(walk, entries)
            _swap_limits(layout, walk, one_new, one_old, other_new, other_old)
            continue

        for period in range(low, high):
            one_changed = _is_open(layout, one_new, period) != _is_open(layout, one_old, period)
            if one_changed or _is_open(layout, other_new, period) != _is_open(layout, other_old, period):
                walk.excess[period, PRESSURE] = walk.trial_excess[period, PRESSURE]
                walk.excess[period, VELOCITY] = walk.trial_excess[period, VELOCITY]
                if core is not None:
                    keep_trial(core, period)
        chosen[other] = other_new
        chosen[one] = one_new
        current, changed = current + gain, True
    return best_value


@helper
def _propose(
    layout: Layout, walk: Walk, cooling: Cooling, movable: Indices, chosen: Indices
) -> tuple[int, int, int, int]:
    """Two requests and their new options. In a move of one, the other keeps its option."""
    bits = _random(walk)
    place = _below(bits, len(movable))
    one = movable[place]
    kind = np.int64(bits & np.uint64(1023)) / 1024
    if kind < cooling.swap_share:
        for _ in range(4):
            bits = _random(walk)
            if bits & np.uint64(1):
                other = movable[min(max(place + _below(bits, 2 * NEIGHBOURS + 1) - NEIGHBOURS, 0), len(movable) - 1)]
            else:
                other = movable[_below(bits, len(movable))]
            one_start, other_start = layout.start[chosen[one]], layout.start[chosen[other]]
            if one_start != other_start:
                one_new, other_new = layout.option_at[one, other_start], layout.option_at[other, one_start]
                if one_new < 0:
                    one_new = _any_option(layout, walk, one)
                if other_new < 0 or bits & np.uint64(14) == 0:
                    other_new = _any_option(layout, walk, other)
                return one, one_new, other, other_new
    return one, _any_option(layout, walk, one), one, chosen[one]


@helper
def _any_option(layout: Layout, walk: Walk, request: int) -> int:
    return layout.offsets[request] + _below(_random(walk), layout.offsets[request + 1] - layout.offsets[request])


@helper
def _random(walk: Walk) -> np.uint64:
    """A 64-bit congruential step, with the high half folded into the weak low half."""
    state = walk.random[0] = walk.random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return state ^ (state >> np.uint64(29))


@helper
def _below(bits: np.uint64, count: int) -> int:
    return np.int64(((bits >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32))  # type: ignore[return-value]


@helper
def _is_open(layout: Layout, option: int, period: int) -> int:
    return 1 if layout.first[option] <= period < layout.stop[option] else 0


@helper
def _changed_periods(layout: Layout, a: int, b: int, c: int, d: int) -> tuple[int, int]:
    low = min(min(layout.first[a], layout.first[b]), min(layout.first[c], layout.first[d]))
    return low, max(max(layout.stop[a], layout.stop[b]), max(layout.stop[c], layout.stop[d]))


@helper
def _swap_limits(layout: Layout, walk: Walk, one_old: int, one_new: int, other_old: int, other_new: int) -> float:
    change = 0.0
    if len(walk.used):
        for option, sign in ((one_old, -1.0), (other_old, -1.0), (one_new, 1.0), (other_new, 1.0)):
            change += use_limits(layout, walk, option, sign)
    return change


@helper
def _weighed(walk: Walk, excess: Floats, period: int) -> float:
    weight = walk.weight
    return weight[period, PRESSURE] * excess[period, PRESSURE] + weight[period, VELOCITY] * excess[period, VELOCITY]


@helper
def _penalty(layout: Layout, walk: Walk, core: MeshState | None) -> float:
    total = 0.0
    for period in range(len(walk.excess)):
        total += _weighed(walk, walk.excess, period)
        if core is not None:
            total += _weighed(walk, core.excess[0], period)
    for limit in range(len(walk.used)):
        total += walk.limit_weight[limit] * max(walk.used[limit] - layout.limit_cap[limit], 0.0)
    return total


@helper
def _adapt_weights(
    layout: Layout, walk: Walk, core: MeshState | None, cooling: Cooling, valid: bool, temperature: float
) -> None:
    """Keep the walk crossing the edge of the valid region, where the best schedules lie."""
    least, most, otherwise = 0.1 * temperature, 1e6 * cooling.hot, cooling.fall if valid else 1.0
    for period in range(len(walk.excess)):
        for kind in range(2):
            excess = walk.excess[period, kind]
            if core is not None:
                excess += core.excess[0, period, kind]
            weight = walk.weight[period, kind] * (cooling.rise if excess > 0 else otherwise)
            walk.weight[period, kind] = min(max(weight, least), most)
    for limit in range(len(walk.used)):
        weight = walk.limit_weight[limit] * (cooling.rise if walk.used[limit] > layout.limit_cap[limit] else otherwise)
        walk.limit_weight[limit] = min(max(weight, least), most)
