"""Turn a looped network into a forest by shutting the pipes that carry least."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from irrigation.district import District, LinkStatus
from irrigation.district.tree import span_tree
from irrigation.hydraulics.simulation import simulate


def open_loops(district: District) -> tuple[District, tuple[str, ...]]:
    """The district with one path from one source to each node, and the ids of the links that were shut for it.

    Flows are those of the network as built, with every hydrant open.
    """
    network = district.network
    if not len(network.tree.loop_links):
        return district, ()
    flow_lps = np.abs(simulate(district, district.draw_lps[:, None]).flow_lps[:, 0])
    busiest_first = np.argsort(np.argsort(-flow_lps, kind="stable")).tolist()
    shut = span_tree(network.nodes, network.links, network.node_index, busiest_first).loop_links.tolist()
    links = list(network.links)
    for index in shut:
        links[index] = replace(links[index], status=LinkStatus.CLOSED)
    return replace(district, network=replace(network, links=tuple(links))), tuple(links[index].id for index in shut)
