"""Heads and flows of a network as built, one steady state for each column of draws."""

from __future__ import annotations

from contextlib import closing

import numpy as np

from irrigation.district import Formula, LinkKind, Network, Settings, refusal
from irrigation.district.district import GRAVITY
from irrigation.hydraulics.epanet.behaviour import add_background
from irrigation.hydraulics.epanet.model import Model
from irrigation.hydraulics.epanet.timeline import Timeline
from irrigation.hydraulics.epanet.toolkit import Code, Project, ToolkitError, power_gain
from irrigation.hydraulics.friction import Floats, Pipes
from irrigation.hydraulics.state import State
from irrigation.language import Message

Solution = tuple[Floats, Floats, list[float]]  # heads and flows in the toolkit's order, and the pumps' efficiencies

# A head error in m and a flow change in l/s. The second attempt is for valves that hunt. The third is for draws forced
# through a valve that is all but shut, where heads are too far below zero to be held to any error.
OPTIONS = (Code.ACCURACY, Code.HEAD_ERROR, Code.FLOW_CHANGE, Code.DAMP_LIMIT)
ATTEMPTS = ((1e-5, 1e-6, 1e-3, 0.0), (1e-5, 1e-4, 1e-2, 0.01), (1e-4, 0.0, 1e-2, 0.0))
# In feet per cubic foot a second, so 0.001 mm for each l/s. At EPANET's own 1e-7, the rounding of heads across a short,
# wide pipe is a flow that never settles.
LEAST_GRADIENT = 1e-4
HEAD_FLOW_TOLERANCE_LPS = 1e-4
MAX_HEAD_PASSES = 300
CUT_OFF_PRESSURE_M = -1e4  # EPANET forces a draw through a shut link, at an absurd loss
IDLE_FLOW_LPS = 0.01
IDLE_LIFT_M = 100.0


def simulate_in_epanet(network: Network, settings: Settings, draw_lps: Floats) -> State:
    """`draw_lps` has a row for each node. A column that does not converge has NaN heads and no flow."""
    with closing(Simulator(network, settings)) as simulator:
        return simulator.run(draw_lps)


class Simulator:
    """A network held open in the toolkit, for many runs by one thread. No run depends on those before it."""

    _timeline: Timeline | None = None

    def __init__(self, network: Network, settings: Settings) -> None:
        model = self._model = self._build(network, settings)
        add_background(model, self._timeline, settings.demand_multiplier)
        model.rows["OPTIONS"] += [f"RQTOL {LEAST_GRADIENT}", "Unbalanced Continue"]
        model.add("REPORT", "Messages No")
        _add_ballast(model)
        standby = _add_standby_pumps(model)
        try:
            self._project = Project(model.text())
        except ToolkitError as error:
            cause = Message("EPANET cannot use this network (error {code}). Check its curves.", code=error.code)
            raise refusal(cause) from error

        # The toolkit numbers nodes and links in the order of the file; here they count from 0.
        node_at = _positions(model, "JUNCTIONS", "RESERVOIRS", "TANKS")
        link_at = _positions(model, "PIPES", "PUMPS", "VALVES")
        self._network, self._nodes, self._links = network, model.node_rows, model.link_rows
        self._node_at = np.array([node_at[model.nodes.of[node]] for node in self._nodes], int)
        self._link_at = np.array([link_at[model.links.of[link]] for link in self._links], int)
        self._heads = list(model.inlets)
        self._inlet_at = np.array([node_at[name] for name in model.inlets.values()], int)
        self._outlet_at = np.array([node_at[model.nodes.of[head]] for head in self._heads], int)
        self._standby_at = {link_at[pump]: link_at[other] for pump, other in standby.items()}
        self._switch_to_standby(list(self._standby_at), False)
        self._demand_lps = np.zeros(len(node_at))
        self._elevation_m = network.elevation_m[:, None]
        self._attempt: tuple[float, ...] = ()

        live = [(row, network.links[row]) for row in self._links]
        self._pumps = [row for row, link in live if link.kind == LinkKind.PUMP]
        self._pump_numbers = [link_at[model.links.of[pump]] + 1 for pump in self._pumps]
        self._valves = [
            row for row, link in live if link.kind == LinkKind.PRV and network.node(link.to_node).holds_head
        ]
        self._valve_bores = Pipes.of([network.links[row] for row in self._valves], network.formula, settings)

    def _build(self, network: Network, settings: Settings) -> Model:
        return Model(network, settings, live_only=True, power_gain=power_gain())

    def close(self) -> None:
        self._project.close()

    def run(self, draw_lps: Floats) -> State:
        solutions = []
        for column in draw_lps[self._nodes].T:
            demand = np.zeros_like(self._demand_lps)
            demand[self._node_at] = column
            solutions.append(self._solve_column(demand))
        return self._state_of(solutions)

    def _state_of(self, solutions: list[Solution | None]) -> State:
        head = np.full((len(self._network.nodes), len(solutions)), np.nan)
        flow = np.zeros((len(self._network.links), len(solutions)))
        inlet_head = np.full((len(self._heads), len(solutions)), np.nan)
        efficiency = np.ones((len(self._pumps), len(solutions)))
        if solved := [column for column, solution in enumerate(solutions) if solution]:
            heads, flows, efficiencies = (np.array(each).T for each in zip(*filter(None, solutions), strict=True))
            head[np.ix_(self._nodes, solved)], inlet_head[:, solved] = heads[self._node_at], heads[self._inlet_at]
            flow[np.ix_(self._links, solved)] = flows[self._link_at]
            efficiency[:, solved] = np.where(efficiencies > 0, efficiencies, self._network.behaviour.efficiency)
        head[head - self._elevation_m < CUT_OFF_PRESSURE_M] = np.nan

        supply_head = head.copy()
        supply_head[self._heads] = inlet_head
        start, end = self._ends(self._valves)
        supply_head[end] = head[start] - self._valve_bores.minor_m_per_lps2 * flow[self._valves] ** 2
        start, end = self._ends(self._pumps)
        lifted = np.nan_to_num((head[end] - head[start]) * flow[self._pumps]).clip(0)
        return State(head, flow, supply_head, GRAVITY * (lifted / efficiency).sum(axis=0) / 1000)

    def _ends(self, rows: list[int]) -> tuple[list[int], list[int]]:
        index, links = self._network.node_index, [self._network.links[row] for row in rows]
        return [index[link.from_node] for link in links], [index[link.to_node] for link in links]

    def _solve_column(self, demand_lps: Floats) -> Solution | None:
        solution = self._balance_heads(demand_lps)
        idle = [pump for pump in self._standby_at if solution and solution[1][pump] < IDLE_FLOW_LPS]
        if not idle:
            return solution
        self._switch_to_standby(idle, True)
        solution = self._balance_heads(demand_lps)
        self._switch_to_standby(idle, False)
        if solution:
            solution[1][idle] = solution[1][[self._standby_at[pump] for pump in idle]]
        return solution

    def _switch_to_standby(self, pumps: list[int], standby: bool) -> None:
        for pump in pumps:
            self._project.call("setlinkvalue", pump + 1, Code.LINK_INITIAL_STATUS, float(not standby))
            self._project.call("setlinkvalue", self._standby_at[pump] + 1, Code.LINK_INITIAL_STATUS, float(standby))

    def _balance_heads(self, demand_lps: Floats) -> Solution | None:
        """Draw at each split head's inlet what its sector takes, until the two agree: one pass for each tier."""
        for _ in range(MAX_HEAD_PASSES):
            if not self._solve(demand_lps):
                return None
            if self._heads:
                taken = -self._project.node_values(Code.NODE_DEMAND)[self._outlet_at]
                if not np.abs(taken - demand_lps[self._inlet_at]).max() <= HEAD_FLOW_TOLERANCE_LPS:
                    demand_lps[self._inlet_at] = taken
                    continue
            heads, flows = self._project.node_values(Code.NODE_HEAD), self._project.link_values(Code.LINK_FLOW)
            efficiency = [self._project.call("getlinkvalue", at, Code.PUMP_EFFICIENCY) for at in self._pump_numbers]
            return (heads, flows, efficiency) if np.isfinite(heads).all() and np.isfinite(flows).all() else None
        return None

    def _solve(self, demand_lps: Floats) -> bool:
        call = self._project.call
        changed = np.flatnonzero(demand_lps != self._demand_lps)
        for node, demand in zip((changed + 1).tolist(), demand_lps[changed].tolist(), strict=True):
            call("setbasedemand", node, 1, demand)
        self._demand_lps[:] = demand_lps
        for attempt in ATTEMPTS:
            if attempt != self._attempt:
                for option, value in zip(OPTIONS, attempt, strict=True):
                    call("setoption", option, value)
                self._attempt = attempt
            if self._converge():
                return True
        return False

    def _converge(self) -> bool:
        return self._project.solve()


def _positions(model: Model, *sections: str) -> dict[str, int]:
    names = (row.partition(" ")[0] for section in sections for row in model.rows[section])
    return {name: position for position, name in enumerate(names)}


def _add_ballast(model: Model) -> None:
    """A steady flow in a pipe apart. EPANET measures change against total flow, so it cannot settle on none."""
    upper, lower = model.nodes.new("ballast-upper"), model.nodes.new("ballast-lower")
    roughness = {Formula.DARCY_WEISBACH: 0.1, Formula.HAZEN_WILLIAMS: 130, Formula.CHEZY_MANNING: 0.01}
    model.add("RESERVOIRS", upper, 100)
    if model.rows["RULES"]:  # which may ask for the system's demand
        model.add("RESERVOIRS", lower, 99.9)
    else:
        model.add("JUNCTIONS", lower, 0, 1000)
    model.add("PIPES", model.links.new("ballast"), upper, lower, 100, 1000, roughness[model.network.formula])


def _add_standby_pumps(model: Model) -> dict[str, str]:
    """A constant-power pump has no head at zero flow, so EPANET stops it. A stand-in then keeps the pipes charged."""
    standby = {}
    for pump, start, end, drive, *_ in [row.split(" ") for row in model.rows["PUMPS"]]:
        if drive == "POWER":
            name = standby[pump] = model.links.new(f"{pump}-standby")
            model.add("PUMPS", name, start, end, "HEAD", model.add_curve(name, [(0, IDLE_LIFT_M), (1, 0)]))
    return standby
