"""Small pumped districts."""

from dataclasses import replace
from datetime import date

import numpy as np

from irrigation.district import District, Link, Network, Node, NodeKind, Request, Settings
from irrigation.district.pumping import Drive, EnergyRow, Pump, Pumping

DAY = date(2026, 6, 17)
PUMPS = (Pump("V", "S", Drive.VARIABLE, 10, 60, 0.75, 0.6), Pump("F", "S", Drive.FIXED, 10, 60, 0.75))
CHEAP_NOON = (EnergyRow("00:00", 0.2), EnergyRow("12:00", 0.05), EnergyRow("14:00", 0.2))


def hillside(requests=None, flow_lps=8.0, goal="cost", **tables):
    """One station, with hydrants 0, 15 and 30 m above it, which each ask for two hours from 06:00."""
    head = Node("S", NodeKind.SECTOR_HEAD, 0, 60, pump_lift_m=60, lowest_pressure_m=26)
    hydrants = [Node(name, NodeKind.HYDRANT, 15 * at, flow_lps=flow_lps) for at, name in enumerate("ABC")]
    links = tuple(Link(name, above, name, 100, 200) for above, name in zip("SAB", "ABC", strict=True))
    requests = requests or [Request(name, minutes=120, preferred_start="06:00") for name in "ABC"]
    settings = Settings(pressure_rule="open", goal=goal, grid_minutes=60)
    pumping = Pumping(**{"pumps": PUMPS, "energy": CHEAP_NOON} | tables)
    return District(Network((head, *hydrants), links), tuple(requests), settings, pumping=pumping).on(DAY)


def at_hours(district, **hours):
    spans = {name: district.ask(district.request_of[name]).spans(60 * hour) for name, hour in hours.items()}
    return {name: district.horizon.turn(own) for name, own in spans.items()}


def tiny(seed, stations=1, hours=4):
    """Three requests within a few hours, on a random tree, with random prices and sun."""
    rng = np.random.default_rng(seed)
    heads = [f"S{at}" for at in range(stations)]
    nodes = [Node(name, NodeKind.SECTOR_HEAD, 0, 60, pump_lift_m=60, lowest_pressure_m=30) for name in heads]
    links, requests = [], []
    for at, name in enumerate("ABC"):
        above = heads[at] if at < stations else nodes[rng.integers(len(nodes))].id
        nodes.append(Node(name, NodeKind.HYDRANT, round(rng.uniform(0, 28), 1), flow_lps=round(rng.uniform(4, 13), 1)))
        links.append(Link(name, above, name, 200, float(rng.choice([110.2, 141]))))
        minutes, preferred = int(rng.choice([60, 100, 120, 180])), f"{rng.integers(2):02}:00"
        requests.append(
            Request(name, minutes=minutes, earliest="00:00", latest=f"{hours:02}:00", preferred_start=preferred)
        )
    pumps = tuple(replace(pump, id=pump.id + head, station=head) for head in heads for pump in PUMPS)
    energy = tuple(
        EnergyRow(f"{hour:02}:00", round(rng.uniform(0.02, 0.3), 3), float(rng.choice([0, 5]))) for hour in range(hours)
    )
    settings = Settings(pressure_rule=("open", "all")[seed % 4 == 3], goal="cost", grid_minutes=60)
    return District(
        Network(tuple(nodes), tuple(links)), tuple(requests), settings, pumping=Pumping(pumps, energy=energy)
    )
