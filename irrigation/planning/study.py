"""A question that takes several solves: their settings, their progress, and the request to stop."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import TypedDict

from irrigation.district import District, Schedule, SolverSettings, refusal
from irrigation.hydraulics import needs_epanet
from irrigation.language import Message
from irrigation.planning.edits import pinned_at, with_amount
from irrigation.rules import list_rows
from irrigation.scheduling.result import Ending, Progress, Result
from irrigation.scheduling.solving import solve

STUDY_TIME_LIMIT_S = 3.0
ROUNDING = 1e-6  # a result that passes a bound by no more than this proves nothing


@dataclass(frozen=True)
class Step:
    """The solve that is starting, counted from 1. `total` is an estimate, and may change."""

    number: int
    total: int
    doing: Message

    @property
    def message(self) -> Message:
        return Message("Step {number} of {total}: {doing}", number=self.number, total=self.total, doing=self.doing)


class StudyOptions(TypedDict, total=False):
    """The keywords that every study takes. One that is stopped returns what it has found so far."""

    time_limit: float  # seconds for each solve; by default a few, by the question
    solver: SolverSettings  # for its gap, seed and workers
    on_progress: Callable[[Step], None]
    should_stop: Callable[[], bool]


class Study:
    def __init__(self, options: StudyOptions, steps: int, time_limit: float = STUDY_TIME_LIMIT_S) -> None:
        if unknown := options.keys() - StudyOptions.__annotations__.keys():
            raise TypeError(f"unexpected keyword: {', '.join(sorted(unknown))}")
        solver = options.get("solver", SolverSettings())
        self.solver = replace(solver, method="exact", time_limit=options.get("time_limit", time_limit))
        self.steps, self.done = steps, 0
        self._on_progress = options.get("on_progress", lambda _: None)
        self._should_stop = options.get("should_stop", lambda: False)
        self._stopped = False

    def stopped(self) -> bool:
        self._stopped = self._stopped or self._should_stop()
        return self._stopped

    def solve(
        self,
        doing: Message,
        district: District,
        after: Result | None = None,
        *,
        gap: float | None = None,
        until: Callable[[Schedule], bool] | None = None,
    ) -> Result:
        """Start from the schedule of `after`, whose opened loops stay listed. `until` says what is good enough."""
        self.done += 1
        self._on_progress(Step(self.done, max(self.steps, self.done), doing))
        enough: list[bool] = []

        def watch(progress: Progress) -> None:
            if until and progress.turns is not None and until(progress.turns):
                enough.append(True)

        result = solve(
            district,
            self.solver if gap is None else replace(self.solver, gap=gap),
            on_progress=watch,
            should_stop=lambda: bool(enough) or self.stopped(),
            start_from=after.turns if after else None,
        )
        closed_pipes = dict.fromkeys((*(after.closed_pipes if after else ()), *result.closed_pipes))
        return replace(result, closed_pipes=tuple(closed_pipes))

    def whole_day(self, result: Result) -> Result:
        """A what-if is about a whole day, so one that was replanned is first solved afresh."""
        require_valid(result)
        if result.district.baseline is None:
            return result
        self.steps += 1
        return self.solve(Message("the whole day as it stands"), replace(result.district, baseline=None), result)


def require_valid(result: Result) -> None:
    if not result.valid:
        raise refusal(Message("This schedule breaks a limit. Solve the day again first."))


def spans_sectors(district: District) -> bool:
    """Whether a budget, a cap or another rule's row is shared by several sectors."""
    sector = district.network.tree.sector[district.request_nodes]
    return any(len(set(sector[row.requests][row.weights != 0].tolist())) > 1 for row in list_rows(district))


def joined_sectors(district: District, sectors: set[str], *, pipes_only: bool = False) -> set[str]:
    """These sectors, and those that share with them a pipe or a rule's row that can bind."""
    from irrigation.scheduling.parts import split, whole_part

    if needs_epanet(district):
        return set(district.network.sectors)
    network, tree = district.network, district.network.tree
    tops = [tuple(tree.path(network.node_index[head], from_source=True)[:2]) for head in network.sectors]
    if pipes_only and len(set(tops)) == len(tops) and not any(top[:1] in tops for top in tops if len(top) > 1):
        return set(sectors)  # each has its own pipe from a source
    joined, whole = set(sectors), whole_part(district)
    for part in split(replace(whole, limits=(), caps=()) if pipes_only else whole):
        own = {district.network.sector_of(district.requests[request].hydrant) for request in part.request.tolist()}
        if own & sectors and (len(part.forest) or part.limits or part.caps):
            joined |= own
    return joined


def as_whole_district(district: District, solved: Result) -> Result:
    """A solve of some sectors, as a schedule of the whole district, of which its bounds say nothing."""
    ended_by: Ending = "stopped" if solved.ended_by == "stopped" else "time"
    return replace(solved, district=district, bound=None, served_bound=None, ended_by=ended_by, history=())


def only_sectors(district: District, turns: Schedule, sectors: Collection[str]) -> District:
    """The requests of other sectors are pinned to their turns, so that a solve spends its time on these."""
    requests = []
    for request in district.requests:
        if district.network.sector_of(request.hydrant) in sectors:
            requests.append(request)
        elif turn := turns.get(request.id):
            given = with_amount(district, request, district.horizon.minutes_open(turn))
            requests.append(pinned_at(district, given, district.horizon.spans(turn)[0][0]))
    return district.with_requests(requests)
