"""The charts of the studies that have one."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go

from irrigation.dashboard.address import address
from irrigation.dashboard.figures.style import AMBER, WATER, figure
from irrigation.dashboard.translations import _
from irrigation.planning.findings import Table

BANDS = 10


def trade_off_figure(points: Table, picked: int | None) -> go.Figure:
    """A click on a point picks it."""
    by_the_clock = any(column.key == "on_time" for column in points.columns)
    costs, merits = points.column("cost"), points.column("on_time" if by_the_clock else "priority")
    numbers = range(1, len(costs) + 1)
    curve = go.Scatter(
        x=costs,
        y=merits,
        mode="lines+markers+text",
        line={"color": WATER},
        marker={"size": 22, "color": [AMBER if number == picked else WATER for number in numbers]},
        text=[str(number) for number in numbers],
        textfont={"color": "white"},
        cliponaxis=False,
        hoverinfo="text",
        hovertext=[
            _("{cost:,.2f} €, {count:,} at the hour asked for", cost=cost, count=merit)
            if by_the_clock
            else _("{cost:,.2f} €, {priority:,.0f} priority points", cost=cost, priority=merit)
            for cost, merit in zip(costs, merits, strict=True)
        ],
        customdata=[address("/energy", point=number) for number in numbers],
    )
    return figure(
        [curve],
        height=320,
        xaxis={"title": _("Cost (€)"), "tickformat": ",~f"},
        yaxis={"title": _("At the hour asked for") if by_the_clock else _("Priority points"), "tickformat": ",~f"},
    )


def shares_figure(growers: Table) -> go.Figure:
    """How many growers receive each tenth of what they asked for. Those served in full stand apart."""
    bands = np.floor(np.array(growers.column("share"), float) * BANDS / 100 + 1e-9).astype(int)
    counts = np.bincount(bands, minlength=BANDS + 1).tolist()
    step = 100 // BANDS
    names = [*(f"{band * step}–{(band + 1) * step - 1}" for band in range(BANDS)), "100"]
    bars = go.Bar(
        x=names,
        y=counts,
        marker={"color": WATER, "cornerradius": 4},
        text=[count or "" for count in counts],
        textposition="outside",
        cliponaxis=False,
        hoverinfo="skip",
    )
    return figure(
        [bars],
        height=260,
        margin={"t": 24},
        xaxis={"title": _("Received (%)"), "type": "category"},
        yaxis={"title": _("Growers"), "rangemode": "tozero"},
    )
