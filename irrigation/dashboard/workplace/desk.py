"""One day as the manager changes it: the verdict on a move, what a change would do, and storing it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cached_property
from itertools import count

from irrigation.dashboard.access import store
from irrigation.dashboard.view import View
from irrigation.dashboard.workplace.patches import Patch
from irrigation.district import Request, refusal
from irrigation.language import Message
from irrigation.planning.amending import amend
from irrigation.planning.moments import Moment
from irrigation.planning.moves import MoveVerdict, check_move
from irrigation.planning.request_changes import CancelRequest, MoveTurn, PutRequest
from irrigation.planning.surroundings import surroundings
from irrigation.scheduling import Result
from irrigation.store.standing import Scope


@dataclass(frozen=True)
class Proposal:
    patch: Patch
    request: str  # the id of the one that the manager changed
    remark: Message | None = None  # why it does not get just what was asked


@dataclass(frozen=True)
class Desk:
    view: View

    @cached_property
    def can_edit(self) -> bool:
        """Not while it is being solved: the solve's schedule would take the place of the edit."""
        view = self.view
        run = store().runs.latest(view.scenario.id)
        return view.can_edit and not (view.out_of_date or view.scenario.archived or (run and run.active))

    @cached_property
    def result(self) -> Result:
        """Beside what its neighbours have published since it was solved."""
        view, result = self.view, self.view.solved
        if view.out_of_date:
            raise refusal(Message("Out of date: the scenario was edited after this schedule was made."))
        district_id, day = view.scenario.district_id, view.day
        near = store().publications.list(district_id, day - timedelta(days=1), day + timedelta(days=1))
        if all(publication.day == day for publication in near):
            return result
        district = store().days.with_neighbours(district_id, day, result.district)
        return result if district is result.district else replace(result, district=district)

    @cached_property
    def minute(self) -> float:
        """All before it is past. A day that nobody has been given has no past."""
        horizon = self.view.horizon
        return max(horizon.minute_of(horizon.present()), 0) if self.view.in_force else 0

    @cached_property
    def is_the_days_own(self) -> bool:
        """Only then do its requests stand for the district's. Another scenario of the day is a trial."""
        own = store().days.scenario(self.view.scenario.district_id, self.view.day)
        return own is not None and own.id == self.view.scenario.id

    def has_begun(self, request_id: str) -> bool:
        horizon, turn = self.view.horizon, self.view.solved.turns.get(request_id)
        return turn is not None and (turn.start < horizon.now or horizon.spans(turn)[0][0] < self.minute)

    def check(self, request: str | Request, opens: Moment | None) -> MoveVerdict:
        whole = self.result
        near = surroundings(self.view.solved, request, whole.district.fixed_load) if isinstance(request, str) else None
        if near and whole.district.day != near.district.day:  # neighbours' load has dated a day in periods
            near = replace(near, district=replace(near.district, day=whole.district.day))
        return check_move(near or whole, request, opens, at=self.minute)

    def move(self, request_id: str, opens: float) -> Patch:
        """With everyone else where they are."""
        verdict, district = self.check(request_id, opens), self.result.district
        if not verdict.holds:
            raise refusal(verdict.message)
        request = MoveTurn(request_id, opens).apply(district).request_of[request_id]
        return Patch(
            {} if request == district.request_of[request_id] else {request_id: request}, {request_id: verdict.turn}
        )

    def make_room(self, request_id: str, opens: float) -> Proposal:
        return self._amended(MoveTurn(request_id, opens), request_id)

    def cancel(self, request_id: str) -> Proposal:
        if self.result.valid:
            return self._amended(CancelRequest(request_id), request_id)
        return Proposal(Patch({request_id: None}, {request_id: None}), request_id)

    def put(self, request: Request, opens: Moment) -> Proposal:
        """At that time if it holds or else, unless pinned, at the nearest that does. Only then do others move."""
        verdict, is_pinned = self.check(request, opens), bool(request.fixed_time or request.fixed_start)
        if verdict.holds or (verdict.nearest and not is_pinned):
            return Proposal(Patch({request.id: request}, {request.id: verdict.nearest}), request.id, verdict.reason)
        proposal = self._amended(PutRequest(request), request.id, verdict.reason)
        if request.id in self.result.turns and proposal.patch.turns.get(request.id, True) is None:
            raise refusal(verdict.message)  # asking for a change must not cost the turn that it has
        return proposal

    def free_id(self, outlet: str) -> str:
        names = (f"{outlet}/{number}" if number > 1 else outlet for number in count(1))
        return next(name for name in names if name not in self.view.district.request_of)

    def preview(self, patch: Patch) -> Result:
        return patch.on(self.result, self.minute)

    def save(self, patch: Patch, scope: Scope = Scope.THIS_DAY, request_id: str = "", *, is_new: bool = False) -> View:
        """`scope` is that of `request_id`. Raises Conflict if someone else has changed the scenario."""
        view, scenario = self.view, self.view.scenario
        view.require_same_schedule()
        if not self.can_edit:
            raise refusal(Message("This schedule cannot be changed just now. Reload the page to see why."))
        after, revision = self.preview(patch), view.revision
        if patch.requests and self.is_the_days_own:
            days, own = store().days, patch.requests.get(request_id)
            if request_id in patch.requests:
                asked = replace(own, id="") if own and is_new else own
                name = days.edit(scenario.district_id, view.day, None if is_new else request_id, asked, scope)
                if name != request_id:  # another day has used that id
                    patch, request_id = patch.renamed(request_id, name), name
                    after = self.preview(patch)
            if others := {name: one for name, one in patch.requests.items() if name != request_id}:
                days.edit_many(scenario.district_id, view.day, others, Scope.THIS_DAY)
            revision = store().scenarios.get(scenario.id).revision
        district, after = patch.on_district(scenario.district), self._or_as_published(after)
        if list(district.request_of) != list(after.district.request_of):
            district = replace(
                district, requests=tuple(map(district.request_of.__getitem__, after.district.request_of))
            )
        return replace(view, revision=revision).save(district=district if patch.requests else None, result=after)

    def _amended(
        self, change: MoveTurn | PutRequest | CancelRequest, name: str, why: Message | None = None
    ) -> Proposal:
        return Proposal(Patch.between(self.result, amend(self.result, [change], self.minute).result), name, why)

    def _or_as_published(self, result: Result) -> Result:
        """A change that is undone leaves nothing to publish."""
        if (in_force := self.view.in_force) is None:
            return result
        published = store().publications.result(in_force.id)
        was, now = published.district, result.district
        same = published.turns == result.turns and was.request_of == now.request_of
        return (
            published
            if same and (was.network, was.settings, was.plots) == (now.network, now.settings, now.plots)
            else result
        )
