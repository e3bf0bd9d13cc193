from contextlib import closing
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest

from irrigation.district.horizon import Horizon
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


@pytest.fixture
def set_clock(monkeypatch):
    """Takes a day and a time on the district's clock."""

    def set_clock(day, clock):
        moment = datetime.combine(day, time.fromisoformat(clock), ZoneInfo("Europe/Madrid"))
        monkeypatch.setattr(Horizon, "present", lambda _: moment.astimezone(UTC))

    return set_clock


@pytest.fixture
def register(store, set_clock):
    """A district in clock time, at noon on the day before `DAY`."""
    set_clock(DAY - timedelta(days=1), "12:00")
    return store.districts.load(store.districts.create("Vega Baja", clock_district()).id)
