"""How a solve closes in on the best schedule."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from irrigation.dashboard.figures.style import AMBER, MUTED, RED, WATER, figure, plain
from irrigation.dashboard.translations import _
from irrigation.scheduling import Progress

History = Sequence[Progress]
SMALL_PX = 190


def convergence_figure(history: History, is_bill: bool = False) -> go.Figure:
    """Under the goal of cost the objective is minus the bill, and is drawn as the bill."""
    sign, bound = (-1, _("Best possible, at least")) if is_bill else (1, _("Best possible, at most"))
    traces = [
        _steps(history, "objective", _("Best schedule"), WATER, scale=sign),
        _steps(history, "bound", bound, AMBER, dash="dash", scale=sign),
    ]
    if any(point.iterate_objective is not None for point in history):
        traces.append(_steps(history, "iterate_objective", _("Latest iteration"), MUTED, dash="dot", scale=sign))
    title = f"{_('Cost')} (€)" if is_bill else _("Priority points")
    return _over_time(traces, 320, {"title": title, "tickformat": ",~f"}, showlegend=True)


def gap_figure(history: History, target: float) -> go.Figure:
    traces = [_steps(history, "gap", _("From the best possible"), WATER, scale=100)]
    return _over_time(traces, SMALL_PX, {"ticksuffix": " %", "rangemode": "tozero"}, shapes=[_level(100 * target)])


def violation_figure(history: History) -> go.Figure:
    traces = [_steps(history, "worst_violation", _("Worst violation"), RED, scale=100)]
    return _over_time(traces, SMALL_PX, {"ticksuffix": " %", "rangemode": "nonnegative"})


def residual_figure(history: History, sigma: float) -> go.Figure:
    """The published method's Σ(q* − q̂)², which must fall to σ."""
    points = [point for point in history if point.residual is not None]
    x = [point.iteration for point in points]
    residual = go.Scatter(x=x, y=[point.residual for point in points], mode="lines+markers", name=_("Flow residual"))
    goal = go.Scatter(x=x, y=[sigma] * len(x), mode="lines", name="σ", line={"color": AMBER, "dash": "dash"})
    if not points:
        return _nothing_yet([residual, goal], SMALL_PX)
    yaxis = {"type": "log", "title": "(l/s)²", "exponentformat": "power"}
    return figure([residual, goal], height=SMALL_PX, xaxis={"title": _("Iteration"), "tickformat": "d"}, yaxis=yaxis)


def overlaid_convergence(histories: Sequence[tuple[str, str, History]]) -> go.Figure:
    """From each scenario's name, colour and history: a full line for the best schedule, a dashed one for the bound."""
    traces = []
    for index, (name, colour, history) in enumerate(histories):
        best = _steps(history, "objective", plain(name), colour)
        bound = _steps(history, "bound", plain(name), colour, dash="dash")
        traces += [best.update(legendgroup=str(index)), bound.update(legendgroup=str(index), showlegend=False)]
    return _over_time(traces, 320, {"title": _("Priority points"), "tickformat": ",~f"}, showlegend=True)


def _steps(history: History, field: str, name: str, colour: str, *, dash: str = "solid", scale: float = 1) -> Any:
    points = [(point.seconds, value) for point in history if (value := getattr(point, field)) is not None]
    return go.Scatter(
        x=[seconds for seconds, _value in points],
        y=[scale * value for _seconds, value in points],
        name=name,
        mode="lines+markers",
        line={"color": colour, "shape": "hv", "dash": dash, "width": 2},
        marker={"size": 4},
        hovertemplate="%{x:.1f} s: %{y:,.2f}<extra></extra>",
    )


def _level(value: float) -> dict[str, Any]:
    line = {"color": AMBER, "dash": "dash", "width": 1.5}
    return {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": value, "y1": value, "line": line}


def _over_time(traces: Sequence[Any], height: int, yaxis: dict[str, Any], **layout: Any) -> go.Figure:
    xaxis = {"ticksuffix": " s", "rangemode": "tozero", "showgrid": False}
    if not any(trace.x for trace in traces):
        return _nothing_yet(traces, height)
    # Where the labels outgrow these margins Plotly widens them, but draws everything twice.
    margin = {"l": 80, "t": 48, "b": 34} if layout.get("showlegend") else {"l": 56, "t": 22, "b": 34}
    return figure(traces, height=height, margin=margin, xaxis=xaxis, yaxis=yaxis, **layout)


def _nothing_yet(traces: Sequence[Any], height: int) -> go.Figure:
    waiting = {"text": _("Nothing to show yet"), "showarrow": False, "xref": "paper", "yref": "paper"}
    return figure(traces, height=height, xaxis={"visible": False}, yaxis={"visible": False}, annotations=[waiting])
