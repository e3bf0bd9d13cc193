"""The schema's version, and bringing it up to date with Alembic."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from threading import Lock

from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection

from irrigation.store.errors import NewerData

MIGRATIONS = Path(__file__).parent / "migrations"
_ALEMBIC = Lock()  # it keeps its connection in globals, and a backup's thread may be using it too


@cache
def known_versions(folder: Path) -> tuple[str, ...]:
    """The newest first."""
    return tuple(script.revision for script in ScriptDirectory(folder).walk_revisions())


def newest_version() -> str:
    return known_versions(MIGRATIONS)[0]


def version_of(connection: Connection) -> str | None:
    """None for an empty database."""
    version = MigrationContext.configure(connection).get_current_revision()
    if version is not None and version not in known_versions(MIGRATIONS):
        raise NewerData
    return version


def migrate(connection: Connection, version: str = "head") -> None:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    with _ALEMBIC:
        command.upgrade(config, version)
