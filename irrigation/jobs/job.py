"""What a solve or a study is given to work on."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

from irrigation.district import District, Schedule, SolverSettings
from irrigation.language import Message
from irrigation.scheduling import Progress, Result


@dataclass(frozen=True)
class Job:
    """The scenario as it was when the job was asked for, and the ways to report back."""

    district: District
    solver: SolverSettings
    day: date
    params: dict[str, Any]
    result: Result | None  # the scenario's, if it was made for this very district
    last_turns: Schedule | None  # the scenario's last valid schedule, even if it is out of date
    should_stop: Callable[[], bool]
    say: Callable[[Message], None]
    report: Callable[[Progress], None]
