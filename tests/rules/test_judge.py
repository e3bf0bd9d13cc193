from dataclasses import replace

import numpy as np
import pytest

from irrigation.district import District, Link, LinkStatus, Network, Node, NodeKind, Request, Turn
from irrigation.rules import Breach, judge
from tests.scheduling.small_districts import random_district


def line(**settings):
    """R → S → J → A → B. At 10 l/s a 100 m, 100 mm pipe has Re 117,893, f 0.0176, and so loses 1.455 m."""
    nodes = (
        Node("R", NodeKind.RESERVOIR, 100),
        Node("S", NodeKind.SECTOR_HEAD, 50, 30, pump_lift_m=15, pump_efficiency=0.5),
        Node("J", NodeKind.JUNCTION, 50),
        Node("A", NodeKind.HYDRANT, 48, flow_lps=10),
        Node("B", NodeKind.HYDRANT, 50, area_ha=5),
    )
    links = tuple(Link(below, above, below, 100, 100) for above, below in ("RS", "SJ", "JA", "AB"))
    return District(Network(nodes, links), (Request("A"), Request("B", 2))).with_settings(**settings)


def with_node(district, name, **changes):
    nodes = tuple(replace(node, **changes) if node.id == name else node for node in district.network.nodes)
    return replace(district, network=replace(district.network, nodes=nodes))


def breaches(district, **starts):
    turns = {name: Turn(start, district.request_of[name].duration) for name, start in starts.items()}
    return [(v.kind, v.where, v.period) for v in judge(district, turns).violations]


def test_pressure_counts_the_pipes_below_the_sector_head_only():
    verdict = judge(line(), {"A": Turn(1, 1)})
    assert verdict.pressure_m[1:, 0] == pytest.approx([30, 30 - 1.455, 32 - 2.91, 30 - 2.91], abs=0.01)
    assert verdict.velocity_ms[:, 0] == pytest.approx([4 / np.pi] * 3 + [0])
    assert verdict.unserved == ("B",)


def test_velocity_is_limited_in_the_sector_heads_own_pipe_too():
    assert (Breach.VELOCITY, "S", 1) in breaches(line(), A=1, B=1)


def test_a_closed_hydrant_needs_its_pressure_under_one_rule_only():
    assert breaches(line(min_pressure_m=28), A=1) == [(Breach.PRESSURE, "B", 1)]
    assert breaches(line(min_pressure_m=28, pressure_rule="open"), A=1) == []


def test_a_hydrant_that_is_too_high_is_set_aside_until_it_is_opened():
    district = with_node(line(), "B", elevation_m=70)
    assert breaches(district, A=1) == []
    assert "set aside" in str(judge(district, {}).warnings[0])
    assert breaches(district, B=2) == [(Breach.PRESSURE, "B", 2), (Breach.PRESSURE, "B", 3)]


def test_a_hydrant_behind_a_closed_pipe_has_no_water_whatever_its_minimum():
    district = line(min_pressure_m=0)
    links = (replace(district.network.links[0], status=LinkStatus.CLOSED), *district.network.links[1:])
    assert breaches(replace(district, network=replace(district.network, links=links)), A=1) == [
        (Breach.PRESSURE, "A", 1)
    ]


def test_a_negative_junction_and_a_weak_supply_are_warned_of():
    district = with_node(with_node(line(), "J", elevation_m=81), "R", elevation_m=65.5)
    assert [str(warning) for warning in judge(district, {"A": Turn(1, 1)}).warnings] == [
        "The pressure is negative at junction J.",
        "The supply of sector head S cannot deliver its stated pressure.",
    ]


@pytest.mark.parametrize(
    ("settings", "kind"),
    [
        ({"water_budget_m3": 143}, Breach.BUDGET),
        ({"sector_budgets_m3": {"S": 143}}, Breach.BUDGET),
        ({"flow_cap_lps": (9.9,)}, Breach.FLOW_CAP),
        ({"power_cap_kw": (2.9, None, None, None, None)}, Breach.POWER_CAP),
    ],
)
def test_budgets_and_caps_are_judged(settings, kind):
    assert [found[0] for found in breaches(line(**settings), A=1)] == [kind]


def test_energy_and_cost_follow_lift_efficiency_and_tariff():
    verdict = judge(line(tariff_per_kwh=(0.1, 0.2, 0, 0, 0), cost_weight=2), {"A": Turn(2, 1)})
    assert (verdict.energy_kwh, verdict.cost) == pytest.approx((4 * 2.943, 0.2 * 4 * 2.943))
    assert verdict.objective == pytest.approx(50 - 2 * verdict.cost)


@pytest.mark.parametrize("turn", [Turn(5, 2), Turn(0, 2), Turn(1, 1), Turn(1, 3), Turn(2, 2)])
def test_a_turn_that_is_not_what_was_asked_is_not_valid(turn):
    district = replace(line(min_pressure_m=10), requests=(Request("B", 2, forbidden_starts=(2,)),))
    assert [violation.kind for violation in judge(district, {"B": turn}).violations] == [Breach.REQUEST]


def test_a_turn_that_nobody_asked_for_draws_its_water():
    district = random_district(2)
    turns = {district.requests[0].hydrant: Turn(1, 1)}
    asked, unasked = judge(district, turns), judge(replace(district, requests=()), turns)
    assert Breach.REQUEST in {violation.kind for violation in unasked.violations}
    assert (unasked.volume_m3, unasked.max_velocity_ms) == (asked.volume_m3, asked.max_velocity_ms) != (0, 0)
