"""Whether a backup is whole: its pages, its references, each document, and the seal over all its rows."""

from __future__ import annotations

import hashlib
import json
import zlib

from sqlalchemy import Connection, select, text

from irrigation.district import Request, SolverSettings
from irrigation.language import Message
from irrigation.store import documents, schema
from irrigation.store.document_store import digest_of
from irrigation.store.records import Summary
from irrigation.store.runs import History, Turns

KINDS_BY_COLUMN = {
    "solver": SolverSettings,
    "summary": Summary,
    "request": Request,
    "note": Message,
    "history": History,
    "best_turns": Turns,
}


def seal(connection: Connection) -> None:
    """The checksum goes in SQLite's header, so that the tables stay just those of the backup's version."""
    connection.execute(text(f"PRAGMA user_version = {_checksum(connection)}"))


def file_is_whole(connection: Connection) -> bool:
    """Release 0.1.0 sealed nothing, and a backup that has served as the live data has outgrown its seal."""
    sealed = connection.scalar(text("PRAGMA journal_mode")) != "wal" and connection.scalar(text("PRAGMA user_version"))
    return (
        connection.scalar(text("PRAGMA integrity_check")) == "ok"
        and connection.execute(text("PRAGMA foreign_key_check")).first() is None
        and (not sealed or sealed == _checksum(connection))
    )


def contents_are_whole(connection: Connection) -> bool:
    """For tables that are up to date. A value that cannot be read at all raises its reader's error."""
    digests = set(connection.scalars(select(schema.documents.c.digest))) | {None}
    for row in connection.execute(select(schema.documents)):
        if row.base not in digests or digest_of(zlib.decompress(row.body), row.base) != row.digest:
            return False
    for table in set(schema.metadata.sorted_tables) - {schema.documents}:
        for values in connection.execute(select(table)).mappings():
            json.loads(values.get("params", "{}"))
            for column, kind in KINDS_BY_COLUMN.items():
                if values.get(column):
                    documents.loads(values[column], kind)
    return True


def _checksum(connection: Connection) -> int:
    """Never 0, which means unsealed."""
    total = hashlib.sha256()
    for name, definition in connection.execute(
        text("SELECT name, sql FROM sqlite_master WHERE type = 'table' ORDER BY name")
    ).all():
        total.update(definition.encode())
        quoted = connection.dialect.identifier_preparer.quote(name)
        for row in connection.exec_driver_sql(f"SELECT * FROM {quoted} ORDER BY rowid"):
            for value in row:
                total.update(value if isinstance(value, bytes) else ascii(value).encode())
    return int.from_bytes(total.digest()[:4], signed=True) or 1
