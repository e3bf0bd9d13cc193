"""Hard days on a synthetic district of the pilot's size, with short time limits."""

from dataclasses import replace

import numpy as np
import pytest

import irrigation
from irrigation import planning
from irrigation.district.synthetic import generate
from irrigation.hydraulics import simulate
from tests.checker import check


@pytest.fixture(scope="module")
def uniform():
    return generate()


@pytest.fixture(scope="module")
def tripled(uniform):
    nodes = tuple(replace(node, area_ha=node.area_ha and 3 * node.area_ha) for node in uniform.network.nodes)
    return irrigation.solve(replace(uniform, network=replace(uniform.network, nodes=nodes)), time_limit=2)


def test_with_areas_tripled_each_unserved_request_has_a_reason_and_a_remedy(tripled):
    explanations = planning.explain_unserved(tripled)
    assert tripled.valid and len(explanations) == len(tripled.unserved) > 500
    assert {found.cause for found in explanations} == {planning.Cause.TOO_LARGE, planning.Cause.CROWDED_OUT}
    assert all(found.remedy for found in explanations)
    assert all(found.remedy.apply(tripled).valid for found in explanations[::20])


def test_with_areas_tripled_no_unserved_request_could_be_added_in_any_period(tripled):
    """The sectors of this district share no pipe, so one simulation tries a hydrant from each."""
    district, network = tripled.district, tripled.district.network
    waiting = {sector: [h for h in tripled.unserved if network.sector_of(h) == sector] for sector in network.sectors}
    fed = network.tree.link >= 0
    needed_m = district.required_pressure_m + [node.elevation_m for node in network.nodes]
    most_lps = np.array([2.5 * np.pi / 4 * link.diameter_mm**2 / 1000 for link in network.links])
    assert any(waiting.values())
    while trying := [hydrants.pop() for hydrants in waiting.values() if hydrants]:
        is_open = tripled.verdict.is_open.copy()
        is_open[[network.node_index[hydrant] for hydrant in trying]] = True
        state = simulate(district, is_open * district.draw_lps[:, None])
        broken = state.head_m < needed_m[:, None]
        broken[fed] |= (state.flow_lps > most_lps[:, None])[network.tree.link[fed]]
        for hydrant in trying:
            blocked = broken[network.tree.sector == network.tree.sector[network.node_index[hydrant]]].any(axis=0)
            duration = district.request_of[hydrant].duration
            assert all(blocked[start : start + duration].any() for start in range(6 - duration)), hydrant


def test_a_budget_of_70_percent_is_kept_and_all_but_used(uniform):
    budget_m3 = 0.7 * planning.asked_m3(uniform)
    proposals = planning.propose_restrictions(uniform.with_settings(water_budget_m3=budget_m3), time_limit=1.5)
    assert {"priority", "equal"} <= set(proposals)
    for result in proposals.values():
        opinion = check(result.district, result.turns)
        assert (opinion.broken, opinion.volume_m3) == (set(), pytest.approx(result.verdict.volume_m3))
        assert result.valid and 0.995 * budget_m3 <= result.verdict.volume_m3 <= budget_m3 + 1e-6


def test_over_a_week_of_equal_shares_nobody_goes_without(uniform):
    district = uniform.with_settings(water_budget_m3=0.7 * planning.asked_m3(uniform), sharing_rule="equal")
    week = planning.plan_week(district, time_limit=1)
    assert len(week.days) == 7 and all(day.valid for day in week.days)
    assert {hydrant for day in week.days for hydrant in day.turns} == set(uniform.request_of)


def test_a_local_change_leaves_the_other_sectors_as_they_were(uniform):
    day = irrigation.solve(uniform, time_limit=1)
    replanned = planning.replan(day, [planning.SetHeadPressure("S07", 35)], 2)
    changed = {hydrant for hydrant, _ in day.turns.items() ^ replanned.result.turns.items()}
    assert replanned.result.valid and {uniform.network.sector_of(hydrant) for hydrant in changed} == {"S07"}
