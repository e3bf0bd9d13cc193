"""Small districts for hard days: one laid out by hand, and random ones with every kind of trouble."""

import random
from dataclasses import replace

from irrigation.district import District, Link, LinkStatus, Network, Node, NodeKind, Request, Settings, SolverSettings
from irrigation.scheduling import solve
from tests.scheduling.small_districts import random_district

EXACT = SolverSettings(gap=0, time_limit=30, workers=1)
EXACTLY = {"solver": EXACT, "time_limit": 30}


def solved(district):
    return solve(district, EXACT)


def fan(flows_lps, *, main_mm=79, periods=2, duration=1, head="S", **settings):
    """Hydrants A, B, … on wide pipes from one junction. At 2.5 m/s a main of 79 mm carries 12.25 l/s."""
    names = [chr(ord("A") + index) if head == "S" else f"{head}{index}" for index in range(len(flows_lps))]
    junction = "main" if head == "S" else f"{head}-main"
    nodes = [Node(head, NodeKind.SECTOR_HEAD, 50, 40), Node(junction, NodeKind.JUNCTION, 50)]
    nodes += [Node(name, NodeKind.HYDRANT, 50, flow_lps=flow) for name, flow in zip(names, flows_lps, strict=True)]
    links = [Link(junction, head, junction, 50, main_mm), *(Link(name, junction, name, 10, 200) for name in names)]
    requests = tuple(Request(name, duration) for name in names)
    return District(Network(tuple(nodes), tuple(links)), requests, Settings(periods=periods, **settings))


def side_by_side(first, second):
    network = Network(first.network.nodes + second.network.nodes, first.network.links + second.network.links)
    return replace(first, network=network, requests=first.requests + second.requests)


def with_requests(district, **changes):
    """For example `A={"fixed_start": 1}`."""
    return replace(district, requests=tuple(replace(r, **changes.get(r.hydrant, {})) for r in district.requests))


def with_ids(district):
    """The request of hydrant A is called #A."""
    return replace(district, requests=tuple(replace(r, id=f"#{r.hydrant}") for r in district.requests))


def with_nodes(district, **changes):
    nodes = tuple(replace(node, **changes.get(node.id, {})) for node in district.network.nodes)
    return replace(district, network=replace(district.network, nodes=nodes))


def troubled(seed, hydrants=7, *, looped=False):
    """Too much demand, and by chance high hydrants, closed pipes, pins, bans, budgets and caps."""
    rng = random.Random(seed)
    district = random_district(seed, hydrants, demand_multiplier=rng.choice([1, 1.5, 2.2]))
    network, names = district.network, [request.hydrant for request in district.requests]
    links = [
        replace(link, status=LinkStatus.CLOSED) if link.id != "S" and rng.random() < 0.06 else link
        for link in network.links
    ]
    if looped:
        links.append(replace(links[-1], id="loop", from_node=names[0], to_node=names[-1], status=LinkStatus.OPEN))
    district = replace(district, network=replace(network, links=tuple(links)))
    high = {name: {"elevation_m": rng.uniform(59, 64)} for name in names if rng.random() < 0.15}
    district = with_nodes(district, S={"pump_lift_m": 30}, **high)
    pins = rng.choice([0, 0.8])
    barred = {name: {"fixed_start": None, "forbidden_starts": (1, 2, 3)} for name in names if rng.random() < 0.05}
    pinned = {name: {"fixed_start": 1, "forbidden_starts": ()} for name in names if rng.random() < pins}
    limit = rng.choice(
        [
            {},
            {},
            {"water_budget_m3": 250},
            {"sector_budgets_m3": {"S": 200}},
            {"flow_cap_lps": (9,)},
            {"power_cap_kw": (3, None, 2)},
        ]
    )
    return with_requests(district, **(pinned | barred)).with_settings(**limit)
