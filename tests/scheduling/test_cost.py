import json
import subprocess
import sys
from dataclasses import replace
from datetime import timedelta
from itertools import product

import numpy as np
import pytest

from irrigation.cli import main
from irrigation.district import Baseline, InputError, Link, Load, Request, SolverSettings
from irrigation.district.pumping import EnergyRow, Reservoir, TariffPeriod
from irrigation.district.synthetic import generate_pumped
from irrigation.rules import judge
from irrigation.rules.request import allowed_turns
from irrigation.scheduling import solve
from irrigation.scheduling.cost.layout import Layout
from irrigation.scheduling.cost.searcher import Run, Searcher
from irrigation.scheduling.deadline import Deadline
from irrigation.store import documents
from tests.pumped import DAY, PUMPS, at_hours, hillside, tiny

PATIENT = SolverSettings(time_limit=60)  # a small day ends by itself


def with_tables(district, **tables):
    return replace(district, pumping=replace(district.pumping, **tables))


def enumerated(district):
    """The most served, then the best objective, of every schedule that the judge passes."""
    choices = [[None, *allowed_turns(district, request)] for request in district.requests]
    schedules = [{n: t for n, t in zip(district.request_of, turns, strict=True) if t} for turns in product(*choices)]
    for served in reversed(range(len(choices) + 1)):
        verdicts = [judge(district, turns) for turns in schedules if len(turns) == served]
        if valid := [verdict for verdict in verdicts if verdict.valid]:
            return max(valid, key=lambda verdict: verdict.objective)


def with_negative_prices(district):
    return with_tables(
        district, energy=tuple(replace(r, price_per_kwh=r.price_per_kwh - 0.15) for r in district.pumping.energy)
    )


def solar_only(district):
    pumps = tuple(replace(pump, solar_only=True) for pump in district.pumping.pumps)
    sun = (EnergyRow(f"{hour:02}:00", 0.1, kw) for hour, kw in enumerate((8, 14, 18, 9, 0)))
    return with_tables(district, pumps=pumps, energy=tuple(sun))


def with_reservoir(district):
    return with_tables(district, reservoirs=(Reservoir("S0", 60, 30, fill_lps=15, fill_kw=6),))


KINDS = {
    "one station": lambda seed: tiny(seed),
    "two stations": lambda seed: tiny(seed, stations=2),
    "one change": lambda seed: tiny(seed).with_settings(pressure_changes=1),
    "a power cap": lambda seed: tiny(seed, stations=2).with_settings(power_cap_kw=14),
    "a budget": lambda seed: tiny(seed).with_settings(water_budget_m3=120),
    "a flow cap": lambda seed: tiny(seed).with_settings(flow_cap_lps=16),
    "negative prices": lambda seed: with_negative_prices(tiny(seed)),
    "solar only": lambda seed: solar_only(tiny(seed)),
    "a reservoir": lambda seed: with_reservoir(tiny(seed)),
    "a reservoir, for priority": lambda seed: with_reservoir(tiny(seed)).with_settings(goal="priority"),
    "a power cap, for priority": lambda seed: tiny(seed, stations=2).with_settings(goal="priority", power_cap_kw=19),
}


@pytest.mark.parametrize("seed", [1, 3])
@pytest.mark.parametrize("kind", KINDS)
def test_a_small_day_equals_enumeration_and_its_bound_is_never_above_the_bill(kind, seed):
    district = KINDS[kind](seed)
    result, best = solve(district, PATIENT), enumerated(district)
    assert result.valid and len(result.turns) == len(best.turns)
    assert result.objective == pytest.approx(best.objective, abs=1e-6)
    if district.settings.goal == "cost":
        assert result.cost_bound <= best.cost + 1e-9


def test_the_bound_is_close_where_friction_is_small_and_the_pumps_have_room():
    result = solve(hillside(flow_lps=6), PATIENT)
    assert 0.9 * result.verdict.cost < result.cost_bound <= result.verdict.cost


def test_of_equal_bills_the_growers_get_the_one_that_they_prefer():
    requests = [Request("A", minutes=120, preferred_start="17:00")]
    district = hillside(requests, energy=(EnergyRow("00:00", 0.1), EnergyRow("16:00", 0.2)))
    assert solve(district, PATIENT).turns == at_hours(district, A=14)


def test_under_priority_the_pumps_are_a_limit_and_the_proof_stays():
    result = solve(hillside(goal="priority"), PATIENT)
    assert result.valid and not result.unserved and result.gap is not None
    assert result.verdict.total_flow_lps.max() == 16  # all three would be 24 l/s, of the pumps' 20


def test_under_priority_contracted_power_is_a_limit_and_the_proof_stays():
    result = solve(hillside(goal="priority", tariff=(TariffPeriod("P6", contracted_kw=10),)), PATIENT)
    assert result.valid and not result.unserved and result.gap is not None
    assert 0 < result.verdict.power_kw[:8].max() <= 10


def test_a_replan_keeps_the_past_pressures_and_the_limit_on_changes():
    district = hillside().with_settings(pressure_changes=1)
    before = judge(district, at_hours(district, A=2, B=12))
    later = replace(district, baseline=Baseline(dict(before.turns), 4, setpoints=before.setpoints))
    result = solve(later, PATIENT)
    pressure_m = result.setpoints[0].pressure_m
    assert result.valid and not result.unserved and before.turns.items() <= result.turns.items()
    assert pressure_m[:3] == before.setpoints[0].pressure_m[:3] and np.count_nonzero(np.diff(pressure_m)) == 1
    assert result.cost_bound <= result.verdict.cost


def test_another_days_turns_take_their_share_of_the_pumps_and_are_not_billed_again():
    district = hillside([Request("A", minutes=120), Request("B", minutes=120)], flow_lps=9)
    noon = district.horizon.at_minute(720)
    loaded = replace(district, fixed_load=(Load("C", "C", 15, noon, noon + timedelta(hours=2)),))
    result = solve(loaded, PATIENT)
    assert result.valid and not result.unserved and result.cost_bound <= result.verdict.cost
    assert result.verdict.cost > solve(district, PATIENT).verdict.cost and judge(loaded, {}).cost == pytest.approx(0)


def test_a_looped_sector_follows_the_prices_and_lowers_its_pressure():
    district = hillside([Request("A", minutes=120, preferred_start="06:00")])
    network = replace(district.network, links=(*district.network.links, Link("loop", "S", "B", 300, 150)))
    result = solve(replace(district, network=network), SolverSettings(time_limit=1))
    assert result.valid and result.turns == at_hours(district, A=12) and result.bound is None
    assert result.setpoints[0].pressure_m[12] == 26


def test_the_search_counts_the_bill_as_the_judge_does():
    district = generate_pumped(30, 2, seed=1).on(DAY)
    district = district.with_requests(replace(r, minutes=120, volume_m3=None, pulses=1) for r in district.requests)
    layout = Layout.of(district)
    walk = layout.new_walk([0])
    Searcher(layout).run(Run(walk.best.copy(), 50), walk, Deadline(600))
    verdict = judge(district, layout.part.turns(walk.best))
    assert verdict.valid and not verdict.unserved and walk.best_cost[0] == pytest.approx(verdict.cost, rel=0.005)


def test_stop_keeps_a_judged_schedule_and_its_setpoints_survive_storage():
    seen = []
    result = solve(
        generate_pumped(30, 2).on(DAY),
        PATIENT,
        on_progress=seen.append,
        should_stop=lambda: any(point.unserved == 0 for point in seen),
    )
    assert result.ended_by == "stopped" and result.valid and not result.unserved
    assert all(judge(result.district, point.turns).cost == -point.objective for point in seen if point.turns)
    stored = documents.loads(documents.dumps(result), type(result))
    assert stored.setpoints == result.setpoints != () and stored.verdict.cost == result.verdict.cost


def test_even_with_no_time_there_is_a_schedule():
    result = solve(generate_pumped(30, 2).on(DAY), SolverSettings(time_limit=0.01))
    assert result.valid and not result.unserved


def test_the_lowest_bill_needs_prices_and_the_exact_method():
    with pytest.raises(InputError, match="needs prices"):
        solve(hillside(energy=()))
    with pytest.raises(InputError, match="does not seek the lowest bill"):
        solve(hillside(pumps=PUMPS), SolverSettings(method="published"))


def test_the_referee_passes_the_sample_day_and_agrees_on_its_bill(shared, tmp_path):
    day = str(shared / "days" / "pumped")
    assert main(["solve", day, "--day", str(DAY), "--goal", "cost", "--time-limit", "3", "--out", str(tmp_path)]) == 0
    call = [sys.executable, "-B", "day_referee.py", day, str(tmp_path)]
    word = json.loads(subprocess.run(call, cwd=shared, capture_output=True, check=True).stdout)
    assert json.loads((tmp_path / "summary.json").read_text())["cost"] == pytest.approx(word["cost"], abs=0.01)
