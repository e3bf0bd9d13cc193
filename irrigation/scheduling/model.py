"""The model, in plain Pyomo. docs/method.md gives each equation beside the function that states it.

`build_model` states it whole. The prover and the published method call the same functions on a part of the district.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from irrigation.district import District, SolverSettings, refusal
from irrigation.district.tree import Indices
from irrigation.hydraulics import needs_epanet
from irrigation.hydraulics.forest import fixed_head_m
from irrigation.hydraulics.friction import Flags, Floats
from irrigation.language import Message
from irrigation.rules import RULES, Breach
from irrigation.scheduling.aims import Aim, outweighing
from irrigation.scheduling.deadline import Deadline
from irrigation.scheduling.parts import Part, in_order, whole_part
from irrigation.scheduling.preparing import prepare
from irrigation.scheduling.result import Result

Item = TypeVar("Item")

LOSS_TOLERANCE_M = 0.002  # the most that the tangents lie under one pipe's loss
MOST_TANGENTS = 64  # for one pipe and period


class PartModel:
    """A part's model, and its variables in the order of the part's arrays."""

    def __init__(self, part: Part, deadline: Deadline | None = None) -> None:
        self.part, self.model, self._deadline = part, pyo.ConcreteModel(name="irrigation"), deadline
        self.model.periods = pyo.RangeSet(part.options.periods)
        begins = dict(enumerate(part.options.edges[:-1].tolist(), 1))
        self.model.begins_at_minute = pyo.Param(self.model.periods, initialize=begins)
        self.model.requests = pyo.Set(initialize=part.request_ids)
        self.choices = add_starts(self.model, part)  # by option
        add_limits(self)
        add_one_turn(self)

    def in_time(self, items: Iterable[Item]) -> Iterator[Item]:
        """Raises TimeoutError once the deadline has passed, if there is one."""
        for count, item in enumerate(items):
            if self._deadline and count % 64 == 0 and self._deadline.poll():
                raise TimeoutError
            yield item

    def sum_of_options(self, weights: Floats) -> LinearExpression:
        used = np.flatnonzero(weights)
        return LinearExpression(_terms(weights[used], self.choices[used]))

    def sum_in_period(self, column: int, by_request: Floats, pipes: Indices, by_pipe: Floats) -> LinearExpression:
        """Σ weight × (request is open) + Σ weight × (pipe's flow), for pipes that have a flow variable."""
        options, weighted = self.part.options, np.flatnonzero(by_request)
        span = slice(options.offsets[weighted[0]], options.offsets[weighted[-1] + 1]) if len(weighted) else slice(0)
        weights = by_request[options.request[span]] * options.covers(column, span)
        used = np.flatnonzero(weights)
        flows = [self.model.flow_lps[self.part.pipe_ids[pipe], column + 1] for pipe in pipes.tolist()]
        return LinearExpression(_terms(weights[used], self.choices[span][used]) + _terms(by_pipe, flows))

    def maximise(self, value: Floats) -> None:
        self.model.objective = pyo.Objective(expr=self.sum_of_options(value), sense=pyo.maximize)


def build_model(district: District, loss_tolerance_m: float = LOSS_TOLERANCE_M) -> pyo.ConcreteModel:
    """The whole day. Head loss is a set of tangents under the true curve, so this is a relaxation."""
    district, closed_pipes = prepare(district, SolverSettings())
    if district.network.behaviour.changes_over_time or district.network.behaviour.has_background:
        raise refusal(Message("The model cannot hold tanks, controls or flows in the background."))
    if needs_epanet(district):
        raise refusal(Message("The model needs a branched network. Open the loops first."))
    if not loss_tolerance_m > 0:
        raise refusal(Message("The tolerance on head loss must be above zero."))
    stated = state_network(whole_part(district, drop=False))
    add_loss_tangents(stated, loss_tolerance_m)
    stated.maximise(weighed_aims(stated.part))
    stated.model.district, stated.model.closed_pipes, stated.model.part = district, closed_pipes, stated.part
    return stated.model


def read_solution(model: pyo.ConcreteModel) -> Result:
    """The schedule in a solved model, for the judge."""
    if any(variable.value is None for variable in model.start.values()):
        raise refusal(Message("The model holds no solution. Solve it first."))
    options = model.part.options
    taken = np.zeros(len(options))
    taken[options.minutes > 0] = [variable.value > 0.5 for variable in model.start.values()]
    if np.bincount(options.request, taken).max(initial=0) > 1:
        raise refusal(Message("The model's solution gives a request two turns."))
    turns = in_order(model.district, model.part.turns(options.best(taken)))
    return Result(model.district, turns, method="model", closed_pipes=model.closed_pipes)


def state_network(part: Part, deadline: Deadline | None = None) -> PartModel:
    """Everything but the objective, and how a pipe's loss follows from its flow."""
    stated = PartModel(part, deadline)
    add_open_requests(stated)
    add_caps(stated)
    add_flows(stated, part.forest.parent >= 0)
    add_heads(stated)
    for kind, rule in RULES.items():
        if hasattr(rule, "constraints"):
            add_constraint(stated.model, str(kind), stated.in_time(rule.constraints(stated.model, part.district)))
    return stated


def weighed_aims(part: Part) -> Floats:
    """By option: its priority, less a penalty on what it gives up of each earlier aim that outweighs all later ones."""
    value = part.aims[Aim.PRIORITY]
    for earlier in reversed(list(part.aims.values())[:-1]):
        shortfall = part.options.most(earlier)[part.options.request] - earlier
        value = value - outweighing(part.options, earlier, value) * shortfall
    return value


def add_starts(model: pyo.ConcreteModel, part: Part) -> np.ndarray:
    """start[request, period, length] is 1 for the turn that is given. A turn that is not allowed has no variable.

    In clock time it is start[request, minute, minutes].
    """
    options, ids, horizon = part.options, np.array(part.request_ids, object), part.district.horizon
    is_turn, start, length = options.minutes > 0, options.opens, options.minutes
    if not horizon.in_clock_time:
        start, length = start / horizon.period_minutes + 1, length / horizon.period_minutes
    numbers = (np.rint(column).astype(int) for column in (start, length))
    turns = (column[is_turn].tolist() for column in (ids[options.request], *numbers))
    model.turns = pyo.Set(initialize=list(zip(*turns, strict=True)), dimen=3)
    model.start = pyo.Var(model.turns, domain=pyo.Binary)
    model.unserved = pyo.Var(ids[options.request[~is_turn]].tolist(), domain=pyo.Binary)
    choices = np.empty(len(options), object)
    choices[is_turn] = np.fromiter(model.start.values(), object)
    choices[~is_turn] = np.fromiter(model.unserved.values(), object)
    return choices


def add_one_turn(stated: PartModel) -> None:
    """Σ start[request, ·, ·] + unserved[request] = 1."""
    offsets, terms = stated.part.options.offsets.tolist(), _terms(np.ones(len(stated.choices)), stated.choices)
    sums = (LinearExpression(terms[offsets[row] : offsets[row + 1]]) == 1 for row in range(len(offsets) - 1))
    add_constraint(stated.model, str(Breach.REQUEST), zip(stated.part.request_ids, sums, strict=True))


def add_limits(stated: PartModel) -> None:
    """The rules' rows for the whole day, and the floors of earlier aims. These are the model's first rows."""
    families = defaultdict(list)
    for limit in stated.part.limits:
        if limit.use.any():
            families[limit.name].append((limit.index, stated.sum_of_options(limit.use) <= limit.cap))
    for name, rows in families.items():
        add_constraint(stated.model, name, rows)


def add_caps(stated: PartModel) -> None:
    """The rules' rows for each period."""
    families, options, no_pipes = defaultdict(list), stated.part.options, np.zeros(0, int)
    for cap in stated.part.caps:
        weights = np.bincount(cap.requests, cap.weights, len(stated.part.node)).astype(float)
        for column in np.flatnonzero((cap.most < np.inf) & options.may_open[cap.requests].any(axis=0)).tolist():
            index = f"{cap.where}, {column + 1}" if cap.where else column + 1
            total = stated.sum_in_period(column, weights, no_pipes, np.zeros(0))
            families[str(cap.rule)].append((index, total <= float(cap.most[column])))
    for name, rows in families.items():
        add_constraint(stated.model, name, rows)


def add_open_requests(stated: PartModel) -> None:
    """is_open[request, t] = Σ start[request, s, length] over the turns that cover t."""
    model, options = stated.model, stated.part.options
    row_of = {name: row for row, name in enumerate(stated.part.request_ids)}

    def is_open(request: str, period: int) -> Any:
        own = slice(*options.offsets[row_of[request] : row_of[request] + 2])
        return pyo.quicksum(stated.choices[own][options.covers(period - 1, own)])

    sums = {index: is_open(*index) for index in stated.in_time(model.requests * model.periods)}
    model.is_open = pyo.Expression(model.requests, model.periods, initialize=sums)


def add_flows(stated: PartModel, metered: Flags) -> None:
    """flow[pipe, t] = Σ flow × is_open of the requests at its lower end + Σ flow of the pipes that leave from there.

    Only the `metered` pipes get a variable; what hangs below them counts as their own.
    """
    model, part, pipes = stated.model, stated.part, np.flatnonzero(metered)
    options, flow_lps = part.options, part.flow_lps[part.options.request]
    model.pipes = pyo.Set(initialize=[part.pipe_ids[pipe] for pipe in pipes.tolist()])
    model.flow_lps = pyo.Var(model.pipes, model.periods, domain=pyo.NonNegativeReals)
    own = _grouped(part.forest.nearest(pipes)[part.node][options.request], len(pipes))
    below = _grouped(part.forest[pipes].parent, len(pipes))

    def continuity(pipe: str, period: int) -> Any:
        place = model.pipes.ord(pipe) - 1
        drawing = own[place][options.covers(period - 1, own[place])]
        onward = [model.flow_lps[model.pipes.at(child + 1), period] for child in below[place].tolist()]
        carried = LinearExpression(_terms(flow_lps[drawing], stated.choices[drawing]) + onward)
        return model.flow_lps[pipe, period] == carried

    rows = ((index, continuity(*index)) for index in stated.in_time(model.pipes * model.periods))
    add_constraint(model, "continuity", rows)


def add_heads(stated: PartModel) -> None:
    """head[node, t] = head[parent, t] − head_loss[pipe, t], down from the head that each sector holds."""
    model, part, forest = stated.model, stated.part, stated.part.forest
    network = part.district.network
    nodes = {network.nodes[source].id: node for node, source in enumerate(forest.source.tolist())}
    names, held_m = list(nodes), fixed_head_m(network)[forest.source]
    # Twice the worst loss, since the published method's frozen friction can overstate it.
    lowest_m = held_m - 2 * forest.sum_above(forest.loss_m(np.minimum(forest.most_lps, forest.cap_lps)))
    model.nodes = pyo.Set(initialize=[name for name in names if not network.node(name).holds_head])
    model.hydrants = pyo.Set(initialize=[names[node] for node in np.flatnonzero(part.has_need).tolist()])
    model.lowest_head_m = pyo.Param(model.hydrants, initialize=lambda _, name: float(lowest_m[nodes[name]]))
    model.head_m = pyo.Var(model.nodes, model.periods)
    model.head_loss_m = pyo.Var([part.pipe_ids[nodes[name]] for name in model.nodes], model.periods)

    def head_balance(name: str, period: int) -> Any:
        node = nodes[name]
        above = float(held_m[node]) if forest.top[node] else model.head_m[names[forest.parent[node]], period]
        return model.head_m[name, period] == above - model.head_loss_m[part.pipe_ids[node], period]

    rows = ((index, head_balance(*index)) for index in stated.in_time(model.nodes * model.periods))
    add_constraint(model, "head_balance", rows)


def add_loss_tangents(stated: PartModel, tolerance_m: float) -> None:
    """head_loss[pipe, t] ≥ intercept + slope × flow[pipe, t], for tangents spread over the flows that it may carry."""
    model, part, forest = stated.model, stated.part, stated.part.forest
    most_lps = np.minimum(forest.most_lps, forest.cap_lps)
    # Between n evenly spread tangents, a parabola lies at most 1 / (2n)² of its height above them.
    counts = np.clip(np.ceil(np.sqrt(forest.loss_m(most_lps) / tolerance_m) / 2), 1, MOST_TANGENTS)
    counts[part.branch[1] - part.branch[0] == 1] = 1  # the pipe of one request is either idle or full
    shares = np.minimum(np.arange(counts.max(initial=0) + 1) / counts[:, None], 1)
    intercept, slope = (line.tolist() for line in forest.pipes.support(most_lps[:, None] * shares))
    rows = (
        ((name, period, k), loss >= intercept[pipe][k] + slope[pipe][k] * model.flow_lps[name, period])
        for name, period, pipe, loss in each_loss(stated)
        for k in range(int(counts[pipe]) + 1)
    )
    add_constraint(model, "head_loss", rows)


def each_loss(stated: PartModel) -> Iterable[tuple[str, int, int, Any]]:
    """(pipe's id, period, pipe's place in the part, its loss variable)."""
    place = {name: pipe for pipe, name in enumerate(stated.part.pipe_ids)}
    return ((name, period, place[name], loss) for (name, period), loss in stated.model.head_loss_m.items())


def add_constraint(model: pyo.ConcreteModel, name: str, rows: Iterable[tuple[Any, Any]]) -> None:
    """A named constraint, from (index, inequality) pairs."""
    stated = dict(rows)
    model.add_component(name, pyo.Constraint(list(stated), rule=stated or None))


def _terms(weights: Floats, variables: Iterable[Any]) -> list[Any]:
    return list(map(MonomialTermExpression, zip(weights.tolist(), variables, strict=True)))


def _grouped(group: Indices, count: int) -> list[Indices]:
    """For each group from 0 up to `count`, where it stands in `group`."""
    order = np.argsort(group, kind="stable")
    return np.split(order, np.searchsorted(group[order], np.arange(count + 1)))[1:-1]
