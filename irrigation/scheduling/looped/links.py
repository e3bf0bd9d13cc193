"""Each link's head loss as EPANET works it out, so that what the search finds, the judge passes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from irrigation.district import Formula, Link, LinkKind, Settings
from irrigation.district.district import GRAVITY
from irrigation.hydraulics.friction import FOOT_M, LAMINAR_REYNOLDS, Floats, Pipes
from irrigation.scheduling.compiled import CELLS, LossTable, tabulate

EPANET_GRAVITY = 32.2 * FOOT_M
TURBULENT_REYNOLDS = 4000.0
HIGHEST_LIFT_M = 1000.0  # a constant-power pump's lift grows without limit as its flow falls


class EpanetPipes(Pipes):
    """Swamee–Jain in place of Colebrook–White, and a straight blend where the flow turns turbulent."""

    @property
    def laminar_limit_lps(self) -> Floats:
        return np.full_like(self.diameter_m, -1.0)  # the blend leaves no jump

    def _friction(self, flow_lps: Floats) -> tuple[Floats, Floats | float]:
        if self.formula != Formula.DARCY_WEISBACH:
            return super()._friction(flow_lps)
        velocity = flow_lps / self.lps_per_ms
        reynolds = np.maximum(velocity * self.diameter_m / self.viscosity_m2s, 1e-9)
        inner = self.roughness / (3.7 * self.diameter_m) + 5.74 / np.maximum(reynolds, TURBULENT_REYNOLDS) ** 0.9
        blend = np.clip((reynolds - LAMINAR_REYNOLDS) / (TURBULENT_REYNOLDS - LAMINAR_REYNOLDS), 0, 1)
        friction = blend * 0.25 / np.log10(inner) ** 2 + (1 - blend) * 64 / np.minimum(reynolds, LAMINAR_REYNOLDS)
        return friction * self.length_m / self.diameter_m * velocity**2 / (2 * EPANET_GRAVITY), 2.0


def tabulate_links(
    links: Sequence[Link], formula: Formula, settings: Settings, most_lps: float
) -> tuple[LossTable, Floats]:
    """The table of losses, and each link's lift at no flow. Valves that regulate are taken as fully open."""
    throttled = [
        replace(link, minor_loss=link.setting) if link.kind == LinkKind.TCV and link.setting else link for link in links
    ]
    pipes = EpanetPipes.of(throttled, formula, settings)
    table = tabulate(pipes, np.minimum(1.5 * settings.max_velocity_ms * pipes.lps_per_ms[:, 0], most_lps), above=True)
    rows, lift_m = list(table.per_metre), np.zeros(len(links))
    flow_lps = np.linspace(0, most_lps, CELLS + 1)
    for index, link in enumerate(links):
        if link.kind == LinkKind.PUMP:
            gain = _pump_gain_m(link, flow_lps)
        elif link.kind == LinkKind.GPV and len(link.curve) > 1:
            gain = -_through_points(link, flow_lps)
        elif link.kind == LinkKind.PBV:
            gain = np.full(CELLS + 1, -(link.setting or 0.0))
        else:
            continue
        lift_m[index] = gain[0]
        table.row[index], table.cells_per_lps[index], table.length_m[index] = len(rows), CELLS / most_lps, 1.0
        rows.append(gain[0] - gain)
    return table._replace(per_metre=np.array(rows).reshape(-1, CELLS + 1)), lift_m


def _pump_gain_m(pump: Link, flow_lps: Floats) -> Floats:
    speed = pump.setting or 1.0
    if not pump.curve:
        return np.minimum(
            1000 * (pump.power_kw or 0) * speed**3 / (GRAVITY * np.maximum(flow_lps, 1e-9)), HIGHEST_LIFT_M
        )
    points = list(pump.curve)
    if len(points) == 1:
        flow, head = points[0]
        points = [(0, 4 / 3 * head), (flow, head), (2 * flow, 0)]
    if len(points) != 3 or points[0][0] != 0:
        return speed**2 * _through_points(pump, flow_lps / speed)
    (_, shutoff), (flow, head), (far_flow, far_head) = points
    exponent = np.log((shutoff - far_head) / (shutoff - head)) / np.log(far_flow / flow)
    return speed**2 * (shutoff - (shutoff - head) * (flow_lps / speed / flow) ** exponent)


def _through_points(link: Link, flow_lps: Floats) -> Floats:
    """Straight between the curve's points, and on past its ends."""
    flows, heads = np.array(link.curve).T
    segment = np.clip(np.searchsorted(flows, flow_lps) - 1, 0, len(flows) - 2)
    return heads[segment] + (np.diff(heads) / np.diff(flows))[segment] * (flow_lps - flows[segment])
