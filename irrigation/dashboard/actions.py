"""How a callback is declared, and what it can do beside returning: tell, ask, show a page, hand over a file."""

from __future__ import annotations

import logging
from collections.abc import Callable
from functools import wraps
from typing import Any
from uuid import uuid4

import dash_mantine_components as dmc
from dash import ClientsideFunction, Output, callback, clientside_callback, ctx, dcc, html, set_props
from dash.exceptions import PreventUpdate
from werkzeug.exceptions import HTTPException

from irrigation.dashboard.components.basics import COLOURS, Tone, named, stack
from irrigation.dashboard.translations import _, say
from irrigation.district import InputError
from irrigation.store import StoreError

MOST_CAUSES = 3
log = logging.getLogger(__name__)


def on_click(*dependencies: Any, busy: Any = None) -> Callable[[Callable[..., Any]], Any]:
    """Register a callback. Dash also calls one when its button is first drawn; this lets only a real click through.

    The button whose id is `busy` spins until the callback ends.
    """
    running: Any = [(Output(busy, "loading"), True, False)] if busy else None

    def register(function: Callable[..., Any]) -> Any:
        @callback(*dependencies, running=running, prevent_initial_call=True)
        @wraps(function)
        def clicked(*values: Any) -> Any:
            if not any(trigger["value"] for trigger in ctx.triggered):
                raise PreventUpdate
            return function(*values)

        return clicked

    return register


def in_browser(script: str, function: str, *dependencies: Any, at_once: bool = False) -> None:
    """Register a function of a script in `assets`. Only with `at_once` does it also run when the page is drawn."""
    clientside_callback(ClientsideFunction(script, function), *dependencies, prevent_initial_call=not at_once)


def notify(text: str, tone: Tone = "good") -> None:
    """It takes the place of the last notice. A fault stays until then, or until it is dismissed or the page is left."""
    notice = {"id": uuid4().hex, "message": text, "color": COLOURS[tone], "withBorder": True}
    closing = {"autoClose": tone != "bad" and 4000, "closeButtonProps": {"aria-label": _("Close")}}
    set_props("notice", {"data": notice | closing})


def ask(title: str, *contents: Any) -> None:
    """Open a dialog over the page. It goes when it is closed, or when the page is shown again."""
    look: dict[str, Any] = {"size": "lg", "closeButtonProps": named(_("Close")), "transitionProps": {"duration": 0}}
    dialog = dmc.Modal(stack(*contents), id="question-box", title=title, opened=True, **look)
    set_props("question", {"children": html.Div(dialog, key=uuid4().hex)})


def show(address: str = "") -> None:
    """Go to an address; without one, show this page again."""
    set_props("order", {"data": {"address": address, "id": uuid4().hex}})


def download(name: str, media_type: str, data: bytes) -> None:
    set_props("download", {"data": dcc.send_bytes(data, name, media_type)})


def explain(error: Exception) -> str:
    """An error in the manager's words. One that was not foreseen goes to the log."""
    if isinstance(error, StoreError):
        return say(error.message)
    if isinstance(error, InputError):
        rest = len(error.problems) - MOST_CAUSES
        more = [_("… and {count:,} more", count=rest)] if rest > 0 else []
        return " ".join([*map(say, error.problems[:MOST_CAUSES]), *more])
    if isinstance(error, HTTPException):
        raise error
    log.error("A page or a callback failed", exc_info=error)
    return _("Something went wrong. The details are in the server's log.")


def report_error(error: Exception) -> None:
    notify(explain(error), "bad")
