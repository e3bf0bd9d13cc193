from dataclasses import replace

import numpy as np
import pytest

from irrigation.dashboard.differences import differing_inputs, moved_requests
from irrigation.dashboard.figures.gantt import district_gantt
from irrigation.dashboard.figures.heatmaps import heatmap, pressures, velocities
from irrigation.dashboard.figures.network_map import map_elements
from irrigation.district import SolverSettings, Turn
from irrigation.district.synthetic import generate_with_witness
from irrigation.scheduling import Result
from irrigation.scheduling.timetable import timetable


def rows_of(result):
    return list(timetable(result.district, result.turns).values())


@pytest.fixture(scope="module")
def result():
    return Result(*generate_with_witness(hydrants=90, sectors=3, seed=4))


@pytest.fixture(scope="module")
def crowded(result):
    return Result(result.district, {name: Turn(1, turn.duration) for name, turn in result.turns.items()})


def test_the_district_gantt_counts_every_hydrant_once_in_bars_that_do_not_overlap(result):
    bars = district_gantt(rows_of(result), result.district.horizon, result.district.network.sectors).data[0]
    assert sum(int(text.split("<br>")[1].split()[0]) for text in bars.hovertext) == len(result.turns)
    boxes = list(zip(bars.base, bars.x, bars.y, bars.width, strict=True))
    for index, (start, length, row, width) in enumerate(boxes):
        for other, other_length, other_row, other_width in boxes[:index]:
            apart = start + length <= other or other + other_length <= start
            assert apart or abs(row - other_row) >= (width + other_width) / 2


def test_a_sectors_row_is_the_worst_of_its_hydrants(result):
    worst = pressures(result).worst_by_sector()
    expected = result.pressure_m.groupby(result.district.network.sector_of).min().loc[worst.ids]
    assert worst.value == pytest.approx(expected.to_numpy())


@pytest.mark.parametrize(("kind", "readings"), [("pressure", pressures), ("velocity", velocities)])
def test_heatmap_and_map_show_as_broken_just_what_the_judge_does(crowded, kind, readings):
    broken = {(found.where, found.period) for found in crowded.verdict.violations if found.kind == kind}
    rows = readings(crowded)
    cells = np.argwhere(np.array(heatmap(rows, crowded.district.horizon, of_sectors=False).data[0].z) < 0).tolist()
    assert broken
    assert {(rows.ids[row], column + 1) for row, column in cells} == broken
    drawn = [e["data"] for e in map_elements(crowded, None, 1) if ("source" in e["data"]) == (kind == "velocity")]
    assert {(d["name"], at) for d in drawn for at, shade in enumerate(d.get("shades", ""), 1) if shade == "0"} == broken


def test_without_coordinates_water_runs_from_left_to_right(result):
    network = result.district.network
    bare = replace(network, nodes=tuple(replace(node, x=None, y=None) for node in network.nodes))
    elements = map_elements(Result(replace(result.district, network=bare), result.turns), network.sectors[0], 1)
    places = {e["data"]["id"]: (e["position"]["x"], e["position"]["y"]) for e in elements if "position" in e}
    pipes = [e["data"] for e in elements if "source" in e["data"]]
    assert len(set(places.values())) == len(places) == len(pipes) + 1
    assert all(places[pipe["source"]][0] < places[pipe["target"]][0] for pipe in pipes)


def test_differences_name_what_changed_and_who_moved(result):
    district = result.district
    other = replace(district.with_settings(min_pressure_m=22.5), requests=district.requests[1:])
    assert differing_inputs([district, other], [SolverSettings()] * 2) == [
        ("Minimum pressure (m)", ["25", "22.5"]),
        ("Requests", ["90 in all", f"Removed: 1 ({district.requests[0].hydrant})"]),
    ]
    first, *rest = result.turns
    assert moved_requests([result, Result(district, {name: result.turns[name] for name in rest})]) == [first]
