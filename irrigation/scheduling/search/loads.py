"""Compiled bookkeeping: flows, needs and limits, updated along the changed paths only."""

from __future__ import annotations

import numpy as np

from irrigation.district.tree import Indices
from irrigation.scheduling.compiled import helper, loss_at, natural
from irrigation.scheduling.search.layout import CAPS, PRESSURE, VELOCITY, Layout, Walk


@helper
def need_at(layout: Layout, walk: Walk, period: int, node: int) -> float:
    """The head that a node's branch needs at the node."""
    need = layout.need_m[node, int(walk.open_count[period, node] > 0)]
    for index in range(layout.child_offsets[node], layout.child_offsets[node + 1]):
        need = max(need, walk.need_above_m[period, natural(layout.children[natural(index)])])
    return need


@helper
def is_open(layout: Layout, option: int, period: int) -> int:
    return np.int64((layout.bits[option, period >> 6] >> np.uint64(period & 63)) & np.uint64(1))  # type: ignore[return-value]


@helper
def load(layout: Layout, walk: Walk, chosen: Indices) -> None:
    """Work everything out afresh for a schedule."""
    periods, nodes = walk.need_above_m.shape
    for period in range(periods):
        for cell in range(walk.flow_lps.shape[1]):
            walk.flow_lps[period, cell] = 0.0
        for node in range(nodes):
            walk.open_count[period, node] = 0
    for limit in range(len(walk.used)):
        walk.used[limit] = 0.0
    for request in range(len(chosen)):
        option, node = chosen[request], layout.node[request]
        use_limits(layout, walk, option, 1.0)
        for period in range(periods):
            if not is_open(layout, option, period):
                continue
            if node >= 0:
                walk.flow_lps[period, node] += layout.flow_lps[request]
                walk.open_count[period, node] += layout.needs_while_open[request]
            for index in range(layout.share_offsets[request], layout.share_offsets[request + 1]):
                walk.flow_lps[period, nodes + layout.share_cap[index]] += layout.share[index]
    for period in range(periods):
        pressure = velocity = capped = 0.0
        for node in range(nodes - 1, -1, -1):
            flow = walk.flow_lps[period, node]
            need = need_at(layout, walk, period, node) + loss_at(layout.table, node, flow)
            walk.need_above_m[period, node] = need
            velocity += max(flow - layout.cap_lps[node], 0.0)
            if layout.top[node]:
                pressure += max(need, 0.0)
            if layout.parent[node] >= 0:
                walk.flow_lps[period, layout.parent[node]] += flow
        for cap in range(layout.cap_most.shape[1]):
            capped += max(walk.flow_lps[period, nodes + cap] - layout.cap_most[period, cap], 0.0)
        walk.excess[period, PRESSURE], walk.excess[period, VELOCITY] = pressure, velocity
        walk.excess[period, CAPS] = capped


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
        node, entries = natural(max(one_node, other_node)), natural(entries)
        flow = old_flow = walk.flow_lps[period, node]
        old_need = walk.need_above_m[period, node]
        walk.journal_cell[entries, 0], walk.journal_cell[entries, 1] = period, node
        walk.journal_cell[entries, 2] = walk.open_count[period, node]
        walk.journal[entries, 0], walk.journal[entries, 1] = old_flow, old_need
        entries += 1
        if node == one_node:
            flow += one_lps
            one_node = layout.parent[node]
            if node == one_start:
                walk.open_count[period, node] += one_sign * layout.needs_while_open[one]
        if node == other_node:
            flow += other_lps
            other_node = layout.parent[node]
            if node == other_start:
                walk.open_count[period, node] += other_sign * layout.needs_while_open[other]
        need = need_at(layout, walk, period, node) + loss_at(layout.table, node, flow)
        walk.flow_lps[period, node], walk.need_above_m[period, node] = flow, need
        velocity += max(flow - layout.cap_lps[node], 0.0) - max(old_flow - layout.cap_lps[node], 0.0)
        if layout.top[node]:
            pressure += max(need, 0.0) - max(old_need, 0.0)
    walk.trial_excess[period, PRESSURE] = pressure if pressure > 1e-10 else 0.0
    walk.trial_excess[period, VELOCITY] = velocity if velocity > 1e-10 else 0.0
    capped = walk.excess[period, CAPS]
    if len(layout.share):
        for request, sign in ((one, one_sign), (other, other_sign)):
            for index in range(layout.share_offsets[request], layout.share_offsets[request + 1] if sign else 0):
                cell = len(layout.parent) + layout.share_cap[index]
                taken, most = walk.flow_lps[period, cell], layout.cap_most[period, layout.share_cap[index]]
                walk.journal_cell[entries, 0], walk.journal_cell[entries, 1] = period, cell
                walk.journal[entries, 0] = taken
                entries += 1
                walk.flow_lps[period, cell] = taken + sign * layout.share[index]
                capped += max(walk.flow_lps[period, cell] - most, 0.0) - max(taken - most, 0.0)
    walk.trial_excess[period, CAPS] = capped if capped > 1e-10 else 0.0
    return entries


@helper
def take_back(walk: Walk, entries: int) -> None:
    for entry in range(entries - 1, -1, -1):
        period, node = natural(walk.journal_cell[entry, 0]), natural(walk.journal_cell[entry, 1])
        walk.flow_lps[period, node] = walk.journal[entry, 0]
        if node < walk.need_above_m.shape[1]:
            walk.need_above_m[period, node] = walk.journal[entry, 1]
            walk.open_count[period, node] = walk.journal_cell[entry, 2]
