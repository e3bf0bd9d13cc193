"""A synthetic district on a slope, behind pumps, with prices and sun. Its prices are made up."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from irrigation.district.district import GRAVITY, District
from irrigation.district.elements import Node, NodeKind
from irrigation.district.pumping import Drive, EnergyRow, Pump, Pumping, Supply, TariffPeriod
from irrigation.district.pumping.calendar import PERIODS
from irrigation.district.settings import Settings
from irrigation.district.synthetic.clock_day import spread_turns
from irrigation.district.synthetic.generator import generate_day

LOWEST_ALLOWANCE_M = 3.0  # above the minimum pressure
SPARE_PUMPS = 1.6  # times the peak of a day that is spread evenly
DRIVES = (Drive.VARIABLE, Drive.VARIABLE, Drive.FIXED, Drive.FIXED)
EFFICIENCY, MIN_SPEED = 0.78, 0.6
SOLAR_SHARE = 0.35  # the plant's peak power, beside the pumps'
PLACE = (38.1, -0.9)
HOURS_PRICED = 36  # nights run on to the next morning
DEMO_HYDRANTS, DEMO_RISE_M = 240, 28.0
DEMO_PRICES_PER_KWH = (0.21, 0.18, 0.15, 0.13, 0.11, 0.10)


def generate_pumped(
    hydrants: int = 400, stations: int = 1, rise_m: float = 30.0, sun: bool = True, seed: int = 0
) -> District:
    """Each sector climbs by `rise_m` from its station. Everyone can be served, and the goal is cost."""
    flat = generate_day(hydrants, stations, seed, Settings(pressure_rule="open", goal="cost"))
    _, draw_lps = spread_turns(flat)
    nodes, sector = _on_a_slope(flat, rise_m), flat.network.tree.sector
    heads = [(index, node) for index, node in enumerate(nodes) if node.kind == NodeKind.SECTOR_HEAD]
    pumps = tuple(pump for at, head in heads for pump in _pumps(head, draw_lps[sector == at].sum(axis=0).max()))
    pumps_kw = sum(GRAVITY * (pump.flow_lps or 0) * (pump.head_m or 0) / EFFICIENCY / 1000 for pump in pumps)
    supply = Supply(0.0, round(SOLAR_SHARE * pumps_kw), *PLACE) if sun else Supply()
    pumping = Pumping(pumps, energy=tuple(_prices(np.random.default_rng([seed, 3]))), supply=supply)
    network = replace(flat.network, nodes=nodes)
    return replace(flat, network=network, pumping=pumping, name="Synthetic district (pumped)")


def pumped_demo() -> District:
    """One station, with a contract by the Spanish tariff periods and a solar plant."""
    district = generate_pumped(DEMO_HYDRANTS, 1, DEMO_RISE_M)
    tariff = tuple(map(TariffPeriod, PERIODS, DEMO_PRICES_PER_KWH))
    return replace(district, pumping=replace(district.pumping, energy=(), tariff=tariff), name="Pumped (synthetic)")


def _on_a_slope(district: District, rise_m: float) -> tuple[Node, ...]:
    """Each head's pressure grows by the whole rise, so the pipes still serve what they served on the flat."""
    nodes, sector = district.network.nodes, district.network.tree.sector
    xy_m = np.array([(node.x, node.y) for node in nodes], float)
    away_m, farthest_m = np.hypot(*(xy_m - xy_m[sector]).T), np.full(len(nodes), 1e-9)
    np.maximum.at(farthest_m, sector, away_m)
    lowest_m = district.settings.min_pressure_m + LOWEST_ALLOWANCE_M
    mains_m = max(
        node.elevation_m for node, head in zip(nodes[1:], sector[1:], strict=True) if not head or node.holds_head
    )
    raised = []
    for node, head, share in zip(nodes, sector.tolist(), (away_m / farthest_m[sector]).tolist(), strict=True):
        if node.kind == NodeKind.RESERVOIR:  # it now only has to reach the pumps
            held_m = max(each.pressure_m or 0 for each in nodes)
            node = replace(node, elevation_m=max(node.elevation_m - held_m, math.ceil(mains_m) + LOWEST_ALLOWANCE_M))
        elif node.holds_head:
            full_m = (node.pressure_m or 0) + rise_m
            node = replace(node, pressure_m=full_m, pump_lift_m=full_m, lowest_pressure_m=lowest_m)
        elif head:
            node = replace(node, elevation_m=round(node.elevation_m + math.floor(100 * rise_m * share) / 100, 2))
        raised.append(node)
    return tuple(raised)


def _pumps(head: Node, peak_lps: float) -> Iterator[Pump]:
    flow_lps = float(math.ceil(SPARE_PUMPS * peak_lps / len(DRIVES)) or 1)
    for number, drive in enumerate(DRIVES, 1):
        min_speed = MIN_SPEED if drive == Drive.VARIABLE else None
        yield Pump(f"{head.id}-P{number}", head.id, drive, flow_lps, head.pump_lift_m, EFFICIENCY, min_speed)


def _prices(rng: np.random.Generator) -> Iterator[EnergyRow]:
    """Cheap under the midday sun, and dear in the evening."""
    for hour in np.arange(HOURS_PRICED) % 24:
        price = 0.14 - 0.08 * math.exp(-(((hour - 13.5) / 3.5) ** 2)) + 0.05 * math.exp(-(((hour - 21) / 2) ** 2))
        yield EnergyRow(f"{hour:02}:00", round(price + rng.normal(0, 0.005), 4))
