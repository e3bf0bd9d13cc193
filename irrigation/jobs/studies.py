"""The studies as jobs: from the question that a run keeps to its findings."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from irrigation import planning
from irrigation.district import District, Settings
from irrigation.district.horizon import Horizon
from irrigation.jobs.job import Job
from irrigation.language import Message
from irrigation.planning import findings
from irrigation.planning.changes import Change
from irrigation.planning.edits import refusal
from irrigation.planning.findings import Findings
from irrigation.planning.restrictions import with_budget_percent
from irrigation.planning.study import StudyOptions
from irrigation.scheduling import Result
from irrigation.store import documents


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
class Asked:
    job: Job
    question: Question

    @property
    def district(self) -> District:
        return self.question.put_to(self.job.district)

    @property
    def result(self) -> Result:
        if self.job.result is None:
            raise refusal(Message("This question needs an up-to-date schedule. Solve the scenario first."))
        return self.job.result

    @property
    def horizon(self) -> Horizon:
        return self.job.district.horizon.on(self.job.day)

    @property
    def options(self) -> StudyOptions:
        job = self.job
        options = StudyOptions(
            solver=job.solver, should_stop=job.should_stop, on_progress=lambda step: job.say(step.message)
        )
        if self.question.time_limit is not None:
            options["time_limit"] = self.question.time_limit
        return options


def _restrictions(asked: Asked) -> Findings:
    return findings.restriction_findings(planning.propose_restrictions(asked.district, **asked.options), asked.horizon)


def _week(asked: Asked) -> Findings:
    return findings.week_findings(planning.plan_week(asked.district, asked.question.count or 0, **asked.options))


def _replan(asked: Asked) -> Findings:
    replanned = planning.replan(asked.result, asked.question.changes, asked.question.from_period, **asked.options)
    return findings.replan_findings(replanned, asked.horizon)


def _trade_off(asked: Asked) -> Findings:
    return findings.trade_off_findings(planning.trade_off(asked.district, asked.question.count or 0, **asked.options))


def _what_if(asked: Asked) -> Findings:
    comparison = planning.what_if(asked.result, asked.question.changes, **asked.options)
    return findings.comparison_findings(comparison, asked.horizon)


def _new_hydrant(asked: Asked) -> Findings:
    answer = planning.try_new_hydrants(asked.result, asked.question.changes, **asked.options)
    return findings.new_hydrant_findings(answer, asked.horizon)


def _lowest_pressure(asked: Asked) -> Findings:
    answer = planning.lowest_pressure(asked.result, asked.question.head, **asked.options)
    return findings.lowest_pressure_findings(answer, asked.horizon)


def _widening(asked: Asked) -> Findings:
    answer = planning.pipes_worth_widening(asked.result, asked.question.count or 0, **asked.options)
    return findings.widening_findings(answer)


def _as_job(study: Callable[[Asked], Findings]) -> Callable[[Job], Findings]:
    return lambda job: study(Asked(job, Question.of(job.params)))


STUDIES = {
    "restrictions": _as_job(_restrictions),
    "week": _as_job(_week),
    "replan": _as_job(_replan),
    "trade-off": _as_job(_trade_off),
    "what-if": _as_job(_what_if),
    "new-hydrant": _as_job(_new_hydrant),
    "lowest-pressure": _as_job(_lowest_pressure),
    "widening": _as_job(_widening),
}
