"""The district's draw through the day.

Plain links, not a Plotly figure: the first screen then waits for no chart library, and a keyboard reaches each bar.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from dash import dcc, html

from irrigation.dashboard.figures.style import clock_ticks
from irrigation.dashboard.translations import _, number
from irrigation.district.horizon import Horizon
from irrigation.scheduling import Result

MOST_STEPS = 4  # between the lines of the scale
MOST_LABELLED = 8  # with more bars than this, their figures would overlap on a phone


def flow_bars(result: Result, horizon: Horizon, link: Callable[..., str]) -> html.Div:
    verdict, settings = result.verdict, result.district.settings
    flows, opened = verdict.total_flow_lps.tolist(), verdict.is_open.sum(axis=0).tolist()
    caps = [cap if math.isfinite(cap) else None for cap in horizon.each_period(settings.flow_cap_lps, math.inf)]
    scale = flow_scale(max(*flows, *(cap or 0 for cap in caps)))
    spec = ",.0f" if scale[-1] >= 10 else ",.1f"

    def share(flow_lps: float) -> str:
        return f"{flow_lps / scale[-1]:.2%}"

    def column(period: int, flow: float, count: int, cap: float | None) -> dcc.Link:
        words = [horizon.span(period), _("{flow:,.0f} l/s, open hydrants: {count:,}", flow=flow, count=count)]
        label = html.Span(number(flow, spec)) if len(flows) <= MOST_LABELLED else None
        parts = [html.Span(label, className="bar", style={"height": share(flow)})]
        if cap is not None:
            words.append(f"{_('Flow cap')}: {number(cap, spec, 'l/s')}")
            parts.append(html.Span(className="cap", style={"bottom": share(cap)}))
        tip = html.Span(" · ".join(words), className="tip")
        return dcc.Link([tip, *parts], href=link("/network", period=period))

    lines = [html.Span(number(flow, spec), className="line", style={"bottom": share(flow)}) for flow in scale]
    times = [
        html.Span(horizon.clock_times[tick], className="time", style={"left": f"{tick / len(flows):.2%}"})
        for tick in clock_ticks(horizon)
    ]
    columns = [column(period, *values) for period, values in enumerate(zip(flows, opened, caps, strict=True), 1)]
    key = [html.Span("l/s")]
    if any(cap is not None for cap in caps):
        key.append(html.Span([html.Span(className="dash cap"), _("Flow cap")]))
    plot = html.Div([*lines, html.Div(times, className="times"), *columns], className="plot")
    return html.Div([html.Div(key, className="legend"), plot], id="flow", className="flow")


def flow_scale(highest_lps: float) -> list[float]:
    """Round figures from 0 to the highest flow or just past it."""
    highest_lps = max(highest_lps, 1.0)
    unit = 10.0 ** math.floor(math.log10(highest_lps / MOST_STEPS))
    step = next(unit * size for size in (1, 2, 5, 10) if unit * size * MOST_STEPS >= highest_lps)
    return [step * count for count in range(math.ceil(highest_lps / step) + 1)]
