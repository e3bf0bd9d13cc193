"""Accounts, their logins, and the throttle on guessing passwords."""

from __future__ import annotations

import hashlib
import secrets
import unicodedata
from datetime import timedelta
from typing import Any

from sqlalchemy import Connection, Row, delete, insert, select, update
from werkzeug.security import check_password_hash, generate_password_hash

from irrigation.language import Message
from irrigation.store.errors import NotFound, Refused, StoreError
from irrigation.store.records import Role, User
from irrigation.store.repository import Repository, add, clean_name, now
from irrigation.store.schema import login_attempts, logins, users

MIN_PASSWORD_LENGTH = 10
LOGIN_LASTS = timedelta(days=30)
THROTTLE_MINUTES = 15
# Failures allowed in that time. The limit by name alone is high, so that a stranger cannot lightly lock a manager out.
PER_NAME_AND_ADDRESS, PER_ADDRESS, PER_NAME = 5, 20, 100


class Throttled(StoreError):
    """There have been too many wrong passwords."""


class Users(Repository):
    def list(self) -> list[User]:
        return [_user(row) for row in self._rows(select(users).order_by(users.c.name))]

    def add(self, name: str, password: str, role: Role) -> User:
        name, password_hash = _folded(clean_name(name)), _hashed(password)
        with self._writing() as connection:
            if connection.scalar(select(users.c.id).where(users.c.name == name)):
                raise Refused(Message("There is already a user called {name}.", name=name))
            add(connection, users, name=name, role=role, password_hash=password_hash)
            self._record(connection, f"user.add_{role}", name)
        return User(name, role)

    def set_password(self, name: str, password: str) -> None:
        """This also logs the user out everywhere, and lifts the throttle on their name."""
        password_hash = _hashed(password)
        with self._writing() as connection:
            row = _named(connection, name)
            connection.execute(update(users).where(users.c.id == row.id).values(password_hash=password_hash))
            connection.execute(delete(logins).where(logins.c.user_id == row.id))
            connection.execute(delete(login_attempts).where(login_attempts.c.name_hash == fingerprint(row.name)))
            self._record(connection, "user.password", row.name)

    def set_role(self, name: str, role: Role) -> None:
        with self._writing() as connection:
            row = _named(connection, name)
            connection.execute(update(users).where(users.c.id == row.id).values(role=role))
            self._record(connection, f"user.make_{role}", row.name)

    def remove(self, name: str) -> None:
        with self._writing() as connection:
            row = _named(connection, name)
            connection.execute(delete(logins).where(logins.c.user_id == row.id))
            connection.execute(delete(users).where(users.c.id == row.id))
            self._record(connection, "user.remove", row.name)

    def log_in(self, name: str, password: str, address: str) -> str | None:
        """A token for the new login, or None for a wrong name or password."""
        name = _folded(name)
        self._count_attempt(fingerprint(name), address)
        row = next((row for row in self._rows(select(users)) if row.name == name), None)
        if row is None:
            generate_password_hash(_typed(password))  # as slow as a check, so that the time tells no one who exists
            return None
        if not check_password_hash(row.password_hash, _typed(password)):
            return None
        token = secrets.token_urlsafe(32)
        own_attempts = (login_attempts.c.name_hash == fingerprint(name)) & (login_attempts.c.address == address)
        with self._writing() as connection:
            if _named(connection, name).password_hash != row.password_hash:
                return None
            connection.execute(delete(login_attempts).where(own_attempts))
            connection.execute(delete(logins).where(logins.c.expires_at < now()))
            login = {"token_hash": fingerprint(token), "user_id": row.id, "expires_at": now() + LOGIN_LASTS}
            connection.execute(insert(logins).values(login))
        return token

    def log_out(self, token: str) -> None:
        with self._writing() as connection:
            connection.execute(delete(logins).where(logins.c.token_hash == fingerprint(token)))

    def logged_in_as(self, token: str) -> User | None:
        valid = (logins.c.token_hash == fingerprint(token)) & (logins.c.expires_at > now())
        return next(map(_user, self._rows(select(users).join(logins).where(valid))), None)

    def _count_attempt(self, name_hash: str, address: str) -> None:
        """Counted before the password is checked, so that guesses sent all at once are counted too."""
        with self._writing() as connection:
            since = now() - timedelta(minutes=THROTTLE_MINUTES)
            connection.execute(delete(login_attempts).where(login_attempts.c.at < since))
            related = (login_attempts.c.name_hash == name_hash) | (login_attempts.c.address == address)
            rows = connection.execute(select(login_attempts).where(related)).all()
            by_name = [row for row in rows if row.name_hash == name_hash]
            if (
                sum(row.address == address for row in by_name) >= PER_NAME_AND_ADDRESS
                or sum(row.address == address for row in rows) >= PER_ADDRESS
                or len(by_name) >= PER_NAME
            ):
                raise Throttled(Message("Too many attempts. Try again in {minutes} minutes.", minutes=THROTTLE_MINUTES))
            add(connection, login_attempts, name_hash=name_hash, address=address, at=now())


def fingerprint(secret: str) -> str:
    """Enough for long random tokens; passwords get a slow, salted hash."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def _user(row: Row[Any]) -> User:
    return User(row.name, Role(row.role))


def _typed(text: str) -> str:
    """Keyboards differ in how they send ñ and á."""
    return unicodedata.normalize("NFKC", text)


def _folded(name: str) -> str:
    return " ".join(_typed(name).casefold().split())


def _hashed(password: str) -> str:
    if len(password) < MIN_PASSWORD_LENGTH:
        raise Refused(Message("A password needs at least {least} characters.", least=MIN_PASSWORD_LENGTH))
    return generate_password_hash(_typed(password))


def _named(connection: Connection, name: str) -> Row[Any]:
    row = connection.execute(select(users).where(users.c.name == _folded(clean_name(name)))).first()
    if row is None:
        raise NotFound(Message("There is no user called {name}.", name=name))
    return row
