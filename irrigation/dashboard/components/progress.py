"""A solve's state, figures and charts, while it runs and afterwards."""

from __future__ import annotations

from typing import Any

import dash_mantine_components as dmc
import plotly.graph_objects as go
from dash import html

from irrigation.dashboard.components.basics import card, chart, link_button, named, note, stat, stats
from irrigation.dashboard.components.summary import gap_text, tone_of
from irrigation.dashboard.figures import convergence
from irrigation.dashboard.translations import _, number, say
from irrigation.dashboard.view import View
from irrigation.district import SolverSettings
from irrigation.store.records import Run, RunState

CHARTS = ("convergence", "gap", "violation", "residual")


def solve_state(view: View, run: Run | None) -> list[Any]:
    if run and run.active:
        seconds = run.history[-1].seconds if run.history else 0.0
        used = min(100 * seconds / view.scenario.solver.time_limit, 100)
        label = named(_("Time taken"))
        return [
            note(say(run.status), id="solving"),
            dmc.Progress(value=max(used, 2), animated=True, size="sm", **label),
        ]
    notes = []
    if run and run.state != RunState.DONE:
        notes.append(note(say(run.status), "info" if run.state == RunState.STOPPED else "warning"))
    if view.result is None:
        return [*notes, note(_("This scenario has no schedule yet."))]
    if view.out_of_date:
        return [*notes, note(_("Out of date: the scenario was edited after this schedule was made."), "warning")]
    onward = link_button(_("See the schedule"), view.link("/schedule"), "calendar-time")
    return [*notes, note(html.Strong(say(view.result.headline), id="headline"), tone_of(view.result), onward)]


def progress_stats(history: convergence.History, is_bill: bool) -> html.Div | None:
    if not history:
        return None
    last = history[-1]
    if is_bill:
        bill, least = (number(value and -value, ",.2f", "€") for value in (last.objective, last.bound))
        best = stat(_("Cost"), bill, _("at least {bound}", bound=least) if last.bound is not None else None)
    else:
        most = _("at most {bound}", bound=number(last.bound)) if last.bound is not None else None
        best = stat(_("Priority points"), number(last.objective), most)
    return stats(
        [
            stat(_("Time taken"), number(last.seconds, ".1f", "s")),
            best,
            stat(_("From the best possible"), gap_text(last.gap)),
            stat(_("Not served"), number(last.unserved), tone="warning" if last.unserved else None),
        ]
    )


def progress_figures(history: convergence.History, solver: SolverSettings, is_bill: bool) -> dict[str, go.Figure]:
    figures = (
        convergence.convergence_figure(history, is_bill),
        convergence.gap_figure(history, solver.gap),
        convergence.violation_figure(history),
        convergence.residual_figure(history, solver.sigma),
    )
    return dict(zip(CHARTS, figures, strict=True))


def chart_cards(history: convergence.History, solver: SolverSettings, is_bill: bool) -> list[Any]:
    figures = progress_figures(history, solver, is_bill)

    def titled(name: str, title: str, hint: str, **props: Any) -> html.Section:
        return card(title, chart(name, figures[name], label=title, main=name == "convergence"), hint=hint, **props)

    small = [
        titled("gap", _("From the best possible"), _("The solve ends at the dashed line.")),
        titled("violation", _("Worst violation"), _("How far the latest trial passes a limit.")),
        titled(
            "residual",
            _("Flow residual"),
            _("The published method stops when it falls to σ."),
            id="residual-card",
            hidden=solver.method != "published",
        ),
    ]
    hint = _("The closer the two lines, the less there is left to gain.")
    return [titled("convergence", _("Progress of the solve"), hint), html.Div(small, className="tiles")]
