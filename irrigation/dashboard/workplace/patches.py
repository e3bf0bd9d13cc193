"""A change to a day as data. It can be shown first, stored later and undone, and is judged each time it is applied."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from irrigation.district import District, Request, Turn, check_district, refusal
from irrigation.language import Message
from irrigation.planning.moments import with_past
from irrigation.rules.pumping.loads import has_pumping
from irrigation.scheduling import Result
from irrigation.store import documents
from irrigation.store.standing import edited


@dataclass(frozen=True)
class Patch:
    """By request id: what each request and turn becomes. None takes it away."""

    requests: dict[str, Request | None] = field(default_factory=dict)
    turns: dict[str, Turn | None] = field(default_factory=dict)

    @classmethod
    def between(cls, before: Result, after: Result) -> Patch:
        had, has = before.district.request_of, after.district.request_of
        was, now = dict(before.turns), dict(after.turns)
        return cls(
            {name: has.get(name) for name in had | has if had.get(name) != has.get(name)},
            {name: now.get(name) for name in was | now if was.get(name) != now.get(name)},
        )

    @classmethod
    def read(cls, text: str) -> Patch:
        return documents.loads(text, cls)

    @property
    def text(self) -> str:
        return documents.dumps(self)

    def renamed(self, old: str, new: str) -> Patch:
        requests = {
            new if name == old else name: request and (replace(request, id=new) if name == old else request)
            for name, request in self.requests.items()
        }
        return Patch(requests, {new if name == old else name: turn for name, turn in self.turns.items()})

    def on_district(self, district: District) -> District:
        if not self.requests:
            return district
        district = district.with_requests(edited(district.requests, self.requests))
        if baseline := district.baseline:
            turns = {name: turn for name, turn in baseline.turns.items() if name in district.request_of}
            district = replace(district, baseline=replace(baseline, turns=turns, untouched_sectors=()))
        return check_district(district)

    def on(self, result: Result, minute: float = 0) -> Result:
        """Refused if it touches a turn that opens before `minute`, or if the judge finds a new fault.

        The stations' pressures are chosen afresh from then on. The bound stays only while it bounds the same thing.
        """
        horizon, was = result.district.horizon, dict(result.turns)
        for name, turn in self.turns.items():
            both = [one for one in (was.get(name), turn) if one and turn != was.get(name)]
            if any(one.start < horizon.now or horizon.spans(one)[0][0] < minute for one in both):
                raise refusal(Message("Not changed: that would change the past of {outlet}.", outlet=name))
        keeps_past = minute > 0 and has_pumping(result.district)
        district = self.on_district(with_past(result, minute) if keeps_past else result.district)
        turns = {name: turn for name, turn in (was | self.turns).items() if turn}
        same_question = not (self.requests or keeps_past) and all(
            turn and name in result.turns and turn.duration == result.turns[name].duration
            for name, turn in self.turns.items()
        )
        bounds = (result.bound, result.served_bound) if same_question else (None, None)
        changed = Result(district, turns, *bounds, closed_pipes=result.closed_pipes, history=result.history)
        if not changed.valid:
            known = {(one.kind, one.where, one.period) for one in result.verdict.violations}
            for one in changed.verdict.violations:
                if (one.kind, one.where, one.period) not in known:
                    raise refusal(Message("Not changed: {cause}", cause=one.message))
        return changed
