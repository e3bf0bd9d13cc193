"""What the exact hydraulics would say if one more request were open, without running the whole day again.

Figures have a column for each stretch of the day, and a last one for the request alone with everything else shut.
A stretch starts with a period, or where a valve opens. Off a tree, one starts where a valve closes too.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from irrigation.district import District, LinkKind, Request, Schedule, Turn
from irrigation.district.asks import ROUNDING
from irrigation.district.horizon import Horizon
from irrigation.district.tree import Indices, Tree
from irrigation.hydraulics import State, needs_epanet, simulate
from irrigation.hydraulics.forest import Forest
from irrigation.hydraulics.friction import Flags, Floats, Pipes
from irrigation.planning.stopwatch import Stopwatch
from irrigation.rules import pressure
from irrigation.rules.operation import MINUTE_DECIMALS, Steps, at_nodes, with_all_draws
from irrigation.rules.velocity import is_too_fast

ALONE = -1  # the last column
NO_LIMIT_M = 1e9  # the margin where no pressure is needed; its negative, where no water reaches


def covers(horizon: Horizon, edges: Floats, turns: Sequence[Turn]) -> Flags:
    """Turns × the stretches between the edges: whether it is open at all in that stretch."""
    pulses = np.array([(row, *span) for row, turn in enumerate(turns) for span in horizon.spans(turn)])
    touched = (pulses[:, 1:2] < edges[1:] - ROUNDING) & (pulses[:, 2:] > edges[:-1] + ROUNDING)
    return np.logical_or.reduceat(touched, np.flatnonzero(np.diff(pulses[:, 0], prepend=-1)))


def steepest_step(tree: Tree, head_m: Floats, node: int) -> int:
    """The node whose link loses most between a hydrant and its head."""
    path = tree.path(node)
    return path[1 + np.nan_to_num(-np.diff(head_m[path])).argmax()]


@dataclass(frozen=True, eq=False)
class Strain:
    """Links × columns and nodes × columns, for those that opening the request can put over their limit."""

    links: Indices
    velocity_ms: Floats
    loss_m: Floats
    nodes: Indices  # a table too: the tightest hydrant of a branch differs by period
    margin_m: Floats
    converged: bool = True  # if not, its figures prove nothing


class Probe:
    """Any network: each question is a simulation, by `run`. `is_open` is requests × columns."""

    def __init__(
        self,
        district: District,
        turns: Schedule,
        run: Callable[[Floats], State] | None = None,
        wishes: Sequence[Turn] = (),
    ) -> None:
        """A turn that opens off the grid is judged exactly if it is among the `wishes`, and otherwise with caution."""
        network, self.run = district.network, run or partial(simulate, district)
        district, turns = with_all_draws(district, turns)
        self.district, self.turns, self.horizon = district, turns, district.horizon
        self.index_of = {request.id: index for index, request in enumerate(district.requests)}
        steps = Steps.of(district, turns)
        self.edges = self._edges(steps, wishes)
        self.is_open = np.pad(
            steps.is_open[:, steps.edges.searchsorted(self.edges[:-1], "right") - 1], ((0, 0), (0, 1))
        )
        self.now = self.column_at((self.horizon.now - 1) * self.horizon.period_minutes)  # the first that is not past
        self.pipes = Pipes.of_district(district)
        self.elevation_m = network.elevation_m
        self.needed_m = self.elevation_m + district.required_pressure_m

    def _edges(self, steps: Steps, wishes: Sequence[Turn]) -> Floats:
        return steps.edges

    def column_at(self, minute: float) -> int:
        return int(self.edges.searchsorted(minute + ROUNDING, "right")) - 1

    def columns_of(self, *turns: Turn) -> list[int]:
        return np.flatnonzero(covers(self.horizon, self.edges, turns).any(axis=0)).tolist()

    def node_of(self, request: Request) -> int:
        return self.district.network.node_index[request.hydrant]

    def open_in(self, column: int) -> Indices:
        """The indices of the open requests, in the order of their nodes."""
        running = np.flatnonzero(self.is_open[:, column])
        return running[np.argsort(self.district.request_nodes[running], kind="stable")]

    @cached_property
    def state(self) -> State:
        return self.simulate(self.is_open)

    @cached_property
    def always_needs_pressure(self) -> Flags:
        out_of_reach = pressure.lacks_pressure(self.district, self.state.head_m[:, ALONE])[:, None]
        return pressure.applies(self.district, np.zeros_like(out_of_reach), out_of_reach)[:, 0]

    def simulate(self, is_open: Flags) -> State:
        return self.run(at_nodes(self.district, is_open, self.district.request_lps))

    def margins_m(self, state: State, is_open: Flags) -> Floats:
        """Pressure above the minimum, where one applies."""
        margin = np.nan_to_num(state.head_m - self.needed_m[:, None], nan=-NO_LIMIT_M)
        applies = (at_nodes(self.district, is_open) > 0) | self.always_needs_pressure[:, None]
        return np.where(applies, margin, NO_LIMIT_M)

    def holds(self, is_open: Flags) -> Flags:
        """Whether each column of open requests keeps its pressures and velocities."""
        state = self.simulate(is_open)
        too_fast = is_too_fast(self.district, np.abs(state.flow_lps) / self.pipes.lps_per_ms)
        return ~(too_fast.any(axis=0) | pressure.is_too_low(self.margins_m(state, is_open)).any(axis=0))

    def strain(self, request: Request, turns: Sequence[Turn] = ()) -> Strain:
        """Where `turns` are given, other stretches may be left out, and then show no strain."""
        columns = [*(self.columns_of(*turns) if turns else range(self.now, len(self.edges) - 1)), ALONE]
        is_open = self.is_open[:, columns]
        is_open[self.index_of[request.id]] = True
        state = self.simulate(is_open)
        flow = np.zeros_like(self.state.flow_lps)
        flow[:, columns] = np.abs(state.flow_lps)
        margin = np.full_like(self.state.head_m, NO_LIMIT_M)
        margin[:, columns] = self.margins_m(state, is_open)
        loss = np.zeros_like(flow)
        loss[:, columns] = np.nan_to_num(np.abs(state.head_m[self._ends[0]] - state.head_m[self._ends[1]]))
        nodes = np.broadcast_to(np.arange(len(margin))[:, None], margin.shape)
        return Strain(
            np.arange(len(flow)), flow / self.pipes.lps_per_ms, loss, nodes, margin, bool(state.converged.all())
        )

    def feeds(self, tops: Indices | int, nodes: Indices) -> Flags:
        """Whether water reaches each node, at or below each top; the two broadcast."""
        first, end = self._depth_first
        return (first[tops] <= first[nodes]) & (first[nodes] < end[tops])

    @cached_property
    def _depth_first(self) -> tuple[Indices, Indices]:
        """Where each node's branch starts and ends in the forest."""
        forest, first = Forest.of(self.district.network, self.district.settings), np.full(len(self.needed_m), -1)
        first[forest.source] = np.arange(len(forest))
        return first, np.append(forest.end, -1)[first]

    def losses_above(self, strain: Strain, node: int, column: int) -> dict[int, float]:
        """By link: what each strained pipe loses between a hydrant and its head, in m."""
        network = self.district.network
        above = set(network.tree.link[network.tree.path(node)[1:]].tolist())
        losses = zip(strain.links.tolist(), strain.loss_m[:, column].tolist(), strict=True)
        return {link: loss for link, loss in losses if link in above and network.links[link].kind == LinkKind.PIPE}

    @cached_property
    def _ends(self) -> Indices:
        index = self.district.network.node_index
        return np.array([(index[link.from_node], index[link.to_node]) for link in self.district.network.links]).T


class TreeProbe(Probe):
    """On a tree only the losses along the hydrant's own path change, so only those are worked out again.

    This is a twin of the simulation, kept because it is some thirty times faster on 2,000 hydrants.
    A test holds it to the judge.
    """

    def _edges(self, steps: Steps, wishes: Sequence[Turn]) -> Floats:
        """Closing a valve harms nobody, so each stretch is at its worst as it starts."""
        horizon = self.horizon
        openings = [opens for turn in (*self.turns.values(), *wishes) for opens, _ in horizon.spans(turn)]
        edges = np.append(np.arange(horizon.periods + 1) * horizon.period_minutes, openings)
        return np.unique(edges.clip(0, horizon.minutes).round(MINUTE_DECIMALS))

    def strain(
        self, request: Request, turns: Sequence[Turn] = (), diameters_mm: dict[int, float] | None = None
    ) -> Strain:
        """Row i of the margins is the tightest hydrant that leaves the path above pipe i; the last two are the
        tightest below the hydrant, and the hydrant itself."""
        tree, node = self.district.network.tree, self.node_of(request)
        path = self.path(node)
        links = tree.link[path]
        pipes = self.pipes[links]
        if diameters_mm:
            wider = [diameters_mm.get(link, np.nan) / 1000 for link in links.tolist()]
            pipes = replace(pipes, diameter_m=np.fmax(pipes.diameter_m, np.array(wider)[:, None]))
        flow = self._flow_lps[links] + self.district.flow_of(request) * ~self.is_open[self.index_of[request.id]]
        loss = pipes.loss_m(flow)
        added = np.zeros((len(path) + 1, flow.shape[1]))
        np.cumsum(loss - self._loss_m[links], axis=0, out=added[1:])
        for row in np.flatnonzero(tree.sector[path] == path) + 1:  # a head holds its pressure, whatever is lost above
            added[row:] -= added[row].copy()

        beside, below = self._tightest
        ranks = np.vstack([beside[path], below[node]])
        columns = np.arange(flow.shape[1])
        nodes = self._by_margin[ranks, columns]
        own = self.state.head_m[node] - self.needed_m[node] - added[-1]
        margin = np.vstack([self._margin_m[nodes, columns] - added, own])
        return Strain(links, flow / pipes.lps_per_ms, loss, np.vstack([nodes, np.full(len(own), node)]), margin)

    def added_loss_m(self, strain: Strain) -> Floats:
        return strain.loss_m - self._loss_m[strain.links]

    def path(self, node: int) -> Indices:
        """The nodes from just below the source down to a node."""
        return np.array(self.district.network.tree.path(node, from_source=True)[1:])

    @cached_property
    def _flow_lps(self) -> Floats:
        return np.abs(self.state.flow_lps)

    @cached_property
    def _loss_m(self) -> Floats:
        return self.pipes.loss_m(self._flow_lps)

    @cached_property
    def _margin_m(self) -> Floats:
        return self.margins_m(self.state, self.is_open)

    @cached_property
    def _by_margin(self) -> Indices:
        return np.argsort(self._margin_m, axis=0)

    @cached_property
    def _tightest(self) -> tuple[Indices, Indices]:
        """As ranks by margin, within a sector: the tightest among a node's parent and its parent's other branches,
        and the tightest in its own branch."""
        tree, own = self.district.network.tree, np.argsort(self._by_margin, axis=0)
        steps = [(node, int(tree.parent[node])) for node in tree.order.tolist() if tree.parent[node] >= 0]
        counts = (tree.sector != np.arange(len(own))).tolist()
        below, before, beside = own.copy(), own.copy(), own.copy()
        for node, parent in reversed(steps):
            beside[node] = below[parent]
            if counts[node]:
                np.minimum(below[parent], below[node], out=below[parent])
        for node, parent in steps:
            np.minimum(beside[node], before[parent], out=beside[node])
            if counts[node]:
                np.minimum(before[parent], below[node], out=before[parent])
        return beside, below


@contextmanager
def open_probe(
    district: District, turns: Schedule, wishes: Sequence[Turn] = (), stopwatch: Stopwatch | None = None
) -> Iterator[Probe]:
    if needs_epanet(district):
        from irrigation.hydraulics.epanet import Simulator

        with closing(Simulator(district.network, district.settings)) as simulator:  # kept open between questions
            yield Probe(district, turns, partial((stopwatch or Stopwatch()).run, simulator.run))
    elif any(link.kind == LinkKind.PRV for link in district.network.links):
        yield Probe(district, turns)  # a change of pressure may starve a valve, which only a full run shows
    else:
        yield TreeProbe(district, turns, wishes=wishes)
