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
from irrigation.planning.stopwatch import Stopwatch
from irrigation.planning.trials import Trials, changes_over_time, probes_see_all
from irrigation.planning.wording import sentences, some_of
from irrigation.rules import Breach

MOST_STARTS_JUDGED = 8  # in looking for one that fits, where each is a run of the whole day


class Room:
    """A probe answers at once. Where it does not see every rule, the judge has the last word."""

    def __init__(
        self, request: Request, allowances: Allowances, probe: Probe | None, trials: Trials, turns: Sequence[Turn]
    ) -> None:
        self.request, self.district, self._allowances = request, allowances.district, allowances
        self._probe = probe
        self._trials: Trials | None = trials
        self._bottlenecks = Bottlenecks(probe, probe.strain(request, turns)) if probe else None
        if self._bottlenecks and not self._bottlenecks.strain.converged:
            self._probe = self._bottlenecks = None
        elif probes_see_all(self.district):
            self._trials = None
        self.tried_all = True

    @property
    def fits_alone(self) -> bool:
        return not (self._bottlenecks and self._bottlenecks.in_column(ALONE))

    def obstacles(self, turn: Turn) -> list[Obstacle]:
        found = self._bottlenecks.obstacles(turn) if self._bottlenecks else []
        found += self._allowances.exceeded(self.request, turn)
        judged = self._trials.obstacle(self.request, turn) if self._trials and not found else None
        return [judged] if judged else found

    def first_that_fits(self, turns: Sequence[Turn]) -> Turn | None:
        if not turns:
            return None
        fits = self._allowances.counts(self.request, turns) == 0
        if self._bottlenecks:
            fits &= self._bottlenecks.distances(turns) == 0
        likely = [turns[index] for index in np.flatnonzero(fits).tolist()]
        if self._trials is None:
            return next(iter(likely), None)
        if self._bottlenecks is None:
            likely = [turn for turn in likely if not self._trials.out_of_reach(self.request, turn)]
        self.tried_all = len(likely) <= MOST_STARTS_JUDGED
        return next(
            (turn for turn in likely[:MOST_STARTS_JUDGED] if not self._trials.obstacle(self.request, turn)), None
        )

    def least_crowded(self, turns: Sequence[Turn]) -> list[Turn]:
        distances = self._bottlenecks.distances(turns) if self._bottlenecks else 0
        return [turns[at] for at in np.argsort(distances + self._allowances.counts(self.request, turns), kind="stable")]

    def in_the_way(self, turn: Turn) -> list[str]:
        """The open requests that share a limit which the turn would break, the largest first."""
        obstacles = self.obstacles(turn)[:1]
        return [name for found in obstacles for name in self.rivals(found) or self._allowances.users(found)]

    def why_not(self, obstacle: Obstacle) -> Message:
        rivals = (self.district.request_of[name] for name in self.rivals(obstacle))
        names = [rival.default_id if isinstance(rival, FixedDraw) else rival.id for rival in rivals]
        sharing = Message("Open there at that time: {names}.", names=some_of(names)) if names else None
        return sentences(obstacle.message, sharing)

    def rivals(self, obstacle: Obstacle) -> tuple[str, ...]:
        """Who is open behind the pipe that is full, or that loses most on the way to the hydrant that falls short."""
        if (
            not self._probe
            or obstacle.words
            or obstacle.period is None
            or obstacle.kind not in (Breach.VELOCITY, Breach.PRESSURE)
        ):
            return ()
        probe, district = self._probe, self._probe.district
        network, tree = district.network, district.network.tree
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
def open_room(
    district: District, turns: Schedule, request: Request, wishes: Sequence[Turn], stopwatch: Stopwatch | None = None
) -> Iterator[Room]:
    """For one question about one request. On a tree, only the branch that feeds it is simulated."""
    trials = Trials(district, turns, stopwatch or Stopwatch())
    if changes_over_time(district):
        yield Room(request, Allowances(district, turns), None, trials, wishes)
        return
    branch = district if needs_epanet(district) else branch_of(district, request)
    own = {name: turn for name, turn in turns.items() if name in branch.request_of}
    with open_probe(branch, own, wishes) as probe:
        yield Room(request, Allowances(district, turns), probe, trials, wishes)


def branch_of(district: District, request: Request) -> District:
    """The part of a tree that hangs from the same first pipe as a request. No other flow touches its pressures."""
    network, tree = district.network, district.network.tree
    source, top = tree.path(network.node_index[request.hydrant], from_source=True)[:2]
    branches = vars(network).setdefault("_branches", {})  # a network is frozen, so it keeps them
    if top not in branches:
        inside, parent = {top}, tree.parent.tolist()
        for node in tree.order[np.flatnonzero(tree.order == top)[0] + 1 :].tolist():
            if parent[node] not in inside:
                break
            inside.add(node)
        kept = sorted(inside)
        nodes = tuple(network.nodes[node] for node in (source, *kept))
        branches[top] = replace(network, nodes=nodes, links=tuple(network.links[link] for link in tree.link[kept]))
    part, kept_days = branches[top], vars(district).setdefault("_branches", {})
    if top not in kept_days:
        asking = district.with_requests(each for each in district.requests if each.hydrant in part.node_index)
        kept_days[top] = replace(asking, network=part)
    return kept_days[top]
