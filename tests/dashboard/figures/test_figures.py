from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from irrigation.dashboard.differences import bill_of, differing_inputs, outcome, shares
from irrigation.dashboard.figures.heatmaps import heatmap, pressures, sector_flows, velocities
from irrigation.dashboard.figures.network_map import CUT_OFF, OPEN, map_data, states
from irrigation.dashboard.figures.style import clock_ticks, scenario_colours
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


def test_differences_name_what_changed(result):
    district = result.district
    other = replace(district.with_settings(min_pressure_m=22.5), requests=district.requests[1:])
    assert differing_inputs([district, other], [SolverSettings()] * 2) == [
        ("Minimum pressure (m)", ["25", "22.5"]),
        ("Requests", ["90 in all", f"Removed: 1 ({district.requests[0].hydrant})"]),
    ]


def test_a_comparison_tells_who_gains_who_loses_and_who_only_moves(result):
    rows = {row.owner: row for row in rows_of(result) if row.turn.duration == 1}
    dropped, added, moved, *_ = rows.values()
    before = {name: turn for name, turn in result.turns.items() if name != added.id}
    after = {name: turn for name, turn in result.turns.items() if name != dropped.id}
    after[moved.id] = Turn(moved.turn.start % 5 + 1, 1)
    found = outcome(*(shares(rows_of(Result(result.district, turns))) for turns in (before, after)))
    assert found.gains == pytest.approx({added.owner: added.volume_m3})
    assert found.losses == pytest.approx({dropped.owner: dropped.volume_m3})
    assert found.moved == [moved.owner]


def test_the_same_hours_on_another_date_are_no_difference(result):
    days = (timetable(result.district, result.turns, date(2026, 7, day)).values() for day in (1, 2))
    assert outcome(*map(shares, days)) == ({}, {}, [])


@pytest.mark.parametrize(("tariff", "is_known"), [((), False), ((1, None, 1, 1, 1), False), ((0,), True)])
def test_a_day_with_an_hour_that_has_no_price_has_no_bill(result, tariff, is_known):
    priced = Result(result.district.with_settings(tariff_per_kwh=tariff), result.turns)
    assert (bill_of(priced) is not None) == is_known


def test_a_scenario_keeps_its_colour_whatever_it_stands_beside_and_none_is_shared():
    assert scenario_colours([2, 5]) == scenario_colours([5, 2])
    assert scenario_colours([2, 5])[5] == scenario_colours([5, 9])[5]
    assert len(set(scenario_colours([1, 7, 13, 2, 8, 14]).values())) == 6
