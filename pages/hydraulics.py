"""How close each hydrant and pipe comes to its limit."""

from collections.abc import Sequence
from typing import Any

from dash import Input, Output, dcc, html

from irrigation.dashboard.actions import on_click
from irrigation.dashboard.components import frame
from irrigation.dashboard.components.basics import (
    addressed,
    badge,
    button,
    card,
    chart,
    columns,
    note,
    paged,
    problem_list,
    segments,
    table,
    toolbar,
)
from irrigation.dashboard.figures.heatmaps import Readings, flow_heatmap, heatmap, pressures, sector_flows, velocities
from irrigation.dashboard.translations import _, say
from irrigation.dashboard.view import VIEW, View
from irrigation.language import Message
from irrigation.rules import TOLERANCE

ROWS_IN_A_PAGE = 30
MOST_LIMITING = 10


@frame.scenario_page(
    __name__, "/hydraulics", Message("Hydraulics"), Message("How close each hydrant and pipe comes to its limit.")
)
def draw(view: View) -> list[Any]:
    if not view.district.network.has_pipes:
        return [flows_card(view)]
    result, by_name = view.solved, view.query.get("sort") == "name"
    pressure, velocity = both = [
        readings.of_sector(view.head) if view.head else readings for readings in (pressures(result), velocities(result))
    ]
    shown = both if view.head else [readings.worst_by_sector() for readings in both]
    shown = [readings.by_name() if by_name else readings.tightest_first() for readings in shown]
    rows, pages = paged(max(len(readings.ids) for readings in shown), ROWS_IN_A_PAGE, view.query.get("page"))
    order = segments((("tightest", _("Tightest first")), ("name", _("By name"))), "name" if by_name else "tightest")
    verify = button(_("Verify with EPANET"), "verify", "shield-check", variant="default", ml="auto")
    if view.head:
        titles = _("Pressure at each hydrant (m)"), _("Velocity in each pipe (m/s)")
        hint = _("Click a cell to see it on the map.")
    else:
        titles = _("Lowest pressure in each sector (m)"), _("Highest velocity in each sector (m/s)")
        hint = _("Click a sector to see its hydrants and pipes.")
    warnings = result.verdict.warnings
    return [
        toolbar(frame.sector_picker(view, with_mains=True), addressed("sort", order), pages, verify),
        html.Div(id="verified"),
        problem_list(warnings, _("Warnings"), "warning") if warnings else None,
        closed_pipes(view),
        columns(*(heatmap_card(view, title, hint, each, rows) for title, each in zip(titles, shown, strict=True))),
        columns(
            card(_("Hydrants that limit the day"), limiting(view, pressure, _("Hydrant")), id="limiting-hydrants"),
            card(_("Pipes that limit the day"), limiting(view, velocity, _("Pipe")), id="limiting-pipes"),
        ),
    ]


def flows_card(view: View) -> html.Section:
    """All that there is to see without pipes."""
    sectors, title = view.district.network.sectors, _("Flow in each sector (l/s)")
    flows = sector_flows(view.solved, sectors)
    figure = flow_heatmap(flows, sectors, view.horizon, float(flows.max(initial=0)))
    return card(title, chart("flow", figure, label=title, main=True), hint=_("Click a cell to see its turns."))


def heatmap_card(view: View, title: str, hint: str, readings: Readings, rows: Sequence[int]) -> html.Section:
    readings = readings.rows([row for row in rows if row < len(readings.ids)])
    if not readings.ids:
        return card(title, html.P(_("Nothing on this page."), className="hint"))
    figure = heatmap(readings, view.horizon, of_sectors=view.head is None)
    return card(title, chart(readings.quantity, figure, label=title, main=True), hint=hint)


def limiting(view: View, readings: Readings, what: str) -> html.Div:
    tightest, rows = readings.tightest_first(), []
    for row, slack in enumerate(tightest.least_slack[:MOST_LIMITING].tolist()):
        if slack == float("inf"):
            break
        period = tightest.slack[row].tolist().index(slack) + 1
        room = tightest.shown(abs(slack), finely=True)
        rows.append(
            (
                dcc.Link(tightest.ids[row], href=view.link("/network", **tightest.place(row), period=period)),
                view.horizon.span(period),
                tightest.shown(tightest.value[row, period - 1], finely=True),
                badge(_("{amount} past", amount=room), "bad") if slack < -TOLERANCE else room,
            )
        )
    return table(
        (what, _("When"), _("Pressure") if readings.quantity == "pressure" else _("Velocity"), _("To spare")), rows
    )


def closed_pipes(view: View) -> html.Div | None:
    if not view.solved.closed_pipes:
        return None
    links = [dcc.Link(pipe, href=view.link("/network", pipe=pipe)) for pipe in view.solved.closed_pipes]
    words = [html.Strong(_("Shut these pipes for the schedule to hold")), html.Div(links, className="badges")]
    return note(words, "warning", id="closed-pipes")


@on_click(Output("verified", "children"), Input("verify", "n_clicks"), VIEW, busy="verify")
def verify_with_epanet(_clicks: int, data: dict[str, Any]) -> html.Div:
    from irrigation.rules.verification import verify

    result = View.of(data).solved
    found = verify(result.district, result.turns)
    return note(say(found.message), "info" if found.solved else "bad")
