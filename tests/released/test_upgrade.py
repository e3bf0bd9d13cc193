"""The release's data, in either kind of database, outlives a kill at any step of the upgrade."""

import multiprocessing
import os
import signal
import sys
from contextlib import closing
from itertools import count

import pytest
from sqlalchemy import Engine, MetaData, event, select

from irrigation.jobs.studies import Question
from irrigation.planning.findings import Findings
from irrigation.store import Store, backup, upgrading
from irrigation.store.database import FILE_NAME, Database, postgresql_url, sqlite_url
from tests.released import surface
from tests.released.test_data import differences
from tests.store.support import running_postgresql

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it has neither SIGKILL nor a fork server")


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path, unpack):
    """For PostgreSQL, the release's rows in the release's tables."""
    path = unpack(FILE_NAME, tmp_path)
    if request.param == "sqlite":
        yield None
        return
    with running_postgresql() as new_database:
        url = new_database()
        old, new = Database(sqlite_url(path)), Database(postgresql_url(url))
        with closing(old), closing(new), old.reading() as source, new.writing() as target:
            upgrading.migrate(target, "0001")
            backup._copy_rows(source, target)
        path.unlink()
        yield url


def everything(folder, database_url):
    url = postgresql_url(database_url) if database_url else sqlite_url(folder / FILE_NAME)
    with closing(Database(url)) as database, database.reading() as connection:
        (found := MetaData()).reflect(connection)
        return {name: set(connection.execute(select(table))) for name, table in found.tables.items()}


def open_and_die(folder, database_url, last_step):
    """Step 0 is in the middle of the backup; each later one is a statement of the migration."""
    steps = count(1)

    @event.listens_for(Engine, "after_cursor_execute")
    def die(connection, _cursor, statement, *_):
        if connection.engine.url.database.endswith("backup"):
            is_last = last_step == 0 and statement.startswith("INSERT INTO scenarios")
        else:
            is_last = statement.split()[0] in ("CREATE", "ALTER", "INSERT", "UPDATE") and next(steps) == last_step
        if is_last:
            os.kill(os.getpid(), signal.SIGKILL)

    Store.open(folder, database_url)


def test_a_kill_at_any_step_loses_nothing_and_the_next_start_ends_the_upgrade(tmp_path, database_url, recorded):
    before, processes = everything(tmp_path, database_url), multiprocessing.get_context("forkserver")
    processes.set_forkserver_preload([__name__])
    for step in count():
        (process := processes.Process(target=open_and_die, args=(tmp_path, database_url, step))).start()
        process.join()
        if process.exitcode != -signal.SIGKILL:
            break
        assert everything(tmp_path, database_url) == before
    assert (process.exitcode, step > 10) == (0, True)
    with closing(Store.open(tmp_path, database_url)) as store:
        assert not list(differences(recorded("stored.json.gz"), surface.stored(store, Findings, Question), "store"))
        first, replan = store.publications.versions(1, store.publications.get(1).day)
        assert (first.version, replan.version) == (1, 2)
        review = store.publications.review(first.scenario_id)
        assert len(review.undoes) == len(store.publications.changes(replan.id)) > 0
        store.restore(min((tmp_path / "backups").glob("before-upgrade-*")))
