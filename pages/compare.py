"""Scenarios side by side: first what differs for growers, then why."""

from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any, NamedTuple

import dash_mantine_components as dmc
import plotly.graph_objects as go
from dash import dcc, html

from irrigation.dashboard.address import whole_number
from irrigation.dashboard.components import frame
from irrigation.dashboard.components.basics import (
    READY,
    Tone,
    addressed,
    badge,
    card,
    chart,
    columns,
    empty,
    link_button,
    note,
    segments,
    stack,
    stat,
    stats,
    table,
    toolbar,
)
from irrigation.dashboard.components.grids import grid, number_column, text_column
from irrigation.dashboard.components.summary import has_its_hour, has_pumps
from irrigation.dashboard.differences import Share, bill_of, differing_inputs, outcome, shares
from irrigation.dashboard.figures.convergence import overlaid_convergence
from irrigation.dashboard.figures.flows import overlaid_flows
from irrigation.dashboard.figures.heatmaps import flow_heatmap, heatmap, pressures, sector_flows, velocities
from irrigation.dashboard.figures.style import scenario_colours
from irrigation.dashboard.translations import NOTHING, _, number, say
from irrigation.dashboard.view import View
from irrigation.language import Message, counted
from irrigation.scheduling import Result

MOST_OTHERS = 5
MOST_ROWS_SHOWN = 8


class Side(NamedTuple):
    view: View
    name: str
    colour: str
    shares: dict[str, Share]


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
    sides = sides_of(sorted([view, *others], key=lambda each: each.scenario.id))  # the oldest is the measure
    title = _("Flow through the day (l/s)")
    flows = overlaid_flows([(side.name, side.colour, side.view.solved) for side in sides])
    return [
        controls,
        html.Div([verdict_card(sides[0], side) for side in sides[1:]], id="outcomes", className="tiles wide", **READY),
        growers_card(sides),
        columns(
            card(_("Key figures"), key_figures(sides), id="compared"),
            stack(
                card(_("Inputs that differ"), inputs(sides), id="inputs"),
                card(title, chart("flows", flows, label=title)),
            ),
        ),
        side_by_side(sides, view.query.get("show", "")),
    ]


def sides_of(views: Sequence[View]) -> list[Side]:
    one_day, colours = len({view.day for view in views}) == 1, scenario_colours(view.scenario.id for view in views)
    names = [view.scenario.name if one_day else frame.scenario_label(view.scenario) for view in views]
    return [
        Side(view, name, colours[view.scenario.id], shares(view.rows)) for view, name in zip(views, names, strict=True)
    ]


def tag(side: Side) -> html.Span:
    """A scenario's name, always beside its colour."""
    view = side.view
    parts = [html.Span(className="swatch", style={"background": side.colour}), dcc.Link(side.name, href=view.link("/"))]
    parts += [badge(_("Out of date"), "warning")] * view.out_of_date
    return html.Span([*parts, *[badge(_("Not valid"), "bad")] * (not view.solved.valid)], className="tag")


def verdict_card(first: Side, side: Side) -> html.Section:
    found, was, now = outcome(first.shares, side.shares), first.view.solved, side.view.solved

    def growers(label: str, volumes: dict[str, float], sign: int, tone: Tone) -> html.Div:
        total = number(sign * sum(volumes.values()), "+,.0f", "m³") if volumes else None
        return stat(label, number(len(volumes)), total, tone if volumes else None)

    def change(label: str, before: float, after: float, spec: str, unit: str) -> html.Div:
        same = number(before, spec) == number(after, spec)
        return stat(
            label, _("The same") if same else number(after - before, f"+{spec}", unit), number(after, spec, unit)
        )

    tiles = [
        growers(_("Growers with more water"), found.gains, 1, "good"),
        growers(_("Growers with less water"), found.losses, -1, "bad"),
        stat(_("Only their hours change"), number(len(found.moved))),
        change(_("Water"), was.verdict.volume_m3, now.verdict.volume_m3, ",.0f", "m³"),
    ]
    if has_pumps(was) or has_pumps(now):
        before, after = bill_of(was), bill_of(now)
        unknown = stat(_("Cost"), NOTHING, _("prices are missing"))
        tiles.append(unknown if before is None or after is None else change(_("Cost"), before, after, ",.2f", "€"))
    head = html.H2([tag(side), html.Span(_("compared with"), className="hint"), tag(first)], className="versus")
    return card(None, head, stats(tiles))


def growers_card(sides: Sequence[Side]) -> html.Section:
    """Those who lose most come first, then those who gain."""
    first, *others = sides
    found, title = [outcome(first.shares, side.shares) for side in others], _("Who gains and who loses")
    in_order = chain((one.losses for one in found), (one.gains for one in found), (one.moved for one in found))
    names = dict.fromkeys(chain.from_iterable(in_order))
    if not names:
        return card(title, note(_("Every grower has the same turns.")), id="moved")

    def heading(side: Side) -> dict[str, Any]:
        return {"headerStyle": {"boxShadow": f"inset 0 -3px {side.colour}"}}

    fields = [text_column("grower", _("Grower"), minWidth=130)]
    for at, side in enumerate(others, 1):
        label = _("More or less water (m³)") if len(others) == 1 else f"{side.name}: ± m³"
        fields.append(number_column(f"more{at}", label, 1, **heading(side)))
    for at, side in enumerate(sides):
        fields.append(
            text_column(f"turns{at}", side.name, minWidth=220, flex=3, tooltipField=f"turns{at}", **heading(side))
        )
    rows = []
    for name in names:
        own = [side.shares.get(name, Share()) for side in sides]
        kept = set.intersection(*(set(share.turns) for share in own))
        row: dict[str, Any] = {"grower": name}
        for at, share in enumerate(own):
            row[f"turns{at}"] = "; ".join(" ".join(turn) for turn in share.turns if turn not in kept) or NOTHING
            row[f"more{at}"] = round(share.volume_m3 - own[0].volume_m3, 1) + 0.0
        rows.append(row)
    hint = say(counted("One grower has different turns.", "{n:,} growers have different turns.", len(rows)))
    height = 100 + 34 * min(len(rows), MOST_ROWS_SHOWN)
    return card(title, grid("moved-grid", fields, rows, height=height), hint=hint, id="moved")


def header(sides: Sequence[Side]) -> list[Any]:
    return [html.Span(_("Scenario"), className="unseen"), *map(tag, sides)]


def key_figures(sides: Sequence[Side]) -> html.Div:
    results = [side.view.solved for side in sides]

    def row(label: str, figure: Callable[[Result], float | None], spec: str = ",.0f", unit: str = "") -> list[Any]:
        first, *others = map(figure, results)
        cells: list[Any] = [label, number(first, spec, unit)]
        for value in others:
            differs = value is not None and first is not None and number(value, spec) != number(first, spec)
            change = html.Span(number(value - first, f"+{spec}"), className="change") if differs else None  # type: ignore[operator]
            cells.append([html.Span(number(value, spec, unit), className="figure"), change])
        return cells

    def on_time(result: Result) -> int:
        district, turns = result.district, dict(result.turns)
        return sum(has_its_hour(district, one, turns[one.id]) for one in district.requests if one.id in turns)

    def in_pipes(figure: Callable[[Result], float | None]) -> Callable[[Result], float | None]:
        return lambda result: figure(result) if result.district.network.has_pipes else None

    rows = [
        [_("Limits"), *(badge(_("All kept"), "good") if r.valid else badge(_("Not valid"), "bad") for r in results)],
        row(_("Requests served"), lambda result: len(result.turns)),
        row(_("Not served"), lambda result: len(result.unserved)),
        row(_("Shortened"), lambda result: len(result.verdict.shortened)),
        row(_("Have the hour they asked for"), on_time),
        row(_("Volume"), lambda result: result.verdict.volume_m3, unit="m³"),
        row(_("Highest flow"), lambda result: float(result.verdict.total_flow_lps.max()), unit="l/s"),
    ]
    if any(result.district.network.has_pipes for result in results):
        rows.append(row(_("Lowest pressure"), in_pipes(lambda result: result.verdict.min_pressure_m), ".2f", "m"))
        rows.append(row(_("Highest velocity"), in_pipes(lambda result: result.verdict.max_velocity_ms), ".2f", "m/s"))
    if any(map(has_pumps, results)):
        rows.append(row(_("Energy"), lambda result: result.verdict.energy_kwh, unit="kWh"))
        rows.append(row(_("Cost"), bill_of, ",.2f", "€"))
    return table(header(sides), rows, even=True)


def inputs(sides: Sequence[Side]) -> html.Div:
    rows = differing_inputs([side.view.district for side in sides], [side.view.scenario.solver for side in sides])
    if not rows:
        return note(_("The network, the requests and the settings are the same."))
    return table(header(sides), ([label, *cells] for label, cells in rows), even=True)


def side_by_side(sides: Sequence[Side], asked: str) -> html.Section:
    """The same sectors in the same order, on the same colour scale."""
    views, kinds = [side.view for side in sides], {"flow": _("Flow")}
    if all(view.district.network.has_pipes for view in views):
        kinds |= {"pressure": _("Pressure"), "velocity": _("Velocity")}
    if all(view.district.settings.goal == "priority" for view in views):
        kinds["solve"] = _("Solving")
    kind = asked if asked in kinds else "flow"
    switch = addressed("show", segments(kinds.items(), kind, size="xs"))
    if kind == "solve":
        lines = overlaid_convergence([(side.name, side.colour, side.view.solved.history) for side in sides])
        hint = _("Full lines are the best schedule, dashed lines the best possible.")
        return card(
            _("Side by side"), chart("overlaid", lines, label=_("Progress of the solve")), hint=hint, aside=switch
        )
    sectors = list(dict.fromkeys(sector for view in views for sector in view.district.network.sectors))
    if kind == "flow":
        flows = [sector_flows(view.solved, sectors) for view in views]
        most = max(float(own.max(initial=0)) for own in flows)
        figures = [flow_heatmap(own, sectors, view.horizon, most) for own, view in zip(flows, views, strict=True)]
    else:
        worst = [
            (pressures if kind == "pressure" else velocities)(view.solved).worst_by_sector(sectors) for view in views
        ]
        reach = max(readings.reach for readings in worst)
        figures = [
            heatmap(own, view.horizon, of_sectors=True, reach=reach) for own, view in zip(worst, views, strict=True)
        ]
    panels = []
    for at, (side, figure) in enumerate(zip(sides, figures, strict=True)):
        drawn = chart(f"{kind}-{at}", shared(figure, side.view, views), label=f"{kinds[kind]}: {side.name}")
        panels.append(html.Div([html.H3(tag(side)), drawn]))
    return card(_("Side by side"), html.Div(panels, className="tiles wide"), aside=switch)


def shared(figure: go.Figure, view: View, views: Sequence[View]) -> go.Figure:
    """Give it the hours that all the days cover, whatever their dates, and links into its own scenario."""
    days, own = [each.horizon.on(None) for each in views], view.horizon.on(None)
    first, last = min(day.moment(1) for day in days), max(day.end for day in days)
    figure.update_xaxes(range=[own.offset(first), own.offset(last)])
    return figure.update_layout(meta={"scenario": view.scenario.id})
