"""Small days in clock time: one laid out by hand, and random ones with windows, pulses, plots and fixed load."""

import random
from dataclasses import replace
from datetime import date

from irrigation.district import Load, Plot, Request
from irrigation.rules import judge
from irrigation.rules.request import allowed_turns
from irrigation.scheduling import Result
from tests.planning.hard_districts import fan, with_nodes

DAY = date(2026, 6, 17)


def clock_fan(flows_lps, requests, grid=15, **settings):
    """The main carries 12.25 l/s."""
    district = fan(flows_lps, periods=5, grid_minutes=grid, **settings)
    return replace(district, requests=tuple(requests)).on(DAY)


def placed(district, **opens):
    """Each request in full, from that hour."""
    spans = {name: district.ask(district.request_of[name]).spans(round(60 * hour)) for name, hour in opens.items()}
    return Result(district, {name: district.horizon.turn(own) for name, own in spans.items()})


def times(result):
    return {name: result.district.horizon.turn_label(turn) for name, turn in result.turns.items()}


def morning():
    """Only one of A, B and C can run at once. They run in turn from 08:00 to 14:00."""
    requests = [Request(name, minutes=120, earliest="08:00", latest="20:00") for name in "ABC"]
    district = clock_fan([8, 8, 8, 8], requests)
    owners = {"A": {"owner": "Ana", "phone": "600 000 001"}, "B": {"owner": "Blas"}, "C": {"owner": "Ana"}}
    return placed(with_nodes(district, **owners), A=8, B=10, C=12)


def random_day(seed, count=6, grid=60, hours=8, **settings):
    """Filled at random for as long as the judge allows."""
    rng = random.Random(seed)
    plots = (Plot("p", "A", "Ana", flow_lps=3), Plot("q", "A", "Blas", flow_lps=4))
    requests = []
    for number in range(count):
        outlet, opens = (
            rng.choice([{"plot": "p"}, {"plot": "q"}, *({"hydrant": name} for name in "BCD")]),
            rng.randrange(3),
        )
        pulses = {"pulses": 2, "every_minutes": rng.choice([120, 180])} if rng.random() < 0.25 else {}
        window = {"earliest": f"{opens:02}:00", "latest": f"{rng.randint(hours - 1, hours):02}:00"}
        requests.append(Request(**outlet, id=f"r{number}", minutes=rng.choice([50, 60, 110, 170]), **window, **pulses))
    limit = rng.choice([{}, {}, {"flow_cap_lps": (10,)}, {"min_pressure_m": 38.0}, {"water_budget_m3": 170}])
    district = clock_fan([7, *(rng.choice([4, 6, 8]) for _ in "BCD")], [], grid, **limit | settings)
    night = Load("late", "D", 5, district.horizon.at_minute(-60), district.horizon.at_minute(70))
    district = replace(district, plots=plots, requests=tuple(requests), fixed_load=(night,) * (seed % 2))
    district, turns = with_nodes(district, A={"max_flow_lps": rng.choice([None, 5])}), {}
    for request in district.requests:
        options = allowed_turns(district, request)
        for turn in rng.sample(options, min(3, len(options))):
            if judge(district, turns | {request.id: turn}).valid:
                turns[request.id] = turn
    return Result(district, turns)
