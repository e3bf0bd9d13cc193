"""What a network does by itself, as an EPANET file states it: tanks, patterns, controls, and flows in the background.

All is in l/s, metres and seconds. An entry whose node or link has since been removed is without effect.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from irrigation.district.turns import Span

DEFAULT_PUMP_EFFICIENCY = 0.75
HOUR_S, DAY_S = 3600, 86400

Curve = tuple[tuple[float, float], ...]
Pattern = tuple[float, ...]  # a factor for each pattern step from the start of the run; it repeats


@dataclass(frozen=True)
class Tank:
    """Its node is a reservoir whose elevation is the floor, and whose pressure is the level at the start."""

    min_level_m: float
    max_level_m: float
    diameter_m: float
    min_volume_m3: float = 0.0
    volumes: Curve = ()  # (level in m, m³), in place of the diameter
    overflows: bool = False


@dataclass(frozen=True)
class Action:
    link: str
    to: Literal["OPEN", "CLOSED", "ACTIVE"] | float  # a number is a valve's setting or a pump's speed


@dataclass(frozen=True)
class Control:
    action: Action
    when: Literal["ABOVE", "BELOW", "TIME", "CLOCKTIME"]
    value: float  # a level, a pressure or seconds
    node: str = ""


@dataclass(frozen=True)
class Premise:
    joiner: Literal["IF", "AND", "OR"]
    subject: Literal["NODE", "LINK", "SYSTEM"]
    id: str
    variable: str
    relation: str
    value: float | str


@dataclass(frozen=True)
class ControlRule:
    premises: tuple[Premise, ...]
    then: tuple[Action, ...]
    otherwise: tuple[Action, ...] = ()
    priority: float = 0.0


@dataclass(frozen=True)
class Inflow:
    """A negative demand."""

    node: str
    flow_lps: float
    pattern: Pattern = ()


@dataclass(frozen=True)
class Times:
    start_clock_s: int = 0
    hydraulic_step_s: int = HOUR_S
    pattern_step_s: int = HOUR_S
    pattern_start_s: int = 0
    rule_step_s: int = HOUR_S // 10


@dataclass(frozen=True)
class Behaviour:
    """Mappings are by the id of a node or a link.

    A link that controls work is open in the network, and `at_start` says how it begins the day. So one that is closed
    in the network is out of service, and no control opens it.
    """

    tanks: dict[str, Tank] = field(default_factory=dict)
    head_patterns: dict[str, Pattern] = field(default_factory=dict)
    speed_patterns: dict[str, Pattern] = field(default_factory=dict)
    controls: tuple[Control, ...] = ()
    rules: tuple[ControlRule, ...] = ()
    at_start: tuple[Action, ...] = ()
    inflows: tuple[Inflow, ...] = ()
    emitters: dict[str, float] = field(default_factory=dict)  # l/s at 1 m
    emitter_exponent: float = 0.5
    leaks: dict[str, tuple[float, float]] = field(default_factory=dict)  # for each 100 m: mm², and mm² more for each m
    efficiency: float = DEFAULT_PUMP_EFFICIENCY
    efficiency_curves: dict[str, Curve] = field(default_factory=dict)  # (l/s, %)
    times: Times = Times()
    usual_spans: dict[str, tuple[Span, ...]] = field(default_factory=dict)  # on/off patterns, in minutes from the start

    def __hash__(self) -> int:
        return hash((self.controls, self.rules, self.inflows, self.times))

    @property
    def changes_over_time(self) -> bool:
        return bool(self.tanks or self.head_patterns or self.switched or any(each.pattern for each in self.inflows))

    @property
    def has_background(self) -> bool:
        return bool(self.inflows or self.emitters or self.leaks)

    @property
    def switched(self) -> set[str]:
        """The links that a control, a rule or a pattern works."""
        actions = [control.action for control in self.controls]
        actions += [action for rule in self.rules for action in (*rule.then, *rule.otherwise)]
        return {action.link for action in actions} | set(self.speed_patterns)

    @property
    def named_nodes(self) -> set[str]:
        watched = {premise.id for rule in self.rules for premise in rule.premises if premise.subject == "NODE"}
        watched |= {control.node for control in self.controls if control.node}
        return watched | {*self.tanks, *self.head_patterns, *self.emitters, *(each.node for each in self.inflows)}
