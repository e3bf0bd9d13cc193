"""Makers' curves: a row for each point."""

from irrigation.district.pumping import CurvePoint
from irrigation.district.specs import specs
from irrigation.files.tables.role import TableSpec
from irrigation.language import Message

TABLE = TableSpec(
    Message("Pumps' curves"),
    "curves, curvas, pump curves, curvas de bombas",
    marks=(("pump",), ("flow_lps",), ("head_m",), ("efficiency",)),
    fields=tuple(specs(CurvePoint).values()),
    yields_to=("pumps",),
    order=61,
)
