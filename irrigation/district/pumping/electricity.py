"""What electricity costs, how much of it may be drawn, and what the sun gives."""

from __future__ import annotations

from dataclasses import MISSING, dataclass, field

from irrigation.district.problems import Place
from irrigation.district.specs import declare
from irrigation.language import Message


# fmt: off
@dataclass(frozen=True, slots=True)
class EnergyRow:
    """It holds until the next row, and the last one to the end. Without a date, it is the same every day."""

    time: str = declare(
        MISSING, Message("From the time"), Message("On the clock. The row holds until the next one."),
        shape="clock", required=True, spanish="Hora", synonyms="hour, from, desde")
    price_per_kwh: float | None = declare(
        None, Message("Price"), Message("What a kWh from the grid costs. It may be negative."),
        unit="€/kWh", quantity="price", low=-20, high=20, spanish="Precio (€/kWh)", synonyms="price, price per, precio")
    solar_kw: float | None = declare(
        None, Message("Solar power"), Message("What the solar plant gives."),
        unit="kW", low=0, high=1e6, spanish="Solar (kW)", synonyms="solar, sun, sol, fotovoltaica")
    date: str = declare(
        "", Message("On the date"), Message("Such as 2026-06-17; if blank, every day."), shape="text",
        spanish="Fecha", synonyms="day, día")
    place: Place | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class TariffPeriod:
    """One of the six periods of the Spanish 3.0TD and 6.1TD tariffs, as the contract states it."""

    period: str = declare(
        MISSING, Message("Tariff period"), Message("P1 to P6, as on the electricity bill."), shape="text",
        required=True, spanish="Periodo", synonyms="tariff period, periodo tarifario")
    price_per_kwh: float | None = declare(
        None, Message("Price"), Message("The bill's energy term in this period."),
        unit="€/kWh", quantity="price", low=-20, high=20, spanish="Precio (€/kWh)",
        synonyms="price, precio, término energía")
    contracted_kw: float | None = declare(
        None, Message("Contracted power"), Message("The most that may be drawn from the grid in this period."),
        unit="kW", low=0, high=1e6, spanish="Potencia contratada (kW)",
        synonyms="contracted power, potencia contratada")
    place: Place | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class MarketPrice:
    """One of a market day's equal steps, which run from midnight to midnight in mainland Spain."""

    date: str = declare(
        MISSING, Message("Market day"), Message("Such as 2026-06-17."), shape="text", required=True,
        spanish="Fecha", synonyms="day, día")
    step: int = declare(
        MISSING, Message("Market step"), Message("The hour or the quarter hour of that day, counted from 1."),
        shape="integer", low=1, high=100, required=True, spanish="Tramo")
    price_per_kwh: float = declare(
        MISSING, Message("Price"), Message("The market's price, before the adder."),
        unit="€/kWh", quantity="price", low=-20, high=20, required=True, spanish="Precio (€/kWh)",
        synonyms="price, precio")
    place: Place | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Supply:
    """What does not change by the hour: the retailer's adder, and the solar plant."""

    adder_per_kwh: float = declare(
        0.0, Message("Adder"), Message("Tolls, charges and margin, added to each market price."),
        unit="€/kWh", quantity="price", low=-20, high=20, spanish="Recargo (€/kWh)", synonyms="adder, recargo")
    solar_peak_kw: float | None = declare(
        None, Message("Solar peak power"), Message("The plant's kWp, for a clear-sky estimate without a table."),
        unit="kW", low=0, high=1e6, spanish="Potencia pico (kW)", synonyms="peak power, potencia pico, kwp")
    latitude: float | None = declare(
        None, Message("Latitude"), Message("The solar plant's, in degrees north."),
        low=-90, high=90, spanish="Latitud", synonyms="lat")
    longitude: float | None = declare(
        None, Message("Longitude"), Message("The solar plant's, in degrees east: Valencia is at −0.4."),
        low=-180, high=180, spanish="Longitud geográfica", synonyms="lon, longitud")
    tilt_deg: float = declare(
        30.0, Message("Panels' tilt"), Message("In degrees from the horizontal."),
        low=0, high=90, spanish="Inclinación", synonyms="tilt")
    azimuth_deg: float | None = declare(
        None, Message("Panels' bearing"), Message("In degrees: 90 is east, 180 south. If blank, towards the equator."),
        low=0, high=360, spanish="Orientación", synonyms="azimuth, azimut")
    place: Place | None = field(default=None, compare=False, repr=False)
# fmt: on
