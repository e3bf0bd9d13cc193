"""The pump table: a row for each pump of each station."""

from irrigation.district.pumping import Pump
from irrigation.district.specs import specs
from irrigation.files.tables.role import TableSpec
from irrigation.language import Message

TABLE = TableSpec(
    Message("Pump table"),
    "pumps, bombas",
    marks=(("id",), ("station",), ("drive", "head_m")),
    fields=tuple(specs(Pump).values()),
    always_written=("id", "station", "drive", "flow_lps", "head_m", "efficiency", "min_speed"),
    order=60,
)
