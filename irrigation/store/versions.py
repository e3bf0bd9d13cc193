"""What growers were told in each version of a day, and what changed from one version to the next."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from enum import StrEnum
from itertools import pairwise

from irrigation.district import District
from irrigation.language import Message
from irrigation.scheduling import Result

GRACE = timedelta(minutes=15)  # between deciding on a change and publishing it

Pulses = tuple[tuple[datetime, datetime], ...]


@dataclass(frozen=True, slots=True)
class PromisedTurn:
    """One request's turn, in moments, so that versions compare whatever their periods."""

    request: str
    hydrant: str
    plot: str
    owner: str
    phone: str
    flow_lps: float
    pulses: Pulses  # in UTC
    times: str  # on the district's clock: 22:00–02:00 (+1)

    @property
    def duration(self) -> timedelta:
        return sum((closes - opens for opens, closes in self.pulses), timedelta())

    def before(self, moment: datetime) -> Pulses:
        return tuple((opens, min(closes, moment)) for opens, closes in self.pulses if opens < moment)


Promises = Mapping[str, PromisedTurn]


class ChangeKind(StrEnum):
    ADDED = "added"
    CANCELLED = "cancelled"
    MOVED = "moved"
    SHORTENED = "shortened"
    LENGTHENED = "lengthened"


@dataclass(frozen=True, slots=True)
class TurnChange:
    before: PromisedTurn | None
    after: PromisedTurn | None

    @property
    def turn(self) -> PromisedTurn:
        """For its request, outlet, owner and phone: the new one or, if it is cancelled, the old."""
        return next(filter(None, (self.after, self.before)))

    @property
    def kind(self) -> ChangeKind:
        before, after = self.before, self.after
        if before is None or after is None:
            return ChangeKind.ADDED if after else ChangeKind.CANCELLED
        if after.pulses[0][0] != before.pulses[0][0] or after.duration == before.duration:
            return ChangeKind.MOVED
        return ChangeKind.SHORTENED if after.duration < before.duration else ChangeKind.LENGTHENED

    @property
    def message(self) -> Message:
        said = {"outlet": self.turn.plot or self.turn.hydrant, "times": self.turn.times}
        if self.before is None:
            return Message("{outlet}: a new turn, {times}.", **said)
        if self.after is None:
            return Message("{outlet}: the turn of {times} is cancelled.", **said)
        return Message("{outlet}: now {times}, in place of {before}.", before=self.before.times, **said)


@dataclass(frozen=True, slots=True)
class TurnHistory:
    """A request that some version of the day gave a turn, as its calendar event needs it."""

    turn: PromisedTurn  # the last that it had
    sequence: int = 0  # how often it has changed since it first had one
    cancelled: bool = False
    changed_in: int = 1  # the place, among the day's versions, of the one that last changed it
    last_change: TurnChange | None = None  # none if it is as the first version had it


def promises_of(result: Result, day: date) -> Promises:
    """By request id. A result is frozen, so it keeps the answer."""
    known = vars(result).setdefault("_promises", {})
    if day not in known:
        district, horizon = result.district, result.district.horizon.on(day)
        moments = {
            turn: (
                tuple(
                    (horizon.at_minute(opens).astimezone(UTC), horizon.at_minute(closes).astimezone(UTC))
                    for opens, closes in horizon.spans(turn)
                ),
                horizon.turn_label(turn),
            )
            for turn in set(result.turns.values())
        }
        served = ((one, district.holder_of(one)) for one in district.requests if one.id in result.turns)
        known[day] = {
            one.id: PromisedTurn(
                one.id, *one.outlet, holder.owner, holder.phone, district.flow_of(one), *moments[result.turns[one.id]]
            )
            for one, holder in served
        }
    return known[day]


def changes_between(before: Promises, after: Promises) -> tuple[TurnChange, ...]:
    """The soonest first. A request that passes to another outlet is cancelled at the one, and new at the other."""
    changes = []
    for name in {**before, **after}:
        had, has = before.get(name), after.get(name)
        if had and has and (had.hydrant, had.plot) != (has.hydrant, has.plot):
            changes += [TurnChange(had, None), TurnChange(None, has)]
        elif (had and had.pulses) != (has and has.pulses):
            changes.append(TurnChange(had, has))
    return tuple(sorted(changes, key=lambda one: min(turn.pulses[0][0] for turn in (one.before, one.after) if turn)))


def histories_of(versions: Sequence[Promises]) -> dict[str, TurnHistory]:
    """By request id, as of the last of a day's versions."""
    histories = {name: TurnHistory(turn) for name, turn in versions[0].items()}
    for version, (before, after) in enumerate(pairwise(versions), 2):
        for change in changes_between(before, after):
            name = change.turn.request
            sequence = histories[name].sequence + 1 if name in histories else 0
            histories[name] = TurnHistory(change.turn, sequence, name not in after, version, change)
    return histories | {name: replace(histories[name], turn=turn) for name, turn in versions[-1].items()}


def undone(versions: Sequence[Promises], known: int, changes: Sequence[TurnChange]) -> tuple[TurnChange, ...]:
    """The changes that would take back a later decision, for a schedule whose maker saw the first `known` versions.

    Those are of a turn that has changed since, or that would go back to what an earlier version had.
    """
    histories = histories_of(versions)

    def takes_back(change: TurnChange) -> bool:
        name, pulses = change.turn.request, change.after and change.after.pulses
        if name in histories and histories[name].changed_in > max(known, 1):
            return True
        return any((earlier[name].pulses if name in earlier else None) == pulses for earlier in versions[:-1])

    return tuple(filter(takes_back, changes))


def in_the_past(changes: Sequence[TurnChange], district: District) -> tuple[TurnChange, ...]:
    """The changes that would rewrite what has happened. To record that a burst cut a turn short is not one."""
    past = district.horizon.present() - GRACE
    networks = [district.network, *(one.network for one in (district.baseline.earlier if district.baseline else ()))]

    def was_cut_off(hydrant: str) -> bool:
        return any(not one.tree.supplied[one.node_index[hydrant]] for one in networks if hydrant in one.node_index)

    def rewrites(change: TurnChange) -> bool:
        had, has = (turn.before(past) if turn else () for turn in (change.before, change.after))
        only_loses = all(any(opens == old and closes <= until for old, until in had) for opens, closes in has)
        return had != has and not (only_loses and was_cut_off(change.turn.hydrant))

    return tuple(filter(rewrites, changes))
