"""The sector table: each sector's flow limit, for a district with no pipes."""

from dataclasses import replace

from irrigation.district import Node
from irrigation.district.specs import specs
from irrigation.files.tables.role import TableSpec
from irrigation.files.tables.roles.register import SECTOR
from irrigation.language import Message

LIMITS = (
    "max flow, maximum flow, flow limit, flow cap, caudal máximo, caudal máx, caudal límite, límite de caudal, "
    "caudal disponible, q máx; capacidad, capacity, límite, limit, caudal, flow"
)
TABLE = TableSpec(
    Message("Sector table"),
    "sector limits, límites de sectores",
    marks=(("sector",), ("max_flow_lps",)),
    fields=(
        replace(SECTOR, synonyms=f"{SECTOR.synonyms}; nombre, name"),
        replace(specs(Node)["max_flow_lps"], synonyms=LIMITS),
        specs(Node)["x"],
        specs(Node)["y"],
    ),
    always_written=("sector", "max_flow_lps"),
    order=26,
    yields_to=("nodes", "pipes", "plots", "register", "requests", "schedule"),
)
