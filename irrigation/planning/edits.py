"""Find a node, a pipe or a request by its id, and replace it. An unknown id is refused with a suggestion."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from irrigation.district import District, Link, Node, Request, refusal
from irrigation.district.checks import suggest
from irrigation.language import Message

SIDE_STEP = 0.7  # how far a new node is drawn from its parent, as a share of the pipe beside it


def find_head(district: District, name: str) -> Node:
    heads = [node.id for node in district.network.nodes if node.holds_head]
    return district.network.node(
        require_known(name, heads, Message('There is no sector head "{id}" in the network.', id=name))
    )


def find_hydrant(district: District, name: str) -> Node:
    hydrants = [node.id for node in district.network.hydrants]
    return district.network.node(
        require_known(name, hydrants, Message('There is no hydrant "{id}" in the network.', id=name))
    )


def request_named(district: District, name: str) -> Request | None:
    """The request with this id, or else this hydrant's."""
    return district.request_of.get(name) or next((r for r in district.requests if r.hydrant == name), None)


def find_request(district: District, name: str) -> Request:
    if (request := request_named(district, name)) is None:
        raise refusal(Message("{hydrant} has no request on this day.", hydrant=find_hydrant(district, name).id))
    return request


def require_known(name: str, known: Collection[str], otherwise: Message) -> str:
    if name not in known:
        raise refusal(suggest(otherwise, name, known))
    return name


def with_link(district: District, name: str, **values: Any) -> District:
    network = district.network
    require_known(name, network.link_index, Message('There is no pipe "{id}" in the network.', id=name))
    links = tuple(replace(link, **values) if link.id == name else link for link in network.links)
    return replace(district, network=replace(network, links=links))


def with_node(district: District, changed: Node) -> District:
    nodes = tuple(changed if node.id == changed.id else node for node in district.network.nodes)
    return replace(district, network=replace(district.network, nodes=nodes))


def with_request(district: District, changed: Request) -> District:
    return replace(district, requests=tuple(changed if r.id == changed.id else r for r in district.requests))


def place_beside(district: District, parent: Node, links: list[Link]) -> dict[str, Any]:
    """A place on the map: square to one of the parent's pipes, since the map's units are not known."""
    for link in reversed(links):
        other = district.network.node(link.to_node if link.from_node == parent.id else link.from_node)
        if parent.x is not None and parent.y is not None and other.x is not None and other.y is not None:
            return {"x": parent.x - (other.y - parent.y) * SIDE_STEP, "y": parent.y + (other.x - parent.x) * SIDE_STEP}
    return {"x": parent.x, "y": parent.y}
