"""A data folder and a backup that release 105ad20 wrote open whole, with the figures that it read from them."""

from contextlib import closing
from datetime import date

import pytest

from irrigation.jobs.studies import Question
from irrigation.planning.findings import Findings
from irrigation.store import Store
from tests.released import surface


def differences(before, now, where):
    """Walks what was recorded, so a field that was added since is no difference."""
    if isinstance(before, dict) and set(before) == {"says"}:
        yield from differences(before["says"], now.render("en"), where)
    elif isinstance(before, dict) and set(before) == {"entries"}:
        yield from differences(sorted(before["entries"]), sorted(map(str, now)), where)
        for key, value in now.items():
            yield from differences(before["entries"].get(str(key)), value, f"{where}[{key}]")
    elif isinstance(before, dict):
        for name, value in before.items():
            found = now.get(name, "(missing)") if isinstance(now, dict) else getattr(now, name, "(missing)")
            yield from differences(value, found, f"{where}.{name}")
    elif isinstance(before, list) and isinstance(now, list | tuple) and len(before) == len(now):
        for at, pair in enumerate(zip(before, now, strict=True)):
            yield from differences(*pair, f"{where}[{at}]")
    elif (now.isoformat() if isinstance(now, date) else now) != (
        pytest.approx(before, rel=1e-5) if isinstance(before, float) else before
    ):
        yield f"{where} was {before!r:.100}, and is {now!r:.100}"


@pytest.mark.parametrize("source", ["folder", "backup"])
def test_everything_opens_as_the_release_read_it(source, tmp_path, unpack, recorded):
    if source == "folder":
        unpack("irrigation.sqlite3", tmp_path)
    with closing(Store.open(tmp_path)) as store:
        if source == "backup":
            store.restore(unpack("backup.sqlite3", tmp_path))
        found = list(differences(recorded("stored.json.gz"), surface.stored(store, Findings, Question), "store"))
        assert not found, "\n".join(found[:30])
        login = store.users.log_in("office", recorded("server.json")["password"], "")
        assert store.users.logged_in_as(login).is_manager
        assert store.scenarios.start_tomorrow(1).id == 7


def test_a_lost_or_changed_figure_is_noticed():
    before = {"turns": {"entries": {"H1": [1, 2.0]}}, "name": "A"}
    assert list(differences(before, {"turns": {"H1": (1, 2.0)}, "name": "A", "new": 1}, "")) == []
    assert len(list(differences(before, {"turns": {"H1": (1, 2.1)}}, ""))) == 2
    assert len(list(differences(before, {"turns": {}, "name": "A"}, ""))) == 1
