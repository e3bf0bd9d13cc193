"""Small random districts whose limits bind, and their best schedules by enumeration."""

import itertools
import random
from dataclasses import replace

import numpy as np

from irrigation.district import District, Formula, Link, Network, Node, NodeKind, Request, Settings, Turn
from irrigation.hydraulics import simulate
from irrigation.rules import Verdict, judge


def random_district(seed, hydrants=6, periods=3, **settings):
    rng = random.Random(seed)
    formula = rng.choice([Formula.DARCY_WEISBACH] * 3 + [Formula.HAZEN_WILLIAMS])
    roughness = None if formula == Formula.DARCY_WEISBACH else 140
    nodes = [Node("R", NodeKind.RESERVOIR, 120), Node("S", NodeKind.SECTOR_HEAD, 50, 36)]
    links = [Link("S", "R", "S", 100, rng.choice([80, 110, 200]), roughness)]
    kinds = [NodeKind.HYDRANT] * hydrants + [NodeKind.JUNCTION] * 2 + [NodeKind.SECTOR_HEAD] * rng.randint(0, 1)
    rng.shuffle(kinds)
    for index, kind in enumerate(kinds):
        parent = rng.choice(nodes[-4:] if rng.random() < 0.8 else nodes)
        node = Node(f"N{index}", kind, (60 if parent.id == "R" else 50) + rng.uniform(-4, 5))
        if kind == NodeKind.HYDRANT:
            node = replace(node, flow_lps=round(rng.uniform(0.5, 7), 2), min_pressure_m=rng.choice([None, None, 28]))
        elif kind == NodeKind.SECTOR_HEAD:
            node = replace(node, pressure_m=35)
        nodes.append(node)
        bore, minor = rng.choice([55, 66, 79, 97]), rng.choice([0, 0, 3])
        links.append(Link(node.id, parent.id, node.id, rng.uniform(20, 200), bore, roughness, minor))
    requests = []
    for node in nodes:
        if node.kind == NodeKind.HYDRANT:
            duration = rng.choice([1, 1, 1, 2])
            starts = range(1, periods - duration + 2)
            priorities = rng.choice([(), tuple(rng.randint(0, 100) for _ in range(periods))])
            fixed = rng.choice(starts) if rng.random() < 0.15 else None
            forbidden = (rng.choice(starts),) if not fixed and rng.random() < 0.2 else ()
            requests.append(Request(node.id, duration, priorities, fixed, forbidden))
    rules = {"pressure_rule": rng.choice(["all", "open"]), "priority_rule": rng.choice(["every", "start"])}
    network = Network(tuple(nodes), tuple(links), formula)
    return District(network, tuple(requests), Settings(periods=periods, **{**rules, **settings}))


def fitting_sets(district):
    """Which sets of hydrants can be open together, by the judge."""
    names = [request.hydrant for request in district.requests]
    sets = [frozenset(c) for size in range(len(names) + 1) for c in itertools.combinations(names, size)]
    one_set_a_period = district.with_settings(periods=len(sets))
    draws = np.array([[node.id in chosen for chosen in sets] for node in district.network.nodes])
    state = simulate(district, draws * district.draw_lps[:, None])
    lps_at_1_ms = [[250e-6 * np.pi * link.diameter_mm**2] for link in district.network.links]
    out_of_reach = judge(district, {}).out_of_reach[:, :1]
    verdict = Verdict(one_set_a_period, {}, draws, state, abs(state.flow_lps) / lps_at_1_ms, out_of_reach)
    broken = {violation.period - 1 for violation in verdict.violations if violation.kind in ("pressure", "velocity")}
    return {chosen for column, chosen in enumerate(sets) if column not in broken}


def best_by_enumeration(district):
    """(requests served, objective) of the best valid schedule."""
    periods, fits = district.settings.periods, fitting_sets(district)
    choices = [
        [None, *(Turn(s, r.duration) for s in range(1, periods - r.duration + 2) if r.allows_start(s))]
        for r in district.requests
    ]
    best = (0, 0.0)
    for picked in itertools.product(*choices):
        given = [(request, turn) for request, turn in zip(district.requests, picked, strict=True) if turn]
        rank = (len(given), sum(district.priority_of(request, turn) for request, turn in given))
        if rank > best and all(
            frozenset(request.hydrant for request, turn in given if period in turn.periods) in fits
            for period in range(1, periods + 1)
        ):
            best = rank
    return best
