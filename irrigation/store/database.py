"""Connections and transactions, alike on SQLite and PostgreSQL."""

from __future__ import annotations

import logging
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import RLock
from typing import Any

from sqlalchemy import URL, Connection, create_engine, event, make_url, text
from sqlalchemy.exc import ArgumentError, DBAPIError, OperationalError

from irrigation.language import Message
from irrigation.store.errors import Refused, WriteFailed

FILE_NAME = "irrigation.sqlite3"
LOCK_WAIT_S, CONNECT_WAIT_S = 60, 10
SQLITE_POOL = {"max_overflow": 20}
POSTGRESQL_POOL = {"pool_size": 3, "max_overflow": 2, "pool_pre_ping": True}  # a small hosted database allows 20 in all
WRITE_LOCK = 0x1221_6A7E  # any number that no other program on the same PostgreSQL database locks
POSTGRESQL_DISK_FULL, POSTGRESQL_READ_ONLY = "53100", "25006"
SQLITE_NO_ROOM = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN)

log = logging.getLogger(__name__)


def sqlite_url(path: Path) -> URL:
    return URL.create("sqlite", database=str(path))


def postgresql_url(address: str) -> URL:
    """Hosting services spell the scheme in several ways."""
    try:
        url = make_url(address)
    except (ArgumentError, ValueError):
        url = None
    if url is None or url.get_backend_name() not in ("postgres", "postgresql"):
        raise Refused(Message("DATABASE_URL must look like postgresql://user:password@host/database."))
    return url.set(drivername="postgresql+psycopg")


class Database:
    def __init__(self, url: URL) -> None:
        self.is_sqlite = url.get_backend_name() == "sqlite"
        options = {"timeout": LOCK_WAIT_S} if self.is_sqlite else {"connect_timeout": CONNECT_WAIT_S}
        try:
            pool = SQLITE_POOL if self.is_sqlite else POSTGRESQL_POOL
            self.engine = create_engine(url, connect_args=options, hide_parameters=True, **pool)
        except ImportError as error:
            raise Refused(Message('DATABASE_URL needs a driver: pip install "psycopg[binary]"')) from error
        self._writer = RLock()
        if self.is_sqlite:
            event.listen(self.engine, "do_connect", _connect_sqlite)
            event.listen(self.engine, "checkin", _drop_stopgap)

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        try:
            with self.engine.connect() as connection:
                yield connection
        except OperationalError as error:
            log.error("The database cannot be read: %s", error.orig)
            raise WriteFailed(Message("The database cannot be reached. Try again in a moment.")) from error

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """All or nothing, and one writer at a time: what is read inside stays true until the end."""
        # Threads wait here, without a connection, so that the one who writes can always get a second to read with.
        if not self._writer.acquire(timeout=LOCK_WAIT_S):
            raise write_failure(None)
        try:
            with self.engine.begin() as connection:
                if isinstance(stopgap := connection.connection.dbapi_connection, _Stopgap):
                    raise write_failure(stopgap.cause)
                lock = "BEGIN IMMEDIATE" if self.is_sqlite else f"SELECT pg_advisory_xact_lock({WRITE_LOCK})"
                connection.execute(text(lock))
                yield connection
        except DBAPIError as error:
            if getattr(error.orig, "sqlstate", "") == POSTGRESQL_READ_ONLY:
                self.engine.dispose()  # after a failover, only a new connection reaches the server that can write
            elif not isinstance(error, OperationalError):
                raise
            log.error("A write failed: %s", error.orig)
            raise write_failure(error.orig) from error
        finally:
            self._writer.release()

    def share_between_processes(self) -> None:
        """With SQLite's write-ahead log, readers never wait for a writer."""
        if self.is_sqlite:
            with self.reading() as connection:
                if not isinstance(connection.connection.dbapi_connection, _Stopgap):
                    connection.execute(text("PRAGMA journal_mode = WAL"))

    def close(self) -> None:
        self.engine.dispose()


def write_failure(cause: BaseException | None) -> WriteFailed:
    if _no_room(cause) or getattr(cause, "sqlstate", "") == POSTGRESQL_DISK_FULL:
        return WriteFailed(
            Message(
                "Not saved: the disk is full or failing. Everything saved before is safe. Free space and try again."
            )
        )
    return WriteFailed(Message("Not saved: the database cannot be written to. Everything saved before is safe."))


def _no_room(cause: BaseException | None) -> bool:
    return getattr(cause, "sqlite_errorcode", 0) & 0xFF in SQLITE_NO_ROOM


class _Stopgap(sqlite3.Connection):
    """Reads where there is no room for the index of the write-ahead log, which SQLite makes even for a reader."""

    cause: BaseException
    path: Path

    def close(self) -> None:
        super().close()
        _open_stopgaps.discard(self)


_open_stopgaps: set[_Stopgap] = set()


def _connect_sqlite(_dialect: Any, _record: Any, arguments: list[Any], options: dict[str, Any]) -> sqlite3.Connection:
    options = options | {"isolation_level": None}  # the driver would leave schema changes outside the transaction
    path, stopgaps = Path(arguments[0]), _open_stopgaps.copy()
    connection = sqlite3.connect(*arguments, **options)
    try:
        for pragma in ("foreign_keys = ON", "synchronous = FULL", "schema_version"):
            connection.execute(f"PRAGMA {pragma}").fetchall()
    except sqlite3.Error as error:
        connection.close()
        if not _no_room(error):
            raise
        return _open_stopgap(path, error, options)
    # A process has one index for all its connections. One opened beside a stopgap would keep it read-only for good.
    if beside := next((each for each in stopgaps | _open_stopgaps if each.path == path), None):
        connection.close()
        return _open_stopgap(path, beside.cause, options)
    return connection


def _open_stopgap(path: Path, cause: BaseException, options: dict[str, Any]) -> _Stopgap:
    log_path = Path(f"{path}-wal")
    way = "readonly_shm=1" if log_path.exists() and log_path.stat().st_size else "immutable=1"
    stopgap: _Stopgap = sqlite3.connect(f"{path.as_uri()}?mode=ro&{way}", uri=True, factory=_Stopgap, **options)
    stopgap.cause, stopgap.path = cause, path
    _open_stopgaps.add(stopgap)
    return stopgap


def _drop_stopgap(connection: Any, record: Any) -> None:
    """So that the next use finds out whether there is room again."""
    if isinstance(connection, _Stopgap):
        record.invalidate()
