"""What the solvers that work in rounds share: a pool of threads under a deadline, and the pace of their reports."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import replace
from typing import Self, TypeVar

from irrigation.district import Turn
from irrigation.scheduling.deadline import Deadline
from irrigation.scheduling.result import Progress

Outcome = TypeVar("Outcome")

POLL_S = 0.02
GRACE_S = 0.25  # for tasks to hand in what they have; HiGHS may take longer to notice, and is left to end by itself
REPORT_EVERY_S = 0.25
PATIENCE_S = 1.0  # a costly report may be this late, or as late as the solve is old
REPORT_AGE_SHARE = 0.02  # long solves report less often


class Workers:
    """Leaving the `with` block ends the solve, on an error too, and waits for no task."""

    def __init__(self, count: int, deadline: Deadline) -> None:
        self._pool, self._deadline = ThreadPoolExecutor(count), deadline

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._deadline.flag[0] = True
        self._pool.shutdown(wait=False, cancel_futures=True)

    def run(
        self, tasks: Sequence[Callable[[], Outcome]], meanwhile: Callable[[], None], grace_s: float | None = GRACE_S
    ) -> Iterator[tuple[int, Outcome]]:
        """Each task's place and outcome, as it ends. One that outlasts the deadline by `grace_s` is left out."""
        deadline, pending = self._deadline, {self._pool.submit(task): place for place, task in enumerate(tasks)}
        while pending:
            if is_over := deadline.poll():
                done = wait(pending, grace_s).done
            else:
                done = wait(pending, min(POLL_S, deadline.remaining), FIRST_COMPLETED).done
            for future in sorted(done, key=pending.__getitem__):
                yield pending.pop(future), future.result()
            if is_over:
                return
            if pending and not deadline.is_up():
                meanwhile()


class Reports:
    """A solve's history. Making reports takes about `share` of the time at most, so large districts get fewer."""

    def __init__(self, deadline: Deadline, on_progress: Callable[[Progress], None], share: float = 1.0) -> None:
        self.history: list[Progress] = []
        self._deadline, self._on_progress, self._share = deadline, on_progress, share
        self._next_s = 0.0

    @property
    def is_due(self) -> bool:
        return self._deadline.seconds >= self._next_s

    def add(self, point: Progress, new_turns: dict[str, Turn] | None, began_s: float) -> None:
        """`began_s` is when the work on this report began."""
        self.history.append(point)
        self._on_progress(replace(point, turns=new_turns))
        affordable_s = min((point.seconds - began_s) / self._share, max(point.seconds, PATIENCE_S))
        self._next_s = point.seconds + max(REPORT_EVERY_S, REPORT_AGE_SHARE * point.seconds, affordable_s)
