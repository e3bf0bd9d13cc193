import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import event, text

from irrigation.store import Conflict, NewerData, Refused, Role, RunState, Store, WriteFailed, schema, upgrading
from irrigation.store.database import FILE_NAME
from tests.store.support import add_scenario, contents, scheduled

CHANGED_BY_RESTORING = ("audit", "scenarios", "logins", "counters")
NEXT_MIGRATION = """
from alembic import op

revision, down_revision = "next", "{}"

def upgrade():
    op.execute("ALTER TABLE districts ADD COLUMN province TEXT")
    {}
"""


def add_migration(tmp_path, monkeypatch, last_step="pass"):
    folder = shutil.copytree(upgrading.MIGRATIONS, tmp_path / "migrations")
    (folder / "versions" / "next.py").write_text(NEXT_MIGRATION.format(upgrading.newest_version(), last_step))
    monkeypatch.setattr(upgrading, "MIGRATIONS", folder)


def version_in(path):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute("SELECT version_num FROM alembic_version").fetchone()[0]


def test_the_migrations_give_the_declared_schema(store):
    with store.database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []


def test_workers_may_open_a_new_database_all_at_once(tmp_path, database_url):
    with ThreadPoolExecutor(4) as pool:
        stores = list(pool.map(lambda _: Store.open(tmp_path, database_url), range(4)))
        assert len(set(pool.map(Store.secret_key, stores))) == 1
    for store in stores:
        store.close()


def test_a_restore_brings_back_everything_and_keeps_what_it_replaced(store):
    scenario = add_scenario(store, publish=True)
    store.users.add("office", "long enough password", Role.MANAGER)
    login = store.users.log_in("office", "long enough password", "127.0.0.1")
    path, before = store.back_up(), contents(store, CHANGED_BY_RESTORING)
    store.scenarios.save(scenario.id, 1, result=scheduled(scenario.district, (3, 4, 5)))
    add_scenario(store, name="Later", publish=True)

    replaced = store.restore(path)
    assert contents(store, CHANGED_BY_RESTORING) == before
    assert store.scenarios.get(scenario.id).result == scenario.result
    assert store.users.logged_in_as(login) is None
    for revision_on_an_open_page in (1, 2):
        with pytest.raises(Conflict):
            store.publications.publish(scenario.id, revision_on_an_open_page)
    store.restore(replaced)
    assert [entry.name for entry in store.scenarios.list()] == ["Later", "Monday plan"]


def test_a_backup_moves_data_to_the_other_kind_of_database(store, tmp_path, new_postgresql):
    scenario = add_scenario(store, publish=True)
    with closing(Store.open(tmp_path / "other", new_postgresql() if store.database.is_sqlite else None)) as other:
        other.restore(store.back_up())
        assert other.scenarios.get(scenario.id) == scenario
        assert add_scenario(other, publish=True).id == 2


def test_a_backup_holds_one_instant_while_others_write(store, tmp_path):
    add_scenario(store)
    before, pending = contents(store), ["write"]

    @event.listens_for(store.database.engine, "before_cursor_execute")
    def write_between_tables(_connection, _cursor, statement, *_):
        if "FROM districts" in statement and pending and pending.pop():
            add_scenario(store, starts=(3, 4, 5), publish=True)

    store.back_up(tmp_path / "copy" / FILE_NAME)
    with closing(Store.open(tmp_path / "copy")) as copy:
        assert contents(copy) == before != contents(store)


def test_a_run_that_was_going_on_is_interrupted_by_a_restore_and_its_worker_stands_down(store):
    scenario = add_scenario(store)
    claim = store.queue.claim(store.runs.submit(scenario.id).id)
    store.restore(store.back_up())
    assert store.queue.should_stop(claim)
    store.queue.finish(claim.run_id, claim.worker, RunState.DONE, scheduled(scenario.district, (3, 4, 5)))
    assert store.runs.get(claim.run_id).state == RunState.INTERRUPTED
    assert store.scenarios.get(scenario.id).result == scenario.result


@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: b"id;parent\n" * 99, lambda data: data[:-9000]])
def test_what_is_no_whole_backup_is_refused(store, damage):
    add_scenario(store)
    path, before = store.back_up(), contents(store)
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(Refused, match="not a backup"):
        store.restore(path)
    assert contents(store) == before


def test_a_backup_overwrites_no_file(store):
    with pytest.raises(Refused, match="exists already"):
        store.back_up(store.back_up())


def test_an_upgrade_comes_after_a_backup_that_can_be_restored(store, database_url, tmp_path, monkeypatch):
    scenario, version = add_scenario(store), upgrading.newest_version()
    add_migration(tmp_path, monkeypatch)
    with closing(Store.open(store.data_dir, database_url)) as upgraded:
        (backup,) = (store.data_dir / "backups").iterdir()
        assert version_in(backup) == version
        upgraded.restore(backup)
        assert upgraded.scenarios.get(scenario.id).result == scenario.result
        assert version_in(upgraded.back_up()) == "next"


def test_an_upgrade_that_fails_half_way_leaves_the_old_schema(store, database_url, tmp_path, monkeypatch):
    add_migration(tmp_path, monkeypatch, last_step="raise RuntimeError")
    with pytest.raises(RuntimeError):
        Store.open(store.data_dir, database_url)
    with store.database.reading() as connection:
        assert "province" not in connection.execute(text("SELECT * FROM districts")).keys()  # noqa: SIM118


def test_newer_data_is_refused_untouched(store, database_url, tmp_path, monkeypatch):
    add_scenario(store)
    with closing(Store.open(tmp_path / "older")) as older:
        with monkeypatch.context() as later_version:
            add_migration(tmp_path, later_version)
            Store.open(store.data_dir, database_url).close()
            backup = store.back_up()
        store.close()
        files = {path: path.read_bytes() for path in store.data_dir.rglob("*.sqlite3")}
        with pytest.raises(NewerData):
            Store.open(store.data_dir, database_url)
        with pytest.raises(NewerData):
            older.restore(backup)
        assert older.scenarios.list() == []
    assert {path: path.read_bytes() for path in store.data_dir.rglob("*.sqlite3")} == files


def test_a_file_that_is_no_database_is_refused_untouched(tmp_path):
    (tmp_path / FILE_NAME).write_text("notes " * 999)
    with pytest.raises(Refused, match="cannot be opened"):
        Store.open(tmp_path)
    assert (tmp_path / FILE_NAME).read_text() == "notes " * 999


def test_a_database_that_is_away_is_named_as_the_cause_without_its_password(tmp_path, new_postgresql):
    with pytest.raises(WriteFailed, match="cannot be reached") as refusal:
        Store.open(tmp_path, new_postgresql().replace("tests@", "tests:hidden@") + "_absent")
    assert "hidden" not in str(refusal.value)


@pytest.mark.parametrize("sealed", [True, False])
def test_a_damaged_byte_anywhere_in_a_document_is_refused(store, sealed):
    add_scenario(store, publish=True)
    path, before = store.back_up(), contents(store)
    with closing(sqlite3.connect(path)) as connection:
        if not sealed:  # as release 0.1.0 wrote them
            connection.execute("PRAGMA user_version = 0")
        bodies = [body for (body,) in connection.execute("SELECT body FROM documents")]
    whole = path.read_bytes()
    places = [whole.index(body) + at for body in bodies for at in (0, len(body) // 2, len(body) - 1)]
    for at in [*places, whole.index(b'"headline"')]:
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 0x10]) + whole[at + 1 :])
        with pytest.raises(Refused, match="damaged"):
            store.restore(path)
    assert contents(store) == before
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("damaged", [b"Mondax plan", b"Monda\xff plan"])
def test_a_damaged_name_breaks_the_seal(store, damaged):
    add_scenario(store)
    path = store.back_up()
    path.write_bytes(path.read_bytes().replace(b"Monday plan", damaged, 1))
    with pytest.raises(Refused, match="damaged"):
        store.restore(path)


def test_one_backup_is_made_a_day_and_only_old_daily_ones_are_dropped(store):
    add_scenario(store)
    own = store.back_up()
    older = [shutil.copy(own, own.with_name(f"daily-2020010{day}.sqlite3")) for day in (1, 2, 3)]
    today = store.back_up_daily(kept=2)
    assert store.back_up_daily(kept=2) is None
    assert set(own.parent.iterdir()) == {own, older[-1], today}
    store.restore(today)


def test_no_id_is_given_twice_after_a_revocation_or_a_restore(store, tmp_path):
    def issue():
        store.api_tokens.create("SCADA", Role.VIEWER)
        store.grower_links.create(1, [("Grower 0412", "")])
        (token,), (link,) = store.api_tokens.list(), store.grower_links.list(1)
        store.api_tokens.revoke(token.id)
        store.grower_links.revoke(link.id)
        scenario = add_scenario(store, publish=True)
        publication = store.publications.current(1, scenario.day)
        return token.id, link.id, scenario.id, publication.id, publication.version

    add_scenario(store, publish=True)
    path, issued = store.back_up(), [issue(), issue()]
    store.restore(path)
    issued.append(issue())
    assert all(first < second < third for first, second, third in zip(*issued, strict=True))
    with closing(Store.open(tmp_path / "new disk")) as other:
        other.restore(path)
        assert other.publications.current(1, add_scenario(other, publish=True).day).id > issued[-1][3]
