"""Put the server together."""

from __future__ import annotations

import tempfile

from flask import Flask, g, jsonify
from flask.typing import ResponseReturnValue
from flask_compress import Compress
from sqlalchemy import select
from werkzeug.middleware.proxy_fix import ProxyFix

from irrigation.config import ServerConfig
from irrigation.dashboard.access import Services, public, services
from irrigation.jobs.dispatcher import Dispatcher
from irrigation.jobs.local import LocalSolvers
from irrigation.jobs.managers import LocalManager, RemoteManager
from irrigation.jobs.remote import RemoteSolvers, make_celery
from irrigation.server import admin, api, growers, manual
from irrigation.server.guard import install_guard
from irrigation.server.headers import install_headers
from irrigation.server.logins import install_logins
from irrigation.server.responses import install_error_responses
from irrigation.store import Role, User, WriteFailed
from irrigation.store.demo import seed_demo

COMPRESSED = ["application/json", "application/javascript", "text/javascript", "text/css", "image/svg+xml"]


def create_app(config: ServerConfig) -> Flask:
    """The whole product, with its solver processes. `app.extensions["irrigation"].close()` ends them."""
    server = create_server(config)
    held: Services = server.extensions["irrigation"]
    try:
        tempfile.gettempdir()
    except FileNotFoundError:  # the disk is full, and one of Dash's libraries cannot be imported without a folder
        tempfile.tempdir = str(held.store.data_dir)
    try:
        held.store.queue.interrupt_abandoned()
        if config.demo:
            seed_demo(held.store)
    except WriteFailed:
        pass  # it is in the log; with a full disk, what is stored can still be read
    manager: LocalManager | RemoteManager
    if config.redis_url:
        manager = RemoteManager(make_celery(config.redis_url))
        manager.store = held.store
        held.dispatcher = Dispatcher(held.store, RemoteSolvers(manager), config)
    else:
        manager = LocalManager(held.store)
        held.dispatcher = Dispatcher(held.store, LocalSolvers(config.solves, config.storage_variables()), config)
    held.dispatcher.start()
    try:
        _add_dashboard(server, manager)
    except BaseException:
        held.close()
        raise
    return server


def create_server(config: ServerConfig) -> Flask:
    """Everything but the Dash app and the solver processes."""
    server, store = Flask(__name__), config.open_store()
    server.extensions["irrigation"] = Services(config, store)
    server.secret_key = config.secret_key or store.secret_key()
    if config.login_required:
        server.config.update(COMPRESS_MIMETYPES=COMPRESSED)  # not HTML, where the size could betray a token
        Compress(server)
        if hops := config.proxies:
            server.wsgi_app = ProxyFix(server.wsgi_app, x_for=hops, x_proto=1, x_host=1)  # type: ignore[method-assign]
    for install in (install_headers, install_error_responses, install_logins, install_guard):
        install(server)
    for blueprint in (admin.blueprint, api.blueprint, growers.blueprint, manual.blueprint):
        server.register_blueprint(blueprint)
    server.add_url_rule("/healthz", view_func=health)
    return server


@public
def health() -> ResponseReturnValue:
    with services().store.database.reading() as connection:
        connection.execute(select(1))
    return jsonify(status="ok")


def _add_dashboard(server: Flask, manager: LocalManager | RemoteManager) -> None:
    from irrigation.dashboard.application import build_dash

    own_hooks = len(server.before_request_funcs[None])
    dash = build_dash(server, manager)
    # Dash finishes setting itself up in the first request, which may have no user; and its scripts must be known now.
    with server.test_request_context("/"):
        g.user = User("", Role.VIEWER, logged_in=False)
        for hook in server.before_request_funcs[None][own_hooks:]:
            hook()
    server.config["SCRIPT_HASHES"] = tuple(sorted(set(dash.csp_hashes())))
    server.extensions["dashboard"] = dash
