"""A pressure-reducing valve is a sector head."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace

from irrigation.district import Link, LinkKind, LinkStatus, Network, Node, NodeKind
from irrigation.files.epanet.links import fitting


def place_sector_heads(network: Network) -> Network:
    """A valve's outlet junction becomes the head, and its pipes are turned to leave it.

    Water never passes back through a head, and a head draws none. So where the outlet is a hydrant, or its zone
    has another supply, a new node takes the role, joined to the outlet by a pipe of no length.
    """
    valves = [row for row, link in enumerate(network.links) if link.kind == LinkKind.PRV]
    if not valves:
        return network
    nodes, links = list(network.nodes), list(network.links)
    node_ids, link_ids = set(network.node_index), set(network.link_index)
    zone = zones(network, (link for link in network.links if link.kind != LinkKind.PRV))
    supplies = Counter(zone[node.id] for node in nodes if node.holds_head)
    supplies.update(zone[links[row].to_node] for row in valves)
    arriving = defaultdict(list)
    for row, link in enumerate(links):
        if link.kind != LinkKind.PRV:
            arriving[link.to_node].append(row)

    for row in valves:
        valve = links[row]
        outlet = network.node(valve.to_node)
        head = Node(outlet.id, NodeKind.SECTOR_HEAD, outlet.elevation_m, valve.setting, x=outlet.x, y=outlet.y)
        turnable = all(_is_two_way(links[other]) for other in arriving[outlet.id])
        is_plain = outlet.kind == NodeKind.JUNCTION and outlet.id not in network.behaviour.emitters
        if is_plain and supplies[zone[outlet.id]] == 1 and turnable:
            nodes[network.node_index[outlet.id]] = replace(head, place=outlet.place)
            for other in arriving[outlet.id]:
                pipe = links[other]
                links[other] = replace(pipe, from_node=outlet.id, to_node=pipe.from_node, vertices=pipe.vertices[::-1])
            continue
        head = replace(head, id=_new_id(valve.id, node_ids), place=valve.place)
        stub = Link(
            _new_id(f"{valve.id}-outlet", link_ids), head.id, outlet.id, 0, valve.diameter_mm, place=valve.place
        )
        nodes.append(head)
        links[row] = replace(valve, to_node=head.id)
        links.append(fitting(stub, network.formula, 0.0))
    return replace(network, nodes=tuple(nodes), links=tuple(links))


def _is_two_way(link: Link) -> bool:
    return link.kind == LinkKind.PIPE and link.status != LinkStatus.CHECK_VALVE


def _new_id(wish: str, taken: set[str]) -> str:
    while wish in taken:
        wish += "'"
    taken.add(wish)
    return wish


def zones(network: Network, links: Iterable[Link]) -> dict[str, str]:
    """For each node, one node that stands for all those it is joined to by these links."""
    neighbours = defaultdict(list)
    for link in links:
        neighbours[link.from_node].append(link.to_node)
        neighbours[link.to_node].append(link.from_node)
    zone: dict[str, str] = {}
    for origin in network.node_index:
        stack = [origin]
        while stack:
            if (node := stack.pop()) not in zone:
                zone[node] = origin
                stack += neighbours[node]
    return zone
