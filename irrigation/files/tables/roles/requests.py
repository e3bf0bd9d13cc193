"""The request table: a row for each request, which in an office's register also describes its hydrant."""

from __future__ import annotations

import re

from irrigation.district.requests import request_columns
from irrigation.district.settings import MAX_PERIODS
from irrigation.district.specs import Spec
from irrigation.files.tables.clock_words import DAY_OF_WORD, WEEKDAYS, parse_date
from irrigation.files.tables.role import Match, TableSpec, plain_column
from irrigation.files.tables.roles.register import HOLDING_FIELDS
from irrigation.files.tables.vocabulary import key_of
from irrigation.language import Message

PRIORITY_HEADER = re.compile(r"(?:(?:priority|prioridad|prio)(?:periodo?|turno|p|t)?|periodo?|p|)0*([1-9]\d{0,5})")
DAY_IN_MINUTES = re.compile(r"(\w{3,}?)(?:min|mins|minutos|minutes)")
DAY_LABELS = (
    Message("On Mondays"), Message("On Tuesdays"), Message("On Wednesdays"), Message("On Thursdays"),
    Message("On Fridays"), Message("On Saturdays"), Message("On Sundays"),
)  # fmt: skip
DAY_COLUMNS = tuple(f"day_{day}" for day in WEEKDAYS)
# Enough to tell a grid of initials. Which column is which day follows from their order, and is for the reader.
TELLING_INITIALS = {"w": 3, "j": 4, "v": 5}
OTHER_HEADERS = {
    Match("duration", None, 1): "time, irrigation time, watering time, run time, tiempo solicitado, tiempo pedido, "
    "tiempo total",
    Match("duration", "h", 1): "horas solicitadas, horas pedidas, horas totales, total horas, hours asked, "
    "hours requested, requested hours, total hours, h, hrs, horas al día, horas/día, hours per day, "
    "horas concedidas, horas asignadas, watering hours, irrigation hours, run hours",
    Match("minutes", "min", 1): "min, mins, minutos solicitados, minutos pedidos, minutes requested, min riego",
    Match("volume_m3", "m³", 1): "m3, m3 solicitados, m3 pedidos, m3 riego, metros cúbicos, cubic metres, m3 requested",
    Match("volume_m3", "l", 1): "litros, litres, liters",
}


def _match(header: str) -> Match | None:
    key = key_of(header)
    if date := parse_date(header):
        return Match(f"day_{date.isoweekday()}", rank=1)
    if (timed := DAY_IN_MINUTES.fullmatch(key)) and (day := DAY_OF_WORD.get(timed[1])):
        return Match(f"day_{day}", "min")
    if day := TELLING_INITIALS.get(key) or DAY_OF_WORD.get(re.sub(r"^horas|(?:h|horas|hours|[0-9]+)$", "", key)):
        return Match(f"day_{day}", rank=2 if len(key) == 1 else 0)
    found = PRIORITY_HEADER.fullmatch(key)
    return Match(f"priority_{found[1]}", rank=0 if key.startswith("prio") else 1) if found else None


WINDOW = plain_column(
    "window",
    "Horario",
    Message("Hours wanted, such as night or 22:00-06:00"),
    synonyms="horario preferido, horario de riego, horario solicitado, franja, franja horaria, ventana, time window, "
    "preferred hours; preferencia, preference, cuándo, when; hora, time of day",
)
DATE = plain_column(
    "on_date", "Fecha de riego", Message("Date of the turn"), "date", "día de riego, irrigation date; fecha, date"
)
WEEK = tuple(
    Spec(label, label, "periods", name=name, column=name, spanish=WEEKDAYS[day].split(", ")[1])
    for day, name, label in zip(WEEKDAYS, DAY_COLUMNS, DAY_LABELS, strict=True)
)
TABLE = TableSpec(
    Message("Request table"),
    "requests, solicitudes, peticiones, pedidos",
    marks=(
        ("hydrant", "plot"),
        ("duration", "minutes", "volume_m3", "priority_1", "fixed_start", "latest", *DAY_COLUMNS),
    ),
    fields=(*request_columns(MAX_PERIODS), WINDOW, DATE, *WEEK, *HOLDING_FIELDS),
    always_written=("hydrant",),
    order=30,
    headers={header: match for match, listed in OTHER_HEADERS.items() for header in listed.split(", ")},
    match=_match,
    unclaimed=("id",),  # first of all a word for the hydrant
    row_keys=(("hydrant", "plot"), ("hydrant",), ("plot",)),
)
