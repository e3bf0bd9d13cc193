"""The register: a row for each hydrant or plot, with its sector and its grower, and no pipes."""

from irrigation.district import Node, Plot, Request
from irrigation.district.specs import specs
from irrigation.files.tables.role import TableSpec, plain_column
from irrigation.language import Message

SECTOR = plain_column("sector", "Sector", Message("Sector"), synonyms="nombre sector, nº sector; zona, zone, cabezal")
HOLDING_FIELDS = (
    SECTOR,
    plain_column("polygon", "Polígono", Message("Land registry block"), synonyms="pol"),
    *(specs(Plot)[name] for name in ("owner", "phone", "area_ha", "flow_lps", "crop")),
)
NODE_EXTRAS = tuple(specs(Node)[name] for name in ("max_flow_lps", "x", "y"))
TABLE = TableSpec(
    Message("Register of hydrants"),
    "register, padrón",
    marks=(("hydrant",), ("sector", "owner"), ("area_ha", "flow_lps")),
    fields=(specs(Request)["hydrant"], specs(Request)["plot"], *HOLDING_FIELDS, *NODE_EXTRAS),
    always_written=("hydrant", "sector"),
    order=27,
    yields_to=("nodes", "requests", "schedule"),
    row_keys=(("hydrant", "plot"), ("hydrant",)),
)
