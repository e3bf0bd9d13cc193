"""Districts, and scenarios made from requests that are sent whole."""

from __future__ import annotations

from dataclasses import replace

from irrigation.dashboard.access import store
from irrigation.district import SolverSettings
from irrigation.server.api import shapes
from irrigation.server.api.days import requests_of
from irrigation.server.api.operations import operation


@operation("GET", "/districts")
def list_districts() -> shapes.Districts:
    """The districts that are not archived."""
    return shapes.Districts.model_validate({"districts": store().districts.list()})


@operation("POST", "/districts/<int:district_id>/scenarios", 201)
def submit_requests(district_id: int, body: shapes.NewScenario) -> shapes.Scenario:
    """Submit a day's requests, as a new scenario on the district's network and settings."""
    district = store().districts.load(district_id)
    requests = requests_of(body.requests, district, "requests")
    district = replace(district, requests=requests, baseline=None, warnings=(), day=None, fixed_load=())
    solver = None if body.time_limit is None else SolverSettings(time_limit=body.time_limit)
    scenario = store().scenarios.create(district_id, body.name or f"API {body.day}", body.day, district, solver)
    return shapes.Scenario.model_validate(scenario)


@operation("GET", "/scenarios/<int:scenario_id>")
def get_scenario(scenario_id: int) -> shapes.Scenario:
    """A scenario, and the key figures of its result."""
    return shapes.Scenario.model_validate(store().scenarios.get(scenario_id))
