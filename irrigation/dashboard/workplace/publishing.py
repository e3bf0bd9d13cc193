"""Publishing a day: how it stands, who is affected, and what to tell them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

from dash import Input, State, dcc, html

from irrigation.dashboard.access import manager_only, store
from irrigation.dashboard.actions import ask, download, notify, on_click, show
from irrigation.dashboard.address import address
from irrigation.dashboard.components.basics import badge, button, named, note, problem_list, toolbar
from irrigation.dashboard.components.exports import export_buttons, fit_to_give
from irrigation.dashboard.components.summary import headline
from irrigation.dashboard.translations import _, day_name, language, say
from irrigation.dashboard.view import VIEW, View
from irrigation.files.tables.output import csv_bytes
from irrigation.language import counted
from irrigation.planning.notices import Call, who_to_tell
from irrigation.scheduling import Result
from irrigation.store.publications import Review
from irrigation.store.records import PublicationInfo, Scenario

MOST_CALLS = 40  # on the screen; the file has them all
FEWEST_DIGITS = 3
COPY: dict[str, Any] = {"data-copy": ""}


def day_bar(view: View) -> html.Div:
    """The day in a sentence, whether growers have it, and the buttons that hand it out."""
    version = view.publication or view.in_force
    if version is None:
        state: Any = badge(_("Not published"))
    elif version.scenario_id != view.scenario.id:
        theirs = address("", scenario=version.scenario_id)
        state = dcc.Link(badge(_("Growers have “{name}”: open it", name=version.name), "warning"), href=theirs)
    elif not view.is_published:
        state = badge(_("Changes not published"), "warning")
    elif version.version > 1:
        state = badge(_("Published, version {number}", number=version.version), "good")
    else:
        state = badge(_("Published"), "good")
    detail = html.Div(
        [html.Span((view.publication or view.scenario).name, className="hint"), state], className="badges"
    )
    last = None
    if not view.is_published:
        label = _("Publish the changes") if version else _("Publish")
        last = button(label, "publish", "send", disabled=not (view.can_edit and fit_to_give(view)))
    elif version and version.version > 1:
        last = button(_("Who to tell"), "who-to-tell", "send", variant="light")
    return headline(view.solved, detail, toolbar(*export_buttons(view), last))


def publish_or_ask(scenario: Scenario, revision: int) -> None:
    """A day's first version goes out at once. A later one first shows whom it affects, and what it would undo."""
    review = store().publications.review(scenario.id)
    if review.replaces is None or revision != scenario.revision:  # the store then says who changed it
        return _publish(scenario.id, revision, review.over)
    label = _("Publish all the same") if review.undoes or review.reopens else _("Publish")
    answer = button(label, "publish-confirm", "send", disabled=review.refusal is not None)
    calls = calls_since(review.replaces, scenario.result)
    return ask(
        _("Publish the changes to {day}?", day=day_name(review.day, "full")),
        *warnings(review),
        call_list(calls),
        answers(_file_button(calls), answer),
        dcc.Store(id="publishing", data={"scenario": scenario.id, "revision": revision, "over": review.over}),
    )


def warnings(review: Review) -> list[Any]:
    notes = [note(say(review.refusal), "bad")] if review.refusal else []
    if review.replaces and review.undoes:
        title = _("This would undo changes that were published in “{name}”:", name=review.replaces.name)
        notes.append(problem_list([change.message for change in review.undoes], title, "warning"))
    if review.reopens:
        text = _("It counts on pipes that the published schedule has shut: {pipes}.", pipes=review.reopens)
        notes.append(note(text, "warning"))
    return notes


def calls_since(publication: PublicationInfo, result: Result | None) -> list[Call]:
    return who_to_tell(store().publications.result(publication.id), result, publication.day) if result else []


def call_list(calls: Sequence[Call]) -> html.Div:
    if not calls:
        return note(_("Nobody's turn changes."), "good")
    title = say(counted("One grower to tell", "{n:,} growers to tell", len(calls)))
    rest = [html.Li(_("… and {count:,} more", count=len(calls) - MOST_CALLS))] * (len(calls) > MOST_CALLS)
    people = html.Ul([*map(_call, calls[:MOST_CALLS]), *rest], className="people", tabIndex=0, **named(title))
    return html.Div([html.H3(title), people], className="calls")


def answers(*buttons: Any) -> html.Div:
    return html.Div(list(buttons), className="toolbar answers")


def register_publishing_callbacks() -> None:
    @on_click(Input("publish", "n_clicks"), VIEW)
    @manager_only
    def publish(_clicks: int, data: dict[str, Any]) -> None:
        view = View.of(data)
        publish_or_ask(view.scenario, view.revision)

    @on_click(Input("publish-confirm", "n_clicks"), State("publishing", "data"), busy="publish-confirm")
    @manager_only
    def confirm(_clicks: int, asked: dict[str, Any]) -> None:
        _publish(asked["scenario"], asked["revision"], asked["over"])

    @on_click(Input("who-to-tell", "n_clicks"), VIEW)
    def tell(_clicks: int, data: dict[str, Any]) -> None:
        view = View.of(data)
        if version := view.publication or view.in_force:
            asked = {"publication": version.id}
            calls = _calls(asked)
            title = _("What changed in version {number}", number=version.version)
            ask(title, call_list(calls), answers(_file_button(calls)), dcc.Store(id="publishing", data=asked))

    @on_click(Input("calls-file", "n_clicks"), State("publishing", "data"))
    def hand_over(_clicks: int, asked: dict[str, Any]) -> None:
        calls = _calls(asked)
        rows = [(call.owner or say(call.outlets), call.phone, say(call.message)) for call in calls]
        table = csv_bytes([(_("Owner"), _("Phone"), _("Message")), *rows], language(), mark=True)
        download(f"calls-{calls[0].day}.csv" if calls else "calls.csv", "text/csv", table)


def phone_link(phone: str) -> Any:
    return html.A(phone, href=f"tel:{_dialled(phone)}") if _dialled(phone) else html.Span(phone)


def _publish(scenario_id: int, revision: int, over: int) -> None:
    day = store().publications.publish(scenario_id, revision, over).day
    notify(_("Published as the schedule for {day}.", day=day_name(day, "long")))
    show()


def _calls(asked: dict[str, Any]) -> list[Call]:
    """Those of a version that was published, or of a scenario that is about to be."""
    publications = store().publications
    if "publication" not in asked:
        return calls_since(publications.get(asked["over"]), store().scenarios.get(asked["scenario"]).result)
    version = publications.get(asked["publication"])
    earlier = [one for one in publications.versions(version.district_id, version.day) if one.id < version.id]
    return calls_since(earlier[-1], publications.result(version.id)) if earlier else []


def _call(call: Call) -> html.Li:
    message, number = say(call.message), _dialled(call.phone)
    ways = [
        phone_link(call.phone) if call.phone else html.Span(_("No phone"), className="hint"),
        html.A(_("Send by SMS"), href=f"sms:{number}?body={quote(message)}") if number else None,
        html.Button(_("Copy"), type="button", **COPY),
    ]
    who = html.Div([html.Strong(call.owner or say(call.outlets)), *ways], className="who")
    return html.Li([who, html.Div(message, className="message")])


def _dialled(phone: str) -> str:
    """The first number of a cell that may hold several, or words."""
    found = re.search(r"\+?\d[\d ().-]*", phone)
    number = re.sub(r"[^+\d]", "", re.split(r" - ", found[0])[0]) if found else ""
    return number if len(number) >= FEWEST_DIGITS else ""


def _file_button(calls: Sequence[Call]) -> Any:
    return button(_("Download the list"), "calls-file", "download", variant="default") if calls else None
