"""The thread that starts queued runs and notices lost ones. Of a server's workers, the one with the lock does it."""

from __future__ import annotations

import logging
import math
import time
from threading import Event, Thread

from filelock import FileLock, Timeout

from irrigation.config import ServerConfig
from irrigation.jobs.local import LocalSolvers
from irrigation.jobs.remote import RemoteSolvers
from irrigation.store import Store, StoreError

LOOK_EVERY_S = 0.1
CHECK_EVERY_S = 1.0
FIRST_TIDY_AFTER_S, TIDY_EVERY_S = 60.0, 3600.0
PAUSE_AFTER_ERROR_S = 3.0

log = logging.getLogger(__name__)


class Dispatcher:
    def __init__(self, store: Store, solvers: LocalSolvers | RemoteSolvers, config: ServerConfig) -> None:
        self._store, self._solvers, self._daily_backups = store, solvers, config.daily_backups
        self._exporter = LocalSolvers(1, config.storage_variables(), ready=0, duty="exports")
        self._closing = Event()
        self._checked_at, self._tidied_at = -math.inf, time.monotonic() - TIDY_EVERY_S + FIRST_TIDY_AFTER_S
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
                    self._exporter.close()
            except (Timeout, OSError):
                self._closing.wait(CHECK_EVERY_S)

    def _step(self) -> None:
        try:
            if time.monotonic() - self._checked_at > CHECK_EVERY_S:
                self._checked_at = time.monotonic()
                for run_id in self._store.queue.interrupt_abandoned():
                    log.warning("Run %s was interrupted", run_id)
            self._exporter.dispatch(self._store.queue.active(exports=True))
            if time.monotonic() - self._tidied_at > TIDY_EVERY_S:
                self._tidied_at = time.monotonic()
                Thread(target=self._keep_house, name="housekeeping", daemon=True).start()
            self._solvers.dispatch(self._store.queue.active())
        except Exception as error:  # this thread must outlast a full disk, and Redis or the database being away
            unforeseen = not isinstance(error, StoreError | OSError)
            log.error("Runs cannot be started just now: %s", error, exc_info=unforeseen)
            self._closing.wait(PAUSE_AFTER_ERROR_S)

    def _keep_house(self) -> None:
        """On a thread of its own, as a large backup would hold up the queue."""
        try:
            if self._daily_backups and (path := self._store.back_up_daily(self._daily_backups)):
                log.info("Backed up to %s", path)
            self._store.tidy()
        except (StoreError, OSError) as error:
            log.error("The daily backup or the tidying failed, and is tried again in an hour: %s", error)
