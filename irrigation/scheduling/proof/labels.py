"""A compiled dynamic programme over a tree: the most valuable set of hydrants that can be open at once.

A label (value, flow, need) describes one way to open a branch's hydrants. Labels of two branches combine to (sum,
sum, larger); a pipe adds its loss to the need; dominated labels are dropped. Flows and losses are only ever rounded
down, so the answer is an upper bound.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats
from irrigation.scheduling.compiled import LossTable, helper, kernel, loss_at

NO_FLOW = 2**30 - 1  # two of them still add up in 32 bits
HYDRANT, MERGE, PIPE = 0, 1, 2
OVERFLOW = np.inf


class Programme(NamedTuple):
    """The steps that build a zone's labels from the leaves up. Each step makes one list."""

    table: LossTable
    steps: Indices  # (kind, request or list or pipe, list)
    most_flow: Indices  # this and the next two: by step
    least_need_m: Floats  # a need that always holds there, or that can never be the one that binds
    ceiling_m: Floats  # steps × flows: the most that may be needed, given the least loss upstream
    ends_path: np.ndarray  # by step: the pipe leaves a fixed head
    flow: Indices  # this and the next: by request
    open_need_m: Floats
    lps_per_unit: float


class Labels(NamedTuple):
    value: np.ndarray
    flow: np.ndarray
    need_m: Floats
    source: np.ndarray  # after a pipe: the label before it
    offsets: Indices  # by step: where its list begins
    top_value: Indices
    inside: Indices  # by step: the weight of all its hydrants
    picked: Indices
    fronts: np.ndarray  # 4 × values: the least flow that gives each value or more
    counts: np.ndarray


@kernel
def best_pattern(
    programme: Programme, labels: Labels, weight: Indices, price: float, at_least: int, is_open: Floats
) -> float:
    """The largest Σ weight − price × need, for labels worth `at_least`; its hydrants are marked in `is_open`.

    −∞ means no such label, and +∞ no room for more labels.
    """
    steps = len(programme.steps)
    for step in range(steps):
        kind, left, right = programme.steps[step, 0], programme.steps[step, 1], programme.steps[step, 2]
        own = weight[left] if kind == HYDRANT and left >= 0 else 0
        labels.inside[step] = (
            own + (labels.inside[left] if kind == MERGE else 0) + (labels.inside[right] if kind != HYDRANT else 0)
        )
    total = labels.inside[steps - 1]
    for step in range(steps):
        kind, left, right = programme.steps[step, 0], programme.steps[step, 1], programme.steps[step, 2]
        least_value = max(at_least - (total - labels.inside[step]), 0)
        if kind == HYDRANT:
            end = _hydrant(programme, labels, step, left, weight[left] if left >= 0 else 0)
        elif kind == MERGE:
            end = _merge(programme, labels, step, left, right, least_value)
        else:
            end = _through_pipe(programme, labels, step, left, right)
        if end < 0:
            return OVERFLOW
        labels.offsets[step + 1] = end
        top = 0
        for label in range(labels.offsets[step], end):
            top = max(top, labels.value[label])
        labels.top_value[step] = top

    best = -np.inf
    for label in range(labels.offsets[steps - 1], labels.offsets[steps]):
        if labels.value[label] - price * labels.need_m[label] > best:
            best, labels.picked[steps - 1] = labels.value[label] - price * labels.need_m[label], label
    if best > -np.inf:
        _trace(programme, labels, is_open)
    return best


@helper
def _hydrant(programme: Programme, labels: Labels, step: int, request: int, weight: int) -> int:
    end = labels.offsets[step]
    if end + 2 > len(labels.value):
        return -1
    labels.value[end], labels.flow[end], labels.need_m[end] = 0, 0, programme.least_need_m[step]
    if weight == 0:
        return end + 1
    labels.value[end + 1], labels.flow[end + 1] = weight, programme.flow[request]
    labels.need_m[end + 1] = max(programme.least_need_m[step], programme.open_need_m[request])
    return end + 2


@helper
def _ceiling(programme: Programme, step: int, flow: int) -> float:
    return programme.ceiling_m[step, int(flow * ((programme.ceiling_m.shape[1] - 1) / (programme.most_flow[step] + 1)))]


@helper
def _through_pipe(programme: Programme, labels: Labels, step: int, pipe: int, below: int) -> int:
    """Add the pipe's loss, and sort by need again: into buckets first, then by insertion."""
    first, count = labels.offsets[step], labels.offsets[below + 1] - labels.offsets[below]
    if first + 2 * count > len(labels.value) or count + 2 > len(labels.counts):
        return -1
    spare = end = first + count
    low, high = np.inf, -np.inf
    for label in range(labels.offsets[below], labels.offsets[below + 1]):
        flow = labels.flow[label]
        need = labels.need_m[label] + loss_at(programme.table, pipe, flow * programme.lps_per_unit)
        if flow <= programme.most_flow[step] and need <= _ceiling(programme, step, flow):
            need = (
                programme.least_need_m[step] if programme.ends_path[step] else max(need, programme.least_need_m[step])
            )
            labels.need_m[end], labels.source[end] = need, label
            low, high, end = min(low, need), max(high, need), end + 1
    count = end - spare
    per_metre = count / (high - low + 1e-9)
    for bucket in range(count + 2):
        labels.counts[bucket] = 0
    for label in range(spare, end):
        labels.counts[int((labels.need_m[label] - low) * per_metre) + 1] += 1
    for bucket in range(count + 1):
        labels.counts[bucket + 1] += labels.counts[bucket]
    for label in range(spare, end):
        bucket = int((labels.need_m[label] - low) * per_metre)
        place = first + labels.counts[bucket]
        labels.counts[bucket] += 1
        labels.need_m[place], labels.source[place] = labels.need_m[label], labels.source[label]
    for label in range(first, first + count):
        need, source, place = labels.need_m[label], labels.source[label], label
        while place > first and labels.need_m[place - 1] > need:
            labels.need_m[place], labels.source[place] = labels.need_m[place - 1], labels.source[place - 1]
            place -= 1
        labels.need_m[place], labels.source[place] = need, source
    for label in range(first, first + count):
        labels.value[label], labels.flow[label] = labels.value[labels.source[label]], labels.flow[labels.source[label]]
    return first + count


@helper
def _merge(programme: Programme, labels: Labels, step: int, left: int, right: int, least_value: int) -> int:
    """Sweep both lists by rising need, and pair each new label with the other list's front so far."""
    fronts, size = labels.fronts, labels.top_value[left] + labels.top_value[right] + 2
    for row in range(4):
        for value in range(size):
            fronts[row, value] = NO_FLOW
    merged, emitted = fronts[2], fronts[3]
    one, one_end, other, other_end = (
        labels.offsets[left],
        labels.offsets[left + 1],
        labels.offsets[right],
        labels.offsets[right + 1],
    )
    end = labels.offsets[step]
    one_top = other_top = -1
    while one < one_end or other < other_end:
        need = min(
            labels.need_m[one] if one < one_end else np.inf, labels.need_m[other] if other < other_end else np.inf
        )
        need = max(need, programme.least_need_m[step])
        one_next, one_top = _admit(labels, fronts[0], one, one_end, need, one_top)
        other_next, other_top = _admit(labels, fronts[1], other, other_end, need, other_top)
        low, high = _pair(labels, fronts[0], one, one_next, fronts[1], other_top, least_value, size, -1)
        low, high = _pair(labels, fronts[1], other, other_next, fronts[0], one_top, least_value, low, high)
        one, other = one_next, other_next
        if end + size > len(labels.value):
            return -1
        for value in range(high, low - 1, -1):
            flow = merged[value]
            if flow < emitted[value]:
                emitted[value] = flow
                if (
                    flow < merged[value + 1]
                    and flow <= programme.most_flow[step]
                    and need <= _ceiling(programme, step, flow)
                ):
                    labels.value[end], labels.flow[end], labels.need_m[end] = value, flow, need
                    end += 1
    return end


@helper
def _admit(labels: Labels, front: np.ndarray, label: int, end: int, need_m: float, top: int) -> tuple[int, int]:
    """Put the labels that need no more than `need_m` on their list's front."""
    while label < end and labels.need_m[label] <= need_m:
        value, flow = int(labels.value[label]), labels.flow[label]
        top = max(top, value)
        while value >= 0 and front[value] > flow:
            front[value] = flow
            value -= 1
        label += 1
    return label, top


@helper
def _pair(
    labels: Labels,
    own: np.ndarray,
    first: int,
    end: int,
    front: np.ndarray,
    top: int,
    least_value: int,
    low: int,
    high: int,
) -> tuple[int, int]:
    """Returns the range of values that may have changed."""
    merged = labels.fronts[2]
    for label in range(first, end):
        value, flow = int(labels.value[label]), labels.flow[label]
        skip = max(least_value - value, 0)
        if own[value] == flow and own[value + 1] > flow and skip <= top:
            low, high = min(low, value + skip), max(high, value + top)
            target, added = merged[value + skip : value + top + 1], front[skip : top + 1]
            for index in range(len(target)):
                target[index] = min(target[index], np.int32(added[index] + flow))
    return low, high


@helper
def _trace(programme: Programme, labels: Labels, is_open: Floats) -> None:
    """Walk back from the picked label to the hydrants that make it up."""
    for step in range(len(programme.steps) - 1, -1, -1):
        kind, left, right = programme.steps[step, 0], programme.steps[step, 1], programme.steps[step, 2]
        picked = labels.picked[step]
        if kind == PIPE:
            labels.picked[right] = labels.source[picked]
        elif kind == HYDRANT:
            if left >= 0:
                is_open[left] = labels.value[picked] > 0
        else:
            need_m = labels.need_m[picked]
            front, holder = labels.fronts[0], labels.fronts[1]
            for value in range(labels.top_value[right] + 1):
                front[value] = NO_FLOW
            for label in range(labels.offsets[right], labels.offsets[right + 1]):
                value = int(labels.value[label])
                while value >= 0 and labels.need_m[label] <= need_m and front[value] > labels.flow[label]:
                    front[value], holder[value] = labels.flow[label], label
                    value -= 1
            least = NO_FLOW
            for label in range(labels.offsets[left], labels.offsets[left + 1]):
                value = max(int(labels.value[picked] - labels.value[label]), 0)
                if (
                    labels.need_m[label] <= need_m
                    and value <= labels.top_value[right]
                    and labels.flow[label] + front[value] < least
                ):
                    least = labels.flow[label] + front[value]
                    labels.picked[left], labels.picked[right] = label, holder[value]
