"""What pumps side by side draw to give a flow at a lift.

At relative speed s a pump's flow scales by s, its head by s² and its power by s³. Fixed pumps give what their curves
give at the lift, and variable ones share the rest at one speed. A station draws the least of any such combination.
Only where none delivers, as with fixed pumps alone, do pumps run at full speed against a throttle.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from irrigation.district.district import GRAVITY
from irrigation.district.pumping import Drive, Pump, Pumping
from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Flags, Floats

SAMPLES = 2049  # along a curve: straight lines between them are true to a few parts in ten million
NO_FLOW_LPS = 1e-9
FULL_SPEED = 1 + 1e-7  # with room for rounding
CURVATURE = 1e-4  # of the power: room for what it may sag between the corners of a small cell


@dataclass(frozen=True, eq=False)
class Curve:
    """One pump or several at full speed, by rising flow and falling head."""

    flow_lps: Floats
    head_m: Floats
    kw: Floats

    @staticmethod
    def from_best_point(flow_lps: float, head_m: float, efficiency: float) -> Curve:
        """H = H₀ (4 − x²) / 3 and η = η₀ x (2 − x), at x times the best flow."""
        x = np.linspace(0, 2, SAMPLES)
        best_kw = water_kw(flow_lps, head_m) / efficiency
        return Curve(flow_lps * x, head_m * (4 - x**2) / 3, best_kw * (2 + x) / 3)

    @staticmethod
    def from_points(points: Sequence[tuple[float, float, float]]) -> Curve:
        """Heads are joined as EPANET joins them: by H = A − B qⁿ through three points from no flow, else straight."""
        flows, heads, efficiencies = np.array(points, float).T
        flow = np.union1d(np.linspace(0, flows[-1], SAMPLES).round(9), flows.round(9))
        if len(points) == 3 and flows[0] == 0:
            exponent = np.log((heads[0] - heads[2]) / (heads[0] - heads[1])) / np.log(flows[2] / flows[1])
            head = heads[0] - (heads[0] - heads[1]) * (flow / flows[1]) ** exponent
        else:
            first_slope = (heads[1] - heads[0]) / (flows[1] - flows[0])
            head = np.interp(flow, flows, heads) + first_slope * np.minimum(flow - flows[0], 0)
        flowing = flows > 0
        efficiency = np.interp(flow[1:], [0, *flows[flowing]], [0, *efficiencies[flowing]])
        kw = water_kw(flow[1:], head[1:]) / efficiency
        return Curve(flow, head, np.append(kw[0], kw))

    @staticmethod
    def side_by_side(curves: Sequence[Curve]) -> Curve:
        head = np.unique(np.concatenate([curve.head_m for curve in curves]))[::-1]
        flows, powers = zip(*(curve.at_head(head) for curve in curves), strict=True)
        return Curve(np.sum(flows, axis=0), head, np.sum(powers, axis=0))

    def at_head(self, head_m: Floats) -> tuple[Floats, Floats]:
        """The flow and the power. Below the curve's last head, the pump is throttled to its last point."""
        flow = np.interp(-head_m, -self.head_m, self.flow_lps)
        return flow, self.kw_at(flow)

    def kw_at(self, flow_lps: Floats) -> Floats:
        return np.interp(flow_lps, self.flow_lps, self.kw)

    def speed_for(self, flow_lps: Floats, lift_m: Floats) -> Floats:
        """Flow / √head is the same at every speed for one point of the curve, and so tells which point it is."""
        likeness = np.arctan2(flow_lps, self.flow_lps[-1] * np.sqrt(lift_m / self.head_m[0]))
        flow = np.interp(likeness, self._likeness, self.flow_lps)
        return flow_lps / np.maximum(flow, 1e-300)

    @cached_property
    def _likeness(self) -> Floats:
        return np.arctan2(self.flow_lps, self.flow_lps[-1] * np.sqrt(np.maximum(self.head_m, 0) / self.head_m[0]))


def water_kw(flow_lps: ArrayLike, lift_m: ArrayLike) -> Floats:
    return GRAVITY * np.multiply(flow_lps, lift_m) / 1000


class Trial(NamedTuple):
    """One combination at some flows and lifts. The power goes on smoothly where it does not deliver."""

    kw: Floats
    speed: Floats
    enough: Flags  # true up to some flow and lift
    not_too_much: Flags  # true from some flow and lift on


@dataclass(frozen=True, eq=False)
class Combination:
    pumps: tuple[str, ...]
    at_full_speed: Curve | None
    variable: Curve | None  # without any, the others are throttled
    min_speed: float
    shut_off_m: float  # the least of the full-speed pumps': above it, one of them would give nothing

    def run(self, flow_lps: Floats, lift_m: Floats) -> Trial:
        given, kw = self.at_full_speed.at_head(lift_m) if self.at_full_speed else (0.0, 0.0)
        all_lift = lift_m < self.shut_off_m
        if self.variable is None:
            assert self.at_full_speed
            kw, enough = self.at_full_speed.kw_at(flow_lps), all_lift & (flow_lps <= given * FULL_SPEED)
            return Trial(kw, np.ones_like(kw), enough, np.ones_like(enough))
        rest = np.maximum(flow_lps - given, NO_FLOW_LPS)
        speed = np.maximum(self.variable.speed_for(rest, lift_m), self.min_speed)
        kw = kw + speed**3 * self.variable.kw_at(rest / speed)
        return Trial(kw, speed, all_lift & (speed <= FULL_SPEED), flow_lps >= given)


class Duty(NamedTuple):
    kw: Floats  # infinite where the pumps cannot deliver
    combination: Indices  # −1 where none runs
    speed: Floats  # of the variable pumps


@dataclass(frozen=True, eq=False)
class PumpSet:
    """A station's pumps."""

    combinations: tuple[Combination, ...]  # the throttled ones last
    together: Curve
    most_kw: float

    @staticmethod
    def of(pumps: Sequence[Pump], pumping: Pumping) -> PumpSet:
        kinds = pumping.alike(pumps)
        curves = {pump.id: curve for kind in kinds for curve in [curve_of(kind[0], pumping)] for pump in kind}

        def joined(some: Sequence[Pump]) -> Curve | None:
            return Curve.side_by_side([curves[pump.id] for pump in some]) if some else None

        def combine(fixed: Sequence[Pump], variable: Sequence[Pump]) -> Combination:
            names = tuple(pump.id for pump in pumps if pump in fixed or pump in variable)
            min_speed = max((pump.min_speed or 0.0 for pump in variable), default=0.0)
            shut_off_m = min((curves[pump.id].head_m[0] for pump in fixed), default=np.inf)
            return Combination(names, joined(fixed), joined(variable), min_speed, shut_off_m)

        regulated: list[Combination] = []
        throttled: list[Combination] = []
        for counts in sorted(product(*(range(len(kind) + 1) for kind in kinds)), key=sum)[1:]:
            running = [pump for kind, count in zip(kinds, counts, strict=True) for pump in kind[:count]]
            variable = [pump for pump in running if pump.drive == Drive.VARIABLE]
            fixed = [pump for pump in running if pump not in variable]
            (regulated if variable else throttled).append(combine(fixed, variable))
        most_kw = sum(float(curve.kw.max()) for curve in curves.values())
        return PumpSet((*regulated, *throttled), Curve.side_by_side(list(curves.values())), most_kw)

    def most_lps(self, lift_m: Floats) -> Floats:
        """Any flow up to this can be delivered."""
        return self.together.at_head(lift_m)[0]

    def duty(self, flow_lps: Floats, lift_m: Floats) -> Duty:
        shape = np.broadcast_shapes(np.shape(flow_lps), np.shape(lift_m))
        kw = np.where(np.broadcast_to(flow_lps, shape) > NO_FLOW_LPS, np.inf, 0.0)
        chosen, speed, regulated = np.full(shape, -1), np.zeros(shape), np.zeros(shape, bool)
        for index, combination in enumerate(self.combinations):
            trial = combination.run(flow_lps, lift_m)
            better = trial.enough & trial.not_too_much & (trial.kw < kw)
            if combination.variable:
                regulated |= better
            else:
                better &= ~regulated
            for target, value in ((kw, trial.kw), (chosen, index), (speed, trial.speed)):
                np.copyto(target, value, where=better)
        return Duty(kw, chosen, speed)

    def least_kw(self, flow_lps: Floats, lift_m: Floats) -> Floats:
        """The least that the station can draw inside each cell of a fine grid, lifts × flows."""
        shape = (len(lift_m) - 1, len(flow_lps) - 1)
        least, regulated = np.full(shape, np.inf), np.zeros(shape, bool)
        for combination in self.combinations:
            kw, _, enough, not_too_much = np.broadcast_arrays(*combination.run(flow_lps, lift_m[:, None]))
            may = enough[:-1, :-1] & not_too_much[1:, 1:]
            if combination.variable:
                regulated |= enough[1:, 1:] & not_too_much[:-1, :-1]
            else:
                may &= ~regulated
            kw = np.minimum(kw[:-1], kw[1:])
            np.minimum(least, np.minimum(kw[:, :-1], kw[:, 1:]), out=least, where=may)
        return least * (1 - CURVATURE)


def curve_of(pump: Pump, pumping: Pumping) -> Curve:
    if points := pumping.curve_of(pump):
        return Curve.from_points(points)
    assert pump.flow_lps and pump.head_m and pump.efficiency
    return Curve.from_best_point(pump.flow_lps, pump.head_m, pump.efficiency)
