"""What growers ask for, and the turns that they get."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from irrigation.district.problems import Place


@dataclass(frozen=True, slots=True)
class Request:
    """One hydrant, open for `duration` consecutive periods. Periods count from 1."""

    hydrant: str
    duration: int = 1
    priorities: tuple[float, ...] = ()  # one for each period; none means that earlier is better
    fixed_start: int | None = None
    forbidden_starts: tuple[int, ...] = ()
    importance: float = 1.0  # how much it counts when not everyone can be served
    min_duration: int | None = None  # the fewest periods that it accepts
    missed_periods: int = 0  # asked for on earlier days and not yet made good
    place: Place | None = field(default=None, compare=False, repr=False)
    id: str = ""  # by default the hydrant's
    default_id: str = field(default="", compare=False, repr=False)  # so that a copy for another hydrant follows it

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

    def allows_start(self, start: int) -> bool:
        return start not in self.forbidden_starts and self.fixed_start in (None, start)


@dataclass(frozen=True, slots=True)
class Turn:
    start: int
    duration: int

    @property
    def periods(self) -> range:
        return range(self.start, self.start + self.duration)


Schedule = Mapping[str, Turn]
"""Request id → its turn. A request with no entry is unserved."""
