"""A probe answers without running the whole day, so each kind is held to the judge."""

import random
from dataclasses import replace

import numpy as np
import pytest

from irrigation.district import Turn
from irrigation.planning.changes import SetDiameter, SetHeadPressure, apply_changes
from irrigation.planning.obstacles import Allowances, Bottlenecks
from irrigation.planning.probes import ALONE, Probe, TreeProbe, open_probe
from irrigation.rules import Breach, judge
from irrigation.rules.request import allowed_turns
from tests.planning.hard_districts import troubled, with_ids

HYDRAULIC = (Breach.PRESSURE, Breach.VELOCITY)


def trials(district, turns):
    """Each request that water reaches, at each start, with the judge's verdict on it."""
    for request, node in zip(district.requests, district.request_nodes, strict=True):
        if district.network.tree.supplied[node]:
            for turn in allowed_turns(district, request):
                yield request, turn, judge(district, turns | {request.id: turn})


def valid_day(seed, **options):
    """A troubled district without pins, filled at random for as long as the judge allows."""
    rng, district, turns = random.Random(seed), with_ids(troubled(seed, **options)), {}
    requests = tuple(replace(request, fixed_start=None, forbidden_starts=()) for request in district.requests)
    district = replace(district, requests=requests).with_settings(pressure_rule=("all", "open")[seed % 2])
    for request in requests:
        more = turns | {request.id: rng.choice(allowed_turns(district, request))}
        turns = more if judge(district, more).valid else turns
    return district, turns


@pytest.mark.parametrize("kind", [TreeProbe, Probe])
def test_a_strain_has_the_judges_velocities_and_its_tightest_pressure(kind):
    found = set()
    for seed in range(16):
        district, turns = valid_day(seed)
        probe = kind(district, turns)
        for request, turn, verdict in trials(district, turns):
            strain, columns = probe.strain(request), np.subtract(turn.periods, 1)
            assert strain.velocity_ms[:, columns] == pytest.approx(verdict.velocity_ms[strain.links][:, columns])
            tightest = np.nanmin(verdict.pressure_margin_m[:, columns], axis=0)
            assert strain.margin_m[:, columns].min(axis=0).clip(max=0) == pytest.approx(tightest.clip(max=0), abs=1e-9)
            broken = {violation.kind for violation in verdict.violations if violation.kind in HYDRAULIC}
            assert bool(Bottlenecks(probe, strain).obstacles(turn)) == bool(broken)
            found |= broken or {None}
    assert found == {*HYDRAULIC, None}


def test_a_strain_with_a_wider_pipe_is_that_of_the_network_with_it():
    for seed in range(16):
        district, turns = valid_day(seed)
        for request, node in zip(district.requests, district.request_nodes, strict=True):
            if district.network.tree.supplied[node]:
                link = int(district.network.tree.link[node])
                wider = apply_changes(district, [SetDiameter(district.network.links[link].id, 400)])
                verdict = judge(wider, turns | {request.id: Turn(1, 1)})
                strain = TreeProbe(district, turns).strain(request, diameters_mm={link: 400})
                assert strain.margin_m[-1, 0] == pytest.approx(verdict.pressure_margin_m[node, 0])


@pytest.mark.parametrize("looped", [False, True])
def test_open_requests_hold_where_the_judge_finds_no_fault(looped):
    answers = set()
    for seed in range(6):
        district, turns = valid_day(seed, looped=looped)
        with open_probe(district, turns) as probe:
            for _, _, verdict in trials(district, turns):
                faulty = {violation.period for violation in verdict.violations if violation.kind in HYDRAULIC}
                holds = probe.holds(verdict.steps.is_open).tolist()
                assert holds == [period not in faulty for period in district.horizon.all]
                answers.update(holds)
            assert not probe.is_open[:, ALONE].any()
    assert answers == {True, False}


@pytest.mark.parametrize("rise_m", [0, 7.3])
def test_allowances_are_exceeded_by_what_the_judge_finds(rise_m):
    kinds = set()
    for seed in range(30):
        district, turns = valid_day(seed)
        changes = [SetHeadPressure("S", district.network.node("S").pressure_m + rise_m)]
        allowances = Allowances(district, turns)
        for request, turn, verdict in trials(apply_changes(district, changes), turns):
            judged = {(v.kind, v.where, v.period): v.value for v in verdict.violations if v.kind not in HYDRAULIC}
            found = {(o.kind, o.where, o.period): o.value for o in allowances.exceeded(request, turn, changes)}
            assert found == pytest.approx(judged)
            kinds |= {kind for kind, _, _ in found}
    assert kinds == {Breach.BUDGET, Breach.FLOW_CAP, Breach.POWER_CAP}
