"""Several days at once: how each stands, solving them in turn, and publishing them together."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum

from sqlalchemy import select

from irrigation.language import Message
from irrigation.scheduling import Status
from irrigation.store.days import Days, working
from irrigation.store.errors import Refused
from irrigation.store.neighbours import clashes
from irrigation.store.publications import Publications
from irrigation.store.records import ACTIVE, SOLVE, PublicationInfo, Run, ScenarioInfo, Summary
from irrigation.store.repository import Repository
from irrigation.store.runs import Runs
from irrigation.store.scenarios import Scenarios, checked_day
from irrigation.store.schema import runs

WEEK_DAYS, MAX_DAYS = 7, 31


class DayState(StrEnum):
    UNPLANNED = "unplanned"
    UNSOLVED = "unsolved"  # it has a scenario, but no valid schedule that is up to date
    SOLVED = "solved"
    PUBLISHED = "published"
    CHANGED = "changed"  # since it was published


@dataclass(frozen=True)
class DayStatus:
    day: date
    scenario: ScenarioInfo | None
    publication: PublicationInfo | None
    run: Run | None  # its solve, while that waits or runs

    @property
    def is_solved(self) -> bool:
        own = self.scenario
        return bool(own and own.summary and not own.out_of_date and own.summary.status != Status.INVALID)

    @property
    def state(self) -> DayState:
        if self.publication:
            same = self.scenario is None or (self.scenario.published and not self.scenario.out_of_date)
            return DayState.PUBLISHED if same else DayState.CHANGED
        if self.scenario is None:
            return DayState.UNPLANNED
        return DayState.SOLVED if self.is_solved else DayState.UNSOLVED

    @property
    def can_publish(self) -> bool:
        return self.is_solved and self.state != DayState.PUBLISHED

    @property
    def summary(self) -> Summary | None:
        """Of its up-to-date schedule, or else of the published one."""
        if self.scenario and self.is_solved:
            return self.scenario.summary
        return self.publication.summary if self.publication else None

    @property
    def is_short(self) -> bool:
        """Someone is unserved, or has less than they asked for."""
        return self.summary is not None and self.summary.status == Status.PARTIAL


@dataclass
class Weeks(Repository):
    _days: Days
    _publications: Publications
    _scenarios: Scenarios
    _runs: Runs

    def status(self, district_id: int, first: date, days: int = WEEK_DAYS) -> list[DayStatus]:
        """One for each day. It loads no document."""
        if not 1 <= days <= MAX_DAYS:
            raise Refused(Message("Choose from 1 to {most} days.", most=MAX_DAYS))
        dates = [checked_day(checked_day(first) + timedelta(days=ahead)) for ahead in range(days)]
        with self._storage.database.reading() as connection:
            ids = {row.id for row in working(connection, district_id, first, dates[-1]).values()}
            active = select(runs).where(runs.c.scenario_id.in_(ids), runs.c.kind == SOLVE, runs.c.state.in_(ACTIVE))
            run_of = {row.scenario_id: row.id for row in connection.execute(active.order_by(runs.c.id))}
        plans = {info.day: info for info in self._scenarios.among(ids)}
        published = {info.day: info for info in self._publications.list(district_id, first, dates[-1])}
        solving = {day: self._runs.get(run_of[one.id], False) for day, one in plans.items() if one.id in run_of}
        return [DayStatus(day, plans.get(day), published.get(day), solving.get(day)) for day in dates]

    def solve(
        self, district_id: int, first: date, days: int = WEEK_DAYS, name: str | None = None, again: bool = False
    ) -> list[Run]:
        """Plan the days from today on, and queue a solve for each that needs one. Each waits for the day before's.

        A schedule that is up to date and holds beside its neighbours is kept, unless it is unpublished and `again`.
        """
        today = self._days.question(district_id, first).horizon.today()
        for status in self.status(district_id, first, days):
            if status.day >= today and status.state == DayState.UNPLANNED:
                self._days.plan(district_id, status.day, name)
        week = [
            (one, one.scenario) for one in self.status(district_id, first, days) if one.scenario and one.day >= today
        ]
        kept = self._publications.around(district_id, first)
        settled, wanted = [], []
        for status, info in week:
            kept = self._publications.around(district_id, status.day) | kept
            keep = status.is_solved and (status.publication or not again)
            result = self._scenarios.get(info.id).current_result if keep else None
            if result and not (status.can_publish and clashes(status.day, kept | {status.day: result}, from_now=False)):
                kept[status.day] = result
                settled.append(info.id)
            else:
                wanted.append(info.id)
        solving = [one.run for one, info in week if info.id in wanted and one.run and not one.run.stop_asked]
        if len(solving) == len(wanted) and all(
            "after" in run.params and self._runs.is_current(run.id) for run in solving
        ):
            return [self._runs.get(run.id) for run in solving]
        made: list[int] = []
        with self._writing() as connection:
            for place, scenario_id in enumerate(wanted):
                params = {"after": made[-1] if made else None, "beside": sorted(settled + wanted[:place])}
                made.append(self._runs.insert(connection, scenario_id, SOLVE, params))
        return [self._runs.get(run_id) for run_id in made]

    def stop(self, district_id: int, first: date, days: int = WEEK_DAYS) -> None:
        """The last day first, so that none starts meanwhile."""
        for status in reversed(self.status(district_id, first, days)):
            if status.run:
                self._runs.stop(status.run.id)

    def publish(self, revisions: Mapping[int, int]) -> list[PublicationInfo]:
        """All or none. Give `{day.scenario.id: day.scenario.revision}` for the days shown that `can_publish`."""
        return self._publications.publish_together(revisions)
