from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from irrigation.district import Link, Node, NodeKind, Request, find_problems
from irrigation.district.pumping import CurvePoint, EnergyRow, Pump, Pumping, Reservoir, Setpoint, TariffPeriod
from irrigation.rules import Breach, judge, list_rows
from irrigation.rules.pumping.plans import cheapest_levels
from irrigation.rules.verification import verify
from tests.pumped import PUMPS, at_hours, hillside


def broken(verdict):
    return {violation.kind for violation in verdict.violations}


def test_at_its_best_point_a_pump_draws_what_its_plate_says():
    district = hillside(flow_lps=10, goal="priority")
    verdict, kw = judge(district, at_hours(district, A=11)), 9.81 * 10 * 60 / 0.75 / 1000
    assert (verdict.energy_kwh, verdict.cost, verdict.bill.peak_kw) == pytest.approx((2 * kw, 0.25 * kw, kw))
    assert verdict.bill.cost_per_m3 == pytest.approx(0.25 * kw / 72)
    assert [(row.opens, row.closes, row.pumps) for row in verdict.running.sheet if row.kw] == [(660, 780, ("V",))]


def test_the_sun_is_used_first_and_what_is_left_of_it_earns_nothing():
    energy = (EnergyRow("00:00", 0.1, 5), EnergyRow("01:00", 0.1, 50))
    district = hillside(flow_lps=10, goal="priority", energy=energy)
    assert judge(district, at_hours(district, A=0)).cost == pytest.approx(0.1 * (7.848 - 5))


def test_pumps_that_cannot_deliver_break_a_rule_but_give_more_at_a_lower_pressure():
    district = hillside(flow_lps=11, goal="priority")
    turns = at_hours(district, A=6, B=6)
    (first, _) = judge(district, turns).violations
    assert str(first.message) == "At 06:00 S is asked for 22.0 l/s; its pumps give 20.0 l/s."
    assert judge(district.with_settings(goal="cost"), turns).valid
    assert [row.most[0] for row in list_rows(district) if row.kind == Breach.PUMPS] == pytest.approx([20])


def test_under_the_goal_of_cost_each_period_gets_the_pressure_that_it_needs():
    district = hillside(pumps=PUMPS[:1])
    turns = at_hours(district, A=0, B=4, C=8)
    verdict = judge(district, turns)
    assert verdict.setpoints[0].pressure_m[:10:4] == (26, 40.1, 55.2)
    assert verdict.valid and 25 <= verdict.min_pressure_m < 25.1
    assert verify(district, turns).pressure_difference_m < 0.01


def test_given_setpoints_are_judged_as_given():
    district = hillside().with_settings(pressure_changes=1)
    turns = at_hours(district, C=0)
    assert broken(judge(district, turns, setpoints=(Setpoint("S", (50.0,) * 24),))) == {Breach.PRESSURE}
    assert broken(judge(district, turns, setpoints=(Setpoint("S", (61.0,) * 24),))) == {Breach.PUMPS}
    assert "changes 2 times" in str(judge(district, turns, setpoints=(Setpoint("S", (60, 59)),)).violations[0].message)


def test_water_is_not_drawn_over_a_ridge_by_a_vacuum():
    district = hillside([Request("B", minutes=60)])
    nodes = tuple(Node("A", NodeKind.JUNCTION, 50) if node.id == "A" else node for node in district.network.nodes)
    district = replace(district, network=replace(district.network, nodes=nodes))
    assert judge(district, at_hours(district, B=0)).setpoints[0].pressure_m[0] == 50.1


def test_a_station_that_feeds_another_head_keeps_its_full_pressure():
    district = hillside([Request("A", minutes=60)])
    booster = Node("B", NodeKind.SECTOR_HEAD, 15, 50, pump_lift_m=20, lowest_pressure_m=41)
    nodes = tuple(booster if node.id == "B" else node for node in district.network.nodes)
    district = replace(district, network=replace(district.network, nodes=nodes))
    assert [point.pressure_m[0] for point in judge(district, at_hours(district, A=0)).setpoints] == [60, 41]


@pytest.mark.parametrize("changes", [0, 1, 2, None])
def test_the_pressures_are_the_cheapest_with_so_few_changes(changes):
    cost, periods = np.random.default_rng(0).random((6, 3)), np.arange(6)
    allowed = [
        plan for plan in product(range(3), repeat=6) if changes is None or np.count_nonzero(np.diff(plan)) <= changes
    ]
    assert tuple(cheapest_levels(cost, changes)) == min(allowed, key=lambda plan: cost[periods, plan].sum())


def test_contracted_power_and_a_solar_only_station_are_limits():
    district = hillside(goal="priority", tariff=(TariffPeriod("P6", contracted_kw=5),))
    assert broken(judge(district, at_hours(district, A=7))) == {Breach.ELECTRICITY}
    assert judge(district, at_hours(district, A=8)).valid
    sun = (EnergyRow("00:00", None, 0), EnergyRow("10:00", None, 9), EnergyRow("15:00", None, 0))
    district = hillside(goal="priority", energy=sun, pumps=tuple(replace(pump, solar_only=True) for pump in PUMPS))
    assert judge(district, at_hours(district, A=10)).valid
    assert broken(judge(district, at_hours(district, A=14))) == {Breach.ELECTRICITY}
    assert broken(judge(district, at_hours(district, A=10, B=10))) == {Breach.ELECTRICITY}


def test_a_reservoir_is_filled_in_the_cheap_hours_and_sooner_only_to_stay_wet():
    large = hillside(flow_lps=10, reservoirs=(Reservoir("S", 1000, 500, fill_lps=10, fill_kw=5),))
    verdict = judge(large, at_hours(large, A=0))
    assert verdict.valid and verdict.setpoints[0].filling == ((720, 840),)
    assert verdict.running.stored_m3[0][-1] == pytest.approx(500)
    small = hillside(flow_lps=10, reservoirs=(Reservoir("S", 36, 36, fill_lps=10, fill_kw=5),))
    verdict = judge(small, at_hours(small, A=0))
    (early, cheap) = verdict.setpoints[0].filling
    assert verdict.valid and early[1] <= 120 and 720 <= cheap[0] == cheap[1] - 60 <= 780


@pytest.mark.parametrize(
    ("reservoir", "words"),
    [
        (Reservoir("S", 500, 30, 0, inflow_lps=1), "At 00:00 S runs dry, and falls 35 m³ short."),
        (Reservoir("S", 100, 100, inflow_lps=1), "At 20:00 S spills: it has 14 m³ too much."),
        (Reservoir("S", 500, 100), "S ends the day with 28 m³, and must keep 100 m³."),
    ],
)
def test_a_reservoir_may_not_run_dry_spill_or_end_low(reservoir, words):
    district = hillside(flow_lps=10, reservoirs=(reservoir,))
    assert [str(found.message) for found in judge(district, at_hours(district, A=0)).violations] == [words]


def test_a_head_with_only_a_lift_costs_the_same_by_either_sum():
    district = replace(hillside(goal="priority"), pumping=Pumping()).with_settings(tariff_per_kwh=0.1)
    verdict = judge(district, at_hours(district, A=0, C=1))
    assert verdict.setpoints == () and verdict.cost == pytest.approx(0.1 * 4 * 9.81 * 8 * 60 / 750)
    assert verdict.bill.cost == pytest.approx(verdict.cost)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"pumps": (Pump("P", "S", flow_lps=5, head_m=18, efficiency=0.7),)}, "it lifts 24.0 m at most"),
        ({"pumps": (Pump("P", "A", flow_lps=5, head_m=60, efficiency=0.7),)}, "is not a sector head"),
        ({"pumps": (Pump("P", "S"),)}, "needs flow_lps, head_m and efficiency"),
        ({"pumps": (replace(PUMPS[0], efficiency=78),)}, "efficiency is 78"),
        ({"pumps": PUMPS[:1] * 2}, "used twice"),
        ({"pumps": tuple(replace(PUMPS[1], id=str(at), head_m=60 + at) for at in range(9))}, "256 combinations"),
        ({"curves": tuple(CurvePoint("V", flow, 60 + flow, 0.7) for flow in (1, 2, 3))}, "head must fall"),
        ({"curves": (CurvePoint("X", 1, 60, 0.7),)}, "not among the pumps"),
        ({"reservoirs": (Reservoir("S", 10, 20),)}, "more than its capacity"),
        ({"reservoirs": (Reservoir("S", 100, 20, 50),)}, "20 m³ at most"),
        ({"energy": (EnergyRow("00:00", 0.1),) * 40_001}, "limit of 40,000 rows"),
    ],
)
def test_faulty_tables_are_named(tables, words):
    (problem,) = find_problems(hillside(**tables))
    assert words in str(problem)


def test_pumps_are_refused_where_another_source_shares_their_sector():
    district = hillside()
    nodes, links = (*district.network.nodes, Node("R", NodeKind.RESERVOIR, 70)), district.network.links
    network = replace(district.network, nodes=nodes, links=(*links, Link("tie", "R", "C", 100, 100)))
    assert "to another source" in str(find_problems(replace(district, network=network))[0])
