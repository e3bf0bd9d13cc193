"""What a solve may use: its cores, and its time up to a limit or a request to stop, which compiled code can watch."""

from __future__ import annotations

import os
import time
from collections.abc import Callable

import numpy as np


class Deadline:
    def __init__(self, limit_s: float, should_stop: Callable[[], bool] | None = None) -> None:
        self.limit_s, self._should_stop = limit_s, should_stop
        self._started = time.perf_counter()
        self.flag = np.zeros(1, np.bool_)
        self.was_stopped = False

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def remaining(self) -> float:
        return 0.0 if self.flag[0] else max(self.limit_s - self.seconds, 0.0)

    def is_up(self) -> bool:
        """Safe on any thread."""
        return self.remaining == 0

    def poll(self) -> bool:
        """On the calling thread: ask whether to stop, and raise the flag if the solve is over."""
        if not self.is_up() and self._should_stop and self._should_stop():
            self.was_stopped = True
        if self.was_stopped or self.is_up():
            self.flag[0] = True
        return bool(self.flag[0])


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
