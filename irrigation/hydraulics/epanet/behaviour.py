"""A network's patterns, controls and background flows, as rows of its model."""

from __future__ import annotations

from collections.abc import Iterable

from irrigation.district import LinkKind, LinkStatus
from irrigation.district.behaviour import Action, ControlRule, Premise
from irrigation.hydraulics.epanet.model import Model
from irrigation.hydraulics.epanet.timeline import Timeline, clock


def add_background(model: Model, timeline: Timeline | None, multiplier: float = 1.0) -> None:
    """Without a timeline, an inflow is at its mean. A junction's first demand is left free for its hydrant."""
    behaviour, junctions = model.network.behaviour, model.junction_names
    for inflow in behaviour.inflows:
        if name := junctions.get(inflow.node):
            factors, flow_lps = inflow.pattern or (1.0,), -inflow.flow_lps * multiplier
            model.add("DEMANDS", name, 0)
            if timeline:
                model.add("DEMANDS", name, flow_lps, model.add_pattern("inflow", timeline.resampled(factors)))
            else:
                model.add("DEMANDS", name, flow_lps * sum(factors) / len(factors))
    for node, coefficient in behaviour.emitters.items():
        if node in junctions:
            model.add("EMITTERS", junctions[node], coefficient)
    if model.rows["EMITTERS"]:
        model.add("OPTIONS", "Emitter Exponent", behaviour.emitter_exponent)
    for link, leak in behaviour.leaks.items():
        if link in model.link_names and model.network.link(link).length_m > 0:
            model.add("LEAKAGE", model.link_names[link], *leak)
    pumps = [link for link in model.link_names if model.network.link(link).kind == LinkKind.PUMP]
    if pumps:
        model.add("ENERGY", "Global Efficiency", 100 * behaviour.efficiency)
    for pump in pumps:
        if curve := behaviour.efficiency_curves.get(pump):
            name = model.add_curve(model.links.new("efficiency"), curve)
            model.add("ENERGY", "Pump", model.link_names[pump], "Efficiency", name)


def add_time(model: Model, timeline: Timeline) -> None:
    """The run's steps, and all that the network does by itself in them."""
    behaviour = model.network.behaviour
    for keyword, seconds in (
        ("Duration", timeline.end_s),
        ("Hydraulic Timestep", timeline.step_s),
        ("Pattern Timestep", timeline.pattern_step_s),
        ("Report Timestep", timeline.step_s),
        ("Rule Timestep", timeline.times.rule_step_s),
        ("Start ClockTime", timeline.times.start_clock_s),
    ):
        model.add("TIMES", keyword, clock(seconds))
    links = workable_links(model)
    heads = {model.node_names.get(node): pattern for node, pattern in behaviour.head_patterns.items()}
    speeds = {links.get(link): pattern for link, pattern in behaviour.speed_patterns.items()}
    for section, patterns, keyword in (("RESERVOIRS", heads, ""), ("PUMPS", speeds, " PATTERN")):
        for at, row in enumerate(model.rows[section]):
            if pattern := patterns.get(row.partition(" ")[0]):
                name = model.add_pattern(section.lower(), timeline.resampled(pattern))
                model.rows[section][at] += f"{keyword} {name}"
    for action in behaviour.at_start:
        if action.link in links:
            model.add("STATUS", links[action.link], action.to)
    for control in behaviour.controls:
        start = ("LINK", links.get(control.action.link, ""), control.action.to)
        if start[1] and control.when in ("TIME", "CLOCKTIME"):
            model.add("CONTROLS", *start, "AT", control.when, _hours(control.value))
        elif start[1] and control.node in model.node_names:
            model.add("CONTROLS", *start, "IF NODE", model.node_names[control.node], control.when, control.value)
    for number, rule in enumerate(behaviour.rules, 1):
        _add_rule(model, number, rule, links)


def workable_links(model: Model) -> dict[str, str]:
    """The names of the links that controls may work: not those out of service, nor check valves."""
    switched, network = model.network.behaviour.switched, model.network
    return {
        link: name
        for link, name in model.link_names.items()
        if link in switched and network.link(link).status == LinkStatus.OPEN
    }


def _add_rule(model: Model, number: int, rule: ControlRule, links: dict[str, str]) -> None:
    def clauses(first: str, actions: Iterable[Action]) -> list[tuple[str | float, ...]]:
        kept = (action for action in actions if action.link in links)
        return [
            ("AND" if at else first, "LINK", links[link], "STATUS IS" if isinstance(to, str) else "SETTING IS", to)
            for at, (link, to) in enumerate((action.link, action.to) for action in kept)
        ]

    premises = [_premise(model, premise) for premise in rule.premises]
    then, otherwise = clauses("THEN", rule.then), clauses("ELSE", rule.otherwise)
    if not all(premises) or not (then or otherwise):
        return
    for row in (("RULE", number), *premises, *(then or [_no_action(model)]), *otherwise):
        model.add("RULES", *row)
    if rule.priority:
        model.add("RULES", "PRIORITY", rule.priority)


def _no_action(model: Model) -> tuple[str, ...]:
    """A rule needs a THEN. Where its own is on a link that is out of service, it closes such a link."""
    network = model.network
    shut = (name for link, name in model.link_names.items() if network.link(link).status == LinkStatus.CLOSED)
    return ("THEN LINK", name, "STATUS IS CLOSED") if (name := next(shut, "")) else ()


def _premise(model: Model, premise: Premise) -> tuple[str | float, ...]:
    """Empty if it names something that is gone."""
    name = {"NODE": model.node_names, "LINK": model.link_names, "SYSTEM": {"": ""}}[premise.subject].get(premise.id)
    if name is None:
        return ()
    value = _hours(float(premise.value)) if premise.variable in ("TIME", "CLOCKTIME") else premise.value
    return premise.joiner, f"{premise.subject} {name}".strip(), premise.variable, premise.relation, value


def _hours(seconds: float) -> str:
    """EPANET turns a time into hours and cuts it to whole seconds, which can lose one: 0:13 becomes 779 s."""
    return clock(seconds) if seconds % 900 == 0 else f"{(seconds + 0.01) / 3600:.9f}"
