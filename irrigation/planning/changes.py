"""Changes to a district, as data: the events of a day, the what-ifs and the remedies are all made of these."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal

from irrigation.district import (
    District,
    EarlierNetwork,
    Formula,
    Link,
    LinkKind,
    LinkStatus,
    Node,
    NodeKind,
    Request,
    check_district,
    refusal,
)
from irrigation.district.horizon import EVEN_DAYS
from irrigation.language import Message
from irrigation.planning.edits import (
    find_head,
    find_hydrant,
    place_beside,
    require_known,
    require_pipes,
    with_link,
    with_node,
)
from irrigation.planning.request_changes import CancelRequest, MoveTurn, PutRequest, SetRequest, SetWindow, Unpin

Liftable = Literal["budget", "flow_cap", "power_cap", "max_flow", "velocity"]  # the rules whose limit a change can set


@dataclass(frozen=True)
class SetDiameter:
    pipe: str
    diameter_mm: float
    kind: Literal["diameter"] = field(default="diameter", repr=False, kw_only=True)

    @property
    def message(self) -> Message:
        return Message("pipe {pipe} at {diameter:g} mm", pipe=self.pipe, diameter=self.diameter_mm)

    def apply(self, district: District) -> District:
        return with_link(district, self.pipe, diameter_mm=self.diameter_mm)


@dataclass(frozen=True)
class ClosePipe:
    pipe: str
    kind: Literal["close"] = field(default="close", repr=False, kw_only=True)

    @property
    def message(self) -> Message:
        return Message("pipe {pipe} closed", pipe=self.pipe)

    def apply(self, district: District) -> District:
        return with_link(district, self.pipe, status=LinkStatus.CLOSED)


@dataclass(frozen=True)
class OpenPipe:
    pipe: str
    kind: Literal["open"] = field(default="open", repr=False, kw_only=True)

    @property
    def message(self) -> Message:
        return Message("pipe {pipe} open", pipe=self.pipe)

    def apply(self, district: District) -> District:
        return with_link(district, self.pipe, status=LinkStatus.OPEN)


@dataclass(frozen=True)
class SetHeadPressure:
    """Where the head has a pump, the pump's lift changes by as much."""

    head: str
    pressure_m: float
    kind: Literal["pressure"] = field(default="pressure", repr=False, kw_only=True)

    @property
    def message(self) -> Message:
        return Message("{head} at {pressure:g} m", head=self.head, pressure=self.pressure_m)

    def apply(self, district: District) -> District:
        require_pipes(district)
        head = find_head(district, self.head)
        lift_m = head.pump_lift_m and max(head.pump_lift_m + self.pressure_m - (head.pressure_m or 0.0), 0.0)
        district = with_node(district, replace(head, pressure_m=self.pressure_m, pump_lift_m=lift_m))
        for link in district.network.links:
            if link.kind == LinkKind.PRV and link.to_node == self.head:
                district = with_link(district, link.id, setting=self.pressure_m)
        return district


@dataclass(frozen=True)
class SetPump:
    head: str
    lift_m: float
    efficiency: float | None = None
    kind: Literal["pump"] = field(default="pump", repr=False, kw_only=True)

    @property
    def message(self) -> Message:
        return Message("a pump that lifts {lift:g} m at {head}", head=self.head, lift=self.lift_m)

    def apply(self, district: District) -> District:
        head = find_head(district, self.head)
        return with_node(district, replace(head, pump_lift_m=self.lift_m, pump_efficiency=self.efficiency))


@dataclass(frozen=True)
class AddNode:
    """A new pipe from `parent` to a new hydrant, which asks for `duration` periods.

    With neither area nor flow it ends at a junction, from which later changes can grow a branch.
    """

    id: str
    parent: str
    length_m: float
    diameter_mm: float
    elevation_m: float | None = None  # the parent's, if not given
    area_ha: float | None = None
    flow_lps: float | None = None
    duration: int = 1
    owner: str = ""
    minutes: float | None = None  # on a day in clock time, in place of the duration
    kind: Literal["node"] = field(default="node", repr=False, kw_only=True)

    @property
    def is_hydrant(self) -> bool:
        return self.area_ha is not None or self.flow_lps is not None

    @property
    def message(self) -> Message:
        if self.is_hydrant:
            return Message("a new hydrant {id} from {parent}", id=self.id, parent=self.parent)
        return Message("a new junction {id} from {parent}", id=self.id, parent=self.parent)

    def apply(self, district: District) -> District:
        require_pipes(district)
        network = district.network
        unknown = Message('There is no node "{id}" in the network.', id=self.parent)
        parent = network.node(require_known(self.parent, network.node_index, unknown))
        if self.id in network.node_index or self.id in network.link_index:
            raise refusal(Message('The id "{id}" is already in use. Choose another.', id=self.id))
        beside = [link for link in network.links if parent.id in (link.from_node, link.to_node)]
        pipes = [link for link in (*beside, *network.links) if link.kind == LinkKind.PIPE]
        roughness = pipes[0].roughness if pipes else None if network.formula == Formula.DARCY_WEISBACH else 0.0
        node = Node(
            self.id,
            NodeKind.HYDRANT if self.is_hydrant else NodeKind.JUNCTION,
            parent.elevation_m if self.elevation_m is None else self.elevation_m,
            area_ha=self.area_ha,
            flow_lps=self.flow_lps,
            owner=self.owner,
            **place_beside(district, parent, beside),
        )
        link = Link(self.id, parent.id, self.id, self.length_m, self.diameter_mm, roughness)
        network = replace(network, nodes=(*network.nodes, node), links=(*network.links, link))
        asked = (Request(self.id, self.duration, minutes=self.minutes),) if self.is_hydrant else ()
        return replace(district, network=network, requests=district.requests + asked)


@dataclass(frozen=True)
class AcceptPressure:
    hydrants: tuple[str, ...]
    min_pressure_m: float
    kind: Literal["accept"] = field(default="accept", repr=False, kw_only=True)

    @property
    def message(self) -> Message:
        where = self.hydrants[0] if len(self.hydrants) == 1 else Message("{n:,} hydrants", n=len(self.hydrants))
        return Message("a minimum of {pressure:g} m at {where}", pressure=self.min_pressure_m, where=where)

    def apply(self, district: District) -> District:
        for name in self.hydrants:
            district = with_node(district, replace(find_hydrant(district, name), min_pressure_m=self.min_pressure_m))
        return district


@dataclass(frozen=True)
class SetLimit:
    """A budget for the district or a sector, a cap for some periods or all, a node's most flow, or the top velocity."""

    limit: Liftable
    value: float
    sector: str = ""  # or the hydrant whose most flow it is
    period: int | None = None
    last_period: int | None = None  # up to this one, a cap is at least the value
    times: str = ""  # those periods, for its words
    kind: Literal["limit"] = field(default="limit", repr=False, kw_only=True)

    @property
    def message(self) -> Message:
        if self.limit == "velocity":
            return Message("velocities up to {value:g} m/s", value=self.value)
        if self.limit == "max_flow":
            return Message("up to {value:,.1f} l/s at {where}", value=self.value, where=self.sector)
        if self.limit == "budget" and self.sector:
            return Message("a budget of {value:,.0f} m³ for {sector}", value=self.value, sector=self.sector)
        if self.limit == "budget":
            return Message("a budget of {value:,.0f} m³", value=self.value)
        cap = Message(
            "a cap of {value:,.1f} {unit}", value=self.value, unit="l/s" if self.limit == "flow_cap" else "kW"
        )
        if self.times:
            return Message("{cap} at {times}", cap=cap, times=self.times)
        return cap if self.period is None else Message("{cap} in period {period}", cap=cap, period=self.period)

    def apply(self, district: District) -> District:
        settings = district.settings
        if self.limit == "velocity":
            return district.with_settings(max_velocity_ms=self.value)
        if self.limit == "max_flow":
            return with_node(district, replace(district.network.node(self.sector), max_flow_lps=self.value))
        if self.limit == "budget" and self.sector:
            return district.with_settings(sector_budgets_m3={**settings.sector_budgets_m3, self.sector: self.value})
        if self.limit == "budget":
            return district.with_settings(water_budget_m3=self.value)
        name = "flow_cap_lps" if self.limit == "flow_cap" else "power_cap_kw"
        given, horizon = getattr(settings, name), district.horizon
        count = len(given) if len(given) > 1 else max(EVEN_DAYS) if horizon.in_clock_time else horizon.periods
        caps, places = (
            list(given if len(given) > 1 else (given or (None,)) * count),
            horizon.each_period(range(count), 0),
        )
        if self.period is None:
            caps = [self.value] * count
        for place in map(int, places[self.period - 1 : self.last_period or self.period] if self.period else ()):
            if self.last_period is None or ((cap := caps[place]) is not None and cap < self.value):
                caps[place] = self.value
        return district.with_settings(**{name: tuple(caps)})


Change = (
    SetDiameter
    | ClosePipe
    | OpenPipe
    | SetHeadPressure
    | SetPump
    | AddNode
    | SetRequest
    | PutRequest
    | CancelRequest
    | MoveTurn
    | SetWindow
    | Unpin
    | AcceptPressure
    | SetLimit
)


def needs_the_clock(changes: Iterable[Change]) -> bool:
    """Whether they would turn a day in periods into one in clock time."""
    return any(
        isinstance(change, SetWindow)
        or (isinstance(change, PutRequest) and change.request.in_clock_time)
        or (isinstance(change, AddNode) and change.minutes is not None)
        for change in changes
    )


def apply_changes(district: District, changes: Iterable[Change]) -> District:
    """The changed district, checked. In a day that was replanned, past periods keep the network that they had."""
    changed = district
    for change in changes:
        changed = change.apply(changed)
    baseline, last_past = district.baseline, district.horizon.now - 1
    if baseline and changed.network is not district.network:
        recorded = baseline.earlier[-1].last_period if baseline.earlier else 0
        if recorded < last_past:
            earlier = (*baseline.earlier, EarlierNetwork(last_past, district.network))
            changed = replace(changed, baseline=replace(baseline, earlier=earlier))
    return check_district(changed)
