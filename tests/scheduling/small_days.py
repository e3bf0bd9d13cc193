"""Small random days in clock time, and their best schedules by enumeration, minute by minute."""

import itertools
import math
import random
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo

from irrigation.district import District, Request
from irrigation.district.plots import Plot
from irrigation.district.turns import Load
from irrigation.rules import judge
from tests.scheduling.small_districts import random_district

DAY = date(2026, 6, 17)


def clock(minute):
    return f"{minute // 60 % 24:02}:{minute % 60:02}"


def random_day(seed, requests=5, **settings):
    """Returns the district and, for each request, its turns as (worth, spans), worked out apart from the product."""
    rng = random.Random(seed)
    district = random_district(seed, hydrants=4, periods=5)
    shared, *others = (node for node in district.network.hydrants)
    plots = tuple(Plot(name, shared.id, flow_lps=round(rng.uniform(1, 4), 2)) for name in "ab")
    limited = replace(shared, max_flow_lps=rng.choice([None, 4.5]))
    network = replace(district.network, nodes=tuple(limited if n is shared else n for n in district.network.nodes))
    outlets = [(shared.id, plot.id, plot.flow_lps) for plot in plots] + [(n.id, "", n.flow_lps) for n in others]
    evening = rng.choice([0, 6 * 60, 22 * 60])
    asked, turns = [], []
    for index in range(requests):
        hydrant, plot, flow_lps = rng.choice(outlets)
        pulses, length = rng.choice([1, 1, 2]), rng.randint(20, 70)
        every = length + rng.randint(0, 40)
        reach, opens = (pulses - 1) * every + length, evening + rng.choice([0, 10, 15, 30])
        closes = opens + reach + rng.randint(15, 100)
        preferred = opens + rng.randint(0, 45)
        amount = rng.choice([{"minutes": length * pulses}, {"volume_m3": (length - 0.5) * pulses * flow_lps * 0.06}])
        starts = range(math.ceil(opens / 15) * 15, closes - reach + 1, 15)
        times = {"earliest": clock(opens), "latest": clock(closes), "preferred_start": clock(preferred)}
        if rng.random() < 0.1:
            starts, times["fixed_time"] = [opens + 7], clock(opens + 7)
        asked.append(Request(hydrant, id=f"r{index}", plot=plot, pulses=pulses, every_minutes=every, **amount, **times))
        spans = [tuple((s + k * every, s + k * every + length) for k in range(pulses)) for s in starts]
        turns.append([(100 * 0.5 ** (abs(own[0][0] - preferred) / 240), own) for own in spans])
    rules = {"pressure_rule": district.settings.pressure_rule, "flow_cap_lps": rng.choice([(), (), (8,)])}
    day = District(network, tuple(asked), plots=plots).with_settings(**rules | settings).on(DAY)
    if evening == 0:  # last night runs on
        midnight = datetime(2026, 6, 17, tzinfo=ZoneInfo(day.settings.time_zone))
        night = Load("night", others[0].id, 0.5, midnight - timedelta(hours=2), midnight + timedelta(minutes=37))
        if judge(loaded := replace(day, fixed_load=(night,)), {}).valid:
            day = loaded
    return day, turns


def best_by_enumeration(district, turns):
    """(requests served, objective). The judge says only which requests may run together."""

    @cache
    def fit(indices, with_night):
        minute = 5 if with_night else 600
        requests = tuple(
            Request(r.hydrant, id=r.id, plot=r.plot, minutes=5, fixed_time=clock(minute))
            for r in (district.requests[index] for index in indices)
        )
        together = replace(district, requests=requests)
        return judge(together, {r.id: together.horizon.turn([(minute, minute + 5)]) for r in requests}).valid

    best = (0, 0.0)
    for picked in itertools.product(*([(0, ()), *own] for own in turns)):
        rank = (sum(bool(spans) for _, spans in picked), sum(worth for worth, _ in picked))
        if rank > best and all(
            fit(tuple(i for i, (_, own) in enumerate(picked) if any(a <= minute < b for a, b in own)), minute < 37)
            for _, spans in picked
            for minute, _ in spans
        ):
            best = rank
    return best
