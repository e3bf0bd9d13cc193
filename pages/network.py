"""The network on a map, through the day."""

from typing import Any

from dash import Input, Output, State, callback, dcc, html

from irrigation.dashboard.actions import in_browser
from irrigation.dashboard.components import frame
from irrigation.dashboard.components.basics import note
from irrigation.dashboard.components.details import cut_off_by_pipe, cut_off_text, details
from irrigation.dashboard.figures import network_map
from irrigation.dashboard.translations import _
from irrigation.dashboard.view import VIEW, View
from irrigation.district import LinkStatus
from irrigation.language import Message

MOST_BURSTS = 3  # above the map


@frame.scenario_page(
    __name__, "/network", Message("Network"), Message("Pressure and velocity on the map, through the day.")
)
def draw(view: View) -> list[Any]:
    period = first_period(view)
    chosen = {"node": view.query.get("node"), "pipe": view.query.get("pipe"), "period": period}
    sectors = frame.sector_picker(view, with_mains=True)
    sectors.children.labelProps = {"className": "unseen"}
    over = [sectors, legend(view), html.Div(details(view, chosen, period), id="map-details")]
    return [
        *bursts(view, period),
        html.Div([html.Div(id="map"), *over], className="map"),
        dcc.Store(id="map-day", data=network_map.packed(network_map.map_data(view.solved, view.horizon, view.head))),
        dcc.Store(id="map-chosen", data=chosen),
        dcc.Store(id="map-drawn"),
    ]


def first_period(view: View) -> int:
    """The address's; else now; or else, on another day, the busiest."""
    if "period" in view.query:
        return view.period
    now = view.horizon.period_at(view.horizon.present())
    return now if now in view.horizon.all else int(view.solved.verdict.total_flow_lps.argmax()) + 1


def bursts(view: View, period: int) -> list[html.Div]:
    def link(pipe: str) -> dcc.Link:
        return dcc.Link(_("Show the pipe"), href=view.link("/network", pipe=pipe, period=period))

    worst = cut_off_by_pipe(view.district).most_common(MOST_BURSTS)
    return [note(cut_off_text(pipe, count), "warning", link(pipe)) for pipe, count in worst]


def legend(view: View) -> html.Details:
    def key(shape: str, label: str, **style: str) -> html.Span:
        return html.Span([html.Span(className=shape, style=style), label])

    def column(title: str, keys: list[html.Span]) -> html.Div:
        return html.Div([html.Strong(title), *keys], className="legend")

    network = view.district.network
    marks = [key("dot open", _("Open hydrant")), key("dot head", _("Sector head"))]
    parts = [html.Div(marks, className="legend")]
    if network.has_pipes:
        hydrants = [key("dot", label, background=colour) for colour, label in network_map.pressure_legend()]
        hydrants += [*marks, key("dot source", _("Reservoir"))]
        if not network.tree.supplied.all():
            hydrants.append(key("dot cut", _("Cut off"), background=network_map.PALETTE[network_map.CUT_OFF]))
        speeds = network_map.velocity_legend(view.district.settings.max_velocity_ms)
        pipes = [key("dash", label, borderColor=colour) for colour, label in speeds]
        if len(network.tree.loop_links):
            pipes.append(key("dash", _("Loop pipe"), borderTopStyle="dashed"))
        if any(link.status == LinkStatus.CLOSED for link in network.links):
            pipes.append(key("dash", _("Closed pipe"), borderTopStyle="dotted"))
        parts = [column(_("Pressure to spare"), hydrants), column(_("Velocity (m/s)"), pipes)]
    is_placed = network_map.has_coordinates(network)
    title = _("Key") if is_placed else _("A schematic: this network has no coordinates.")
    return html.Details([html.Summary(title), html.Div(parts)], className="map-key over")


in_browser(
    "map", "draw", Output("map-drawn", "data"), Input("map-day", "data"), State("map-chosen", "data"), at_once=True
)
in_browser("map", "close", Input("map-close", "n_clicks"))


@callback(Output("map-details", "children"), Input("map-chosen", "data"), VIEW, prevent_initial_call=True)
def describe(chosen: dict[str, Any], data: dict[str, Any]) -> Any:
    view = View.of(data)
    return details(view, chosen, min(chosen["period"], view.horizon.periods))
