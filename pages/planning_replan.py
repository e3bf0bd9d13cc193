"""Replanning during the day."""

from typing import Any

from irrigation.dashboard.access import store
from irrigation.dashboard.address import address
from irrigation.dashboard.components.basics import link_button, note
from irrigation.dashboard.planning.change_editor import change_editor
from irrigation.dashboard.planning.forms import time_input
from irrigation.dashboard.planning.layout import last_question, planning_page, study_layout
from irrigation.dashboard.translations import _
from irrigation.dashboard.view import View
from irrigation.language import Message
from irrigation.planning import ClosePipe, OpenPipe


@planning_page(
    __name__,
    "/planning/replan",
    Message("Replan"),
    Message("Something has happened: change the rest of the day as little as possible."),
)
def draw(view: View) -> list[Any]:
    district, question = view.scenario.district, last_question(view, "replan")
    kinds = [
        ("close", _("A pipe has burst or is shut")),
        ("open", _("A pipe is open again")),
        ("pressure", _("A head's pressure has changed")),
    ] * district.network.has_pipes
    kinds += [
        ("request", _("A request has arrived")),
        ("withdraw", _("A request is withdrawn")),
        ("move", _("A turn must move")),
    ]
    changes = question.changes
    for key, change in (("burst", ClosePipe), ("repaired", OpenPipe)):  # from the map
        if district.network.has_pipes and view.query.get(key) in district.network.link_index:
            changes = (change(view.query[key]),)
    fields = [
        time_input("at", _("Replan from"), question.at or "", description=_("Leave empty for now.")),
        change_editor(district, _("What happened"), kinds, changes),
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
