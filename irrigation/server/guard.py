"""What every request must pass before it reaches a route, including routes and callbacks that are added later."""

from __future__ import annotations

from ipaddress import ip_address
from typing import Any
from urllib.parse import urlsplit

from flask import Flask, current_app, g, redirect, request, url_for
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import CSRFProtect

from irrigation.dashboard.access import LOCAL_USER, services
from irrigation.language import Message
from irrigation.server.logins import logged_in_user
from irrigation.server.responses import Denied, wants_page
from irrigation.store import Forbidden

CALLBACKS = "/_dash-update-component"
SAFE_METHODS = ("GET", "HEAD", "OPTIONS")
PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-Ip")
MAX_REQUEST_BYTES = 160 * 2**20  # an upload arrives in base64, a third larger than the file
MAX_VIEWER_BYTES = 16 * 2**20
MAX_ANONYMOUS_BYTES = 16 * 2**10


def install_guard(server: Flask) -> None:
    server.config.update(WTF_CSRF_CHECK_DEFAULT=False, WTF_CSRF_TIME_LIMIT=None, WTF_CSRF_SSL_STRICT=False)
    CSRFProtect(server)
    for check in (_check_host, _check_origin, _check_user, _check_csrf_token, _check_role):
        server.before_request(check)


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _check_host() -> None:
    """Without logins, a foreign name means that a web page elsewhere has pointed its own name at this computer."""
    config = services().config
    try:
        host = urlsplit(f"//{request.host}").hostname or ""
    except ValueError:
        host = ""
    if config.login_required:
        if not host or (config.hosts and host not in config.hosts and request.endpoint != "health"):
            raise Denied(400, Message("This server does not answer to that name."))
    elif (
        not is_loopback(host)
        or not is_loopback(request.remote_addr or "")
        or any(header in request.headers for header in PROXY_HEADERS)
    ):
        raise Denied(400, Message("Without logins, only this computer is served. Start the server with --login."))


def _check_origin() -> None:
    origin = request.headers.get("Origin")
    foreign = origin is not None and origin.lower().partition("://")[2] != request.host.lower()
    if request.method not in SAFE_METHODS:
        foreign |= request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    if foreign:
        raise Denied(403, Message("Requests from other sites are refused."))


def _check_user() -> ResponseReturnValue | None:
    request.max_content_length = MAX_ANONYMOUS_BYTES
    if "Content-Encoding" in request.headers:  # Dash would unpack it, past the limits and unseen by `_check_role`
        raise Denied(415, Message("Compressed requests are refused."))
    if _is_public():
        return None
    g.user = logged_in_user() if services().config.login_required else LOCAL_USER
    if g.user is None:
        if wants_page() and request.method == "GET":
            return redirect(url_for("logins.log_in", next=request.full_path.rstrip("?")))
        raise Denied(401, Message("Please sign in."))
    request.max_content_length = MAX_REQUEST_BYTES if g.user.is_manager else MAX_VIEWER_BYTES
    return None


def _check_csrf_token() -> None:
    """Only a cookie can be borrowed by another site: the API has tokens, and a laptop has the two checks above."""
    if services().config.login_required and request.blueprint != "api" and request.method not in SAFE_METHODS:
        current_app.extensions["csrf"].protect()


def _check_role() -> None:
    """A viewer may post only to callbacks, which `store()` keeps from writing, and may send them no file."""
    if _is_public() or g.user.is_manager or request.method in SAFE_METHODS or request.endpoint == "logins.log_out":
        return
    if request.endpoint != CALLBACKS or _carries_upload(request.get_json()):
        raise Forbidden


def _is_public() -> bool:
    return request.endpoint == "static" or hasattr(current_app.view_functions.get(request.endpoint or ""), "is_public")


def _carries_upload(body: Any) -> bool:
    """Dash passes values by position, so the callback's own declaration says which of them is a file."""
    declared = isinstance(body, dict) and current_app.extensions["dashboard"].callback_map.get(str(body.get("output")))
    if not declared:
        return False
    names = [item["property"] for item in (*declared["inputs"], *declared["state"])]
    given = [*(body.get("inputs") or ()), *(body.get("state") or ())]
    return any(name == "contents" and _has_value(item) for name, item in zip(names, given, strict=False))


def _has_value(item: Any) -> bool:
    return (
        any(map(_has_value, item)) if isinstance(item, list) else not isinstance(item, dict) or bool(item.get("value"))
    )
