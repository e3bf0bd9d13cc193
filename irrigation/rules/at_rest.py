"""Which limits a network breaks with every hydrant shut, and why."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from irrigation.district import LinkKind, NodeKind
from irrigation.language import Message
from irrigation.rules.operation import Operation
from irrigation.rules.rule import Breach, Violation
from irrigation.rules.vacuum import STILL_LPS

NETWORK_RULES = (Breach.CONVERGENCE, Breach.VELOCITY, Breach.PUMP_CURVE, Breach.VACUUM)


def explain(rest: Operation, violations: Iterable[Violation]) -> Iterator[Message]:
    """For the worst of each kind among these violations of the day at rest."""
    worst_first = sorted(violations, key=lambda found: -abs(found.value - found.limit))
    for kind in NETWORK_RULES:
        if found := next((each for each in worst_first if each.kind == kind), None):
            sentence = Message("Even with every hydrant shut: {broken}", broken=found.message)
            why = _why(rest, found)
            yield Message("{cause} {why}", cause=sentence, why=why) if why else sentence


def _why(rest: Operation, found: Violation) -> Message | None:
    if found.kind == Breach.CONVERGENCE:
        return None
    network = rest.district.network
    flow_lps = rest.state.flow_lps[:, (found.period or 1) - 1]
    ends = np.array([(network.node_index[link.from_node], network.node_index[link.to_node]) for link in network.links])
    upper, lower = np.where(flow_lps[:, None] >= 0, ends, ends[:, ::-1]).T
    size_lps = np.abs(flow_lps)
    if found.kind == Breach.VACUUM:
        first = int((size_lps * (ends == network.node_index[found.where]).any(axis=1)).argmax())
    else:
        first = network.link_index[found.where]

    def follow(near: np.ndarray, far: np.ndarray) -> list[int]:
        """The links that carry most, until a reservoir, a tank, or the end of the flow."""
        path = [first]
        while network.nodes[far[path[-1]]].kind != NodeKind.RESERVOIR:
            onward = size_lps * (near == far[path[-1]])
            onward[path] = 0
            if onward.max() <= STILL_LPS:
                break
            path.append(int(onward.argmax()))
        return path

    above, below = follow(lower, upper), follow(upper, lower)
    way = {"source": network.nodes[upper[above[-1]]].id, "sink": network.nodes[lower[below[-1]]].id}
    if pumps := [network.links[row].id for row in (*above, *below) if network.links[row].kind == LinkKind.PUMP]:
        return Message("Pump {pump} drives water from {source} to {sink}.", pump=pumps[0], **way)
    return Message("Water runs by itself from {source} to {sink}.", **way)
