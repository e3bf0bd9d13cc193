"""Plots: the fields under a hydrant, each with its own valve, owner and flow."""

from __future__ import annotations

from dataclasses import MISSING, dataclass, field

from irrigation.district.problems import Place
from irrigation.district.specs import declare
from irrigation.language import Message


# fmt: off
@dataclass(frozen=True, slots=True)
class Plot:
    id: str = declare(
        MISSING, Message("Plot"), Message("Its own name."), shape="text", required=True, spanish="Parcela",
        synonyms="plot, plot id, id parcela; código")
    hydrant: str = declare(
        MISSING, Message("Hydrant"), Message("The hydrant that feeds it."), shape="text", required=True,
        spanish="Hidrante", synonyms="hydrant id, id hidrante, toma")
    owner: str = declare(
        "", Message("Owner"), Message("Who sees its turns; if blank, nobody's link shows them."), shape="text",
        spanish="Regante", synonyms="; grower, propietario; titular; comunero; socio")
    area_ha: float | None = declare(
        None, Message("Area"), Message("A plot needs an area or a flow."), unit="ha", low=0, high=1e6,
        spanish="Superficie (ha)", synonyms="area, superficie, superficie regada; sup")
    flow_lps: float | None = declare(
        None, Message("Own flow"), Message("What it draws, in place of hydromodule × area."),
        unit="l/s", low=0, high=1e6, spanish="Caudal (l/s)", synonyms="flow, caudal")
    crop: str = declare("", Message("Crop"), Message("What grows on it."), shape="text", spanish="Cultivo")
    phone: str = declare(
        "", Message("Phone"), Message("For telling its owner of a change."), shape="text", spanish="Teléfono",
        synonyms="telephone, mobile, móvil, tel, tfno")
    place: Place | None = field(default=None, compare=False, repr=False)
# fmt: on
