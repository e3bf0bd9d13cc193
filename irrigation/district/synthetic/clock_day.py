"""Growers, plots and requests in clock time for a network, and a schedule that spreads them over the day."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from irrigation.district.district import District
from irrigation.district.elements import Node
from irrigation.district.horizon import DAY_MINUTES, M3_PER_LPS_HOUR
from irrigation.district.network import Network
from irrigation.district.plots import Plot
from irrigation.district.problems import refusal
from irrigation.district.requests import Request
from irrigation.district.synthetic.layout import Floats
from irrigation.district.turns import Turn
from irrigation.language import Message


class Habit(NamedTuple):
    share: float  # of the outlets
    windows: tuple[tuple[int, int], ...]  # in hours; a turn in each
    favourite_hours: tuple[float, ...]  # one for each window
    pulses: int = 1


HABITS = (
    Habit(0.18, ((0, 24),), (7,)),
    Habit(0.12, ((0, 24),), (17,)),
    Habit(0.10, ((5, 16),), (7,)),
    Habit(0.08, ((4, 14),), (6,)),
    Habit(0.16, ((14, 24),), (18,)),
    Habit(0.10, ((22, 32),), (23,)),
    Habit(0.06, ((20, 32),), (24,)),
    Habit(0.03, ((0, 24),), (7,), pulses=2),
    Habit(0.05, ((0, 24),), (6,), pulses=3),
    Habit(0.02, ((5, 23),), (6,), pulses=4),
    Habit(0.10, ((4, 13), (14, 23)), (7, 18)),
)
PULSE_GAP_MINUTES = {2: 480, 3: 300, 4: 240}  # from start to start
SPARE_MINUTES = 120  # of a window at least, so that there is a choice even on a day of 23 hours
SHORTEST_MINUTES = 30
SHARED_HYDRANTS = 0.2
SMALLEST_SHARED_HA = 0.6
IN_CUBIC_METRES = 0.25
ON_SOME_WEEKDAYS = 0.125
WEEKDAYS = ((1, 3, 5), (2, 4, 6), (1, 4), (1, 2, 3, 4, 5), (3, 6, 7))
CROPS = ("Citrus", "Olive", "Almond", "Vine", "Vegetables", "Pomegranate")
NEIGHBOURS = 12  # a plot's owner also holds one of so many hydrants around it
MEMORY = 0.98  # of the load placed so far, at each request: the nearest neighbours count most


def grower_name(number: int) -> str:
    return f"Grower {number:04}"


def with_clock_requests(district: District, seed: int = 0, mean_hours: float = 4.0) -> District:
    """Synthetic requests in place of the district's own. Whether its pipes can serve them all is not checked."""
    if district.settings.first_hour:
        raise refusal(Message("A synthetic day in clock time begins at 00:00. Leave the first hour at 0."))
    rng = np.random.default_rng([seed, 2])
    network = _with_growers(district.network)
    hydrants = [node for node in network.hydrants if district.hydrant_flow_lps(node.id) > 0]
    plots = district.plots or tuple(_plots(hydrants, rng))
    bare = replace(district, network=network, plots=plots, requests=(), baseline=None)
    outlets: dict[str, list[Request]] = {}
    for plot in plots:
        outlets.setdefault(plot.hydrant, []).append(Request(plot.hydrant, plot=plot.id))
    blanks = [blank for node in network.hydrants for blank in outlets.get(node.id) or [Request(node.id)]]
    habits = rng.choice(len(HABITS), len(blanks), p=[habit.share for habit in HABITS])
    requests = [
        request
        for blank, habit in zip(blanks, habits, strict=True)
        if (flow_lps := bare.flow_of(blank)) > 0
        for request in _requests(blank, flow_lps, HABITS[habit], mean_hours, rng)
    ]
    return replace(bare, requests=tuple(requests))


def spread_turns(district: District) -> tuple[dict[str, Turn], Floats]:
    """Give each request the start at which its neighbours draw least. Also returns the draws, by node and period.

    What runs past midnight is folded onto the morning, where it meets the next day's turns.
    """
    horizon = district.horizon
    step = horizon.period_minutes
    periods = round(DAY_MINUTES / step)
    if not math.isclose(periods * step, DAY_MINUTES):
        raise refusal(Message("A synthetic day in clock time needs a grid that divides 24 hours."))
    nearby, draw_lps, turns = np.zeros(periods), np.zeros((len(district.network.nodes), periods)), {}
    for request, ask, node, flow_lps in zip(
        district.requests, district.asks, district.request_nodes, district.request_lps, strict=True
    ):
        starts = np.arange(math.ceil(ask.earliest / step), math.floor((ask.latest - ask.reach(ask.minutes)) / step) + 1)
        if not len(starts):
            raise refusal(Message("Starts every {minutes:g} minutes are too few for a synthetic day.", minutes=step))
        touched = (starts[:, None] + np.array(horizon.turn(ask.spans(0)).periods) - 1) % periods
        best = int((nearby[touched] ** 2).sum(axis=1).argmin())
        nearby *= MEMORY
        nearby[touched[best]] += flow_lps
        draw_lps[node, touched[best]] += flow_lps
        turns[request.id] = horizon.turn(ask.spans(float(starts[best] * step)))
    return turns, draw_lps


def _with_growers(network: Network) -> Network:
    """A hydrant with no owner gets one. Only synthetic growers get a phone, and no real number begins with 000."""
    numbers, nodes = {node.id: number for number, node in enumerate(network.hydrants, 1)}, []
    for node in network.nodes:
        if node.id in numbers:
            owner = node.owner or grower_name(numbers[node.id])
            synthetic = re.fullmatch(r"Grower (\d+)", owner)
            phone = f"{int(synthetic[1]):011,}".replace(",", "-") if synthetic else ""
            node = replace(node, owner=owner, phone=node.phone or phone)
        nodes.append(node)
    return replace(network, nodes=tuple(nodes))


def _plots(hydrants: Sequence[Node], rng: np.random.Generator) -> Iterator[Plot]:
    """A hydrant's plots share its area or its flow, to the hundredth, and never add up to more."""
    for place, hydrant in enumerate(hydrants):
        by_area = hydrant.flow_lps is None
        whole = (hydrant.area_ha if by_area else hydrant.flow_lps) or 0.0
        if whole < SMALLEST_SHARED_HA or rng.random() >= SHARED_HYDRANTS:
            continue
        weights = rng.uniform(1, 3, int(rng.integers(2, 5)))
        cuts = np.floor(weights.cumsum() / weights.sum() * whole * 100 + 1e-9)
        around = hydrants[max(place - NEIGHBOURS // 2, 0) : place + NEIGHBOURS // 2]
        for letter, part in zip("abcd", (np.diff(cuts, prepend=0) / 100).tolist(), strict=False):
            holder = hydrant if letter == "a" else around[int(rng.integers(len(around)))]
            area_ha, flow_lps = (part, None) if by_area else (None, part)
            crop = CROPS[int(rng.integers(len(CROPS)))]
            yield Plot(f"{hydrant.id}-{letter}", hydrant.id, holder.owner, area_ha, flow_lps, crop, holder.phone)


def _requests(
    blank: Request, flow_lps: float, habit: Habit, mean_hours: float, rng: np.random.Generator
) -> Iterator[Request]:
    days = WEEKDAYS[int(rng.integers(len(WEEKDAYS)))] if rng.random() < ON_SOME_WEEKDAYS else ()
    every = PULSE_GAP_MINUTES.get(habit.pulses, 0)
    wanted = 60 * mean_hours * rng.lognormal(-0.08, 0.4) / len(habit.windows) / habit.pulses
    in_cubic_metres = rng.random() < IN_CUBIC_METRES
    for (opens, closes), favourite in zip(habit.windows, habit.favourite_hours, strict=True):
        room = 60 * (closes - opens) - (habit.pulses - 1) * every
        longest = min(room - SPARE_MINUTES, (every or DAY_MINUTES) - 60)
        pulse_minutes = 5 * round(min(max(wanted, SHORTEST_MINUTES), longest) / 5)
        preferred = 30 * round(2 * (favourite + rng.normal(0, 1.5)))
        preferred = min(max(preferred, 60 * opens), 60 * opens + (room - pulse_minutes) // 30 * 30)
        minutes = pulse_minutes * habit.pulses
        volume_m3 = math.floor(minutes / 60 * flow_lps * M3_PER_LPS_HOUR)
        as_volume = in_cubic_metres and volume_m3 >= 10  # rounding down then takes little off
        yield replace(
            blank,
            minutes=None if as_volume else minutes,
            volume_m3=volume_m3 if as_volume else None,
            earliest=_clock(60 * opens),
            latest="24:00" if closes == 24 else _clock(60 * closes),
            preferred_start=_clock(preferred),
            pulses=habit.pulses,
            every_minutes=every or None,
            days=days,
        )


def _clock(minute: int) -> str:
    return f"{minute // 60 % 24:02}:{minute % 60:02}"
