"""Dash's background-callback managers, changed so that a job belongs to its run and not to a browser tab.

As Dash has them, each call starts a job, reading the progress consumes it, and a page may kill the process. Here a
run's job is started once, from the queue, and a page that calls the background callback joins that job.
"""

from __future__ import annotations

import json
import logging
import sqlite3
import time
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from dash import CeleryManager, DiskcacheManager
from diskcache import Cache, JSONDisk

from irrigation.jobs.execution import Executor
from irrigation.store import NotFound, Store
from irrigation.store.repository import as_id

if TYPE_CHECKING:
    from celery import Celery

KEEP_S = 24 * 3600
CACHE_WAIT_S = 2

log = logging.getLogger(__name__)


def run_in_background(set_progress: Callable[[Any], None], run_id: int, *, executor: Callable[[], Executor]) -> None:
    """The function of the background callback."""
    executor().carry_out(run_id, set_progress)


class _JoinsRuns:
    """`executor` gives the process's Executor, and is needed only where jobs are carried out."""

    UNDEFINED: Any
    make_job_fn: Any
    store: Store

    def _make_job(self, executor: Callable[[], Executor] | None) -> Any:
        return self.make_job_fn(partial(run_in_background, executor=executor), True, "run")  # type: ignore[arg-type]

    def register(self, key: str, fn: Callable[..., Any], progress: bool) -> None:
        if fn is not run_in_background:
            raise TypeError("Long work must be a kind of run, which is queued and needs a manager: see jobs/studies.py")

    def build_cache_key(self, fn: Any, args: Any, *_: Any, **__: Any) -> str:
        return str(as_id(args[0]))

    def call_job_fn(self, key: str, job_fn: Any, args: Any, context: Any) -> str:
        return key

    def terminate_job(self, job: Any) -> None:
        """Only the run's stop flag ends a job, and that keeps its best schedule."""

    def job_running(self, job: Any) -> bool:
        return self._standing(job) is not None  # one that has ended is reported by `get_result`

    def get_progress(self, key: str) -> list[Any] | None:
        if (standing := self._standing(key)) is None:
            return None
        try:
            announced = self._announced(f"{key}-progress")
        except Exception as error:  # the cache holds only what can be lost
            log.warning("The progress of run %s could not be read: %s", key, error)
            announced = None
        return [standing | (announced[0] if announced else {})]

    def get_result(self, key: str, job: Any) -> Any:
        standing = self._standing(key)
        return standing if standing and not standing["active"] else self.UNDEFINED

    def get_updated_props(self, key: str) -> dict[str, Any]:
        return {}

    def _standing(self, run_id: Any) -> dict[str, Any] | None:
        try:
            run = self.store.runs.get(run_id, with_history=False)
        except NotFound:
            return None
        return {"run": run.id, "state": run.state, "place": run.place, "active": run.active, "stop": run.stop_asked}

    def _announced(self, key: str) -> Any:
        raise NotImplementedError


class _NoCache(Cache):
    """Stands in on a full disk, and keeps nothing."""

    def __init__(self) -> None:
        pass

    def get(self, *_: Any, **__: Any) -> None:
        return None

    set = add = touch = delete = get


class LocalManager(_JoinsRuns, DiskcacheManager):  # type: ignore[misc]
    def __init__(self, store: Store, executor: Callable[[], Executor] | None = None) -> None:
        try:
            super().__init__(Cache(store.data_dir / "cache", disk=JSONDisk, timeout=CACHE_WAIT_S))
        except (OSError, sqlite3.Error) as error:
            log.warning("There is no room for the cache of progress, so pages will ask the database: %s", error)
            super().__init__(_NoCache())
        self.store, self._job = store, self._make_job(executor)

    def run_here(self, run_id: int) -> None:
        self._job(str(run_id), f"{run_id}-progress", [run_id], {}, expire=KEEP_S)

    def _announced(self, key: str) -> Any:
        if isinstance(self.handle, _NoCache):
            return [{"news": int(time.time())}]  # so a page looks again each second
        return self.handle.get(key)


class RemoteManager(_JoinsRuns, CeleryManager):  # type: ignore[misc]
    def __init__(self, celery: Celery, executor: Callable[[], Executor] | None = None) -> None:
        super().__init__(celery)
        self._job = self._make_job(executor)

    def send(self, run_id: int) -> None:
        from kombu.exceptions import OperationalError

        try:
            self._job.apply_async((str(run_id), f"{run_id}-progress", [run_id], {}), retry=False, ignore_result=True)
        except OperationalError as error:
            raise ConnectionError(f"Redis cannot be reached: {error}") from error

    def _announced(self, key: str) -> Any:
        return json.loads(self.handle.backend.get(key) or "null")
