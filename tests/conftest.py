from datetime import UTC, datetime, time
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from irrigation.district.horizon import Horizon


@pytest.fixture(scope="session")
def shared():
    """The folder of sample districts and networks beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "districts").is_dir():
        pytest.skip("the sample districts and networks (../shared) are not beside this checkout")
    return folder


@pytest.fixture
def set_clock(monkeypatch):
    """Takes a day and a time on the district's clock."""

    def set_clock(day, clock):
        moment = datetime.combine(day, time.fromisoformat(clock), ZoneInfo("Europe/Madrid"))
        monkeypatch.setattr(Horizon, "present", lambda _: moment.astimezone(UTC))

    return set_clock
