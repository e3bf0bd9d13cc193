"""Documents under the digest of their content, so that they never change and may be kept in memory.

A result is stored apart from its district, and a district apart from its network: a season of days shares one network.
"""

from __future__ import annotations

import hashlib
import zlib
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, TypeVar

from sqlalchemy import Connection, delete, insert, select, union

from irrigation.district import District, Network
from irrigation.language import Message
from irrigation.scheduling import Result
from irrigation.store import documents, schema
from irrigation.store.database import Database
from irrigation.store.errors import NotFound

KEPT_IN_MEMORY = 96
ZLIB_LEVEL = 3
NO_NETWORK = Network((), ())
NO_DISTRICT = District(NO_NETWORK, ())
T = TypeVar("T")


@dataclass(frozen=True)
class Packed:
    """A document that is ready to be written. Packing is slow, so it is done before the transaction."""

    digest: str
    body: bytes
    base: Packed | None = None


def pack(value: Any) -> Packed:
    base = None
    if isinstance(value, Result):
        base, value = pack(value.district), replace(value, district=NO_DISTRICT)
    elif isinstance(value, District):
        base, value = pack(value.network), replace(value, network=NO_NETWORK)
    text = documents.dumps(value).encode()
    return Packed(digest_of(text, base.digest if base else None), text, base)


def digest_of(text: bytes, base: str | None) -> str:
    return hashlib.sha256((base or "").encode() + text).hexdigest()


def put(connection: Connection, packed: Packed) -> str:
    table = schema.documents
    if connection.scalar(select(table.c.digest).where(table.c.digest == packed.digest)) is None:
        base, body = put(connection, packed.base) if packed.base else None, zlib.compress(packed.body, ZLIB_LEVEL)
        connection.execute(insert(table).values(digest=packed.digest, base=base, body=body))
    return packed.digest


def discard_unused(connection: Connection) -> None:
    """Drop the documents that edits have left behind."""
    table = schema.documents
    columns = [
        key.parent for owner in schema.metadata.tables.values() for key in owner.foreign_keys if key.references(table)
    ]
    used = union(*(select(column).where(column.is_not(None)) for column in [*columns, table.alias().c.base]))
    while connection.execute(delete(table).where(table.c.digest.not_in(used))).rowcount:
        pass


class DocumentCache:
    """The documents most recently read, with whatever they have worked out since, such as a result's verdict."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._kept = lru_cache(KEPT_IN_MEMORY)(self._read)

    def get(self, digest: str, kind: type[T]) -> T:
        return self._kept(digest, kind)  # type: ignore[arg-type]

    def _read(self, digest: str, kind: type[T]) -> Any:
        with self._database.reading() as connection:
            row = connection.execute(select(schema.documents).where(schema.documents.c.digest == digest)).first()
        if row is None:
            raise NotFound(Message("This has just been changed. Reload the page."))
        value = documents.loads(zlib.decompress(row.body), kind)
        if isinstance(value, Result):
            return replace(value, district=self.get(row.base, District))
        if isinstance(value, District):
            return replace(value, network=self.get(row.base, Network))
        return value
