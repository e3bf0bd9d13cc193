"""Solver processes on this machine, started ahead of need.

They are fresh interpreters on every system: forking a threaded server would copy its locks and its connections.
"""

from __future__ import annotations

import logging
import os
import subprocess
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from irrigation.store import RunState

ALWAYS_READY = 2
SPARE_AFTER_S = 10.0  # a spare waits its turn, so as not to slow the start of the one before it
RETIRE_AFTER_S = 600.0
RETRY_AFTER_S = 2.0

log = logging.getLogger(__name__)


@dataclass
class Runner:
    process: subprocess.Popen[bytes]
    run_id: int | None = None
    used_at: float = field(default_factory=time.monotonic)

    def give(self, run_id: int) -> None:
        self.run_id, self.used_at = run_id, time.monotonic()
        assert self.process.stdin
        with suppress(OSError):  # it has just died, and the run is still in the queue
            self.process.stdin.write(b"%d\n" % run_id)

    def end(self) -> None:
        self.process.kill()
        self.process.communicate()


class LocalSolvers:
    def __init__(self, size: int, environment: Mapping[str, str]) -> None:
        self._size = size
        self._environment = {**os.environ, **environment, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        self._runners: list[Runner] = []
        self._started_at = self._lost_at = -float("inf")

    def dispatch(self, active: Mapping[int, RunState]) -> None:
        """Give the oldest waiting runs to the runners that are free."""
        self._drop_the_dead()
        for runner in self._runners:
            if runner.run_id is not None and runner.run_id not in active:
                runner.run_id, runner.used_at = None, time.monotonic()
        given = {runner.run_id for runner in self._runners}
        for run_id in (run_id for run_id, state in active.items() if state == RunState.QUEUED and run_id not in given):
            free = next((runner for runner in self._runners if runner.run_id is None), None) or self._start()
            if free is None:
                break
            free.give(run_id)
        self._keep_one_spare()

    def close(self) -> None:
        while self._runners:
            self._runners.pop().end()

    def _drop_the_dead(self) -> None:
        for runner in [runner for runner in self._runners if runner.process.poll() is not None]:
            log.warning("Solver process %s ended with status %s", runner.process.pid, runner.process.returncode)
            runner.end()
            self._runners.remove(runner)
            self._lost_at = time.monotonic()

    def _keep_one_spare(self) -> None:
        free = [runner for runner in self._runners if runner.run_id is None]
        if not free or len(self._runners) < ALWAYS_READY:
            if not self._runners or time.monotonic() - self._started_at > SPARE_AFTER_S:
                self._start()
        elif len(free) > ALWAYS_READY and time.monotonic() - free[-1].used_at > RETIRE_AFTER_S:
            self._runners.remove(free[-1])
            free[-1].end()

    def _start(self) -> Runner | None:
        if len(self._runners) >= self._size or time.monotonic() - self._lost_at < RETRY_AFTER_S:
            return None
        command = [sys.executable, "-P", "-m", "irrigation.jobs.runner"]
        self._runners.append(Runner(subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0, env=self._environment)))
        self._started_at = time.monotonic()
        return self._runners[-1]
