"""The district's flow through the day, in several scenarios."""

from __future__ import annotations

from collections.abc import Sequence

import plotly.graph_objects as go

from irrigation.dashboard.figures.style import clock_axis, figure, plain, through_the_day
from irrigation.district.horizon import Horizon
from irrigation.scheduling import Result


def overlaid_flows(results: Sequence[tuple[str, str, Result]]) -> go.Figure:
    """From each one's name, colour and result. Days of other periods or dates are laid over each other by the clock."""
    days = [result.district.horizon.on(None) for _name, _colour, result in results]
    first = min(days, key=lambda day: day.first_hour)
    hours = max(day.first_hour + day.minutes / 60 for day in days) - first.first_hour
    clock = Horizon(round(hours * 4), 0.25, first.first_hour, first.time_zone)
    traces = [
        through_the_day(
            result.verdict.total_flow_lps.tolist(),
            day,
            "%{y:,.0f} l/s",
            x=[clock.offset(edge) for edge in day.edges],
            name=plain(name),
            line_color=colour,
        )
        for (name, colour, result), day in zip(results, days, strict=True)
    ]
    axes = {"xaxis": clock_axis(clock, showgrid=False), "yaxis": {"rangemode": "tozero", "tickformat": ",~f"}}
    return figure(traces, height=300, margin={"l": 48, "t": 40, "b": 28}, showlegend=True, **axes)
