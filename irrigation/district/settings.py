"""The settings of the day, and those of the solver."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Real
from typing import Literal

from irrigation.district.horizon import Horizon
from irrigation.district.specs import declare, specs
from irrigation.language import Message

MAX_PERIODS = 96
QUARTER_HOUR_MINUTES = 15


# fmt: off
@dataclass(frozen=True)
class Settings:
    """The day, the limits and the aims."""

    periods: int = declare(
        5, Message("Periods in the day"), Message("How many periods can be given out."),
        shape="integer", low=1, high=MAX_PERIODS)
    period_hours: float = declare(
        4.0, Message("Length of a period"), Message("All periods together must fit in 24 hours."),
        unit="h", low=0.25, high=24)
    first_hour: float = declare(
        0.0, Message("First hour"), Message("When the first period starts: 6.5 is 06:30."),
        unit="h", low=0, high=23.99)
    time_zone: str = declare(
        "Europe/Madrid", Message("Time zone"), Message("The district's clock, such as Europe/Madrid."), shape="text")
    min_pressure_m: float = declare(
        25.0, Message("Minimum pressure"), Message("What a hydrant needs, unless it states its own."),
        unit="m", low=0, high=1000, flag="min-pressure")
    max_velocity_ms: float = declare(
        2.5, Message("Maximum velocity"), Message("No pipe may run faster."),
        unit="m/s", low=0.01, high=1000, flag="max-velocity")
    hydromodule_lps_ha: float = declare(
        2.3, Message("Hydromodule"), Message("Flow for each hectare, for hydrants that state no flow of their own."),
        unit="l/s/ha", low=0.001, high=1000, flag="hydromodule")
    demand_multiplier: float = declare(
        1.0, Message("Demand multiplier"), Message("Scales every hydrant's flow. It replaces an EPANET file's own."),
        low=0.000001, high=1e6)
    pressure_rule: Literal["all", "open"] = declare(
        "all", Message("Pressure must hold at"), Message("Whether closed hydrants must keep their pressure too."),
        shape="choice", choices={"all": Message("Every hydrant"), "open": Message("Open hydrants only")})
    priority_rule: Literal["every", "start"] = declare(
        "every", Message("Priority counts for"), Message("Which periods of a long turn earn their priority."),
        shape="choice", choices={"every": Message("Every open period"), "start": Message("The start period only")},
        advanced=True)
    roughness_mm: float = declare(
        0.003, Message("Pipe roughness"), Message("For pipes that state none of their own."),
        unit="mm", low=0, high=10, flag="roughness", advanced=True)
    viscosity_m2s: float = declare(
        1.08e-6, Message("Water viscosity"), Message("Kinematic viscosity; it falls as the water warms."),
        unit="m²/s", low=1e-8, high=1e-3, flag="viscosity", advanced=True)
    open_loops: bool = declare(
        False, Message("Open the loops"), Message("Shut the pipes that carry least until the network is a tree."),
        shape="switch", advanced=True)
    water_budget_m3: float | None = declare(
        None, Message("Water budget"), Message("The most that the district may use in the day."),
        unit="m³", low=0, flag="water-budget")
    sector_budgets_m3: dict[str, float] = declare(
        {}, Message("Sector budgets"), Message("The most that a sector may use in the day."),
        shape="per_sector", unit="m³", low=0, flag="sector-budget")
    flow_cap_lps: tuple[float | None, ...] = declare(
        (), Message("Flow cap"), Message("The most that the district may draw at once, in each period."),
        shape="per_period", unit="l/s", low=0, flag="flow-cap")
    sharing_rule: Literal["priority", "equal"] = declare(
        "priority", Message("When water is short"), Message("How to choose who is shortened or cut."),
        shape="choice",
        choices={"priority": Message("Most served, then most priority"), "equal": Message("Equal shares of the cut")})
    tariff_per_kwh: tuple[float | None, ...] = declare(
        (), Message("Electricity tariff"), Message("The price of a kWh in each period."),
        shape="per_period", unit="€/kWh", flag="tariff")
    power_cap_kw: tuple[float | None, ...] = declare(
        (), Message("Power cap"), Message("The most that the sector heads' pumps may draw together, in each period."),
        shape="per_period", unit="kW", low=0, flag="power-cap")
    cost_weight: float = declare(
        0.0, Message("Weight of cost"), Message("The priority points worth giving up to save one euro."),
        unit="1/€", low=0, high=1e9)
    grid_minutes: int | None = declare(
        None, Message("Starts every"),
        Message("In clock time, turns start on this grid. If empty: 15 minutes, or the periods where those are set."),
        shape="integer", unit="min", low=5, high=1440, advanced=True)
    least_turn_minutes: int = declare(
        30, Message("Least useful turn"), Message("A turn in clock time is never shortened below this."),
        shape="integer", unit="min", low=1, high=1440, advanced=True)
    area_unit_m2: float | None = declare(
        None, Message("Local measure of area"), Message("The size here of a hanegada, a tahúlla or a fanega."),
        unit="m²", low=1, high=1e6, advanced=True)
    goal: Literal["priority", "cost"] = declare(
        "priority", Message("Goal"), Message("What comes first, once as many as possible are served."),
        shape="choice", choices={"priority": Message("The growers' hours"), "cost": Message("The lowest bill")})
    pressure_changes: int | None = declare(
        None, Message("Pressure changes"), Message("How often a station's pressure may change; freely if empty."),
        shape="integer", low=0, high=1000, advanced=True)
    morning_window: str = declare(
        "06:00-14:00", Message("Morning"), Message("The hours that this word stands for in a table of requests."),
        shape="text", advanced=True)
    afternoon_window: str = declare(
        "14:00-22:00", Message("Afternoon"), Message("The hours that this word stands for in a table of requests."),
        shape="text", advanced=True)
    night_window: str = declare(
        "22:00-08:00", Message("Night"), Message("The hours that this word stands for in a table of requests."),
        shape="text", advanced=True)
    max_vacuum_m: float | None = declare(
        None, Message("Deepest vacuum"), Message("How far below zero a pressure may fall; if empty, only a warning."),
        unit="m", low=0, high=1000, flag="max-vacuum", advanced=True)

    def __post_init__(self) -> None:
        for name, spec in specs(Settings).items():
            if spec.shape == "per_period" and not isinstance(given := getattr(self, name), tuple):
                each = () if given is None else (given,) if isinstance(given, str | Real) else tuple(given)
                object.__setattr__(self, name, each)

    @property
    def periods_are_set(self) -> bool:
        return (self.periods, self.period_hours) != (Settings.periods, Settings.period_hours)

    @property
    def horizon(self) -> Horizon:
        return Horizon(self.periods, self.period_hours, self.first_hour, self.time_zone)

    @property
    def clock_grid_minutes(self) -> float:
        return self.grid_minutes or (self.period_hours * 60 if self.periods_are_set else QUARTER_HOUR_MINUTES)

    def each_period(self, values: tuple[float | None, ...], blank: float) -> list[float]:
        return self.horizon.each_period(values, blank)

    @property
    def period_m3_per_lps(self) -> float:
        return self.horizon.period_m3_per_lps


@dataclass(frozen=True)
class SolverSettings:
    """How hard, and by which method, to look for the schedule."""

    time_limit: float = declare(
        15.0, Message("Time limit"), Message("The solve keeps its best schedule when this time is up."),
        unit="s", low=0.01, high=86400)
    method: Literal["exact", "published"] = declare(
        "exact", Message("Method"), Message("The published method is for comparison: its result may break a limit."),
        shape="choice", choices={"exact": Message("Exact (recommended)"), "published": Message("Published (2008)")},
        advanced=True)
    gap: float = declare(
        0.0005, Message("Gap"), Message("Stop once the schedule is proved this close to the best: 0.0005 is 0.05 %."),
        low=0, high=1, advanced=True)
    workers: int | None = declare(
        None, Message("Workers"), Message("Processor cores to use; all of them if empty."),
        shape="integer", low=1, high=1024, advanced=True)
    seed: int = declare(
        0, Message("Seed"), Message("The same seed gives the same schedule, unless the clock ends the solve."),
        shape="integer", low=0, high=2**32 - 1, advanced=True)
    phi: float = declare(
        0.8, Message("Step φ"), Message("Published method: how far each guess moves towards the last flows."),
        low=0.001, high=1, advanced=True)
    sigma: float = declare(
        0.5, Message("Tolerance σ"), Message("Published method: stop when the squared flow changes sum to less."),
        unit="(l/s)²", low=0, advanced=True)
    max_iterations: int = declare(
        100, Message("Iteration cap"), Message("Published method: the most iterations."),
        shape="integer", low=1, high=100000, advanced=True)
# fmt: on
