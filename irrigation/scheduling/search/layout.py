"""A part laid out for the compiled search, and the state of one walk."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats
from irrigation.scheduling.compiled import LossTable, tabulate
from irrigation.scheduling.parts import Part

SAFETY = 1e-8  # keeps rounding in the running sums on the valid side of every limit
PRESSURE, VELOCITY = 0, 1


class Layout(NamedTuple):
    table: LossTable
    parent: Indices
    top: np.ndarray
    child_offsets: Indices  # with `children`: the nodes whose need passes up to each node
    children: Indices
    cap_lps: Floats
    need_m: Floats
    node: Indices  # this and the next two: by request
    flow_lps: Floats
    open_need_m: Floats
    offsets: Indices
    first: Indices  # this and the next two: by option
    stop: Indices
    start: Indices
    option_at: Indices  # requests × starts: the longest option with that start, or −1
    use_offsets: Indices  # with the next two: the limits that each option uses, and how much
    use_limit: Indices
    use: Floats
    limit_cap: Floats


class Walk(NamedTuple):
    flow_lps: Floats  # this and the next two: periods × nodes
    own_need_m: Floats
    need_above_m: Floats  # what the node's branch needs at the upper end of its pipe
    excess: Floats  # periods × (pressure, velocity)
    weight: Floats
    used: Floats  # this and the next: by limit
    limit_weight: Floats
    journal_cell: Indices  # with the next: the changes that a rejected move must take back
    journal: Floats
    trial_excess: Floats
    random: np.ndarray


def lay_out(part: Part) -> Layout:
    forest, options = part.forest, part.options
    passing = np.flatnonzero(forest.upstream >= 0)
    children = passing[np.argsort(forest.parent[passing], kind="stable")]
    option_at = np.full((len(part.node), options.periods + 1), -1)
    option_at[options.request, options.start] = np.arange(len(options))  # lengths rise, so the longest stays

    # Limits are scaled so that a typical move changes each by about one.
    uses = np.array([limit.use for limit in part.limits]).reshape(len(part.limits), len(options))
    scale = np.abs(uses).sum(axis=1) / np.maximum((uses != 0).sum(axis=1), 1)
    scale[scale == 0] = 1.0
    option, limit = np.nonzero(uses.T)
    return Layout(
        tabulate(forest.pipes, 1.5 * forest.most_lps, above=True),
        forest.parent,
        forest.top,
        np.searchsorted(forest.parent[children], np.arange(len(forest) + 1)),
        children,
        forest.cap_lps - SAFETY,
        forest.need_m + SAFETY,
        part.node,
        part.flow_lps,
        part.open_need_m + SAFETY,
        options.offsets,
        options.first,
        options.stop,
        options.start,
        option_at,
        np.searchsorted(option, np.arange(len(options) + 1)),
        limit.copy(),
        uses[limit, option] / scale[limit],
        (np.array([limit.cap for limit in part.limits], float) - SAFETY) / scale,
    )


def new_walk(layout: Layout, seed: int) -> Walk:
    periods, nodes, limits = layout.option_at.shape[1] - 1, len(layout.parent), len(layout.limit_cap)
    return Walk(
        np.zeros((periods, nodes)),
        np.zeros((periods, nodes)),
        np.zeros((periods, nodes)),
        np.zeros((periods, 2)),
        np.ones((periods, 2)),
        np.zeros(limits),
        np.ones(limits),
        np.zeros((periods * nodes + 1, 2), np.int64),
        np.zeros((periods * nodes + 1, 3)),
        np.zeros((periods, 2)),
        np.array([seed], np.uint64),
    )
