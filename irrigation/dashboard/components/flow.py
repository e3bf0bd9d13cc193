"""The district's draw through the day.

Plain links, not a Plotly figure: the first screen then waits for no chart library, and a keyboard reaches each bar.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from dash import dcc, html

from irrigation.dashboard.components.basics import READY
from irrigation.dashboard.translations import _, number
from irrigation.district.horizon import Horizon
from irrigation.scheduling import Result

MOST_STEPS = 4  # between the lines of the scale
MOST_BARS, MOST_TIMES = 48, 8
MOST_LABELLED = 8  # with more bars than this, their figures would overlap on a phone


def flow_bars(result: Result, horizon: Horizon, link: Callable[..., str]) -> html.Div:
    """Short periods share a bar, which shows the highest of them."""
    verdict, district = result.verdict, result.district
    each = periods_in_a_bar(horizon)
    firsts = range(0, horizon.periods, each)
    every_flow, every_cap = verdict.total_flow_lps, horizon.each_period(district.settings.flow_cap_lps, math.inf)
    peaks = [first + int(every_flow[first : first + each].argmax()) for first in firsts]
    flows, opened = every_flow[peaks].tolist(), verdict.is_open[:, peaks].sum(axis=0).tolist()
    caps = [every_cap[peak] if math.isfinite(every_cap[peak]) else None for peak in peaks]
    path = "/network" if district.network.has_pipes else "/schedule"
    scale = flow_scale(max(*flows, *(cap or 0 for cap in caps)))
    spec = ",.0f" if scale[-1] >= 10 else ",.1f"

    def share(flow_lps: float) -> str:
        return f"{flow_lps / scale[-1]:.2%}"

    def column(first: int, peak: int, flow: float, count: int, cap: float | None) -> dcc.Link:
        words = [horizon.span(first + 1, each), _("{flow:,.0f} l/s, open hydrants: {count:,}", flow=flow, count=count)]
        label = html.Span(number(flow, spec)) if len(flows) <= MOST_LABELLED else None
        parts = [html.Span(label, className="bar", style={"height": share(flow)})]
        if cap is not None:
            words.append(f"{_('Flow cap')}: {number(cap, spec, 'l/s')}")
            parts.append(html.Span(className="cap", style={"bottom": share(cap)}))
        tip = html.Span(" · ".join(words), className="tip")
        return dcc.Link([tip, *parts], href=link(path, period=peak + 1))

    lines = [html.Span(number(flow, spec), className="line", style={"bottom": share(flow)}) for flow in scale]
    times = [
        html.Span(horizon.clock_times[bar * each], className="time", style={"left": f"{bar / len(flows):.2%}"})
        for bar in range(0, horizon.periods // each + 1, math.ceil(len(flows) / MOST_TIMES))
    ]
    columns = [column(*values) for values in zip(firsts, peaks, flows, opened, caps, strict=True)]
    key = [html.Span("l/s")]
    if any(cap is not None for cap in caps):
        key.append(html.Span([html.Span(className="dash cap"), _("Flow cap")]))
    plot = html.Div([*lines, html.Div(times, className="times"), *columns], className="plot")
    return html.Div([html.Div(key, className="legend"), plot], id="flow", className="flow", **READY)


def periods_in_a_bar(horizon: Horizon) -> int:
    """An hour's worth, where they are too many to have a bar each."""
    if horizon.periods <= MOST_BARS and not horizon.in_clock_time:
        return 1
    return max(round(60 / horizon.period_minutes), math.ceil(horizon.periods / MOST_BARS))


def flow_scale(highest_lps: float) -> list[float]:
    """Round figures from 0 to the highest flow or just past it."""
    highest_lps = max(highest_lps, 1.0)
    unit = 10.0 ** math.floor(math.log10(highest_lps / MOST_STEPS))
    step = next(unit * size for size in (1, 2, 5, 10) if unit * size * MOST_STEPS >= highest_lps)
    return [step * count for count in range(math.ceil(highest_lps / step) + 1)]
