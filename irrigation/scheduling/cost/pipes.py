"""Compiled: the flows and needs on one request's path, with that request switched over in all its periods at once."""

from __future__ import annotations

import numpy as np

from irrigation.scheduling.capacity import NO_NEED
from irrigation.scheduling.compiled import helper
from irrigation.scheduling.cost.arrays import Tree, Walk

ZERO = np.float32(0)
SHUT_NEED = np.float32(NO_NEED)


@helper
def probe_path(tree: Tree, walk: Walk, request: int, first: int, stop: int) -> None:
    """Fill the walk's trial rows, and its pair of needs at the request's head. Each inner loop is vectorised."""
    count, begins = stop - first, tree.path_offsets[request]
    change, over = walk.change_lps[first:stop], walk.trial_over_lps[first:stop]
    is_open, below = walk.is_open[request, first:stop], walk.trial_need_m[0, first:stop]
    own_lps, own_need_m = tree.flow_lps[request], tree.open_need_m[request]
    for at in range(count):
        change[at] = -own_lps if is_open[at] else own_lps
        below[at] = SHUT_NEED if is_open[at] else own_need_m
        over[at] = ZERO
    came_from, head = len(tree.cap_lps) + request, tree.head[request]
    for step in range(tree.path_offsets[request + 1] - begins):
        node = tree.path[begins + step]
        need, least_m = walk.trial_need_m[step + 1, first:stop], tree.least_need_m[node]
        below = walk.trial_need_m[step, first:stop]
        for at in range(count):
            need[at] = below[at] if below[at] > least_m else least_m
        for child in tree.children[tree.child_offsets[node] : tree.child_offsets[node + 1]]:
            if child != came_from:
                other = walk.need_m[child, first:stop]
                for at in range(count):
                    need[at] = other[at] if other[at] > need[at] else need[at]
        flow, trial = walk.flow_lps[node, first:stop], walk.trial_lps[step, first:stop]
        reach_lps, cap_lps, terms = tree.reach_lps[node], tree.cap_lps[node], tree.loss[node]
        a, b, c, d, e = terms[0], terms[1], terms[2], terms[3], terms[4]
        for at in range(count):
            q = trial[at] = flow[at] + change[at]
            q = q if q < reach_lps else reach_lps
            need[at] += (a if q > ZERO else ZERO) + q * (b + q * (c + q * (d + q * e)))
        if cap_lps <= reach_lps:
            for at in range(count):
                then, now = trial[at] - cap_lps, flow[at] - cap_lps
                over[at] += (then if then > ZERO else ZERO) - (now if now > ZERO else ZERO)
        came_from = node
        if node == tree.head_node[head]:
            held = walk.need_m[node, first:stop]
            shut, opened = walk.need_pair_m[0, first:stop], walk.need_pair_m[1, first:stop]
            for at in range(count):
                shut[at] = need[at] if is_open[at] else held[at]
                opened[at] = held[at] if is_open[at] else need[at]
            _probe_above(tree, walk, request, step + 1, first, stop)
            return


@helper
def _probe_above(tree: Tree, walk: Walk, request: int, first_step: int, first: int, stop: int) -> None:
    """Above its head, only the velocity is a request's concern."""
    begins, change, over = tree.path_offsets[request], walk.change_lps[first:stop], walk.trial_over_lps[first:stop]
    for step in range(first_step, tree.path_offsets[request + 1] - begins):
        node = tree.path[begins + step]
        flow, trial, cap_lps = walk.flow_lps[node, first:stop], walk.trial_lps[step, first:stop], tree.cap_lps[node]
        for at in range(stop - first):
            trial[at] = flow[at] + change[at]
            then, now = trial[at] - cap_lps, flow[at] - cap_lps
            over[at] += (then if then > ZERO else ZERO) - (now if now > ZERO else ZERO)


@helper
def keep_path(tree: Tree, walk: Walk, request: int, period: int) -> None:
    """Make the probe true in one period."""
    begins, below_head = tree.path_offsets[request], True
    walk.is_open[request, period] ^= 1
    walk.need_m[len(tree.cap_lps) + request, period] = walk.trial_need_m[0, period]
    walk.over_lps[period] += walk.trial_over_lps[period]
    for step in range(tree.path_offsets[request + 1] - begins):
        node = tree.path[begins + step]
        walk.flow_lps[node, period] = walk.trial_lps[step, period]
        if below_head:
            walk.need_m[node, period] = walk.trial_need_m[step + 1, period]
            below_head = node != tree.head_node[tree.head[request]]
