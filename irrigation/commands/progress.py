"""A solve in the terminal: a progress bar, and Ctrl-C to stop and keep the best."""

from __future__ import annotations

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from time import monotonic

from irrigation.commands.console import say
from irrigation.district import District, SolverSettings
from irrigation.language import Message
from irrigation.scheduling import Progress, Result, solve
from irrigation.scheduling.result import percent_at_most

EXPLAINING_S = 1.0
START_UP_SHARE, EXPLAINING_SHARE = 0.5, 0.2  # of the time limit, at most
PHASES = {
    "compiling": Message("Compiling the solver; this happens only once"),
    "searching": Message("Looking for a schedule"),
    "proving": Message("Improving and proving"),
    "iterating": Message("Running the published method"),
    "done": Message("Solve finished"),
}


def run_solve(district: District, solver: SolverSettings, language: str, *, began_at: float | None = None) -> Result:
    """Solve so that the command, begun at `began_at` on the monotonic clock, ends near its time limit.

    Starting up counts against the limit, unless it compiled. While requests are unserved, the last moments are kept
    for explaining them. The solver's own limit stays as it is, so that its course does not depend on the start-up.
    """
    latest, heard_at = Progress(0.0, "searching"), monotonic()
    began_at = heard_at if began_at is None else began_at
    start_up_s: float | None = None
    with stop_on_interrupt() as interrupted, progress_bar(solver.time_limit, language) as show:

        def watch(progress: Progress) -> None:
            nonlocal latest, heard_at, start_up_s
            latest, heard_at = progress, monotonic()
            if progress.phase == "compiling":
                start_up_s = 0.0
            elif start_up_s is None:
                start_up_s = min(heard_at - began_at - progress.seconds, solver.time_limit * START_UP_SHARE)
            show(replace(progress, seconds=progress.seconds + start_up_s))

        def should_stop() -> bool:
            """Asked more often than there is news, so it also keeps the bar moving."""
            if start_up_s is None or latest.phase == "compiling":  # the solve has begun, and has no news yet
                watch(Progress(0.0, "searching"))
            now = replace(latest, seconds=(start_up_s or 0.0) + latest.seconds + monotonic() - heard_at)
            show(now)
            explaining_s = min(EXPLAINING_S, solver.time_limit * EXPLAINING_SHARE) if now.unserved else 0.0
            return interrupted() or now.seconds >= solver.time_limit - explaining_s

        result = solve(district, solver, on_progress=watch, should_stop=should_stop)
    return replace(result, ended_by="time") if result.ended_by == "stopped" and not interrupted() else result


@contextmanager
def stop_on_interrupt() -> Iterator[Callable[[], bool]]:
    """The first Ctrl-C asks the solve to stop; a second one ends the program."""
    asked = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield asked.is_set
        return

    def ask(*_: object) -> None:
        asked.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    before = signal.signal(signal.SIGINT, ask)
    try:
        yield asked.is_set
    finally:
        signal.signal(signal.SIGINT, before)


@contextmanager
def progress_bar(time_limit: float, language: str) -> Iterator[Callable[[Progress], None]]:
    """Where standard error is not a terminal, only compiling is announced."""
    if not sys.stderr.isatty():
        announced = threading.Event()

        def announce(progress: Progress) -> None:
            if progress.phase == "compiling" and not announced.is_set():
                announced.set()
                say(PHASES["compiling"], language, aside=True)

        yield announce
        return
    from tqdm import tqdm

    layout = "{bar:20} {n:.0f}/{total:.0f} s  {desc}"
    desc = PHASES["searching"].render(language)
    with tqdm(total=time_limit, desc=desc, bar_format=layout, leave=False, dynamic_ncols=True) as bar:

        def show(progress: Progress) -> None:
            seconds, text = round(min(progress.seconds, time_limit), 1), describe(progress).render(language)
            if (seconds, text) != (bar.n, bar.desc):
                bar.n = seconds
                bar.set_description_str(text)

        yield show


def describe(progress: Progress) -> Message:
    parts = [PHASES[progress.phase]]
    if progress.iteration is not None:
        parts.append(Message("iteration {number}", number=progress.iteration))
    if progress.unserved:
        parts.append(Message("{count:,} unserved", count=progress.unserved))
    if progress.gap is not None:
        parts.append(Message("within {gap:.2f} %", gap=percent_at_most(progress.gap)))
    if progress.objective is not None and progress.phase != "done":
        parts.append(Message("Ctrl-C keeps it"))
    return Message("{parts}", parts=parts)
