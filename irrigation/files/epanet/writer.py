"""Write a result as an EPANET input file, with the schedule as demand patterns."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from irrigation.district import NodeKind
from irrigation.district.tree import Indices
from irrigation.files.epanet.record import Record, digest, write_record
from irrigation.files.epanet.source import Source
from irrigation.hydraulics import simulate
from irrigation.hydraulics.epanet.behaviour import add_background, add_time
from irrigation.hydraulics.epanet.model import Model
from irrigation.hydraulics.epanet.timeline import Timeline, clock
from irrigation.rules import Verdict
from irrigation.rules.operation import Steps, at_nodes

if TYPE_CHECKING:
    from irrigation.scheduling.result import Result

TITLE_CHARACTERS = 70
SUPPLY_MARGIN_M = 0.5  # EPANET's losses differ a little from ours, and must not starve a valve


def write_inp(result: Result) -> bytes:
    """For a day in periods on a network that does not change over time, EPANET's time step n is period n + 1."""
    district, verdict = result.district, result.verdict
    network = district.network
    model = Model(network, district.settings, live_only=False, regulated=_regulated_heads(verdict), with_tanks=True)
    name = "".join(sign if sign.isprintable() and sign != ";" else " " for sign in district.name[:TITLE_CHARACTERS])
    model.add("TITLE", f"Schedule: {name}")
    model.add("TITLE", result.headline.render() if result.valid else "NOT VALID: this schedule breaks a limit.")
    if any(link.power_kw for link in network.links):
        model.add("TITLE", "Pump power is in kW. Some EPANET 2.3 builds deliver 1.34 times as much.")
    inlets = _add_day(model, verdict)
    model.add("OPTIONS", "Unbalanced Continue 10")
    _add_map(model)
    text = model.text()
    renamed = {name: node.id for name, node in zip(model.nodes.of, network.nodes, strict=True) if name != node.id}
    record = Record(digest(Source(text.encode(), "")), district, renamed, inlets)
    return (text + write_record(record)).replace("\n", "\r\n").encode()


def _regulated_heads(verdict: Verdict) -> set[int]:
    """The heads that a reducing valve can stand for: those that never need a lift, nor take water back."""
    network, state = verdict.district.network, verdict.state
    heads = {index for index, node in enumerate(network.nodes) if node.kind == NodeKind.SECTOR_HEAD}
    heads -= set(np.flatnonzero((state.supply_head_m < state.head_m + SUPPLY_MARGIN_M).any(axis=1)).tolist())
    return heads - {network.node_index[network.links[row].to_node] for row in np.nonzero(state.flow_lps < -1e-3)[0]}


def _add_day(model: Model, verdict: Verdict) -> tuple[str, ...]:
    """Times, and a pattern for each way of drawing. Returns the inlets that draw their sector's flow."""
    district, steps, network = verdict.district, verdict.steps, model.network
    edges_s, timeline = _edges_s(steps), None
    if network.behaviour.changes_over_time:
        timeline = Timeline.of(network.behaviour.times, district.horizon, edges_s.tolist())
        times_s = np.array(timeline.pattern_times_s) - timeline.lead_in_s
        add_time(model, timeline)
    else:
        times_s = np.arange(0, edges_s[-1], step_s := int(np.gcd.reduce(edges_s)))
        model.add("TIMES", "Duration", clock(times_s[-1]))
        for step in ("Hydraulic", "Pattern", "Report"):
            model.add("TIMES", step, "Timestep", clock(step_s))
        model.add("TIMES", "Start ClockTime", clock(district.settings.first_hour * 3600))
    columns = edges_s.searchsorted(times_s, "right") - 1  # before and after the day: the column of zeros added below

    multiplier = district.settings.demand_multiplier
    model.add("OPTIONS", "Demand Multiplier", multiplier)
    draw_lps = at_nodes(steps.district, steps.is_open, steps.district.request_lps) * network.tree.supplied[:, None]
    for hydrant in network.hydrants:
        node = network.node_index[hydrant.id]
        base_lps = district.draw_lps[node] or draw_lps[node].max() or 1.0
        factors = np.append(draw_lps[node] / base_lps, 0).round(9)[columns]
        model.add("DEMANDS", model.nodes.of[node], base_lps / multiplier, model.add_pattern("turn", factors.tolist()))
    add_background(model, timeline)
    split = {head: inlet for head, inlet in model.inlets.items() if model.nodes.of[head] in model.fixed}
    by_period = len(steps.period) == district.horizon.periods
    flow_lps = verdict.state.flow_lps if by_period or not split else simulate(district, draw_lps).flow_lps
    for head, inlet in split.items():
        taken_lps = flow_lps[[network.link_index[pipe.id] for pipe in model.feeders[head]]].sum(axis=0)
        model.add("DEMANDS", inlet, 1 / multiplier, model.add_pattern("sector", np.append(taken_lps, 0)[columns]))
    return tuple(split.values())


def _edges_s(steps: Steps) -> Indices:
    """Patterns have one step, which must divide every edge. Where that would be under a minute, edges are rounded."""
    edges_s = np.rint(steps.edges * 60).astype(np.int64)
    return edges_s if np.gcd.reduce(edges_s) >= 60 else np.rint(steps.edges).astype(np.int64) * 60


def _add_map(model: Model) -> None:
    for name, index in (*zip(model.nodes.of, model.node_rows, strict=True), *model.stands_at.items()):
        node = model.network.nodes[index]
        if node.x is not None and node.y is not None:
            model.add("COORDINATES", name, node.x, node.y)
    for name, link in zip(model.links.of, model.network.links, strict=True):
        for x, y in link.vertices:
            model.add("VERTICES", name, x, y)
