"""A time limit on questions to the hydraulics, which on a town's network can take seconds each."""

from __future__ import annotations

import math
from collections.abc import Callable
from time import monotonic

import numpy as np

from irrigation.district import District, Schedule
from irrigation.hydraulics import State
from irrigation.hydraulics.friction import Floats
from irrigation.rules import Verdict, judge

COLUMNS_AT_A_TIME = 8  # between two looks at the clock


class TimeUp(Exception):
    pass


class Stopwatch:
    def __init__(self, time_limit: float | None = None) -> None:
        self._ends_at = math.inf if time_limit is None else monotonic() + time_limit
        self._judging_s = 0.0

    def check(self, needed_s: float = 0.0) -> None:
        if monotonic() + needed_s >= self._ends_at:
            raise TimeUp

    def judge(self, district: District, turns: Schedule) -> Verdict:
        """A run of the judge cannot be interrupted, so none is begun that the last one says would end too late."""
        self.check(self._judging_s)
        began = monotonic()
        verdict = judge(district, turns)
        self._judging_s = monotonic() - began
        return verdict

    def run(self, run: Callable[[Floats], State], draw_lps: Floats) -> State:
        if self._ends_at == math.inf:
            return run(draw_lps)
        parts = []
        for first in range(0, draw_lps.shape[1], COLUMNS_AT_A_TIME):
            self.check()
            parts.append(vars(run(draw_lps[:, first : first + COLUMNS_AT_A_TIME])).values())
        return State(*(np.concatenate(arrays, axis=-1) for arrays in zip(*parts, strict=True)))
