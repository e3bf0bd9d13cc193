"""A whole day in EPANET's extended-period mode: tanks fill and drain, and patterns, controls and rules run."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from irrigation.district import Horizon, LinkKind, LinkStatus, Network, NodeKind, Settings
from irrigation.district.tree import Indices
from irrigation.hydraulics.epanet.behaviour import add_time, workable_links
from irrigation.hydraulics.epanet.model import Model
from irrigation.hydraulics.epanet.simulation import IDLE_FLOW_LPS, Simulator, Solution
from irrigation.hydraulics.epanet.timeline import Timeline
from irrigation.hydraulics.epanet.toolkit import CLOSED, RESET_FLOWS, Code, power_gain
from irrigation.hydraulics.friction import Flags, Floats
from irrigation.hydraulics.state import State

EMPTY_M = 1e-6  # above a tank's lowest level
NEARLY_EMPTY_M = 0.1
MOST_EVENTS = 3000  # a day with more has a control that never settles


@dataclass(frozen=True)
class Snapshot:
    """What the past leaves behind, by id: for a day that goes on with another network."""

    at_s: int
    level_m: dict[str, float]
    links: dict[str, tuple[Code, float]]  # the property to set, and its value


@dataclass(frozen=True, eq=False)
class DayRun:
    """A column for each moment at which EPANET balanced the network. It holds until the next."""

    edges_s: Indices  # from the start of the horizon; one more than there are moments
    step: Indices  # by moment: its column of draws
    state: State
    speed: Floats  # links × moments: a pump's relative speed, and 1 for any other link
    empty: Flags  # nodes × moments: tanks at their lowest level
    closed: list[tuple[int, ...]]  # by moment: the links that controls keep closed
    end_level_m: dict[str, float]  # by tank
    snapshot: Snapshot | None


class DaySimulator(Simulator):
    """Each day starts afresh from the file's own levels and statuses."""

    _timeline: Timeline

    def __init__(self, network: Network, settings: Settings, horizon: Horizon) -> None:
        self._timeline = Timeline.of(network.behaviour.times, horizon)
        super().__init__(network, settings)
        tanks, index = self._model.tanks, network.node_index
        self._tank_nodes = [index[name] for name in tanks]
        self._tank_at = dict(zip(tanks, self._node_at[self._tank_nodes].tolist(), strict=True))
        self._lowest_m = network.elevation_m[self._tank_nodes] + [tank.min_level_m for tank in tanks.values()]
        self._switched = [network.link_index[name] for name in workable_links(self._model)]
        self._cut_off: dict[tuple[tuple[int, ...], bytes], Flags] = {}
        self._levels_changed = False

    def _build(self, network: Network, settings: Settings) -> Model:
        model = Model(network, settings, live_only=False, power_gain=power_gain(), with_tanks=True)
        add_time(model, self._timeline)
        return model

    def run_day(
        self, edges_s: Indices, draw_lps: Floats, resume: Snapshot | None = None, snapshot_at_s: int | None = None
    ) -> DayRun:
        """`draw_lps` is nodes × steps, and `edges_s` bounds the steps. Both snapshots must lie on edges."""
        call, timeline, edges = self._project.call, self._timeline, edges_s.tolist()
        self._rewind()
        times, steps, solutions, speeds, closed = [], [], [], [], []
        now, loaded, snapshot = -timeline.lead_in_s, None, None
        demand = np.zeros_like(self._demand_lps)
        for _ in range(timeline.end_s // timeline.step_s + len(edges) + MOST_EVENTS):
            if now >= edges[-1]:
                break
            if (step := bisect_right(edges, now) - 1) != loaded and step >= 0:
                demand[self._node_at], loaded = draw_lps[:, step], step
            if resume and now == resume.at_s:
                self._resume(resume)
            if now == snapshot_at_s:
                snapshot = self._snapshot(now)
            solution = self._solve_moment(demand)
            if step >= 0:
                times.append(now)
                steps.append(step)
                solutions.append(solution)
                speeds.append([self._link_value(pump, Code.LINK_SETTING) for pump in self._pumps])
                closed.append(tuple(row for row in self._switched if self._link_value(row, Code.LINK_STATE) == CLOSED))
            longest_s = 1 if solution and self._is_about_to_empty(solution[0]) else edges[step + 1] - now
            call("settimeparam", Code.HYDRAULIC_STEP, min(longest_s, timeline.step_s))
            now += call("nextH")
        for step in range(max(bisect_right(edges, now) - 1, 0), len(edges) - 1):  # what a run that gave up has left
            times.append(max(now, edges[step]))
            steps.append(step)
            solutions.append(None)
            speeds.append([1.0] * len(self._pumps))
            closed.append(())

        state = self._state_of(solutions)
        speed = np.ones_like(state.flow_lps)
        speed[self._pumps] = np.array(speeds).T
        empty = np.zeros(state.head_m.shape, bool)
        empty[self._tank_nodes] = state.head_m[self._tank_nodes] <= self._lowest_m[:, None] + EMPTY_M
        self._drain(state, closed, empty)
        edges_s = np.array([*times, edges[-1]])
        return DayRun(edges_s, np.array(steps), state, speed, empty, closed, self._levels_m(), snapshot)

    def _rewind(self) -> None:
        if self._levels_changed:
            self._set_levels({name: self._network.node(name).pressure_m or 0.0 for name in self._tank_at})
        self._levels_changed = False
        self._project.call("initH", RESET_FLOWS)

    def _converge(self) -> bool:
        return self._project.settle()

    def _solve_moment(self, demand_lps: Floats) -> Solution | None:
        solution = self._balance_heads(demand_lps)
        idle = [
            standby
            for pump, standby in self._standby_at.items()
            if solution
            and solution[1][pump] < IDLE_FLOW_LPS
            and self._project.call("getlinkvalue", pump + 1, Code.LINK_STATE) != CLOSED
        ]
        if not idle:
            return solution
        for standby in idle:
            self._project.call("setlinkvalue", standby + 1, Code.LINK_STATUS, 1.0)
        solution = self._balance_heads(demand_lps)
        for pump, standby in self._standby_at.items():
            if solution and standby in idle:
                solution[1][pump] += solution[1][standby]
            self._project.call("setlinkvalue", standby + 1, Code.LINK_STATUS, 0.0)
        return solution

    def _is_about_to_empty(self, head_m: Floats) -> bool:
        """EPANET rounds the time left to whole seconds. If that gives none, it lets the tank give for a whole step."""
        for at, lowest_m in zip(self._tank_at.values(), self._lowest_m.tolist(), strict=True):
            if head_m[at] < lowest_m + NEARLY_EMPTY_M:
                inflow_lps, volume_m3, least_m3 = (
                    self._project.call("getnodevalue", at + 1, code)
                    for code in (Code.NODE_DEMAND, Code.TANK_VOLUME, Code.TANK_MIN_VOLUME)
                )
                if inflow_lps < -IDLE_FLOW_LPS and 1000 * (volume_m3 - least_m3) < -inflow_lps:
                    return True
        return False

    def _link_value(self, row: int, code: Code) -> float:
        return self._project.call("getlinkvalue", int(self._link_at[row]) + 1, code)

    def _levels_m(self) -> dict[str, float]:
        return {
            name: self._project.call("getnodevalue", at + 1, Code.NODE_HEAD) - self._network.node(name).elevation_m
            for name, at in self._tank_at.items()
        }

    def _set_levels(self, level_m: dict[str, float]) -> None:
        for name in level_m.keys() & self._tank_at.keys():
            tank = self._model.tanks[name]
            within_m = min(max(level_m[name], tank.min_level_m), tank.max_level_m)
            within_m = float(f"{within_m:.12g}")  # as the limits were written
            self._project.call("setnodevalue", self._tank_at[name] + 1, Code.TANK_LEVEL, within_m)
        self._levels_changed = True

    def _snapshot(self, at_s: int) -> Snapshot:
        links = {}
        for row in self._switched:
            link, setting = self._network.links[row], self._link_value(row, Code.LINK_SETTING)
            is_open = self._link_value(row, Code.LINK_STATE) != CLOSED
            is_set = setting > 0 and link.kind not in (LinkKind.PIPE, LinkKind.GPV)
            by_setting = is_set and (is_open or link.kind != LinkKind.PUMP)
            links[link.id] = (Code.LINK_SETTING, setting) if by_setting else (Code.LINK_STATUS, float(is_open))
        return Snapshot(at_s, self._levels_m(), links)

    def _resume(self, snapshot: Snapshot) -> None:
        self._set_levels(snapshot.level_m)
        for row in self._switched:
            if left := snapshot.links.get(self._network.links[row].id):
                self._project.call("setlinkvalue", int(self._link_at[row]) + 1, *left)

    def _drain(self, state: State, closed: list[tuple[int, ...]], empty: Flags) -> None:
        """EPANET lets a head seep through a shut link. Behind one, a node has none."""
        for moment, (links, tanks) in enumerate(zip(closed, empty[self._tank_nodes].T, strict=True)):
            if (key := (links, tanks.tobytes())) not in self._cut_off:
                self._cut_off[key] = _without_source(self._network, set(links), empty[:, moment])
            state.head_m[self._cut_off[key], moment] = state.supply_head_m[self._cut_off[key], moment] = np.nan


def _without_source(network: Network, closed: set[int], empty: Flags) -> Flags:
    index, exits = network.node_index, defaultdict(list)
    for row, link in enumerate(network.links):
        if row not in closed and link.status != LinkStatus.CLOSED:
            exits[index[link.from_node]].append(index[link.to_node])
            if not link.is_one_way or (link.kind != LinkKind.PUMP and link.id in network.behaviour.switched):
                exits[index[link.to_node]].append(index[link.from_node])
    is_store = np.array([node.kind == NodeKind.RESERVOIR for node in network.nodes])
    is_source = (is_store & ~empty) | (network.tree.supplied & (network.tree.parent < 0) & ~is_store)
    stack = [
        *np.flatnonzero(is_source).tolist(),
        *(index[f.node] for f in network.behaviour.inflows if f.node in index),
    ]
    reached = np.zeros(len(is_store), bool)
    while stack:
        if not reached[node := stack.pop()]:
            reached[node] = True
            stack += exits[node] if not empty[node] else ()
    return ~reached & ~is_store
