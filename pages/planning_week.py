"""A week in one go, with each grower's asked against received."""

from typing import Any

from dash import dcc, html

from irrigation.dashboard.planning.forms import number_input, settings_inputs, water_inputs
from irrigation.dashboard.planning.layout import last_question, planning_page, study_layout
from irrigation.dashboard.translations import _
from irrigation.dashboard.view import View
from irrigation.language import Message


@planning_page(
    __name__,
    "/planning/week",
    Message("The week"),
    Message("What a grower misses one day raises their claim on the next."),
    needs_result=False,
)
def draw(view: View) -> list[Any]:
    question = last_question(view, "week")
    partial = dcc.Link(_("Let a request accept less than it asks for"), href=view.link("/data", tab="requests"))
    fields = [
        number_input("count", _("Days"), question.count or 7),
        *settings_inputs(view, question, "sharing_rule"),
        *water_inputs(view, question),
        html.P(partial),
    ]
    hint = _("Each day has the requests that apply on it. You see what every grower asks for and receives.")
    return study_layout(view, "week", _("Each day"), _("Plan the days"), fields, hint=hint)
