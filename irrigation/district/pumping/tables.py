"""All that a district says of its pumping, and the pressures chosen for a day."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from irrigation.district.pumping.electricity import EnergyRow, MarketPrice, Supply, TariffPeriod
from irrigation.district.pumping.plant import CurvePoint, Pump, Reservoir
from irrigation.district.turns import Span


@dataclass(frozen=True)
class Setpoint:
    """What is set at one head through the day. The judge chooses whatever is None, as the goal asks."""

    node: str
    pressure_m: tuple[float, ...] | None = None  # by period; the full pressure after the last
    filling: tuple[Span, ...] | None = None  # when its reservoir's pump runs


Setpoints = tuple[Setpoint, ...]


@dataclass(frozen=True)
class Pumping:
    """Each field is a table, and any may be empty. Prices come from `energy`, or else `market`, or else `tariff`."""

    pumps: tuple[Pump, ...] = ()
    curves: tuple[CurvePoint, ...] = ()
    reservoirs: tuple[Reservoir, ...] = ()
    energy: tuple[EnergyRow, ...] = ()
    market: tuple[MarketPrice, ...] = ()
    tariff: tuple[TariffPeriod, ...] = ()
    supply: Supply = field(default_factory=Supply)

    def __bool__(self) -> bool:
        tables = (self.pumps, self.curves, self.reservoirs, self.energy, self.market, self.tariff)
        return any(tables) or self.supply != Supply()

    @property
    def needs_a_date(self) -> bool:
        """Whether its prices, its contracted power or its sun differ from one date to another."""
        return bool(self.market or self.tariff or self.estimates_the_sun or any(row.date for row in self.energy))

    @property
    def estimates_the_sun(self) -> bool:
        return bool(self.supply.solar_peak_kw) and all(row.solar_kw is None for row in self.energy)

    def pumps_at(self, station: str) -> tuple[Pump, ...]:
        return tuple(pump for pump in self.pumps if pump.station == station)

    def curve_of(self, pump: Pump) -> tuple[tuple[float, float, float], ...]:
        """(l/s, m, efficiency), by rising flow; empty where the pump has only its best point."""
        own = (point for point in self.curves if point.pump == pump.id)
        return tuple(sorted((point.flow_lps, point.head_m, point.efficiency) for point in own))

    def alike(self, pumps: Sequence[Pump]) -> list[list[Pump]]:
        """The pumps in groups, of which it only matters how many run."""
        kinds: dict[object, list[Pump]] = {}
        for pump in pumps:
            shape = self.curve_of(pump) or (pump.flow_lps, pump.head_m, pump.efficiency)
            kinds.setdefault((pump.drive, pump.min_speed, shape), []).append(pump)
        return list(kinds.values())
