"""What version 1 takes and gives. Fields may be added; none is renamed or removed."""

from __future__ import annotations

from datetime import date, datetime
from typing import Annotated, Any, get_type_hints

from pydantic import BaseModel, ConfigDict, Field, create_model

from irrigation.district import Request
from irrigation.district.settings import MAX_PERIODS
from irrigation.district.specs import Spec, specs
from irrigation.scheduling import Status
from irrigation.store import RunState

MAX_REQUESTS = 200_000

Periods = Annotated[int, Field(ge=1, le=MAX_PERIODS)]
PERIOD_TYPES: dict[str, Any] = {"periods": Periods, "start": Periods, "starts": tuple[Periods, ...]}


class Given(BaseModel):
    """A misspelt field is refused, never ignored."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class Shown(BaseModel):
    model_config = ConfigDict(from_attributes=True)


def _given(field: Spec, annotation: Any) -> Any:
    kind = PERIOD_TYPES.get(field.shape, annotation)
    if field.required:
        return kind, Field(description=str(field.help))
    return kind | None if field.default is None else kind, Field(field.default, description=str(field.help))


NewRequest = create_model(
    "NewRequest",
    __base__=Given,
    **{name: _given(field, get_type_hints(Request)[name]) for name, field in specs(Request).items()},
)


class NewScenario(Given):
    day: date
    requests: list[NewRequest] = Field(  # type: ignore[valid-type]
        min_length=1, max_length=MAX_REQUESTS, description="The rest stay closed."
    )
    name: str | None = None
    time_limit: float | None = Field(None, description="For its solves, in seconds.")


class District(Shown):
    id: int
    name: str
    time_zone: str
    hydrants: int


class Districts(Shown):
    districts: list[District]


class Summary(Shown):
    status: Status
    objective: float
    gap: float | None = Field(description="The proved distance from the best possible, as a fraction.")
    asked: int
    served: int
    volume_m3: float


class Scenario(Shown):
    id: int
    district_id: int
    name: str
    day: date
    out_of_date: bool = Field(description="It was edited after its last solve.")
    published: bool
    summary: Summary | None


class Run(Shown):
    id: int
    scenario_id: int
    state: RunState
    active: bool = Field(description="True while it is queued or running.")
    place: int | None = Field(description="In the queue, from 1.")
    message: str
    summary: Summary | None = Field(description="Once it has ended with a schedule.")


class Publication(Shown):
    id: int = Field(description="It changes whenever the day is published again.")
    district_id: int
    day: date
    published_at: datetime
    summary: Summary


class Publications(Shown):
    schedules: list[Publication]


class Turn(Shown):
    hydrant: str
    owner: str
    sector: str
    start_period: int
    duration: int
    opens: datetime = Field(description="In the district's time zone, with its offset.")
    closes: datetime
    flow_lps: float
    volume_m3: float


class Schedule(Publication):
    time_zone: str
    turns: list[Turn] = Field(description="In order of opening.")
    unserved: list[str]
    closed_pipes: list[str] = Field(description="The schedule holds only with these pipes shut.")


class Error(Shown):
    error: str
    problems: list[str] = Field(description="Each thing that is wrong with the data that was sent.")
