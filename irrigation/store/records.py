"""What the store hands out. An `…Info` is a line in a list, and costs no document to load."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum
from typing import Any

from irrigation.district import District, Settings, SolverSettings
from irrigation.language import Message
from irrigation.scheduling import Progress, Result, Status


class Role(StrEnum):
    MANAGER = "manager"
    VIEWER = "viewer"


@dataclass(frozen=True)
class User:
    name: str
    role: Role
    logged_in: bool = True  # false on a laptop, where there are no accounts

    @property
    def is_manager(self) -> bool:
        return self.role == Role.MANAGER


@dataclass(frozen=True)
class DistrictInfo:
    id: int
    name: str
    time_zone: str
    hydrants: int
    archived: bool

    @property
    def today(self) -> date:
        return Settings(time_zone=self.time_zone).horizon.today()


@dataclass(frozen=True)
class Summary:
    """A result's key figures, as the exact hydraulics gave them when it was saved."""

    status: Status
    objective: float
    gap: float | None
    asked: int
    served: int
    volume_m3: float
    headline: Message
    pressures_checked: bool = True

    @classmethod
    def of(cls, result: Result) -> Summary:
        asked = len(result.district.requests)
        served = asked - len(result.unserved)
        figures = result.objective, result.gap, asked, served, result.verdict.volume_m3
        return cls(result.status, *figures, result.headline, result.district.network.has_pipes)


@dataclass(frozen=True)
class ScenarioInfo:
    id: int
    district_id: int
    name: str
    day: date
    revision: int
    archived: bool
    out_of_date: bool  # it has a result, but was edited after it
    summary: Summary | None
    published: bool  # its result is the day's schedule
    updated_at: datetime
    updated_by: str


@dataclass(frozen=True)
class Scenario(ScenarioInfo):
    district: District
    solver: SolverSettings
    result: Result | None

    @property
    def current_result(self) -> Result | None:
        return None if self.out_of_date else self.result


@dataclass(frozen=True)
class PublicationInfo:
    id: int
    district_id: int
    scenario_id: int
    name: str
    day: date
    summary: Summary
    published_at: datetime
    published_by: str
    version: int = 1  # of its day


class RunState(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    STOPPED = "stopped"
    INTERRUPTED = "interrupted"
    FAILED = "failed"


ACTIVE = (RunState.QUEUED, RunState.RUNNING)
SOLVE, EXPORT = "solve", "export"


@dataclass(frozen=True)
class Run:
    id: int
    scenario_id: int
    kind: str
    params: dict[str, Any]
    state: RunState
    place: int | None  # in the queue, from 1
    stop_asked: bool
    history: tuple[Progress, ...]
    note: Message | None  # what it is doing, or why it failed
    has_answer: bool
    started_by: str
    created_at: datetime

    @property
    def active(self) -> bool:
        return self.state in ACTIVE

    @property
    def status(self) -> Message:
        """The run in one sentence."""
        match self.state:
            case RunState.QUEUED:
                return Message("Waiting for a free processor: number {place} in the queue.", place=self.place)
            case RunState.RUNNING if self.stop_asked:
                return Message("Stopping, and keeping the best so far…")
            case RunState.RUNNING:
                return self.note or (Message("Making the file…") if self.kind == EXPORT else Message("Solving…"))
            case RunState.DONE:
                return Message("Finished.")
            case RunState.STOPPED if self.has_answer:
                return Message("Stopped; the best so far was kept.")
            case RunState.STOPPED:
                return Message("Stopped before there was anything to keep.")
            case RunState.INTERRUPTED if self.has_answer:
                return Message("Interrupted, as the solver or the server stopped. Its best valid schedule was kept.")
            case RunState.INTERRUPTED:
                return Message("Interrupted, as the solver or the server stopped. Please start it again.")
        return Message("It failed: {cause}", cause=self.note or "")


@dataclass(frozen=True)
class GrowerLink:
    """It shows an owner's hydrants, or one hydrant that has no owner."""

    id: int
    district_id: int
    owner: str
    hydrant: str
    token: str
    created_at: datetime

    @property
    def name(self) -> str:
        return self.owner or self.hydrant


@dataclass(frozen=True)
class ApiToken:
    id: int
    name: str
    role: Role
    created_at: datetime
    created_by: str


@dataclass(frozen=True)
class AuditEntry:
    id: int
    at: datetime
    who: str
    action: str
    subject: str
    scenario_id: int | None
    publication_id: int | None = None  # `publications.changes` says what it changed
