"""Addresses within the app. A page's state lives in its address, so that a link shows what its sender saw."""

from __future__ import annotations

from datetime import date
from urllib.parse import urlencode


def address(path: str, **query: object) -> str:
    stated = {key: value for key, value in query.items() if value not in (None, "")}
    return f"{path}?{urlencode(stated)}" if stated else path


def whole_number(text: object, low: int, high: int) -> int | None:
    """A number from an address, or None if it is not one in the range."""
    try:
        value = int(str(text))
    except ValueError:
        return None
    return value if low <= value <= high else None


def calendar_day(text: object) -> date | None:
    try:
        return date.fromisoformat(str(text))
    except ValueError:
        return None
