"""Every schedule of a small district is ranked here by the aims as the manual states them, and put to the judge."""

import itertools
import random
from dataclasses import replace

import pytest

from irrigation import planning
from irrigation.district import Request, Turn
from irrigation.rules import judge
from tests.planning.hard_districts import EXACTLY, solved, with_nodes
from tests.scheduling.small_districts import random_district

SEEDS = range(15)
PERIODS = 3


def possible_turns(request, fewest=None):
    lengths = range(fewest or request.min_duration or request.duration, request.duration + 1)
    turns = (Turn(start, length) for length in lengths for start in range(1, PERIODS - length + 2))
    return [
        None,
        *(t for t in turns if request.fixed_start in (None, t.start) and t.start not in request.forbidden_starts),
    ]


def schedules(district, choices=possible_turns):
    for picked in itertools.product(*map(choices, district.requests)):
        yield {request.hydrant: turn for request, turn in zip(district.requests, picked, strict=True) if turn}


def best_rank(district, rank, choices=possible_turns, holds=None):
    holds = holds or (lambda turns: judge(district, turns).valid)
    return rank(next(filter(holds, sorted(schedules(district, choices), key=rank, reverse=True))))


def priority(district, turns):
    total = 0
    for hydrant, turn in turns.items():
        priorities = district.request_of[hydrant].priorities or (100, 50, 25)
        counted = turn.periods if district.settings.priority_rule == "every" else [turn.start]
        total += sum(priorities[period - 1] for period in counted)
    return total


def varied(district, seed, **ranges):
    rng = random.Random(seed)
    requests = [replace(r, **{name: pick(rng, r) for name, pick in ranges.items()}) for r in district.requests]
    return replace(district, requests=tuple(requests))


def restricted(seed, hydrants, **settings):
    district, rng = random_district(seed, hydrants, **settings), random.Random(seed)
    asked_m3, all_lps = planning.asked_m3(district), float(district.draw_lps.sum())
    limits = [
        {"water_budget_m3": asked_m3 * rng.uniform(0.3, 0.8)},
        {"sector_budgets_m3": {"S": asked_m3 * rng.uniform(0.2, 0.6)}, "water_budget_m3": asked_m3 * 0.8},
        {"flow_cap_lps": (all_lps * 0.3, None, all_lps * 0.2)},
    ]
    return district.with_settings(**limits[seed % 3])


@pytest.mark.parametrize("seed", SEEDS)
def test_shortage_serves_the_most_importance_and_then_the_most_priority(seed):
    district = random_district(seed, 5, demand_multiplier=1.8)
    district = varied(district, seed, importance=lambda rng, _: rng.choice([1, 1, 2, 3.5]))

    def rank(turns):
        return sum(district.request_of[hydrant].importance for hydrant in turns), priority(district, turns)

    result, best = solved(district), best_rank(district, rank)
    assert result.valid
    assert rank(result.turns) == pytest.approx(best)
    assert result.served_bound == pytest.approx(best[0])
    assert result.bound >= best[1] - 1e-6


@pytest.mark.parametrize("seed", SEEDS)
def test_a_restriction_by_priority_serves_the_most_within_budgets_and_caps(seed):
    district = restricted(seed, 5)

    def rank(turns):
        return len(turns), priority(district, turns)

    result = planning.propose_restrictions(district, **EXACTLY)["priority"]
    assert result.valid
    assert rank(result.turns) == pytest.approx(best_rank(district, rank))


@pytest.mark.parametrize("seed", SEEDS)
def test_equal_shares_leave_the_least_squared_share_of_the_cut(seed):
    district = restricted(seed, 4, sharing_rule="equal")
    district = varied(district, seed, duration=lambda rng, _: rng.choice([1, 2, 3]), fixed_start=lambda *_: None)

    def evenness(turns):
        given = {hydrant: turn.duration for hydrant, turn in turns.items()}
        return -sum(
            district.hydrant_flow_lps(r.hydrant) * r.duration * (1 - given.get(r.hydrant, 0) / r.duration) ** 2
            for r in district.requests
        )

    result = planning.propose_restrictions(district, **EXACTLY)["equal"]
    best = best_rank(district, evenness, lambda request: possible_turns(request, fewest=1))
    assert result.valid
    assert evenness(result.turns) == pytest.approx(best, abs=0.002 * -evenness({}))  # the solver breaks ties for volume


@pytest.mark.parametrize("seed", SEEDS)
def test_partial_turns_and_what_was_missed_count_on_the_second_day(seed):
    district = varied(
        restricted(seed, 4), seed, duration=lambda rng, _: rng.choice([1, 2, 3]), fixed_start=lambda *_: None
    )
    district = varied(district, seed, min_duration=lambda rng, request: rng.choice([None, 1, request.duration]))
    days = planning.plan_week(district, 2, **EXACTLY).days
    claims = dict.fromkeys(district.request_of, 1.0)

    def rank(turns):
        periods = sum(claims[hydrant] * turn.duration for hydrant, turn in turns.items())
        return round(sum(claims[hydrant] for hydrant in turns), 9), round(periods, 9), priority(district, turns)

    for day in days:
        assert day.valid
        assert rank(day.turns) == pytest.approx(best_rank(district, rank))
        for request in district.requests:
            given = day.turns.get(request.hydrant, Turn(1, 0)).duration
            claims[request.hydrant] += 1 - given / request.duration


@pytest.mark.parametrize("seed", range(30))
def test_a_replan_keeps_the_past_and_the_running_then_serves_most_then_moves_fewest(seed):
    rng, whole = random.Random(seed), random_district(seed, 6)
    *early, late = varied(
        whole, seed, duration=lambda rng, _: rng.choice([1, 1, 2]), fixed_start=lambda *_: None
    ).requests
    before, now = solved(replace(whole, requests=tuple(early))), rng.choice([1, 2, 2, 3])
    events = [
        [planning.ClosePipe(rng.choice(whole.network.links).id)],
        [planning.SetHeadPressure("S", rng.uniform(27, 33))],
        [planning.SetRequest(late.hydrant, 1), planning.SetDiameter("S", 60)],
    ][seed % 3]
    district = planning.apply_changes(before.district, events)
    begun = {hydrant: turn for hydrant, turn in before.turns.items() if turn.start < now}

    def choices(request):
        if turn := begun.get(request.hydrant):
            past = min(turn.duration, now - turn.start)
            return [Turn(turn.start, length) for length in range(past, turn.duration + 1)]
        return [turn for turn in possible_turns(request) if turn is None or turn.start >= now]

    def rest_of_the_day_holds(turns):
        rest = {
            h: Turn(max(t.start, now), t.periods.stop - max(t.start, now))
            for h, t in turns.items()
            if t.periods.stop > now
        }
        return judge(replace(district, requests=tuple(Request(h, t.duration) for h, t in rest.items())), rest).valid

    def rank(turns):
        unmoved = sum(turns.get(hydrant) == before.turns.get(hydrant) for hydrant in district.request_of)
        return sum(turns[hydrant].duration for hydrant in begun), len(turns), unmoved, priority(district, turns)

    replanned = planning.replan(before, events, now, **EXACTLY)
    turns = replanned.result.turns
    assert replanned.result.valid and rest_of_the_day_holds(turns)
    assert all(turns.get(request.hydrant) in choices(request) for request in district.requests)
    assert rank(turns) == pytest.approx(best_rank(district, rank, choices, rest_of_the_day_holds))
    differing = {hydrant for hydrant, _ in turns.items() ^ before.turns.items()}
    assert {notice.hydrant for notice in replanned.notices} == differing | ({late.hydrant} if seed % 3 == 2 else set())


def pumped(seed, hydrants, **settings):
    rng = random.Random(seed)
    district = random_district(seed, hydrants, tariff_per_kwh=tuple(rng.sample([0.06, 0.15, 0.3], 3)), **settings)
    return with_nodes(district, S={"pump_lift_m": 30, "pump_efficiency": 0.7})


def cost(district, turns):
    """ρ g q H / η, for the hydrants below the pump."""
    feeds, total = {link.to_node: link.from_node for link in district.network.links}, 0.0
    for hydrant, turn in turns.items():
        above = hydrant
        while above not in ("S", "R"):
            above = feeds[above]
        kw = 9.81 * district.hydrant_flow_lps(hydrant) / 1000 * 30 / 0.7 if above == "S" else 0
        total += sum(kw * 4 * district.settings.tariff_per_kwh[period - 1] for period in turn.periods)
    return total


@pytest.mark.parametrize("seed", SEEDS)
def test_cost_is_weighed_against_priority_under_a_power_cap(seed):
    weight = [5, 30, 200][seed % 3]
    district = pumped(seed, 5, cost_weight=weight, power_cap_kw=(3.5, None, 2.5))

    def rank(turns):
        return len(turns), priority(district, turns) - weight * cost(district, turns)

    result = solved(district)
    assert result.valid
    assert result.verdict.cost == pytest.approx(cost(district, result.turns))
    assert rank(result.turns) == pytest.approx(best_rank(district, rank))


@pytest.mark.parametrize("seed", [0, 2, 3, 4, 5, 7])  # those with a hydrant below the pump
def test_no_schedule_beats_a_point_of_the_curve_on_both_cost_and_priority(seed):
    district = pumped(seed, 4)
    valid = [turns for turns in schedules(district) if judge(district, turns).valid]
    most = max(map(len, valid))
    pairs = {(round(cost(district, t), 6), priority(district, t)) for t in valid if len(t) == most}
    curve = [
        (round(cost(district, r.turns), 6), r.verdict.priority) for r in planning.trade_off(district, 8, **EXACTLY)
    ]
    assert curve == sorted(set(curve), reverse=True) and set(curve) <= pairs
    assert curve[0][1] == max(points for _, points in pairs)
    assert not any(euros < own and points > mine for euros, points in pairs for own, mine in curve)
    assert curve[-1][0] == pytest.approx(min(euros for euros, _ in pairs))
