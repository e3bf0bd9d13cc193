"""Find a node, a pipe or a request by its id, and replace it. An unknown id is refused with a suggestion."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from irrigation.district import District, Link, Node, Request, refusal
from irrigation.district.checks import suggest
from irrigation.language import Message

SIDE_STEP = 0.7  # how far a new node is drawn from its parent, as a share of the pipe beside it


def require_pipes(district: District) -> None:
    if not district.network.has_pipes:
        raise refusal(Message("The district has no pipes yet. Add its network to ask about pipes or pressures."))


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
    """The request with this id, or else this plot's or hydrant's first."""
    return district.request_of.get(name) or next((r for r in district.requests if name in r.outlet and name), None)


def find_request(district: District, name: str) -> Request:
    if (request := request_named(district, name)) is None:
        outlet = name if name in district.plot_of else find_hydrant(district, name).id
        raise refusal(Message("{hydrant} has no request on this day.", hydrant=outlet))
    return request


def require_known(name: str, known: Collection[str], otherwise: Message) -> str:
    if name not in known:
        raise refusal(suggest(otherwise, name, known))
    return name


def with_link(district: District, name: str, **values: Any) -> District:
    require_pipes(district)
    network = district.network
    require_known(name, network.link_index, Message('There is no pipe "{id}" in the network.', id=name))
    links = tuple(replace(link, **values) if link.id == name else link for link in network.links)
    return replace(district, network=replace(network, links=links))


def with_node(district: District, changed: Node) -> District:
    nodes = tuple(changed if node.id == changed.id else node for node in district.network.nodes)
    return replace(district, network=replace(district.network, nodes=nodes))


def with_request(district: District, changed: Request) -> District:
    return district.with_requests(changed if r.id == changed.id else r for r in district.requests)


def with_amount(district: District, request: Request, minutes: float) -> Request:
    """The request for just so much, and no less."""
    periods = round(minutes / (district.settings.period_hours * 60), 6)
    if not request.in_clock_time and (periods.is_integer() or not district.in_clock_time):
        return replace(request, duration=math.ceil(periods), min_duration=math.ceil(periods), min_minutes=None)
    minutes = max(minutes, 1)
    pulses = min(request.pulses, math.ceil(minutes))
    return replace(request, minutes=minutes, min_minutes=minutes, volume_m3=None, min_duration=None, pulses=pulses)


def accepting(district: District, request: Request, minutes: float) -> Request:
    """The request, content with so much if it cannot have more."""
    ask = district.ask(request)
    if minutes >= ask.fewest_minutes * ask.pulses:
        return request
    if request.in_clock_time:
        return replace(request, min_minutes=minutes)
    return replace(request, min_duration=max(int(minutes / ask.step), 1))


def pinned_at(district: District, request: Request, minute: float) -> Request:
    if request.in_clock_time:
        return replace(request, fixed_start=None, fixed_time=f"{district.horizon.at_minute(minute):%H:%M}")
    return replace(request, fixed_start=round(minute / (district.settings.period_hours * 60)) + 1)


def touched_sectors(before: District, after: District) -> set[str]:
    """The sectors with a changed request, node or pipe, and those that a changed pipe feeds."""
    network, tree = after.network, after.network.tree
    if before.settings != after.settings or len(tree.loop_links) or len(before.network.tree.loop_links):
        return set(network.sectors)
    changed = {node.id for node in set(network.nodes) - set(before.network.nodes)}
    changed |= {request.hydrant for request in set(after.requests) ^ set(before.requests)}
    links = [network.link_index[link.id] for link in set(network.links) - set(before.network.links)]
    fed = np.isin(tree.link, links).tolist()
    for node, parent in zip(tree.order.tolist(), tree.parent[tree.order].tolist(), strict=True):
        fed[node] = fed[node] or (parent >= 0 and fed[parent])
    return {network.sector_of(name) for name in changed | {network.nodes[node].id for node in np.flatnonzero(fed)}}


def place_beside(district: District, parent: Node, links: list[Link]) -> dict[str, Any]:
    """A place on the map: square to one of the parent's pipes, since the map's units are not known."""
    for link in reversed(links):
        other = district.network.node(link.to_node if link.from_node == parent.id else link.from_node)
        if parent.x is not None and parent.y is not None and other.x is not None and other.y is not None:
            return {"x": parent.x - (other.y - parent.y) * SIDE_STEP, "y": parent.y + (other.x - parent.x) * SIDE_STEP}
    return {"x": parent.x, "y": parent.y}
