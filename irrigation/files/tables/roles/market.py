"""The day-ahead market's prices, as OMIE's files are kept: a row for each step."""

from irrigation.district.pumping import MarketPrice
from irrigation.district.specs import specs
from irrigation.files.tables.role import TableSpec
from irrigation.language import Message

TABLE = TableSpec(
    Message("Market prices"),
    "market, mercado",
    marks=(("date",), ("step",), ("price_per_kwh",)),
    fields=tuple(specs(MarketPrice).values()),
    order=64,
)
