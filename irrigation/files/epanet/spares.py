"""What a modeller leaves in a file for later: placeholders, and parts that are joined to nothing."""

from __future__ import annotations

from dataclasses import replace

from irrigation.district import Link, LinkKind, LinkStatus, Network, NodeKind
from irrigation.files.epanet.heads import zones
from irrigation.files.epanet.omissions import warn_of
from irrigation.files.epanet.source import Source
from irrigation.language import Message

THINNEST_MM, WIDEST_MM, LARGEST_MINOR_LOSS = 1.0, 1e5, 1e12
LINK_SECTIONS = ("PIPES", "PUMPS", "VALVES")


def with_placeholders_closed(source: Source, network: Network) -> Network:
    """Other sizes that only stand for "as good as none" or "as good as shut" are brought within our ranges."""
    thin = {link.id for link in network.links if link.kind != LinkKind.PUMP and 0 < link.diameter_mm < THINNEST_MM}
    rows = [row for row in source.rows(*LINK_SECTIONS) if row.id in thin]
    warn_of(source, rows, Message("A pipe of under 1 mm is a placeholder, and counts as closed"))

    def fitted(link: Link) -> Link:
        if link.id in thin:
            roughness = link.roughness and min(link.roughness, THINNEST_MM)
            return replace(link, diameter_mm=THINNEST_MM, roughness=roughness, status=LinkStatus.CLOSED)
        if link.diameter_mm > WIDEST_MM or link.minor_loss > LARGEST_MINOR_LOSS:
            sizes = min(link.diameter_mm, WIDEST_MM), min(link.minor_loss, LARGEST_MINOR_LOSS)
            return replace(link, diameter_mm=sizes[0], minor_loss=sizes[1])
        return link

    return replace(network, links=tuple(map(fitted, network.links)))


def without_spares(source: Source, network: Network) -> Network:
    """A part with a hydrant and no source stays, for the checks to name."""
    zone = zones(network, network.links)
    linked = {end for link in network.links for end in (link.from_node, link.to_node)}
    needed = {
        zone[node.id]
        for node in network.nodes
        if node.kind == NodeKind.HYDRANT or (node.holds_head and node.id in linked)
    }
    spare = {node.id for node in network.nodes if zone[node.id] not in needed}
    if not spare or not any(node.holds_head and node.id in linked for node in network.nodes):
        return network
    rows = [row for row in source.rows("JUNCTIONS", "RESERVOIRS", "TANKS") if row.id in spare]
    warn_of(source, rows, Message("A node that is not joined to the network is left out"))
    return replace(
        network,
        nodes=tuple(node for node in network.nodes if node.id not in spare),
        links=tuple(link for link in network.links if link.from_node not in spare),
    )
