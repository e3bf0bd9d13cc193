"""What growers ask for."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from datetime import date, time
from functools import cache
from operator import attrgetter
from typing import Any

from irrigation.district.problems import Place
from irrigation.district.specs import Spec, declare, specs
from irrigation.language import Message

MAX_PULSES = 48
CLOCK_FIELDS = ("earliest", "latest", "preferred_start", "fixed_time")
PERIOD_FIELDS = ("duration", "priorities", "fixed_start", "forbidden_starts", "min_duration", "missed_periods")


@dataclass(frozen=True, slots=True)
class Request:
    """Water for one outlet: for `duration` consecutive periods, which count from 1, or an amount in clock time.

    Clock times are text such as "22:00". `district.ask(request)` works them out for the day.
    """

    # fmt: off
    hydrant: str = declare(
        "", Message("Hydrant"), Message("Its id in the network."), shape="text", required=True, spanish="Hidrante",
        synonyms="hydrant id, id hidrante, código hidrante, nº hidrante, toma; id, node, nudo, nodo, código; "
        "outlet, boca, boca de riego")
    duration: int = declare(
        1, Message("Duration (periods)"), Message("How many consecutive periods it is open."),
        shape="periods", low=1, high=1e6,
        spanish="Duración (periodos)", synonyms="duración, duración riego, tiempo, tiempo riego; riego, nº, número")
    priorities: tuple[float, ...] = declare(
        (), Message("Priority"), Message("One for each period. With none, earlier is better: 100, 50, 25 …"),
        shape="per_period", low=-1e9, high=1e9, column="priority", spanish="Prioridad")
    fixed_start: int | None = declare(
        None, Message("Pinned start"), Message("The period in which it must start."), shape="start", low=1,
        spanish="Inicio fijo", synonyms="inicio fijado, comienzo fijo, fixed; start, inicio, comienzo")
    forbidden_starts: tuple[int, ...] = declare(
        (), Message("Forbidden starts"), Message("The periods in which it must not start."), shape="starts", low=1,
        spanish="Inicios prohibidos",
        synonyms="forbidden start, forbidden, inicio prohibido, prohibidos, prohibidas, comienzos prohibidos")
    importance: float = declare(
        1.0, Message("Importance"), Message("How much it counts when not everyone can be served."),
        low=0.01, high=1e4, spanish="Importancia")
    min_duration: int | None = declare(
        None, Message("Fewest periods accepted"), Message("The shortest turn that it accepts."), shape="periods", low=1,
        spanish="Duración mínima (periodos)", synonyms="minimum duration, duración mínima")
    missed_periods: int = declare(
        0, Message("Periods missed before"), Message("Asked for on earlier days and not given; they raise its claim."),
        shape="integer", low=0, high=1e4, spanish="Periodos pendientes", synonyms="periodos perdidos")
    place: Place | None = field(default=None, compare=False, repr=False)
    id: str = declare(
        "", Message("Request id"), Message("Its own name; by default, its plot's or its hydrant's."),
        shape="text", spanish="Id")
    default_id: str = field(default="", compare=False, repr=False)  # so that a copy for another hydrant follows it
    plot: str = declare(
        "", Message("Plot"), Message("In place of the hydrant: one of its plots."), shape="text", spanish="Parcela",
        synonyms="plot id, id parcela, nº parcela, parcel")
    minutes: float | None = declare(
        None, Message("Minutes"), Message("The whole amount, in place of the duration."), unit="min", low=1, high=1e6,
        spanish="Minutos", synonyms="minutos de riego")
    volume_m3: float | None = declare(
        None, Message("Volume"), Message("The whole amount, turned into minutes at the outlet's flow."), unit="m³",
        low=0.001, high=1e9, spanish="Volumen (m³)",
        synonyms="volume, volumen, volumen solicitado, volumen pedido, volumen de riego")
    earliest: str = declare(
        "", Message("Not before"), Message("It opens no sooner; by default 00:00."), shape="clock", spanish="Desde",
        synonyms="not before, no antes de, a partir de, hora desde; from")
    latest: str = declare(
        "", Message("Not after"), Message("It closes no later; on the next date if that is not after the earliest."),
        shape="clock", spanish="Hasta",
        synonyms="not after, antes de, hora hasta, hora límite; until, to, end, end time, fin, hora fin, hora final")
    preferred_start: str = declare(
        "", Message("Preferred start"), Message("By default the earliest."), shape="clock", spanish="Hora preferida",
        synonyms="preferred time, inicio preferido, hora deseada")
    fixed_time: str = declare(
        "", Message("Pinned at"), Message("The clock time at which it must open."), shape="clock", spanish="Hora fija")
    pulses: int = declare(
        1, Message("Pulses"), Message("The amount is given in this many equal pulses."), shape="integer",
        low=1, high=MAX_PULSES, spanish="Pulsos", synonyms="nº pulsos, number of pulses")
    every_minutes: int | None = declare(
        None, Message("Every"), Message("From the start of one pulse to the start of the next."), shape="integer",
        unit="min", low=1, high=1440, spanish="Cada (min)", synonyms="every, cada, interval, intervalo")
    min_minutes: float | None = declare(
        None, Message("Fewest minutes accepted"), Message("The least that it accepts, in all."), unit="min",
        low=1, high=1e6, spanish="Minutos mínimos")
    missed_minutes: float = declare(
        0, Message("Minutes missed before"), Message("Asked for on earlier days and not given; they raise its claim."),
        unit="min", low=0, high=1e7, spanish="Minutos pendientes")
    days: tuple[int, ...] = declare(
        (), Message("Weekdays"), Message("The days on which it applies, from 1 for Monday; by default all."),
        shape="weekdays", low=1, high=7, spanish="Días",
        synonyms="weekdays, días de riego, días de la semana; día, day, weekday, día de la semana")
    from_date: date | None = declare(
        None, Message("First date"), Message("The first date on which it applies."), shape="date",
        spanish="Fecha inicial", synonyms="first date, start date, fecha de inicio, fecha desde")
    until_date: date | None = declare(
        None, Message("Last date"), Message("The last date on which it applies."), shape="date", spanish="Fecha final",
        synonyms="last date, end date, fecha de fin, fecha hasta")
    # fmt: on

    def __post_init__(self) -> None:
        if self.id in ("", self.default_id):
            object.__setattr__(self, "id", self.plot or self.hydrant)
        object.__setattr__(self, "default_id", self.plot or self.hydrant)
        for name in CLOCK_FIELDS:
            if isinstance(given := getattr(self, name), time):
                object.__setattr__(self, name, f"{given:%H:%M}")

    @property
    def outlet(self) -> tuple[str, str]:
        """A plot, or a hydrant asked for as a whole."""
        return self.hydrant, self.plot

    @property
    def in_clock_time(self) -> bool:
        has_times = self.earliest or self.latest or self.preferred_start or self.fixed_time
        return bool(has_times) or self.has_amount or self.pulses != 1

    @property
    def has_amount(self) -> bool:
        """In minutes or m³, and so in place of its duration."""
        return self.minutes is not None or self.volume_m3 is not None

    @property
    def is_dated(self) -> bool:
        return bool(self.days or self.from_date or self.until_date)

    def renamed(self, id: str) -> Request:
        """In half the time of `replace`: a table may have tens of thousands to number."""
        kind: type = type(self)
        copy: Request = kind(*_values_getter(kind)(self))
        object.__setattr__(copy, "id", id)
        return copy

    def applies_on(self, day: date) -> bool:
        in_range = (self.from_date or day) <= day <= (self.until_date or day)
        return in_range and (not self.days or day.isoweekday() in self.days)

    @property
    def claim(self) -> float:
        """The importance, raised by as much again for each whole turn in periods that was missed."""
        return self.importance * (1 + self.missed_periods / self.duration)

    def priorities_for(self, periods: int) -> tuple[float, ...]:
        return self.priorities or tuple(100 * 0.5**period for period in range(periods))

    def as_row(self) -> dict[str, Any]:
        """By the names of `request_columns`. An id that only repeats the hydrant's is left out."""
        row = {name: getattr(self, name) for name in specs(Request) if name != "id" or self.id != self.default_id}
        priorities = row.pop("priorities")
        return row | {f"priority_{period}": priority for period, priority in enumerate(priorities, 1)}

    def allows_start(self, start: int) -> bool:
        return start not in self.forbidden_starts and self.fixed_start in (None, start)


@dataclass(frozen=True, slots=True)
class FixedDraw(Request):
    """A neighbouring day's pulse as the rules and the search see it: a request that has one turn only."""

    flow_lps: float = 0.0
    span: tuple[float, float] = (0, 0)


@cache
def _values_getter(kind: type) -> Callable[[Request], Any]:
    return attrgetter(*(each.name for each in fields(kind)))


def request_columns(periods: int) -> list[Spec]:
    """A request's fields, with a column for each period's priority."""
    columns = []
    for spec in specs(Request).values():
        if spec.name != "priorities":
            columns.append(spec)
            continue
        for period in range(1, periods + 1):
            name, label = f"{spec.column}_{period}", Message("Priority in period {period}", period=period)
            each = replace(spec, name=name, column=name, label=label, spanish=f"{spec.spanish} {period}")
            columns.append(replace(each, shape="number", default=None))
    return columns
