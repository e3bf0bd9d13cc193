"""The points of pumps' curves, and the vertices of pipes on the map."""

from irrigation.district import Node
from irrigation.district.specs import specs
from irrigation.files.tables.role import TableSpec, plain_column
from irrigation.language import Message

TABLE = TableSpec(
    Message("Curves and vertices"),
    "points, puntos",
    marks=(("pipe",), ("point",)),
    fields=(
        plain_column("pipe", "Tubería", Message("Pipe id")),
        plain_column("point", "Punto", Message("Curve point or map vertex")),
        specs(Node)["x"],
        specs(Node)["y"],
    ),
    order=80,
)
