"""Heads and flows for given draws: exactly on a tree, by the EPANET toolkit on anything else."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from irrigation.district import District, LinkKind, LinkStatus, Network, Settings
from irrigation.hydraulics.friction import Floats, Pipes


@dataclass(frozen=True, eq=False)
class State:
    """One column for each column of draws."""

    head_m: Floats  # by node; NaN where no water reaches
    flow_lps: Floats  # by link; positive from `from_node` to `to_node`
    supply_head_m: Floats  # by node: the head that arrives, which differs from `head_m` only at a sector head
    pump_kw: Floats  # by column: what the network's own pump links take


def simulate(district: District, draw_lps: Floats) -> State:
    """`draw_lps` has a row for each node and any number of columns."""
    if needs_epanet(district):
        from irrigation.hydraulics.epanet import simulate_in_epanet

        return simulate_in_epanet(district.network, district.settings, draw_lps)
    return simulate_tree(district.network, district.settings, draw_lps)


def needs_epanet(district: District) -> bool:
    """True with loops, joined sources, pumps, control valves, or a reducing valve that may lose its supply."""
    network = district.network
    kinds = {link.kind for link in network.links if link.status != LinkStatus.CLOSED}
    if len(network.tree.loop_links) or kinds - {LinkKind.PIPE, LinkKind.PRV}:
        return True
    if LinkKind.PRV not in kinds:
        return False
    everything_open = simulate_tree(network, district.settings, district.draw_lps[:, None])
    valves = [network.node_index[link.to_node] for link in network.links if link.kind == LinkKind.PRV]
    return bool(np.any(everything_open.supply_head_m[valves] < everything_open.head_m[valves]))


def simulate_tree(network: Network, settings: Settings, draw_lps: Floats) -> State:
    tree = network.tree
    parent, order = tree.parent.tolist(), tree.order.tolist()
    carried = draw_lps * tree.supplied[:, None]
    for node in reversed(order):
        if parent[node] >= 0:
            carried[parent[node]] += carried[node]

    fed = np.flatnonzero(tree.link >= 0)
    links = [network.links[index] for index in tree.link[fed]]
    loss = np.zeros_like(carried)
    loss[fed] = Pipes.of(links, network.formula, settings).loss_m(carried[fed])
    head = np.full_like(carried, np.nan)
    for node in order:
        described = network.nodes[node]
        if described.holds_head:
            head[node] = described.elevation_m + (described.pressure_m or 0.0)
        elif parent[node] >= 0:
            head[node] = head[parent[node]] - loss[node]
    head[~tree.supplied] = np.nan
    supply_head = head.copy()
    supply_head[fed] = head[tree.parent[fed]] - loss[fed]

    direction = [1.0 if link.to_node == network.nodes[node].id else -1.0 for link, node in zip(links, fed, strict=True)]
    flow = np.zeros((len(network.links), draw_lps.shape[1]))
    flow[tree.link[fed]] = carried[fed] * np.array(direction).reshape(-1, 1)
    return State(head, flow, supply_head, np.zeros(draw_lps.shape[1]))
