"""Who irrigates when, for the whole district in blocks."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import plotly.graph_objects as go

from irrigation.dashboard.address import address
from irrigation.dashboard.figures.style import GRID, INK, clock_axis, figure, plain, row_axis, row_margin
from irrigation.dashboard.translations import say
from irrigation.district.horizon import Horizon
from irrigation.language import counted
from irrigation.scheduling.timetable import Entry, Pulse

BAND, WIDE_LANE, LANE_GAP = 0.8, 0.52, 0.03  # shares of a row's height
AXIS_PX = 52
ALL_BANDS_PX, LEAST_BAND_PX, MOST_BAND_PX = 560, 38, 90
LESS_COMMON = "#c5d5dc"


class _Bar(NamedTuple):
    y: float
    offset: float
    length: float
    thickness: float
    colour: str
    label: str
    hover: str
    link: str


def largest_group(rows: Iterable[Entry]) -> int:
    """The most requests of one sector that open and close together."""
    return max((max(group.values()) for group in _groups(rows).values()), default=1)


def district_gantt(rows: Sequence[Entry], horizon: Horizon, sectors: Sequence[str], largest: int = 0) -> go.Figure:
    """A band for each sector, and in it a bar for each group of requests that open and close together."""
    groups, largest, bars = _groups(rows), largest or largest_group(rows), []
    for at, sector in enumerate(sectors):
        lanes = _lanes(groups[sector])
        first = BAND if len(lanes) == 1 else WIDE_LANE  # the most common turns get the wide lane
        other = (BAND - first) / max(len(lanes) - 1, 1)
        for index, lane in enumerate(lanes):
            top, height = (0.0, first) if index == 0 else (first + (index - 1) * other, other)
            y, thickness = at - BAND / 2 + top + height / 2, max(height - LANE_GAP, height / 2)
            for pulse in lane:
                count = groups[sector][pulse]
                hover = f"{plain(sector)} · {pulse.times}<br>{say(counted('{n:,} hydrant', '{n:,} hydrants', count))}"
                colour, label = (_shade(count / largest), str(count)) if index == 0 else (LESS_COMMON, "")
                link = address("/schedule", sector=sector, period=pulse.periods.start)
                bars.append(_Bar(y, pulse.offset, pulse.length, thickness, colour, label, hover, link))
    band_px = min(max(ALL_BANDS_PX // max(len(sectors), 1), LEAST_BAND_PX), MOST_BAND_PX)
    return _gantt(bars, sectors, horizon, row_px=band_px)


def _groups(rows: Iterable[Entry]) -> dict[str, Counter[Pulse]]:
    groups: dict[str, Counter[Pulse]] = defaultdict(Counter)
    for row in rows:
        for pulse in row.pulses:
            groups[row.sector][pulse] += 1
    return groups


def _lanes(pulses: Counter[Pulse]) -> list[list[Pulse]]:
    """Share pulses out among lanes in which none overlap, the most common first."""
    lanes: list[tuple[set[int], list[Pulse]]] = []
    for pulse in sorted(pulses, key=lambda pulse: (-pulses[pulse], pulse.length, pulse.offset)):
        lane = next((lane for lane in lanes if lane[0].isdisjoint(pulse.periods)), None)
        if lane is None:
            lanes.append(lane := (set(), []))
        lane[0].update(pulse.periods)
        lane[1].append(pulse)
    return [lane for _taken, lane in lanes]


def _shade(share: float) -> str:
    pale, dark = (222, 239, 245), (74, 160, 189)
    return "rgb({},{},{})".format(*(round(a + (b - a) * share) for a, b in zip(pale, dark, strict=True)))


def _gantt(bars: list[_Bar], rows: Sequence[str], horizon: Horizon, *, row_px: int) -> go.Figure:
    inset = 0.002 * (horizon.periods + 1)  # keeps neighbouring bars apart
    trace = go.Bar(
        orientation="h",
        y=[bar.y for bar in bars],
        base=[bar.offset + inset for bar in bars],
        x=[bar.length - 2 * inset for bar in bars],
        width=[bar.thickness for bar in bars],
        marker={"color": [bar.colour for bar in bars], "cornerradius": 3, "line": {"width": 0}},
        text=[bar.label for bar in bars],
        textposition="inside",
        insidetextanchor="middle",
        textangle=0,
        constraintext="none",
        textfont={"size": 11, "color": INK},
        hoverinfo="text",
        hovertext=[bar.hover for bar in bars],
        customdata=[bar.link for bar in bars],
    )
    rules = {"minor": {"tickvals": [row + 0.5 for row in range(len(rows))], "showgrid": True, "gridcolor": GRID}}
    return figure(
        [trace],
        height=AXIS_PX + row_px * max(len(rows), 2),
        margin=row_margin(rows),
        barmode="overlay",
        hovermode="closest",
        xaxis=clock_axis(horizon, side="top", showgrid=True),
        yaxis=row_axis(rows, **rules),
    )
