"""The panel on the map: a hydrant's turns, a pipe's burst, and the figures of either through the day."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from irrigation.dashboard.components.basics import badge, card, chart, facts, icon, link_button, named, note
from irrigation.dashboard.figures.profile import day_figure, profile_figure
from irrigation.dashboard.translations import _, number, say
from irrigation.dashboard.view import View
from irrigation.district import District, Link, LinkKind, LinkStatus, Node, NodeKind, Request
from irrigation.district.specs import specs
from irrigation.language import counted
from irrigation.planning.notices import closed_above
from irrigation.rules.pressure import is_too_low
from irrigation.rules.velocity import is_too_fast
from irrigation.scheduling.timetable import Entry, timetable


def hydrant_choices(hydrants: Iterable[Node]) -> list[tuple[str, str]]:
    return [(node.id, f"{node.id} · {node.owner}" if node.owner else node.id) for node in hydrants]


def details(view: View, chosen: Mapping[str, Any], period: int) -> html.Section | None:
    network = view.district.network
    if network.has_pipes and chosen.get("pipe") in network.link_index:
        return _pipe(view, chosen["pipe"], period)
    return _node(view, chosen["node"], period) if chosen.get("node") in network.node_index else None


def cut_off_by_pipe(district: District) -> Counter[str]:
    """How many hydrants each closed pipe keeps dry."""
    network = district.network
    dry = (node for node in network.hydrants if not network.tree.supplied[network.node_index[node.id]])
    return Counter(pipe for node in dry for pipe in closed_above(district, Request(node.id)))


def cut_off_text(pipe: str, count: int) -> str:
    return say(
        counted(
            "Pipe {pipe} is closed, and cuts off one hydrant.",
            "Pipe {pipe} is closed, and cuts off {n:,} hydrants.",
            count,
            pipe=pipe,
        )
    )


def why_link(view: View, row: Entry) -> dcc.Link:
    text = _("Why this hour?") if row.pulses else _("Why is it not served?")
    return dcc.Link(text, href=view.link("/planning/why", hydrant=row.id))


def _node(view: View, name: str, period: int) -> html.Section:
    district, network = view.district, view.district.network
    node, sector, parts = network.node(name), network.sector_of(name), list[Any]()
    if pipes := closed_above(district, Request(name)):
        to_it = dcc.Link(_("Show the pipe"), href=view.link("/network", pipe=pipes[0], period=period))
        parts.append(note(html.Strong(_("Cut off by pipe {pipe}", pipe=pipes)), "warning", to_it))
    if node.kind == NodeKind.HYDRANT:
        parts.append(_turns(view, node, is_cut_off=bool(pipes)))
    if network.has_pipes:
        parts += _pressures(view, node, period)
    kind = say(specs(Node)["kind"].choices[node.kind])
    return _panel(name, " · ".join(filter(None, (kind, sector, node.owner))), *parts)


def _turns(view: View, hydrant: Node, *, is_cut_off: bool) -> html.Ul:
    """By plot. One that asks for nothing today is listed too."""
    district, turns = view.district, dict(view.solved.turns)
    requests = [request for request in district.requests if request.hydrant == hydrant.id]
    own = {request.id: turns[request.id] for request in requests if request.id in turns}
    rows = sorted(timetable(district.with_requests(requests), own, view.day).values(), key=lambda row: row.plot)

    def item(outlet: str, what: Any, detail: Iterable[str], *links: dcc.Link) -> html.Li:
        first = html.Div([html.Strong(outlet), html.Span(what)], className="what")
        second = html.Div(" · ".join(filter(None, detail)), className="hint")
        return html.Li([first, second, html.Div(list(links), className="links")])

    items = []
    for row in rows:
        missing = badge(_("Cut off") if is_cut_off else _("Not served"), "warning")
        water = [number(row.flow_lps, ",.1f", "l/s"), *[number(row.volume_m3, unit="m³")] * bool(row.pulses)]
        change = dcc.Link(_("Change its turn"), href=view.link("/schedule", sector=row.sector, hydrant=row.id))
        when = row.dated_times or missing
        items.append(item(row.plot or row.hydrant, when, (row.owner, *water), change, why_link(view, row)))
    asking = {row.plot or row.hydrant for row in rows}
    owners = {plot.id: plot.owner for plot in district.plots if plot.hydrant == hydrant.id}
    for outlet, owner in (owners or {hydrant.id: hydrant.owner}).items():
        if outlet not in asking:
            items.append(item(outlet, badge(_("No request")), [owner]))
    return html.Ul(items, className="turns", **named(_("Turns")))


def _pressures(view: View, node: Node, period: int) -> list[Any]:
    district, verdict = view.district, view.solved.verdict
    index, span = district.network.node_index[node.id], view.horizon.span(period)
    values, is_hydrant = verdict.pressure_m[index].tolist(), node.kind == NodeKind.HYDRANT
    needed = float(district.required_pressure_m[index]) if is_hydrant else None
    too_low = is_too_low(verdict.pressure_margin_m[index, period - 1])
    pairs = [
        (_("Pressure, {time}", time=span), _marked_if_broken(number(values[period - 1], ".1f", "m"), too_low)),
        *[(_("Minimum pressure"), number(needed, "g", "m"))] * is_hydrant,
        (_("Elevation"), number(node.elevation_m, ",.1f", "m")),
        *[(_("Pump lift (m)"), number(node.pump_lift_m, "g"))] * bool(node.pump_lift_m),
    ]
    parts: list[Any] = [facts(pairs)]
    if not all(map(math.isnan, values)):
        parts += _titled(
            "day", _("Pressure through the day (m)"), day_figure(values, needed, "m", view.horizon, period)
        )
    if len(district.network.tree.path(index)) > 1 and not math.isnan(values[period - 1]):
        title = _("From the sector head, at {time}", time=span)
        parts += _titled("profile", title, profile_figure(view.solved, node.id, period))
    return parts


def _pipe(view: View, name: str, period: int) -> html.Section:
    district, network, verdict = view.district, view.district.network, view.solved.verdict
    link, index, span = network.link(name), network.link_index[name], view.horizon.span(period)
    values, parts = verdict.velocity_ms[index].tolist(), list[Any]()
    if count := cut_off_by_pipe(district)[name]:
        parts.append(note(cut_off_text(name, count), "warning"))
    if view.can_edit and link.status == LinkStatus.CLOSED:
        parts.append(link_button(_("It is open again…"), view.link("/planning/replan", repaired=name), "restore"))
    elif view.can_edit:
        parts.append(link_button(_("Burst here…"), view.link("/planning/replan", burst=name), "alert-triangle"))
    velocity = _marked_if_broken(number(values[period - 1], ".2f", "m/s"), is_too_fast(district, values[period - 1]))
    pairs = [
        (_("Flow, {time}", time=span), number(verdict.state.flow_lps[index, period - 1], ",.1f", "l/s")),
        (_("Velocity"), velocity),
        (_("From node"), link.from_node),
        (_("To node"), link.to_node),
        (_("Length"), number(link.length_m, unit="m")),
        (_("Diameter"), number(link.diameter_mm, "g", "mm")),
        (_("State"), say(specs(Link)["status"].choices[link.status])),
    ]
    day = day_figure(values, district.settings.max_velocity_ms, "m/s", view.horizon, period)
    kind = {LinkKind.PIPE: _("Pipe"), LinkKind.PUMP: _("Pump")}.get(link.kind, _("Valve"))
    hint = _("Loop pipe") if link.kind == LinkKind.PIPE and index in network.tree.loop_links else kind
    return _panel(name, hint, *parts, facts(pairs), *_titled("day", _("Velocity through the day (m/s)"), day))


def _panel(name: str, hint: str, *parts: Any) -> html.Section:
    close = dmc.ActionIcon(icon("close"), id="map-close", variant="subtle", color="gray", size=36, **named(_("Close")))
    return card(name, *parts, hint=hint, aside=close)


def _titled(name: str, title: str, figure: Any) -> list[Any]:
    return [html.H3(title), chart(name, figure, label=title)]


def _marked_if_broken(text: str, broken: bool) -> Any:
    return badge(text, "bad") if broken else text
