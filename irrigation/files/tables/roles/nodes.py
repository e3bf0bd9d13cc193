"""The node table: a row for each node, which may also give the pipe that feeds it."""

from irrigation.district import Link, Node
from irrigation.district.elements import PARENT
from irrigation.district.specs import led_by, specs
from irrigation.files.tables.role import Match, TableSpec
from irrigation.files.tables.roles.pipes import BORE_HEADERS, MAKE_FIELDS
from irrigation.language import Message

PIPE_FIELDS = tuple(specs(Link)[name] for name in ("length_m", "diameter_mm", "roughness", "minor_loss", "status"))
NODE_FIELDS = led_by(
    "id parent kind elevation_m length_m diameter_mm pressure_m area_ha x y",
    (PARENT, *specs(Node).values(), *PIPE_FIELDS),
)
TABLE = TableSpec(
    Message("Node table"),
    "nodes, nudos, nodos",
    marks=(
        ("id",),
        ("kind", "parent", "elevation_m"),
        ("elevation_m", "diameter_mm", "nominal_diameter_mm", "area_ha"),
    ),
    fields=(*NODE_FIELDS, *MAKE_FIELDS),
    always_written=("id", "kind", "elevation_m", "pressure_m", "area_ha"),
    order=10,
    headers=BORE_HEADERS | {header: Match("id", rank=2) for header in ("id hidrante", "hydrant id", "id toma")},
    row_keys=(("id",),),
)
