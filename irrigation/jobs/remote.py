"""Solver processes on any machine, reached through Celery and Redis."""

from __future__ import annotations

import signal
import sys
import time
from collections.abc import Mapping
from contextlib import closing, suppress
from typing import TYPE_CHECKING

from irrigation.jobs.execution import Executor
from irrigation.jobs.local import LocalSolvers
from irrigation.jobs.managers import KEEP_S, RemoteManager
from irrigation.language import Message
from irrigation.store import Refused, RunState

if TYPE_CHECKING:
    from celery import Celery

    from irrigation.config import ServerConfig

SEND_AGAIN_AFTER_S = 30.0
LOOK_EVERY_S = 1.0
REDIS_CONNECT_S, REDIS_REPLY_S = 2, 5


def make_celery(redis_url: str) -> Celery:
    try:
        import redis  # noqa: F401
        from celery import Celery
    except ImportError as error:
        raise Refused(Message('REDIS_URL needs Celery: pip install "celery[redis]"')) from error

    if not redis_url.startswith(("redis://", "rediss://")):
        raise Refused(Message("REDIS_URL must look like redis://host:6379/0."))
    if redis_url.startswith("rediss://") and "ssl_cert_reqs" not in redis_url:
        redis_url += ("&" if "?" in redis_url else "?") + "ssl_cert_reqs=required"
    celery = Celery("irrigation", broker=redis_url, backend=redis_url, set_as_current=False)
    celery.conf.update(
        task_default_queue="irrigation",
        task_acks_late=True,  # with the next line: a busy worker reserves nothing that a free one could start
        worker_prefetch_multiplier=1,
        worker_hijack_root_logger=False,
        worker_redirect_stdouts=False,
        worker_enable_remote_control=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        redis_socket_connect_timeout=REDIS_CONNECT_S,
        redis_socket_timeout=REDIS_REPLY_S,
        result_expires=KEEP_S,
    )
    return celery


class RemoteSolvers:
    """Sends each waiting run to Celery. A second copy does no harm, as only one worker can claim a run."""

    def __init__(self, manager: RemoteManager) -> None:
        self._manager = manager
        self._sent_at: dict[int, float] = {}

    def dispatch(self, active: Mapping[int, RunState]) -> None:
        waiting = [run_id for run_id, state in active.items() if state == RunState.QUEUED]
        self._sent_at = {run_id: self._sent_at[run_id] for run_id in waiting if run_id in self._sent_at}
        if waiting and time.monotonic() - self._sent_at.get(waiting[0], 0) > SEND_AGAIN_AFTER_S:
            self._sent_at.pop(waiting[0], None)  # Redis may have been restarted, and have forgotten it
        for run_id in waiting:
            if run_id not in self._sent_at:
                self._manager.send(run_id)
                self._sent_at[run_id] = time.monotonic()

    def close(self) -> None:
        self._manager.handle.close()


def serve_as_worker(config: ServerConfig) -> None:
    """Keep one solver process for each solve at once, each a Celery worker of its own, until Ctrl-C or SIGTERM.

    Celery's own pool hands its tasks down by forking, and they are lost where processes are spawned.
    """
    if not config.redis_url:
        raise Refused(Message("A worker needs REDIS_URL. Without it, the server solves by itself."))
    config.open_store().close()  # refuse bad data or a bad address now, and once
    make_celery(config.redis_url).close()
    environment = config.storage_variables() | {"REDIS_URL": config.redis_url}
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with (
        closing(LocalSolvers(config.solves, environment, config.solves, "celery")) as solvers,
        suppress(KeyboardInterrupt),
    ):
        while True:
            solvers.dispatch({})
            time.sleep(LOOK_EVERY_S)


def take_from_celery(redis_url: str, executor: Executor) -> None:
    celery = make_celery(redis_url)
    RemoteManager(celery, lambda: executor)
    alone = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True}
    celery.Worker(pool_cls="solo", concurrency=1, loglevel="WARNING", quiet=True, **alone).start()
