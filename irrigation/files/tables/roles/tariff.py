"""The contract: a row for each of the periods P1 to P6."""

from irrigation.district.pumping import TariffPeriod
from irrigation.district.specs import specs
from irrigation.files.tables.role import TableSpec
from irrigation.language import Message

TABLE = TableSpec(
    Message("Tariff periods"),
    "tariff, tarifa",
    marks=(("period",), ("price_per_kwh", "contracted_kw")),
    fields=tuple(specs(TariffPeriod).values()),
    yields_to=("nodes", "requests"),
    order=65,
)
