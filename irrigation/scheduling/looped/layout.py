"""Split a network into its looped core and the plain branches that hang from it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from irrigation.district import District, LinkKind, NodeKind
from irrigation.district.tree import Indices
from irrigation.hydraulics import simulate
from irrigation.hydraulics.friction import Floats, Pipes
from irrigation.rules import judge, vacuum
from irrigation.rules.operation import with_fixed_load
from irrigation.rules.pressure import binds_shut_hydrants, least_head_m
from irrigation.rules.pump_curve import curve_end_lps
from irrigation.rules.worst import Simulate
from irrigation.scheduling.capacity import NO_CAP, NO_NEED, whole_forest
from irrigation.scheduling.looped.elimination import plan_elimination
from irrigation.scheduling.looped.links import EpanetPipes, tabulate_links
from irrigation.scheduling.parts import Part, assemble
from irrigation.scheduling.search.mesh import Mesh

# Room for the small differences between the compiled hydraulics and EPANET's.
PRESSURE_MARGIN_M = 1e-3
VELOCITY_MARGIN_MS = 1e-4


@dataclass
class Margins:
    """More room, by hydrant and by pipe, where EPANET has turned a schedule down."""

    pressure_m: dict[str, float] = field(default_factory=dict)
    velocity_ms: dict[str, float] = field(default_factory=dict)


def lay_out_looped(
    district: District, margins: Margins | None = None, simulate: Simulate = simulate
) -> tuple[Part, Mesh]:
    """The part holds the branches, with needs as absolute heads; a hydrant in the core is a branch without a pipe."""
    network, margins = district.network, margins or Margins()
    in_core = _core_nodes(district)
    all_shut = judge(replace(district, baseline=None, fixed_load=()), {}, simulate)
    district, _ = with_fixed_load(district, {})
    usable = ~np.isnan(district.required_pressure_m) & ~all_shut.out_of_reach[:, 0]
    room_m = np.array([PRESSURE_MARGIN_M + margins.pressure_m.get(node.id, 0.0) for node in network.nodes])
    need_m = least_head_m(district) + room_m
    need_m = np.fmin(need_m, all_shut.state.head_m[:, 0] - PRESSURE_MARGIN_M / 10)  # a margin never outlaws rest
    room_ms = np.array([VELOCITY_MARGIN_MS + margins.velocity_ms.get(link.id, 0.0) for link in network.links])
    bore = Pipes.of_district(district).lps_per_ms[:, 0]
    cap_lps = np.maximum(district.settings.max_velocity_ms - room_ms, 1e-3) * bore
    cap_lps = np.minimum(cap_lps, [curve_end_lps(link) * (link.setting or 1) for link in network.links])
    floor_m = _floors_m(district, all_shut.state.head_m[:, 0], room_m, simulate)

    forest = whole_forest(district)
    source, core = forest.source, in_core[forest.source]
    pipes = EpanetPipes(**vars(forest.pipes))
    forest = replace(
        forest,
        parent=np.where(core | core[forest.parent], -1, forest.parent),
        top=np.zeros(len(forest), bool),
        pipes=replace(pipes, length_m=pipes.length_m * ~core[:, None], minor_loss=pipes.minor_loss * ~core[:, None]),
        cap_lps=np.where(core, NO_CAP, cap_lps[network.tree.link[source]]),
        need_m=np.where(usable, need_m, NO_NEED)[source],
        floor_m=floor_m[source],
        most_lps=np.minimum(forest.cap_lps, forest.sum_below(_most_draw_lps(district)[source])),
    )
    can_open = usable[district.request_nodes]
    if binds_shut_hydrants(district):
        forest = replace(forest, need_m=forest.always_needed_m(True))
    kept = np.flatnonzero(~core | (usable | (floor_m > NO_NEED))[source])
    part = assemble(district, forest, kept, can_open).without_idle_limits()

    roots = np.flatnonzero(part.forest.parent < 0)
    tops = part.forest.source[roots]
    hangs_from = np.where(in_core[tops], tops, network.tree.parent[tops])
    return part, _mesh(district, in_core, cap_lps, roots, hangs_from)


def _floors_m(district: District, rest_m: Floats, room_m: Floats, simulate: Simulate) -> Floats:
    """Against a vacuum, where there is one with everything open. A node that is dry at rest is left to the judge."""
    least_m = vacuum.least_head_m(district)
    if np.isnan(least_m).all():
        return np.full(len(least_m), NO_NEED)
    lowest_m = simulate(district, _most_draw_lps(district)[:, None]).head_m[:, 0]
    at_risk = ~(lowest_m >= least_m) & (rest_m >= least_m)
    return np.where(at_risk, np.minimum(least_m + room_m, rest_m - PRESSURE_MARGIN_M / 10), NO_NEED)


def _most_draw_lps(district: District) -> Floats:
    """By node."""
    return np.maximum(
        district.draw_lps, np.bincount(district.request_nodes, district.request_lps, len(district.draw_lps))
    )


def _core_nodes(district: District) -> np.ndarray:
    """Fixed heads, the ends of loop pipes, pumps and valves, and everything upstream of those."""
    network, tree = district.network, district.network.tree
    in_core = np.array([node.holds_head for node in network.nodes])
    devices = [index for index in tree.link.tolist() if index >= 0 and network.links[index].kind != LinkKind.PIPE]
    for index in [*tree.loop_links.tolist(), *devices]:
        link = network.links[index]
        in_core[[network.node_index[link.from_node], network.node_index[link.to_node]]] = True
    in_core &= tree.supplied
    for node in tree.order[::-1].tolist():
        if in_core[node] and tree.parent[node] >= 0:
            in_core[tree.parent[node]] = True
    return in_core


def _mesh(district: District, in_core: np.ndarray, cap_lps: Floats, roots: Indices, hangs_from: Indices) -> Mesh:
    network, tree = district.network, district.network.tree
    nodes = tree.order[in_core[tree.order]].tolist()
    indices = [*(index for index in tree.link[nodes].tolist() if index >= 0), *tree.loop_links.tolist()]
    ends = {
        i: (network.node_index[network.links[i].from_node], network.node_index[network.links[i].to_node])
        for i in indices
    }
    feeds = [index for index in indices if network.nodes[ends[index][1]].kind == NodeKind.SECTOR_HEAD]
    carriers = sorted(set(indices) - set(feeds))

    fixed = [node for node in nodes if network.nodes[node].holds_head]
    plan = plan_elimination(sorted(set(nodes) - set(fixed)), (ends[index] for index in carriers))
    place = plan.position | {node: len(plan.position) + count for count, node in enumerate(fixed)}
    fixed_head_m = [network.nodes[node].elevation_m + (network.nodes[node].pressure_m or 0.0) for node in fixed]
    placed = [(place[ends[index][0]], place[ends[index][1]]) for index in carriers]

    links = [network.links[index] for index in carriers]
    table, lift_m = tabulate_links(links, network.formula, district.settings, 2 * _most_draw_lps(district).sum() + 1)
    fed = [ends[index][1] for index in feeds]
    return Mesh(
        table,
        _integers([start for start, _ in placed]),
        _integers([end for _, end in placed]),
        lift_m,
        np.array([link.is_one_way for link in links], bool),
        cap_lps[carriers],
        _integers([plan.entry.get((min(pair), max(pair)), -1) for pair in placed]),
        np.array([0.0] * len(plan.position) + fixed_head_m),
        _integers(plan.column_offsets),
        _integers([row for _, row in plan.entry]),
        _integers(plan.update_offsets),
        _integers(plan.update).reshape(-1, 3),
        _integers(
            [(place[ends[i][1]], place[ends[i][0]], network.links[i].kind == LinkKind.PRV) for i in feeds]
        ).reshape(-1, 3),
        np.array([1 / fed.count(head) for head in fed], float),
        cap_lps[feeds],
        _integers(
            [(root, place[node]) for root, node in zip(roots.tolist(), hangs_from.tolist(), strict=True)]
        ).reshape(-1, 2),
    )


def _integers(values: list[Any]) -> Indices:
    return np.array(values, np.int64)
