"""Shortage: who is not served, why, and what would serve them."""

from collections import Counter
from typing import Any

from dash import dcc, html

from irrigation.dashboard.components.basics import card, empty, link_button, note, stat, stats, toolbar
from irrigation.dashboard.components.summary import headline
from irrigation.dashboard.planning.answers import list_card
from irrigation.dashboard.planning.callbacks import register_planning_callbacks
from irrigation.dashboard.planning.layout import planning_page
from irrigation.dashboard.translations import _, number, say
from irrigation.dashboard.view import View
from irrigation.language import Message, counted
from irrigation.planning import explain_unserved
from irrigation.planning.findings import unserved_findings
from irrigation.planning.findings.water import served_bound_notes

EXPLAINING_S = 4.0  # a row that is left unexplained leads to a page of its own

register_planning_callbacks()


@planning_page(
    __name__, "/planning", Message("Shortage"), Message("Who goes without water, why, and what would serve them.")
)
def draw(view: View) -> list[Any]:
    result = view.solved
    if not result.unserved:
        ways = toolbar(
            link_button(_("Plan a restriction"), view.link("/planning/restrictions")),
            link_button(_("Replan after a burst"), view.link("/planning/replan")),
        )
        text = _("When the requests do not all fit, each one that is left out is listed here, with a remedy.")
        return [*shortened_note(view), empty(_("Nobody goes without water"), text, ways, "circle-check")]
    explanations = explain_unserved(result, time_limit=EXPLAINING_S)
    causes = Counter(found.cause for found in explanations).most_common()
    weigh = dcc.Link(_("Give a request more importance"), href=view.link("/data", tab="requests"))
    detail = html.P([*(f"{say(bound)} " for bound in served_bound_notes(result)), weigh], className="hint")
    table = unserved_findings(result, explanations, view.horizon).tables[0]
    links = [view.link("/planning/why", hydrant=found.request.id) for found in explanations]
    hint = _("Each remedy holds by itself, with nobody else moved. Click a row to try it.")
    return [
        card(None, headline(result, detail)),
        stats(stat(say(cause.label), number(count)) for cause, count in causes),
        *shortened_note(view),
        list_card(table, "shortage", links, hint),
    ]


def shortened_note(view: View) -> list[Any]:
    count = len(view.solved.verdict.shortened)
    text = counted(
        "One request gets less time than it asked for.", "{n:,} requests get less time than they asked for.", count
    )
    return [note(say(text), "warning", link_button(_("See them"), view.link("/schedule", show="shortened")))] * bool(
        count
    )
