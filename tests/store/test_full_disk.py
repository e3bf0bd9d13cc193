import shutil
import subprocess
import sys
from contextlib import ExitStack, closing
from dataclasses import replace

import pytest
from sqlalchemy import text

from irrigation.district.synthetic import generate
from irrigation.store import Role, Store, WriteFailed
from irrigation.store.database import Database, sqlite_url
from tests.store.support import add_scenario, contents, no_room_in, no_room_on_disk


@pytest.mark.parametrize("full", [no_room_in, no_room_on_disk])
def test_a_failed_write_says_so_loses_nothing_and_works_once_there_is_room(tmp_path, full):
    with closing(Store.open(tmp_path)) as store:
        scenario = add_scenario(store, publish=True)
        before, larger = contents(store), replace(generate(300, 3), name=scenario.district.name)
        with full(store):
            with pytest.raises(WriteFailed, match="the disk is full"):
                store.scenarios.save(scenario.id, scenario.revision, district=larger)
            assert contents(store) == before
        assert store.scenarios.save(scenario.id, scenario.revision, district=larger).district == larger


def test_a_backup_that_does_not_fit_leaves_no_file(tmp_path):
    with closing(Store.open(tmp_path)) as store:
        add_scenario(store)
        with no_room_on_disk(store), pytest.raises(WriteFailed):
            store.back_up()
    assert list((tmp_path / "backups").iterdir()) == []


START_WITH_NO_ROOM = """
import resource, sys, time
from contextlib import closing
from datetime import date
from pathlib import Path
from irrigation.config import ServerConfig
from irrigation.server.application import create_app

room = resource.getrlimit(resource.RLIMIT_FSIZE)
resource.setrlimit(resource.RLIMIT_FSIZE, (0, room[1]))
app = create_app(ServerConfig(Path(sys.argv[1]), solves=0))
with closing(app.extensions["irrigation"]):
    client, token = app.test_client(), {"Authorization": f"Bearer {sys.argv[2]}"}
    print(client.get("/").status_code)
    print(len(client.get("/api/v1/districts/1/schedules/2027-06-30", headers=token).json["turns"]))
    print(client.post("/api/v1/scenarios/1/runs", headers=token).json["error"])
    resource.setrlimit(resource.RLIMIT_FSIZE, room)
    for _ in range(50):  # the dispatcher may still hold a connection from when there was no room
        if (status := client.post("/api/v1/scenarios/1/runs", headers=token).status_code) != 503:
            break
        time.sleep(0.1)
    print(status)
"""


@pytest.mark.parametrize("killed", [False, True])
def test_the_server_starts_on_a_full_disk_shows_what_is_published_and_saves_once_there_is_room(tmp_path, killed):
    pytest.importorskip("resource", reason="this system cannot limit the size of files")
    with closing(Store.open(tmp_path / "closed")) as store:
        add_scenario(store, publish=True)
        store.secret_key()
        token = store.api_tokens.create("SCADA", Role.MANAGER)
        shutil.copytree(store.data_dir, tmp_path / "killed")  # with everything still in the write-ahead log
    command = [sys.executable, "-B", "-c", START_WITH_NO_ROOM, tmp_path / ("killed" if killed else "closed"), token]
    ran = subprocess.run(command, capture_output=True, text=True)
    assert "Traceback" not in ran.stderr
    page, turns, refusal, afterwards = ran.stdout.splitlines()
    assert (page, turns, afterwards) == ("200", "3", "202")
    assert "the disk is full" in refusal


def test_a_reader_that_outlasts_the_full_disk_does_not_leave_the_database_read_only(tmp_path):
    with closing(Store.open(tmp_path / "closed")) as store:
        add_scenario(store)
        (path,) = shutil.copytree(store.data_dir, tmp_path / "killed").glob("*-wal")
        database, count = Database(sqlite_url(path.with_name(path.name[:-4]))), text("SELECT count(*) FROM scenarios")
        with closing(database):
            with ExitStack() as readers:
                with no_room_on_disk(store):
                    assert readers.enter_context(database.reading()).scalar(count) == 1
                assert readers.enter_context(database.reading()).scalar(count) == 1
            with database.writing() as connection:
                assert connection.execute(text("UPDATE scenarios SET id = id")).rowcount == 1
