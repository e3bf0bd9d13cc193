"""What version 1 takes and gives. Fields may be added; none is renamed or removed."""

from __future__ import annotations

from contextlib import suppress
from datetime import date, datetime
from typing import Annotated, Any, get_type_hints

from pydantic import BaseModel, BeforeValidator, ConfigDict, FailFast, Field, with_config
from pydantic_core import PydanticCustomError
from typing_extensions import TypedDict  # pydantic takes no other before Python 3.12

from irrigation.district import Request
from irrigation.district.settings import MAX_PERIODS
from irrigation.district.specs import Spec, specs
from irrigation.scheduling import Status
from irrigation.store import RunState, Scope
from irrigation.store.versions import ChangeKind
from irrigation.store.weeks import DayState

MAX_REQUESTS = 200_000
CLOCK = r"^(([01]?[0-9]|2[0-3]):[0-5][0-9]|24:00|)$"


def _calendar_day(given: Any) -> date:
    """Pydantic itself would take "0" for a count of seconds since 1970."""
    with suppress(ValueError, TypeError):
        if (day := date.fromisoformat(given)).isoformat() == given:
            return day
    raise PydanticCustomError("day", "not a day")


Day = Annotated[date, BeforeValidator(_calendar_day)]
Periods = Annotated[int, Field(ge=1, le=MAX_PERIODS)]
TYPES_BY_SHAPE: dict[str, Any] = {
    "periods": Periods,
    "start": Periods,
    "starts": Annotated[tuple[Periods, ...], FailFast()],
    "per_period": Annotated[tuple[float, ...], FailFast(), Field(max_length=MAX_PERIODS)],
    "weekdays": Annotated[tuple[Annotated[int, Field(ge=1, le=7)], ...], FailFast(), Field(max_length=7)],
    "clock": Annotated[str, Field(pattern=CLOCK)],
    "date": Day,
}


class Given(BaseModel):
    """A misspelt field is refused, never ignored."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class Shown(BaseModel):
    model_config = ConfigDict(from_attributes=True)


def _given(field: Spec, annotation: Any) -> Any:
    kind = TYPES_BY_SHAPE.get(field.shape) or Annotated[annotation, Field(ge=field.low, le=field.high)]
    described = Field(description=str(field.help), json_schema_extra={"default": field.default})
    return Annotated[kind | None if field.default is None else kind, described]


# Not a model: filling in each default of a whole day's requests would take most of the time to read them.
NewRequest = with_config(Given.model_config)(
    TypedDict(  # type: ignore[operator]
        "NewRequest",
        {name: _given(field, get_type_hints(Request)[name]) for name, field in specs(Request).items()},
        total=False,
    )
)


class NewScenario(Given):
    day: Day
    requests: list[NewRequest] = Field(  # type: ignore[valid-type]
        min_length=1, max_length=MAX_REQUESTS, fail_fast=True, description="The rest stay closed."
    )
    name: str | None = None
    time_limit: float | None = Field(None, description="For its solves, in seconds.")


def _several(description: str) -> Any:
    return Field([], max_length=MAX_REQUESTS, fail_fast=True, description=description)


class RequestEdits(Given):
    scope: Scope
    add: list[NewRequest] = _several("Each gets an id that no other has had.")  # type: ignore[valid-type]
    change: list[NewRequest] = _several(  # type: ignore[valid-type]
        "Each takes the place of the request with its id, whole, or is added under that id."
    )
    cancel: list[str] = _several("Their ids.")


class EditedRequests(Shown):
    added: list[str] = Field(description="The ids of those in `add`, in order.")


class DayRequests(Shown):
    day: date
    requests: list[dict[str, Any]] = Field(description="The day's own, with the fields of NewRequest.")
    standing: list[dict[str, Any]] = Field(description="For every weekday and date, as they stand on that day.")
    exceptions: list[str] = Field(description="The ids of those added, changed or cancelled for that day alone.")


class Plot(Shown):
    id: str
    hydrant: str
    owner: str
    area_ha: float | None
    flow_lps: float | None
    crop: str


class Plots(Shown):
    plots: list[Plot]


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
    pressures_checked: bool = Field(description="False for a district with no pipes.")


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


class DayStatus(Shown):
    day: date
    state: DayState
    is_short: bool = Field(description="Someone is unserved, or has less than they asked for.")
    scenario_id: int | None
    version: int | None = Field(description="The one that is published.")
    summary: Summary | None
    run: Run | None = Field(description="Its solve, while that is active.")


class Week(Shown):
    days: list[DayStatus]


class Publication(Shown):
    id: int = Field(description="It changes whenever the day is published again.")
    district_id: int
    day: date
    version: int = Field(description="Of its day, from 1.")
    published_at: datetime
    summary: Summary


class Publications(Shown):
    schedules: list[Publication]


class Turn(Shown):
    """One opening of a valve: a request with pulses has one for each."""

    request: str
    pulse: int = Field(description="From 1.")
    hydrant: str
    plot: str = Field(description="Empty for a hydrant that is asked for as a whole.")
    owner: str
    sector: str
    start_period: int
    duration: int = Field(description="The periods that it touches.")
    opens: datetime = Field(description="In the district's time zone, with its offset.")
    closes: datetime
    minutes: float
    flow_lps: float
    volume_m3: float


class Schedule(Publication):
    time_zone: str
    turns: list[Turn] = Field(description="In order of opening.")
    unserved: list[str] = Field(description="The requests' ids.")
    closed_pipes: list[str] = Field(description="The schedule holds only with these pipes shut.")
    message: str = Field(description="The day in one sentence.")


class StationRow(Shown):
    """A stretch of the day in which nothing changes at a station."""

    station: str
    opens: datetime
    closes: datetime
    pressure_m: float | None = Field(description="None for a reservoir's filling pump.")
    flow_lps: float = Field(description="With what neighbouring days draw.")
    pumps: list[str]
    speed: float | None = Field(description="Of the variable pumps, as a share of full speed.")
    kw: float | None


class Bill(Shown):
    cost: float | None = Field(description="In euros; none where the district has no prices.")
    energy_kwh: float
    grid_kwh: float
    peak_kw: float
    solar_is_estimate: bool


class Stations(Publication):
    rows: list[StationRow] = Field(description="Empty where there is nothing for an operator to set.")
    bill: Bill


class Pulse(Shown):
    opens: datetime
    closes: datetime


class Change(Shown):
    request: str
    hydrant: str
    plot: str
    owner: str
    kind: ChangeKind
    before: list[Pulse]
    after: list[Pulse]
    message: str


class Version(Publication):
    changes: list[Change] = Field(description="From the version before; the first has none.")


class Versions(Shown):
    versions: list[Version]


class Error(Shown):
    error: str
    problems: list[str] = Field(description="Each thing that is wrong with the data that was sent.")
