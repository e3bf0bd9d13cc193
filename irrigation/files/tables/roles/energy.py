"""Prices and solar power: each row holds until the next."""

from irrigation.district.pumping import EnergyRow
from irrigation.district.specs import specs
from irrigation.files.tables.role import TableSpec
from irrigation.language import Message

TABLE = TableSpec(
    Message("Prices and sun by time"),
    "energy, energía, prices, precios",
    marks=(("time",), ("price_per_kwh", "solar_kw")),
    fields=tuple(specs(EnergyRow).values()),
    yields_to=("nodes", "requests"),
    order=63,
)
