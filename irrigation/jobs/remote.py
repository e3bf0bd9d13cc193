"""Solver processes on any machine, reached through Celery and Redis."""

from __future__ import annotations

import time
from collections.abc import Mapping
from functools import cache
from typing import TYPE_CHECKING, Any

from irrigation.jobs.execution import Executor, yield_to_pages
from irrigation.jobs.managers import KEEP_S, RemoteManager
from irrigation.language import Message
from irrigation.store import Refused, RunState

if TYPE_CHECKING:
    from celery import Celery

    from irrigation.config import ServerConfig

SEND_AGAIN_AFTER_S = 30.0
CHILD_START_S = 120  # a new child opens the store first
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
        worker_proc_alive_timeout=CHILD_START_S,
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
    from celery.signals import worker_process_init

    if not config.redis_url:
        raise Refused(Message("A worker needs REDIS_URL. Without it, the server solves by itself."))
    config.open_store().close()  # refuse bad data now; each child opens its own connections, after the fork
    celery = make_celery(config.redis_url)

    @cache
    def executor() -> Executor:
        return Executor(config.open_store())

    def prepare(**_: Any) -> None:
        yield_to_pages()
        executor()

    RemoteManager(celery, executor)
    worker_process_init.connect(prepare, weak=False)
    celery.Worker(concurrency=config.solves, loglevel="WARNING", quiet=True).start()
