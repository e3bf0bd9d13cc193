"""The smallest set of pinned requests that cannot all be kept."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import combinations
from math import comb

import numpy as np

from irrigation.district import District, Request, Schedule, Turn
from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Flags, Floats
from irrigation.planning.probes import ALONE, Probe, Strain, TreeProbe, open_probe
from irrigation.planning.stopwatch import Stopwatch
from irrigation.rules import TOLERANCE, list_rows
from irrigation.rules.pressure import is_too_low
from irrigation.rules.velocity import is_too_fast, most_lps

# Work is counted in nodes simulated, so that the answers do not depend on the machine.
WORK_FOR_ALL = 1_000_000
WORK_TO_ENUMERATE = 200_000
EPANET_WORK = 4  # a node in the toolkit, against one on a tree
HYDRANTS_TRIED = 2  # of those that fall short of pressure, besides the unserved one
WORK_TO_START = 20  # what a simulation costs before its first column, in columns
SIZE_STEP = 8  # off a tree, sets are tried at every size up to this, then at its multiples


@dataclass(frozen=True)
class Conflict:
    minute: float
    requests: tuple[str, ...]  # ids, the unserved one first


class Pins:
    """The pinned requests that are served, each for the least time that it accepts. They go by their indices.

    For a full pipe or a cap, the largest flows make the smallest set. For pressure that is only a good start: members
    are then left out, and smaller sets tried, for as long as the work allowed lasts.
    """

    def __init__(self, district: District, given: Schedule, stack: ExitStack, stopwatch: Stopwatch) -> None:
        district, horizon, turns = replace(district, fixed_load=()), district.horizon, {}
        for request, ask in zip(district.requests, district.asks, strict=True):
            if ask.fixed is not None and (turn := given.get(request.id)):
                opens, closes = horizon.spans(turn)[0]
                turns[request.id] = horizon.turn(ask.spans(ask.fixed, min(ask.fewest_minutes, closes - opens)))
        wishes = [horizon.turn(ask.spans(ask.fixed)) for ask in district.asks if ask.fixed is not None]
        self._probe = stack.enter_context(open_probe(district, turns, wishes, stopwatch))
        self._periods = (self._probe.edges[:-1] / horizon.period_minutes + 1e-7).astype(int)  # by column
        self._nodes, self._lps = district.request_nodes, district.request_lps
        self._rows = [
            (row.dense(len(self._lps)), np.asarray(row.most)[self._periods])
            for row in list_rows(district)
            if not row.is_daily
        ]
        self._branches: dict[int, tuple[Probe, Indices]] = {}
        self._work_left = WORK_FOR_ALL

    def conflict(self, request: Request, turn: Turn) -> Conflict | None:
        probe, own = self._probe, self._probe.index_of[request.id]
        columns = probe.columns_of(turn)
        alone = (weights[own] > most[columns].min() + TOLERANCE for weights, most in self._rows)
        if not probe.turns or any(alone):
            return None
        strain, found = probe.strain(request, [turn]), []
        for column in columns:
            if sets := list(self._first_sets(own, column, strain)):
                rivals = self._shrunk(own, column, strain, min(sets, key=len).tolist())
                members = (own, *sorted(rivals, key=self._nodes.__getitem__))
                found.append(
                    Conflict(float(probe.edges[column]), tuple(probe.district.requests[each].id for each in members))
                )
        return min(found, key=lambda conflict: len(conflict.requests), default=None)

    def _first_sets(self, own: int, column: int, strain: Strain) -> Iterator[Indices]:
        """For each limit that the pins break, some of them that break it with this request."""
        probe, draw, node, pinned = self._probe, self._lps, int(self._nodes[own]), self._probe.open_in(column)
        for weights, most in self._rows:
            if weights[own] and most[column] < np.inf:
                yield from _largest_past(pinned, weights, most[column] + TOLERANCE - weights[own])
        too_fast, too_low = self._broken(strain, column)
        if not isinstance(probe, TreeProbe):
            yield from [pinned[np.argsort(-draw[pinned])]] * bool(len(too_fast) or len(too_low))
            return
        rooms_lps = most_lps(probe.district, probe.pipes[strain.links[too_fast]]) - draw[own]
        for top, room_lps in zip(probe.path(node)[too_fast], rooms_lps, strict=True):
            yield from _largest_past(pinned[probe.feeds(top, self._nodes[pinned])], draw, room_lps)
        short = dict.fromkeys(strain.nodes[too_low, column].tolist())
        for victim in {*list(short)[:HYDRANTS_TRIED], *short.keys() & {node}}:
            yield self._starving(own, victim, pinned)

    def _broken(self, strain: Strain, column: int) -> tuple[Indices, Indices]:
        """Rows of the strain: the pipes that run too fast, and the hydrants that fall short, the worst first."""
        by_margin = np.argsort(strain.margin_m[:, column], kind="stable")
        too_fast = np.flatnonzero(is_too_fast(self._probe.district, strain.velocity_ms[:, column]))
        return too_fast, by_margin[is_too_low(strain.margin_m[by_margin, column])]

    def _starving(self, own: int, victim: int, pinned: Indices) -> Indices:
        """Those that add most to the loss on the way to a hydrant, until it falls short."""
        probe, draw, tree = self._probe, self._lps, self._probe.district.network.tree
        path = np.array(tree.path(victim)[1:])
        pipes, pinned = probe.pipes[tree.link[path]], pinned[probe.feeds(path[0], self._nodes[pinned])]
        own_lps = draw[own] * probe.feeds(path[:, None], self._nodes[[own]])
        each_lps = draw[pinned] * probe.feeds(path[:, None], self._nodes[pinned])
        order = np.argsort(-pipes.loss_m(own_lps + each_lps).sum(axis=0), kind="stable")
        if not probe.always_needs_pressure[victim]:  # it needs pressure only while it is open itself
            order = order[np.argsort(self._nodes[pinned[order]] != victim, kind="stable")]
        lost_m = pipes.loss_m(own_lps + each_lps[:, order].cumsum(axis=1)).sum(axis=0)
        spare_m = probe.state.head_m[victim, ALONE] - probe.needed_m[victim] + TOLERANCE
        return pinned[order[: np.searchsorted(lost_m, spare_m, "right") + 1]]

    def _shrunk(self, own: int, column: int, strain: Strain, best: list[int]) -> list[int]:
        too_fast, too_low = self._broken(strain, column)
        is_tree = isinstance(self._probe, TreeProbe)
        if len(best) == 1 or self._work_left <= 0 or not (len(too_low) or (len(too_fast) and not is_tree)):
            return best
        probe, kept = self._branch(int(self._nodes[own]), strain.nodes[too_low, column], self._nodes[best])
        pinned = self._probe.open_in(column)
        rivals, work = pinned[np.isin(pinned, kept)].tolist(), len(probe.elevation_m) * (1 if is_tree else EPANET_WORK)

        def first_clash(sets: Sequence[Sequence[int]]) -> list[int] | None:
            self._work_left -= work * (len(sets) + WORK_TO_START)
            is_open: Flags = np.zeros((len(kept), len(sets)), bool)
            for index, members in enumerate(sets):
                is_open[np.searchsorted(kept, [own, *members]), index] = True
            holds = probe.holds(is_open)
            return None if holds.all() else list(sets[int(holds.argmin())])

        if not is_tree:
            best = (
                first_clash(
                    [
                        best[:size]
                        for size in sorted(
                            {*range(1, min(len(best), SIZE_STEP)), *range(SIZE_STEP, len(best), SIZE_STEP)}
                        )
                    ]
                )
                or best
            )
        while len(best) > 1 and self._work_left > 0:
            fewer = first_clash([best[:index] + best[index + 1 :] for index in reversed(range(len(best)))])
            # A smaller set that clashes still does when it is filled up to one fewer than the best.
            if not fewer and comb(len(rivals), len(best) - 1) * work <= min(WORK_TO_ENUMERATE, self._work_left):
                fewer = first_clash(list(combinations(rivals, len(best) - 1)))
            if not fewer:
                break
            best = fewer
        return best

    def _branch(self, node: int, victims: Indices, members: Indices) -> tuple[Probe, Indices]:
        """The branch that holds the hydrants that fall short and these members, and its requests' indices."""
        probe, network = self._probe, self._probe.district.network
        if not isinstance(probe, TreeProbe):
            return probe, np.arange(len(self._nodes))
        path = probe.path(node)
        way, inside = np.append(network.tree.parent[path[0]], path), np.append(network.tree.sector[victims], members)
        above = way[np.asarray(probe.feeds(way[:, None], inside).all(axis=1))]
        top = int(above[-1]) if len(above) else -1
        if top < 0:  # a cap joins networks that no pipe does
            return probe, np.arange(len(self._nodes))
        if top not in self._branches:
            kept = np.union1d(np.flatnonzero(probe.feeds(top, np.arange(len(network.nodes)))), above)
            links = tuple(network.links[link] for link in network.tree.link[kept] if link >= 0)
            part = replace(network, nodes=tuple(network.nodes[index] for index in kept), links=links)
            asking = np.flatnonzero(np.isin(self._nodes, kept))
            requests = tuple(probe.district.requests[each] for each in asking)
            self._branches[top] = TreeProbe(replace(probe.district.with_requests(requests), network=part), {}), asking
        return self._branches[top]


def _largest_past(members: Indices, use: Floats, room: float) -> Iterator[Indices]:
    """The fewest of these requests that use more than the room there is, if all of them do."""
    order = members[np.argsort(-use[members], kind="stable")]
    if (count := int(np.searchsorted(use[order].cumsum(), room, "right"))) < len(order):
        yield order[: count + 1]
