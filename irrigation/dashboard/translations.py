"""The reader's language, and text and numbers in it."""

from __future__ import annotations

from datetime import date
from typing import Any

from babel.dates import format_date
from flask import has_request_context, request

from irrigation.language import LANGUAGES, Message, format_number

COOKIE = "language"  # set by the switch in the page header
NOTHING = "–"


def language() -> str:
    """The language chosen with the switch, else the browser's, else English."""
    if not has_request_context():
        return LANGUAGES[0]
    if (chosen := request.cookies.get(COOKIE)) in LANGUAGES:
        return str(chosen)
    asked = (tag.replace("_", "-").partition("-")[0].lower() for tag, quality in request.accept_languages if quality)
    return next((tag for tag in asked if tag in LANGUAGES), LANGUAGES[0])


def _(template: str, /, **values: Any) -> str:
    return Message(template, **values).render(language())


def say(text: Any) -> str:
    """Render a Message or a Problem."""
    return str(text.render(language()))


def number(value: float | None, spec: str = ",.0f", unit: str = "") -> str:
    if value is None or value != value:
        return NOTHING
    return format_number(value, spec, language()) + (f"\u00a0{unit}" if unit else "")


def hours(minutes: float) -> str:
    """Such as `2 h 30 min`."""
    whole, rest = divmod(round(minutes), 60)
    return " ".join([f"{whole}\u00a0h"] * bool(whole) + [f"{rest}\u00a0min"] * bool(rest or not whole))


def day_heading(day: date, style: str) -> str:
    name = day_name(day, style)
    return name[:1].upper() + name[1:]


def day_name(day: date, style: str = "medium") -> str:
    return format_date(day, style, locale="en_GB" if language() == "en" else language())
