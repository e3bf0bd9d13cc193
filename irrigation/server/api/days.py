"""Standing requests, each day's exceptions, and the week."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import islice
from typing import Any

from irrigation.dashboard.access import store
from irrigation.district import District, InputError, Problem, Request, check_district
from irrigation.district.checks import suggest
from irrigation.district.specs import specs
from irrigation.language import Message
from irrigation.server.api import shapes
from irrigation.server.api.operations import operation
from irrigation.server.api.parsing import field_problem
from irrigation.server.api.runs import shown_run
from irrigation.server.responses import PROBLEMS_SHOWN

SUGGESTIONS = 3  # each one searches every id
MANY, KINDS_SAMPLED = 10_000, 1_000


@operation("GET", "/districts/<int:district_id>/plots")
def list_plots(district_id: int) -> shapes.Plots:
    """The district's plots."""
    return shapes.Plots.model_validate({"plots": store().districts.load(district_id).plots})


@operation("GET", "/districts/<int:district_id>/days/<day>/requests")
def list_requests(district_id: int, day: date) -> shapes.DayRequests:
    """What is asked for on a day, and the standing requests and exceptions behind that."""
    stands, scenario = store().districts.standing(district_id, day), store().days.scenario(district_id, day)
    return shapes.DayRequests(
        day=day,
        requests=_shown((scenario or stands).district.requests),
        standing=_shown(stands.requests),
        exceptions=list(stands.exceptions),
    )


@operation("POST", "/districts/<int:district_id>/days/<day>/requests")
def edit_requests(district_id: int, day: date, body: shapes.RequestEdits) -> shapes.EditedRequests:
    """Add, change or cancel requests, for this day or from this day on. All of it is done, or none."""
    scenario = store().days.scenario(district_id, day)
    district = scenario.district if scenario else store().districts.load(district_id)
    changed, added = (requests_of(getattr(body, name), district, name) for name in ("change", "add"))
    edits = {request.id: request for request in changed} | dict.fromkeys(body.cancel)
    if len(edits) < len(changed) + len(body.cancel):
        raise InputError([Problem(Message("Name each request once only, in change or in cancel."))])
    return shapes.EditedRequests(added=store().days.edit_many(district_id, day, edits, body.scope, added))


@operation("POST", "/districts/<int:district_id>/days/<day>/scenario")
def plan_day(district_id: int, day: date) -> shapes.Scenario:
    """The scenario in which the day is worked on. If there is none, it is made from the standing requests."""
    return shapes.Scenario.model_validate(store().days.plan(district_id, day))


@operation("GET", "/districts/<int:district_id>/weeks/<day>")
def get_week(district_id: int, day: date) -> shapes.Week:
    """How each of the seven days from that one stands."""
    days = [
        shapes.DayStatus.model_validate(
            {
                **{name: getattr(one, name) for name in ("day", "state", "is_short", "summary")},
                "scenario_id": one.scenario and one.scenario.id,
                "version": one.publication and one.publication.version,
                "run": one.run and shown_run(one.run),
            }
        )
        for one in store().weeks.status(store().districts.get(district_id).id, day)
    ]
    return shapes.Week(days=days)


@operation("POST", "/districts/<int:district_id>/weeks/<day>/runs", 202)
def solve_week(district_id: int, day: date) -> shapes.Week:
    """Queue a solve for each of the seven days that needs one. Each night is fixed load for the next day."""
    store().weeks.solve(district_id, day)
    return get_week(district_id, day)


def requests_of(given: Sequence[Any], district: District, field: str) -> tuple[Request, ...]:
    """An unknown outlet is the likeliest fault and the cheapest to find, so it is looked for before all others."""
    if problems := list(islice(_unknown_outlets(given, district, field), PROBLEMS_SHOWN)):
        raise InputError(problems)
    if len(given) > MANY:
        _check_a_sample(given, district)
    return tuple(Request(**one) for one in given)


def _check_a_sample(given: Sequence[Any], district: District) -> None:
    """Requests are much alike, so one of each kind finds most faults in a fraction of the time."""
    kinds: dict[Any, Any] = {}
    for one in given:
        kinds.setdefault(tuple(item for item in one.items() if item[0] not in ("id", "hydrant", "plot")), one)
        if len(kinds) == KINDS_SAMPLED:
            break
    sample = tuple(Request(**one) for one in kinds.values())
    check_district(replace(district, requests=sample, day=None, fixed_load=(), baseline=None))


def _unknown_outlets(given: Sequence[Any], district: District, field: str) -> Iterator[Problem]:
    hydrants, found = {node.id for node in district.network.hydrants}, 0
    for place, one in enumerate(given):
        plot = one.get("plot")
        name, known = (plot, district.plot_of.keys()) if plot else (one.get("hydrant", ""), hydrants)
        if name not in known:
            found += 1
            if plot:
                cause = Message('plot "{id}" is not among the plots.', id=name)
            elif name in district.network.node_index:
                cause = Message('"{id}" is not a hydrant, so it cannot be requested.', id=name)
            elif name:
                cause = Message('hydrant "{id}" is not in the network.', id=name)
            else:
                cause = Message("it needs a hydrant or a plot.")
            yield field_problem((field, place), suggest(cause, name, known if found <= SUGGESTIONS else ()))


def _shown(requests: Sequence[Request]) -> list[dict[str, Any]]:
    """As they are sent: only the fields that differ from their defaults."""
    declared = specs(Request).items()
    return [
        {name: value for name, spec in declared if (value := getattr(one, name)) != spec.default} for one in requests
    ]
