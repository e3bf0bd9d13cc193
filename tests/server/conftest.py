from contextlib import closing

import pytest

from irrigation.config import ServerConfig
from irrigation.server.application import create_server
from tests.server.support import signed_in


@pytest.fixture
def config(tmp_path):
    return ServerConfig(tmp_path / "data", login_required=True, demo=False)


@pytest.fixture
def app(config):
    """The server without Dash or solvers."""
    server = create_server(config)
    with closing(server.extensions["irrigation"]):
        yield server


@pytest.fixture
def store(app):
    return app.extensions["irrigation"].store


@pytest.fixture
def manager(app):
    return signed_in(app, "manager")
