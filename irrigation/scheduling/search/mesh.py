"""Compiled hydraulics of a network's looped core, which steer the search. EPANET stays the judge.

Each step is one Newton iteration of Todini and Pilati's gradient method, on a sparse factorisation whose pattern is
worked out beforehand. Starting from the flows before the move, two or three steps are enough.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats
from irrigation.scheduling.capacity import NO_NEED
from irrigation.scheduling.compiled import CELLS, LossTable, helper
from irrigation.scheduling.search.layout import KINDS, PRESSURE, VELOCITY, Walk

SETTLED_LPS = 0.02  # the next step would change heads by far less than a millimetre
MAX_STEPS = 40
SHUT_M_PER_LPS = 1e5  # the resistance of a one-way link to reverse flow
LEAST_SLOPE = 1e-6


class Mesh(NamedTuple):
    """Nodes with unknown heads come first, in order of elimination; fixed heads follow."""

    table: LossTable
    start: Indices  # this and the next five: by link
    end: Indices
    lift_m: Floats
    one_way: np.ndarray
    cap_lps: Floats
    entry: Indices  # its place below the diagonal, or −1 if an end is fixed
    fixed_head_m: Floats  # by node
    column_offsets: Indices  # with `row`: the pattern below the diagonal
    row: Indices
    update_offsets: Indices  # with `update`: by column, the entries that eliminating it changes
    update: Indices  # (target, left, right)
    feed: Indices  # (sector head, the node that feeds it, whether through a reducing valve)
    feed_share: Floats
    feed_cap_lps: Floats
    branch: Indices  # (root in the forest, the node that it hangs from)


class MeshState(NamedTuple):
    flow_lps: Floats  # this and the next two: (settled, trial) × periods × …
    feed_lps: Floats
    excess: Floats
    head_m: Floats  # this and the next four: by node
    need_m: Floats
    demand_lps: Floats
    balance: Floats
    diagonal: Floats
    below: Floats
    conductance: Floats  # by link


def new_mesh_state(mesh: Mesh, periods: int) -> MeshState:
    links, nodes = len(mesh.start), len(mesh.fixed_head_m)
    return MeshState(
        np.ones((2, periods, links)),
        np.zeros((2, periods, len(mesh.feed))),
        np.zeros((2, periods, len(KINDS))),
        mesh.fixed_head_m.copy(),
        np.zeros(nodes),
        np.zeros(nodes),
        np.zeros(nodes),
        np.zeros(nodes),
        np.zeros(len(mesh.row)),
        np.zeros(links),
    )


@helper
def settle(mesh: Mesh, core: MeshState, walk: Walk, period: int, give_up_above: float) -> None:
    """Find the trial flows and excess for what the branches now draw, unless the penalty is clearly too high."""
    for node in range(len(core.head_m)):
        core.demand_lps[node], core.need_m[node], core.head_m[node] = 0.0, NO_NEED, mesh.fixed_head_m[node]
    for index in range(len(mesh.branch)):
        root, node = mesh.branch[index, 0], mesh.branch[index, 1]
        core.demand_lps[node] += walk.flow_lps[period, root]
        core.need_m[node] = max(core.need_m[node], walk.need_above_m[period, root])
    _copy(core, period, 0, 1)
    flow, feed = core.flow_lps[1, period], core.feed_lps[1, period]
    pressure = velocity = 0.0
    for step in range(MAX_STEPS):
        change = _newton_step(mesh, core, flow, feed)
        pressure = velocity = 0.0
        for node in range(len(core.head_m)):
            pressure = max(pressure, core.need_m[node] - core.head_m[node])
        for link in range(len(flow)):
            velocity += max(abs(flow[link]) - mesh.cap_lps[link], 0.0)
        for index in range(len(feed)):
            velocity += max(abs(feed[index]) - mesh.feed_cap_lps[index], 0.0)
        penalty = walk.weight[period, PRESSURE] * pressure + walk.weight[period, VELOCITY] * velocity
        if change < SETTLED_LPS or (penalty > give_up_above and (step > 1 or len(feed) == 0)):
            break
    core.excess[1, period, PRESSURE], core.excess[1, period, VELOCITY] = pressure, velocity


@helper
def keep_trial(core: MeshState, period: int) -> None:
    _copy(core, period, 1, 0)
    core.excess[0, period, PRESSURE] = core.excess[1, period, PRESSURE]
    core.excess[0, period, VELOCITY] = core.excess[1, period, VELOCITY]


@helper
def _copy(core: MeshState, period: int, source: int, target: int) -> None:
    for link in range(core.flow_lps.shape[2]):
        core.flow_lps[target, period, link] = core.flow_lps[source, period, link]
    for index in range(core.feed_lps.shape[2]):
        core.feed_lps[target, period, index] = core.feed_lps[source, period, index]


@helper
def _newton_step(mesh: Mesh, core: MeshState, flow: Floats, feed: Floats) -> float:
    """Returns the largest change of a flow."""
    unknown, head, balance = len(mesh.column_offsets) - 1, core.head_m, core.balance
    for node in range(len(head)):
        balance[node], core.diagonal[node] = -core.demand_lps[node], 1e-12
    for entry in range(len(core.below)):
        core.below[entry] = 0.0
    for index in range(len(feed)):
        balance[mesh.feed[index, 1]] -= feed[index]
    for link in range(len(flow)):
        start, end = mesh.start[link], mesh.end[link]
        conductance, level_flow = _linearise(mesh, link, flow[link])
        core.conductance[link] = conductance
        core.diagonal[start] += conductance
        core.diagonal[end] += conductance
        balance[start] += (conductance * head[end] if end >= unknown else 0.0) - level_flow
        balance[end] += (conductance * head[start] if start >= unknown else 0.0) + level_flow
        if mesh.entry[link] >= 0:
            core.below[mesh.entry[link]] -= conductance
    _solve_heads(mesh, core)

    change = 0.0
    for node in range(unknown, len(head)):
        balance[node] = core.demand_lps[node]  # from here on: what leaves each fixed head
    for link in range(len(flow)):
        start, end = mesh.start[link], mesh.end[link]
        conductance, level_flow = _linearise(mesh, link, flow[link])
        new = level_flow + conductance * (head[start] - head[end])
        change, flow[link] = max(change, abs(new - flow[link])), new
        balance[start] += new
        balance[end] -= new
    for index in range(len(feed) - 1, -1, -1):  # the lowest sector heads first
        sector_head, above = mesh.feed[index, 0], mesh.feed[index, 1]
        new = balance[sector_head] * mesh.feed_share[index]
        change, feed[index] = max(change, abs(new - feed[index])), new
        balance[above] += new
        if mesh.feed[index, 2]:
            held = min(mesh.fixed_head_m[sector_head], head[above])
            change, head[sector_head] = max(change, 100 * abs(held - head[sector_head])), held
    return change


@helper
def _linearise(mesh: Mesh, link: int, flow_lps: float) -> tuple[float, float]:
    """The link's tangent, as (flow for each metre of head difference, flow at none)."""
    table, size = mesh.table, abs(flow_lps)
    if flow_lps < 0 and mesh.one_way[link]:
        return 1 / SHUT_M_PER_LPS, mesh.lift_m[link] / SHUT_M_PER_LPS
    position = size * table.cells_per_lps[link]
    cell = int(min(position, CELLS - 1.0))
    low = table.per_metre[table.row[link], cell]
    rise = table.per_metre[table.row[link], cell + 1] - low
    minor = table.minor_m_per_lps2[link] * size
    loss = (low + (position - cell) * rise) * table.length_m[link] + minor * size
    conductance = 1 / max(rise * table.cells_per_lps[link] * table.length_m[link] + 2 * minor, LEAST_SLOPE)
    return conductance, flow_lps - conductance * ((loss if flow_lps >= 0 else -loss) - mesh.lift_m[link])


@helper
def _solve_heads(mesh: Mesh, core: MeshState) -> None:
    unknown, below, balance = len(mesh.column_offsets) - 1, core.below, core.balance
    for column in range(unknown):
        inverse = core.diagonal[column] = 1 / core.diagonal[column]
        for index in range(mesh.update_offsets[column], mesh.update_offsets[column + 1]):
            below[mesh.update[index, 0]] -= below[mesh.update[index, 1]] * below[mesh.update[index, 2]] * inverse
        for entry in range(mesh.column_offsets[column], mesh.column_offsets[column + 1]):
            factor = below[entry] * inverse
            core.diagonal[mesh.row[entry]] -= factor * below[entry]
            balance[mesh.row[entry]] -= factor * balance[column]
    for column in range(unknown - 1, -1, -1):
        total = balance[column]
        for entry in range(mesh.column_offsets[column], mesh.column_offsets[column + 1]):
            total -= below[entry] * core.head_m[mesh.row[entry]]
        core.head_m[column] = total * core.diagonal[column]
