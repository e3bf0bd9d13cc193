"""The studies as jobs: from the question that a run keeps to its findings."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

from irrigation import planning
from irrigation.district import District, Request, Settings, SolverSettings, refusal
from irrigation.district.horizon import DAY_MINUTES, Horizon
from irrigation.language import Message
from irrigation.planning import findings
from irrigation.planning.changes import Change
from irrigation.planning.energy import unbeaten
from irrigation.planning.findings import Findings
from irrigation.planning.moments import minute_of_day
from irrigation.planning.restrictions import with_budget_percent
from irrigation.planning.savings import saving
from irrigation.planning.study import StudyOptions
from irrigation.scheduling import Result
from irrigation.store import documents

SAVING = "saving"


@dataclass(frozen=True)
class Question:
    """What was filled in on a study's form. It is kept with the run, so that the form can show it again."""

    settings: Settings | None = None
    budget_percent: float | None = None
    changes: tuple[Change, ...] = ()
    count: int | None = None  # of days, points or pipes
    from_period: int = 1
    head: str = ""
    time_limit: float | None = None
    at: str | None = None  # when the day is amended: a clock time, or empty for the moment at which the job runs

    @property
    def params(self) -> dict[str, Any]:
        return {"question": documents.dumps(self)}

    @classmethod
    def of(cls, params: dict[str, Any]) -> Question:
        return documents.loads(params["question"], cls)

    def put_to(self, district: District) -> District:
        district = planning.apply_changes(replace(district, settings=self.settings or district.settings), self.changes)
        return district if self.budget_percent is None else with_budget_percent(district, self.budget_percent)


@dataclass(frozen=True)
class Job:
    """The scenario as it was when the study was asked for, and the ways to report back."""

    district: District
    solver: SolverSettings
    day: date
    params: dict[str, Any]
    result: Result | None  # the scenario's, if it was made for this very district
    should_stop: Callable[[], bool]
    say: Callable[[Message], None]
    requests_on: Callable[[date], Iterable[Request]] | None = None  # the standing ones, with each date's exceptions

    @cached_property
    def question(self) -> Question:
        return Question.of(self.params)

    @property
    def changed(self) -> District:
        return self.question.put_to(self.district)

    @property
    def solved(self) -> Result:
        if self.result is None:
            raise refusal(Message("This question needs an up-to-date schedule. Solve the scenario first."))
        return self.result

    @property
    def horizon(self) -> Horizon:
        return self.district.horizon.on(self.day)

    @property
    def minute(self) -> float | None:
        """While a night runs on past midnight, a clock time that has come round again means the later one."""
        if self.question.at is None:
            return None
        horizon = self.solved.district.horizon.on(self.day)
        now = horizon.minute_of(horizon.present())
        if not self.question.at:
            return max(now, 0)
        minute = minute_of_day(self.solved.district, self.question.at)
        return minute + DAY_MINUTES if minute + DAY_MINUTES <= now < horizon.minutes else minute

    @property
    def beside_neighbours(self) -> Result:
        """With what the neighbouring days have published since it was solved."""
        result = self.solved
        if result.district.fixed_load == self.district.fixed_load:
            return result
        return replace(result, district=replace(result.district, day=self.day, fixed_load=self.district.fixed_load))

    @property
    def options(self) -> StudyOptions:
        options = StudyOptions(
            solver=self.solver, should_stop=self.should_stop, on_progress=lambda step: self.say(step.message)
        )
        if self.question.time_limit is not None:
            options["time_limit"] = self.question.time_limit
        return options


def _restrictions(job: Job) -> Findings:
    return findings.restriction_findings(planning.propose_restrictions(job.changed, **job.options), job.horizon)


def _week(job: Job) -> Findings:
    question = job.question
    week = planning.plan_week(
        job.changed,
        question.count or 0,
        first=job.day,
        budget_percent=question.budget_percent,
        requests_on=job.requests_on,
        **job.options,
    )
    return findings.week_findings(week)


def _replan(job: Job) -> Findings:
    day, question, minute = job.beside_neighbours, job.question, job.minute
    if minute is None:
        replanned = planning.replan(day, question.changes, question.from_period, **job.options)
    else:
        replanned = planning.amend(day, question.changes, minute, **job.options)
    return findings.replan_findings(replanned, job.horizon, day)


def _trade_off(job: Job) -> Findings:
    district, own = job.changed, job.beside_neighbours if job.result else None
    curve = planning.trade_off(district, job.question.count or 0, **job.options)
    if own and own.valid and own.district == district and district.settings.goal == "cost":
        curve = unbeaten([*curve, own])  # it had a longer solve, so it may be the cheapest
    return findings.trade_off_findings(curve)


def saving_params(result: Result) -> dict[str, Any]:
    """The growers' own hours depend on who is served and on the neighbouring days, but not on the turns."""
    basis = repr((sorted(result.turns), result.district.fixed_load))
    return Question().params | {"basis": hashlib.sha256(basis.encode()).hexdigest()}


def _saving(job: Job) -> Result:
    return saving(job.solved, **job.options).usual


def _what_if(job: Job) -> Findings:
    comparison = planning.what_if(job.beside_neighbours, job.question.changes, at=job.minute, **job.options)
    return findings.comparison_findings(comparison, job.horizon)


def _new_hydrant(job: Job) -> Findings:
    answer = planning.try_new_hydrants(job.beside_neighbours, job.question.changes, at=job.minute, **job.options)
    return findings.new_hydrant_findings(answer, job.horizon)


def _lowest_pressure(job: Job) -> Findings:
    answer = planning.lowest_pressure(job.solved, job.question.head, **job.options)
    return findings.lowest_pressure_findings(answer, job.horizon)


def _widening(job: Job) -> Findings:
    answer = planning.pipes_worth_widening(job.solved, job.question.count or 0, **job.options)
    return findings.widening_findings(answer)


STUDIES: dict[str, Callable[[Job], Findings | Result]] = {
    SAVING: _saving,
    "restrictions": _restrictions,
    "week": _week,
    "replan": _replan,
    "trade-off": _trade_off,
    "what-if": _what_if,
    "new-hydrant": _new_hydrant,
    "lowest-pressure": _lowest_pressure,
    "widening": _widening,
}
