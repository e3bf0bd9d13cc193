from contextlib import closing
from datetime import timedelta

import pytest

from irrigation.store import Store
from tests.store.support import DAY, clock_district, running_postgresql


@pytest.fixture(scope="session")
def new_postgresql():
    with running_postgresql() as new_database:
        yield new_database


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request):
    return request.getfixturevalue("new_postgresql")() if request.param == "postgresql" else None


@pytest.fixture
def store(tmp_path, database_url):
    with closing(Store.open(tmp_path / "data", database_url)) as opened:
        yield opened


@pytest.fixture(autouse=True)
def eve(set_clock):
    """Noon on the day before `DAY`, so that it is never past."""
    set_clock(DAY - timedelta(days=1), "12:00")


@pytest.fixture
def register(store):
    """A district in clock time."""
    return store.districts.load(store.districts.create("Vega Baja", clock_district()).id)
