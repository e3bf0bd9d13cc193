"""What all figures share: colours, axes, and the rule that a name is never markup."""

from __future__ import annotations

import html
import math
from collections.abc import Iterable, Sequence
from typing import Any

import plotly.graph_objects as go

from irrigation.dashboard.translations import language
from irrigation.district.horizon import Horizon

FONT = "Inter, system-ui, sans-serif"
INK, MUTED, GRID = "#1c2b33", "#5b6b75", "#e7ecef"
WATER, AMBER, RED = "#0f6f8c", "#d97706", "#b42318"
SERIES = ("#0f6f8c", "#d97706", "#7b52ab", "#5c940d", "#cc79a7", "#5b6b75")

# ColorBrewer's RdYlBu (Cynthia Brewer), which reads alike with every common kind of colour blindness.
# The step at the middle tells a limit that is only just broken from one that is only just kept.
BROKEN_TO_SAFE = (
    (0, "#a50026"),
    (0.5, "#f46d43"),
    (0.5, "#fee090"),
    (0.62, "#e0f3f8"),
    (0.8, "#abd9e9"),
    (1, "#74add1"),
)
DRY_TO_WET = ((0, "#f3f8fa"), (1, "#4aa0bd"))
MOST_CLOCK_STEPS = 6  # as many as fit on a phone
TICK_HOURS = (1, 2, 3, 4, 6, 8, 12, 24)
LETTER_PX, MOST_LETTERS_GUESSED = 8, 12


def scenario_colours(ids: Iterable[int]) -> dict[int, str]:
    """Each has its own wherever it stands in a comparison, unless an older one there has the same."""
    colours: dict[int, str] = {}
    for id in sorted(ids):
        turn = (SERIES[(id - 1 + step) % len(SERIES)] for step in range(len(SERIES)))
        colours[id] = next(colour for colour in turn if colour not in colours.values())
    return colours


def plain(name: object) -> str:
    """Plotly reads some HTML in labels and hovers, so every name passes through here."""
    return html.escape(str(name), quote=False)


def figure(traces: Sequence[Any], *, height: int, **layout: Any) -> go.Figure:
    axis = {
        "gridcolor": GRID,
        "zeroline": False,
        "automargin": True,
        "fixedrange": True,
        "title": {"standoff": 8, "font": {"size": 12}},
    }
    axis |= {"ticklabelstandoff": 5, "ticklen": 0}
    template = {
        "layout": {
            "font": {"family": FONT, "size": 12, "color": MUTED},
            "colorway": SERIES,
            "paper_bgcolor": "rgba(0,0,0,0)",
            "plot_bgcolor": "rgba(0,0,0,0)",
            "margin": {"l": 8, "r": 20, "t": 12, "b": 8},
            "hoverlabel": {"bgcolor": INK, "bordercolor": INK, "font": {"family": FONT, "color": "white"}},
            "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
            "xaxis": axis,
            "yaxis": axis,
        }
    }
    separators = ",." if language() == "es" else ".,"
    return go.Figure(list(traces), {"template": template, "height": height, "separators": separators, **layout})


def clock_ticks(horizon: Horizon) -> list[int]:
    """Edges of periods, counted from 0. Where the periods allow it, they are round hours on the clock."""
    hours = next((step for step in TICK_HOURS if horizon.minutes <= 60 * step * MOST_CLOCK_STEPS), 24)
    round_hours = {f"{hour:02}:00" for hour in range(0, 24, hours)}
    ticks = [edge for edge, time in enumerate(horizon.clock_times) if time in round_hours]
    if horizon.periods > MOST_CLOCK_STEPS and len(ticks) >= MOST_CLOCK_STEPS / 2:
        return ticks
    return list(range(0, horizon.periods + 1, math.ceil(horizon.periods / MOST_CLOCK_STEPS)))


def clock_axis(horizon: Horizon, **more: Any) -> dict[str, Any]:
    """An axis on which period p runs from p − 1 to p."""
    ticks, times = clock_ticks(horizon), horizon.clock_times
    labels = {"tickvals": ticks, "ticktext": [times[tick] for tick in ticks], "tickangle": 0, "tickfont": {"size": 11}}
    return {"range": [0, horizon.periods], **labels, **more}


def through_the_day(values: Sequence[float], horizon: Horizon, form: str, **more: Any) -> go.Scatter:
    """A level line for each period, on a `clock_axis`. `form` is how the hover writes a value."""
    return go.Scatter(
        y=[*values, values[-1]],
        text=[*horizon.labels, horizon.labels[-1]],
        mode="lines",
        line_shape="hv",
        hovertemplate=f"%{{text}}: {form}<extra></extra>",
        **more,
    )


def row_axis(names: Sequence[str], **more: Any) -> dict[str, Any]:
    """One named row for each whole number, from the top. Not a category axis, which would read `007` as 7."""
    ticks = {"tickvals": list(range(len(names))), "ticktext": [plain(name) for name in names]}
    return {"range": [len(names) - 0.5, -0.5], "showgrid": False, **ticks, **more}


def row_margin(names: Sequence[str], **more: int) -> dict[str, int]:
    """Room for the rows' names, and for clock times on top. Plotly would find it too, but by drawing all twice."""
    letters = min(max(map(len, names), default=0), MOST_LETTERS_GUESSED)
    return {"l": 16 + LETTER_PX * letters, "r": 20, "t": 36, **more}
