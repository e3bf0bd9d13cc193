"""Maximum flow: at each moment, Σ flow × open[request] ≤ the maximum, of a hydrant's plots or of a head's sector."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from irrigation.district import District
from irrigation.language import Message
from irrigation.rules.rule import Breach, Excess, Row


def rows(district: District) -> Iterator[Row]:
    network, fed = district.network, defaultdict(list)
    limited = {index: node for index, node in enumerate(network.nodes) if node.max_flow_lps is not None}
    for request, hydrant in enumerate(district.request_nodes.tolist() if limited else ()):
        for index in {hydrant, int(network.tree.sector[hydrant])} & limited.keys():
            fed[index].append(request)
    always = district.horizon.limits_to_come([0])
    for index, requests in sorted(fed.items()):
        node, own = limited[index], np.array(requests)
        yield Row(Breach.MAX_FLOW, district.request_lps[own], always + node.max_flow_lps, node.id, own)


def broken(excess: Excess, time: str = "") -> Message:
    if time:
        return Message(
            "{where} gives {value:,.1f} l/s at {time}; its most is {limit:,.1f} l/s.", time=time, **excess._asdict()
        )
    return Message(
        "{where} gives {value:,.1f} l/s in period {period}; its most is {limit:,.1f} l/s.", **excess._asdict()
    )


def would_break(excess: Excess, time: str = "") -> Message:
    if time:
        return Message(
            "At {time} {where} would give {value:,.1f} l/s; its most is {limit:,.1f} l/s.",
            time=time,
            **excess._asdict(),
        )
    return Message(
        "In period {period} {where} would give {value:,.1f} l/s; its most is {limit:,.1f} l/s.", **excess._asdict()
    )
