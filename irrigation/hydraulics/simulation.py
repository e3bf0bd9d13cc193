"""Heads and flows for given draws: exactly on a tree, by the EPANET toolkit on anything else."""

from __future__ import annotations

import numpy as np

from irrigation.district import District, LinkKind, LinkStatus, Network, Settings
from irrigation.hydraulics.forest import Forest, fixed_head_m
from irrigation.hydraulics.friction import Floats
from irrigation.hydraulics.state import State

FLOW_DECIMALS = 9  # what running sums leave beyond this is their rounding


def simulate(district: District, draw_lps: Floats) -> State:
    """`draw_lps` has a row for each node and any number of columns."""
    if needs_epanet(district):
        from irrigation.hydraulics.epanet import simulate_in_epanet

        return simulate_in_epanet(district.network, district.settings, draw_lps)
    return simulate_tree(district.network, district.settings, draw_lps)


def needs_epanet(district: District) -> bool:
    """True for all but a tree of pipes and reducing valves that are sure of their supply, with no behaviour."""
    network = district.network
    if network.behaviour.changes_over_time or network.behaviour.has_background:
        return True
    kinds = network.kept("kinds", lambda: {link.kind for link in network.links if link.status != LinkStatus.CLOSED})
    if len(network.tree.loop_links) or kinds - {LinkKind.PIPE, LinkKind.PRV}:
        return True
    if LinkKind.PRV not in kinds:
        return False
    everything_open = simulate_tree(network, district.settings, district.draw_lps[:, None])
    valves = [network.node_index[link.to_node] for link in network.links if link.kind == LinkKind.PRV]
    return bool(np.any(everything_open.supply_head_m[valves] < everything_open.head_m[valves]))


def simulate_tree(network: Network, settings: Settings, draw_lps: Floats) -> State:
    forest, tree = Forest.of(network, settings), network.tree
    nodes, fed = forest.source, forest.parent >= 0
    carried = forest.sum_below(draw_lps[nodes]).round(FLOW_DECIMALS)
    loss = forest.pipes.loss_m(carried)
    head = np.full(draw_lps.shape, np.nan)
    head[nodes] = fixed_head_m(network)[nodes, None] - forest.sum_above(loss) * (tree.sector[nodes] != nodes)[:, None]
    supply_head = head.copy()
    supply_head[nodes[fed]] = head[tree.parent[nodes[fed]]] - loss[fed]

    links = tree.link[nodes[fed]]
    ends = network.kept("ends", lambda: np.array([network.node_index[link.to_node] for link in network.links], int))
    flow = np.zeros((len(network.links), draw_lps.shape[1]))
    flow[links] = carried[fed] * np.where(ends[links] == nodes[fed], 1.0, -1.0)[:, None]
    return State(head, flow, supply_head, np.zeros(draw_lps.shape[1]))
