"""The plot table: a row for each plot."""

from irrigation.district import Plot
from irrigation.district.specs import specs
from irrigation.files.tables.role import TableSpec
from irrigation.language import Message

TABLE = TableSpec(
    Message("Plot table"),
    "plots, parcelas",
    marks=(("id",), ("hydrant",), ("area_ha", "flow_lps")),
    fields=tuple(specs(Plot).values()),
    always_written=("id", "hydrant", "area_ha"),
    order=25,
    yields_to=("nodes", "requests"),
    row_keys=(("id",),),
)
