"""What a schedule asks of the stations and the reservoirs, moment by moment."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from irrigation.district import District
from irrigation.district.pumping import Reservoir
from irrigation.district.tree import Indices
from irrigation.district.turns import Span
from irrigation.hydraulics.friction import Flags, Floats
from irrigation.hydraulics.stations import Station, list_stations, nodes_below
from irrigation.rules.operation import MINUTE_DECIMALS, Steps

SLOT_MINUTES = 15  # a filling pump is switched no more often
M3_PER_LPS_MINUTE = 0.06
FLOW_DECIMALS = 9


def has_pumping(district: District) -> bool:
    """Otherwise every head has one pressure and one efficiency, and power is linear in the open requests."""
    return bool(district.pumping) or district.settings.goal == "cost"


def slot_edges(district: District) -> Floats:
    """In minutes: the periods, each cut into equal slots."""
    horizon = district.horizon
    each = max(int(horizon.period_minutes / SLOT_MINUTES + 1e-9), 1)
    return (np.arange(horizon.periods * each + 1) * horizon.period_minutes / each).round(MINUTE_DECIMALS)


@dataclass(frozen=True, eq=False)
class Moments:
    """The day, cut wherever a flow, a price, the sun or a limit changes. Arrays are by moment."""

    district: District
    edges: Floats  # in minutes

    @classmethod
    def of(cls, district: District, *edges: Sequence[float] | Floats) -> Moments:
        given = np.concatenate([slot_edges(district), district.timeline.changes, *edges])
        return cls(district, np.unique(given.clip(0, district.horizon.minutes).round(MINUTE_DECIMALS)))

    @cached_property
    def middle(self) -> Floats:
        return (self.edges[:-1] + self.edges[1:]) / 2

    @cached_property
    def hours(self) -> Floats:
        return np.diff(self.edges) / 60

    @cached_property
    def period(self) -> Indices:
        """Counted from 0."""
        return (self.middle / self.district.horizon.period_minutes).astype(np.int64)

    @cached_property
    def price_per_kwh(self) -> Floats:
        return np.nan_to_num(self._at(self.district.timeline.price_per_kwh))

    @cached_property
    def solar_kw(self) -> Floats:
        return self._at(self.district.timeline.solar_kw)

    @cached_property
    def is_to_come(self) -> Flags:
        return self.period >= self.district.horizon.now - 1

    @cached_property
    def most_kw(self) -> Floats:
        """For all pumps together: the contracted power with the sun, or the power cap if that is less."""
        caps_kw = self.district.horizon.limits_to_come(self.district.settings.power_cap_kw)[self.period]
        supply_kw = self._at(self.district.timeline.contracted_kw) + self.solar_kw
        return np.where(self.is_to_come, np.minimum(caps_kw, supply_kw), np.inf)

    @cached_property
    def most_solar_kw(self) -> Floats:
        """For the solar-only stations together."""
        return np.where(self.is_to_come, self.solar_kw, np.inf)

    def cost(self, kw: Floats) -> Floats:
        return self.price_per_kwh * np.maximum(kw - self.solar_kw, 0) * self.hours

    def during(self, spans: Sequence[Span]) -> Flags:
        inside = np.zeros(len(self.middle), bool)
        for opens, closes in spans:
            inside |= (opens < self.middle) & (self.middle < closes)
        return inside

    def by_period(self, combine: np.ufunc, values: np.ndarray) -> np.ndarray:
        return combine.reduceat(values, np.flatnonzero(np.diff(self.period, prepend=-1)), axis=-1)

    def _at(self, by_tick: Floats) -> Floats:
        return by_tick[self.district.timeline.tick_at(self.middle)]


@dataclass(frozen=True, eq=False)
class Loads:
    moments: Moments
    steps: Steps
    other_kw: Floats  # what the network's own pump links take

    @property
    def district(self) -> District:
        return self.moments.district

    @property
    def stations(self) -> tuple[Station, ...]:
        return list_stations(self.district)

    @cached_property
    def flow_lps(self) -> Floats:
        """Stations × moments."""
        return self._drawn_lps([station.feeds for station in self.stations])

    @cached_property
    def outflow_lps(self) -> Floats:
        """Reservoirs × moments."""
        network = self.district.network
        return self._drawn_lps([nodes_below(network, each.node) for each in self.district.pumping.reservoirs])

    def volume_m3(self, reservoir: Reservoir, outflow_lps: Floats, is_filling: Flags | bool) -> Floats:
        """At each of the moments' edges."""
        net_lps = reservoir.inflow_lps + reservoir.fill_lps * np.asarray(is_filling) - outflow_lps
        return reservoir.start_m3 + np.append(0, np.cumsum(net_lps * np.diff(self.moments.edges))) * M3_PER_LPS_MINUTE

    def _drawn_lps(self, nodes: Sequence[Flags]) -> Floats:
        drawing, step = self.steps.district, self.steps.edges.searchsorted(self.moments.middle) - 1
        totals = [self.steps.total(drawing.request_lps * below[drawing.request_nodes])[step] for below in nodes]
        return np.array(totals).reshape(len(nodes), len(step)).round(FLOW_DECIMALS)
