"""The heads that pump: whom each feeds, the pressures that it may be set to, and what it then draws."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from irrigation.district import District, LinkKind, LinkStatus, Network, Node
from irrigation.district.district import DEFAULT_PUMP_EFFICIENCY
from irrigation.district.pumping import Pumping
from irrigation.hydraulics.friction import Flags, Floats
from irrigation.hydraulics.pumps import Duty, PumpSet, water_kw

LEVEL_STEP_M = 0.1  # what an operator can read from a gauge
MOST_LEVELS = 500


@dataclass(frozen=True, eq=False)
class Station:
    node: Node
    index: int  # its place among the network's nodes
    feeds: Flags  # by node: whether its water passes through this station
    pumps: PumpSet | None  # without any, it has one efficiency and no limit
    solar_only: bool
    lowest_m: float  # the full pressure, where it cannot be lowered

    @property
    def id(self) -> str:
        return self.node.id

    @property
    def full_m(self) -> float:
        return self.node.pressure_m or 0.0

    @cached_property
    def levels_m(self) -> Floats:
        """The pressures that it is set to, rising to its full one."""
        step_m = LEVEL_STEP_M * max(math.ceil((self.full_m - self.lowest_m) / LEVEL_STEP_M / MOST_LEVELS - 1e-9), 1)
        steps = np.arange(math.ceil((self.full_m - self.lowest_m) / step_m - 1e-9), -1, -1)
        return np.maximum((self.full_m - step_m * steps).round(9), self.lowest_m)

    def lift_m(self, pressure_m: Floats | float) -> Floats:
        return np.maximum(np.add(pressure_m, (self.node.pump_lift_m or 0.0) - self.full_m), 1e-9)

    def most_lps(self, pressure_m: Floats | float) -> Floats:
        return self.pumps.most_lps(self.lift_m(pressure_m)) if self.pumps else np.full(np.shape(pressure_m), np.inf)

    def duty(self, flow_lps: Floats, pressure_m: Floats | float) -> Duty:
        if self.pumps:
            return self.pumps.duty(flow_lps, self.lift_m(pressure_m))
        kw = water_kw(flow_lps, self.lift_m(pressure_m)) / (self.node.pump_efficiency or DEFAULT_PUMP_EFFICIENCY)
        return Duty(kw, np.full(kw.shape, -1), np.zeros(kw.shape))

    def least_kw(self, flow_lps: Floats, pressure_m: Floats) -> Floats:
        """Inside each cell of a fine grid, pressures × flows."""
        if self.pumps:
            return self.pumps.least_kw(flow_lps, self.lift_m(pressure_m))
        return self.duty(flow_lps[:-1], pressure_m[:-1, None]).kw

    def request_lps(self, district: District) -> Floats:
        """By request: what it draws through this station."""
        return district.request_lps * self.feeds[district.request_nodes]


def list_stations(district: District) -> tuple[Station, ...]:
    """In the order of the nodes. A network is frozen, so it keeps the answer for the last pumps that it had."""
    network, pumping = district.network, district.pumping
    kept: tuple[Pumping, tuple[Station, ...]] | None = vars(network).get("_stations")
    if kept is None or kept[0] is not pumping:
        heads = [node for node in network.nodes if node.pump_lift_m]
        rigid = _rigid_heads(network) if any(node.lowest_pressure_m is not None for node in heads) else set()
        stations = tuple(_station(network, pumping, node, node.id in rigid) for node in heads)
        kept = vars(network)["_stations"] = pumping, stations
    return kept[1]


def nodes_below(network: Network, head: str) -> Flags:
    """By node: the head, and all that it feeds, also through other heads."""
    tree, index = network.tree, network.node_index.get(head, -1)
    heads = [other for other in np.unique(tree.sector).tolist() if other >= 0]
    return np.isin(tree.sector, [other for other in heads if index in tree.path(other, from_source=True)])


def _station(network: Network, pumping: Pumping, node: Node, is_rigid: bool) -> Station:
    pumps, feeds = pumping.pumps_at(node.id), nodes_below(network, node.id)
    ids = {pump.id for pump in pumps}
    own = Pumping(pumps, tuple(point for point in pumping.curves if point.pump in ids))
    lowest_m = node.lowest_pressure_m
    if lowest_m is None or is_rigid:
        lowest_m = node.pressure_m or 0.0
    solar_only = any(pump.solar_only for pump in pumps)
    return Station(node, network.node_index[node.id], feeds, _pump_set(own) if pumps else None, solar_only, lowest_m)


@lru_cache(maxsize=64)
def _pump_set(pumping: Pumping) -> PumpSet:
    return PumpSet.of(pumping.pumps, pumping)


def _rigid_heads(network: Network) -> set[str]:
    """Those below which a metre less at the head is not a metre less everywhere: with a valve, a pump or a head."""
    sector, index = network.tree.sector.tolist(), network.node_index
    rigid = set() if network.has_pipes else set(sector)
    for link in network.links:
        start, end = index[link.from_node], index[link.to_node]
        if link.status != LinkStatus.CLOSED and (link.kind != LinkKind.PIPE or sector[start] != sector[end]):
            is_intake = sector[end] == end and network.tree.parent[end] == start
            rigid |= {sector[start]} if is_intake else {sector[start], sector[end]}
    return {network.nodes[head].id for head in rigid if head >= 0}
