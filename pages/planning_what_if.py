"""What if: change the network, and the three questions of extending it."""

from typing import Any

from dash import dcc, html

from irrigation.dashboard.components.basics import empty, link_button
from irrigation.dashboard.planning.change_editor import change_editor
from irrigation.dashboard.planning.forms import choice, head_choice, number_input
from irrigation.dashboard.planning.layout import last_question, planning_page, study_layout
from irrigation.dashboard.translations import _
from irrigation.dashboard.view import View
from irrigation.jobs.studies import Question
from irrigation.language import Message


@planning_page(
    __name__,
    "/planning/what-if",
    Message("What if"),
    Message("Try a change to the network, and see what it gains. This scenario stays as it is."),
)
def draw(view: View) -> list[Any]:
    if not view.scenario.district.network.has_pipes:
        text = _("The district has no pipes yet. Add its network to ask about pipes or pressures.")
        return [empty(_("There is no network to change"), text, link_button(_("Data"), view.link("/data")), "map-pin")]
    questions = {
        "what-if": _("What would a change gain?"),
        "new-hydrant": _("Can a new hydrant be served?"),
        "lowest-pressure": _("How low can a head's pressure go?"),
        "widening": _("Which pipes are most worth widening?"),
    }
    study = view.query.get("question", "")
    study = study if study in questions else "what-if"
    links = [
        dcc.Link(text, href=view.link("/planning/what-if", question=key), className="here" if key == study else "")
        for key, text in questions.items()
    ]
    fields, hint = form(view, study)
    layout = study_layout(view, study, questions[study], _("Find out"), fields, hint=hint, ready=not view.out_of_date)
    return [html.Div(links, className="planning-questions"), *layout]


def form(view: View, study: str) -> tuple[list[Any], str]:
    district, question = view.scenario.district, last_question(view, study)
    additions = (("hydrant", _("Add a hydrant")), ("junction", _("Add a junction, to start a branch")))
    if study == "new-hydrant":
        hint = _("You see when it could run, and who would have to move.")
        return [*which_day(view, question), change_editor(district, _("The change"), additions, question.changes)], hint
    if study == "lowest-pressure":
        hint = _("Its sector is solved again at lower and lower pressures, for as long as the same number are served.")
        return [head_choice(district, "head", question.head or None)], hint
    if study == "widening":
        hint = _("The pipes that stand most in the way are each tried a size wider. That can take half a minute.")
        return [number_input("count", _("How many pipes"), question.count or 5)], hint
    kinds = (
        ("diameter", _("Change a pipe's diameter")),
        ("pressure", _("Change a head's pressure")),
        ("close", _("Close a pipe")),
        ("open", _("Open a closed pipe")),
        *additions,
    )
    hint = _("The sectors that the change touches are solved again, without it and with it.")
    if view.in_force:
        hint = _("On the published day the past stays, and as few turns as possible move.")
    return [*which_day(view, question), change_editor(district, _("The change"), kinds, question.changes)], hint


def which_day(view: View, question: Question) -> list[Any]:
    """A day that growers have been given is amended, unless the manager asks about the network for its own sake."""
    if not view.in_force or view.horizon.end <= view.horizon.present():
        return []
    days = (("published", _("The published day, from now on")), ("afresh", _("A day like it, solved afresh")))
    return [choice("day", _("Try it on"), days, "afresh" if question.changes and question.at is None else "published")]
