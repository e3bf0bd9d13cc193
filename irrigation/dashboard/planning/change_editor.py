"""A list of changes, made one at a time. The one that is being filled in counts too."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from irrigation.dashboard.components.basics import button, icon, named, select, stack
from irrigation.dashboard.components.details import hydrant_choices
from irrigation.dashboard.planning.forms import Typed, choice, head_choice, number_input, text_input, time_input
from irrigation.dashboard.translations import _, number, say
from irrigation.district import District, LinkKind, LinkStatus, Node, Plot, Request, refusal
from irrigation.jobs.studies import Question
from irrigation.language import Message
from irrigation.planning import (
    AddNode,
    CancelRequest,
    ClosePipe,
    MoveTurn,
    OpenPipe,
    PutRequest,
    SetDiameter,
    SetHeadPressure,
    SetRequest,
)
from irrigation.planning.changes import Change

LIST_ID = {"type": "planning-changes", "name": "list"}
KIND_ID = {"type": "planning-kind", "name": "kind"}


def change_editor(
    district: District, label: str, kinds: Sequence[tuple[str, str]], changes: Sequence[Change]
) -> html.Div:
    first = kinds[0][0]
    return stack(
        html.Div(change_list(changes), id="planning-change-list"),
        select(label, kinds, first, id=KIND_ID),
        stack(*change_fields(district, first, changes), id="planning-change-fields"),
        html.Div(button(_("Add another"), "planning-add", "plus", variant="subtle", size="compact-sm")),
        dcc.Store(LIST_ID, data=pack(changes)),
    )


def pack(changes: Sequence[Change]) -> dict[str, Any]:
    return Question(changes=tuple(changes)).params


def unpack(data: dict[str, Any]) -> list[Change]:
    return list(Question.of(data).changes)


def change_list(changes: Sequence[Change]) -> list[html.Div]:
    return [
        html.Div(
            [
                html.Span(say(change.message), className="words"),
                dmc.ActionIcon(
                    icon("trash", 16),
                    id={"type": "planning-remove", "position": position},
                    variant="subtle",
                    **named(_("Remove: {change}", change=change.message)),
                ),
            ],
            className="planning-change",
        )
        for position, change in enumerate(changes)
    ]


def change_fields(district: District, kind: str, earlier: Sequence[Change]) -> list[Any]:
    """A node that an earlier change adds can be a later one's parent."""
    network = district.network
    if kind in ("close", "open", "diameter"):
        links = [
            link
            for link in network.links
            if (
                link.kind != LinkKind.PUMP
                if kind == "diameter"
                else (link.status == LinkStatus.CLOSED) == (kind == "open")
            )
        ]
        pairs = ((link.id, f"{link.id} · {number(link.diameter_mm, 'g', 'mm')}") for link in links)
        diameter = [number_input("value", _("New inner diameter (mm)"))] if kind == "diameter" else []
        return [choice("target", _("Pipe"), pairs, search=True), *diameter]
    if kind == "pressure":
        return [head_choice(district, "target"), number_input("value", _("New pressure (m)"))]
    amount = (
        number_input("minutes", _("Minutes asked for"))
        if district.in_clock_time
        else number_input("duration", _("Periods asked for"), 1)
    )
    if kind in ("withdraw", "move"):
        opens = [time_input("opens", _("Opens at"))] if kind == "move" else []
        return [choice("target", _("Request"), request_choices(district), search=True), *opens]
    if kind == "request" and not district.in_clock_time:
        return [choice("target", _("Hydrant"), hydrant_choices(network.hydrants), search=True), amount]
    if kind == "request":
        times = [
            time_input("opens", _("Preferred start")),
            time_input("earliest", _("Not before")),
            time_input("latest", _("Not after")),
        ]
        outlet = choice("target", _("Plot or hydrant"), _outlet_choices(district), search=True)
        return [outlet, html.Div([amount, *times], className="planning-pairs")]
    parents = [*(change.id for change in earlier if isinstance(change, AddNode)), *network.node_index]
    pipe = [
        number_input("length_m", _("Pipe length (m)")),
        number_input("diameter_mm", _("Inner diameter (mm)")),
        number_input("elevation_m", _("Elevation (m)"), placeholder=_("As at the joint")),
    ]
    draw = [
        amount,
        number_input("area_ha", _("Area (ha)")),
        number_input("flow_lps", _("Or its flow (l/s)")),
    ]
    return [
        text_input("target", _("Its name")),
        choice("parent", _("Joined to"), ((name, name) for name in parents), search=True),
        html.Div(pipe + draw if kind == "hydrant" else pipe, className="planning-pairs"),
        *([text_input("owner", _("Grower"))] if kind == "hydrant" else []),
    ]


def request_choices(district: District) -> list[tuple[str, str]]:
    return [
        (request.id, " · ".join(filter(None, (request.id, district.owner_of(request)))))
        for request in district.requests
    ]


def _outlet_choices(district: District) -> list[tuple[str, str]]:
    divided = {plot.hydrant for plot in district.plots}
    outlets: list[Plot | Node] = [
        *district.plots,
        *(node for node in district.network.hydrants if node.id not in divided | district.plot_of.keys()),
    ]
    return [(outlet.id, " · ".join(filter(None, (outlet.id, outlet.owner)))) for outlet in outlets]


def _late_request(district: District, outlet: str, typed: Typed) -> Request:
    """It is added to those that the outlet has."""
    names = (f"{outlet}/{number}" if number > 1 else outlet for number in count(1))
    return Request(
        "" if outlet in district.plot_of else outlet,
        id=next(name for name in names if name not in district.request_of),
        plot=outlet if outlet in district.plot_of else "",
        minutes=typed.number("minutes", needed=True),
        earliest=typed.text("earliest")[:5],
        latest=typed.text("latest")[:5],
        preferred_start=typed.text("opens")[:5],
    )


def read_change(district: District, kind: str, typed: Typed, *, needed: bool) -> Change | None:
    """None if nothing was filled in, and nothing is `needed`."""
    if not needed and not any(
        map(typed.text, ("target", "value", "minutes", "opens", "parent", "length_m", "diameter_mm"))
    ):
        return None
    target = typed.text("target", needed=True)
    if kind in ("close", "open"):
        return ClosePipe(target) if kind == "close" else OpenPipe(target)
    if kind in ("diameter", "pressure"):
        return (SetDiameter if kind == "diameter" else SetHeadPressure)(target, typed.number("value", needed=True))
    if kind in ("withdraw", "move"):
        return MoveTurn(target, typed.text("opens", needed=True)[:5]) if kind == "move" else CancelRequest(target)
    if kind == "request" and district.in_clock_time:
        return PutRequest(_late_request(district, target, typed))
    if kind == "request":
        return SetRequest(target, typed.number("duration", needed=True, whole=True))
    node = AddNode(
        target,
        typed.text("parent", needed=True),
        typed.number("length_m", needed=True),
        typed.number("diameter_mm", needed=True),
        typed.number("elevation_m"),
        typed.number("area_ha"),
        typed.number("flow_lps"),
        typed.number("duration", needed=True, whole=True) if "duration" in typed else 1,
        typed.text("owner"),
        typed.number("minutes", needed="minutes" in typed),
    )
    if kind == "hydrant" and not node.is_hydrant:
        raise refusal(Message("Give the hydrant's area or its flow."))
    return node
