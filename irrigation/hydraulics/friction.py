"""Head loss in a pipe, vectorised over pipes and flows. SI units inside."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irrigation.district import District, Formula, Link, LinkKind, Network, Settings
from irrigation.district.district import GRAVITY

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

LAMINAR_REYNOLDS = 2000.0
FOOT_M = 0.3048
TYPICAL_ROOT = 7.0  # 1/√f
LEAST_RUN_COLUMNS = 16  # with fewer, looking for repeated flows costs more than it saves
# EPANET's coefficients, converted from feet and cubic feet a second: (coefficient, flow exponent, diameter exponent).
HAZEN_WILLIAMS = (4.727 * FOOT_M ** (4.871 - 3 * 1.852), 1.852, 4.871)
CHEZY_MANNING = ((4 / (1.49 * np.pi)) ** 2 * 4**1.333 * FOOT_M ** (5.333 - 6), 2.0, 5.333)


def colebrook(reynolds: Floats, relative_roughness: Floats) -> Floats:
    """The turbulent friction factor, by Newton–Raphson on 1/√f."""
    rough, viscous = relative_roughness / 3.71, 2.51 / reynolds
    root = -2 * np.log10(rough + viscous * TYPICAL_ROOT)
    for _ in range(50):
        inner = rough + viscous * root
        step = (root + 2 * np.log10(inner)) / (1 + 2 / np.log(10) * viscous / inner)
        root = root - step
        if not (np.abs(step) > 1e-7).any():  # convergence is quadratic, so the error left is near 1e-15
            break
    return 1 / (root * root)


@dataclass(frozen=True, eq=False)
class Pipes:
    """Columns of pipe data, shaped to broadcast against flows of shape (pipes, anything)."""

    length_m: Floats
    diameter_m: Floats
    roughness: Floats  # ε in m, C or n
    minor_loss: Floats
    formula: Formula
    viscosity_m2s: float

    @classmethod
    def of(cls, links: Sequence[Link], formula: Formula, settings: Settings) -> Pipes:
        """Pumps and valves lose nothing here but their minor loss. A pump, having no bore, has no velocity."""
        default, scale = (settings.roughness_mm, 1e-3) if formula == Formula.DARCY_WEISBACH else (1.0, 1.0)
        table = np.array(
            [
                (
                    link.length_m if link.kind == LinkKind.PIPE else 0.0,
                    link.diameter_mm / 1000 if link.kind != LinkKind.PUMP else 1e3,
                    scale * (default if link.roughness is None or link.kind != LinkKind.PIPE else link.roughness),
                    link.minor_loss,
                )
                for link in links
            ],
            float,
        ).reshape(-1, 4, 1)
        return cls(table[:, 0], table[:, 1], table[:, 2], table[:, 3], formula, settings.viscosity_m2s)

    @classmethod
    def of_district(cls, district: District) -> Pipes:
        return cls.of_network(district.network, district.settings)

    @classmethod
    def of_network(cls, network: Network, settings: Settings) -> Pipes:
        key = "pipes", settings.roughness_mm, settings.viscosity_m2s
        return network.kept(key, lambda: cls.of(network.links, network.formula, settings))

    def __getitem__(self, rows: Any) -> Pipes:
        columns = self.length_m[rows], self.diameter_m[rows], self.roughness[rows], self.minor_loss[rows]
        return type(self)(*columns, self.formula, self.viscosity_m2s)

    @property
    def lps_per_ms(self) -> Floats:
        """The flow at 1 m/s."""
        return 250 * np.pi * self.diameter_m**2

    @property
    def minor_m_per_lps2(self) -> Floats:
        return self.minor_loss / (2 * GRAVITY * self.lps_per_ms**2)

    @property
    def laminar_limit_lps(self) -> Floats:
        """The flow at which the friction factor jumps; zero for the formulas that have no jump."""
        limit = LAMINAR_REYNOLDS * self.viscosity_m2s / self.diameter_m * self.lps_per_ms
        return limit * (self.formula == Formula.DARCY_WEISBACH)

    def loss_m(self, flow_lps: Floats) -> Floats:
        """The exact loss, for flows that are not negative."""
        return self._by_runs(Pipes._loss, flow_lps)[0]

    def support(self, flow_lps: Floats) -> tuple[Floats, Floats]:
        """(intercept in m, slope in m per l/s) of a line that lies below the loss at every flow.

        It is the tangent, except just above the jump at Re 2000, where a tangent would pass over the laminar
        branch; the laminar line stands in for it there.
        """
        intercept, slope = self._by_runs(Pipes._support, flow_lps)
        return intercept, slope

    def _by_runs(self, work_out: Callable[[Pipes, Floats], tuple[Floats, ...]], flow_lps: Floats) -> tuple[Floats, ...]:
        """Most pipes keep one flow for many periods on end, and each such run is worked out once."""
        shape = np.shape(flow_lps)
        if len(shape) != 2 or shape[0] != len(self.length_m) or shape[1] < LEAST_RUN_COLUMNS:
            return work_out(self, flow_lps)
        is_first = np.ones(shape, bool)
        np.not_equal(flow_lps[:, 1:], flow_lps[:, :-1], out=is_first[:, 1:])
        if 2 * len(first := np.flatnonzero(is_first)) > is_first.size:
            return work_out(self, flow_lps)
        lengths = np.diff(first, append=is_first.size)
        found = work_out(self[first // shape[1]], flow_lps[is_first][:, None])
        return tuple(values.repeat(lengths).reshape(shape) for values in found)

    def _loss(self, flow_lps: Floats) -> tuple[Floats]:
        return (self._friction(flow_lps)[0] + self.minor_m_per_lps2 * flow_lps**2,)

    def _support(self, flow_lps: Floats) -> tuple[Floats, Floats]:
        loss, exponent = self._friction(flow_lps)
        slope = exponent * loss / np.maximum(flow_lps, 1e-300)
        intercept = loss - slope * flow_lps
        if self.formula == Formula.DARCY_WEISBACH:
            laminar, limit = self._laminar_slope, self.laminar_limit_lps
            too_high = (flow_lps < limit) | (intercept + slope * limit > laminar * limit)
            intercept, slope = np.where(too_high, 0.0, intercept), np.where(too_high, laminar, slope)
        minor = self.minor_m_per_lps2
        return intercept - minor * flow_lps**2, slope + 2 * minor * flow_lps

    @property
    def _laminar_slope(self) -> Floats:
        return 32 * self.viscosity_m2s * self.length_m / (GRAVITY * self.diameter_m**2 * self.lps_per_ms)

    def _friction(self, flow_lps: Floats) -> tuple[Floats, Floats | float]:
        """The friction loss, and d ln(loss) / d ln(flow)."""
        if self.formula != Formula.DARCY_WEISBACH:
            hazen = self.formula == Formula.HAZEN_WILLIAMS
            coefficient, exponent, diameter_exponent = HAZEN_WILLIAMS if hazen else CHEZY_MANNING
            scaled = flow_lps / 1000 * (1 / self.roughness if hazen else self.roughness)
            return coefficient * self.length_m * scaled**exponent / self.diameter_m**diameter_exponent, exponent
        velocity = flow_lps / self.lps_per_ms
        reynolds = velocity * self.diameter_m / self.viscosity_m2s
        laminar = reynolds < LAMINAR_REYNOLDS
        reynolds = np.maximum(reynolds, LAMINAR_REYNOLDS)
        relative = self.roughness / self.diameter_m
        friction = colebrook(reynolds, relative)
        turbulent = friction * self.length_m / self.diameter_m * velocity**2 / (2 * GRAVITY)
        damping = 2 / np.log(10) * 2.51 / (reynolds * relative / 3.71 + 2.51 / np.sqrt(friction))
        return np.where(laminar, self._laminar_slope * flow_lps, turbulent), np.where(laminar, 1.0, 2 / (1 + damping))
