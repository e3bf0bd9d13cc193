"""Runs of the compiled search: what each option costs, how hot a run begins, and how it ends within every limit."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats
from irrigation.scheduling.aims import Aim
from irrigation.scheduling.cost.annealing import Cooling, anneal
from irrigation.scheduling.cost.arrays import Walk
from irrigation.scheduling.cost.layout import Day, Layout
from irrigation.scheduling.deadline import Deadline

HOT, COLD = 0.6, 0.01  # this and the next two: in typical turns' costs
WARM = 0.03  # where a known schedule is to be improved, and not forgotten
PER_POINT = 1e-7  # so that priority only parts equal bills
LIGHTEST = 0.4  # what an excess of one typical turn weighs at least
TURNS_PER_METRE = 4  # a metre of pressure weighs as much as the flow of so many
RUNG = 30  # a step of one aim is worth so many of the next
RISE, FALL = 1.05, 0.98
MENDING_RISE, MENDING_SWEEPS, MENDING_TRIES = 1.5, 6, 10
FINISH_SHARE, FEWEST_FINISH_SWEEPS = 0.02, 4
FIRM = 1e7  # times the lightest weight
BARRED = 1e18
CHUNK_S = 0.05
NEVER = np.zeros(1, np.bool_)


@dataclass(frozen=True)
class Run:
    start: Indices
    sweeps: int = 0  # if none, it runs until `until_s` on the solve's clock
    until_s: float = 0.0
    is_warm: bool = False
    for_service: bool = False  # hot enough to give up one turn for another
    keeps_service: bool = False  # each request stays as well served as at the start
    is_firm: bool = False  # it never leaves the limits


@dataclass(frozen=True, eq=False)
class Searcher:
    layout: Layout

    @cached_property
    def earlier_aims(self) -> list[Floats]:
        return [values for aim, values in self.layout.part.aims.items() if aim != Aim.PRIORITY]

    @cached_property
    def _priority(self) -> Floats:
        return self.layout.part.aims[Aim.PRIORITY]

    @cached_property
    def _turn_hours(self) -> Floats:
        options = self.layout.part.options
        return options.most(options.minutes) / 60

    @cached_property
    def _turn_bill(self) -> float:
        part, power = self.layout.part, self.layout.day.power
        per_kwh = np.abs(power.per_kw).sum() / self.layout.cells.hours.sum()
        fill_kw_per_lps = [each.fill_kw / (each.fill_lps or 1) for each in part.district.pumping.reservoirs]
        kw = part.district.request_kw[part.request] + part.flow_lps * (fill_kw_per_lps @ self.layout.day.water.draws)
        return float(np.mean(kw * self._turn_hours) * per_kwh)

    @cached_property
    def point_cost(self) -> float:
        settings = self.layout.district.settings
        if settings.goal == "cost" and settings.cost_weight:
            return 1 / settings.cost_weight
        return PER_POINT * self._turn_bill or 1.0

    @cached_property
    def _turn_priority(self) -> float:
        return float(self.layout.part.options.most(np.abs(self._priority)).mean() or 1.0) * self.point_cost

    @cached_property
    def turn_cost(self) -> float:
        return self._turn_bill + self._turn_priority / 2

    @cached_property
    def _dearest_turn(self) -> float:
        """More than any one turn can cost: every pump at its most, for as long."""
        power, water, options = self.layout.day.power, self.layout.day.water, self.layout.part.options
        kw = power.kw.max(axis=(1, 2, 3), initial=0).sum() + water.fill_kw.sum()
        per_hour = kw * np.abs(power.per_kw / self.layout.cells.hours).max()
        spread = (options.most(self._priority) + options.most(-self._priority)).max()
        return float(2 * per_hour * self._turn_hours.max() + RUNG * (spread * self.point_cost + self.turn_cost))

    @cached_property
    def option_cost(self) -> Floats:
        options, worth = self.layout.part.options, self._dearest_turn
        cost = (options.most(self._priority)[options.request] - self._priority) * self.point_cost
        for values in reversed(self.earlier_aims):
            lost = options.most(values)[options.request] - values
            if (lost > 1e-9).any():
                lost = lost / np.quantile(lost[lost > 1e-9], 0.02, method="lower")
                cost += worth * lost
                worth *= min(RUNG * lost.max(), RUNG**2)
        return cost

    @cached_property
    def _lightest(self) -> tuple[float, float, float]:
        part = self.layout.part
        flow_lps = float(part.flow_lps.mean()) or 1.0
        periods = max(float(self._turn_hours.mean()) / part.district.horizon.period_hours, 1.0)
        per_lps = LIGHTEST * self.turn_cost / (flow_lps * periods)
        return per_lps, per_lps * flow_lps * TURNS_PER_METRE, per_lps

    def serves_all(self, chosen: Indices) -> bool:
        most = self.layout.part.options.most
        return all((values[chosen] >= most(values) - 1e-9).all() for values in self.earlier_aims)

    def run(self, run: Run, walk: Walk, deadline: Deadline) -> None:
        """Leaves the best valid schedule in `walk.best`, if `walk.best_cost` is finite."""
        day, flag = self._day(run), deadline.flag
        self._sweep(day, walk, 0, 1.0, 1.0, flag, start=run.start)
        fall = 1.0 if run.is_firm else FALL
        if run.is_firm:
            walk.weight[:] = walk.daily_weight[:] = FIRM * max(self._lightest)
        hot = self._dearest_turn * HOT if run.for_service else self.turn_cost * (WARM if run.is_warm else HOT)
        cold, sweeps = self.turn_cost * COLD, run.sweeps
        if sweeps:
            self._sweep(day, walk, sweeps, hot, cold, flag, fall=fall)
        else:
            began, chunk = deadline.seconds, 1
            while not deadline.is_up() and (now := deadline.seconds) < run.until_s:
                temperature = hot * (cold / hot) ** ((now - began) / (run.until_s - began) / (1 - 2 * FINISH_SHARE))
                if temperature < cold:
                    break
                self._sweep(day, walk, chunk, temperature, temperature, flag, fall=fall)
                sweeps += chunk
                chunk = min(max(int(CHUNK_S * chunk / (deadline.seconds - now + 1e-6)), 1), 2 * chunk)
        for _ in range(MENDING_TRIES):  # after a Stop too, so that its work is not lost
            holds = self._sweep(day, walk, MENDING_SWEEPS, cold, cold / 10, NEVER, rise=MENDING_RISE, fall=1.0)
            if holds or (deadline.is_up() and np.isfinite(walk.best_cost[0])):
                break
        if np.isfinite(walk.best_cost[0]) and not deadline.is_up():
            self._sweep(day, walk, 0, 1.0, 1.0, flag, start=walk.best.copy())
            walk.weight[:] = walk.daily_weight[:] = FIRM * max(self._lightest)
            finish = max(int(sweeps * FINISH_SHARE / 2), FEWEST_FINISH_SWEEPS)
            self._sweep(day, walk, finish, cold, cold / 100, flag, fall=1.0)
            self._sweep(
                day, walk, finish, min(self._turn_priority / 4, cold), self._turn_priority / 1e4, flag, fall=1.0
            )

    def _day(self, run: Run) -> Day:
        cost, request = self.option_cost, self.layout.part.options.request
        if run.keeps_service:
            same = np.all([values == values[run.start][request] for values in self.earlier_aims], axis=0)
            cost = np.where(same, cost, BARRED)
        return self.layout.day._replace(choices=self.layout.day.choices._replace(cost=cost))

    def _sweep(
        self, day: Day, walk: Walk, sweeps: int, hot: float, cold: float, stop: np.ndarray,
        start: Indices | None = None, rise: float = RISE, fall: float = FALL,
    ) -> bool:  # fmt: skip
        cooling = Cooling(sweeps, float(hot), float(cold), rise, fall, self._lightest)
        return anneal(*day, walk, cooling, walk.chosen if start is None else start, stop)
