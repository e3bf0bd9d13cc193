"""The network on a map, period by period."""

from dataclasses import replace
from typing import Any

import dash_cytoscape as cytoscape
import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc, html, no_update

from irrigation.dashboard.actions import in_browser, show
from irrigation.dashboard.components import frame
from irrigation.dashboard.components.basics import card, columns, icon, named, toolbar
from irrigation.dashboard.components.details import details, hydrant_search
from irrigation.dashboard.figures import network_map
from irrigation.dashboard.translations import _
from irrigation.dashboard.view import VIEW, View
from irrigation.district import LinkStatus
from irrigation.language import Message

MOST_MARKS = 6
MOST_NODES = 8000  # beyond this a browser draws the whole district too slowly to be of use


@frame.scenario_page(
    __name__, "/network", Message("Network"), Message("Pressure and velocity on the map, period by period.")
)
def draw(view: View) -> list[Any]:
    result, network = view.solved, view.district.network
    if view.head is None and len(network.nodes) > MOST_NODES and len(network.sectors) > 1:
        view = replace(view, query={**view.query, "sector": network.sectors[0]})
    chosen = {key: view.query.get(key) for key in ("node", "pipe")}
    elements = network_map.map_elements(result, view.head, view.period)
    graph = cytoscape.Cytoscape(
        id="map",
        elements=elements,
        stylesheet=network_map.map_stylesheet(len(elements)),
        layout={"name": "preset", "positions": {}, "padding": 24},  # the elements have their places already
        style={"width": "100%", "height": "100%"},
        autoungrabify=True,
        autounselectify=True,
        autoRefreshLayout=False,
        minZoom=0.03,
        maxZoom=3,
    )
    schematic = None if network_map.has_coordinates(network) else _("A schematic: this network has no coordinates.")
    return [
        columns(
            card(
                None,
                toolbar(frame.sector_picker(view, with_mains=True), hydrant_search(view, "map-search"), zoom_buttons()),
                period_slider(view),
                html.Div(graph, className="map", role="img", **named(_("Map of the network"))),
                *legends(view),
                schematic and html.P(schematic, className="hint"),
            ),
            html.Div(details(view, chosen, view.period), id="map-details"),
            shape="wide-first",
        ),
        dcc.Store(id="map-chosen", data=chosen),
        dcc.Store(id="map-marked"),
        dcc.Store(id="map-period-rests"),
    ]


def period_slider(view: View) -> html.Div:
    periods, labels = view.horizon.all, view.horizon.labels
    step = -(-len(periods) // MOST_MARKS)
    slider = dmc.Slider(
        id="map-period",
        min=1,
        max=max(len(periods), 2),
        disabled=len(periods) == 1,
        value=view.period,
        marks=[{"value": period, "label": view.horizon.clock_times[period - 1]} for period in periods[::step]],
        label=None,
        updatemode="drag",
        thumbLabel=_("Period"),
        thumbSize=20,
    )
    time = html.Strong(labels[view.period - 1], id="map-time", role="status")
    return html.Div([time, slider, dcc.Store(id="map-times", data=labels)], className="period")


def zoom_buttons() -> dmc.ActionIconGroup:
    buttons = (("in", "plus", _("Zoom in")), ("out", "minus", _("Zoom out")), ("fit", "focus-centered", _("Show all")))
    return dmc.ActionIconGroup(
        [
            dmc.ActionIcon(icon(picture), id=f"map-{name}", variant="default", size=36, **named(label))
            for name, picture, label in buttons
        ]
    )


def legends(view: View) -> list[html.Div]:
    def key(shape: str, label: str, **style: str) -> html.Span:
        return html.Span([html.Span(className=shape, style=style), label])

    network = view.district.network
    hydrants = [key("dot", label, background=colour) for colour, label in network_map.pressure_legend()]
    hydrants += [
        key("dot open", _("Open hydrant")),
        key("dot head", _("Sector head")),
        key("dot source", _("Reservoir")),
    ]
    speeds = network_map.velocity_legend(view.district.settings.max_velocity_ms)
    pipes = [key("dash", label, borderColor=colour) for colour, label in speeds]
    if len(network.tree.loop_links):
        pipes.append(key("dash", _("Loop pipe"), borderTopStyle="dashed"))
    if any(link.status == LinkStatus.CLOSED for link in network.links):
        pipes.append(key("dash", _("Closed pipe"), borderTopStyle="dotted"))
    return [
        html.Div([html.Strong(_("Pressure to spare")), *hydrants], className="legend"),
        html.Div([html.Strong(_("Velocity (m/s)")), *pipes], className="legend"),
    ]


in_browser(
    "map",
    "changePeriod",
    Output("map-time", "children"),
    Input("map-period", "value"),
    State("map-times", "data"),
    State("map-chosen", "data"),
)
in_browser("map", "tap", Output("map-chosen", "data"), Input("map", "tapNodeData"), Input("map", "tapEdgeData"))
in_browser("map", "mark", Output("map-marked", "data"), Input("map-chosen", "data"), at_once=True)
in_browser("map", "zoom", [Input(f"map-{name}", "n_clicks") for name in ("in", "out", "fit")])


@callback(
    Output("map-chosen", "data", allow_duplicate=True),
    Input("map-search", "value"),
    State("map-period", "value"),
    VIEW,
    prevent_initial_call=True,
)
def find(hydrant: str | None, period: int, data: dict[str, Any]) -> Any:
    view = View.of(data)
    if hydrant not in view.district.network.node_index:
        return no_update
    sector = view.district.network.sector_of(hydrant)
    if view.head == sector or (view.head is None and len(view.district.network.nodes) <= MOST_NODES):
        return {"node": hydrant}
    show(view.link("/network", sector=sector, node=hydrant, period=period))
    return no_update


@callback(
    Output("map-details", "children"),
    Input("map-chosen", "data"),
    Input("map-period-rests", "data"),
    State("map-period", "value"),
    VIEW,
    prevent_initial_call=True,
)
def describe(chosen: dict[str, Any], _rested: int, period: int, data: dict[str, Any]) -> Any:
    view = View.of(data)
    return details(view, chosen, min(period, view.horizon.periods))
