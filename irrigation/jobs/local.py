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

RETIRE_AFTER_S = 30.0
RETRY_AFTER_S = 2.0

log = logging.getLogger(__name__)


@dataclass
class Runner:
    process: subprocess.Popen[bytes]
    run_id: int | None = None
    has_worked: bool = False
    used_at: float = field(default_factory=time.monotonic)

    def give(self, run_id: int) -> None:
        self.run_id, self.has_worked, self.used_at = run_id, True, time.monotonic()
        assert self.process.stdin
        with suppress(OSError):  # it has just died, and the run is still in the queue
            self.process.stdin.write(b"%d\n" % run_id)

    def end(self) -> None:
        self.process.kill()
        self.process.communicate()


class LocalSolvers:
    """`ready` processes are kept at rest. `duty` is the argument of `irrigation.jobs.runner`."""

    def __init__(self, size: int, environment: Mapping[str, str], ready: int = 1, duty: str = "solves") -> None:
        self._size, self._ready, self._duty = size, ready, duty
        self._environment = {**os.environ, **environment, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        self._runners: list[Runner] = []
        self._lost_at = -float("inf")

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
        self._keep_ready()

    def close(self) -> None:
        while self._runners:
            self._runners.pop().end()

    def _drop_the_dead(self) -> None:
        for runner in [runner for runner in self._runners if runner.process.poll() is not None]:
            log.warning("Solver process %s ended with status %s", runner.process.pid, runner.process.returncode)
            runner.end()
            self._runners.remove(runner)
            self._lost_at = time.monotonic()

    def _keep_ready(self) -> None:
        """A process keeps the memory that its largest run took, so one that has worked and then rested is replaced."""
        for runner in [runner for runner in self._runners if runner.run_id is None and runner.has_worked]:
            if time.monotonic() - runner.used_at > RETIRE_AFTER_S:
                self._runners.remove(runner)
                runner.end()
        if len(self._runners) < self._ready:
            self._start()

    def _start(self) -> Runner | None:
        if len(self._runners) >= self._size or time.monotonic() - self._lost_at < RETRY_AFTER_S:
            return None
        command = [sys.executable, "-P", "-m", "irrigation.jobs.runner", self._duty]
        self._runners.append(Runner(subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0, env=self._environment)))
        return self._runners[-1]
