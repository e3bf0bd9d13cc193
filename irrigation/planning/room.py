"""The room that the other turns leave for one request."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from irrigation.district import District, Request, Schedule, Turn
from irrigation.district.requests import FixedDraw
from irrigation.hydraulics import needs_epanet
from irrigation.language import Message
from irrigation.planning.obstacles import Allowances, Bottlenecks, Obstacle
from irrigation.planning.probes import ALONE, Probe, open_probe, steepest_step
from irrigation.planning.wording import sentences, some_of
from irrigation.rules import Breach


class Room:
    def __init__(self, request: Request, probe: Probe, allowances: Allowances, turns: Sequence[Turn] = ()) -> None:
        """Where `turns` are given, only they may be asked about."""
        self.request, self.district, self._probe, self._allowances = request, allowances.district, probe, allowances
        self.bottlenecks = Bottlenecks(probe, probe.strain(request, turns))

    @property
    def fits_alone(self) -> bool:
        return not self.bottlenecks.in_column(ALONE)

    def obstacles(self, turn: Turn) -> list[Obstacle]:
        return self.bottlenecks.obstacles(turn) + self._allowances.exceeded(self.request, turn)

    def first_that_fits(self, turns: Sequence[Turn]) -> Turn | None:
        if not turns:
            return None
        fits = (self.bottlenecks.distances(turns) == 0) & (self._allowances.counts(self.request, turns) == 0)
        return turns[fits.argmax()] if fits.any() else None

    def why_not(self, obstacle: Obstacle) -> Message:
        asked = self._probe.district.request_of | self.district.request_of
        rivals = (asked[name] for name in self.rivals(obstacle))
        names = [rival.default_id if isinstance(rival, FixedDraw) else rival.id for rival in rivals]
        sharing = Message("Open there at that time: {names}.", names=some_of(names)) if names else None
        return sentences(obstacle.message, sharing)

    def rivals(self, obstacle: Obstacle) -> tuple[str, ...]:
        """Who is open behind the pipe that is full, or that loses most on the way to the hydrant that falls short."""
        probe, district = self._probe, self._probe.district
        network, tree = district.network, district.network.tree
        if obstacle.period is None or obstacle.kind not in (Breach.VELOCITY, Breach.PRESSURE):
            return ()
        column = probe.column_at(obstacle.minute)
        if obstacle.kind == Breach.VELOCITY:
            tops = np.flatnonzero(tree.link == network.link_index[obstacle.where]).tolist()
        else:
            tops = [steepest_step(tree, probe.state.head_m[:, column], network.node_index[obstacle.where])]
        running = probe.open_in(column)
        behind = [
            district.requests[row] for top in tops for row in running[probe.feeds(top, district.request_nodes[running])]
        ]
        return tuple(r.id for r in sorted(behind, key=district.flow_of, reverse=True) if r.id != self.request.id)


@contextmanager
def open_room(district: District, turns: Schedule, request: Request, wishes: Sequence[Turn]) -> Iterator[Room]:
    """For one question about one request. On a tree, only the branch that feeds it is simulated."""
    branch = district if needs_epanet(district) else branch_of(district, request)
    own = {name: turn for name, turn in turns.items() if name in branch.request_of}
    with open_probe(branch, own, wishes) as probe:
        yield Room(request, probe, Allowances(district, turns), wishes)


def branch_of(district: District, request: Request) -> District:
    """The part of a tree that hangs from the same first pipe as a request. No other flow touches its pressures."""
    network, tree = district.network, district.network.tree
    source, top = tree.path(network.node_index[request.hydrant], from_source=True)[:2]
    inside, parent = {top}, tree.parent.tolist()
    for node in tree.order[np.flatnonzero(tree.order == top)[0] + 1 :].tolist():
        if parent[node] not in inside:
            break
        inside.add(node)
    kept = sorted(inside)
    nodes = tuple(network.nodes[node] for node in (source, *kept))
    part = replace(network, nodes=nodes, links=tuple(network.links[link] for link in tree.link[kept]))
    asking = district.with_requests(each for each in district.requests if each.hydrant in part.node_index)
    return replace(asking, network=part)
