"""Scenarios side by side."""

from collections.abc import Callable, Sequence
from typing import Any

import dash_mantine_components as dmc
import plotly.graph_objects as go
from dash import dcc, html

from irrigation.dashboard.address import whole_number
from irrigation.dashboard.components import frame
from irrigation.dashboard.components.basics import (
    addressed,
    badge,
    card,
    chart,
    columns,
    empty,
    link_button,
    note,
    segments,
    table,
    toolbar,
)
from irrigation.dashboard.components.grids import grid, text_column
from irrigation.dashboard.components.summary import gap_text, has_pumps
from irrigation.dashboard.differences import differing_inputs, moved_requests
from irrigation.dashboard.figures.convergence import overlaid_convergence
from irrigation.dashboard.figures.gantt import district_gantt, largest_group
from irrigation.dashboard.figures.heatmaps import heatmap, pressures, velocities
from irrigation.dashboard.translations import _, number, say
from irrigation.dashboard.view import View
from irrigation.language import Message, counted
from irrigation.scheduling import Result
from irrigation.scheduling.timetable import Entry

MOST_OTHERS = 5


@frame.scenario_page(__name__, "/compare", Message("Compare"), Message("Set other scenarios beside this one."))
def draw(view: View) -> list[Any]:
    solved = [info for info in frame.listed_scenarios() if info.summary and info.id != view.scenario.id]
    if "with" in view.query:
        asked = dict.fromkeys(whole_number(text, 1, 2**31) for text in view.query["with"].split(","))
        ids = [found for found in asked if found and found != view.scenario.id][:MOST_OTHERS]
    else:
        same_district = [info for info in solved if info.district_id == view.scenario.district_id]
        ids = [info.id for info in sorted(same_district, key=lambda info: abs(info.day - view.day))[:1]]
    others = [other for found in ids if (other := View.open({"scenario": found})) and other.result]
    choices = {info.id: info for info in (*solved, *(other.scenario for other in others))}
    picker = dmc.MultiSelect(
        label=_("Compare with"),
        data=frame.scenario_choices(list(choices.values())),
        value=[str(other.scenario.id) for other in others],
        maxValues=MOST_OTHERS,
        searchable=True,
        nothingFoundMessage=_("Nothing found"),
    )
    controls = toolbar(addressed("with", picker, "grow"))
    if not others:
        text = _("Pick another solved scenario above, or copy this one, change something and solve it.")
        action = link_button(_("Scenarios"), view.link("/scenarios"), "stack-2")
        return [controls, empty(_("Nothing to compare with yet"), text, action, "arrows-diff")]
    views = [view, *others]
    histories = [(name, each.solved.history) for name, each in zip(names(views), views, strict=True)]
    hint = _("Full lines are the best schedule, dashed lines the best possible.")
    convergence = chart("overlaid", overlaid_convergence(histories), label=_("Progress of the solve"))
    return [
        controls,
        card(_("Key figures"), key_figures(views), id="compared"),
        card(_("Inputs that differ"), inputs(views), id="inputs"),
        side_by_side(views),
        columns(moved_card(views), card(_("Progress of the solve"), convergence, hint=hint)),
    ]


def names(views: Sequence[View]) -> list[str]:
    one_day = len({view.day for view in views}) == 1
    return [view.scenario.name if one_day else frame.scenario_label(view.scenario) for view in views]


def header(views: Sequence[View]) -> list[Any]:
    cells = [
        html.Div(
            [dcc.Link(name, href=view.link("/")), badge(_("Out of date"), "warning") if view.out_of_date else None],
            className="badges",
        )
        for name, view in zip(names(views), views, strict=True)
    ]
    return ["", *cells]


def key_figures(views: Sequence[View]) -> html.Div:
    results = [view.solved for view in views]

    def row(label: str, figure: Callable[[Result], float | None], spec: str = ",.0f", unit: str = "") -> list[Any]:
        first, *others = map(figure, results)
        cells: list[Any] = [label, number(first, spec, unit)]
        for value in others:
            differs = value is not None and first is not None and number(value, spec) != number(first, spec)
            change = html.Span(number(value - first, f"+{spec}"), className="change") if differs else None  # type: ignore[operator]
            cells.append([html.Span(number(value, spec, unit), className="figure"), change])
        return cells

    rows = [
        [_("Limits"), *(badge(_("All kept"), "good") if r.valid else badge(_("Not valid"), "bad") for r in results)],
        row(_("Hydrants served"), lambda result: len(result.turns)),
        row(_("Not served"), lambda result: len(result.unserved)),
        row(_("Shortened"), lambda result: len(result.verdict.shortened)),
        row(_("Priority points"), lambda result: result.verdict.priority),
        [_("From the best possible"), *(gap_text(result.gap) for result in results)],
        row(_("Volume"), lambda result: result.verdict.volume_m3, unit="m³"),
        row(_("Highest flow"), lambda result: float(result.verdict.total_flow_lps.max()), unit="l/s"),
        row(_("Lowest pressure"), lambda result: result.verdict.min_pressure_m, ".2f", "m"),
        row(_("Highest velocity"), lambda result: result.verdict.max_velocity_ms, ".2f", "m/s"),
    ]
    if any(map(has_pumps, results)):
        rows.append(row(_("Energy"), lambda result: result.verdict.energy_kwh, unit="kWh"))
        rows.append(row(_("Cost"), lambda result: result.verdict.cost, ",.2f", "€"))
    return table(header(views), rows, even=True)


def inputs(views: Sequence[View]) -> html.Div:
    rows = differing_inputs([view.district for view in views], [view.scenario.solver for view in views])
    if not rows:
        return note(_("The network, the requests and the settings are the same."))
    return table(header(views), ([label, *cells] for label, cells in rows), even=True)


def side_by_side(views: Sequence[View]) -> html.Section:
    """The same sectors in the same order, on the same colour scale."""
    kinds = {"gantt": _("Gantt chart"), "pressure": _("Pressure"), "velocity": _("Velocity")}
    kind = views[0].query["show"] if views[0].query.get("show") in kinds else "gantt"
    sectors = list(dict.fromkeys(sector for view in views for sector in view.district.network.sectors))
    if kind == "gantt":
        largest = max(largest_group(view.rows) for view in views)
        figures = [district_gantt(view.rows, view.horizon, sectors, largest) for view in views]
    else:
        worst = [
            (pressures if kind == "pressure" else velocities)(view.solved).worst_by_sector(sectors) for view in views
        ]
        reach = max(readings.reach for readings in worst)
        figures = [
            heatmap(own, view.horizon, of_sectors=True, reach=reach) for own, view in zip(worst, views, strict=True)
        ]
    panels = [
        html.Div([html.H3(name), chart(f"{kind}-{index}", shared(figure, view, views), label=f"{kinds[kind]}: {name}")])
        for index, (name, figure, view) in enumerate(zip(names(views), figures, views, strict=True))
    ]
    switch = addressed("show", segments(kinds.items(), kind))
    return card(_("Side by side"), html.Div(panels, className="tiles wide"), aside=switch)


def shared(figure: go.Figure, view: View, views: Sequence[View]) -> go.Figure:
    """Give it the hours that all the days cover, and links into its own scenario."""
    days, own = [each.district.horizon for each in views], view.district.horizon
    first, last = min(day.moment(1) for day in days), max(day.end for day in days)
    figure.update_xaxes(range=[own.offset(first), own.offset(last)])
    return figure.update_layout(meta={"scenario": view.scenario.id})


def moved_card(views: Sequence[View]) -> html.Section:
    def turn(row: Entry | None) -> str:
        return row.times or _("Not served") if row else _("No request")

    moved = moved_requests([view.solved for view in views])
    if not moved:
        return card(_("Hydrants that moved"), note(_("Every hydrant has the same turn.")), id="moved")
    tables = [{row.id: row for row in view.rows} for view in views]
    latest = {id: row for table in tables for id, row in table.items()}
    fields = [text_column("hydrant", _("Hydrant")), text_column("owner", _("Owner"))]
    fields += [text_column(f"turn{index}", name, minWidth=120) for index, name in enumerate(names(views))]
    rows = [
        {"hydrant": latest[id].hydrant, "owner": latest[id].owner}
        | {f"turn{index}": turn(table.get(id)) for index, table in enumerate(tables)}
        for id in moved
    ]
    hint = say(counted("One hydrant has a different turn.", "{n:,} hydrants have a different turn.", len(moved)))
    return card(_("Hydrants that moved"), grid("moved-grid", fields, rows, height=320), hint=hint, id="moved")
