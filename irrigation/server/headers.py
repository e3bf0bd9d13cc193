"""What is added to every answer, and the line that it leaves in the log."""

from __future__ import annotations

import logging
import mimetypes
import re
import time
from urllib.parse import quote

from flask import Flask, Response, current_app, g, request

POLICY = (
    "default-src 'self'; script-src 'self'{hashes}; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "font-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
FIXED_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "X-Robots-Tag": "noindex, nofollow",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Permissions-Policy": "camera=(), microphone=(), geolocation=()",
}
# Python takes these from the system, and some Windows registries call a script plain text. With `nosniff`, a browser
# would then refuse to run it, and show a blank page.
MEDIA_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".ico": "image/x-icon",
    ".js": "text/javascript",
    ".json": "application/json",
    ".map": "application/json",
    ".mjs": "text/javascript",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".woff2": "font/woff2",
}
SCRIPTS_AND_STYLES = ("/_dash-component-suites/", "/assets/", "/static/", "/_favicon.ico")
CHATTER = (*SCRIPTS_AND_STYLES, "/_dash-", "/healthz")  # logged only when it fails or is slow
SLOW_S = 2.0
HTTPS_ONLY_S = 180 * 24 * 3600
LOGGED_PATH_LENGTH = 200

log = logging.getLogger(__name__)


def install_headers(server: Flask) -> None:
    for suffix, media_type in MEDIA_TYPES.items():
        mimetypes.add_type(media_type, suffix)
    server.config["SCRIPT_HASHES"] = ()
    server.before_request(_note_the_time)
    server.after_request(_add_headers)
    server.after_request(_log_request)


def loggable_path() -> str:
    """On one line, and without a grower's token."""
    return quote(re.sub(r"^/+grower/+[^/]+", "/grower/-", request.path))[:LOGGED_PATH_LENGTH]


def _note_the_time() -> None:
    g.began = time.perf_counter()


def _add_headers(response: Response) -> Response:
    hashes = "".join(f" {digest}" for digest in current_app.config["SCRIPT_HASHES"])
    response.headers.update({**FIXED_HEADERS, "Content-Security-Policy": POLICY.format(hashes=hashes)})
    if request.is_secure:
        response.headers["Strict-Transport-Security"] = f"max-age={HTTPS_ONLY_S}"
    elif not request.host.startswith(("localhost", "127.")):
        del response.headers["Cross-Origin-Opener-Policy"]  # browsers report it as an error on plain HTTP
    if not request.path.startswith(SCRIPTS_AND_STYLES):
        response.headers["Cache-Control"] = "no-store"
    return response


def _log_request(response: Response) -> Response:
    seconds, status = time.perf_counter() - g.get("began", time.perf_counter()), response.status_code
    if status >= 400 or seconds > SLOW_S or not request.path.startswith(CHATTER):
        who = g.user.name if g.get("user") else "-"
        log.info(
            "%s %s %s %s %s %.0f ms", request.remote_addr, who, request.method, loggable_path(), status, seconds * 1e3
        )
    return response
