import gzip
import json
import sqlite3
from contextlib import closing, contextmanager
from datetime import date
from pathlib import Path
from threading import Thread

import pytest
from werkzeug.serving import make_server

from irrigation.config import ServerConfig
from irrigation.server.application import create_app

HERE = Path(__file__).parent


@pytest.fixture(scope="session")
def recorded():
    def read(name):
        data = (HERE / name).read_bytes()
        return json.loads(gzip.decompress(data) if name.endswith(".gz") else data)

    return read


@pytest.fixture(scope="session")
def unpack():
    def unpack(name, folder):
        (folder / name).write_bytes(gzip.decompress((HERE / f"{name}.gz").read_bytes()))
        return folder / name

    return unpack


@contextmanager
def listening(app):
    server = make_server("127.0.0.1", 0, app, threaded=True)
    Thread(target=server.serve_forever, daemon=True).start()
    try:
        yield f"http://127.0.0.1:{server.port}"
    finally:
        server.shutdown()
        server.server_close()


@pytest.fixture(scope="session")
def site(tmp_path_factory, unpack):
    """(app, address) of the whole product with logins, on the release's data folder.

    A link shows only the weeks around today, so the first publication, which a replan replaced, is moved to today.
    """
    folder = tmp_path_factory.mktemp("released")
    with closing(sqlite3.connect(unpack("irrigation.sqlite3", folder))) as connection, connection:
        connection.execute("UPDATE publications SET day = ? WHERE id = 1", [date.today().isoformat()])
    app = create_app(ServerConfig(folder, login_required=True, demo=False, solves=1))
    with closing(app.extensions["irrigation"]), listening(app) as address:
        yield app, address
