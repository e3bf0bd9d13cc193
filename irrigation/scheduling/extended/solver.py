"""Fill the day, start again from a steady stand-in, then shake it; on a small day, try every better schedule too."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing, suppress

from irrigation.district import District, Schedule, SolverSettings
from irrigation.hydraulics import needs_epanet
from irrigation.hydraulics.epanet.held import HeldOpen
from irrigation.rules import judge
from irrigation.scheduling.deadline import Deadline
from irrigation.scheduling.exact import ExactSolve
from irrigation.scheduling.extended.enumeration import Enumeration
from irrigation.scheduling.extended.moves import Search
from irrigation.scheduling.extended.stand_in import stand_in
from irrigation.scheduling.extended.trials import OutOfTime, Trial, Trials
from irrigation.scheduling.result import Ending, Phase, Progress, Result
from irrigation.scheduling.rounds import Reports

FEW_REQUESTS = 20  # the search needs no help with so few
STAND_IN_SHARE = 0.35  # of the time limit
PATIENCE = 100  # trials that bring an invalid day no nearer to a valid one
STEPS_FOR_A_SHAKE = 30


class ExtendedSolve:
    def __init__(
        self, district: District, settings: SolverSettings, deadline: Deadline, on_progress: Callable[[Progress], None]
    ) -> None:
        self.district, self.settings, self.deadline = district, settings, deadline
        self.reports = Reports(deadline, on_progress)
        self._reported: Trial | None = None

    def run(self, start_from: Schedule | None, closed_pipes: tuple[str, ...]) -> Result:
        with closing(HeldOpen()) as held:
            trials = self._trials = Trials(self.district, held, self.deadline, self._report_if_due)
            enumeration = Enumeration(trials)
            self._report("searching")
            with suppress(OutOfTime):
                self._search(enumeration, self.district.baseline.turns if self.district.baseline else start_from)
        verdict = trials.best.verdict
        is_proved = enumeration.is_finished and verdict.valid and trials.all_converged and trials.options.is_complete
        stopped: Ending = "stopped" if self.deadline.was_stopped else "time"
        ended_by: Ending = "gap" if is_proved else "converged" if enumeration.is_finished else stopped
        bound = verdict.objective if is_proved else None
        self._report("done", bound)
        result = Result(
            self.district,
            dict(verdict.turns),
            bound,
            trials.sums(trials.best.chosen)[0] if is_proved and trials.counts_served else None,
            "exact",
            ended_by,
            self.reports.history[-1].seconds,
            closed_pipes,
            tuple(self.reports.history),
        )
        vars(result)["verdict"] = verdict
        return result

    def _search(self, enumeration: Enumeration, hint: Schedule | None) -> None:
        trials, search = self._trials, Search(self._trials, self.settings.seed)
        if not enumeration.is_finished:
            search.start_from(None if hint is None else trials.nearest(hint))
            search.start_scattered()
        if not enumeration.is_finished and len(self.district.requests) > FEW_REQUESTS:
            self._start_from_stand_in(search)
        if not (trials.best.verdict.valid or enumeration.is_worthwhile):
            search.seek_valid(PATIENCE)
        while not enumeration.is_finished and not self.deadline.poll():
            search.shake()
            for _ in range(STEPS_FOR_A_SHAKE * enumeration.is_worthwhile):
                if not enumeration.is_finished:
                    enumeration.step()

    def _start_from_stand_in(self, search: Search) -> None:
        steady = stand_in(self._trials)
        if not judge(steady, {}).valid:
            return
        limit_s = min(STAND_IN_SHARE * self.deadline.limit_s, self.deadline.remaining / 2)
        deadline = Deadline(limit_s, self.deadline.poll)
        solve = ExactSolve(steady, self.settings, deadline, lambda _: self._report_if_due(), needs_epanet(steady))
        search.start_from(self._trials.nearest(solve.run(None, ()).turns))

    def _report_if_due(self) -> None:
        if self.reports.is_due:
            self._report("searching")

    def _report(self, phase: Phase, bound: float | None = None) -> None:
        best, verdict = self._trials.best, self._trials.best.verdict
        objective = verdict.objective if verdict.valid else None
        point = Progress(self.deadline.seconds, phase, objective, bound, len(verdict.unserved), verdict.worst_excess)
        is_new, self._reported = best is not self._reported and verdict.valid, best
        self.reports.add(point, dict(verdict.turns) if is_new else None, point.seconds)
