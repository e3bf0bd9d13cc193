"""Version 1. Publishing is left to a manager."""

from __future__ import annotations

from dataclasses import replace

from flask import Blueprint, Response, abort, current_app, jsonify

from irrigation.dashboard.access import public, store
from irrigation.dashboard.address import calendar_day
from irrigation.dashboard.translations import say
from irrigation.district import Request, SolverSettings
from irrigation.language import Message
from irrigation.scheduling.timetable import timetable
from irrigation.server.api import shapes
from irrigation.server.api.operations import openapi, operation
from irrigation.server.responses import Denied
from irrigation.store import Refused, Run, Summary

blueprint = Blueprint("api", __name__, url_prefix="/api/v1")


@blueprint.get("/openapi.json")
@public
def describe() -> Response:
    return jsonify(openapi(current_app))


@blueprint.route("/<path:_rest>", methods=["GET", "POST"])
@public
def unknown(_rest: str) -> Response:
    """Or else Dash would answer with its page."""
    abort(404)


@operation(blueprint, "GET", "/districts")
def list_districts() -> shapes.Districts:
    """The districts that are not archived."""
    return shapes.Districts.model_validate({"districts": store().districts.list()})


@operation(blueprint, "POST", "/districts/<int:district_id>/scenarios", 201)
def submit_requests(district_id: int, body: shapes.NewScenario) -> shapes.Scenario:
    """Submit a day's requests, as a new scenario on the district's network and settings."""
    requests = tuple(Request(**dict(request)) for request in body.requests)
    district = replace(store().districts.load(district_id), requests=requests, baseline=None, warnings=())
    solver = None if body.time_limit is None else SolverSettings(time_limit=body.time_limit)
    scenario = store().scenarios.create(district_id, body.name or f"API {body.day}", body.day, district, solver)
    return shapes.Scenario.model_validate(scenario)


@operation(blueprint, "GET", "/scenarios/<int:scenario_id>")
def get_scenario(scenario_id: int) -> shapes.Scenario:
    """A scenario, and the key figures of its result."""
    return shapes.Scenario.model_validate(store().scenarios.get(scenario_id))


@operation(blueprint, "POST", "/scenarios/<int:scenario_id>/runs", 202)
def start_solve(scenario_id: int) -> shapes.Run:
    """Queue a solve. While it is active, asking again gives the same run."""
    return _shown(store().runs.submit(scenario_id))


@operation(blueprint, "GET", "/runs/<int:run_id>")
def get_run(run_id: int) -> shapes.Run:
    """How a solve is going."""
    return _shown(store().runs.get(run_id))


@operation(blueprint, "POST", "/runs/<int:run_id>/stop", 202)
def stop_run(run_id: int) -> shapes.Run:
    """Stop a solve, and keep its best schedule."""
    return _shown(store().runs.stop(run_id))


@operation(blueprint, "GET", "/districts/<int:district_id>/schedules")
def list_schedules(district_id: int) -> shapes.Publications:
    """The days that have a published schedule, the latest first."""
    published = store().publications.list(store().districts.get(district_id).id)
    return shapes.Publications.model_validate({"schedules": published})


@operation(blueprint, "GET", "/districts/<int:district_id>/schedules/<day>")
def get_schedule(district_id: int, day: str) -> shapes.Schedule:
    """The published schedule of a day."""
    district = store().districts.get(district_id)
    if (asked := calendar_day(day)) is None:
        raise Refused(Message("Write the day as year-month-day, such as 2027-06-30."))
    publication = store().publications.current(district.id, asked)
    if publication is None:
        raise Denied(404, Message("No schedule has been published for that day."))
    result = store().publications.result(publication.id)
    turns = [
        shapes.Turn(
            **vars(row), start_period=row.turn.start, duration=row.duration, opens=pulse.opens, closes=pulse.closes
        )
        for row in timetable(result.district, result.turns, publication.day).values()
        if row.turn
        for pulse in row.pulses
    ]
    return shapes.Schedule(
        **dict(shapes.Publication.model_validate(publication)),
        time_zone=result.district.settings.time_zone,
        turns=sorted(turns, key=lambda turn: turn.start_period),
        unserved=list(result.unserved),
        closed_pipes=list(result.closed_pipes),
    )


def _shown(run: Run) -> shapes.Run:
    result = store().runs.result(run.id) if run.has_answer else None
    more = {"active": run.active, "message": say(run.status), "summary": Summary.of(result) if result else None}
    return shapes.Run.model_validate(vars(run) | more)
