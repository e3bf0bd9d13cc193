"""A schedule run through the exact hydraulics: the facts that the rules look at."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from irrigation.district import District, Request, Schedule
from irrigation.hydraulics import State
from irrigation.hydraulics.friction import Flags, Floats


@dataclass(frozen=True, eq=False)
class Operation:
    """Arrays have a row for each of the network's nodes or links, and a column for each period."""

    district: District
    turns: Schedule
    is_open: Flags
    state: State
    velocity_ms: Floats
    out_of_reach: Flags  # hydrants that lack their pressure even with everything shut

    @cached_property
    def drawing(self) -> District:
        return with_unasked(self.district, self.turns)

    @cached_property
    def request_is_open(self) -> Flags:
        """By request of `drawing`."""
        return open_requests(self.drawing, self.turns)

    @cached_property
    def pressure_m(self) -> Floats:
        return self.state.head_m - self.district.network.elevation_m[:, None]


def with_unasked(district: District, turns: Schedule) -> District:
    """A turn that nobody asked for breaks a rule, and draws its water all the same."""
    names = [name for name in turns if name not in district.request_of and name in district.network.node_index]
    unasked = tuple(Request(name, turns[name].duration) for name in names)
    return replace(district, requests=district.requests + unasked) if unasked else district


def at_nodes(district: District, is_open: Flags, weights: Floats | None = None) -> Floats:
    """From requests × columns to nodes × columns: the sum of the open requests' weights, or else their number."""
    total, (request, column) = np.zeros((len(district.network.nodes), is_open.shape[1])), np.nonzero(is_open)
    np.add.at(total, (district.request_nodes[request], column), 1.0 if weights is None else weights[request])
    return total


def open_requests(district: District, turns: Schedule) -> Flags:
    """Requests × periods."""
    is_open = np.zeros((len(district.requests), district.horizon.periods), bool)
    for row, request in enumerate(district.requests):
        if turn := turns.get(request.id):
            is_open[row, max(turn.start - 1, 0) : max(turn.periods.stop - 1, 0)] = True
    return is_open
