"""One cell as a time of day, a window, a length of time, weekdays or a date, as people write them."""

from __future__ import annotations

import re
import unicodedata
from datetime import date, datetime
from typing import NamedTuple

from irrigation.district import Settings
from irrigation.district.horizon import DAY_MINUTES, clock_minutes
from irrigation.files.tables.sheet import Cell
from irrigation.files.tables.values import parse_hours, text_of
from irrigation.files.tables.vocabulary import by_word, key_of

# An English file is written with the first word, and a Spanish one with the second.
WEEKDAYS = {
    1: "Mon, lun, monday, mo, lunes, lu",
    2: "Tue, mar, tuesday, tues, tu, martes, ma",
    3: "Wed, mié, wednesday, we, miércoles, mi",
    4: "Thu, jue, thursday, thur, thurs, th, jueves, ju",
    5: "Fri, vie, friday, fr, viernes, vi",
    6: "Sat, sáb, saturday, sa, sábado",
    7: "Sun, dom, sunday, su, domingo, do",
}
SPANISH_INITIALS = "lmxjvsd"
DAY_OF_WORD = by_word(WEEKDAYS)
DAYS_OF_PHRASE = by_word(
    {
        (1, 2, 3, 4, 5, 6, 7): "all, daily, every day, todos, todos los días, diario, a diario, cada día",
        (1, 2, 3, 4, 5): "weekdays, laborables, días laborables, entre semana, M-F",
        (1, 3, 5): "MWF",
        (2, 4): "TTh, TuTh",
        (6, 7): "weekend, weekends, fin de semana, fines de semana",
    }
)
THROUGH = ("-", "–", "—", "a", "al", "to", "hasta")
BETWEEN_DAYS = ("y", "and", "de", "el", "los", "from", "on")
# 6.30 is half past six. Whether 6.5 or 6.50 is too, nobody can tell.
HOUR_AND_QUARTERS = re.compile(r"([0-9]{1,2})(?:[.,](00?|15|30?|45))?")  # a number cell shows 6.30 as 6.3
FOUR_DIGITS = re.compile(r"([0-2][0-9])(00|15|30|45)")
HALF_IN_WORDS = re.compile(r"([0-9]{1,2})([:.,][0-9]{2})? de la (manana|madrugada|tarde|noche)")
EXCEPT = re.compile(r"\b(?:menos|excepto|salvo|except|but)\b", re.IGNORECASE)
DATE_RANGE = re.compile(r"(?:del? |desde (?:el )?|from )?(.+?)(?: (?:[-–—]|al?|hasta(?: el)?|to|until) |[–—])(.+)")
YEAR_FIRST = re.compile(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})(?:[ T]00:00(?::00)?)?")
YEAR_LAST = re.compile(r"([0-9]{1,2})[-/.]([0-9]{1,2})[-/.]([0-9]{4}|[0-9]{2})")
WITH_MONTH_NAME = re.compile(r"([0-9]{1,2})(?: de |[- /])([a-z]{3})[a-z]*\.?(?: del? |[- /])([0-9]{4}|[0-9]{2})")
MONTHS = {
    name: month
    for names in ("jan feb mar apr may jun jul aug sep oct nov dec", "ene feb mar abr may jun jul ago sep oct nov dic")
    for month, name in enumerate(names.split(), 1)
}
TIME = r"([0-9]{1,2}(?:[:.,h][0-9]{2}(?::00)?)?(?: ?[ap]\.? ?m\.?)?)(?: ?(?:h|hs|hrs|horas)\.?)?"
SPAN = re.compile(
    rf"(?:(?:de|desde|entre|from|between) )?(?:las? )?{TIME} ?(?:[-–—/]|a|hasta|y|to|until|and) ?(?:las? )?{TIME}"
)
ONE_TIME = {
    "earliest": re.compile(rf"(?:a partir de|desde|despues de|no antes de|from|after|not before) (?:las? )?{TIME}"),
    "latest": re.compile(rf"(?:hasta|antes de|until|till|before|by|not after) (?:las? )?{TIME}"),
    "preferred_start": re.compile(rf"(?:(?:a|sobre|hacia|at|around|about) )?(?:las? )?{TIME}"),
}
WINDOW_SETTINGS = ("morning_window", "afternoon_window", "night_window")
MORNING, AFTERNOON, NIGHT = WINDOW_SETTINGS
PARTS_OF_WORD = by_word(
    {
        (MORNING,): "mañana, mañanas, morning, mornings",
        (AFTERNOON,): "tarde, tardes, afternoon, afternoons, evening, evenings",
        (NIGHT,): "noche, noches, nocturno, night, nights, overnight",
        (MORNING, AFTERNOON): "día, diurno, day, daytime",
        (): "solo, solamente, siempre, por, la, las, de, el, o, y, only, always, at, in, the, by, or, and",
    }
)
ANY_TIME = by_word(
    {True: "indiferente, indistinto, cualquiera, cualquier hora, libre, todo el día, 24 h, any, any time, all day"}
)
HOURS_AND_MORE = re.compile(
    r"([0-9]{1,3}) ?(?:h|hr|hrs|horas?|hours?)\.? ?(?:y |and )?"
    r"(?:([0-5]?[0-9]) ?(?:m|min|mins|minutos|minutes|')?\.?|(media|cuarto))"
)


class Window(NamedTuple):
    """By the names of a request's fields."""

    earliest: str = ""
    latest: str = ""
    preferred_start: str = ""


def parse_clock(cell: Cell) -> str | None:
    hours = parse_hours(cell)
    if hours is None and (bare := HOUR_AND_QUARTERS.fullmatch(text_of(cell)) or FOUR_DIGITS.fullmatch(text_of(cell))):
        hours = int(bare[1]) + int((bare[2] or "").ljust(2, "0")) / 60
    if hours is None or not 0 <= (minutes := round(hours * 60)) <= DAY_MINUTES:
        return None
    return f"{minutes // 60:02}:{minutes % 60:02}"


def parse_window(cell: Cell, settings: Settings) -> Window | None:
    """`22:00-06:00`, `de 8 a 14`, `after 18:00`, a single time, or parts of the day that follow each other."""
    text = HALF_IN_WORDS.sub(_on_24_hours, _plain(cell))
    if key_of(text) in ANY_TIME:
        return Window()
    if span := parse_span(cell):
        return span
    for name, pattern in ONE_TIME.items():
        if (found := pattern.fullmatch(text)) and (time := parse_clock(found[1])):
            return Window(**{name: time})
    spans = [parse_span(getattr(settings, name)) for name in parts_of_day(cell)]
    ends = {span.earliest: span.latest for span in spans if span}
    if not spans or len(ends) < len(spans):
        return None
    firsts, lasts = ends.keys() - ends.values(), set(ends.values()) - ends.keys()
    return None if len(firsts) > 1 else Window(*firsts, *lasts)


def parts_of_day(cell: Cell) -> list[str]:
    """The settings for the parts that a text names. None if it says anything else, such as "not at night"."""
    named = [PARTS_OF_WORD.get(word) for word in re.findall(r"\w+", _plain(cell))]
    return [] if None in named else [name for name in WINDOW_SETTINGS if any(name in (each or ()) for each in named)]


def parse_span(cell: Cell) -> Window | None:
    """None for `de 8 a 2`, which may end at 14:00 or at 02:00."""
    text = _plain(cell)
    found = SPAN.fullmatch(HALF_IN_WORDS.sub(_on_24_hours, text))
    if not (found and (opens := parse_clock(found[1])) and (closes := parse_clock(found[2]))):
        return None
    halves = len(HALF_IN_WORDS.findall(text)) + sum("m" in time for time in found.groups())
    on_12_hours = "01:00" <= opens < "13:00" and not found[1].startswith("0")
    if on_12_hours and halves == 1 and ("m" in found[2] or text.endswith(("manana", "madrugada", "tarde", "noche"))):
        other = f"{(int(opens[:2]) + 12) % 24:02}{opens[2:]}"  # `2-6 pm`: the nearer of its two readings
        opens = min(opens, other, key=lambda time: span_minutes(time, closes))
    elif on_12_hours and not halves and closes < opens and not found[2].startswith("0"):
        return None
    return Window("00:00" if opens == "24:00" else opens, closes)


def span_minutes(opens: str, closes: str) -> float:
    return (clock_minutes(closes) - clock_minutes(opens)) % DAY_MINUTES or DAY_MINUTES


def _on_24_hours(found: re.Match[str]) -> str:
    hour, part = int(found[1]), found[3]
    if hour == 12 and part in ("noche", "madrugada"):
        hour = 0
    elif hour < 12 and (part == "tarde" or (part == "noche" and hour > 5)):
        hour += 12
    return f"{hour:02}:{(found[2] or ':00')[1:]}"


def parse_hours_and_minutes(cell: Cell) -> float | None:
    """`2 h 30`, `1 hora y media`: in hours."""
    text = _plain(cell).replace("una hora", "1 hora").replace("media hora", "0 h 30")
    text = f"0 h {text}" if re.fullmatch(r"[0-9]+'", text) else text
    found = HOURS_AND_MORE.fullmatch(f"1 {text}" if text.startswith("hora ") else text)
    return int(found[1]) + int(found[2] or {"media": 30, "cuarto": 15}[found[3]]) / 60 if found else None


def _plain(cell: Cell) -> str:
    letters = unicodedata.normalize("NFKD", text_of(cell)[:200].casefold())
    return " ".join("".join(letter for letter in letters if not unicodedata.combining(letter)).split())


def parse_weekdays(cell: Cell) -> tuple[int, ...] | None:
    """Names, Spanish initials, or numbers from 1 for Monday; listed, or as ranges."""
    text = text_of(cell)
    if len(text) > 200:
        return None
    if key_of(text) in DAYS_OF_PHRASE:
        return DAYS_OF_PHRASE[key_of(text)]
    if len(parts := EXCEPT.split(text)) == 2:
        kept, left_out = parse_weekdays(parts[0].strip(" ,") or "all"), parse_weekdays(parts[1])
        return tuple(day for day in kept if day not in left_out) or None if kept and left_out else None
    words = [word for word in re.findall(r"[^\W_]+|[-–—]", text.casefold()) if word not in BETWEEN_DAYS]
    dashes = sum(word in THROUGH[:3] for word in words)
    if dashes > 1 and len(words) == 2 * dashes + 1:  # L-X-V is a list
        words = words[::2]
    days: list[int] = []
    for before, word in zip(["", *words], words, strict=False):
        if word in THROUGH and days and word is not words[-1]:
            continue
        if not (named := _days_in(word)):
            return None
        if before in THROUGH:
            days += [(days[-1] + step) % 7 + 1 for step in range((named[0] - days[-1]) % 7)]
        days += named
    return tuple(sorted(set(days))) or None


def _days_in(word: str) -> list[int]:
    key = key_of(word)
    if day := DAY_OF_WORD.get(key) or DAY_OF_WORD.get(key.removesuffix("s")):
        return [day]
    days = [(SPANISH_INITIALS if key.isalpha() else "1234567").find(sign) + 1 for sign in key]
    return days if all(days) and days == sorted(set(days)) else []


def weekdays_text(days: tuple[int, ...], language: str) -> str:
    return " ".join(WEEKDAYS[day].split(", ")[language == "es"] for day in days)


def parse_date_range(cell: Cell) -> tuple[date, date] | None:
    """`01/07/2026 - 31/08/2026`, `del 1 al 15 de julio de 2026`: what the first date lacks is the last one's."""
    text = _plain(cell)
    found = DATE_RANGE.fullmatch(text.replace("-", " - ") if "/" in text and " " not in text else text)
    if not found or not (last := parse_date(found[2])):
        return None
    endings = ("", f"/{last.year}", f" {last.year}", f"/{last.month}/{last.year}")
    first = next(filter(None, (parse_date(found[1] + ending) for ending in endings)), None)
    return (first, last) if first and first <= last else None


def parse_date(cell: Cell) -> date | None:
    if isinstance(cell, date):
        day = cell.date() if isinstance(cell, datetime) else cell
        return day if day.year > 1904 else None  # a spreadsheet's length of time
    text = text_of(cell)
    try:
        if found := YEAR_FIRST.fullmatch(text):
            return date(*map(int, found.groups()))
        if (found := WITH_MONTH_NAME.fullmatch(_plain(text))) and found[2] in MONTHS:
            return date(int(found[3]) + 2000 * (len(found[3]) == 2), MONTHS[found[2]], int(found[1]))
        if found := YEAR_LAST.fullmatch(text):
            return date(int(found[3]) + 2000 * (len(found[3]) == 2), int(found[2]), int(found[1]))
    except ValueError:
        pass
    return None
