"""Networks that change over the day, against an independent replay of their own files."""

import random
from dataclasses import replace
from datetime import date, timedelta
from itertools import product

import pytest

from irrigation.district import Baseline, EarlierNetwork, LinkStatus, Load, Request, SolverSettings, Turn
from irrigation.files.epanet import read_inp
from irrigation.hydraulics.epanet import day, toolkit
from irrigation.planning import ClosePipe, replan
from irrigation.rules import Breach, judge
from irrigation.scheduling.extended import enumeration
from irrigation.scheduling.solving import solve
from tests.files.epanet.days import BY_GRAVITY, HYDRANTS, LEVEL_CONTROLLED, PUMPED, from_a_tank, random_file, starts
from tests.files.epanet.samples import read
from tests.replay import Replay, spans_of

ENOUGH = SolverSettings(time_limit=30, workers=1)  # these end by themselves, much sooner
TIMED_PUMP = PUMPED.format(more="PATTERN ON") + "[PATTERNS]\nON 0 0 1 1 1 1\n[TIMES]\nPattern Timestep 4\n"
SUMMIT = HYDRANTS + "[JUNCTIONS]\nU {top}\n[RESERVOIRS]\nR 60\n[PIPES]\nP0 R U 2500 160 140\nP9 U A 200 200 140\n"


def best_by_replay(replay, hydrants, shut_too):
    """(served, priority)."""

    def worth(periods):
        return sum(period > 0 for period in periods), sum(200 / 2**period for period in periods if period)

    for periods in sorted(product(range(6), repeat=len(hydrants)), key=worth, reverse=True):
        spans = {name: [(240 * (at - 1), 240 * at)] for name, at in zip(hydrants, periods, strict=True) if at}
        if not replay.faults(spans, shut_too=shut_too, room_m=0):
            return worth(periods)
    return None


@pytest.mark.parametrize("seed", range(10))
def test_we_serve_as_well_as_enumeration_and_the_replay_agrees(seed):
    text, shut_too = random_file(seed), seed % 2 == 0
    result = solve(read(text).with_settings(pressure_rule="all" if shut_too else "open"), ENOUGH)
    with Replay(text.encode()) as replay:
        assert result.valid and not replay.faults(spans_of(result), shut_too=shut_too)
        assert (len(result.turns), result.objective) == best_by_replay(replay, ["H1", "H2", "H3"], shut_too)
        assert result.verdict.energy_kwh == pytest.approx(replay.energy_kwh(spans_of(result)), rel=0.01, abs=0.01)
    assert (result.ended_by, result.bound) == ("gap", result.objective)


@pytest.mark.parametrize("seed", range(4))
def test_the_local_search_alone_serves_as_many_and_claims_no_bound(seed, monkeypatch):
    district = read(random_file(100 + seed))
    best = solve(district, ENOUGH)
    monkeypatch.setattr(enumeration, "MOST_SCHEDULES", 1)
    served = [0]
    found = solve(
        district,
        ENOUGH,
        on_progress=lambda point: served.append(0 if point.unserved is None else 3 - point.unserved),
        should_stop=lambda: len(served) > 2 and served[-1] >= len(best.turns),
    )
    assert found.valid and len(found.turns) == len(best.turns)
    assert found.bound is None or found.objective == 300


@pytest.mark.parametrize(("diameter_m", "served"), [(8, 0), (10, 1), (14, 2), (17, 3)])
def test_a_tank_serves_as_many_turns_of_144_m3_as_it_holds(diameter_m, served):
    result = solve(from_a_tank(diameter_m), ENOUGH)
    assert (result.valid, len(result.turns), result.served_bound) == (True, served, served)


def test_turns_wait_for_a_timed_pump():
    assert starts(solve(read(TIMED_PUMP), ENOUGH)) == dict.fromkeys(["H1", "H2", "H3"], "08:00")


def test_a_day_that_starts_later_finds_the_timer_by_the_clock():
    result = solve(read(TIMED_PUMP).with_settings(first_hour=6, periods=4, period_hours=2), ENOUGH)
    assert set(starts(result).values()) == {"08:00"}


def test_the_files_own_start_is_the_first_hour():
    text = BY_GRAVITY + "[STATUS]\nP3 Closed\n[CONTROLS]\nLINK P3 OPEN AT CLOCKTIME 2 PM\n[TIMES]\nStart ClockTime 6 AM"
    assert starts(solve(read(text), ENOUGH)) == {"H1": "06:00", "H2": "06:00", "H3": "14:00"}


def test_in_clock_time_a_turn_must_close_before_its_pipe_does():
    district = read(BY_GRAVITY + "[CONTROLS]\nLINK P3 CLOSED AT CLOCKTIME 9:07\nLINK P3 OPEN AT CLOCKTIME 15:20")
    for minutes, opens in ((67, "08:00"), (68, "07:45")):
        asked = district.with_requests([Request("H3", minutes=minutes, preferred_start="09:00")])
        assert starts(solve(asked, ENOUGH)) == {"H3": opens}


def test_a_neighbouring_days_load_drains_the_tank_too():
    district = from_a_tank(14).on(date(2026, 6, 17))
    midnight = district.horizon.moment(1)
    night = Load("H1", "H1", 10, midnight - timedelta(hours=1), midnight + timedelta(minutes=130))
    assert len(solve(replace(district, fixed_load=(night,)), ENOUGH).turns) == 1


def test_a_replan_starts_from_what_the_past_has_left_in_the_tank():
    district = from_a_tank(14)
    links = tuple(replace(k, status=LinkStatus.CLOSED) if k.id == "P1" else k for k in district.network.links)
    past = Baseline({"H1": Turn(1, 1)}, 2, (EarlierNetwork(1, district.network),))
    result = solve(replace(district, network=replace(district.network, links=links), baseline=past), ENOUGH)
    assert result.valid and result.turns["H1"] == Turn(1, 1) and len(result.turns) == 2
    assert result.verdict.extremes.end_level_m["T"] == pytest.approx(2 - 288 / 153.94, abs=1e-3)


def test_a_replan_finds_a_pump_as_its_control_left_it():
    district = read(LEVEL_CONTROLLED)
    turns = {"H1": Turn(1, 5), "H2": Turn(1, 5)}
    whole = judge(district, turns)
    for last in (2, 3, 4):
        past = Baseline(turns, last + 1, (EarlierNetwork(last, replace(district.network)),))
        assert judge(replace(district, baseline=past), turns).power_kw == pytest.approx(whole.power_kw, abs=1e-3)


def test_no_control_opens_a_pipe_that_is_out_of_service():
    district = read(BY_GRAVITY + "[CONTROLS]\nLINK P3 OPEN AT TIME 4")
    links = tuple(replace(k, status=LinkStatus.CLOSED) if k.id == "P3" else k for k in district.network.links)
    assert solve(replace(district, network=replace(district.network, links=links)), ENOUGH).unserved == ("H3",)


def test_the_goal_of_cost_moves_the_files_pump_to_the_cheap_period():
    district = read(TIMED_PUMP).with_settings(goal="cost", tariff_per_kwh=(0.01, 0.01, 0.3, 0.2, 0.1))
    result = solve(district, ENOUGH)
    assert set(starts(result).values()) == {"16:00"}
    assert result.verdict.cost == pytest.approx(9.81 * 0.030 * 45 / 0.75 * 4 * 0.1, rel=1e-3)


def test_an_emitter_in_the_background_takes_its_share_with_no_extended_run(monkeypatch):
    monkeypatch.setattr(day.DaySimulator, "run_day", None)
    text = BY_GRAVITY.replace("200 200 140", "200 150 140") + "[EMITTERS]\nA 3\n[END]\n"
    result = solve(read(text), ENOUGH)
    assert (result.valid, result.objective) == (True, 250)
    with Replay(text.encode()) as replay:
        assert not replay.faults(spans_of(result))


@pytest.mark.parametrize("rule", ["all", "open"])
@pytest.mark.parametrize("ring", ["", "RING H1 H2 300 100 140"])
def test_a_summit_is_kept_clear_of_a_vacuum(rule, ring):
    district = read(SUMMIT.format(top=55.5) + ring).with_settings(pressure_rule=rule)
    result = solve(district, brief := SolverSettings(time_limit=0.5, workers=1))
    assert (result.valid, result.objective) == (True, 175)
    assert solve(district.with_settings(max_vacuum_m=None), brief).objective == 250


def test_no_water_passes_a_summit_above_the_source():
    result = solve(read(SUMMIT.format(top=61)), ENOUGH)
    assert (result.valid, result.turns) == (True, {})


def test_a_pump_stays_on_its_curve():
    text = PUMPED.format(more="").replace("C 30 45", "C 0 60\nC 5 59\nC 10 57\nC 15 53")
    result = solve(read(text), SolverSettings(time_limit=0.7, workers=1))
    assert (result.valid, result.objective) == (True, 175)


def test_a_limit_that_is_broken_at_rest_is_named_with_its_cause():
    result = solve(read(LEVEL_CONTROLLED.replace("PT U T 100 200", "PT U T 10 125")), ENOUGH)
    assert not result.valid and result.bound is None
    assert str(result.headline).startswith("Not valid. Even with every hydrant shut: Pipe PT runs at")
    assert str(result.headline).endswith("Pump B drives water from R to T.")


def test_a_day_that_only_drawing_makes_valid_is_found():
    text = BY_GRAVITY + "[TANKS]\nT 54.5 0 0 0.5 18 0\n[PIPES]\nPT A T 100 125 140\n"
    district = read(text)
    fastest_ms = judge(district, {}).velocity_ms[district.network.link_index["PT"], 0]
    district = district.with_settings(max_velocity_ms=fastest_ms - 0.01)
    result = solve(district, ENOUGH)
    assert not judge(district, {}).valid and result.valid and result.objective == 300


def test_runs_that_do_not_converge_prove_nothing(monkeypatch):
    monkeypatch.setattr(toolkit.Project, "settle", lambda _: False)
    result = solve(from_a_tank(17), ENOUGH)
    assert (result.valid, result.bound, result.served_bound) == (False, None, None)
    assert {found.kind for found in result.verdict.violations} == {Breach.CONVERGENCE}
    assert not result.verdict.out_of_reach.any()


@pytest.mark.parametrize(
    ("name", "served", "objective"),
    [
        *(("tank_runs_dry", 0, 0), ("flow_in_pattern", 3, 175), ("pump_off_by_pattern", 3, 75)),
        *(("pipe_shut_by_clock", 3, 225), ("pump_fills_tank", 3, 175), ("no_convergence_at_rest", 1, 100)),
        *(("vacuum_at_summit", 3, 175), ("pump_past_curve", 3, 175), ("emitter_hydrants", 3, 300)),
        *(("full_tank", 3, 300), ("idle_pump_energy", 3, 300), ("placeholder_pipe", 3, 300)),
        ("spare_junction", 3, 300),
    ],
)
def test_the_sample_files_give_their_right_values(shared, name, served, objective):
    district = read_inp((shared / "inputs" / "epanet" / f"{name}.inp").read_bytes(), name)
    result = solve(district, ENOUGH if district.network.behaviour.changes_over_time else SolverSettings(time_limit=0.7))
    assert (result.valid, len(result.turns), result.objective) == (True, served, objective)


@pytest.mark.parametrize("name", ["CTown.inp", "Net3.inp", "ky24_v.inp"])
@pytest.mark.parametrize("limits", [{}, {"max_velocity_ms": 6, "min_pressure_m": 20}])
def test_the_replay_confirms_a_town_networks_schedule_or_its_cause(shared, name, limits):
    data = (shared / "networks" / name).read_bytes()
    unserved = [1000]
    result = solve(
        read_inp(data, name).with_settings(**limits),
        ENOUGH,
        on_progress=lambda point: unserved.append(1000 if point.unserved is None else point.unserved),
        should_stop=lambda: unserved[-1] < 10,
    )
    with Replay(data) as replay:
        if result.valid:
            assert result.turns and not replay.faults(spans_of(result), **limits)
        else:
            at_rest = replay.faults({}, **limits)
            assert any(f" {where} " in str(result.headline) for _, where in at_rest)


@pytest.mark.parametrize("seed", range(10))
def test_on_a_tree_with_summits_the_bound_and_the_schedule_are_enumerations(seed):
    rng = random.Random(seed)
    text = SUMMIT.format(top=rng.uniform(48, 58)).replace("P2 A H2", "P2 V H2").replace("P3 A H3", "P3 V H3")
    text += f"[JUNCTIONS]\nV {rng.uniform(45, 61)}\n[PIPES]\nPV A V 300 150 140"
    district = read(text).with_settings(pressure_rule=rng.choice(["all", "open"]), periods=3)
    days = (
        {n: Turn(at, 1) for n, at in zip(["H1", "H2", "H3"], p, strict=True) if at} for p in product(range(4), repeat=3)
    )
    best = max((len(day), verdict.objective) for day in days if (verdict := judge(district, day)).valid)
    result = solve(district, replace(ENOUGH, gap=0))
    assert (result.valid, len(result.turns), result.objective, result.bound) == (True, *best, best[1])


def test_a_burst_at_noon_is_replanned_with_the_tank_as_the_morning_left_it():
    day = solve(from_a_tank(17).with_settings(flow_cap_lps=10), ENOUGH)
    last = max(day.turns, key=lambda name: day.turns[name].start)
    after = replan(day, [ClosePipe(f"P{last[1]}")], 2, time_limit=10).result
    assert after.valid and after.unserved == (last,)
    assert after.verdict.extremes.end_level_m["T"] == pytest.approx(2 - 288 / 226.98, abs=1e-3)
