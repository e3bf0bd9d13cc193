"""Numbers as people type them. `readNumber` in assets/grids.js follows the same rule."""

from __future__ import annotations

import math
import re

from irrigation.dashboard.translations import language, number
from irrigation.district import refusal
from irrigation.language import Message

AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")


def read_number(typed: object, what: Message | str, *, whole: bool = False) -> float | None:
    """None for a blank. Either decimal sign is taken, unless it could be the reader's thousands sign."""
    if typed is None or not str(typed).strip():
        return None
    text = "".join(str(typed).split())
    if isinstance(typed, str) and language() == "es":
        text = text.translate(str.maketrans(".,", ",."))
    if AMBIGUOUS.fullmatch(text):
        raise refusal(
            Message('{what}: "{text}" can be read in two ways. Leave out the thousands sign.', what=what, text=typed)
        )
    try:
        value = float(text.replace(",", "" if GROUPED.fullmatch(text) else "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise refusal(Message('{what}: "{text}" is not a number.', what=what, text=str(typed)))
    if whole and not value.is_integer():
        raise refusal(Message('{what}: "{text}" is not a whole number.', what=what, text=str(typed)))
    return int(value) if whole else value


def typed_number(value: float | None) -> str:
    """A number as it stands in a field, so that `read_number` gives it back exactly."""
    if value is None:
        return ""
    return str(int(value)) if float(value).is_integer() else number(float(value), "")
