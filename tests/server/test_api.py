import re

import pytest

from irrigation.district import Request
from irrigation.store import Role
from tests.store.support import DAY, add_scenario, contents

GOOD = {"day": "2027-07-01", "requests": [{"hydrant": "H-north", "duration": 2, "forbidden_starts": [1]}]}


def client_with(app, token):
    client = app.test_client()
    client.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {token}"
    return client


@pytest.fixture
def api(app, store):
    add_scenario(store, starts=(2, 1, None), publish=True)
    return client_with(app, store.api_tokens.create("SCADA", Role.MANAGER))


def test_requests_become_a_scenario_whose_solve_is_queued(api, store):
    made = api.post("/api/v1/districts/1/scenarios", json=GOOD | {"time_limit": 3})
    scenario = store.scenarios.get(made.json["id"])
    assert (made.status_code, scenario.solver.time_limit, scenario.updated_by) == (201, 3, "API: SCADA")
    assert scenario.district.requests == (Request("H-north", 2, forbidden_starts=(1,)),)
    run = api.post(f"/api/v1/scenarios/{scenario.id}/runs")
    assert (run.status_code, run.json["state"], run.json["place"]) == (202, "queued", 1)
    assert api.post(f"/api/v1/runs/{run.json['id']}/stop").json["state"] == "stopped"


def test_the_published_schedule_comes_with_zoned_times_and_volumes(api):
    schedule = api.get(f"/api/v1/districts/1/schedules/{DAY}").json
    assert (schedule["unserved"], schedule["summary"]["status"]) == (["H-west"], "partial")
    assert schedule["turns"][1] == {
        "hydrant": "H-north", "owner": "Grower 0412", "sector": "S", "start_period": 2, "duration": 1,
        "opens": "2027-06-30T04:00:00+02:00", "closes": "2027-06-30T08:00:00+02:00", "flow_lps": 10, "volume_m3": 144,
    }  # fmt: skip
    assert [entry["day"] for entry in api.get("/api/v1/districts/1/schedules").json["schedules"]] == [str(DAY)]


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("v1/districts/1/schedules/2027-07-01", 404),
        ("v1/districts/1/schedules/tomorrow", 422),
        ("v1/districts/9/schedules", 404),
        (f"v1/runs/{10**30}", 404),
        ("v1/nothing", 404),
    ],
)
def test_what_is_not_there_is_explained_in_json(api, path, status):
    answer = api.get(f"/api/{path}")
    assert (answer.status_code, bool(answer.json["error"])) == (status, True)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (GOOD | {"requests": [{"hydrant": "H-nort"}]}, "H-north"),
        (GOOD | {"requests": [{"hydrant": "H-north", "duration": 6}]}, "H-north"),
        (GOOD | {"requests": [{"hydrant": "H-north", "duration": 10**400}]}, "requests.0.duration"),
        (GOOD | {"requests": [{"hydrant": "H-north", "fixed_start": 0}]}, "requests.0.fixed_start"),
        (GOOD | {"requests": [{"hydrant": "H-north", "durations": 2}]}, "requests.0.durations"),
        (GOOD | {"requests": [{"hydrant": "H-north", "importance": float("nan")}]}, "importance"),
        (GOOD | {"requests": []}, "requests"),
        (GOOD | {"day": "01/07/2027"}, "day"),
        (GOOD | {"day": "9999-12-31"}, "The date must"),
        (GOOD | {"time_limit": 0}, "Time limit"),
        ([], "JSON"),
    ],
)
def test_bad_requests_are_refused_with_their_cause(api, store, body, cause):
    before, answer = contents(store), api.post("/api/v1/districts/1/scenarios", json=body)
    assert (answer.status_code, contents(store)) == (422, before)
    assert cause in answer.text


def test_a_token_is_needed_has_a_role_and_can_be_revoked(app, store, manager):
    add_scenario(store)
    token = re.search(r'id="new-token">([^<]+)', manager.post("/admin/tokens", data={"name": "Billing"}).text)[1]
    reader = client_with(app, token)
    assert token not in manager.get("/admin/tokens").text
    assert reader.get("/api/v1/districts").json["districts"][0]["name"] == "Vega Baja"
    assert reader.post("/api/v1/districts/1/scenarios", json=GOOD).status_code == 403
    assert reader.get("/admin").status_code == 302
    manager.post("/admin/tokens/1/revoke")
    for refused in (reader, manager, client_with(app, "irr_ñ")):
        assert refused.get("/api/v1/districts").status_code == 401


def test_openapi_describes_every_operation_and_its_answer(app, api):
    answer = app.test_client().get("/api/v1/openapi.json")
    paths, schemas = answer.json["paths"], answer.json["components"]["schemas"]
    routes = {rule.endpoint[4:] for rule in app.url_map.iter_rules() if rule.endpoint.startswith("api.")}
    assert {op["operationId"] for path in paths.values() for op in path.values()} == routes - {"describe", "unknown"}
    assert set(re.findall(r"#/components/schemas/(\w+)", answer.text)) == set(schemas)
    api.post("/api/v1/scenarios/1/runs")
    for path, methods in paths.items():
        for method, operation in methods.items():
            got = api.open(re.sub(r"{\w+_id}", "1", path).format(day=DAY), method=method, json=GOOD)
            shape = operation["responses"][str(got.status_code)]["content"]["application/json"]["schema"]["$ref"]
            assert got.status_code < 300
            assert set(got.json) == set(schemas[shape.split("/")[-1]]["properties"])
