"""A part laid out for the compiled search, and the state of one walk."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats
from irrigation.scheduling.capacity import NO_NEED
from irrigation.scheduling.compiled import LossTable, tabulate
from irrigation.scheduling.parts import Part

SAFETY = 1e-8  # keeps rounding in the running sums on the valid side of every limit
PRESSURE, VELOCITY, CAPS = KINDS = range(3)


class Layout(NamedTuple):
    table: LossTable
    parent: Indices
    top: np.ndarray
    child_offsets: Indices  # with `children`: the nodes whose need passes up to each node
    children: Indices
    cap_lps: Floats
    need_m: Floats  # nodes × (while shut, while open)
    node: Indices  # this and the next two: by request
    flow_lps: Floats
    needs_while_open: Indices  # 1 or 0
    offsets: Indices
    bits: np.ndarray  # this and the next two: by option
    start: Indices  # the first period that it reserves, counted from 1; or 0
    place_by_start: Indices
    by_start: Indices  # each request's options in order of their starts, where the others are in order of length
    option_at: Indices  # requests × starts: the longest option with that start, or −1
    use_offsets: Indices  # with the next two: the limits that each option uses, and how much
    use_limit: Indices
    use: Floats
    limit_cap: Floats
    share_offsets: Indices  # with the next two: the caps that each request counts for, and how much
    share_cap: Indices
    share: Floats
    cap_most: Floats  # periods × caps


class Walk(NamedTuple):
    flow_lps: Floats  # periods × (nodes, then caps: what each has taken)
    open_count: Indices  # this and the next: periods × nodes
    need_above_m: Floats  # what the node's branch needs at the upper end of its pipe
    excess: Floats  # this and the next: periods × kinds
    weight: Floats
    penalty: Floats  # by period
    used: Floats  # this and the next: by limit
    limit_weight: Floats
    changed: Indices  # what a move does: rows of (period, one's sign, the other's sign)
    journal_cell: Indices  # with the next: the changes that a rejected move must take back
    journal: Floats
    trial_excess: Floats
    random: np.ndarray


def lay_out(part: Part) -> Layout:
    forest, options = part.forest, part.options
    passing = np.flatnonzero(forest.upstream >= 0)
    children = passing[np.argsort(forest.parent[passing], kind="stable")]
    start = (options.reserved[0][options.pulse_offsets[:-1]] + 1) * options.bits.any(axis=1)
    by_start = np.argsort(options.request * (options.periods + 1) + start, kind="stable")
    option_at = np.full((len(part.node), options.periods + 1), -1)
    option_at[options.request, start] = np.arange(len(options))  # lengths rise, so the longest stays
    needs_while_open = part.open_need_m > NO_NEED
    need_m = np.column_stack([forest.need_m, forest.need_m])
    need_m[part.node[needs_while_open], 1] = part.open_need_m[needs_while_open]
    return Layout(
        tabulate(forest.pipes, 1.5 * forest.most_lps, above=True),
        forest.parent,
        forest.top,
        np.searchsorted(forest.parent[children], np.arange(len(forest) + 1)),
        children,
        forest.cap_lps - SAFETY,
        need_m + SAFETY,
        part.node,
        part.flow_lps,
        needs_while_open.astype(np.int64),
        options.offsets,
        options.bits,
        start,
        np.argsort(by_start),
        by_start,
        option_at,
        *_lay_out_limits(part),
        *_lay_out_caps(part),
    )


def _lay_out_limits(part: Part) -> tuple[Indices, Indices, Floats, Floats]:
    """Limits are scaled so that a typical move changes each by about one."""
    count = len(part.options)
    uses = np.array([limit.use for limit in part.limits]).reshape(len(part.limits), count)
    scale = np.abs(uses).sum(axis=1) / np.maximum((uses != 0).sum(axis=1), 1)
    scale[scale == 0] = 1.0
    option, limit = np.nonzero(uses.T)
    most = np.array([limit.cap for limit in part.limits], float) - SAFETY
    return np.searchsorted(option, np.arange(count + 1)), limit.copy(), uses[limit, option] / scale[limit], most / scale


def _lay_out_caps(part: Part) -> tuple[Indices, Indices, Floats, Floats]:
    """And so are caps."""
    caps = part.caps
    scale = np.array([cap.weights.mean() for cap in caps])
    request = np.concatenate([np.zeros(0, np.int64), *(cap.requests for cap in caps)])
    order = np.argsort(request, kind="stable")
    cap_of = np.repeat(np.arange(len(caps)), np.array([len(cap.requests) for cap in caps], int))[order]
    share = np.concatenate([np.zeros(0), *(cap.weights for cap in caps)])[order] / scale[cap_of]
    most = (np.array([cap.most for cap in caps]).reshape(len(caps), part.options.periods).T - SAFETY) / scale
    return np.searchsorted(request[order], np.arange(len(part.node) + 1)), cap_of, share, np.ascontiguousarray(most)


def new_walk(layout: Layout) -> Walk:
    (periods, caps), nodes, limits = layout.cap_most.shape, len(layout.parent), len(layout.limit_cap)
    entries = periods * (nodes + 2 * caps) + 1
    return Walk(
        np.zeros((periods, nodes + caps)),
        np.zeros((periods, nodes), np.int64),
        np.zeros((periods, nodes)),
        np.zeros((periods, len(KINDS))),
        np.ones((periods, len(KINDS))),
        np.zeros(periods),
        np.zeros(limits),
        np.ones(limits),
        np.zeros((periods, 3), np.int64),
        np.empty((entries, 3), np.int64),
        np.empty((entries, 2)),
        np.zeros((periods, len(KINDS))),
        np.zeros(1, np.uint64),
    )
