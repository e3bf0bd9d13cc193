"""A solver process: it carries out the runs whose ids arrive on its standard input, and ends when that closes.

Its argument is its duty: `solves`, `exports` (which loads no solver), or `celery` (whose runs come through Redis).
"""

from __future__ import annotations

import os
import signal
import sys
from queue import SimpleQueue
from threading import Thread

from irrigation.config import ServerConfig, start_logging
from irrigation.jobs.execution import Executor, yield_to_pages
from irrigation.jobs.managers import LocalManager
from irrigation.jobs.remote import take_from_celery


def main(duty: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, whose end is also ours
    orders: SimpleQueue[int] = SimpleQueue()
    Thread(target=_listen, args=(_take_standard_input(), orders), daemon=True).start()
    start_logging()
    yield_to_pages()
    config = ServerConfig.from_environment()
    executor = Executor(config.open_store(), solves=duty != "exports")
    if duty == "celery":
        take_from_celery(config.redis_url or "", executor)
        return
    manager = LocalManager(executor.store, lambda: executor)
    while True:
        run_id = orders.get()
        manager.run_here(run_id)
        if run_id in executor.store.queue.active(exports=duty == "exports"):
            raise SystemExit(f"Run {run_id} could not be ended")  # with this process gone, it counts as interrupted


def _take_standard_input() -> int:
    """On Windows, loading a library blocks while another thread is reading the standard input itself."""
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    return pipe


def _listen(pipe: int, orders: SimpleQueue[int]) -> None:
    for line in os.fdopen(pipe):
        orders.put(int(line))
    os._exit(0)  # the server is gone; what was saved so far is kept when it starts again


if __name__ == "__main__":
    main(sys.argv[1])
