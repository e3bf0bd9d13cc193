"""A backup is one SQLite file, whichever database it came from, so it also moves data between the two kinds."""

from __future__ import annotations

import os
import shutil
import zlib
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from alembic.util import CommandError
from sqlalchemy import Connection, MetaData, delete, func, insert, select, text, update
from sqlalchemy.exc import DatabaseError

from irrigation.language import Message
from irrigation.store import counters, schema, verifying
from irrigation.store.database import Database, sqlite_url
from irrigation.store.errors import Refused, WriteFailed
from irrigation.store.records import RunState
from irrigation.store.repository import MAX_NAME_LENGTH, add, clean_name, now
from irrigation.store.upgrading import migrate, version_of

ROWS_AT_ONCE = 200
IDS_SKIPPED = 100
LONG_AGO = datetime(2000, 1, 1, tzinfo=UTC)
NO_WORKER = '["", 0, 0]'


def dated_path(data_dir: Path, label: str) -> Path:
    return data_dir / "backups" / f"{label}-{now():%Y%m%d-%H%M%S-%f}.sqlite3"


def back_up(database: Database, path: Path) -> Path:
    """Copy one instant of the data while others go on writing. The file appears whole, or not at all."""
    if path.exists():
        raise Refused(Message("{path} exists already. Choose another name for the backup.", path=str(path)))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=path.parent) as folder, database.reading() as source:
            draft = Path(folder) / "backup"
            draft.touch(0o600)
            source.execute(text("BEGIN" if database.is_sqlite else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"))
            version = version_of(source)
            if version is None:
                raise Refused(Message("There is no data to back up."))
            with closing(Database(sqlite_url(draft))) as copy, copy.writing() as target:
                migrate(target, version)
                _copy_rows(source, target)
                verifying.seal(target)
            os.replace(draft, path)
    except OSError as error:
        cause = Message("The backup {path} could not be written: {cause}", path=str(path), cause=error.strerror or "")
        raise WriteFailed(cause) from error
    return path


def back_up_daily(database: Database, data_dir: Path, kept: int) -> Path | None:
    """Make today's backup unless there is one, and only then drop the oldest. No other backup is ever deleted."""
    path = data_dir / "backups" / f"daily-{now():%Y%m%d}.sqlite3"
    if path.exists():
        return None
    back_up(database, path)
    others = sorted(set(path.parent.glob(f"daily-{'[0-9]' * 8}.sqlite3")) - {path}, reverse=True)
    for old in others[kept - 1 :]:
        old.unlink()
    return path


def restore(database: Database, path: Path, data_dir: Path, who: str) -> Path:
    """Replace all data in one transaction, and return the backup of what was there before."""
    with TemporaryDirectory(dir=data_dir) as folder, closing(Database(sqlite_url(Path(folder) / "copy"))) as copy:
        try:
            shutil.copyfile(path, Path(folder) / "copy")
        except OSError as error:
            cause = Message("The backup {path} could not be read: {cause}", path=str(path), cause=error.strerror or "")
            raise Refused(cause) from error
        _check_and_upgrade(copy, path)
        with database.writing() as target, copy.reading() as source:
            before = back_up(database, dated_path(data_dir, "before-restore"))
            _replace_all(source, target)
            subject = clean_name(path.name[:MAX_NAME_LENGTH])
            add(target, schema.audit, at=now(), who=who, action="restore", subject=subject)
    return before


def _check_and_upgrade(copy: Database, path: Path) -> None:
    damaged = Refused(Message("{path} is not a backup, or is damaged. Nothing was changed.", path=str(path)))
    try:
        # Not `reading`, which would report a damaged file as a database that is away.
        with copy.engine.connect() as connection:
            if not verifying.file_is_whole(connection) or version_of(connection) is None:
                raise damaged
        with copy.writing() as connection:
            migrate(connection)
        with copy.engine.connect() as connection:
            if not verifying.contents_are_whole(connection):
                raise damaged
    except (DatabaseError, CommandError, zlib.error, ValueError, TypeError, KeyError, AttributeError) as error:
        raise damaged from error


def _replace_all(source: Connection, target: Connection) -> None:
    scenarios, runs = schema.scenarios, schema.runs
    issued = counters.readings(target)
    last_revision = target.scalar(select(func.max(scenarios.c.revision))) or 0
    for table in reversed(schema.metadata.sorted_tables):
        target.execute(delete(table))
    _copy_rows(source, target)
    _carry_counters(target, issued)
    # Pages that are still open hold revisions of the replaced data: none of them may pass for current.
    fresh = scenarios.c.revision + last_revision
    target.execute(update(scenarios).values(revision=fresh, edited_revision=fresh))
    target.execute(delete(schema.logins))
    target.execute(update(runs).where(runs.c.state == RunState.RUNNING).values(worker=NO_WORKER, heartbeat_at=LONG_AGO))
    if target.dialect.name == "postgresql":
        for table in schema.metadata.sorted_tables:
            if "id" in table.c:
                following = func.coalesce(func.max(table.c.id), 0) + 1
                target.execute(select(func.setval(func.pg_get_serial_sequence(table.name, "id"), following, False)))


def _carry_counters(target: Connection, issued: dict[str, int]) -> None:
    restored = counters.readings(target).get("publications", 0)
    if restored > issued.get("publications", 0):
        # The data that followed this backup is gone, and its ids with it: allow for one a minute since.
        since = now() - (target.scalar(select(func.max(schema.audit.c.at))) or now())
        issued["publications"] = restored + max(since // timedelta(minutes=1), 0) + IDS_SKIPPED
    for name, last in issued.items():
        counters.advance(target, name, last)


def _copy_rows(source: Connection, target: Connection) -> None:
    """The tables are read off the SQLite side, as they may be those of an earlier version."""
    found = MetaData()
    found.reflect(target if target.dialect.name == "sqlite" else source)
    for table in found.sorted_tables:
        if table.name != "alembic_version":
            for rows in source.execute(select(table).execution_options(yield_per=ROWS_AT_ONCE)).mappings().partitions():
                target.execute(insert(table), [dict(row) for row in rows])
