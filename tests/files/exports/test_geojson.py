import json

import pytest

from irrigation.district import Turn
from irrigation.files import exports
from irrigation.scheduling.result import Result
from tests.files.epanet.samples import BRANCHED, read

MAP = "[COORDINATES]\nR 0 0\nA 300 0\nB 300 200\n[VERTICES]\n2 320 100\n"


def export(text, **turns):
    result = Result(read(text), turns)
    collection = json.loads(exports.export(result, "geojson").data)
    return result, collection, {feature["properties"]["id"]: feature for feature in collection["features"]}


def test_features_carry_their_place_and_their_results():
    result, collection, features = export(BRANCHED + MAP, B=Turn(2, 1))
    hydrant, pipe = features["B"]["properties"], features["2"]["properties"]
    assert features["B"]["geometry"] == {"type": "Point", "coordinates": [300, 200]}
    assert features["2"]["geometry"] == {"type": "LineString", "coordinates": [[300, 0], [320, 100], [300, 200]]}
    assert (hydrant["start_period"], hydrant["pressure_m_1"], hydrant["schedule_valid"]) == (2, 48, True)
    assert hydrant["min_pressure_m"] == pytest.approx(result.pressure_m.loc["B", 2], abs=5e-4)
    assert (pipe["flow_lps_1"], pipe["flow_lps_2"], pipe["max_velocity_ms"]) == (0, 5, 0.637)
    assert features["C"]["properties"]["start_period"] is None
    assert "not reprojected" in collection["description"]


def test_no_place_is_made_up():
    features = export(BRANCHED + MAP)[2]
    assert features["C"]["geometry"] is None and features["3"]["geometry"] is None


def test_a_dry_hydrant_has_no_pressure_and_its_turn_is_not_valid():
    _, collection, features = export(BRANCHED + "[STATUS]\n2 Closed", B=Turn(1, 1))
    assert features["B"]["properties"]["pressure_m_1"] is None
    assert collection["schedule"]["status"] == "invalid"
    assert not any(feature["properties"]["schedule_valid"] for feature in features.values())
