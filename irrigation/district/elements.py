"""Nodes, and the pipes, pumps and valves between them. A number outside its range is surely a slip."""

from __future__ import annotations

from dataclasses import MISSING, dataclass, field
from enum import StrEnum

from irrigation.district.problems import Place
from irrigation.district.specs import Spec, declare
from irrigation.language import Message


class NodeKind(StrEnum):
    RESERVOIR = "reservoir"
    SECTOR_HEAD = "sector_head"
    JUNCTION = "junction"
    HYDRANT = "hydrant"


class LinkKind(StrEnum):
    """A pipe, a pump, or one of EPANET's valves."""

    PIPE = "pipe"
    PUMP = "pump"
    PRV = "prv"
    PSV = "psv"
    PBV = "pbv"
    FCV = "fcv"
    TCV = "tcv"
    GPV = "gpv"
    PCV = "pcv"


class LinkStatus(StrEnum):
    OPEN = "open"
    CLOSED = "closed"
    CHECK_VALVE = "check_valve"


class Formula(StrEnum):
    DARCY_WEISBACH = "darcy_weisbach"
    HAZEN_WILLIAMS = "hazen_williams"
    CHEZY_MANNING = "chezy_manning"


# fmt: off
@dataclass(frozen=True, slots=True)
class Node:
    """A reservoir or a sector head holds a head of `elevation_m + pressure_m`."""

    id: str = declare(
        MISSING, Message("Name"), Message("Any text: 007, 1E5 and NA are ids."), shape="text", required=True,
        spanish="Id", synonyms="node id, id nudo, id nodo, identificador; node, nudo, nodo, código, code; "
        "hydrant, hidrante; name, nombre")
    kind: NodeKind = declare(
        MISSING, Message("Kind"), Message("In a file without this column, it follows from the numbers."),
        shape="choice", spanish="Tipo", synonyms="type, node type, tipo nudo, tipo nodo; clase",
        choices={NodeKind.HYDRANT: Message("Hydrant"), NodeKind.JUNCTION: Message("Junction"),
                 NodeKind.SECTOR_HEAD: Message("Sector head"), NodeKind.RESERVOIR: Message("Reservoir")})
    elevation_m: float = declare(
        MISSING, Message("Elevation"), Message("The ground level, or a reservoir's water level."),
        unit="m", low=-1e4, high=1e4, required=True,
        spanish="Cota (m)", synonyms="elevation, cota, elevación, cota terreno; altitud, altitude, elev, z")
    pressure_m: float | None = declare(
        None, Message("Head's pressure"), Message("The pressure that a head holds. A sector head needs it."),
        unit="m", quantity="pressure", low=0, high=1e4,
        spanish="Presión (m)", synonyms="pressure, presión, head pressure, presión cabezal")
    area_ha: float | None = declare(
        None, Message("Area"), Message("A hydrant needs an area or a flow."), unit="ha", low=0, high=1e6,
        spanish="Superficie (ha)", synonyms="area, superficie, superficie regada, superficie regable; sup")
    flow_lps: float | None = declare(
        None, Message("Own flow"), Message("What a hydrant draws, in place of hydromodule × area."),
        unit="l/s", low=0, high=1e6, spanish="Caudal (l/s)", synonyms="flow, caudal; demand, demanda, q")
    min_pressure_m: float | None = declare(
        None, Message("Own minimum pressure"), Message("What a hydrant needs, in place of the district's minimum."),
        unit="m", quantity="pressure", low=0, high=1e4,
        spanish="Presión mínima (m)", synonyms="min pressure, minimum pressure, presión mínima, presión min")
    owner: str = declare(
        "", Message("Owner"), Message("For searches, charts and calendars."), shape="text",
        spanish="Regante", synonyms="; grower, propietario; titular; comunero; socio")
    x: float | None = declare(
        None, Message("Map x"), Message("Its place on the map."), low=-1e12, high=1e12,
        spanish="X", synonyms="coordenada x, coord x, x coord, utm x, x utm; easting, lon")
    y: float | None = declare(
        None, Message("Map y"), Message("Its place on the map."), low=-1e12, high=1e12,
        spanish="Y", synonyms="coordenada y, coord y, y coord, utm y, y utm; northing, lat")
    pump_lift_m: float | None = declare(
        None, Message("Pump lift"), Message("For energy and cost only: the head's pressure already includes it."),
        unit="m", quantity="pressure", low=0, high=1e4,
        spanish="Altura de bombeo (m)", synonyms="pump lift, altura bombeo, altura bomba; lift")
    pump_efficiency: float | None = declare(
        None, Message("Pump efficiency"), Message("That of the head's pump; 0.75 if blank."), unit="0–1",
        low=0.01, high=1, spanish="Rendimiento de la bomba", synonyms="efficiency, rendimiento, eficiencia")
    place: Place | None = field(default=None, compare=False, repr=False)
    max_flow_lps: float | None = declare(
        None, Message("Maximum flow"), Message("The most that a hydrant's plots or a head's sector may draw at once."),
        unit="l/s", low=0, high=1e7, spanish="Caudal máximo (l/s)", synonyms="max flow, maximum flow, caudal máximo")
    lowest_pressure_m: float | None = declare(
        None, Message("Lowest head pressure"), Message("A pumped head's pressure may be set anywhere down to this."),
        unit="m", quantity="pressure", low=0, high=1e4, spanish="Presión más baja (m)", advanced=True)
    phone: str = declare(
        "", Message("Phone"), Message("For telling its owner of a change."), shape="text", spanish="Teléfono",
        synonyms="telephone, mobile, móvil, tel, tfno")

    @property
    def holds_head(self) -> bool:
        return self.kind in (NodeKind.RESERVOIR, NodeKind.SECTOR_HEAD)


# A node's row, in a file or a grid, also gives the pipe that feeds it.
PARENT = Spec(
    Message("Fed from"), Message("The node upstream; blank for a source. Needed without a pipe table."), "text",
    name="parent", column="parent", spanish="Padre",
    synonyms="parent id, parent node, upstream, upstream node, nudo padre, nodo padre, id padre, aguas arriba, "
    "nudo aguas arriba, nodo aguas arriba, nudo anterior; anterior, origen, desde, from")


@dataclass(frozen=True, slots=True)
class Link:
    """A node table's pipe runs from the parent to the node, and takes the node's id.

    A plain pipe may point either way, except at a sector head: links that point to it feed it, and the rest leave it.
    """

    id: str = declare(
        MISSING, Message("Name"), Message("In a file, a pipe with no id is named for its ends."), shape="text",
        spanish="Id", synonyms="pipe id, id tubería, id tramo; pipe, link, tubería, tramo, código; name, nombre")
    from_node: str = declare(
        MISSING, Message("From node"), Message("Either end, but a pump or a valve works from this one."),
        shape="text", required=True, column="from", spanish="Desde", synonyms="from node, node 1, start node, "
        "nudo inicial, nodo inicial, nudo 1, nodo 1, origen, nudo origen, nodo origen; de, inicio, start, source")
    to_node: str = declare(
        MISSING, Message("To node"), Message("The other end."),
        shape="text", required=True, column="to", spanish="Hasta", synonyms="to node, node 2, end node, "
        "nudo final, nodo final, nudo 2, nodo 2, destino, nudo destino, nodo destino; a, fin, final, end, target")
    length_m: float = declare(
        0.0, Message("Length"), Message("The pipe's length."), unit="m", low=0, high=1e7, required=True,
        spanish="Longitud (m)", synonyms="length, longitud, pipe length, longitud tubería, longitud tramo; long, l")
    diameter_mm: float = declare(
        0.0, Message("Diameter"), Message("The pipe's inner diameter. A pump has none."),
        unit="mm", low=1, high=1e5, required=True, spanish="Diámetro (mm)",
        synonyms="inner diameter, internal diameter, diámetro interior, diámetro interno, d int; "
        "diameter, diámetro, pipe diameter, diámetro tubería, diam, d")
    roughness: float | None = declare(
        None, Message("Own roughness"), Message("ε in mm, Hazen–Williams C or Manning's n, by the network's formula."),
        quantity="bore", column="roughness_mm", spanish="Rugosidad (mm)", synonyms="roughness, rugosidad")
    minor_loss: float = declare(
        0.0, Message("Minor loss"), Message("The pipe's K, in velocity heads."), low=0, high=1e12,
        spanish="Pérdidas menores", synonyms="pérdida menor, minor losses")
    status: LinkStatus = declare(
        LinkStatus.OPEN, Message("State"), Message("Whether water can pass through the pipe."),
        shape="choice", column="pipe_status", spanish="Estado de la tubería", synonyms="; status, estado",
        choices={LinkStatus.OPEN: Message("Open pipe"), LinkStatus.CLOSED: Message("Closed pipe"),
                 LinkStatus.CHECK_VALVE: Message("Check valve")})
    kind: LinkKind = declare(
        LinkKind.PIPE, Message("Pipe, pump or valve"), Message("The valves are EPANET's."), advanced=True,
        shape="choice", choices={kind: Message(kind) for kind in LinkKind}, spanish="Elemento", synonyms="link type")
    setting: float | None = declare(
        None, Message("Valve setting or pump speed"), Message("A valve's in m, l/s, K or %; a pump's is relative."),
        advanced=True, spanish="Consigna")
    curve: tuple[tuple[float, float], ...] = ()  # (l/s, m) for a pump or a GPV; (% open, % flow) for a PCV
    power_kw: float | None = declare(
        None, Message("Power of the pump"), Message("For a pump of constant power."), unit="kW", advanced=True,
        spanish="Potencia (kW)", synonyms="power, potencia")
    vertices: tuple[tuple[float, float], ...] = ()
    place: Place | None = field(default=None, compare=False, repr=False)

    @property
    def is_one_way(self) -> bool:
        return self.status == LinkStatus.CHECK_VALVE or self.kind in (LinkKind.PUMP, LinkKind.PRV, LinkKind.PSV)
# fmt: on
