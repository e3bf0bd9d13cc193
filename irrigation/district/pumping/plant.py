"""The pumps of each station, their makers' curves, and the reservoirs that are filled by pumping."""

from __future__ import annotations

from dataclasses import MISSING, dataclass, field
from enum import StrEnum

from irrigation.district.problems import Place
from irrigation.district.specs import declare
from irrigation.language import Message


class Drive(StrEnum):
    FIXED = "fixed"
    VARIABLE = "variable"


# fmt: off
@dataclass(frozen=True, slots=True)
class Pump:
    """One of a station's pumps, which work side by side. It needs its best point, or a maker's curve."""

    id: str = declare(
        MISSING, Message("Pump"), Message("The pump's name on the operator's sheet."), shape="text", required=True,
        spanish="Id", synonyms="pump, pump id, bomba, id bomba; name, nombre")
    station: str = declare(
        MISSING, Message("Station"), Message("The sector head that the pump feeds."), shape="text", required=True,
        spanish="Estación", synonyms="sector head, cabezal, estación bombeo; sector")
    drive: Drive = declare(
        Drive.FIXED, Message("Drive"), Message("Whether a frequency converter sets the pump's speed."),
        shape="choice", spanish="Accionamiento", synonyms="; tipo, type",
        choices={Drive.FIXED: Message("Fixed speed"), Drive.VARIABLE: Message("Variable speed")})
    flow_lps: float | None = declare(
        None, Message("Rated flow"), Message("Q on the pump's plate: its flow at its best point."),
        unit="l/s", low=0.01, high=1e5, spanish="Caudal (l/s)", synonyms="flow, caudal, caudal nominal; q")
    head_m: float | None = declare(
        None, Message("Rated head"), Message("H on the pump's plate: its head at its best point."),
        unit="m", quantity="pressure", low=0.1, high=1e4, spanish="Altura (m)", synonyms="head, altura; h")
    efficiency: float | None = declare(
        None, Message("Best efficiency"), Message("Wire to water: the pump's efficiency times its motor's."),
        unit="0–1", low=0.01, high=1, spanish="Rendimiento", synonyms="eficiencia")
    min_speed: float | None = declare(
        None, Message("Lowest speed"), Message("A share of full speed: 30 Hz of 50 is 0.6. Below it, it is throttled."),
        unit="0–1", low=0, high=1, spanish="Velocidad mínima", synonyms="minimum speed")
    solar_only: bool = declare(
        False, Message("Solar only"), Message("Its station has no grid, and never draws more than the sun gives."),
        shape="switch", spanish="Solo solar")
    place: Place | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class CurvePoint:
    """A point of a maker's curves at full speed. Three or more replace the pump's best point."""

    pump: str = declare(
        MISSING, Message("Pump"), Message("The pump that the point belongs to."), shape="text", required=True,
        spanish="Bomba", synonyms="pump id, id bomba; id")
    flow_lps: float = declare(
        MISSING, Message("Flow on the curve"), Message("The flow at this point."),
        unit="l/s", low=0, high=1e5, required=True, spanish="Caudal (l/s)", synonyms="flow, caudal; q")
    head_m: float = declare(
        MISSING, Message("Head on the curve"), Message("The head at this flow. It falls as the flow rises."),
        unit="m", quantity="pressure", low=0, high=1e4, required=True, spanish="Altura (m)", synonyms="head, altura; h")
    efficiency: float = declare(
        MISSING, Message("Efficiency on the curve"), Message("Wire to water, at this flow."),
        unit="0–1", low=0, high=1, required=True, spanish="Rendimiento", synonyms="eficiencia")
    place: Place | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Reservoir:
    """The water behind a head. Every hydrant below that head draws on it; its level does not change the pressure."""

    node: str = declare(
        MISSING, Message("Reservoir's node"), Message("The reservoir or sector head that holds this water."),
        shape="text", required=True, spanish="Nudo", synonyms="reservoir, balsa, embalse, depósito; id")
    capacity_m3: float = declare(
        MISSING, Message("Capacity"), Message("The usable volume. Above it, the reservoir spills."),
        unit="m³", low=1, high=1e10, required=True, spanish="Capacidad (m³)", synonyms="capacity, capacidad; volume m3")
    start_m3: float = declare(
        MISSING, Message("Volume at the start"), Message("What it holds when the day begins."),
        unit="m³", low=0, high=1e10, required=True, spanish="Volumen inicial (m³)", synonyms="volumen inicial")
    end_m3: float | None = declare(
        None, Message("Volume at the end"), Message("The least that it must end with; if blank, as at the start."),
        unit="m³", low=0, high=1e10, spanish="Volumen final (m³)", synonyms="volumen final")
    inflow_lps: float = declare(
        0.0, Message("Inflow"), Message("What arrives all day without pumping."),
        unit="l/s", low=0, high=1e6, spanish="Aporte (l/s)", synonyms="inflow, aporte, entrada")
    fill_lps: float = declare(
        0.0, Message("Filling pump's flow"), Message("What the filling pump gives while it runs."),
        unit="l/s", low=0, high=1e6, spanish="Caudal de llenado (l/s)", synonyms="caudal llenado")
    fill_kw: float = declare(
        0.0, Message("Filling pump's power"), Message("What the filling pump draws while it runs."),
        unit="kW", low=0, high=1e6, spanish="Potencia de llenado (kW)", synonyms="potencia llenado")
    place: Place | None = field(default=None, compare=False, repr=False)

    @property
    def target_m3(self) -> float:
        return self.start_m3 if self.end_m3 is None else self.end_m3
# fmt: on
