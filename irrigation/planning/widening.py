"""Which pipes are most worth widening."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from typing import Unpack

import numpy as np

from irrigation.district import LinkKind, Turn, refusal
from irrigation.district.requests import FixedDraw
from irrigation.language import Message
from irrigation.planning.changes import SetDiameter
from irrigation.planning.comparing import Comparer, Comparison, rank
from irrigation.planning.edits import require_pipes
from irrigation.planning.obstacles import Bottlenecks, worth_of
from irrigation.planning.probes import ALONE, Probe, TreeProbe, open_probe
from irrigation.planning.sizes import PipeSizes
from irrigation.planning.study import Study, StudyOptions
from irrigation.rules.request import allowed_turns
from irrigation.rules.velocity import is_too_fast
from irrigation.scheduling.result import Result

MOST_PIPES = 20
TRIED_FOR_EACH = 3  # pipes solved again, for each one that is asked for
WISHES_ON_LOOPS = 300  # each is a simulation
SECONDS_FOR_EACH = 1.0
WATER_OVER_HOUR = 10  # a wish for water counts this many times the greatest wish for a better hour
CROWDED_PATH_POWER = 3.0  # a wider pipe helps little while the next one is full too
LOSS_BY_DIAMETER_POWER = 5  # at a given flow, friction falls with about this power of the bore


@dataclass(frozen=True)
class Widening:
    best: tuple[Comparison, ...]  # each pipe by itself, one size up; only those that gain something
    together: Comparison | None
    tried: int

    @property
    def pipes(self) -> list[str]:
        return [change.pipe for gain in self.best for change in gain.changes if isinstance(change, SetDiameter)]


def pipes_worth_widening(result: Result, count: int = 5, **options: Unpack[StudyOptions]) -> Widening:
    """Shortlist the pipes that stand in the way of most wishes, and solve again with each one a size wider."""
    if count not in range(1, MOST_PIPES + 1):
        raise refusal(Message("Ask for 1 to {most} pipes.", most=MOST_PIPES))
    require_pipes(result.district)
    study = Study(options, 1, SECONDS_FOR_EACH)
    day = study.whole_day(result)
    network, sizes, comparer = day.district.network, PipeSizes(day.district.network), Comparer(study, day)
    with open_probe(day.district, day.turns) as probe:
        shortlist = [network.links[link] for link, _ in _blame(probe, sizes).most_common(count * TRIED_FOR_EACH)]
    study.steps += len(shortlist) + len({network.sector_of(link.to_node) for link in shortlist}) + 1
    gains = []
    for link in shortlist:
        gain = comparer.compare((SetDiameter(link.id, sizes.wider_than(link.diameter_mm)),))
        if study.stopped():
            break
        gains.append(gain)
    found = [gain for gain in gains if gain.after.valid and rank(gain.after) > rank(gain.before)]
    best = tuple(sorted(found, key=lambda gain: np.subtract(rank(gain.before), rank(gain.after)).tolist())[:count])
    return Widening(best, None if len(best) < 2 or study.stopped() else _together(comparer, best), len(gains))


def _together(comparer: Comparer, best: tuple[Comparison, ...]) -> Comparison:
    """Each sector starts from the turns that its best pipe gave it."""
    district, turns = comparer.day.district, comparer.day.turns
    sector_of = {request.id: district.network.sector_of(request.hydrant) for request in district.requests}
    for gain in reversed(best):
        sectors = {sector_of[name] for name, _ in gain.before.turns.items() ^ gain.after.turns.items()}
        turns = {name: turn for name, turn in turns.items() if sector_of[name] not in sectors}
        turns |= {name: turn for name, turn in gain.after.turns.items() if sector_of[name] in sectors}
    together = comparer.compare(tuple(gain.changes[0] for gain in best), turns)
    return replace(together, proven=together.proven or any(gain.proven for gain in best))


def _blame(probe: Probe, sizes: PipeSizes) -> Counter[int]:
    """For each pipe, the worth of the wishes that it blocks, as far as one size more would clear their way."""
    district, network, wishes = probe.district, probe.district.network, []
    for request in (request for request in district.requests if not isinstance(request, FixedDraw)):
        given, turns = probe.turns.get(request.id), allowed_turns(district, request)
        worth = {turn: worth_of(district, request, turn) for turn in turns}
        if given and not district.is_shortened(request, given):
            had = worth_of(district, request, given)
            wishes.append((False, request, {turn: value - had for turn, value in worth.items() if value > had}))
        elif network.tree.supplied[probe.node_of(request)]:
            wishes.append((True, request, dict.fromkeys(turns, district.claim_of(request))))
    wishes = sorted(
        (wish for wish in wishes if wish[2]), key=lambda wish: (wish[0], max(wish[2].values())), reverse=True
    )
    water_is_worth = WATER_OVER_HOUR * max(
        (max(gains.values()) for short, _, gains in wishes if not short), default=1.0
    )

    blame: Counter[int] = Counter()
    for short, request, gains in wishes if isinstance(probe, TreeProbe) else wishes[:WISHES_ON_LOOPS]:
        bottlenecks = Bottlenecks(probe, probe.strain(request, list(gains)))
        turn = list(gains)[bottlenecks.distances(list(gains)).argmin()] if short else max(gains, key=gains.__getitem__)
        for link, share in _culprits(probe, sizes, bottlenecks, turn).items():
            blame[link] += share * gains[turn] * (water_is_worth if short else 1)  # type: ignore[assignment]
    return blame


def _culprits(probe: Probe, sizes: PipeSizes, bottlenecks: Bottlenecks, turn: Turn) -> dict[int, float]:
    network, strain = probe.district.network, bottlenecks.strain
    if not (obstacles := bottlenecks.obstacles(turn)):
        return {}
    column = probe.column_at(obstacles[0].minute)
    full = strain.links[is_too_fast(probe.district, strain.velocity_ms[:, column])].tolist()
    if full:
        return {
            link: len(full) ** -CROWDED_PATH_POWER / len(obstacles)
            for link in full
            if network.links[link].kind == LinkKind.PIPE
        }
    victim, missing_m = network.node_index[obstacles[0].where], obstacles[0].limit - obstacles[0].value
    if not probe.state.head_m[victim, ALONE] >= probe.needed_m[victim]:
        return {}
    shares = {}
    for link, loss_m in probe.losses_above(strain, victim, column).items():
        bore_mm = network.links[link].diameter_mm
        saved_m = loss_m * (1 - (bore_mm / sizes.wider_than(bore_mm)) ** LOSS_BY_DIAMETER_POWER)
        shares[link] = min(saved_m / missing_m, 1.0) ** 2
    return shares
