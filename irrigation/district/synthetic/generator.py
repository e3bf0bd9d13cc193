"""Put a layout, its plots and its pipe sizes together as a district."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from irrigation.district.checks import check_settings
from irrigation.district.district import District
from irrigation.district.elements import Link, Node, NodeKind
from irrigation.district.network import Network
from irrigation.district.problems import InputError, Problem
from irrigation.district.requests import Request
from irrigation.district.settings import Settings
from irrigation.district.synthetic.clock_day import grower_name, spread_turns, with_clock_requests
from irrigation.district.synthetic.layout import Floats, Layout, lay_out
from irrigation.district.synthetic.priorities import family_priorities, habit_priorities
from irrigation.district.synthetic.sizing import size_pipes, spread_starts
from irrigation.district.turns import Turn
from irrigation.language import Message

PILOT_HYDRANTS = 2025
PILOT_SECTORS = 20
PILOT_AREA_HA = 2188
PILOT_LONG_TURNS = {8.0: 191, 12.0: 43}  # hours → hydrants; the rest take the usual turn
USUAL_TURN_HOURS = 4.0
HEAD_ALLOWANCE_M = 15.0  # a head holds this much above the minimum pressure: 40 m in the pilot
NEIGHBOUR_M = 300.0
DEMO_TARIFF_PER_KWH = (0.09, 0.09, 0.19, 0.15, 0.21)
DEMO_HOURLY_TARIFF_PER_KWH = (*[0.09] * 8, 0.15, *[0.19] * 5, *[0.15] * 4, *[0.19] * 4, 0.15, 0.15)
DEMO_PUMPED_HEADS = 7
SMALLEST_LIFT_M = 10.0


def generate(
    hydrants: int = PILOT_HYDRANTS,
    sectors: int | None = None,
    family: str = "uniform",
    low: float = 10,
    high: float = 100,
    all_day_share: float = 0.0,
    seed: int = 0,
    settings: Settings | None = None,
) -> District:
    """A district in which everyone can be served. Without `sectors`, they are as large as the pilot's."""
    return generate_with_witness(hydrants, sectors, family, low, high, all_day_share, seed, settings)[0]


def generate_with_witness(
    hydrants: int = PILOT_HYDRANTS,
    sectors: int | None = None,
    family: str = "uniform",
    low: float = 10,
    high: float = 100,
    all_day_share: float = 0.0,
    seed: int = 0,
    settings: Settings | None = None,
) -> tuple[District, dict[str, Turn]]:
    """The district, and a schedule that serves everyone within the pressure and velocity limits."""
    settings = settings or Settings()
    sectors = _sector_count(hydrants, sectors)
    _check(hydrants, sectors, all_day_share, seed, settings)
    priorities = family_priorities(family, hydrants, settings.periods, low, high, seed)
    network, witness = _design(hydrants, sectors, all_day_share, seed, settings)
    return District(network, _requests(witness, priorities), settings, f"Synthetic district ({family})"), witness


def demo() -> District:
    """The pilot's size, with growers' habits for priorities, pumps at the highest heads and a tariff."""
    settings = Settings(tariff_per_kwh=DEMO_TARIFF_PER_KWH)
    network, witness = _design(PILOT_HYDRANTS, PILOT_SECTORS, 0.0, 0, settings, DEMO_PUMPED_HEADS)
    priorities = habit_priorities([node.owner for node in network.hydrants], settings, np.random.default_rng(0))
    return District(network, _requests(witness, priorities), settings, "Demo (synthetic)")


def clock_demo() -> District:
    """The same land, pumps and kind of tariff as `demo`, with standing requests in clock time."""
    # The grid keeps a day in clock time, as an hourly tariff needs, even if all its requests are in periods.
    settings = Settings(tariff_per_kwh=DEMO_HOURLY_TARIFF_PER_KWH, grid_minutes=15)
    district, _ = generate_day_with_witness(settings=settings, pumped_heads=DEMO_PUMPED_HEADS)
    return replace(district, name="Demo (synthetic)")


def generate_day(
    hydrants: int = PILOT_HYDRANTS, sectors: int | None = None, seed: int = 0, settings: Settings | None = None
) -> District:
    """A district whose growers ask in clock time, and in which everyone can be served."""
    return generate_day_with_witness(hydrants, sectors, seed, settings)[0]


def generate_day_with_witness(
    hydrants: int = PILOT_HYDRANTS,
    sectors: int | None = None,
    seed: int = 0,
    settings: Settings | None = None,
    pumped_heads: int = 0,
) -> tuple[District, dict[str, Turn]]:
    """The district, and a turn for every request. They keep the limits together, also with yesterday's nights."""
    settings = settings or Settings()
    sectors = _sector_count(hydrants, sectors)
    _check(hydrants, sectors, 0.0, seed, settings)
    layout, area_ha, owners = _land(hydrants, sectors, np.random.default_rng([seed, 1]))
    unsized = _network(layout, area_ha, owners, np.zeros((len(area_ha), 1)), settings, 0)
    district = with_clock_requests(District(unsized, (), settings, "Synthetic district (clock time)"), seed)
    witness, witness_lps = spread_turns(district)
    sized = _network(layout, area_ha, owners, witness_lps, settings, pumped_heads)
    nodes = (replace(node, phone=old.phone) for node, old in zip(sized.nodes, district.network.nodes, strict=True))
    return replace(district, network=replace(sized, nodes=tuple(nodes))), witness


def _sector_count(hydrants: int, sectors: int | None) -> int:
    return max(round(hydrants * PILOT_SECTORS / PILOT_HYDRANTS), 1) if sectors is None else sectors


def _requests(witness: dict[str, Turn], priorities: list[tuple[float, ...]]) -> tuple[Request, ...]:
    return tuple(Request(name, witness[name].duration, row) for name, row in zip(witness, priorities, strict=True))


def _check(hydrants: int, sectors: int, all_day_share: float, seed: int, settings: Settings) -> None:
    problems = list(check_settings(settings))
    if not 1 <= sectors <= hydrants:
        problems.append(Problem(Message("A district needs at least one sector, and a hydrant for each.")))
    if not 0 <= all_day_share <= 1:
        problems.append(Problem(Message("The share of hydrants that run all day must be between 0 and 1.")))
    if seed < 0:
        problems.append(Problem(Message("The seed must not be negative.")))
    if problems:
        raise InputError(problems)


def _design(
    hydrants: int, sectors: int, all_day_share: float, seed: int, settings: Settings, pumped_heads: int = 0
) -> tuple[Network, dict[str, Turn]]:
    rng = np.random.default_rng([seed, 1])  # a stream apart from the priorities'
    layout, area_ha, owners = _land(hydrants, sectors, rng)
    plots = layout.indices(NodeKind.HYDRANT)
    durations = dict(zip(plots, _durations(hydrants, all_day_share, settings, rng), strict=True))

    draw_lps = area_ha * settings.hydromodule_lps_ha * settings.demand_multiplier
    starts = spread_starts(draw_lps, durations, settings.periods)
    witness_lps = np.zeros((len(draw_lps), settings.periods))
    for plot, start in starts.items():
        witness_lps[plot, start - 1 : start - 1 + durations[plot]] = draw_lps[plot]
    network = _network(layout, area_ha, owners, witness_lps, settings, pumped_heads)
    return network, {network.nodes[plot].id: Turn(starts[plot], durations[plot]) for plot in plots}


def _land(hydrants: int, sectors: int, rng: np.random.Generator) -> tuple[Layout, Floats, dict[int, str]]:
    """The layout, each node's area, and each hydrant's owner."""
    layout = lay_out(hydrants, sectors, rng)
    area_ha = np.zeros(len(layout.parent))
    area_ha[layout.indices(NodeKind.HYDRANT)] = _areas_ha(hydrants, rng)
    return layout, area_ha, _owners(layout, rng)


def _network(
    layout: Layout, area_ha: Floats, owners: dict[int, str], witness_lps: Floats, settings: Settings, pumped_heads: int
) -> Network:
    """With pipes that carry the witness schedule's draws, which are given by node and period."""
    draw_lps = area_ha * settings.hydromodule_lps_ha * settings.demand_multiplier
    head_pressure_m = settings.min_pressure_m + HEAD_ALLOWANCE_M
    diameter_mm, lost_m = size_pipes(layout, draw_lps, witness_lps, head_pressure_m, settings)
    level_m, lifts_m = _supply(layout, lost_m, head_pressure_m, pumped_heads)

    ids = _ids(layout)
    nodes = [
        Node(ids[node], kind, ground, None, round(area, 2) or None, owner=owners.get(node, ""), x=x, y=y)
        for node, (kind, ground, area, (x, y)) in enumerate(
            zip(layout.kind, layout.ground_m.tolist(), area_ha.tolist(), layout.xy_m.tolist(), strict=True)
        )
    ]
    nodes[0] = replace(nodes[0], elevation_m=level_m)
    for head in layout.indices(NodeKind.SECTOR_HEAD):
        nodes[head] = replace(nodes[head], pressure_m=head_pressure_m, pump_lift_m=lifts_m.get(head))
    pipes = zip(ids, layout.parent, layout.length_m.tolist(), diameter_mm.tolist(), strict=True)
    links = [Link(name, ids[parent], name, length, diameter) for name, parent, length, diameter in pipes if parent >= 0]
    return Network(tuple(nodes), tuple(links))


def _areas_ha(count: int, rng: np.random.Generator) -> Floats:
    """Many small plots and a few large ones, with the pilot's mean."""
    areas = rng.lognormal(0, 0.85, count).clip(0.12, 12)
    return (areas * PILOT_AREA_HA / PILOT_HYDRANTS / areas.mean()).round(2)


def _durations(count: int, all_day_share: float, settings: Settings, rng: np.random.Generator) -> list[int]:
    hours = [length for length, pilot in PILOT_LONG_TURNS.items() for _ in range(round(count * pilot / PILOT_HYDRANTS))]
    hours += [USUAL_TURN_HOURS] * (count - len(hours))
    periods = (rng.permutation(hours) / settings.period_hours).round().clip(1, settings.periods).astype(int)
    periods[rng.permutation(count)[: round(count * all_day_share)]] = settings.periods
    return periods.tolist()


def _owners(layout: Layout, rng: np.random.Generator) -> dict[int, str]:
    """A grower holds a run of hydrants in one sector, all near the first."""
    owners, grower, first, left = {}, 0, 0, 0
    xy_m = layout.xy_m.tolist()
    for plot in layout.indices(NodeKind.HYDRANT):
        if not left or layout.sector[plot] != layout.sector[first] or math.dist(xy_m[plot], xy_m[first]) > NEIGHBOUR_M:
            grower, first, left = grower + 1, plot, int(rng.integers(1, 6))
        owners[plot], left = grower_name(grower), left - 1
    return owners


def _supply(layout: Layout, lost_m: Floats, head_pressure_m: float, pumped: int) -> tuple[float, dict[int, float]]:
    """The reservoir's level, and the lift of a pump at each of the `pumped` heads that it serves worst."""
    level_for = layout.ground_m + lost_m + 1
    heads = sorted(layout.indices(NodeKind.SECTOR_HEAD), key=lambda head: -level_for[head])
    on_mains = level_for[np.array(layout.sector) < 0].max()
    level_m = float(math.ceil(max(level_for[heads[pumped]] + head_pressure_m, on_mains)))
    short_m = {head: level_for[head] + head_pressure_m - level_m for head in heads[:pumped]}
    return level_m, {head: SMALLEST_LIFT_M + max(math.ceil(short), 0) for head, short in short_m.items()}


def _ids(layout: Layout) -> list[str]:
    """R, then M for the mains, S for the heads, and J and H numbered within their sector."""
    heads = {head: number for number, head in enumerate(layout.indices(NodeKind.SECTOR_HEAD), 1)}
    members = Counter(layout.sector)
    head_digits, digits = max(len(str(len(heads))), 2), max(len(str(max(members.values()))), 3)
    ids, on_mains = ["R"], 0
    for node, head in enumerate(layout.sector[1:], 1):
        if head < 0:
            on_mains += 1
            ids.append(f"M{on_mains:0{digits}}")
        elif head == node:
            ids.append(f"S{heads[head]:0{head_digits}}")
        else:
            letter = "H" if layout.kind[node] == NodeKind.HYDRANT else "J"
            ids.append(f"{letter}{heads[head]:0{head_digits}}-{node - head:0{digits}}")
    return ids
