"""What the pages for hard days share: their tabs, and a study's form beside its answer."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any

from dash import dcc, html

from irrigation.dashboard.access import store
from irrigation.dashboard.components import frame
from irrigation.dashboard.components.basics import button, card, named, stack, toolbar
from irrigation.dashboard.planning.answers import answer, run_state
from irrigation.dashboard.planning.forms import number_input
from irrigation.dashboard.translations import _
from irrigation.dashboard.view import View
from irrigation.dashboard.watcher import watcher
from irrigation.jobs.studies import Question
from irrigation.language import Message

Draw = Callable[[View], list[Any]]


def planning_page(
    module: str, path: str, title: Message, hint: Message, *, needs_result: bool = True
) -> Callable[[Draw], Draw]:
    """A scenario's page under the tabs. The tabs stay even where there is no schedule to show."""

    def register(draw: Draw) -> Draw:
        @frame.scenario_page(module, path, title, hint, needs_result=False)
        @wraps(draw)
        def under_tabs(view: View) -> list[Any]:
            if not needs_result:
                return [tabs(view, path), *draw(view)]
            body = [frame.no_schedule(view)] if view.result is None else draw(view)
            return [tabs(view, path), *frame.state_notes(view), *body]

        return draw

    return register


def tabs(view: View, current: str) -> html.Div:
    entries = (
        ("/planning", _("Shortage")),
        ("/planning/why", _("Why this hour?")),
        ("/planning/restrictions", _("Restrictions")),
        ("/planning/week", _("The week")),
        ("/planning/replan", _("Replan")),
        ("/planning/what-if", _("What if")),
    )
    links = [
        dcc.Link(label, href=view.link(path), className="here" if path == current else "") for path, label in entries
    ]
    return html.Div(links, className="planning-tabs", role="group", **named(_("Hard days")))


def last_question(view: View, study: str) -> Question:
    """What was last asked of the scenario as it is now."""
    run = store().runs.latest(view.scenario.id, study)
    return Question.of(run.params) if run and store().runs.is_current(run.id) else Question()


def study_layout(
    view: View, study: str, title: str, action: str, fields: list[Any], *, hint: str, ready: bool = True
) -> list[Any]:
    """The form, and beside it the last answer, or the run that will give one."""
    run = store().runs.latest(view.scenario.id, study)
    seconds = number_input(
        "time_limit",
        _("Seconds for each solve"),
        last_question(view, study).time_limit,
        description=_("Leave empty for a quick answer. More time finds better schedules, and proves more."),
    )
    form = card(
        title,
        *fields,
        html.Details([html.Summary(_("Advanced")), seconds], className="fold"),
        html.Div(id="planning-problems"),
        toolbar(button(action, "planning-ask", "player-play", disabled=not (view.can_edit and ready))),
    )
    shown = stack(
        html.Div(run_state(view, run), id="planning-state"),
        stack(*answer(view, run, hint), id="planning-answer"),
    )
    return [
        html.Div([form, shown], className="planning-study"),
        dcc.Store("planning-study", data={"study": study, "hint": hint}),
        *watcher("planning", run.id if run and run.active else None),
    ]
