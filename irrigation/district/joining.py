"""Give a district its network, once it has one."""

from __future__ import annotations

from dataclasses import replace

from irrigation.district.district import District
from irrigation.district.elements import Node
from irrigation.district.network import Network
from irrigation.district.problems import Problem
from irrigation.language import Message

NAMES_SHOWN = 10


def with_network(district: District, network: Network) -> District:
    """The requests, plots and settings of a district with no pipes, on a network with the same hydrant ids.

    The register's growers and flows stand. A sector's limit and budget go to the head that feeds just its hydrants.
    The result is not checked: `check_district` names each request or plot whose hydrant the network lacks.
    """
    register, notes = district.network, []
    listed = {node.id: node for node in register.hydrants}
    nodes = {node.id: _with_holder(node, listed[node.id]) for node in network.hydrants if node.id in listed}
    sectors_under: dict[str, set[str]] = {}
    for name in nodes:
        sectors_under.setdefault(network.sector_of(name), set()).add(register.sector_of(name))
    budgets = dict(district.settings.sector_budgets_m3)
    moved = {name: m3 for name, m3 in budgets.items() if name not in register.sectors}
    for sector in register.sectors:
        heads = [head for head, sectors in sectors_under.items() if sector in sectors]
        limit_lps = register.node(sector).max_flow_lps
        if len(heads) == 1 and heads[0] and len(sectors_under[heads[0]]) == 1:
            head = network.node(heads[0])
            nodes[head.id] = head if limit_lps is None else replace(head, max_flow_lps=limit_lps)
            moved |= {head.id: budgets[sector]} if sector in budgets else {}
        elif limit_lps is not None or sector in budgets:
            notes.append(
                Message('The limits of sector "{id}" are left out: no head feeds just its hydrants.', id=sector)
            )
    changed = [
        node.id
        for node in network.hydrants
        if (node.area_ha, node.flow_lps) != ((new := nodes.get(node.id, node)).area_ha, new.flow_lps)
    ]
    if changed:
        notes.append(
            Message(
                "The register's area and flow replace the network's for {count:,} of its hydrants: {ids}.",
                count=len(changed),
                ids=[*changed[:NAMES_SHOWN], *["…"] * (len(changed) > NAMES_SHOWN)],
            )
        )
    network = replace(network, nodes=tuple(nodes.get(node.id, node) for node in network.nodes))
    joined = replace(district, network=network, baseline=None, warnings=(*district.warnings, *map(Problem, notes)))
    return joined.with_settings(sector_budgets_m3=moved)


def _with_holder(node: Node, listed: Node) -> Node:
    return replace(
        node,
        owner=listed.owner or node.owner,
        phone=listed.phone or node.phone,
        area_ha=node.area_ha if listed.area_ha is None else listed.area_ha,
        flow_lps=node.flow_lps if listed.flow_lps is None else listed.flow_lps,
        max_flow_lps=node.max_flow_lps if listed.max_flow_lps is None else listed.max_flow_lps,
    )
