"""One node's or pipe's figures for the day."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from irrigation.dashboard.components.basics import SEARCHABLE, badge, card, chart, empty, facts, icon, select, table
from irrigation.dashboard.figures.profile import profile_figure
from irrigation.dashboard.translations import _, number, say
from irrigation.dashboard.view import View
from irrigation.district import Link, LinkKind, Node, NodeKind
from irrigation.district.specs import specs
from irrigation.rules.pressure import is_too_low
from irrigation.rules.velocity import is_too_fast
from irrigation.scheduling.timetable import Entry


def hydrant_choices(hydrants: Iterable[Node]) -> list[tuple[str, str]]:
    return [(node.id, f"{node.id} · {node.owner}" if node.owner else node.id) for node in hydrants]


def hydrant_search(view: View, id: str) -> dmc.Select:
    hydrants = hydrant_choices(view.district.network.hydrants)
    look: dict[str, Any] = {"clearSearchOnFocus": True, "leftSection": icon("search", 16), "className": "grow"}
    return select(_("Find a hydrant or owner"), hydrants, None, id=id, **SEARCHABLE, **look)


def details(view: View, chosen: Mapping[str, Any], period: int) -> html.Section:
    network = view.district.network
    if chosen.get("pipe") in network.link_index:
        return _pipe(view, chosen["pipe"], period)
    if chosen.get("node") in network.node_index:
        return _node(view, chosen["node"], period)
    text = _("Click a hydrant or a pipe, or search for one, to see its figures for the day.")
    return empty(_("Nothing is selected"), text, picture="map-pin")


def request_facts(row: Entry) -> list[tuple[str, Any]]:
    return _facts(row.owner, row.times or badge(_("Not served"), "warning"), row.flow_lps, row.volume_m3)


def _facts(owner: str, turn: Any, flow_lps: float, volume_m3: float) -> list[tuple[str, Any]]:
    return [
        *([(_("Owner"), owner)] if owner else []),
        (_("Turn"), turn),
        (_("Flow"), number(flow_lps, ",.1f", "l/s")),
        (_("Volume"), number(volume_m3, unit="m³")),
    ]


def why_link(view: View, row: Entry) -> dcc.Link:
    text = _("Why this hour?") if row.pulses else _("Why is it not served?")
    return dcc.Link(text, href=view.link("/planning/why", hydrant=row.id))


def _node(view: View, name: str, period: int) -> html.Section:
    district, verdict = view.district, view.solved.verdict
    network, requests = district.network, [row for row in view.rows if row.hydrant == name]
    node, index, sector = network.node(name), network.node_index[name], network.sector_of(name)
    pairs, links = [(_("Elevation"), number(node.elevation_m, ",.1f", "m"))], []
    if node.kind == NodeKind.HYDRANT:
        needed = (_("Minimum pressure"), number(district.required_pressure_m[index], "g", "m"))
        asked = [pair for row in requests for pair in request_facts(row)]
        pairs = [*(asked or _facts(node.owner, _("No request"), district.draw_lps[index], 0)), *pairs, needed]
    if node.pump_lift_m:
        pairs.append((_("Pump lift (m)"), number(node.pump_lift_m, "g")))
    for row in (row for row in requests if row.requested):
        change = view.link("/schedule", sector=sector, hydrant=row.id)
        links += [dcc.Link(_("Change its turn"), href=change), why_link(view, row)]
    rows = [
        (
            _period_cell(view, column + 1, period),
            _marked_if_broken(number(pressure, ".1f", "m"), is_too_low(verdict.pressure_margin_m[index, column])),
            badge(_("Irrigating"), "info") if verdict.is_open[index, column] else "",
        )
        for column, pressure in enumerate(verdict.pressure_m[index].tolist())
    ]
    title, profile = _("From the sector head, at {time}", time=view.horizon.span(period)), []
    if len(district.network.tree.path(index)) > 1:
        profile = [html.H3(title), chart("profile", profile_figure(view.solved, name, period), label=title)]
    return card(
        name,
        facts(pairs),
        html.Div(links, className="links"),
        *profile,
        table((_("Period"), _("Pressure"), ""), rows),
        hint=f"{say(specs(Node)['kind'].choices[node.kind])} · {sector}",
    )


def _pipe(view: View, name: str, period: int) -> html.Section:
    network, verdict = view.district.network, view.solved.verdict
    link, index = network.link(name), network.link_index[name]
    pairs = [
        (_("From node"), link.from_node),
        (_("To node"), link.to_node),
        (_("Length"), number(link.length_m, unit="m")),
        (_("Diameter"), number(link.diameter_mm, "g", "mm")),
        (_("State"), say(specs(Link)["status"].choices[link.status])),
    ]
    rows = [
        (
            _period_cell(view, column + 1, period),
            number(verdict.state.flow_lps[index, column], ",.1f", "l/s"),
            _marked_if_broken(number(velocity, ".2f", "m/s"), is_too_fast(view.district, velocity)),
        )
        for column, velocity in enumerate(verdict.velocity_ms[index].tolist())
    ]
    kind = {LinkKind.PIPE: _("Pipe"), LinkKind.PUMP: _("Pump")}.get(link.kind, _("Valve"))
    hint = _("Loop pipe") if link.kind == LinkKind.PIPE and index in network.tree.loop_links else kind
    return card(name, facts(pairs), table((_("Period"), _("Flow"), _("Velocity")), rows), hint=hint)


def _period_cell(view: View, period: int, current: int) -> Any:
    return html.Strong(view.horizon.span(period)) if period == current else view.horizon.span(period)


def _marked_if_broken(text: str, broken: bool) -> Any:
    return badge(text, "bad") if broken else text
