"""What the repositories of the store share: who is acting, and the record of what they did."""

from __future__ import annotations

import unicodedata
from contextlib import AbstractContextManager
from dataclasses import dataclass, fields
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeVar

from sqlalchemy import Connection, Row, Select, Table, insert, select

from irrigation.language import Message
from irrigation.store import counters, schema
from irrigation.store.database import Database
from irrigation.store.document_store import DocumentCache
from irrigation.store.errors import Conflict, Forbidden, NotFound, Refused

MAX_NAME_LENGTH = 200
MAX_ID_DIGITS = 9  # more would overflow an integer column
T = TypeVar("T")


@dataclass
class Storage:
    """Where the data is, and who is using it."""

    data_dir: Path
    database: Database
    shelf: DocumentCache  # `cache`, under the name that callers of the constructor know
    who: str = "system"
    read_only: bool = False

    @property
    def cache(self) -> DocumentCache:
        return self.shelf


@dataclass
class Repository:
    """One kind of record. A repository that needs another is given it."""

    _storage: Storage

    def _rows(self, query: Select[Any]) -> list[Row[Any]]:
        with self._storage.database.reading() as connection:
            return list(connection.execute(query))

    def _row(self, table: Table, record_id: Any, query: Select[Any] | None = None) -> Row[Any]:
        with self._storage.database.reading() as connection:
            return fetch(connection, table, record_id, query)

    def _writing(self) -> AbstractContextManager[Connection]:
        """Every change passes through here, so a store that is read-only can change nothing."""
        if self._storage.read_only:
            raise Forbidden
        return self._storage.database.writing()

    def _record(
        self,
        connection: Connection,
        action: str,
        subject: str,
        scenario_id: int | None = None,
        publication_id: int | None = None,
    ) -> None:
        entry = {"action": action, "subject": subject, "scenario_id": scenario_id, "publication_id": publication_id}
        add(connection, schema.audit, at=now(), who=self._storage.who, **entry)


def now() -> datetime:
    return datetime.now(UTC)


def as_id(value: Any) -> int:
    """Ids come from addresses and browsers. Anything that cannot be one becomes 0, which matches nothing."""
    text = str(value)
    return int(text) if text.isascii() and text.isdigit() and len(text) <= MAX_ID_DIGITS else 0


def fetch(connection: Connection, table: Table, record_id: Any, query: Select[Any] | None = None) -> Row[Any]:
    row = connection.execute((select(table) if query is None else query).where(table.c.id == as_id(record_id))).first()
    if row is None:
        raise NotFound(Message("That was not found. The link may be old or mistyped."))
    return row


def require_revision(row: Row[Any], revision: Any, with_result: bool) -> None:
    """A solve that ends meanwhile matters only to a change that rests on the result."""
    if not row.edited_revision <= as_id(revision) <= row.revision:
        raise Conflict(
            Message(
                "Not saved: {who} changed “{name}” after you opened it. Reload the page to see it, then try again.",
                who=row.updated_by,
                name=row.name,
            )
        )
    if with_result and as_id(revision) != row.revision:
        raise Conflict(Message("Not saved: “{name}” has a new schedule. Reload the page to see it.", name=row.name))


def add(connection: Connection, table: Table, **values: Any) -> int:
    if table.name in counters.NAMED_OUTSIDE:
        values["id"] = counters.take(connection, table.name, above=counters.highest_id(connection, table.name))
    return connection.execute(insert(table).values(values).returning(table.c.id)).scalar_one()


def build(kind: type[T], row: Row[Any], **given: Any) -> T:
    """A record from the row's columns of the same names, and from what is given."""
    names = (field.name for field in fields(kind))  # type: ignore[arg-type]
    return kind(**{name: given[name] if name in given else getattr(row, name) for name in names})


def clean_name(name: Any) -> str:
    """One line of any printable text."""
    printable = (" " if unicodedata.category(sign) in ("Cc", "Cs") else sign for sign in str(name or ""))
    cleaned = " ".join("".join(printable).split())
    if not 0 < len(cleaned) <= MAX_NAME_LENGTH:
        raise Refused(Message("Give a name of 1 to {most} characters.", most=MAX_NAME_LENGTH))
    return cleaned
