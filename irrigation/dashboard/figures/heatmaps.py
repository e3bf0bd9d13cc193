"""Pressure and velocity against their limits, by sector or one row for each hydrant or pipe."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from irrigation.dashboard.address import address
from irrigation.dashboard.figures.style import (
    BROKEN_TO_SAFE,
    DRY_TO_WET,
    clock_axis,
    figure,
    plain,
    row_axis,
    row_margin,
)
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
    reach, rows = reach or readings.reach, range(len(readings.ids))
    links = [
        address("/hydraulics", sector=readings.ids[row]) if of_sectors else address("/network", **readings.place(row))
        for row in rows
    ]
    labels = [[readings.shown(value) for value in row] for row in readings.value.tolist()]
    room, slack = readings.shown(reach), readings.slack
    off_the_step = np.where(slack < -TOLERANCE, np.minimum(slack, -reach / 100), np.maximum(slack, reach / 100))
    ticks = {-reach: _("{amount} past", amount=room), 0: _("At the limit"), reach: _("{amount} spare", amount=room)}
    return _cells(readings.ids, links, off_the_step, labels, horizon, BROKEN_TO_SAFE, ticks)


def sector_flows(result: Result, sectors: Sequence[str]) -> NDArray[np.float64]:
    """Sectors × periods: the peak, in l/s."""
    steps = result.verdict.steps
    district = steps.district
    own = np.array([district.network.sector_of(request.hydrant) for request in district.requests], object)
    flows = [steps.by_period(np.maximum, steps.total(district.request_lps[own == s], own == s)) for s in sectors]
    return np.array(flows).reshape(len(sectors), district.horizon.periods)


def flow_heatmap(flows_lps: NDArray[np.float64], sectors: Sequence[str], horizon: Horizon, most: float) -> go.Figure:
    """A cell links to its sector's turns."""
    links = [address("/schedule", sector=sector) for sector in sectors]
    labels = [[number(flow, unit="l/s") for flow in row] for row in flows_lps.tolist()]
    ticks = {flow: number(flow, unit="l/s") for flow in (0.0, most or 1.0)}
    return _cells(sectors, links, flows_lps, labels, horizon, DRY_TO_WET, ticks)


def _cells(
    names: Sequence[str],
    links: list[str],
    colours: NDArray[np.float64],
    labels: list[list[str]],
    horizon: Horizon,
    scale: Sequence[tuple[float, str]],
    ticks: dict[float, str],
) -> go.Figure:
    """A click adds its period to its row's link. Many periods run together as a band, with no gaps and no figures."""
    is_coarse, spans = horizon.periods <= MOST_LABELLED_PERIODS, horizon.labels
    trace = go.Heatmap(
        z=np.round(colours, 4).tolist(),
        x=list(range(horizon.periods + 1)),
        zmin=min(ticks),
        zmax=max(ticks),
        colorscale=list(scale),
        xgap=2 * is_coarse,
        ygap=2,
        text=[[label.partition("\u00a0")[0] for label in row] for row in labels] if is_coarse else None,
        texttemplate="%{text}" if is_coarse else None,
        textfont={"size": 11},
        hoverinfo="text",
        hovertext=[
            [f"{name} · {span}<br>{label}" for span, label in zip(spans, row, strict=True)]
            for name, row in zip(map(plain, names), labels, strict=True)
        ],
        meta=links,
        colorbar={
            "orientation": "h",
            "thickness": 8,
            "outlinewidth": 0,
            "len": 0.75,
            "y": 0,
            "yanchor": "top",
            "tickangle": 0,
            "tickfont": {"size": 11},
            "tickvals": list(ticks),
            "ticktext": list(ticks.values()),
        },
    )
    return figure(
        [trace],
        height=AXIS_AND_SCALE_PX + ROW_PX * max(len(names), 2),
        margin=row_margin(names, b=56),
        xaxis=clock_axis(horizon, side="top", showgrid=False, ticks="outside", ticklen=4, ticklabelstandoff=1),
        yaxis=row_axis(names),
    )
