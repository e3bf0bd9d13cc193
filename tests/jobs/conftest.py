from contextlib import closing

import pytest

from irrigation.scheduling import warm_up
from irrigation.store import Store


@pytest.fixture(scope="session", autouse=True)
def compiled():
    warm_up()


@pytest.fixture
def store(tmp_path):
    with closing(Store.open(tmp_path / "data")) as opened:
        yield opened
