"""A node's or a pipe's own charts: its day, and the ground and hydraulic head on the way to it."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate

import plotly.graph_objects as go

from irrigation.dashboard.figures.style import AMBER, INK, WATER, clock_axis, figure, plain, through_the_day
from irrigation.dashboard.translations import _
from irrigation.district.horizon import Horizon
from irrigation.scheduling import Result


def day_figure(values: Sequence[float], limit: float | None, unit: str, horizon: Horizon, period: int) -> go.Figure:
    """The limit is a dashed line, and `period` a band."""
    band = {"type": "rect", "yref": "paper", "x0": period - 1, "x1": period, "y0": 0, "y1": 1}
    shapes = [band | {"fillcolor": INK, "opacity": 0.15, "line": {"width": 0}}]
    if limit is not None:
        level = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": limit, "y1": limit}
        shapes.append(level | {"line": {"color": AMBER, "dash": "dash", "width": 1.5}})
    return figure(
        [through_the_day(values, horizon, f"%{{y:,.2f}} {unit}", line_color=WATER)],
        height=150,
        margin={"l": 40, "b": 24},
        shapes=shapes,
        xaxis=clock_axis(horizon, showgrid=False),
    )


def profile_figure(result: Result, node_id: str, period: int) -> go.Figure:
    district = result.district
    network = district.network
    path = network.tree.path(network.node_index[node_id])
    distance_m = list(accumulate((network.links[network.tree.link[node]].length_m for node in path[1:]), initial=0.0))
    ground_m = [network.nodes[node].elevation_m for node in path]
    head_m = result.verdict.state.head_m[path, period - 1].tolist()
    needed_m = (district.required_pressure_m[path] + ground_m).tolist()
    names = [plain(network.nodes[node].id) for node in path]
    along = {"x": distance_m, "text": names, "hovertemplate": "%{text}: %{y:,.1f} m<extra></extra>"}
    levels = [level for level in (*ground_m, *head_m, *needed_m) if level == level]
    room = 0.1 * (max(levels) - min(levels)) + 1
    return figure(
        [
            go.Scatter(
                y=ground_m, name=_("Ground"), mode="lines", fill="tozeroy", line={"color": "#a89878"},
                fillcolor="#f1ece1", **along,
            ),
            go.Scatter(y=head_m, name=_("Hydraulic head"), mode="lines+markers", line={"color": WATER}, **along),
            go.Scatter(
                y=needed_m, name=_("Needed"), mode="markers", marker={"color": AMBER, "symbol": "triangle-up"}, **along
            ),
        ],
        height=250,
        legend={"traceorder": "normal", "font": {"size": 11}},
        xaxis={"title": _("Distance from the sector head (m)"), "showgrid": False, "tickformat": ",~f"},
        yaxis={"title": "m", "range": [min(levels) - room, max(levels) + room]},
    )  # fmt: skip
