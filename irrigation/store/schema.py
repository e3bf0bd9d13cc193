"""The tables as they are today. A change here needs a new file in `migrations/versions`."""

from __future__ import annotations

from datetime import UTC, datetime
from typing import Any

from sqlalchemy import (
    Boolean,
    Column,
    Date,
    DateTime,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
)


class Moment(TypeDecorator[datetime]):
    """Stored as UTC without a zone, which SQLite and PostgreSQL read alike."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Any) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Any) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


def _id() -> Column[int]:
    return Column("id", Integer, primary_key=True)


def _required(name: str, kind: Any, *more: Any, **options: Any) -> Column[Any]:
    return Column(name, kind, *more, nullable=False, **options)


def _document(name: str, nullable: bool = False) -> Column[str]:
    return Column(name, Text, ForeignKey("documents.digest"), nullable=nullable)


metadata = MetaData()

facts = Table("facts", metadata, Column("name", Text, primary_key=True), _required("value", Text))

counters = Table("counters", metadata, Column("name", Text, primary_key=True), _required("last", Integer))

documents = Table(
    "documents",
    metadata,
    Column("digest", Text, primary_key=True),
    Column("base", Text),  # the digest of a result's district, or of a district's network
    _required("body", LargeBinary),  # JSON, deflated
)

districts = Table(
    "districts",
    metadata,
    _id(),
    _required("name", Text),
    _required("time_zone", Text),
    _required("hydrants", Integer),
    _required("archived", Boolean),
    _document("district"),
)

scenarios = Table(
    "scenarios",
    metadata,
    _id(),
    _required("district_id", Integer, ForeignKey("districts.id")),
    _required("name", Text),
    _required("day", Date),
    _required("archived", Boolean),
    _required("revision", Integer),  # counts edits and results
    _required("edited_revision", Integer),  # the last revision that a person made
    _document("district"),
    _required("solver", Text),
    _document("result", nullable=True),
    Column("result_for", Text),  # what `district` was when the result was made
    Column("summary", Text),
    _required("updated_at", Moment),
    _required("updated_by", Text),
    Column("follows", Integer),  # the publication of its day that it was last made from, or published as
    Index("scenarios_by_day", "district_id", "day"),
)

publications = Table(
    "publications",
    metadata,
    _id(),
    _required("district_id", Integer, ForeignKey("districts.id")),
    _required("scenario_id", Integer, ForeignKey("scenarios.id")),
    _required("name", Text),
    _required("day", Date),
    _document("result"),
    _required("summary", Text),
    _required("published_at", Moment),
    _required("published_by", Text),
    _required("version", Integer, server_default="1"),  # of its day
    Index("publications_by_day", "district_id", "day"),
)

request_changes = Table(
    "request_changes",
    metadata,
    _id(),
    _required("district_id", Integer, ForeignKey("districts.id")),
    _required("request_id", Text),
    _required("first_day", Date),
    Column("last_day", Date),  # the same for one day's exception; none for "from now on"
    Column("request", Text),  # none for a cancellation
)

runs = Table(
    "runs",
    metadata,
    _id(),
    _required("scenario_id", Integer, ForeignKey("scenarios.id")),
    _required("kind", Text),
    _required("params", Text),
    _required("state", Text),
    _required("stop_asked", Boolean),
    _document("district"),
    _required("solver", Text),
    _required("started_by", Text),
    _required("created_at", Moment),
    Column("worker", Text),
    Column("heartbeat_at", Moment),
    Column("note", Text),
    Column("history", Text),
    Column("best_turns", Text),
    _document("answer", nullable=True),
    Index("runs_by_state", "state"),
    Index("runs_by_scenario", "scenario_id"),
)

users = Table(
    "users",
    metadata,
    _id(),
    _required("name", Text, unique=True),
    _required("role", Text),
    _required("password_hash", Text),
)

logins = Table(
    "logins",
    metadata,
    Column("token_hash", Text, primary_key=True),
    _required("user_id", Integer, ForeignKey("users.id")),
    _required("expires_at", Moment),
)

login_attempts = Table(
    "login_attempts", metadata, _id(), _required("name_hash", Text), _required("address", Text), _required("at", Moment)
)

grower_links = Table(
    "grower_links",
    metadata,
    _id(),
    _required("district_id", Integer, ForeignKey("districts.id")),
    _required("owner", Text),
    _required("hydrant", Text),  # for a hydrant with no owner
    _required("token", Text, unique=True),
    _required("created_at", Moment),
)

api_tokens = Table(
    "api_tokens",
    metadata,
    _id(),
    _required("name", Text),
    _required("role", Text),
    _required("token_hash", Text, unique=True),
    _required("created_at", Moment),
    _required("created_by", Text),
)

audit = Table(
    "audit",
    metadata,
    _id(),
    _required("at", Moment),
    _required("who", Text),
    _required("action", Text),
    _required("subject", Text),
    Column("scenario_id", Integer),
    Column("publication_id", Integer),
)
