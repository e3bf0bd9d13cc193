"""Saves a job's progress and fetches its stop flag on a side thread, so that the solver never waits for the disk."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable
from dataclasses import replace
from threading import Event, Lock, Thread
from typing import Any

from irrigation.district import Turn
from irrigation.language import Message
from irrigation.scheduling import Progress
from irrigation.store import Store, StoreError
from irrigation.store.queue import ClaimedRun

COMPILING = Message("Getting the solver ready. The first time, it is compiled, which takes a little while…")
LOOK_EVERY_S = 0.1
HEARTBEAT_S = 5.0
MAX_POINTS = 2000
FIRST_PAUSE_S, LONGEST_PAUSE_S, PAUSE_GROWTH = 0.25, 2.0, 1 / 60  # between saves; it grows by a second a minute

log = logging.getLogger(__name__)


class Reporter:
    def __init__(self, store: Store, claim: ClaimedRun, announce: Callable[[Any], None]) -> None:
        self._store, self._claim, self._announce = store, claim, announce
        self._history: list[Progress] = []
        self._unsaved_turns: dict[str, Turn] | None = None
        self._note: Message | None = None
        self._news = 0
        self._lock, self._stop, self._ended = Lock(), Event(), Event()
        self._thread = Thread(target=self._keep_in_touch, daemon=True)

    def __enter__(self) -> Reporter:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._thread.join()

    def should_stop(self) -> bool:
        return self._stop.is_set()

    def say(self, note: Message | None) -> None:
        with self._lock:
            self._note = note
            self._news += 1

    def report(self, point: Progress) -> None:
        with self._lock:
            if point.phase == "compiling" or self._note is COMPILING:
                self._note = COMPILING if point.phase == "compiling" else None
            if point.turns is not None:
                self._unsaved_turns = dict(point.turns)
            if len(self._history) >= MAX_POINTS:
                del self._history[1::2]
            self._history.append(replace(point, turns=None))
            self._news += 1

    def _keep_in_touch(self) -> None:
        began = saved_at = time.monotonic()
        saved_news, saved_points = 0, 0
        while True:
            ended, moment = self._ended.wait(LOOK_EVERY_S), time.monotonic()
            # The first point goes out at once; a long solve is saved less and less often.
            grown_s = min(FIRST_PAUSE_S + (moment - began) * PAUSE_GROWTH, LONGEST_PAUSE_S)
            pause_s = grown_s if saved_points and not ended else 0.0
            try:
                if moment - saved_at >= (pause_s if self._news > saved_news else HEARTBEAT_S):
                    saved_at = moment
                    saved_news, saved_points = self._save()
                if self._store.queue.should_stop(self._claim):
                    self._stop.set()
            except StoreError:
                self._ended.wait(HEARTBEAT_S)  # the store has logged why; the solve goes on, and nothing is dropped
            if ended:
                return

    def _save(self) -> tuple[int, int]:
        with self._lock:
            news, history, turns, note = self._news, tuple(self._history), self._unsaved_turns, self._note
        self._store.queue.save_progress(self._claim, history, turns, note)
        with self._lock:
            if self._unsaved_turns is turns:
                self._unsaved_turns = None
        try:
            self._announce({"news": news})
        except Exception as error:  # the cache holds only what can be lost
            log.warning("The progress of run %s could not be announced: %s", self._claim.run_id, error)
        return news, len(history)
