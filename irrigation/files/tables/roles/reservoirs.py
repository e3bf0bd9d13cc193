"""The reservoirs whose water is counted: a row for each."""

from irrigation.district.pumping import Reservoir
from irrigation.district.specs import specs
from irrigation.files.tables.role import TableSpec
from irrigation.language import Message

TABLE = TableSpec(
    Message("Reservoir table"),
    "reservoirs, balsas",
    marks=(("node",), ("capacity_m3",), ("start_m3",)),
    fields=tuple(specs(Reservoir).values()),
    order=62,
)
