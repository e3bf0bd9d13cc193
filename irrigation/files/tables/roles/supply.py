"""The adder to market prices, and the solar plant: one row."""

from irrigation.district.pumping import Supply
from irrigation.district.specs import specs
from irrigation.files.tables.role import TableSpec
from irrigation.language import Message

TABLE = TableSpec(
    Message("Adder and solar plant"),
    "supply, suministro",
    marks=(("adder_per_kwh", "solar_peak_kw"),),
    fields=tuple(specs(Supply).values()),
    order=66,
)
