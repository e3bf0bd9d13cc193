"""A solver process: it carries out the runs whose ids arrive on its standard input, and ends when that closes."""

from __future__ import annotations

import os
import signal
from queue import SimpleQueue
from threading import Thread

from irrigation.config import ServerConfig, start_logging
from irrigation.jobs.execution import Executor, yield_to_pages
from irrigation.jobs.managers import LocalManager


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, whose end is also ours
    orders: SimpleQueue[int] = SimpleQueue()
    Thread(target=_listen, args=(_take_standard_input(), orders), daemon=True).start()
    start_logging()
    yield_to_pages()
    executor = Executor(ServerConfig.from_environment().open_store())
    manager = LocalManager(executor.store, lambda: executor)
    while True:
        run_id = orders.get()
        manager.run_here(run_id)
        if run_id in executor.store.queue.active():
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
    main()
