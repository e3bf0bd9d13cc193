"""Logging in and out. The cookie holds only a token, which the store can withdraw."""

from __future__ import annotations

import logging
import re
from dataclasses import dataclass

import flask_login
from flask import Blueprint, Flask, Response, g, redirect, request, session
from flask.sessions import SecureCookieSessionInterface
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import generate_csrf

from irrigation.dashboard.access import public, services
from irrigation.dashboard.translations import _, say
from irrigation.server.responses import page, status_and_message
from irrigation.store import StoreError, User
from irrigation.store.users import LOGIN_LASTS

CSRF_COOKIE = "_csrf_token"  # Dash sends its value back as a header with each callback

blueprint = Blueprint("logins", __name__)
log = logging.getLogger(__name__)


@dataclass
class Login(flask_login.UserMixin):
    id: str
    user: User | None = None


class SecureOverHttps(SecureCookieSessionInterface):
    def get_cookie_secure(self, app: Flask) -> bool:
        return request.is_secure


def install_logins(server: Flask) -> None:
    server.session_interface = SecureOverHttps()
    server.config.update(
        SESSION_COOKIE_NAME="irrigation",
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_REFRESH_EACH_REQUEST=False,
        PERMANENT_SESSION_LIFETIME=LOGIN_LASTS,
    )
    manager = flask_login.LoginManager(server, add_context_processor=False)
    manager.session_protection = None  # it would tie a login to an address, which a phone changes all day
    manager.user_loader(_find_login)
    server.register_blueprint(blueprint)
    server.after_request(_offer_csrf_token)


def logged_in_user() -> User | None:
    return flask_login.current_user.user if flask_login.current_user.is_authenticated else None


@blueprint.route("/login", methods=["GET", "POST"])
@public
def log_in() -> ResponseReturnValue:
    users, address = services().store.users, request.remote_addr or ""
    if not services().config.login_required or (request.method == "GET" and logged_in_user()):
        return redirect(_next_page())
    if not users.list():
        return page("first_account.html"), 503
    if request.method != "POST":
        return page("login.html")
    name = request.form.get("name", "")
    try:
        token = users.log_in(name, request.form.get("password", ""), address)
    except StoreError as error:
        status, message = status_and_message(error)
        return page("login.html", name=name, error=say(message)), status
    if token is None:
        return page("login.html", name=name, error=_("The name or the password is wrong.")), 401
    session.clear()
    session.permanent = True
    flask_login.login_user(Login(token))
    g.user = users.logged_in_as(token)
    g.pop("csrf_token", None)
    return redirect(_next_page(), 303)


@blueprint.route("/logout", methods=["GET", "POST"])
def log_out() -> ResponseReturnValue:
    if not g.user.logged_in:
        return redirect("/")
    if request.method != "POST":
        return page("logout.html", user=g.user)
    services().store.users.log_out(flask_login.current_user.id)
    session.clear()
    g.user = None
    return redirect("/login", 303)


def _find_login(token: str) -> Login | None:
    user = services().store.users.logged_in_as(token)
    return Login(token, user) if user else None


def _next_page() -> str:
    """Only a page of this server."""
    target = request.args.get("next", "")
    return target if re.fullmatch(r"/(?![/\\])[!-~]*", target) else "/"


def _offer_csrf_token(response: Response) -> Response:
    user = g.get("user")
    if user and user.logged_in and request.blueprint != "api" and response.mimetype == "text/html":
        response.set_cookie(CSRF_COOKIE, generate_csrf(), LOGIN_LASTS, secure=request.is_secure, samesite="Lax")
    return response
