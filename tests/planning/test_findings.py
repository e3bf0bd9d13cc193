"""Every study ends in findings that can be stored and read, on any network, and even if it is stopped at once."""

import pytest

from irrigation import planning
from irrigation.district import SolverSettings
from irrigation.language import LANGUAGES
from irrigation.planning import findings
from irrigation.scheduling import solve
from irrigation.store import documents
from tests.planning.hard_districts import troubled


def every_finding(district, day, **options):
    horizon = district.horizon
    head = planning.SetHeadPressure("S", 31)
    priced = planning.apply_changes(district, [planning.SetPump("R", 10)]).with_settings(tariff_per_kwh=(0.3, 0.1, 0.2))
    new = planning.AddNode("new", "S", 30, 79, flow_lps=2)
    yield findings.unserved_findings(day, planning.explain_unserved(day), horizon)
    yield findings.hour_findings(planning.why_this_hour(day, district.requests[0].hydrant), horizon)
    by_rule = planning.propose_restrictions(district.with_settings(water_budget_m3=150), **options)
    yield findings.restriction_findings(by_rule, horizon)
    yield findings.week_findings(planning.plan_week(district, 2, **options))
    replanned = planning.replan(day, [head], 2, **options)
    yield findings.replan_findings(replanned, horizon)
    yield findings.trade_off_findings(planning.trade_off(priced, 3, **options))
    yield findings.comparison_findings(
        planning.what_if(replanned.result, [planning.ClosePipe("N2")], **options), horizon
    )
    yield findings.new_hydrant_findings(planning.try_new_hydrants(day, [new], **options), horizon)
    yield findings.lowest_pressure_findings(planning.lowest_pressure(day, "S", **options), horizon)
    yield findings.widening_findings(planning.pipes_worth_widening(day, 2, **options))


@pytest.mark.parametrize("stopped", [False, True])
@pytest.mark.parametrize("network", ["tree", "looped", "opened"])
@pytest.mark.parametrize("seed", [0, 3, 5])
def test_findings_hold_valid_schedules_and_survive_storage(seed, network, stopped):
    district = troubled(seed, looped=network != "tree").with_settings(open_loops=network == "opened")
    day = solve(district, SolverSettings(time_limit=0.03))
    for found in every_finding(district, day, time_limit=0.03, should_stop=lambda: stopped):
        assert all(proposal.result.valid for proposal in found.proposals)
        assert all(bool(proposal.result.closed_pipes) == bool(day.closed_pipes) for proposal in found.proposals)
        assert len(found.summary.rows if found.summary else ()) == len(found.proposals)
        stored = documents.loads(documents.dumps(found), findings.Findings)
        for language in LANGUAGES:
            assert stored.headline.render(language) == found.headline.render(language)
            assert [table.rendered(language) for table in stored.tables] == [t.rendered(language) for t in found.tables]
