"""The pumping day in one chart: price, power and sun, pressure, and what the reservoirs hold."""

from __future__ import annotations

from typing import Any

import numpy as np
import plotly.graph_objects as go

from irrigation.dashboard.figures.style import AMBER, INK, MUTED, RED, SERIES, WATER, clock_axis, figure, plain
from irrigation.dashboard.translations import _
from irrigation.district.horizon import Horizon
from irrigation.hydraulics.friction import Floats
from irrigation.scheduling import Result

PANEL_PX, POWER_PX, TITLE_PX, FRAME_PX = 84, 170, 34, 96
LINES = (SERIES[2], SERIES[3], SERIES[4], MUTED)  # of the stations, and of the reservoirs
NEAR_LIMIT = 2.0  # a limit further above the peak than this would flatten the day


def day_figure(result: Result, horizon: Horizon, station: str | None = None) -> go.Figure:
    """Panels on one clock. Of many stations, only the pressure of `station` is drawn."""
    running, bill = result.verdict.running, result.verdict.bill
    moments = running.moments
    x = (moments.edges / horizon.period_minutes).round(4).tolist()

    def steps(values: Floats, name: str, form: str, colour: str, **more: Any) -> go.Scatter:
        y = [value if np.isfinite(value) else None for value in np.append(values, values[-1]).round(5).tolist()]
        line = {"color": colour, "shape": "hv", "width": 1.5, **more.pop("line", {})}
        return go.Scatter(x=x, y=y, name=name, mode="lines", line=line, hovertemplate=form, **more)

    def area(colour: str) -> dict[str, Any]:
        return {"fill": "tozeroy", "fillcolor": colour}

    panels: list[tuple[str, int, list[go.Scatter]]] = []
    if bill.is_priced:
        price = steps(moments.price_per_kwh, _("Price"), "%{y:.4f} €/kWh", INK, showlegend=False, **area("#edf1f3"))
        panels.append((_("Price (€/kWh)"), PANEL_PX, [price]))
    kw, power = "%{y:,.0f} kW", []
    if moments.solar_kw.any():
        name, dash = (_("Sun (clear-sky estimate)"), "dot") if bill.solar_is_estimate else (_("Sun"), "solid")
        power.append(steps(moments.solar_kw, name, kw, AMBER, line={"dash": dash}, **area("rgba(245,180,60,0.3)")))
    power.append(steps(running.kw, _("Pumps"), kw, WATER, **area("rgba(15,111,140,0.22)")))
    if moments.most_kw.min() < NEAR_LIMIT * running.kw.max():
        limit = np.where(moments.most_kw < NEAR_LIMIT * running.kw.max(), moments.most_kw, np.inf)
        power.append(steps(limit, _("Power limit"), kw, RED, line={"dash": "dash"}))
    panels.append((_("Power (kW)"), POWER_PX, power))
    pressures = list(zip(running.stations, running.pressure_m, strict=True))
    if len(pressures) > len(LINES):
        pressures = [pair for pair in pressures if pair[0].id == station] or pressures[:1]
    if lines := [
        steps(pressure_m, _("Pressure at {name}", name=plain(each.id)), "%{y:.1f} m", colour)
        for (each, pressure_m), colour in zip(pressures, LINES, strict=False)
    ]:
        panels.append((_("Pressure (m)"), PANEL_PX, lines))
    if levels := [
        go.Scatter(
            x=x,
            y=(100 * stored_m3 / each.capacity_m3).round(2).tolist(),
            customdata=stored_m3.round().tolist(),
            name=_("Reservoir {name}", name=plain(each.node)),
            mode="lines",
            line={"color": LINES[(at + 1) % len(LINES)], "width": 2},
            hovertemplate="%{y:.0f} %, %{customdata:,.0f} m³",
        )
        for at, (each, stored_m3) in enumerate(zip(result.district.pumping.reservoirs, running.stored_m3, strict=True))
    ]:
        panels.append((_("Reservoir's level (%)"), PANEL_PX, levels))
    drawn = _stacked(panels, horizon, x)
    return drawn.update_layout({f"yaxis{len(panels)}": {"range": [0, 104], "dtick": 50}}) if levels else drawn


def _stacked(panels: list[tuple[str, int, list[go.Scatter]]], horizon: Horizon, x: list[float]) -> go.Figure:
    whole_px = sum(height + TITLE_PX for _title, height, _traces in panels)
    axes: dict[str, Any] = {}
    titles, traces, top = [], [], 1.0
    for number, (title, height, own) in enumerate(panels, 1):
        top -= TITLE_PX / whole_px
        axis = "" if number == 1 else number
        domain = [max(top - height / whole_px, 0), top]
        axes[f"yaxis{axis}"] = {"domain": domain, "rangemode": "tozero", "nticks": 4, "tickformat": ",~f"}
        place = {"xref": "paper", "yref": "paper", "x": 0, "y": top, "xanchor": "left", "yanchor": "bottom"}
        titles.append({"text": title, "showarrow": False, "font": {"color": INK, "weight": 600}, **place})
        traces += [trace.update(yaxis=f"y{axis}") for trace in own]
        top = domain[0]
    # The axis counts periods, so the hover takes its clock time from a trace that draws nothing.
    times = [f"{horizon.at_minute(at * horizon.period_minutes):%H:%M}" for at in x]
    clock = go.Scatter(x=x, y=[0] * len(x), text=times, mode="none", showlegend=False)
    return figure(
        [clock.update(hovertemplate="<b>%{text}</b><extra></extra>"), *traces],
        height=whole_px + FRAME_PX,
        xaxis=clock_axis(horizon, anchor=f"y{axis}", unifiedhovertitle={"text": " "}, spikethickness=1),
        annotations=titles,
        hovermode="x unified",
        hoversubplots="axis",
        hoverlabel={"bgcolor": "white", "bordercolor": MUTED, "font": {"color": INK}},
        legend={"y": 1, "itemclick": False, "itemdoubleclick": False},
        margin={"l": 44, "t": 30, "b": 30},
        **axes,
    )
