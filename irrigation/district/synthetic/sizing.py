"""Pipe sizes under which everyone can be served, but not everyone at once.

A witness schedule spreads the draws over the day. Each pipe is sized for at least its largest flow in that
schedule, with a loss formula that errs high. Loss rises with flow, so the witness keeps every limit.
"""

from __future__ import annotations

import numpy as np

from irrigation.district.district import GRAVITY
from irrigation.district.elements import NodeKind
from irrigation.district.problems import refusal
from irrigation.district.settings import Settings
from irrigation.district.synthetic.layout import Floats, Layout
from irrigation.language import Message

# Inner diameters: plastic pipe to 369 mm, then iron and concrete. Those over 800 mm serve districts beyond the pilot.
CATALOGUE_MM = np.array(
    [
        *(66.0, 79.2, 96.8, 110.2, 123.4, 141.0, 176.2, 220.4, 277.6, 312.8, 369.4),
        *range(400, 1000, 100),
        *range(1000, 3000, 200),
        *range(3000, 10001, 500),
    ]
)
# The share of the flow below it that a pipe is sized to carry at once, within each limit.
VELOCITY_SHARE = 0.33
PRESSURE_SHARE = 0.33
JUNCTION_PRESSURE_M = 2.0
LOSS_MARGIN = 1.05  # Swamee–Jain is within 3 % of Colebrook–White


def spread_starts(draw_lps: Floats, durations: dict[int, int], periods: int) -> dict[int, int]:
    """Give each hydrant the emptiest start so far. A branch is contiguous in the layout, so each is spread evenly."""
    load, starts = [0.0] * periods, {}
    for hydrant, duration in durations.items():
        start = min(range(periods - duration + 1), key=lambda first: sum(load[first : first + duration]))
        for period in range(start, start + duration):
            load[period] += float(draw_lps[hydrant])
        starts[hydrant] = start + 1
    return starts


def size_pipes(
    layout: Layout, draw_lps: Floats, witness_lps: Floats, head_pressure_m: float, settings: Settings
) -> tuple[Floats, Floats]:
    """Each node's upstream diameter in mm, and the most head that the mains can lose on the way to it.

    `witness_lps` holds the witness schedule's draws, by node and period.
    """
    carried = np.column_stack([draw_lps, witness_lps])
    for node in range(len(carried) - 1, 0, -1):
        carried[layout.parent[node]] += carried[node]
    total, peak = carried[:, 0], carried[:, 1:].max(axis=1)
    capacity_lps = settings.max_velocity_ms * 250 * np.pi * (CATALOGUE_MM / 1000) ** 2

    size = np.searchsorted(capacity_lps, np.maximum(peak, VELOCITY_SHARE * total))
    losses = _loss_m(np.maximum(peak, PRESSURE_SHARE * total)[:, None], CATALOGUE_MM, settings)
    _widen_for_pressure(layout, size, losses * layout.length_m[:, None], head_pressure_m, settings.min_pressure_m)

    # A main carries whatever its heads' own pipes let through, so it never binds and the sectors stay independent.
    most_lps = np.zeros(len(size))
    for node in range(len(size) - 1, 0, -1):
        if layout.sector[node] < 0:
            size[node] = max(size[node], np.searchsorted(capacity_lps, most_lps[node]))
        if size[node] >= len(CATALOGUE_MM):
            raise refusal(Message("No pipe is wide enough for these settings."))
        if layout.sector[node] == node:
            most_lps[node] = min(total[node], capacity_lps[size[node]])
        most_lps[layout.parent[node]] += most_lps[node]
        size[layout.parent[node]] = max(size[layout.parent[node]], size[node])

    diameter_mm = CATALOGUE_MM[size]
    lost_m = _loss_m(most_lps, diameter_mm, settings) * layout.length_m
    lost_m[0] = 0
    for node in range(1, len(size)):
        lost_m[node] += lost_m[layout.parent[node]]
    return diameter_mm, lost_m


def _widen_for_pressure(
    layout: Layout, size: np.ndarray, loss_m: Floats, head_pressure_m: float, min_pressure_m: float
) -> None:
    """Share each node's spare head evenly along its path; what a catalogue size leaves over passes downstream."""
    parent, length = layout.parent, layout.length_m.tolist()
    plots = [node for node, head in enumerate(layout.sector) if 0 <= head != node]
    head = (layout.ground_m + head_pressure_m).tolist()
    is_hydrant = np.array(layout.kind) == NodeKind.HYDRANT
    needed = (layout.ground_m + np.where(is_hydrant, min_pressure_m, min(JUNCTION_PRESSURE_M, min_pressure_m))).tolist()
    distance, gradient = [0.0] * len(parent), [np.inf] * len(parent)
    for node in plots:
        distance[node] = distance[parent[node]] + length[node]
        gradient[node] = (head[layout.sector[node]] - needed[node]) / distance[node]
    for node in reversed(plots):
        gradient[parent[node]] = min(gradient[parent[node]], gradient[node])
        needed[parent[node]] = max(needed[parent[node]], needed[node] + gradient[node] * length[node])
    for node in plots:
        while size[node] < len(CATALOGUE_MM):
            head[node] = head[parent[node]] - loss_m[node, size[node]]
            if head[node] >= needed[node]:
                break
            size[node] += 1


def _loss_m(flow_lps: Floats, diameter_mm: Floats, settings: Settings) -> Floats:
    """More than the exact loss in each metre of pipe."""
    diameter_m = diameter_mm / 1000
    velocity = np.maximum(flow_lps, 1e-9) / (250 * np.pi * diameter_m**2)
    reynolds = velocity * diameter_m / settings.viscosity_m2s
    turbulent = 0.25 / np.log10(settings.roughness_mm / diameter_mm / 3.7 + 5.74 / reynolds.clip(2000) ** 0.9) ** 2
    return LOSS_MARGIN * np.maximum(turbulent, 64 / reynolds) / diameter_m * velocity**2 / (2 * GRAVITY)
