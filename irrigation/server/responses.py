"""The server's own pages, and what a refusal looks like to a person or to a program."""

from __future__ import annotations

import logging
from typing import Any

from flask import Flask, g, jsonify, render_template, request
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import CSRFError
from werkzeug.exceptions import HTTPException

from irrigation.dashboard.menu import menu_entries
from irrigation.dashboard.translations import language, say
from irrigation.district import InputError
from irrigation.language import Message
from irrigation.server.headers import loggable_path
from irrigation.server.wording import WORDS
from irrigation.store import Conflict, Forbidden, NotFound, StoreError, WriteFailed
from irrigation.store.users import Throttled

STATUSES = {NotFound: 404, Forbidden: 403, Conflict: 409, Throttled: 429, WriteFailed: 503}
PROBLEMS_SHOWN = 100

log = logging.getLogger(__name__)


class Denied(Exception):
    def __init__(self, status: int, message: Message) -> None:
        super().__init__(message)
        self.status, self.message = status, message


def page(template: str, **values: Any) -> str:
    words = {key: say(message) for key, message in WORDS.items()}
    return render_template(template, t=words, language=language(), **values)


def frame() -> dict[str, Any]:
    """What `framed.html` needs to draw the dashboard's menu."""
    return {"menu": menu_entries(), "user": g.get("user")}


def wants_page() -> bool:
    return not request.path.startswith(("/api/", "/_dash-", "/assets/", "/healthz"))


def install_error_responses(server: Flask) -> None:
    server.register_error_handler(Exception, _error_response)


def _error_response(error: Exception) -> ResponseReturnValue:
    if isinstance(error, HTTPException) and (error.code or 500) < 400:
        return error
    status, message = status_and_message(error)
    if wants_page():
        return page("notice.html", text=say(message), way_back=request.blueprint != "growers"), status
    problems = [say(problem) for problem in error.problems[:PROBLEMS_SHOWN]] if isinstance(error, InputError) else []
    headers = {"WWW-Authenticate": "Bearer"} if status == 401 and request.blueprint == "api" else {}
    return jsonify(error=say(message), problems=problems), status, headers


def status_and_message(error: Exception) -> tuple[int, Message]:
    if isinstance(error, Denied):
        return error.status, error.message
    if isinstance(error, StoreError):
        return STATUSES.get(type(error), 422), error.message
    if isinstance(error, InputError):
        return 422, Message("The data cannot be used as it is.")
    if isinstance(error, CSRFError):
        return 400, Message("This page has been open too long, or cookies are off. Reload it and try again.")
    if isinstance(error, HTTPException) and error.code == 404:
        return 404, Message("That was not found. The link may be old or mistyped.")
    if isinstance(error, HTTPException) and error.code == 413:
        return 413, Message("That is too large to be accepted.")
    if isinstance(error, HTTPException) and error.code and error.code < 500:
        return error.code, Message("The request was not understood.")
    log.error("%s %s failed", request.method, loggable_path(), exc_info=error)
    return 500, Message("Something went wrong on the server. Its log has the details.")
