"""Why a request is not served, as data."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum

from irrigation.district import Request
from irrigation.language import Message
from irrigation.planning.obstacles import Obstacle
from irrigation.planning.remedies import Remedy
from irrigation.planning.wording import Worded, sentences
from irrigation.rules import Breach


class Cause(StrEnum):
    CUT_OFF = "cut_off"
    TOO_HIGH = "too_high"
    TOO_LARGE = "too_large"
    NO_PERIOD = "no_period"
    PINS = "pins"
    BUDGET = "budget"
    CAP = "cap"
    CROWDED_OUT = "crowded_out"
    LEFT_OUT = "left_out"  # it fits: the schedule was made by hand, or its solve was cut short
    SUPPLY = "supply"  # a tank, a reservoir or a pump
    AT_REST = "at_rest"  # the network breaks a limit with every hydrant shut
    UNKNOWN = "unknown"  # the hydraulics did not converge, which proves nothing
    UNEXPLAINED = "unexplained"  # the time limit came first

    @property
    def label(self) -> Message:
        return {
            Cause.CUT_OFF: Message("Cut off"),
            Cause.TOO_HIGH: Message("Too high"),
            Cause.TOO_LARGE: Message("Too large even alone"),
            Cause.NO_PERIOD: Message("No period allowed"),
            Cause.PINS: Message("Pins that conflict"),
            Cause.BUDGET: Message("Over the budget"),
            Cause.CAP: Message("Over a cap"),
            Cause.CROWDED_OUT: Message("Crowded out"),
            Cause.LEFT_OUT: Message("There is room"),
            Cause.SUPPLY: Message("Tank or pump"),
            Cause.AT_REST: Message("A limit is broken with all shut"),
            Cause.UNKNOWN: Message("Not known"),
            Cause.UNEXPLAINED: Message("Not looked into"),
        }[self]


@dataclass(frozen=True)
class Explanation(Worded):
    request: Request
    cause: Cause
    reason: Message
    remedy: Remedy | None  # None if the schedule is not valid, or if nothing that was tried holds
    conflict: tuple[str, ...] = ()  # the pins that cannot all be kept, this one first

    @property
    def hydrant(self) -> str:
        return self.request.hydrant

    @property
    def message(self) -> Message:
        return sentences(self.reason, self.remedy.message if self.remedy else None)


def in_the_way(request: Request, obstacle: Obstacle) -> Explanation:
    said = {"hydrant": request.id, "why": obstacle.message}
    if obstacle.kind == Breach.CONVERGENCE:
        cause, reason = Cause.UNKNOWN, Message("It is not known whether {hydrant} could be served. {why}", **said)
    elif obstacle.kind in (Breach.BUDGET, Breach.RESERVOIR, Breach.TANK):
        cause, reason = Cause.BUDGET, Message("There is no water left for {hydrant}. {why}", **said)
        cause = cause if obstacle.kind == Breach.BUDGET else Cause.SUPPLY
    elif obstacle.kind in (Breach.PUMPS, Breach.PUMP_CURVE):
        cause, reason = Cause.SUPPLY, Message("The pumps cannot serve {hydrant} too. {why}", **said)
    elif obstacle.kind in (Breach.PRESSURE, Breach.VELOCITY, Breach.OUTLET, Breach.VACUUM):
        cause, reason = Cause.CROWDED_OUT, Message("{hydrant} is crowded out. {why}", **said)
    else:
        cause, reason = Cause.CAP, Message("{hydrant} does not fit under the cap. {why}", **said)
    return Explanation(request, cause, reason, None)


def unexplained(request: Request) -> Explanation:
    reason = Message("There was no time left to find out why {outlet} is not served.", outlet=request.id)
    return Explanation(request, Cause.UNEXPLAINED, reason, None)
