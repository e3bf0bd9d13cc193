"""Pressure and velocity against their limits, by sector or one row for each hydrant or pipe."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from irrigation.dashboard.address import address
from irrigation.dashboard.figures.style import BROKEN_TO_SAFE, clock_axis, figure, plain, row_axis, row_margin
from irrigation.dashboard.translations import _, number
from irrigation.district import Network, NodeKind
from irrigation.district.horizon import Horizon
from irrigation.rules import TOLERANCE
from irrigation.scheduling import Result

Quantity = Literal["pressure", "velocity"]
ROW_PX, AXIS_AND_SCALE_PX = 22, 96
MOST_LABELLED_PERIODS = 12
PRESSURE_REACH_M = 10.0  # from the limit to either end of the colour scale


@dataclass(frozen=True, eq=False)
class Readings:
    """Rows × periods. `slack` is the room left before the limit: negative where it is broken, NaN where none holds."""

    quantity: Quantity
    ids: list[str]
    sectors: list[str]
    value: NDArray[np.float64]
    slack: NDArray[np.float64]
    reach: float

    @property
    def least_slack(self) -> NDArray[np.float64]:
        return np.nan_to_num(self.slack, nan=np.inf).min(axis=1)

    def rows(self, chosen: Sequence[int]) -> Readings:
        index = list(chosen)
        ids, sectors = [self.ids[row] for row in index], [self.sectors[row] for row in index]
        return Readings(self.quantity, ids, sectors, self.value[index], self.slack[index], self.reach)

    def of_sector(self, sector: str) -> Readings:
        return self.rows([row for row, found in enumerate(self.sectors) if found == sector])

    def tightest_first(self) -> Readings:
        return self.rows(np.argsort(self.least_slack, kind="stable").tolist())

    def by_name(self) -> Readings:
        return self.rows(sorted(range(len(self.ids)), key=self.ids.__getitem__))

    def worst_by_sector(self, sectors: Sequence[str] | None = None) -> Readings:
        names = list(dict.fromkeys(filter(None, self.sectors)) if sectors is None else sectors)
        value, slack = np.full((2, len(names), self.value.shape[1]), np.nan)
        belongs, periods = np.array(self.sectors, object), np.arange(self.value.shape[1])
        for row, sector in enumerate(names):
            members = np.flatnonzero(belongs == sector)
            if members.size:
                worst = members[np.nan_to_num(self.slack[members], nan=np.inf).argmin(axis=0)]
                value[row], slack[row] = self.value[worst, periods], self.slack[worst, periods]
        return Readings(self.quantity, names, names, value, np.array(slack), self.reach)

    def shown(self, value: float, *, finely: bool = False) -> str:
        decimals, unit = (1, "m") if self.quantity == "pressure" else (2, "m/s")
        return number(value, f".{decimals + finely}f", unit)

    def place(self, row: int) -> dict[str, str]:
        """A row as the map's address names it."""
        return {"sector": self.sectors[row], "node" if self.quantity == "pressure" else "pipe": self.ids[row]}


def pressures(result: Result) -> Readings:
    network, verdict = result.district.network, result.verdict
    rows = [index for index, node in enumerate(network.nodes) if node.kind == NodeKind.HYDRANT]
    ids = [network.nodes[row].id for row in rows]
    sectors = [network.sector_of(hydrant) for hydrant in ids]
    value, slack = verdict.pressure_m[rows], verdict.pressure_margin_m[rows]
    return Readings("pressure", ids, sectors, value, slack, PRESSURE_REACH_M)


def velocities(result: Result) -> Readings:
    """Every link with a bore, loop pipes among them."""
    network, limit = result.district.network, result.district.settings.max_velocity_ms
    rows = [index for index, link in enumerate(network.links) if link.diameter_mm > 0]
    value, sectors = result.verdict.velocity_ms[rows], pipe_sectors(network)
    ids = [network.links[row].id for row in rows]
    return Readings("velocity", ids, [sectors[row] for row in rows], value, limit - value, limit / 2)


def pipe_sectors(network: Network) -> list[str]:
    """A pipe belongs to the sector of the node that it feeds; a loop pipe to that of its end."""
    fed = {link: node for node, link in enumerate(network.tree.link.tolist())}
    return [
        network.sector_of(network.nodes[fed[index]].id if index in fed else link.to_node)
        for index, link in enumerate(network.links)
    ]


def heatmap(readings: Readings, horizon: Horizon, *, of_sectors: bool, reach: float | None = None) -> go.Figure:
    """The colour is the room left, so the limit sits at the middle of the scale whatever a hydrant's own is.

    A sector's cell links to that sector's rows, and any other cell to the map.
    """
    reach, rows, periods = reach or readings.reach, range(len(readings.ids)), horizon.all
    labels = [[readings.shown(value) for value in row] for row in readings.value.tolist()]

    def link(row: int, period: int) -> str:
        if of_sectors:
            return address("/hydraulics", sector=readings.ids[row], period=period)
        return address("/network", **readings.place(row), period=period)

    room, slack = readings.shown(reach), readings.slack
    off_the_step = np.where(slack < -TOLERANCE, np.minimum(slack, -reach / 100), np.maximum(slack, reach / 100))
    trace = go.Heatmap(
        z=np.round(off_the_step, 4).tolist(),
        x=list(range(horizon.periods + 1)),
        zmin=-reach,
        zmax=reach,
        colorscale=list(BROKEN_TO_SAFE),
        xgap=2,
        ygap=2,
        text=[[label.partition("\u00a0")[0] for label in row] for row in labels],
        texttemplate="%{text}" if len(periods) <= MOST_LABELLED_PERIODS else None,
        textfont={"size": 11},
        hoverinfo="text",
        hovertext=[
            [f"{plain(readings.ids[r])} · {horizon.span(p)}<br>{labels[r][p - 1]}" for p in periods] for r in rows
        ],
        customdata=[[link(row, period) for period in periods] for row in rows],
        colorbar={
            "orientation": "h",
            "thickness": 8,
            "outlinewidth": 0,
            "len": 0.75,
            "y": 0,
            "yanchor": "top",
            "tickangle": 0,
            "tickvals": [-reach, 0, reach],
            "ticktext": [_("{amount} past", amount=room), _("At the limit"), _("{amount} spare", amount=room)],
        },
    )
    return figure(
        [trace],
        height=AXIS_AND_SCALE_PX + ROW_PX * max(len(rows), 2),
        margin=row_margin(readings.ids, b=56),
        xaxis=clock_axis(horizon, side="top", showgrid=False),
        yaxis=row_axis(readings.ids),
    )
