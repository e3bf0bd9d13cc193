"""What growers ask for, and the turns that they get."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, replace
from typing import Any

from irrigation.district.problems import Place
from irrigation.district.specs import Spec, declare, specs
from irrigation.language import Message


@dataclass(frozen=True, slots=True)
class Request:
    """One hydrant, open for `duration` consecutive periods. Periods count from 1."""

    # fmt: off
    hydrant: str = declare(
        MISSING, Message("Hydrant"), Message("Its id in the network."), shape="text", required=True, spanish="Hidrante",
        synonyms="hydrant id, id hidrante, código hidrante, nº hidrante, toma; id, node, nudo, nodo, código")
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
        "", Message("Request id"), Message("Its own name; by default, its hydrant's."), shape="text", spanish="Id")
    default_id: str = field(default="", compare=False, repr=False)  # so that a copy for another hydrant follows it
    # fmt: on

    def __post_init__(self) -> None:
        if self.id in ("", self.default_id):
            object.__setattr__(self, "id", self.hydrant)
        object.__setattr__(self, "default_id", self.hydrant)

    @property
    def claim(self) -> float:
        """The importance, raised by as much again for each whole turn that was missed."""
        return self.importance * (1 + self.missed_periods / self.duration)

    def priorities_for(self, periods: int) -> tuple[float, ...]:
        return self.priorities or tuple(100 * 0.5**period for period in range(periods))

    def as_row(self) -> dict[str, Any]:
        """By the names of `request_columns`. An id that only repeats the hydrant's is left out."""
        row = {name: getattr(self, name) for name in specs(Request) if name != "id" or self.id != self.hydrant}
        priorities = row.pop("priorities")
        return row | {f"priority_{period}": priority for period, priority in enumerate(priorities, 1)}

    def allows_start(self, start: int) -> bool:
        return start not in self.forbidden_starts and self.fixed_start in (None, start)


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


@dataclass(frozen=True, slots=True)
class Turn:
    start: int
    duration: int

    @property
    def periods(self) -> range:
        return range(self.start, self.start + self.duration)


Schedule = Mapping[str, Turn]
"""Request id → its turn. A request with no entry is unserved."""
