"""What a solve reports while it runs, and what it returns."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from irrigation.district import District, Turn
from irrigation.district.pumping import Setpoint
from irrigation.language import Message, counted
from irrigation.rules import Verdict, judge
from irrigation.scheduling.named_turns import NamedTurns
from irrigation.scheduling.timetable import timetable

if TYPE_CHECKING:
    import pandas as pd

Phase = Literal["compiling", "searching", "proving", "iterating", "done"]
Ending = Literal["gap", "time", "stopped", "converged", "iterations", "manual"]
MOST_PERCENT_SAID = 10  # a bound that is further off tells a reader nothing


class Status(StrEnum):
    OPTIMAL = "optimal"  # valid, all served in full, and proved within the gap that was asked for
    FEASIBLE = "feasible"  # valid, and all served in full
    PARTIAL = "partial"  # valid, but some are unserved or shortened
    INVALID = "invalid"  # a limit is broken


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    return (
        0.0
        if bound - objective <= 1e-9 * max(abs(objective), 1)
        else (bound - objective) / (abs(objective) or abs(bound))
    )


def percent_at_most(gap: float) -> float:
    """A gap in %, rounded up to two decimals: a rounded figure must not claim more than was proved."""
    return math.ceil(gap * 1e4 - 1e-9) / 100


@dataclass(frozen=True)
class Progress:
    """One point of the convergence chart."""

    seconds: float
    phase: Phase
    objective: float | None = None  # of the best valid schedule so far
    bound: float | None = None
    unserved: int | None = None
    worst_violation: float = 0.0  # the latest iterate's largest excess, as a fraction of its limit
    iteration: int | None = None  # this and the next two: the published method only
    iterate_objective: float | None = None
    residual: float | None = None  # Σ(q* − q̂)², in (l/s)²
    turns: dict[str, Turn] | None = field(default=None, compare=False, repr=False)  # a new best; absent from history

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)


@dataclass(frozen=True)
class Result:
    """The fields are what is stored. Every figure is worked out from them by the exact hydraulics.

    `Result(district, turns)` wraps a schedule that was made by hand.
    """

    district: District  # as it was solved, with `closed_pipes` shut
    turns: dict[str, Turn]
    bound: float | None = None  # on the objective of any valid schedule that serves as well as this one
    served_bound: float | None = None  # on `served_weight`
    method: str = "manual"
    ended_by: Ending = "manual"
    seconds: float = 0.0
    closed_pipes: tuple[str, ...] = ()
    history: tuple[Progress, ...] = ()
    setpoints: tuple[Setpoint, ...] = ()  # the judge chooses those that are not given: see `verdict.setpoints`

    def __post_init__(self) -> None:
        if any(request.id != request.hydrant for request in self.district.requests):
            object.__setattr__(self, "turns", NamedTurns(self.district, self.turns))

    @cached_property
    def verdict(self) -> Verdict:
        return judge(self.district, self.turns, setpoints=self.setpoints)

    @property
    def valid(self) -> bool:
        return self.verdict.valid

    @property
    def objective(self) -> float:
        return self.verdict.objective

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound) if self.valid else None

    @property
    def cost_bound(self) -> float | None:
        """Under the goal of cost: no schedule that serves as well has a lower bill."""
        return -self.bound if self.bound is not None and self.district.settings.goal == "cost" else None

    @property
    def unserved(self) -> tuple[str, ...]:
        return self.verdict.unserved

    @property
    def served_weight(self) -> float:
        """The claims of the served requests: their count, unless importances or missed periods are given."""
        return sum(self.district.claim_of(request) for request in self.district.requests if request.id in self.turns)

    @property
    def status(self) -> Status:
        if not self.valid:
            return Status.INVALID
        if self.unserved or self.verdict.shortened:
            return Status.PARTIAL
        return Status.OPTIMAL if self.ended_by == "gap" else Status.FEASIBLE

    @property
    def headline(self) -> Message:
        """The day in one plain sentence."""
        if self.district.network.has_pipes:
            return self._summary
        return Message("{summary} Pressures were not checked.", summary=self._summary)

    @property
    def _summary(self) -> Message:
        if not self.valid and self.verdict.broken_at_rest:
            return Message("Not valid. {cause}", cause=self.verdict.broken_at_rest[0])
        if not self.valid:
            count = len(self.verdict.violations)
            return counted("Not valid: a limit is broken.", "Not valid: limits are broken {n:,} times.", count)
        asked, shortened = len(self.district.requests), len(self.verdict.shortened)
        by_hydrant = not self.district.plots and len({request.hydrant for request in self.district.requests}) == asked
        if not by_hydrant:
            figures = {"served": asked - len(self.unserved), "asked": asked}
            every = counted("The one request is served", "All {n:,} requests served", asked)
            served = Message("{served:,} of {asked:,} requests served", **figures) if self.unserved else every
        elif self.unserved:
            served = Message("{served:,} of {asked:,} hydrants served", served=asked - len(self.unserved), asked=asked)
        else:
            served = counted("The one hydrant is served", "All {n:,} hydrants served", asked)
        if shortened:
            served = Message("{served} ({count:,} for less time than asked)", served=served, count=shortened)
        if self.unserved and self.served_bound is not None and self.served_bound > self.served_weight + 1e-6:
            more = percent_at_most(self.served_bound / max(self.served_weight, 1) - 1)
            if more > MOST_PERCENT_SAID:
                return Message("{served}; a longer solve might serve more.", served=served)
            return Message("{served}; no schedule can serve over {more:.2f} % more.", served=served, more=more)
        if self.gap is None:
            return Message("{served}, with every limit kept.", served=served)
        if self.gap == 0:
            return Message("{served}; no better schedule exists.", served=served)
        return Message(
            "{served}, within {gap:.2f} % of the best possible.", served=served, gap=percent_at_most(self.gap)
        )

    @property
    def schedule(self) -> pd.DataFrame:
        """A row for each pulse, with the priority on the first. An unserved request has one row, with no start.

        Where there are plots, clock times or ids of their own, it also has `request`, `plot`, `opens` and `closes`.
        """
        import pandas as pd

        district = self.district
        columns = ["hydrant", "start_period", "duration", "sector", "owner", "flow_lps", "priority"]
        rows = [
            (
                *(r.hydrant, r.start_period, r.duration, r.sector, r.owner, r.flow_lps),
                *(0.0 if earlier else r.priority or 0.0, r.id, r.plot, pulse and pulse.opens, pulse and pulse.closes),
            )
            for r in timetable(district, self.turns, district.day or district.horizon.today()).values()
            if r.requested
            for earlier, pulse in enumerate(r.pulses or (None,))
        ]
        table = pd.DataFrame(rows, columns=[*columns, "request", "plot", "opens", "closes"])
        is_plain = not district.in_clock_time and all(request.id == request.hydrant for request in district.requests)
        return (table[columns] if is_plain else table).astype({"start_period": "Int64"})

    @property
    def pressure_m(self) -> pd.DataFrame:
        """Hydrants × periods."""
        network = self.district.network
        ids = [hydrant.id for hydrant in network.hydrants]
        return self._by_period(self.verdict.pressure_m[[network.node_index[name] for name in ids]], ids, "hydrant")

    @property
    def velocity_ms(self) -> pd.DataFrame:
        """Pipes × periods."""
        return self._by_period(self.verdict.velocity_ms, [link.id for link in self.district.network.links], "pipe")

    def _by_period(self, values: object, ids: list[str], name: str) -> pd.DataFrame:
        import pandas as pd

        periods = pd.RangeIndex(1, self.district.horizon.periods + 1, name="period")
        return pd.DataFrame(values, index=pd.Index(ids, name=name), columns=periods)
