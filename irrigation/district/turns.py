"""The turns that requests get, and the water that other days' turns draw."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

Span = tuple[float, float]
"""When a valve opens and closes, in minutes from the start of the horizon."""


@dataclass(frozen=True, slots=True, repr=False)
class Turn:
    """Open for `duration` periods from `start`; in clock time, only during its `spans`, which lie within those."""

    start: int
    duration: int
    spans: tuple[Span, ...] = ()  # one for each pulse
    period_minutes: float = field(default=0, compare=False)  # given with the spans

    @classmethod
    def during(cls, spans: Iterable[Span], period_minutes: float) -> Turn:
        ordered = tuple(sorted(spans))
        periods = _touched((ordered[0][0], max(closes for _, closes in ordered)), period_minutes)
        return cls(periods.start, len(periods), ordered, period_minutes)

    @property
    def stop(self) -> int:
        """The period after its last."""
        return self.start + self.duration

    @property
    def periods(self) -> Sequence[int]:
        """Those in which it is open at all."""
        if len(self.spans) < 2:
            return range(self.start, self.stop)
        return sorted({period for span in self.spans for period in _touched(span, self.period_minutes)})

    def __repr__(self) -> str:
        return f"Turn(start={self.start}, duration={self.duration}{f', spans={self.spans}' * bool(self.spans)})"


Schedule = Mapping[str, Turn]
"""Request id → its turn. A request with no entry is unserved."""


@dataclass(frozen=True, slots=True)
class Load:
    """One pulse that a neighbouring day has published. It is not today's to move."""

    request: str
    hydrant: str
    flow_lps: float
    opens: datetime  # both with their time zone
    closes: datetime
    plot: str = ""


def _touched(span: Span, period_minutes: float) -> range:
    opens, closes = (round(minute / period_minutes, 6) for minute in span)
    return range(math.floor(opens) + 1, math.ceil(closes) + 1)
