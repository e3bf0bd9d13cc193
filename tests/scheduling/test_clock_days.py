"""Days with windows, pulses, plots, nights and fixed load."""

from dataclasses import replace
from datetime import date

import numpy as np
import pyomo.environ as pyo
import pytest

import irrigation
from irrigation.district import Baseline, District, Link, Network, Node, NodeKind, Request
from irrigation.rules import judge
from irrigation.scheduling import options, parts
from irrigation.scheduling.aims import Aim
from irrigation.scheduling.deadline import Deadline
from irrigation.scheduling.proof.priced import PricedRelaxation
from irrigation.scheduling.proof.rounding import Rows, rounding_cuts
from irrigation.scheduling.search.searcher import NEVER, Searcher
from tests.scheduling.small_days import best_by_enumeration, random_day


def one_at_a_time(*requests, looped=False, **settings):
    """Hydrants A, B and C, behind a pipe that carries one of them."""
    nodes = (Node("S", NodeKind.SECTOR_HEAD, 0, 60), Node("J", NodeKind.JUNCTION, 0))
    nodes += tuple(Node(name, NodeKind.HYDRANT, 0, flow_lps=10) for name in "ABC")
    links = (Link("J", "S", "J", 50, 80), *(Link(name, "J", name, 50, 100) for name in "ABC"))
    links += (Link("loop", "A", "B", 50, 100),) * looped
    return District(Network(nodes, links), requests).with_settings(**settings)


def assert_optimal(seed):
    district, turns = random_day(seed)
    served, objective = best_by_enumeration(district, turns)
    result = irrigation.solve(district, gap=0, time_limit=60)
    assert (result.valid, result.ended_by) == (True, "gap")
    assert (len(result.turns), result.objective) == (served, pytest.approx(objective))
    assert (result.served_bound, result.bound) == pytest.approx((served, objective))
    assert all(point.bound >= objective - 1e-6 for point in result.history)


@pytest.mark.parametrize("seed", range(40))
def test_the_result_equals_enumeration(seed):
    assert_optimal(seed)


@pytest.mark.parametrize("seed", range(100, 140))
def test_the_proof_alone_equals_enumeration(seed, monkeypatch):
    monkeypatch.setattr(Searcher, "anneal", lambda *args, **kwargs: None)
    monkeypatch.setattr(parts, "ZONE_REQUESTS", [160, 2][seed % 2])
    assert_optimal(seed)


def test_the_parts_and_the_compiled_search_pass_what_the_judge_passes():
    broken = set()
    for seed in range(30):
        (district, _), random = random_day(seed, requests=7), np.random.default_rng(seed)
        for part in parts.split(parts.whole_part(district)):
            searcher, offsets = Searcher(part, part.aims[Aim.PRIORITY]), part.options.offsets
            for _ in range(6):
                chosen = random.integers(offsets[:-1], offsets[1:])
                verdict = judge(district, part.turns(chosen))
                assert part.holds(chosen) == verdict.valid, seed
                if len(searcher.movable):
                    assert (searcher.anneal(chosen, 0, 0, NEVER) is not None) == verdict.valid, seed
                broken.update([violation.kind for violation in verdict.violations] or ["none"])
    assert broken == {"none", "pressure", "velocity", "flow_cap", "outlet", "max_flow"}


def test_a_rounding_cut_removes_the_point_and_no_set_that_keeps_its_row():
    random, sets, found = np.random.default_rng(0), (np.arange(256)[:, None] >> np.arange(8)) & 1, 0
    for _ in range(300):
        weight, point = (
            random.uniform(0.1, 9, 8),
            random.random(8).round(random.integers(3)) * random.integers(2, size=8),
        )
        row = Rows(np.array([0, 8]), np.arange(8), weight, np.array([weight @ point]))
        cut, depth = rounding_cuts(row, point[:, None])
        if depth[0]:
            assert (sets[sets @ weight <= row.most[0]] @ cut.weight).max() <= cut.most[0] < cut.weight @ point
            found += 1
    assert found > 100


def test_rounding_cuts_lower_the_bound_towards_the_best(monkeypatch):
    district = one_at_a_time(*(Request(name, minutes=120, preferred_start="08:00") for name in "AB"))
    district = district.with_settings(demand_multiplier=0.66)  # the pipe carries 1.9 of them
    (part,) = parts.split(parts.whole_part(district))
    part = part.with_floor(Aim.SERVED, 2)

    def bound():
        valid = np.array([0, len(part.options) - 1])
        relaxation = PricedRelaxation(part, part.aims[Aim.PRIORITY], Deadline(60), valid)
        relaxation.tighten_lp(50)
        return relaxation.bound

    rounded = bound()
    monkeypatch.setattr(PricedRelaxation, "_add_roundings", lambda _: 0)
    assert 100 + 100 * 0.5**0.5 <= rounded < bound() - 3


@pytest.mark.parametrize("seed", [1, 2])
def test_the_stated_model_and_the_published_method_take_a_day_in_clock_time(seed):
    district, turns = random_day(seed, grid_minutes=15)
    served, objective = best_by_enumeration(district, turns)
    model = irrigation.build_model(district)
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0})
    for result in (irrigation.read_solution(model), irrigation.solve(district, method="published", gap=0)):
        assert result.valid
        assert (len(result.turns), result.objective) == (served, pytest.approx(objective))


@pytest.mark.parametrize("method", ["exact", "published"])
def test_a_looped_network_takes_its_turns_one_after_another(method):
    requests = (Request(name, minutes=50, earliest="23:00", latest="02:00") for name in "ABC")
    result = irrigation.solve(one_at_a_time(*requests, looped=True), method=method, time_limit=2)
    assert (result.valid, result.closed_pipes) == (True, ())
    assert sorted(turn.spans for turn in result.turns.values()) == [((m, m + 50),) for m in (1380, 1440, 1500)]


@pytest.mark.parametrize(("day", "served"), [(date(2026, 3, 29), 1), (date(2026, 6, 17), 2), (date(2026, 10, 25), 3)])
def test_a_night_is_as_long_as_the_clocks_make_it(day, served):
    district = one_at_a_time(*(Request(name, minutes=60, earliest="01:30", latest="03:30") for name in "ABC"))
    result = irrigation.solve(district.with_settings(time_zone="Europe/Madrid"), day=day)
    assert (result.valid, len(result.turns)) == (True, served)


def test_a_shared_turn_is_never_below_the_least_useful_length():
    requests = [Request(name, minutes=120, earliest="08:00", latest="09:30", min_minutes=5) for name in "ABC"]
    for least, minutes in ((30, [30, 30, 30]), (45, [45, 45])):
        result = irrigation.solve(one_at_a_time(*requests, sharing_rule="equal", least_turn_minutes=least))
        assert result.valid
        assert list(map(result.district.horizon.minutes_open, result.turns.values())) == minutes


def test_a_replan_keeps_a_turn_that_was_placed_off_the_grid_and_lets_pulses_run_on():
    district = one_at_a_time(Request("A", minutes=60, pulses=2, every_minutes=120), Request("B", minutes=40))
    turns = {"A": district.horizon.turn([(0, 30), (120, 150)]), "B": district.horizon.turn([(307, 347)])}
    assert irrigation.solve(replace(district, baseline=Baseline(turns, from_period=5))).turns == turns


@pytest.mark.parametrize("constant", ["MOST_EXTRA_PERIODS", "MOST_SHORTER_TURNS"])
def test_no_bound_is_claimed_where_turns_were_left_out_or_overbooked(constant, monkeypatch):
    monkeypatch.setattr(options, constant, 10)
    asked = {"minutes": 200, "pulses": 2, "every_minutes": 127, "min_minutes": 60}
    result = irrigation.solve(one_at_a_time(Request("A", **asked), Request("B", **asked)), time_limit=0.3)
    assert (result.valid, result.unserved, result.bound) == (True, (), None)


def test_a_neighbouring_day_that_already_breaks_a_limit_is_named():
    district = next(day for day, _ in map(random_day, range(20)) if day.fixed_load)
    with pytest.raises(irrigation.InputError, match="neighbouring day"):
        irrigation.solve(district.with_settings(flow_cap_lps=0.1))
