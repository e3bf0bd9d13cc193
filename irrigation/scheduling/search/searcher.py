"""Run the compiled search on one part, for one aim."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats
from irrigation.scheduling.parts import ZONE_REQUESTS, Part
from irrigation.scheduling.search.annealing import Cooling
from irrigation.scheduling.search.layout import CAPS, PRESSURE, VELOCITY, Layout, lay_out
from irrigation.scheduling.search.mesh import Mesh
from irrigation.scheduling.search.walker import NEVER, Walker

NO_SCRIPT = np.zeros((0, 2), np.int64)

HOT, COLD = 0.3, 0.012  # temperatures, in units of the typical loss
SWEEPS = (200, 2500, 1200)  # moves for each request, by round
HEATS = (0.15, 0.4, 0.7, 1.0)  # later rounds start at one of these shares of HOT
MOST_MOVES = 4e6  # in one task, about a second's worth
MESH_WORK = 5e6  # moves × links in the looped core, for each round so far
MOVE_LINKS = 20  # the rest of a move costs as much as this many links
LARGE_PART = 3 * ZONE_REQUESTS  # movable requests; a larger part is searched in stretches
STRETCH, STRETCH_PAIRS, STRETCH_SWEEPS, STRETCH_HEAT = ZONE_REQUESTS * 3 // 4, 4, 1000, 0.6
REPAIR_SWEEPS, REPAIR_MOVES, REPAIR_HEAT = 150, 2e5, 0.2
# On a fine day:
COLDEST = 0.15  # times the loss by one period
FOCUS, FOCUS_SWEEPS, FOCUS_TRIES = 30, 500, 4  # requests searched at a time; tries for each FOCUS requests
WHOLE_EVERY = 3  # rounds, a small part is searched whole
MOST_FOCUS_TRIES = 100  # in one task
FOCUS_REACH, FOCUS_PERIODS = 120, 3  # they are drawn from so many requests, and periods, to either side
FLAT_SHARE = 0.25  # where more options than this tie for best, long moves are not turned down at a glance
FLAT_MOVE_COST = 5
# Where any start is as good as another, a cool walk moves freely, and heat would only shut outlets.
PLATEAU_HEAT, PLATEAU_MOVES = 0.04, 3e5
DIVE_SWEEPS, DIVE_HEAT = 2000, 0.45
FITS_AT_A_TIME = 200  # around loops, where a first fit can outlast a short time limit


class Gait(NamedTuple):
    rise: float  # this and the next three: see `Cooling`
    fall: float
    swap_share: float
    shift_share: float
    least_steps: int  # of temperature, in one walk


COARSE, FINE = Gait(1.03, 0.97, 0.4, 0.0, 400), Gait(1.01, 0.99, 0.3, 0.5, 800)


class Searcher:
    """Safe to call from several threads at once: each call has its own walk."""

    def __init__(self, part: Part, value: Floats, mesh: Mesh | None = None) -> None:
        self.is_late: Callable[[], bool] = lambda: False  # if so, a first fit ends where it is
        self.part, self.value, self.mesh = part, value, mesh
        self.layout: Layout = lay_out(part)
        self.movable = np.flatnonzero(np.diff(part.options.offsets) > 1)
        self.is_large = len(self.movable) > LARGE_PART
        ties = value == part.options.most(value)[part.options.request]
        self.is_flat = part.options.is_fine and ties.mean() > FLAT_SHARE
        self._is_plateau = self.is_flat and bool((ties | (part.options.minutes == 0)).all())
        self._move_cost = FLAT_MOVE_COST if self.is_flat else 1
        self.gait = FINE if part.options.is_fine else COARSE
        self.step_loss = _typical_loss(part, value)
        self.scale = max(self.step_loss, _half_range(part, value)) if part.options.is_fine else self.step_loss

    def first_fit(self, chosen: Indices, order: Indices, *keys: Floats) -> Indices:
        """Give each request in turn its best option that fits, by the keys. `chosen` must be valid."""
        options = self.part.options
        rank = np.empty(len(options))
        ranked = np.lexsort((*(-key for key in reversed(keys)), np.argsort(order)[options.request]))
        rank[ranked] = -np.arange(len(options))
        script = np.column_stack([options.request[ranked], ranked])
        walker, stride = self.new_walker(), max(len(script), 1) if self.mesh is None else FITS_AT_A_TIME
        for moves in (script[first : first + stride] for first in range(0, len(script), stride)):
            if self.is_late():
                break
            cooling = Cooling(len(moves), len(moves) + 2, 0.0, 0.0, 1.0, 1.0, np.inf, 0.0, 0.0)
            found = self._run(cooling, rank, 1e30, self.movable, moves, chosen, 0, NEVER, walker)
            chosen = chosen if found is None else found
        return chosen

    def improve(self, chosen: Indices, round_number: int, seed: int, stop: np.ndarray, enough: float) -> Indices | None:
        """One round's search: short at first, since easy parts need no more, and at varying heat later."""
        random = np.random.default_rng(seed)
        sweeps: float = SWEEPS[min(round_number, len(SWEEPS)) - 1]
        if self.mesh is not None:  # a move costs a solve of the looped core
            sweeps = min(
                sweeps, MESH_WORK * round_number / (len(self.mesh.start) + MOVE_LINKS) / max(len(self.movable), 1)
            )
        varies = round_number > len(SWEEPS) and round_number % WHOLE_EVERY == 0  # a budget may need the heat
        if self._is_plateau and not varies:
            movable = self._near_a_loss(chosen, random) if self.is_large and round_number % 2 == 0 else self.movable
            sweeps = min(sweeps / self._move_cost**0.5, PLATEAU_MOVES / max(len(movable), 1))
            return self.anneal(chosen, sweeps, seed, stop, enough=enough, heat=PLATEAU_HEAT, movable=movable)
        if self.gait is FINE and (self.is_large or (round_number > len(SWEEPS) and round_number % WHOLE_EVERY)):
            return self._mend_losses(chosen, random, stop, enough)
        heat = 1.0 if round_number <= len(SWEEPS) else float(random.choice(HEATS))
        if not self.is_large or round_number <= len(SWEEPS):
            sweeps = min(sweeps, MOST_MOVES / max(len(self.movable), 1)) / self._move_cost**0.5
            return self.anneal(chosen, sweeps, seed, stop, enough=enough, heat=heat)
        # In a large part, gains in one corner would drown in the noise of the rest: search two stretches at a time.
        for _ in range(STRETCH_PAIRS):
            starts = random.integers(len(self.movable), size=(2, 1))
            movable = self.movable[np.unique((starts + np.arange(STRETCH)) % len(self.movable))]
            seed = int(random.integers(2**62))
            found = self.anneal(
                chosen,
                min(sweeps, STRETCH_SWEEPS),
                seed,
                stop,
                enough=enough,
                heat=STRETCH_HEAT * heat,
                movable=movable,
            )
            chosen = chosen if found is None else found
        return chosen

    def _near_a_loss(self, chosen: Indices, random: np.random.Generator) -> Indices:
        """The movable requests around one that lacks its best."""
        loss = (self.part.options.most(self.value) - self.value[chosen])[self.movable]
        place = np.argmax(loss * random.random(len(loss)))
        return self.movable[max(place - FOCUS_REACH, 0) : place + FOCUS_REACH]

    def _mend_losses(self, chosen: Indices, random: np.random.Generator, stop: np.ndarray, enough: float) -> Indices:
        """Search again and again among a few neighbours who want the hour that one of them has lost."""
        options, value = self.part.options, self.value
        ideal, walker = options.best(value), self.new_walker()
        sweeps = FOCUS_SWEEPS if self.mesh is None else FOCUS_SWEEPS * MOVE_LINKS / (len(self.mesh.start) + MOVE_LINKS)
        sweeps /= self._move_cost
        for _ in range(min(FOCUS_TRIES * (1 + len(self.movable) // FOCUS), MOST_FOCUS_TRIES)):
            loss = (value[ideal] - value[chosen])[self.movable]
            if stop[0] or not loss.any() or value[chosen].sum() >= enough:
                break
            place = random.choice(len(loss), p=loss / loss.sum())
            near = self.movable[max(place - FOCUS_REACH, 0) : place + FOCUS_REACH]
            wanted, given = options.open_in(ideal[near]), options.open_in(chosen[near])
            own = min(place, FOCUS_REACH)
            period = (random.random(options.periods) + (wanted[own] & ~given[own])).argmax()
            is_there = (wanted | given)[:, max(period - FOCUS_PERIODS, 0) : period + FOCUS_PERIODS + 1].any(axis=1)
            distance = np.abs(np.arange(len(near)) - own) + FOCUS * random.random(len(near)) + len(near) * ~is_there
            distance[own] = -1
            movable = np.sort(near[np.argsort(distance)[:FOCUS]])
            most = min(enough, value[chosen].sum() + (value[ideal] - value[chosen])[movable].sum() - 1e-9)
            found = self.anneal(
                chosen, sweeps, int(random.integers(2**62)), stop, enough=most, movable=movable, walker=walker
            )
            chosen = chosen if found is None else found
        return chosen

    def dive(
        self, chosen: Indices, shares: Floats, requests: Indices, seed: int, stop: np.ndarray, walker: Walker
    ) -> Indices:
        """Draw these requests' options by their shares in an LP, which knows who should move far, and search on."""
        start, random = chosen.copy(), np.random.default_rng(seed)
        mixed = np.flatnonzero(shares > 1e-6)
        mixed = mixed[np.isin(self.part.options.request[mixed], requests)]
        drawn = mixed[np.argsort(shares[mixed] / random.exponential(size=len(mixed)))]
        start[self.part.options.request[drawn]] = drawn  # the last, and luckiest, stays
        movable = np.intersect1d(self.movable, requests)
        sweeps = min(DIVE_SWEEPS, MOST_MOVES / max(len(movable), 1)) / self._move_cost
        most = self.value[chosen].sum() + (self.part.options.most(self.value) - self.value[chosen])[movable].sum()
        if most <= self.value[chosen].sum() + 1e-9:
            return chosen
        found = self.anneal(
            start, sweeps, seed, stop, enough=most - 1e-9, heat=DIVE_HEAT, movable=movable, walker=walker
        )
        return found if found is not None and self.value[found].sum() > self.value[chosen].sum() else chosen

    def repair(self, chosen: Indices, seed: int, stop: np.ndarray, requests: Indices | None = None) -> Indices | None:
        """A cool, short search from a schedule that is good but not valid."""
        movable = self.movable if requests is None else np.intersect1d(self.movable, requests)
        return self.anneal(
            chosen,
            min(REPAIR_SWEEPS, REPAIR_MOVES / max(len(movable), 1)),
            seed,
            stop,
            heat=REPAIR_HEAT,
            movable=movable,
        )

    def anneal(
        self,
        chosen: Indices,
        sweeps: float,
        seed: int,
        stop: np.ndarray,
        *,
        enough: float = np.inf,
        heat: float = 1.0,
        movable: Indices | None = None,
        walker: Walker | None = None,
    ) -> Indices | None:
        """The best valid schedule met in `sweeps` moves for each movable request. `chosen` need not be valid."""
        movable = self.movable if movable is None else movable
        if not len(movable):
            return None
        moves = int(sweeps * len(movable))
        hot, cold = HOT * self.scale * heat, COLD * self.scale * min(heat, 1)
        rise, fall, swap_share, shift_share, least_steps = self.gait
        cold = min(cold, COLDEST * self.step_loss)
        step = max(min(2 * len(movable), moves // least_steps), 10)
        cooling = Cooling(moves, step, hot, cold, rise, fall, float(enough), swap_share, shift_share)
        return self._run(cooling, self.value, self.step_loss, movable, NO_SCRIPT, chosen, seed, stop, walker)

    def _run(
        self,
        cooling: Cooling,
        value: Floats,
        weight: float,
        movable: Indices,
        script: Indices,
        chosen: Indices,
        seed: int,
        stop: np.ndarray,
        walker: Walker | None = None,
    ) -> Indices | None:
        walker = walker or self.new_walker()
        walker.go_to(chosen)
        walk, best = walker.walk, chosen.copy()
        walk.random[0] = seed
        walk.weight[:, PRESSURE] = walk.weight[:, CAPS] = 2 * weight
        walk.weight[:, VELOCITY] = weight / (self.part.flow_lps.mean() or 1.0)
        walk.limit_weight[:] = 100 * weight  # a budget against a floor is hard to regain once it is left
        return best if walker.run(cooling, value, movable, script, best, stop) > -np.inf else None

    def new_walker(self) -> Walker:
        return Walker(self.layout, self.mesh)


def _typical_loss(part: Part, value: Floats) -> float:
    """What a request typically loses by taking its second-best value."""
    options = part.options
    loss = options.most(value)[options.request] - value
    second = -options.most(np.where(loss > 1e-9, -loss, -np.inf))
    second = second[np.isfinite(second)]
    return float(second.mean()) if len(second) else 1.0


def _half_range(part: Part, value: Floats) -> float:
    ranges = part.options.most(value) + part.options.most(-value)
    return float(ranges[ranges > 0].mean() / 2) if ranges.any() else 0.0
