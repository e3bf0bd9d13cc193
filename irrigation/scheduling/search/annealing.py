"""The compiled search: move one request or swap two, with a penalty on excess that adapts as it goes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats
from irrigation.scheduling.compiled import helper, kernel, lowest_bit, natural
from irrigation.scheduling.search.layout import CAPS, PRESSURE, VELOCITY, Layout, Walk
from irrigation.scheduling.search.loads import is_open, load, switch, take_back, use_limits
from irrigation.scheduling.search.mesh import Mesh, MeshState, keep_trial, settle

LONGEST_SHIFT = 3  # periods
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
    shift_share: float  # of the moves of one request: those to a start or a length close by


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
    is_loaded: bool,
) -> float:
    """Walk from `chosen`, leave the best valid schedule seen in `best`, and return its value (−∞ if none).

    With a `script` of (request, option) rows, those are the moves; otherwise they are drawn at random. `is_loaded`
    says that the walk already stands at `chosen`.
    """
    periods = len(walk.excess)
    if not is_loaded:
        load(layout, walk, chosen)
    if mesh is not None and core is not None:
        for period in range(0 if is_loaded else periods):
            settle(mesh, core, walk, period, np.inf)
            keep_trial(core, period)
    current, best_value = 0.0, -np.inf
    for request in range(len(chosen)):
        current += value[chosen[request]]
    temperature, until_step, changed, limit_penalty = cooling.hot, cooling.moves_per_step, True, 0.0
    penalty, broken = _weigh_periods(walk, core)

    for move in range(cooling.moves + 1):
        if until_step == 0:
            if stop[0]:
                break
            temperature = cooling.hot * (cooling.cold / cooling.hot) ** (move / cooling.moves)
            _adapt_weights(layout, walk, core, cooling, broken == 0 and limit_penalty == 0, temperature)
            penalty, broken = _weigh_periods(walk, core)
            until_step, changed = cooling.moves_per_step, True
        until_step -= 1
        if changed:
            limit_penalty, changed = _limit_penalty(layout, walk), False
            if broken == 0 and limit_penalty == 0 and current > best_value + 1e-9:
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
        one, one_new, other, other_new = natural(one), natural(one_new), natural(other), natural(other_new)
        one_old, other_old = natural(chosen[one]), natural(chosen[other])
        if one_new == one_old:
            continue
        gain = value[one_new] - value[one_old] + value[other_new] - value[other_old]
        # The move is taken if the penalty grows by less than this.
        allowance = gain - temperature * np.log(((_random(walk) >> np.uint64(11)) + 0.5) * 2.0**-53)
        if allowance + penalty + limit_penalty <= 0:
            continue

        allowance -= _swap_limits(layout, walk, one_old, one_new, other_old, other_new)
        # The relief is the most that the periods not yet tried could give back.
        count, relief = _list_changes(layout, walk, one, one_old, one_new, other, other_old, other_new)
        entries = 0
        for index in range(count):
            if allowance + relief <= 0:
                break
            period = natural(walk.changed[index, 0])
            entries = switch(layout, walk, period, one, walk.changed[index, 1], other, walk.changed[index, 2], entries)
            allowance += walk.penalty[period] - _weighed(walk, walk.trial_excess, period)
            relief = max(relief - walk.penalty[period], 0.0)
            if mesh is not None and core is not None and allowance + relief > 0:
                settle(mesh, core, walk, period, allowance + relief)
                allowance -= _weighed(walk, core.excess[1], period)
        if allowance <= 0:
            take_back(walk, entries)
            _swap_limits(layout, walk, one_new, one_old, other_new, other_old)
            continue

        for index in range(count):
            period = natural(walk.changed[index, 0])
            for kind in range(walk.excess.shape[1]):
                walk.excess[period, kind] = walk.trial_excess[period, kind]
            if core is not None:
                keep_trial(core, period)
            before, after = walk.penalty[period], _period_penalty(walk, core, period)
            walk.penalty[period] = after
            penalty, broken = penalty + after - before, broken + int(after > 0) - int(before > 0)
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
    one = natural(movable[place])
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
    if kind > 1 - cooling.shift_share * (1 - cooling.swap_share):
        return one, _option_nearby(layout, walk, one, chosen[one]), one, chosen[one]
    return one, _any_option(layout, walk, one), one, chosen[one]


@helper
def _option_nearby(layout: Layout, walk: Walk, request: int, option: int) -> int:
    bits = _random(walk)
    step = (1 + (_below(bits, LONGEST_SHIFT) if bits & np.uint64(1) else 0)) * (1 if bits & np.uint64(2) else -1)
    low, high = layout.offsets[request], layout.offsets[request + 1] - 1
    if bits & np.uint64(4):
        return layout.by_start[min(max(layout.place_by_start[option] + step, low), high)]
    return min(max(option + step, low), high)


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
def _list_changes(
    layout: Layout, walk: Walk, one: int, one_old: int, one_new: int, other: int, other_old: int, other_new: int
) -> tuple[int, float]:
    """How many periods a move changes, and their penalty. Those that gain flow go first, and turn most moves down."""
    count, penalty, none = 0, 0.0, np.uint64(0)
    for sweep in range(2):
        for word in range(layout.bits.shape[1]):
            one_changes = layout.bits[one_old, word] ^ layout.bits[one_new, word]
            other_changes = layout.bits[other_old, word] ^ layout.bits[other_new, word]
            one_opens, other_opens = (
                one_changes & layout.bits[one_new, word],
                other_changes & layout.bits[other_new, word],
            )
            if layout.flow_lps[one] > layout.flow_lps[other]:
                gaining = one_opens | (other_opens & ~one_changes)
            else:
                gaining = other_opens | (one_opens & ~other_changes)
            left = gaining if sweep == 0 else (one_changes | other_changes) & ~gaining
            while left != none:
                count, period = natural(count), natural(64 * word + lowest_bit(left))  # type: ignore[call-arg]
                left &= left - np.uint64(1)
                walk.changed[count, 0] = period
                walk.changed[count, 1] = is_open(layout, one_new, period) - is_open(layout, one_old, period)
                walk.changed[count, 2] = is_open(layout, other_new, period) - is_open(layout, other_old, period)
                count, penalty = count + 1, penalty + walk.penalty[period]
    return count, penalty


@helper
def _swap_limits(layout: Layout, walk: Walk, one_old: int, one_new: int, other_old: int, other_new: int) -> float:
    change = 0.0
    if len(walk.used):
        for option, sign in ((one_old, -1.0), (other_old, -1.0), (one_new, 1.0), (other_new, 1.0)):
            change += use_limits(layout, walk, option, sign)
    return change


@helper
def _weighed(walk: Walk, excess: Floats, period: int) -> float:
    total = 0.0
    for kind in (PRESSURE, VELOCITY, CAPS):
        total += walk.weight[period, kind] * excess[period, kind]
    return total


@helper
def _period_penalty(walk: Walk, core: MeshState | None, period: int) -> float:
    total = _weighed(walk, walk.excess, period)
    if core is not None:
        total += _weighed(walk, core.excess[0], period)
    return total


@helper
def _weigh_periods(walk: Walk, core: MeshState | None) -> tuple[float, int]:
    """Work out each period's penalty. Returns their sum, and how many have one."""
    total, broken = 0.0, 0
    for period in range(len(walk.excess)):
        penalty = walk.penalty[period] = _period_penalty(walk, core, period)
        total, broken = total + penalty, broken + int(penalty > 0)
    return total, broken


@helper
def _limit_penalty(layout: Layout, walk: Walk) -> float:
    total = 0.0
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
        for kind in range(walk.excess.shape[1]):
            excess = walk.excess[period, kind]
            if core is not None:
                excess += core.excess[0, period, kind]
            weight = walk.weight[period, kind] * (cooling.rise if excess > 0 else otherwise)
            walk.weight[period, kind] = min(max(weight, least), most)
    for limit in range(len(walk.used)):
        weight = walk.limit_weight[limit] * (cooling.rise if walk.used[limit] > layout.limit_cap[limit] else otherwise)
        walk.limit_weight[limit] = min(max(weight, least), most)
