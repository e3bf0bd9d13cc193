import re
from dataclasses import replace
from datetime import timedelta

import pytest

from irrigation.district import Network, Request
from irrigation.files.exports import export
from irrigation.jobs.execution import Executor
from irrigation.server.api import days, parsing
from irrigation.store import Role
from tests.store.support import (
    DAY,
    add_scenario,
    clock_district,
    contents,
    plan_by_hand,
    pumped_district,
    small_district,
)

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
        "request": "H-north", "plot": "", "pulse": 1, "minutes": 240,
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
        (GOOD | {"day": "0"}, "year-month-day"),
        (GOOD | dict.fromkeys(map(str, range(20_000))), "20,000 fields"),
        (GOOD | {"day": 0}, "year-month-day"),
        (GOOD | {"requests": [{"hydrant": "H-north", "from_date": "86400"}]}, "requests.0.from_date"),
        (GOOD | {"requests": [{"hydrant": "H-north", "latest": "25:00"}]}, "requests.0.latest"),
        (GOOD | {"requests": [{"minutes": 30}]}, "a hydrant or a plot"),
        (GOOD | {"requests": [{"plot": "P1"}]}, "not among the plots"),
        (GOOD | {"requests": [{"hydrant": "H-north", "minutes": 90, "latest": "01:00"}]}, "do not fit"),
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
            body = {"scope": "this_day"} if path.endswith("requests") else GOOD
            got = api.open(re.sub(r"{\w+_id}", "1", path).format(day=DAY, format="csv"), method=method, json=body)
            shape = operation["responses"][str(got.status_code)]["content"]["application/json"]["schema"]["$ref"]
            assert got.status_code < 300
            assert set(got.json) == set(schemas[shape.split("/")[-1]]["properties"])


@pytest.fixture
def clock_api(app, store, set_clock):
    set_clock(DAY - timedelta(days=1), "12:00")
    store.districts.create("Vega Baja", clock_district())
    return client_with(app, store.api_tokens.create("SCADA", Role.MANAGER))


def test_each_pulse_comes_to_the_minute_with_its_own_share_of_the_water(clock_api, store):
    plan_by_hand(store, DAY, publish=True, P1=1380, P2=7)
    schedule = clock_api.get(f"/api/v1/districts/1/schedules/{DAY}").json
    assert [(t["plot"], t["pulse"], t["opens"][8:16], t["closes"][8:16], t["minutes"]) for t in schedule["turns"]] == [
        ("P2", 1, "30T00:07", "30T01:07", 60),
        ("P2", 2, "30T03:07", "30T04:07", 60),
        ("P1", 1, "30T23:00", "01T03:00", 240),
    ]
    assert [turn["volume_m3"] for turn in schedule["turns"]] == pytest.approx([36, 36, 144])
    plan_by_hand(store, DAY, publish=True, P2=7)
    _, second = clock_api.get(f"/api/v1/districts/1/schedules/{DAY}/versions").json["versions"]
    (change,) = second["changes"]
    assert (second["version"], change["request"], change["kind"], change["after"]) == (2, "P1", "cancelled", [])
    assert change["before"] == [{"opens": "2027-06-30T23:00:00+02:00", "closes": "2027-07-01T03:00:00+02:00"}]


def test_requests_are_edited_for_a_day_or_for_good_and_can_be_sent_back_as_they_came(clock_api):
    here, there = (f"/api/v1/districts/1/days/{DAY + timedelta(days=ahead)}/requests" for ahead in (0, 7))
    night = clock_api.get(here).json["requests"][0]
    late = {"plot": "P2", "volume_m3": 20, "earliest": "18:00"}
    edits = {"scope": "this_day", "cancel": ["P3"], "add": [late, late]}
    assert clock_api.post(here, json=edits).json == {"added": ["P2/2", "P2/3"]}
    assert clock_api.post(here, json={"scope": "from_now_on", "change": [night | {"minutes": 95}]}).status_code == 200
    assert clock_api.post(here, json={"scope": "this_day", "change": [night], "cancel": ["P1"]}).status_code == 422
    assert "this_day, from_now_on" in clock_api.post(here, json={"scope": "today"}).text
    for path, ids in ((here, ["P1", "P2", "P2/2", "P2/3"]), (there, ["P1", "P2", "P3"])):
        requests = clock_api.get(path).json["requests"]
        assert ([one["id"] for one in requests], requests[0]["minutes"]) == (ids, 95)


def test_a_district_with_no_pipes_says_that_pressures_were_not_checked(app, store):
    head, _, *hydrants = small_district().network.nodes
    district = replace(small_district(), network=Network.without_pipes([head], dict.fromkeys(hydrants, head.id)))
    add_scenario(store, district, publish=True)
    reader = client_with(app, store.api_tokens.create("Billing", Role.VIEWER))
    schedule = reader.get(f"/api/v1/districts/1/schedules/{DAY}").json
    assert schedule["summary"]["pressures_checked"] is False
    assert "Pressures were not checked" in schedule["message"]


def test_a_file_is_made_by_a_job_also_for_a_token_that_only_reads(app, store):
    scenario = add_scenario(store, publish=True)
    reader, path = client_with(app, store.api_tokens.create("Billing", Role.VIEWER)), f"schedules/{DAY}/files"
    waiting = reader.get(f"/api/v1/districts/1/{path}/scada")
    assert (waiting.status_code, waiting.json["state"]) == (202, "queued")
    Executor(store, solves=False).carry_out(waiting.json["id"], lambda _: None)
    assert reader.get(f"/api/v1/districts/1/{path}/scada").data == export(scenario.result, "scada", day=DAY).data
    assert reader.get(f"/api/v1/districts/1/{path}/doc").status_code == 404


def test_every_fault_of_a_body_is_told_in_spanish(api):
    requests = [{"hydrant": 7}, {"hydrant": "H-north"}, {"duration": "2", "minutos": 5}, [], {"pulses": 0, "days": 1}]
    spanish = {"Accept-Language": "es"}
    answer = api.post("/api/v1/districts/1/scenarios", json={"requests": requests}, headers=spanish)
    assert sorted(answer.json["problems"]) == [
        "day: falta.",
        "requests.0.hydrant: debe ser un texto, entre comillas.",
        "requests.2.duration: debe ser un número entero.",
        "requests.2.minutos: ese campo no existe.",
        "requests.3: debe ser un objeto, con sus campos por nombre.",
        "requests.4.days: debe ser una lista, entre [ ].",
        "requests.4.pulses: debe ser 1 como mínimo.",
    ]
    broken = api.post("/api/v1/districts/1/scenarios", data='{"day": }', headers=spanish)
    assert broken.json["problems"] == ["JSON: no es JSON válido, en la línea 1, columna 9."]


def test_a_body_full_of_faults_is_described_only_as_far_as_is_shown(api, monkeypatch):
    described, faults = [], parsing._faults
    monkeypatch.setattr(parsing, "_faults", lambda error: described.append(error.error_count()) or faults(error))
    answer = api.post("/api/v1/districts/1/scenarios", json=GOOD | {"requests": [{"priorities": [""] * 50}] * 2000})
    assert len(answer.json["problems"]) == sum(described) == 100


def test_the_stations_sheet_covers_the_day_and_comes_with_the_bill(app, store):
    store.districts.create("Vega Baja", pumped_district())
    result = store.publications.result(plan_by_hand(store, DAY, publish=True, P3=600).id)
    reader = client_with(app, store.api_tokens.create("SCADA", Role.VIEWER))
    sheet = reader.get(f"/api/v1/districts/1/schedules/{DAY}/stations").json
    (running,) = (row for row in sheet["rows"] if row["pumps"])
    assert (running["opens"], running["closes"]) == ("2027-06-30T10:00:00+02:00", "2027-06-30T12:30:00+02:00")
    assert (running["flow_lps"], 33 < running["pressure_m"] < 40) == (10, True)
    assert sheet["bill"]["cost"] == result.verdict.cost > 0


def test_a_long_list_is_refused_for_a_fault_at_its_end_and_accepted_without_it(api, monkeypatch):
    monkeypatch.setattr(days, "MANY", 2)
    requests = [{"hydrant": "H-north", "minutes": 5, "days": [4]}] * 3
    bad = {"hydrant": "H-south", "minutes": 90, "latest": "01:00"}
    refused = api.post("/api/v1/districts/1/scenarios", json=GOOD | {"requests": [*requests, bad]})
    assert ["H-south" in problem for problem in refused.json["problems"]] == [True]
    assert api.post("/api/v1/districts/1/scenarios", json=GOOD | {"requests": requests}).status_code == 201
