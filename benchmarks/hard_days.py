"""Shortage, drought and replanning at pilot size, at the default time limits.

python -m benchmarks.hard_days [DISTRICT]

Without a district, a synthetic one of the uniform family is used. One in clock time is measured as a published day.
The exit status is 1 if a target is missed.
"""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

import numpy as np

import irrigation
from benchmarks.measure import machine
from irrigation import planning
from irrigation.district import District, InputError, SolverSettings, Turn
from irrigation.district.synthetic import generate
from irrigation.rules import judge

Row = tuple[str, str, bool]  # what was asked, what was measured, and whether the target is met
TIME_LIMIT_S = SolverSettings().time_limit
DAY, NOW = date(2026, 6, 17), 680  # 11:20
SAMPLES = 10


def tripled(district: District) -> Iterator[Row]:
    nodes = tuple(replace(node, area_ha=node.area_ha and 3 * node.area_ha) for node in district.network.nodes)
    district = replace(district, network=replace(district.network, nodes=nodes))
    result = irrigation.solve(district)
    found = f"{len(result.turns):,} served, bound {result.served_bound:,.0f}, {result.seconds:.1f} s"
    yield "areas tripled: a valid schedule", found, result.valid and result.seconds < TIME_LIMIT_S + 2

    began = time.perf_counter()
    explanations = planning.explain_unserved(result)
    seconds = time.perf_counter() - began
    passed = sum(bool(found.remedy and found.remedy.apply(result).valid) for found in explanations)
    found = f"{passed} of {len(result.unserved)} pass the judge; explained in {seconds:.2f} s"
    yield "areas tripled: a remedy for each unserved", found, passed == len(result.unserved)

    trials = [
        (name, Turn(start, duration))
        for name in result.unserved
        for duration in [district.request_of[name].duration]
        for start in range(1, district.horizon.periods - duration + 2)
    ]
    fit = sum(judge(district, {**result.turns, name: turn}).valid for name, turn in trials)
    yield "areas tripled: none could be added", f"{fit} of {len(trials):,} turns fit", fit == 0


def drought(district: District) -> Iterator[Row]:
    budget_m3 = 0.7 * planning.asked_m3(district)
    district = district.with_settings(water_budget_m3=budget_m3)
    for rule, result in planning.propose_restrictions(district, time_limit=TIME_LIMIT_S).items():
        used = result.verdict.volume_m3 / budget_m3
        found = f"{100 * used:.3f} % used, {len(result.turns):,} served"
        yield f"70 % budget, {rule}: at least 99.5 % used", found, result.valid and used >= 0.995

    week = planning.plan_week(district.with_settings(sharing_rule="equal"))
    shares = 100 * np.array([account.share for account in week.growers])
    found = f"{len(week.never_served)} go without; least share {shares.min():.0f} %, median {np.median(shares):.0f} %"
    yield (
        "a week of equal shares: nobody goes without",
        found,
        not week.never_served and all(day.valid for day in week.days),
    )


def replans(district: District) -> Iterator[Row]:
    """Each kind of event in each sector, from the second period. In a node table a pipe has its lower node's id."""
    day, network = irrigation.solve(district), district.network
    sector_of = {request.id: network.sector_of(request.hydrant) for request in district.requests}
    last = {sector_of[name]: district.request_of[name] for name in sorted(day.turns, key=lambda n: day.turns[n].start)}
    events = {
        "a burst": lambda sector: planning.ClosePipe(network.link(last[sector].hydrant).from_node),
        "a head loses 5 m": lambda sector: planning.SetHeadPressure(sector, (network.node(sector).pressure_m or 5) - 5),
        "a longer request": lambda sector: planning.SetRequest(
            last[sector].id, day.turns[last[sector].id].duration + 1
        ),
    }
    for name, event_in in events.items():
        seconds, told, held = [], [], True
        for sector in last:
            replanned = planning.replan(day, [event_in(sector)], from_period=2)
            changed = {sector_of[name] for name, _ in day.turns.items() ^ replanned.result.turns.items()}
            held = held and replanned.result.valid and changed <= {sector}
            seconds.append(replanned.result.seconds)
            told.append(len(replanned.notices))
        found = f"median {np.median(seconds):.2f} s, longest {max(seconds):.2f} s; up to {max(told)} turns change"
        yield f"replan, {name}: under 1 s, other sectors as they were", found, held and max(seconds) < 1


def promises(district: District) -> Iterator[Row]:
    """Turns are dragged to their preferred start, and a sector's first pipe bursts and is repaired."""
    day, network = irrigation.solve(district), district.network
    later = [
        r
        for r in district.requests
        if r.id in day.turns and min(day.turns[r.id].spans[0][0], district.ask(r).preferred) > NOW + 15
    ]
    later.sort(key=lambda request: district.priority_of(request, day.turns[request.id]))
    drags = [partial(planning.check_move, day, r.id, district.ask(r).preferred, at=NOW) for r in later[: 3 * SAMPLES]]
    verdicts, seconds = _timed(drags)
    yield "the verdict on a drag: 0.3 s", _spread(seconds), max(seconds) < 0.3

    crowded = [planning.MoveTurn(v.request.id, v.turn.spans[0][0]) for v in verdicts if v.is_crowded][:SAMPLES]
    amended, seconds = _timed([partial(planning.amend, day, [move], NOW) for move in crowded])
    moved = [len(each.notices) - 1 if each else "refused" for each in amended]
    if crowded:
        yield "making room for a move: 2 s", f"{_spread(seconds)}; others moved: {moved}", max(seconds) < 2

    pipes = [next(link.id for link in network.links if link.from_node == head) for head in network.sectors[:3]]
    bursts, seconds = _timed([partial(planning.amend, day, [planning.ClosePipe(pipe)], NOW) for pipe in pipes])
    yield "a burst: 2 s", f"{_spread(seconds)}; up to {max(len(b.notices) for b in bursts)} cut off", max(seconds) < 2
    opened = zip(bursts, map(planning.OpenPipe, pipes), strict=True)
    repairs, seconds = _timed([partial(planning.amend, burst.result, [change], NOW + 100) for burst, change in opened])
    short = max(len(each.result.unserved) + len(each.result.verdict.shortened) for each in repairs)
    yield "its repair at 13:00: 2 s", f"{_spread(seconds)}; up to {short} left short", max(seconds) < 2


def equal_shares(district: District) -> Iterator[Row]:
    district = district.with_settings(water_budget_m3=0.7 * planning.asked_m3(district))
    result = planning.propose_restrictions(district)["equal"]
    shares = 100 * np.array([account.share for account in planning.grower_accounts([result])])
    near = np.mean(np.abs(shares - np.median(shares)) <= 2)
    found = f"from {shares.min():.0f} to {shares.max():.0f} %; {100 * near:.1f} % of growers within 2 points"
    yield "70 % budget, equal shares: 95 % of growers within 2 points", found, result.valid and near >= 0.95


def _timed(calls: Sequence[Callable[[], Any]]) -> tuple[list[Any], list[float]]:
    answers, seconds = [], []
    for call in calls:
        began = time.perf_counter()
        try:
            answers.append(call())
        except InputError:
            answers.append(None)
        seconds.append(time.perf_counter() - began)
    return answers, seconds


def _spread(seconds: list[float]) -> str:
    return f"median {np.median(seconds):.2f} s, longest {max(seconds):.2f} s"


def main() -> int:
    district = irrigation.read(sys.argv[1]) if len(sys.argv) > 1 else generate()
    print(f"{machine()}\n\n| target | measured | met |\n|---|---|---|")
    missed = 0
    district = district.on(DAY) if district.in_clock_time else district
    for measure in (promises, equal_shares) if district.in_clock_time else (replans, drought, tripled):
        for target, found, met in measure(district):
            print(f"| {target} | {found} | {'yes' if met else 'no'} |", flush=True)
            missed += not met
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
