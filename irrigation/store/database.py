"""Connections and transactions, alike on SQLite and PostgreSQL."""

from __future__ import annotations

import logging
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, create_engine, event, make_url, text
from sqlalchemy.exc import ArgumentError, OperationalError

from irrigation.language import Message
from irrigation.store.errors import Refused, WriteFailed

FILE_NAME = "irrigation.sqlite3"
LOCK_WAIT_S, CONNECT_WAIT_S = 60, 10
MAX_OVERFLOW = 20  # connections beyond the pool's own, for a burst of requests
WRITE_LOCK = 0x1221_6A7E  # any number that no other program on the same PostgreSQL database locks
POSTGRESQL_DISK_FULL = "53100"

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
            pool = {"pool_pre_ping": not self.is_sqlite, "max_overflow": MAX_OVERFLOW}
            self.engine = create_engine(url, connect_args=options, hide_parameters=True, **pool)
        except ImportError as error:
            raise Refused(Message('DATABASE_URL needs a driver: pip install "psycopg[binary]"')) from error
        if self.is_sqlite:
            event.listen(self.engine, "connect", _prepare_sqlite)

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
        try:
            with self.engine.begin() as connection:
                lock = "BEGIN IMMEDIATE" if self.is_sqlite else f"SELECT pg_advisory_xact_lock({WRITE_LOCK})"
                connection.execute(text(lock))
                yield connection
        except OperationalError as error:
            log.error("A write failed: %s", error.orig)
            raise write_failure(error.orig) from error

    def share_between_processes(self) -> None:
        """With SQLite's write-ahead log, readers never wait for a writer."""
        if self.is_sqlite:
            with self.reading() as connection:
                connection.execute(text("PRAGMA journal_mode = WAL"))

    def close(self) -> None:
        self.engine.dispose()


def write_failure(cause: BaseException | None) -> WriteFailed:
    code = getattr(cause, "sqlite_errorcode", 0) & 0xFF
    if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR) or getattr(cause, "sqlstate", "") == POSTGRESQL_DISK_FULL:
        return WriteFailed(
            Message(
                "Not saved: the disk is full or failing. Everything saved before is safe. Free space and try again."
            )
        )
    return WriteFailed(Message("Not saved: the database cannot be written to. Everything saved before is safe."))


def _prepare_sqlite(connection: sqlite3.Connection, _record: Any) -> None:
    connection.isolation_level = None  # the driver would leave schema changes outside the transaction
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA synchronous = FULL")
