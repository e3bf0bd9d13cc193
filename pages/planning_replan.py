"""Replanning during the day."""

from typing import Any

from irrigation.dashboard.access import store
from irrigation.dashboard.address import address
from irrigation.dashboard.components.basics import link_button, note
from irrigation.dashboard.planning.change_editor import change_editor
from irrigation.dashboard.planning.forms import choice
from irrigation.dashboard.planning.layout import last_question, planning_page, study_layout
from irrigation.dashboard.translations import _
from irrigation.dashboard.view import View
from irrigation.language import Message


@planning_page(
    __name__,
    "/planning/replan",
    Message("Replan"),
    Message("Something has happened: change the rest of the day as little as possible."),
)
def draw(view: View) -> list[Any]:
    district, question = view.scenario.district, last_question(view, "replan")
    horizon = district.horizon.on(view.day)
    starts = [(period, horizon.clock_times[period - 1]) for period in horizon.to_come]
    start = question.from_period if question.changes else horizon.period_at(horizon.present())
    kinds = (
        ("close", _("A pipe has burst or is shut")),
        ("pressure", _("A head's pressure has changed")),
        ("request", _("A request has arrived")),
        ("withdraw", _("A request is withdrawn")),
        ("open", _("A pipe is open again")),
    )
    fields = [
        choice("from_period", _("Replan from"), starts, start if start in horizon.to_come else horizon.now),
        change_editor(district, _("What happened"), kinds, question.changes),
    ]
    hint = _("The past stays, running hydrants run on where they can, and you get the list of who must be told.")
    study = study_layout(
        view, "replan", _("The event"), _("Replan the day"), fields, hint=hint, ready=not view.out_of_date
    )
    return [*published_note(view), *study]


def published_note(view: View) -> list[Any]:
    """The list of who must be told is right only against the schedule that growers have."""
    published = store().publications.current(view.scenario.district_id, view.day)
    if published is None or view.scenario.published:
        return []
    text = _("Growers have the schedule published from “{name}”, which is not this one.", name=published.name)
    other = link_button(_("Replan that one"), address("/planning/replan", scenario=published.scenario_id))
    return [note(text, "warning", other if published.scenario_id != view.scenario.id else None)]
