"""Carrying out one run. The same code serves the pages and the API, on diskcache and on Celery."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import date
from threading import Thread
from typing import Any, TypeVar

import psutil

from irrigation import scheduling
from irrigation.config import allowed_cores
from irrigation.district import InputError, Request
from irrigation.jobs.amending import amended
from irrigation.jobs.exports import make_file
from irrigation.jobs.reporter import COMPILING, LOOK_EVERY_S, Reporter
from irrigation.jobs.studies import STUDIES, Job
from irrigation.language import Message
from irrigation.store import Refused, RunState, Store, StoreError, WriteFailed
from irrigation.store.days import keeping
from irrigation.store.queue import ClaimedRun
from irrigation.store.records import EXPORT, SOLVE
from irrigation.store.standing import has_outlet
from irrigation.store.store import taking_turns

RETRY_EVERY_S = 2.0
PROBLEMS_SHOWN = 5
NICER_BY, NICEST = 5, 19
T = TypeVar("T")

log = logging.getLogger(__name__)


class Executor:
    """One for each solver process. It loads the solver at once, so that no click has to wait for that."""

    def __init__(self, store: Store, solves: bool = True) -> None:
        self.store = store
        self._warming = Thread(target=self._warm_up, daemon=True)
        if solves:
            self._warming.start()

    def carry_out(self, run_id: int, announce: Callable[[Any], None]) -> None:
        claim = _patiently(lambda: self.store.queue.claim(run_id))
        if claim is None:
            return
        log.info("Run %s (%s) has started", run_id, claim.kind)
        try:
            with Reporter(self.store, claim, announce) as reporter:
                answer = self._work(claim, reporter)
                state = RunState.STOPPED if reporter.should_stop() else RunState.DONE
            _patiently(lambda: self.store.queue.finish(run_id, claim.worker, state, answer))
        except Exception as error:
            state, cause = RunState.FAILED, _cause_of(error, run_id)
            best = _patiently(lambda: self.store.runs.result(run_id))
            _patiently(lambda: self.store.queue.finish(run_id, claim.worker, state, best, cause))
        log.info("Run %s has ended: %s", run_id, state)

    def _work(self, claim: ClaimedRun, reporter: Reporter) -> Any:
        if claim.kind == EXPORT:
            return make_file(self.store, claim.run_id)
        if self._warming.is_alive():
            reporter.say(COMPILING)
            while self._warming.is_alive():
                if reporter.should_stop():
                    return None
                self._warming.join(LOOK_EVERY_S)
            reporter.say(None)
        last, solver = claim.last_result, replace(claim.solver, workers=claim.solver.workers or allowed_cores())
        district = self.store.queue.question(claim)
        if claim.kind == SOLVE:
            if solver.method == "exact" and (promised := self.store.queue.promised(claim)):
                if result := amended(promised, district, claim.day, solver=solver, should_stop=reporter.should_stop):
                    return result
                district = keeping(district, promised, claim.day)
            hint = last.turns if last and last.valid and claim.solver.method == "exact" else None  # even if out of date
            return scheduling.solve(
                district,
                solver,
                on_progress=reporter.report,
                should_stop=reporter.should_stop,
                start_from=hint,
            )
        if claim.kind not in STUDIES:
            raise Refused(Message("There is no study called {kind}.", kind=claim.kind))
        current = last if claim.last_result_is_current else None

        def requests_on(day: date) -> list[Request]:
            asked = self.store.districts.standing(claim.district_id, day).district.requests
            return [request for request in asked if has_outlet(district, request)]

        job = Job(district, solver, claim.day, claim.params, current, reporter.should_stop, reporter.say, requests_on)
        return STUDIES[claim.kind](job)

    def _warm_up(self) -> None:
        # One compiles, and the others find its cache.
        with taking_turns(self.store.data_dir / "compiling.lock"):
            scheduling.warm_up()


def yield_to_pages() -> None:
    """Lower this process's priority, so that readers are answered promptly while every core is solving."""
    with suppress(psutil.Error):
        process = psutil.Process()
        process.nice(psutil.BELOW_NORMAL_PRIORITY_CLASS if psutil.WINDOWS else min(process.nice() + NICER_BY, NICEST))


def _patiently(step: Callable[[], T]) -> T:
    """A finished solve waits in memory for as long as the disk is full, or the database is away or read-only."""
    while True:
        try:
            return step()
        except WriteFailed:
            time.sleep(RETRY_EVERY_S)


def _cause_of(error: Exception, run_id: int) -> Message:
    if isinstance(error, InputError):
        return Message("{problems}", problems=[problem.message for problem in error.problems[:PROBLEMS_SHOWN]])
    if isinstance(error, StoreError):
        return error.message
    log.error("Run %s failed", run_id, exc_info=error)
    return Message("an unexpected error, which the server's log describes.")
