"""The one door to everything that is kept."""

from __future__ import annotations

import logging
import secrets
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from filelock import FileLock
from sqlalchemy import insert, select
from sqlalchemy.exc import DatabaseError

from irrigation.language import Message
from irrigation.store import backup, schema, upgrading
from irrigation.store.audit import Audit
from irrigation.store.database import FILE_NAME, Database, postgresql_url, sqlite_url
from irrigation.store.days import Days
from irrigation.store.districts import Districts
from irrigation.store.document_store import DocumentCache, discard_unused
from irrigation.store.errors import Forbidden, Refused, StoreError, WriteFailed
from irrigation.store.exports import Exports, forget_old_exports
from irrigation.store.keys import ApiTokens, GrowerLinks
from irrigation.store.publications import Publications
from irrigation.store.queue import Queue
from irrigation.store.repository import Storage
from irrigation.store.runs import Runs, forget_old_progress
from irrigation.store.scenarios import Scenarios
from irrigation.store.users import Users
from irrigation.store.weeks import Weeks

log = logging.getLogger(__name__)


@dataclass
class Store(Storage):
    """Safe to share between threads. Each process opens its own."""

    def __post_init__(self) -> None:
        self.districts = Districts(self)
        self.publications = Publications(self)
        self.scenarios = Scenarios(self, self.districts, self.publications)
        self.runs = Runs(self)
        self.days = Days(self, self.districts, self.publications, self.scenarios)
        self.weeks = Weeks(self, self.days, self.publications, self.scenarios, self.runs)
        self.exports = Exports(self, self.runs)
        self.queue = Queue(self, self.runs, self.scenarios, self.publications)
        self.users = Users(self)
        self.grower_links = GrowerLinks(self)
        self.api_tokens = ApiTokens(self)
        self.audit = Audit(self)

    @classmethod
    def open(cls, data_dir: Path | str, database_url: str | None = None) -> Store:
        """Create the data, or bring it up to date after backing it up. Data of a newer version is refused."""
        data_dir = Path(data_dir).resolve()
        database = Database(postgresql_url(database_url) if database_url else sqlite_url(data_dir / FILE_NAME))
        try:
            data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
            with taking_turns(data_dir / "opening.lock"):
                _upgrade(database, data_dir)
        except (OSError, DatabaseError, StoreError) as error:
            database.close()
            if isinstance(error, StoreError):
                raise
            cause = error.strerror if isinstance(error, OSError) else error.orig
            failure = WriteFailed if isinstance(error, OSError) else Refused
            text = Message("The data in {folder} cannot be opened: {cause}", folder=str(data_dir), cause=str(cause))
            raise failure(text) from error
        return cls(data_dir, database, DocumentCache(database))

    def acting_as(self, who: str, read_only: bool = False) -> Store:
        """The same data, with changes recorded under another name, or forbidden."""
        return replace(self, who=who, read_only=read_only or self.read_only)

    def secret_key(self) -> str:
        """Made at random on first use, and shared by every worker."""
        query = select(schema.facts.c.value).where(schema.facts.c.name == "secret_key")
        with self.database.reading() as connection:
            if key := connection.scalar(query):
                return key
        with self.database.writing() as connection:
            if connection.scalar(query) is None:
                connection.execute(insert(schema.facts).values(name="secret_key", value=secrets.token_hex(32)))
            return connection.execute(query).scalar_one()

    def back_up(self, path: Path | None = None) -> Path:
        return backup.back_up(self.database, path or backup.dated_path(self.data_dir, "backup"))

    def back_up_daily(self, kept: int) -> Path | None:
        return backup.back_up_daily(self.database, self.data_dir, kept)

    def restore(self, path: Path) -> Path:
        """Return where the data that was replaced is kept."""
        if self.read_only:
            raise Forbidden
        before = backup.restore(self.database, path, self.data_dir, self.who)
        self.queue.interrupt_abandoned()
        return before

    def tidy(self) -> None:
        with self.database.writing() as connection:
            forget_old_progress(connection)
            forget_old_exports(connection)
            discard_unused(connection)

    def close(self) -> None:
        self.database.close()


@contextmanager
def taking_turns(path: Path) -> Iterator[None]:
    """A lock that only saves work or waiting, and so is done without where the disk has no room for its file."""
    with ExitStack() as held:
        with suppress(OSError):
            held.enter_context(FileLock(path))
        yield


def _upgrade(database: Database, data_dir: Path) -> None:
    with database.reading() as connection:
        version = upgrading.version_of(connection)
    database.share_between_processes()
    if version == upgrading.newest_version():
        return
    with database.writing() as connection:
        version = upgrading.version_of(connection)  # another machine may have been quicker
        if version not in (None, upgrading.newest_version()):
            path = backup.back_up(database, backup.dated_path(data_dir, f"before-upgrade-from-{version}"))
            log.info("Upgrading the data; the earlier version is kept in %s", path)
        upgrading.migrate(connection)
