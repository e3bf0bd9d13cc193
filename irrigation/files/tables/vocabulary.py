"""The words and units that tables may use, in English and Spanish."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, TypeVar

from irrigation.district import Formula, LinkKind, LinkStatus, NodeKind
from irrigation.district.specs import Spec

T = TypeVar("T")
FILLERS = frozenset(("de", "del", "la", "el", "en", "in", "of", "the"))


@lru_cache(maxsize=4096)
def key_of(text: str) -> str:
    """`Diámetro en (mm)` → `diametromm`: what is left without case, accents, signs and small words."""
    plain = unicodedata.normalize("NFKD", text[:200].casefold().replace("%", " pct ").replace("ø", " diametro "))
    words = re.findall(r"[^\W_]+", "".join(char for char in plain if not unicodedata.combining(char)))
    return "".join(word for at, word in enumerate(words) if word not in FILLERS or at in (0, len(words) - 1))


def by_word(words: Mapping[T, str]) -> dict[str, T]:
    return {key_of(word): meaning for meaning, listed in words.items() for word in listed.split(",")}


# The usual sizes. They differ from place to place, so a district may state its own: `Settings.area_unit_m2`.
LOCAL_AREAS_M2 = {"hanegada": 831.1, "tahúlla": 1118.0, "fanega": 6439.56, "local": math.nan}

# Each quantity's units, as multiples of the first, which is the product's own.
UNITS: Mapping[str, Mapping[str, float]] = {
    "length": {"m": 1, "km": 1000, "cm": 0.01, "mm": 0.001, "ft": 0.3048},
    "bore": {"mm": 1, "cm": 10, "m": 1000, "in": 25.4},
    "pressure": {
        "m": 1,
        "bar": 100 / 9.80665,
        "kPa": 1 / 9.80665,
        "MPa": 1000 / 9.80665,
        "atm": 101.325 / 9.80665,
        "kg/cm²": 10,
        "psi": 6.894757 / 9.80665,
        "ft": 0.3048,
    },
    "area": {"ha": 1, "m²": 1e-4, "acre": 0.40468564224} | {unit: m2 / 1e4 for unit, m2 in LOCAL_AREAS_M2.items()},
    "flow": {"l/s": 1, "m³/h": 1 / 3.6, "m³/s": 1000, "l/min": 1 / 60, "l/h": 1 / 3600, "gpm": 3.785411784 / 60},
    "volume": {"m³": 1, "l": 0.001, "hm³": 1e6},
    "minutes": {"min": 1, "h": 60},
    "share": {"0–1": 1, "%": 0.01},
    "price": {"€/kWh": 1, "€/MWh": 0.001, "c€/kWh": 0.01},
    "power": {"kW": 1, "W": 0.001, "CV": 0.73549875, "hp": 0.74569987},
    "duration": {"periods": 1, "h": 1, "min": 1 / 60},  # the last two in hours: the day's settings convert them
    "start": {"periods": 1, "h": 1},
}
QUANTITY_OF_UNIT = {
    "m": "length", "mm": "bore", "ha": "area", "l/s": "flow", "0–1": "share", "kW": "power", "m³": "volume",
    "min": "minutes",
}  # fmt: skip
QUANTITY_OF_SHAPE = {"periods": "duration", "start": "start", "starts": "start"}
UNIT_OF_WORD = by_word(
    {unit: unit for units in UNITS.values() for unit in units}
    | {
        "m": "m, metros, metres, meters, mca, msnm, masl, mwc, mH2O",
        "mm": "mm, milímetros, millimetres, millimeters",
        "ft": "ft, feet, pies",
        "in": "in, inch, inches, pulgadas, pulg",
        "bar": "bar, bares, bars",
        "ha": "ha, has, hectáreas, hectares",
        "acre": "acre, acres, ac",
        "m²": "m2, metros cuadrados, square metres, square meters",
        "hanegada": "hanegada, hanegadas, hg, hgs, han, haneg, anegadas, fanecada, fanecades, fanecadas",
        "tahúlla": "tahúlla, tahúllas, tah, tafulla, tafulles",
        "fanega": "fanega, fanegas, fanegada, fanegadas",
        "local": "local, aranzadas, cahizadas, celemines, cuarteradas, ferrados, jornales, marjales, obradas, robadas",
        "l/s": "l/s, lps, l/seg, litros/segundo, litros por segundo",
        "€/kWh": "€/kWh, EUR/kWh",
        "€/MWh": "€/MWh, EUR/MWh",
        "c€/kWh": "c€/kWh, cent/kWh, cts/kWh",
        "m³/h": "m3/h, cmh, m3/hora",
        "l/min": "l/min, lpm",
        "m³": "m3, metros cúbicos, cubic metres, cubic meters",
        "l": "l, litros, litres, liters",
        "%": "%, percent, porcentaje",
        "periods": "periods, period, periodos, periodo, turnos",
        "h": "h, hours, hour, horas, hora, hr, hrs, hh:mm, h:mm, horas:minutos, hours:minutes",
        "min": "min, mins, minutes, minutos",
    }
)

# The first word is what an English file is written with, and the second a Spanish one.
NODE_KINDS = {
    NodeKind.RESERVOIR: "reservoir, embalse, balsa, depósito, tank",
    NodeKind.SECTOR_HEAD: "sector_head, cabezal, cabezal de sector, cabecera, cabecera de sector, head",
    NodeKind.JUNCTION: "junction, nudo, nodo, node, unión, bifurcación, derivación, conexión, cruce, empalme",
    NodeKind.HYDRANT: "hydrant, hidrante, toma, boca de riego",
}
LINK_KINDS = {kind: f"{kind}, {kind}" for kind in LinkKind} | {
    LinkKind.PIPE: "pipe, tubería, tramo",
    LinkKind.PUMP: "pump, bomba",
}
LINK_STATUSES = {
    LinkStatus.OPEN: "open, abierta, abierto",
    LinkStatus.CLOSED: "closed, cerrada, cerrado, shut",
    LinkStatus.CHECK_VALVE: "check_valve, retención, válvula de retención, cv",
}
NAMED_BY_BORE = "rigid"  # the nominal size of such pipe is about its bore
MATERIALS = {
    "PVC": "PVC, PVC-U, U-PVC, PVC rígido, PVC presión, policloruro de vinilo",
    "PVC-O": "PVC-O, O-PVC, PVC orientado, PVC-BO, oriented PVC",
    "PE100": "PE100, PE100-RC, PE, PEAD, PEHD, HDPE, PEAD 100, PEAD PE100, HDPE 100, HDPE PE100, polietileno, "
    "polietileno de alta densidad, polietileno AD, poliet AD, polietileno PE100, polyethylene, "
    "high density polyethylene",
    "PE80": "PE80, PEMD, MDPE, PEAD 80, PEAD PE80, HDPE PE80, polietileno de media densidad, polietileno PE80",
    "PE63": "PE63",
    "PE40": "PE40, PEBD, PELD, LDPE, PEBD 40, PEBD PE40, polietileno de baja densidad, polietileno BD",
    "PE32": "PE32, PEBD 32, PEBD PE32",
    NAMED_BY_BORE: "fundición, fundición dúctil, FD, ductile iron, cast iron, DI, acero, acero galvanizado, steel, "
    "fibrocemento, FC, uralita, asbestos cement, AC, hormigón, hormigón armado, concrete, PRFV, poliéster, GRP, "
    "fibroc, fibro, fund, fund dúctil, fundición gris, hierro fundido",
}
# In headers, where the header is not known as it stands.
ABBREVIATIONS = by_word(
    {
        "id": "cod, codi, codigo, code, num, ident, ref, clave",
        "diámetro": "diam, dia, diamet, diametr, d",
        "interior": "int, inte, inter, interno, inner, inside",
        "exterior": "ext, exte, exter, externo, outer, outside",
        "nominal": "nom, nomi",
        "longitud": "long, len, leng, lng",
        "presión": "pres, press, presio",
        "mínima": "min",
        "máximo": "max",
        "superficie": "sup, supf, superf",
        "caudal": "caud, q",
        "elevación": "elev, elevac",
        "propietario": "prop, propiet",
        "hidrante": "hid, hidr, hidrant, hyd",
        "tubería": "tub, tubo",
        "rugosidad": "rug, rugos, rough",
        "rendimiento": "rend, rendim",
        "inicial": "ini, inic, inicio",
        "final": "fin",
        "origen": "orig",
        "destino": "dest",
        "material": "mat",
        "": "shape, st",  # ArcGIS's Shape_Length
    }
)
# In the titles of sheets that are alternatives to each other, and not parts of one table.
TIMES_AND_VERSIONS = frozenset(
    by_word(
        {
            True: "lunes, martes, miércoles, jueves, viernes, sábado, domingo, lun, mar, mié, jue, vie, sáb, dom, "
            "monday, tuesday, wednesday, thursday, friday, saturday, sunday, mon, tue, wed, thu, fri, sat, sun, "
            "enero, febrero, marzo, abril, mayo, junio, julio, agosto, septiembre, octubre, noviembre, diciembre, "
            "january, february, march, april, may, june, july, august, september, october, november, december, "
            "verano, invierno, summer, winter, hoy, ayer, mañana, today, yesterday, tomorrow, copia, copy, antiguo, "
            "antigua, anterior, viejo, old, nuevo, nueva, new, borrador, draft, backup, bajas, anuladas, cancelled"
        }
    )
)
POINT_KINDS = {"curve": "curve, curva", "vertex": "vertex, vértice"}
FORMULAS = {formula: f"{formula}, {formula}" for formula in Formula}
SWITCHES = {True: "yes, sí, true, verdadero, 1", False: "no, no, false, falso, 0"}


def quantity_of(field: Spec) -> str:
    return field.quantity or QUANTITY_OF_SHAPE.get(field.shape) or QUANTITY_OF_UNIT.get(field.unit, "")


def units_of(field: Spec) -> Mapping[str, float]:
    return UNITS.get(quantity_of(field), {})


def words_of(field: Spec) -> Mapping[Any, str]:
    """The words for a switch or a choice. One that has none here goes by its value and its Spanish label."""
    for words in (NODE_KINDS, LINK_KINDS, LINK_STATUSES):
        if words.keys() == field.choices.keys():
            return words
    return {choice: f"{choice}, {label.render('es')}" for choice, label in field.choices.items()} or SWITCHES


def word_for(meaning: T, words: Mapping[T, str], language: str) -> str:
    return words[meaning].split(", ")[language == "es"]
