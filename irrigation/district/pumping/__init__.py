"""Pumps, reservoirs and the electricity that they use: plain data, and the checks on it."""

from irrigation.district.pumping.electricity import EnergyRow, MarketPrice, Supply, TariffPeriod
from irrigation.district.pumping.plant import CurvePoint, Drive, Pump, Reservoir
from irrigation.district.pumping.tables import Pumping, Setpoint, Setpoints

__all__ = [
    "CurvePoint",
    "Drive",
    "EnergyRow",
    "MarketPrice",
    "Pump",
    "Pumping",
    "Reservoir",
    "Setpoint",
    "Setpoints",
    "Supply",
    "TariffPeriod",
]
