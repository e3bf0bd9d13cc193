"""The request table: a row for each request."""

from __future__ import annotations

import re

from irrigation.district.requests import request_columns
from irrigation.district.settings import MAX_PERIODS
from irrigation.files.tables.role import Match, TableSpec
from irrigation.files.tables.vocabulary import key_of
from irrigation.language import Message

PRIORITY_HEADER = re.compile(r"(?:(?:priority|prioridad|prio)(?:periodo?|turno|p|t)?|periodo?|p|)0*([1-9]\d{0,5})")


def _priority(header: str) -> Match | None:
    found = PRIORITY_HEADER.fullmatch(key := key_of(header))
    return Match(f"priority_{found[1]}", rank=0 if key.startswith("prio") else 1) if found else None


TABLE = TableSpec(
    Message("Request table"),
    "requests, solicitudes, peticiones, pedidos",
    marks=(("hydrant", "plot"), ("duration", "minutes", "volume_m3", "priority_1", "fixed_start")),
    fields=tuple(request_columns(MAX_PERIODS)),
    always_written=("hydrant", "duration"),
    order=30,
    match=_priority,
    unclaimed=("id",),  # first of all a word for the hydrant
    row_keys=(("hydrant", "plot"), ("hydrant",), ("plot",)),
)
