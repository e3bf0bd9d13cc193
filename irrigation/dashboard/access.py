"""Who is asking, and the store as they may use it.

The store is read-only except inside a function marked `@manager_only`, so a forgotten mark lets nobody write.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import ParamSpec, TypeVar

from flask import current_app, g

from irrigation.config import ServerConfig
from irrigation.jobs.dispatcher import Dispatcher
from irrigation.store import Forbidden, Role, Store, User

LOCAL_USER = User("local", Role.MANAGER, logged_in=False)
P = ParamSpec("P")
T = TypeVar("T")


@dataclass
class Services:
    """What one server process holds."""

    config: ServerConfig
    store: Store
    dispatcher: Dispatcher | None = None

    def close(self) -> None:
        if self.dispatcher:
            self.dispatcher.close()
        self.store.close()


def services() -> Services:
    return current_app.extensions["irrigation"]


def current_user() -> User:
    if g.get("user") is None:
        raise Forbidden
    return g.user


def store() -> Store:
    return services().store.acting_as(current_user().name, read_only=not g.get("may_write"))


def manager_only(function: Callable[P, T]) -> Callable[P, T]:
    """For a callback or a route that changes anything, or that takes an upload."""

    @wraps(function)
    def checked(*args: P.args, **kwargs: P.kwargs) -> T:
        if not current_user().is_manager:
            raise Forbidden
        before, g.may_write = g.get("may_write"), True
        try:
            return function(*args, **kwargs)
        finally:
            g.may_write = before

    checked.needs_manager = True  # type: ignore[attr-defined]
    return checked


def public(view: Callable[P, T]) -> Callable[P, T]:
    """For a route that needs no login. It has no user, and so no `store()`, unless it checks a token of its own."""
    view.is_public = True  # type: ignore[attr-defined]
    return view
