"""`irrigation serve`: the app on waitress, which also runs on Windows."""

from __future__ import annotations

import errno
import signal
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable
from contextlib import closing, suppress

import waitress

from irrigation.config import ServerConfig
from irrigation.language import Message
from irrigation.server.application import create_app
from irrigation.server.guard import MAX_REQUEST_BYTES
from irrigation.store import Refused

THREADS = 8
CONNECTIONS = 400  # a browser keeps six open


def serve(
    config: ServerConfig, host: str, port: int, tell: Callable[[Message], None], open_browser: bool = False
) -> None:
    """Run until Ctrl-C or SIGTERM."""
    with _listen(host, port) as listener, suppress(KeyboardInterrupt):
        app = create_app(config)
        with closing(app.extensions["irrigation"]) as services:
            server = waitress.create_server(
                app,
                sockets=[listener],
                threads=THREADS,
                connection_limit=CONNECTIONS,
                max_request_body_size=MAX_REQUEST_BYTES,
                clear_untrusted_proxy_headers=False,  # the app weighs them itself
                ident="irrigation",
            )
            signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
            if config.login_required and not services.store.users.list():
                tell(Message("There is no account yet. Make the first with: irrigation user add NAME --role manager"))
            address = _address(host, listener.getsockname()[1])
            tell(Message("Open {address} in your browser. Ctrl-C stops the server.", address=address))
            if open_browser:  # in a thread, because some browsers return only once they are closed
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            server.run()


def _address(host: str, port: int) -> str:
    name = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
    return f"http://{name}:{port}/"


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            taken = Message(
                "Port {port} is in use. If irrigation is already running, open {address} in your browser. "
                "Try another --port if it is some other program: with --port 0, a free one is chosen.",
                port=str(port),
                address=_address(host, port),
            )
            raise Refused(taken) from error
        cause = getattr(error, "strerror", None) or str(error)
        refusal = Message(
            "Cannot listen on {host}, port {port}: {cause}. Try another --port.", host=host, port=port, cause=cause
        )
        raise Refused(refusal) from error
