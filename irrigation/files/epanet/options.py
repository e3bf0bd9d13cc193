"""The [OPTIONS] section: the file's units, its head-loss formula, and the settings that it carries."""

from __future__ import annotations

from dataclasses import dataclass

from irrigation.district import Formula, Settings
from irrigation.files.epanet.source import SHOWN_CHARACTERS, Line, Source
from irrigation.hydraulics.epanet.model import FORMULA_NAMES, WATER_VISCOSITY_M2S
from irrigation.hydraulics.epanet.toolkit import HORSEPOWER_KW
from irrigation.hydraulics.friction import FOOT_M
from irrigation.language import Message

GALLON_L, IMPERIAL_GALLON_L, CUBIC_FOOT_L, DAY_S = 3.785411784, 4.54609, 1000 * FOOT_M**3, 86400
US_FLOWS_LPS = {
    "CFS": CUBIC_FOOT_L,
    "GPM": GALLON_L / 60,
    "MGD": 1e6 * GALLON_L / DAY_S,
    "IMGD": 1e6 * IMPERIAL_GALLON_L / DAY_S,
    "AFD": 43560 * CUBIC_FOOT_L / DAY_S,
}
SI_FLOWS_LPS = {"LPS": 1, "LPM": 1 / 60, "MLD": 1e6 / DAY_S, "CMH": 1 / 3.6, "CMD": 1e3 / DAY_S, "CMS": 1e3, "SI": 1}
PSI_M = FOOT_M / 0.4333  # EPANET's own factors, since they decide the head that a valve holds
FORCE_PRESSURES_M = {"PSI": PSI_M, "KPA": PSI_M / 6.895, "BAR": PSI_M / 0.068948}
HEAD_PRESSURES_M = {"METERS": 1.0, "FEET": FOOT_M}
LARGEST_ABSOLUTE_VISCOSITY = 1e-3  # EPANET reads anything larger as relative to water's

# As much of each keyword as EPANET reads. The longer of two that begin alike comes first.
KEYWORDS = (
    *("UNIT", "PRESSURE EXP", "PRESSURE", "HEADL", "VISC", "SPEC", "DEMAND MODEL", "DEMAND", "PATT", "QUAL"),
    *("HYDR", "MAP", "VERI", "UNBA", "BACK", "SEGM", "TOLE", "DIFF", "DAMP", "FLOWCHANGE", "HEADERROR", "MINI"),
    *("REQ", "TRIAL", "ACCU", "HTOL", "QTOL", "RQTOL", "CHECKFREQ", "MAXCHECK", "EMIT"),
)


@dataclass(frozen=True)
class Options:
    """Each unit field is the size of the file's unit in ours."""

    rows: dict[str, Line]  # the last row of each keyword
    formula: Formula
    settings: Settings
    flow_lps: float
    length_m: float
    diameter_mm: float
    pressure_m: float
    power_kw: float
    emitter_lps: float
    emitter_exponent: float

    @property
    def roughness(self) -> float:
        """Darcy–Weisbach's is in mm or in thousandths of a foot; the others have no unit."""
        return self.length_m if self.formula == Formula.DARCY_WEISBACH else 1.0


def read_options(source: Source) -> Options:
    rows = _by_keyword(source)

    def number(keyword: str, position: int, what: Message) -> float:
        value = source.number(rows[keyword], position, what) if keyword in rows else 1.0
        if value <= 0:
            source.fail(rows[keyword], Message("{name} must be above zero.", name=what))
        return value if value > 0 else 1.0

    def choice(keyword: str, what: Message, names: list[str], default: str) -> str:
        if keyword not in rows:
            return default
        return source.choice(rows[keyword], 1, what, {name: name for name in names}) or default

    if "UNIT" not in rows:
        source.warn(None, Message("it states no units, so EPANET's default applies: GPM, feet and inches."))
    flow = choice("UNIT", Message("the flow unit"), [*US_FLOWS_LPS, *SI_FLOWS_LPS], "GPM")
    metric = flow in SI_FLOWS_LPS
    length_m = 1.0 if metric else FOOT_M
    gravity = number("SPEC", 2, Message("the specific gravity"))
    pressures_m = {name: size / gravity for name, size in FORCE_PRESSURES_M.items()} | HEAD_PRESSURES_M
    pressure = choice("PRESSURE", Message("the pressure unit"), [*pressures_m], "METERS" if metric else "PSI")
    formulas = {name: formula for formula, name in FORMULA_NAMES.items()}
    viscosity = number("VISC", 1, Message("the viscosity"))
    exponent = min(number("EMIT", 2, Message("the emitter exponent")), 10) if "EMIT" in rows else 0.5
    flow_lps = (US_FLOWS_LPS | SI_FLOWS_LPS)[flow]
    return Options(
        rows,
        formulas[choice("HEADL", Message("the head-loss formula"), [*formulas], "H-W")],
        Settings(
            demand_multiplier=number("DEMAND", 2, Message("the demand multiplier")),
            viscosity_m2s=viscosity * (WATER_VISCOSITY_M2S if viscosity > LARGEST_ABSOLUTE_VISCOSITY else length_m**2),
            max_vacuum_m=0.0,
        ),
        flow_lps=flow_lps,
        length_m=length_m,
        diameter_mm=1.0 if metric else 25.4,
        pressure_m=pressures_m[pressure],
        power_kw=1.0 if metric else HORSEPOWER_KW,
        emitter_lps=flow_lps / pressures_m["METERS" if metric else "PSI"] ** exponent,
        emitter_exponent=exponent,
    )


def _by_keyword(source: Source) -> dict[str, Line]:
    rows = {}
    for row in source.rows("OPTIONS"):
        words = f"{row.word(0)} {row.word(1)}"
        keyword = next((keyword for keyword in KEYWORDS if words.startswith(keyword)), None)
        if keyword is None:
            source.warn(row, Message('"{option}" is not an EPANET option.', option=row.id[:SHOWN_CHARACTERS]))
        elif len(row.fields) > 1:
            rows[keyword] = row
    return rows
