"""Replanning during the day."""

from datetime import UTC, datetime
from typing import Any

from irrigation.dashboard.access import store
from irrigation.dashboard.address import address
from irrigation.dashboard.components.basics import link_button, note
from irrigation.dashboard.planning.change_editor import change_editor
from irrigation.dashboard.planning.forms import choice
from irrigation.dashboard.planning.layout import last_question, planning_page, study_layout
from irrigation.dashboard.translations import _
from irrigation.dashboard.view import View
from irrigation.files import clock
from irrigation.language import Message


@planning_page(
    __name__,
    "/planning/replan",
    Message("Replan"),
    Message("Something has happened: change the rest of the day as little as possible."),
)
def draw(view: View) -> list[Any]:
    district, question = view.scenario.district, last_question(view, "replan")
    earliest = district.baseline.from_period if district.baseline else 1
    starts = [(period, view.edges[period - 1]) for period in range(earliest, len(view.edges))]
    start = max(question.from_period if question.changes else running_period(view), earliest)
    kinds = (
        ("close", _("A pipe has burst or is shut")),
        ("pressure", _("A head's pressure has changed")),
        ("request", _("A request has arrived")),
        ("withdraw", _("A request is withdrawn")),
        ("open", _("A pipe is open again")),
    )
    fields = [
        choice("from_period", _("Replan from"), starts, start),
        change_editor(district, _("What happened"), kinds, question.changes),
    ]
    hint = _("The past stays, running hydrants run on where they can, and you get the list of who must be told.")
    study = study_layout(
        view, "replan", _("The event"), _("Replan the day"), fields, hint=hint, ready=not view.out_of_date
    )
    return [*published_note(view), *study]


def running_period(view: View) -> int:
    """On the day itself, the period that is running; on any other, the first."""
    *starts, end = clock.boundaries(view.district.settings, view.day)
    now = datetime.now(UTC)
    return max(sum(start <= now for start in starts), 1) if now < end else 1


def published_note(view: View) -> list[Any]:
    """The list of who must be told is right only against the schedule that growers have."""
    published = store().publications.current(view.scenario.district_id, view.day)
    if published is None or view.scenario.published:
        return []
    text = _("Growers have the schedule published from “{name}”, which is not this one.", name=published.name)
    other = link_button(_("Replan that one"), address("/planning/replan", scenario=published.scenario_id))
    return [note(text, "warning", other if published.scenario_id != view.scenario.id else None)]
