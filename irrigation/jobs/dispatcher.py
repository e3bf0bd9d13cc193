"""The thread that starts queued runs and notices lost ones. Of a server's workers, the one with the lock does it."""

from __future__ import annotations

import logging
import math
import time
from threading import Event, Thread

from filelock import FileLock, Timeout

from irrigation.jobs.local import LocalSolvers
from irrigation.jobs.remote import RemoteSolvers
from irrigation.store import Store, StoreError

LOOK_EVERY_S = 0.1
CHECK_EVERY_S = 1.0
TIDY_EVERY_S = 3600.0
PAUSE_AFTER_ERROR_S = 3.0

log = logging.getLogger(__name__)


class Dispatcher:
    def __init__(self, store: Store, solvers: LocalSolvers | RemoteSolvers) -> None:
        self._store, self._solvers = store, solvers
        self._closing = Event()
        self._checked_at, self._tidied_at = -math.inf, -math.inf
        self._thread = Thread(target=self._stand_by, name="dispatcher", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join(PAUSE_AFTER_ERROR_S)  # it may be waiting for Redis

    def _stand_by(self) -> None:
        lock = FileLock(self._store.data_dir / "dispatcher.lock")
        while not self._closing.is_set():
            try:
                with lock.acquire(timeout=0):
                    while not self._closing.wait(LOOK_EVERY_S):
                        self._step()
                    self._solvers.close()
            except (Timeout, OSError):
                self._closing.wait(CHECK_EVERY_S)

    def _step(self) -> None:
        try:
            if time.monotonic() - self._checked_at > CHECK_EVERY_S:
                self._checked_at = time.monotonic()
                for run_id in self._store.queue.interrupt_abandoned():
                    log.warning("Run %s was interrupted", run_id)
            self._solvers.dispatch(self._store.queue.active())
            if time.monotonic() - self._tidied_at > TIDY_EVERY_S:
                self._tidied_at = time.monotonic()
                self._store.tidy()
        except Exception as error:  # this thread must outlast a full disk, and Redis or the database being away
            unforeseen = not isinstance(error, StoreError | OSError)
            log.error("Runs cannot be started just now: %s", error, exc_info=unforeseen)
            self._closing.wait(PAUSE_AFTER_ERROR_S)
