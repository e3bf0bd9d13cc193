"""Compiled bookkeeping: flows, needs and limits, updated along the changed paths only."""

from __future__ import annotations

from irrigation.district.tree import Indices
from irrigation.scheduling.capacity import NO_NEED
from irrigation.scheduling.compiled import helper, loss_at
from irrigation.scheduling.search.layout import PRESSURE, VELOCITY, Layout, Walk


@helper
def need_at(layout: Layout, walk: Walk, period: int, node: int) -> float:
    """The head that a node's branch needs at the node."""
    need = walk.own_need_m[period, node]
    for index in range(layout.child_offsets[node], layout.child_offsets[node + 1]):
        need = max(need, walk.need_above_m[period, layout.children[index]])
    return need


@helper
def load(layout: Layout, walk: Walk, chosen: Indices) -> None:
    """Work everything out afresh for a schedule."""
    periods, nodes = walk.flow_lps.shape
    for period in range(periods):
        for node in range(nodes):
            walk.flow_lps[period, node] = 0.0
            walk.own_need_m[period, node] = layout.need_m[node]
    for limit in range(len(walk.used)):
        walk.used[limit] = 0.0
    for request in range(len(chosen)):
        option, node = chosen[request], layout.node[request]
        use_limits(layout, walk, option, 1.0)
        if node >= 0:
            for period in range(layout.first[option], layout.stop[option]):
                walk.flow_lps[period, node] += layout.flow_lps[request]
                walk.own_need_m[period, node] = max(walk.own_need_m[period, node], layout.open_need_m[request])
    for period in range(periods):
        pressure = velocity = 0.0
        for node in range(nodes - 1, -1, -1):
            flow = walk.flow_lps[period, node]
            need = need_at(layout, walk, period, node) + loss_at(layout.table, node, flow)
            walk.need_above_m[period, node] = need
            velocity += max(flow - layout.cap_lps[node], 0.0)
            if layout.top[node]:
                pressure += max(need, 0.0)
            if layout.parent[node] >= 0:
                walk.flow_lps[period, layout.parent[node]] += flow
        walk.excess[period, PRESSURE], walk.excess[period, VELOCITY] = pressure, velocity


@helper
def use_limits(layout: Layout, walk: Walk, option: int, sign: float) -> float:
    """Add or take away an option's use of the limits. Returns the change in their penalty."""
    change = 0.0
    for index in range(layout.use_offsets[option], layout.use_offsets[option + 1]):
        limit = layout.use_limit[index]
        over = walk.used[limit] - layout.limit_cap[limit]
        walk.used[limit] += sign * layout.use[index]
        change += walk.limit_weight[limit] * (max(over + sign * layout.use[index], 0.0) - max(over, 0.0))
    return change


@helper
def switch(
    layout: Layout, walk: Walk, period: int, one: int, one_sign: int, other: int, other_sign: int, entries: int
) -> int:
    """Open (+1), shut (−1) or leave (0) two requests in one period. Returns the journal's new length.

    The two paths are climbed together, deepest node first, so that the pipes they share are visited once.
    """
    one_start = one_node = layout.node[one] if one_sign else -1
    other_start = other_node = layout.node[other] if other_sign else -1
    pressure, velocity = walk.excess[period, PRESSURE], walk.excess[period, VELOCITY]
    one_lps, other_lps = one_sign * layout.flow_lps[one], other_sign * layout.flow_lps[other]
    while one_node >= 0 or other_node >= 0:
        node = max(one_node, other_node)
        flow = old_flow = walk.flow_lps[period, node]
        old_need = walk.need_above_m[period, node]
        walk.journal_cell[entries, 0], walk.journal_cell[entries, 1] = period, node
        walk.journal[entries, 0], walk.journal[entries, 1] = old_flow, old_need
        walk.journal[entries, 2] = walk.own_need_m[period, node]
        entries += 1
        if node == one_node:
            flow += one_lps
            one_node = layout.parent[node]
            if node == one_start and layout.open_need_m[one] > NO_NEED / 2:
                walk.own_need_m[period, node] = layout.open_need_m[one] if one_sign > 0 else NO_NEED
        if node == other_node:
            flow += other_lps
            other_node = layout.parent[node]
            if node == other_start and layout.open_need_m[other] > NO_NEED / 2:
                walk.own_need_m[period, node] = layout.open_need_m[other] if other_sign > 0 else NO_NEED
        need = need_at(layout, walk, period, node) + loss_at(layout.table, node, flow)
        walk.flow_lps[period, node], walk.need_above_m[period, node] = flow, need
        velocity += max(flow - layout.cap_lps[node], 0.0) - max(old_flow - layout.cap_lps[node], 0.0)
        if layout.top[node]:
            pressure += max(need, 0.0) - max(old_need, 0.0)
    walk.trial_excess[period, PRESSURE] = pressure if pressure > 1e-10 else 0.0
    walk.trial_excess[period, VELOCITY] = velocity if velocity > 1e-10 else 0.0
    return entries


@helper
def take_back(walk: Walk, entries: int) -> None:
    for entry in range(entries):
        period, node = walk.journal_cell[entry, 0], walk.journal_cell[entry, 1]
        walk.flow_lps[period, node] = walk.journal[entry, 0]
        walk.need_above_m[period, node] = walk.journal[entry, 1]
        walk.own_need_m[period, node] = walk.journal[entry, 2]
