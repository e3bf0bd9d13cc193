"""One cell as text, as a number or as a time; and text and numbers written so that they read back the same."""

from __future__ import annotations

import re
from datetime import date, timedelta
from typing import Any, NamedTuple

from irrigation.files.tables.sheet import FAILED_FORMULA, Cell
from irrigation.files.tables.vocabulary import by_word, key_of

FORMULA_START = re.compile(r"[=+\-@\t\r]")
WHOLE_WITH_DECIMALS = re.compile(r"(0|-?[1-9]\d*)[.,]0{1,2}")
EXCEL_TEXT = re.compile(r'="([^"]*)"')
PADDING = " \t\r\n\u00a0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"
NO_VALUE = frozenset(("", "-", "--", "–", "—", "na", "n/a", "n/d", "nan", "null", "none", "\\n", "<null>", "<nulo>"))
MARKS = frozenset(("x", "×", "✓", "✔", "☑", "*", "•", "s", "si", "sí", "y", "yes", "true", "verdadero"))
NO_MARKS = NO_VALUE | {"0", "n", "no", "false", "falso", "☐"}
NOBODY = by_word(
    {
        True: "na, nd, nan, null, nulo, none, nil, no, x, xx, xxx, sd, sn, nc, ninguno, ninguna, nadie, vacío, "
        "vacante, libre, desconocido, desconocida, pendiente, no consta, no aplica, no disponible, no asignado, "
        "sin asignar, por asignar, por determinar, sin datos, sin dato, sin nombre, sin titular, sin propietario, "
        "sin regante, sin dueño, sin identificar, titular desconocido, propietario desconocido, en investigación, "
        "varios, baja, unknown, nobody, no one, no owner, no name, no data, not known, not assigned, unassigned, "
        "vacant, various, empty, blank, en blanco, tbd, tbc, s/t, pte, pdte, no tiene, no hay, sin comunero, "
        "sin socio, sin usuario"
    }
)

TWO_READINGS = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
DIGITS_AND_POINTS = re.compile(r"[0-9.-]*")
PLAIN_NUMBER = re.compile(r"[+-]?(?=[.,]?[0-9])[0-9]*(?:([.,])[0-9]*)?(?:[eE][+-]?[0-9]{1,3})?")
GROUPED_NUMBER = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,\s'’])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)([.,])[0-9]*)?")
RAISED_COMMA = re.compile(r"([0-9]+)['’´]([0-9]{1,2})")  # 2'5, as Spanish is written by hand
WITH_FRACTION = re.compile(r"([0-9]*)(?: ?([¼½¾])| (1/4|1/2|3/4))")
FRACTIONS = {"¼": 0.25, "½": 0.5, "¾": 0.75, "1/4": 0.25, "1/2": 0.5, "3/4": 0.75}
PIPE_NAME = re.compile(
    r"(?:(?!DN|Ø)(?P<material>[^\W\d][^\d]*?(?:(?<=PE)[- ]?(?:100|80|63|40|32))?) +)?(?:(?:DN|Ø)[- ]?)?"
    r"(?P<size>[1-9][0-9]{1,3})(?: ?[x×] ?(?P<wall>[0-9]{1,2}(?:[.,][0-9])?))?(?: ?mm)?"
    r"(?: +(?P<rating>(?:PN|SDR)[- ]?[0-9.,]+|[0-9.,]+ ?(?:atm|bar)))?",
    re.IGNORECASE,
)
CLOCK_TIME = re.compile(r"(\d{1,3})(?:[:h](\d\d)(?::(\d\d))?)?\s*(h|[ap]\.?\s?m\.?)?", re.IGNORECASE)
# A time of a day or more, as scripts write it and as Excel saves it to CSV: `1 day, 4:00:00`, `01/01/1900 4:00`.
DAYS_AND_TIME = re.compile(r"(?:(\d{1,3}) days?,?|1900-01-(\d\d)|(\d\d?)/0?1/1900|0?1/(\d\d?)/1900) (\d\d?:[\d:]+)")
WIDE_SIGNS = str.maketrans("０１２３４５６７８９．，＋－−", "0123456789.,+--")
OTHER_SIGN = {".": ",", ",": "."}


class Number(NamedTuple):
    """`1.250` has the value 1.25 if its `sign` is the decimal sign, and is `grouped` 1250 if it is not."""

    value: float
    sign: str | None = None  # the decimal sign that `value` takes for granted
    grouped: float | None = None


def parse_number(text: str) -> Number | None:
    if len(text) > 60:
        return None
    if not text.isascii():
        text = text.translate(WIDE_SIGNS)
    if plain := PLAIN_NUMBER.fullmatch(text):
        value, sign = float(text.replace(",", ".")), plain[1]
        grouped = float(text.replace(sign, "")) if text[-4:-3] == sign and TWO_READINGS.fullmatch(text) else None
        return Number(value, sign, grouped) if abs(value) < 1e300 else None
    if parts := GROUPED_NUMBER.fullmatch(text):
        return Number(float(text.replace(parts[1], "").replace(",", ".")), parts[2] or OTHER_SIGN.get(parts[1]))
    if parts := RAISED_COMMA.fullmatch(text):
        return Number(float(f"{parts[1]}.{parts[2]}"))
    if parts := WITH_FRACTION.fullmatch(text):
        return Number(float(parts[1] or 0) + FRACTIONS[parts[2] or parts[3]])
    return None


class NamedPipe(NamedTuple):
    size_mm: float
    wall_mm: float | None
    make: str  # the rest of its name: its material and its class


def parse_pipe_name(text: str) -> NamedPipe | None:
    """As a catalogue names a pipe: `PVC 110 PN10`, `PE100 Ø110 SDR 17`, `110x6,6`."""
    found = PIPE_NAME.fullmatch(text[:100])
    if not found or not (found["wall"] or found["rating"] or len(key_of(found["material"] or "")) > 1):
        return None
    wall_mm = float(found["wall"].replace(",", ".")) if found["wall"] else None
    return NamedPipe(float(found["size"]), wall_mm, f"{found['material'] or ''} {found['rating'] or ''}".strip())


def parse_plain_column(cells: list[Any]) -> tuple[list[float | None], set[str]] | None:
    """The quick way through a column of digits and sure decimal points: its numbers, and the sign that it shows."""
    try:
        text = "".join(cells)
        if not DIGITS_AND_POINTS.fullmatch(text) or max(map(len, cells), default=0) > 60:
            return None
        if "." in text and not any("." in cell and not TWO_READINGS.fullmatch(cell) for cell in cells):
            return None
        return [float(cell) if cell else None for cell in cells], {"."} if "." in text else set()
    except (TypeError, ValueError):
        return None


def parse_hours(cell: Cell) -> float | None:
    """A time of day or a length of time, where the cell shows that it is one: `8:30`, `8 h`, `4 pm`."""
    if isinstance(cell, timedelta):
        return cell.total_seconds() / 3600
    text = text_of(cell)
    if ("day" in text or "1900" in text) and (long := DAYS_AND_TIME.fullmatch(text)):
        rest = parse_hours(long[5])
        return None if rest is None else 24 * int(next(filter(None, long.groups()))) + rest
    found = CLOCK_TIME.fullmatch(text)
    if not found or not (found[2] or found[4]) or int(found[2] or 0) > 59:
        return None
    hours, half = int(found[1]), (found[4] or "h")[0].lower()
    if half != "h":
        hours = hours % 12 + 12 * (half == "p")
    return hours + int(found[2] or 0) / 60 + int(found[3] or 0) / 3600


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        if cell[:1] == "'" and _is_guarded(cell.lstrip("'")):
            return cell[1:]
        text = cell.strip(PADDING).replace("\u00a0", " ")
        return found[1] if text[:1] == "=" and (found := EXCEL_TEXT.fullmatch(text)) else text
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(abs(round(cell.total_seconds())), 60)
        return f"{'-' * (cell.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, date):
        return str(cell).removesuffix(" 00:00:00")
    return str(int(cell)) if abs(cell) < 1e18 and cell == int(cell) else repr(cell)


def is_nobody(name: str) -> bool:
    """Whether an owner's name only says that there is none: `-`, `?`, `0`, `N/A`, `sin asignar`."""
    key = key_of(name)
    return not key.strip("0") or key in NOBODY or name.casefold() in NO_VALUE or name == FAILED_FORMULA


def guard(text: str, *, formulas: bool = True) -> str:
    """Put an apostrophe before text that a spreadsheet would run, or that would be read back as other text."""
    runs = formulas and FORMULA_START.match(text) and not PLAIN_NUMBER.fullmatch(text)
    return f"'{text}" if runs or text_of(text) != text else text


def number_text(value: float, decimal: str = ".") -> str:
    """Every digit, and never in the shape that has two readings."""
    text = text_of(float(value))
    return (text + "0" if TWO_READINGS.fullmatch(text) else text).replace(".", decimal)


def _is_guarded(text: str) -> bool:
    return bool(FORMULA_START.match(text)) or text[:1].isdigit() or text != text.strip(PADDING) or "\u00a0" in text
