"""In a file with emitters and no demands, the emitters are the hydrants."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from irrigation.district import District, NodeKind, Request
from irrigation.files.epanet.omissions import warn_of
from irrigation.files.epanet.source import Source
from irrigation.language import Message
from irrigation.rules import judge


def with_emitters_as_hydrants(source: Source, district: District) -> District:
    """Each gets its flow at the least pressure that a hydrant needs, until `with_flows_at_rest` knows better."""
    network, behaviour = district.network, district.network.behaviour
    rows = [row for row in source.rows("EMITTERS") if row.id in behaviour.emitters]
    warn_of(source, rows, Message("With no demands, each emitter is a hydrant that draws its flow at static pressure"))
    at_least = district.settings.min_pressure_m**behaviour.emitter_exponent
    nodes = tuple(
        replace(node, kind=NodeKind.HYDRANT, flow_lps=behaviour.emitters[node.id] * at_least)
        if node.id in behaviour.emitters
        else node
        for node in network.nodes
    )
    network = replace(network, nodes=nodes, behaviour=replace(behaviour, emitters={}, emitter_exponent=0.5))
    requests = tuple(Request(node.id) for node in network.hydrants)
    return replace(district, network=network, requests=requests).with_settings(demand_multiplier=1.0)


def with_flows_at_rest(district: District, exponent: float) -> District:
    """An emitter draws most with every other shut, so a schedule that holds at these flows holds at the true ones."""
    least_m = district.settings.min_pressure_m
    highest_m = np.fmax.reduce(judge(district, {}).pressure_m, axis=1, initial=least_m)
    nodes = tuple(
        replace(node, flow_lps=node.flow_lps * (pressure_m / least_m) ** exponent) if node.flow_lps else node
        for node, pressure_m in zip(district.network.nodes, highest_m.tolist(), strict=True)
    )
    return replace(district, network=replace(district.network, nodes=nodes))
