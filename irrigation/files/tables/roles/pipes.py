"""The pipe table: a row for each pipe, pump or valve."""

from irrigation.district import Link
from irrigation.district.specs import specs
from irrigation.files.tables.role import TableSpec
from irrigation.language import Message

TABLE = TableSpec(
    Message("Pipe table"),
    "pipes, tuberías, tramos, links",
    marks=(("from",), ("to",), ("length_m", "diameter_mm")),
    fields=tuple(specs(Link).values()),
    always_written=("id", "from", "to", "length_m", "diameter_mm"),
    order=20,
    row_keys=(("from", "to"),),
)
