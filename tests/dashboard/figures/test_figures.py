from dataclasses import replace

import numpy as np
import pytest

from irrigation.dashboard.differences import differing_inputs, moved_requests
from irrigation.dashboard.figures.gantt import district_gantt
from irrigation.dashboard.figures.heatmaps import heatmap, pressures, sector_flows, velocities
from irrigation.dashboard.figures.network_map import CUT_OFF, OPEN, map_data, states
from irrigation.dashboard.figures.style import clock_ticks
from irrigation.district import SolverSettings, Turn
from irrigation.district.horizon import Horizon
from irrigation.district.synthetic import generate_with_witness
from irrigation.planning.changes import ClosePipe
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
    network = crowded.district.network
    nodes, pipes = np.split(states(crowded) % OPEN, [len(network.nodes)])
    names, shades = (network.links, pipes) if kind == "velocity" else (network.nodes, nodes)
    red = {(names[row].id, column + 1) for row, column in np.argwhere(shades == 0).tolist()}
    assert red == broken


def test_the_map_marks_just_the_hydrants_behind_a_closed_pipe_as_cut_off(result):
    network = result.district.network
    fed = int(network.tree.path(network.node_index[network.hydrants[0].id])[1])
    shut = Result(ClosePipe(network.links[network.tree.link[fed]].id).apply(result.district), {})
    behind = [fed in network.tree.path(node) for node in range(len(network.nodes))]
    assert (states(shut)[: len(behind), 0] == CUT_OFF).tolist() == behind


def test_without_coordinates_water_runs_from_left_to_right(result):
    network = result.district.network
    bare = replace(network, nodes=tuple(replace(node, x=None, y=None) for node in network.nodes))
    data = map_data(Result(replace(result.district, network=bare), result.turns), result.district.horizon)
    x, y, pipes = data["nodes"]["x"], data["nodes"]["y"], data["pipes"]
    assert len(set(zip(x, y, strict=True))) == len(network.nodes)
    assert all(x[start] < x[end] for start, end in zip(pipes["from"], pipes["to"], strict=True))


def test_the_sectors_flows_add_up_to_the_districts(result):
    flows = sector_flows(result, result.district.network.sectors)
    assert flows.sum(axis=0) == pytest.approx(result.verdict.total_flow_lps)


@pytest.mark.parametrize(
    ("periods", "hours", "first", "times"),
    [
        (5, 4, 0, "00:00 04:00 08:00 12:00 16:00 20:00"),
        (128, 0.25, 0, "00:00 06:00 12:00 18:00 00:00 06:00"),
        (96, 0.25, 6.5, "08:00 12:00 16:00 20:00 00:00 04:00"),
        (8, 1, 0.5, "00:30 02:30 04:30 06:30 08:30"),
    ],
)
def test_time_ticks_are_round_hours_where_the_periods_allow(periods, hours, first, times):
    horizon = Horizon(periods, hours, first, "UTC")
    assert [horizon.clock_times[tick] for tick in clock_ticks(horizon)] == times.split()


def test_differences_name_what_changed_and_who_moved(result):
    district = result.district
    other = replace(district.with_settings(min_pressure_m=22.5), requests=district.requests[1:])
    assert differing_inputs([district, other], [SolverSettings()] * 2) == [
        ("Minimum pressure (m)", ["25", "22.5"]),
        ("Requests", ["90 in all", f"Removed: 1 ({district.requests[0].hydrant})"]),
    ]
    first, *rest = result.turns
    assert moved_requests([result, Result(district, {name: result.turns[name] for name in rest})]) == [first]
