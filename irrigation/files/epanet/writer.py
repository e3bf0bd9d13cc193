"""Write a result as an EPANET input file, with the schedule as demand patterns."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from irrigation.district import NodeKind
from irrigation.files.epanet.record import Record, digest, write_record
from irrigation.files.epanet.source import Source
from irrigation.hydraulics.epanet.model import Model
from irrigation.rules import Verdict

if TYPE_CHECKING:
    from irrigation.scheduling.result import Result

FACTORS_PER_LINE = 12
TITLE_CHARACTERS = 70
SUPPLY_MARGIN_M = 0.5  # EPANET's losses differ a little from ours, and must not starve a valve


def write_inp(result: Result) -> bytes:
    """EPANET's time step n is period n + 1."""
    district, verdict = result.district, result.verdict
    network = district.network
    model = Model(network, district.settings, live_only=False, regulated=_regulated_heads(verdict))
    name = "".join(sign if sign.isprintable() and sign != ";" else " " for sign in district.name[:TITLE_CHARACTERS])
    model.add("TITLE", f"Schedule: {name}")
    model.add("TITLE", result.headline.render() if result.valid else "NOT VALID: this schedule breaks a limit.")
    if any(link.power_kw for link in network.links):
        model.add("TITLE", "Pump power is in kW. Some EPANET 2.3 builds deliver 1.34 times as much.")
    inlets = _add_demands(model, verdict)
    _add_times(model)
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


def _add_demands(model: Model, verdict: Verdict) -> tuple[str, ...]:
    """One pattern for each distinct turn. Returns the inlets that draw their sector's flow."""
    district, network = verdict.district, verdict.district.network
    multiplier = district.settings.demand_multiplier
    model.add("OPTIONS", "Demand Multiplier", multiplier)
    patterns: dict[str, Iterable[float]] = {}
    for hydrant in network.hydrants:
        node = network.node_index[hydrant.id]
        running = verdict.is_open[node] & network.tree.supplied[node]
        periods = np.flatnonzero(running) + 1
        pattern = f"periods-{periods[0]}-{periods[-1]}" if len(periods) else "shut"
        patterns[pattern] = running
        model.add("DEMANDS", model.nodes.of[node], district.draw_lps[node] / multiplier, pattern)
    split = {head: inlet for head, inlet in model.inlets.items() if model.nodes.of[head] in model.fixed}
    for head, inlet in split.items():
        pattern = f"sector-{len(patterns)}"
        patterns[pattern] = verdict.state.flow_lps[[network.link_index[pipe.id] for pipe in model.feeders[head]]].sum(0)
        model.add("DEMANDS", inlet, 1 / multiplier, pattern)
    for pattern, values in sorted(patterns.items()):
        factors = list(map(float, values))
        for first in range(0, len(factors), FACTORS_PER_LINE):
            model.add("PATTERNS", pattern, *factors[first : first + FACTORS_PER_LINE])
    return tuple(split.values())


def _add_times(model: Model) -> None:
    settings = model.settings
    step_s = round(settings.period_hours * 3600)
    model.add("TIMES", "Duration", _clock(step_s * (settings.periods - 1)))
    for step in ("Hydraulic", "Pattern", "Report"):
        model.add("TIMES", step, "Timestep", _clock(step_s))
    model.add("TIMES", "Start ClockTime", _clock(round(settings.first_hour * 3600)))


def _clock(seconds: int) -> str:
    return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _add_map(model: Model) -> None:
    for name, index in (*zip(model.nodes.of, model.node_rows, strict=True), *model.stands_at.items()):
        node = model.network.nodes[index]
        if node.x is not None and node.y is not None:
            model.add("COORDINATES", name, node.x, node.y)
    for name, link in zip(model.links.of, model.network.links, strict=True):
        for x, y in link.vertices:
            model.add("VERTICES", name, x, y)
