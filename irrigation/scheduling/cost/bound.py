"""A proved lower bound on the bill of a tree, by Lagrangian relaxation.

Each request pays a price for each cell in which it is open, and takes its cheapest turn. Each station, cell by cell,
takes whichever pressure and requests earn it most beyond its electricity. Whatever those prices are, the payments less
the earnings are at most any schedule's bill. A request may run at the pressure that it would need alone: the friction
that requests cause one another is left out, and is most of the gap.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats
from irrigation.hydraulics.stations import Station
from irrigation.rules import TOLERANCE, Verdict
from irrigation.scheduling.compiled import kernel
from irrigation.scheduling.cost.layout import Layout
from irrigation.scheduling.deadline import Deadline
from irrigation.scheduling.options import Options

ROUNDS = 400
PROVE_AT = (0, 60, 200)  # and at the end
ROUGH_LEVELS = 40  # between proofs, a station's levels are taken in about so many groups
STEP, STEP_HALVED_AFTER, MEMORY = 0.3, 30, 0.9
PROOF_SHARE = 0.15  # of the time, kept for the last proof
BARRED = 1e18


class Supplier(NamedTuple):
    """One station. A level stands for the pressures above the level below it, up to its own."""

    requests: Indices
    flow_lps: Floats  # this and the next: by one of `requests`
    level: Indices  # the lowest at which it could run
    first_level: int
    kw: Floats  # levels × stretches of flow: no larger flow draws less. Infinite beyond the pumps and their main
    per_lps: float


@kernel
def earn(
    supplier: Supplier, offer: Floats, order: Indices, per_kw: Floats, free_kw: Floats, most_kw: Floats,
    stride: int, taken: Floats, drawn_kw: Floats,
) -> float:  # fmt: skip
    """The most that a station earns from `offer`, cells × requests, ranked in `order` by what a litre brings.

    With a `stride` of 1 that is an upper bound. A longer one groups the levels and skips flows, and gives an estimate.
    """
    total, stretches = 0.0, supplier.kw.shape[1]
    for cell in range(len(offer)):
        best, best_level, best_count, drawn_kw[cell] = 0.0, 0, 0, 0.0
        for level in range(supplier.first_level, len(supplier.kw), stride):
            kw, position, earned = supplier.kw[level], 0.0, 0.0
            for rank in range(order.shape[1]):
                request = order[cell, rank]
                if offer[cell, request] <= 0:
                    break
                if supplier.level[request] >= level + stride:
                    continue
                width = supplier.flow_lps[request] * supplier.per_lps
                last = min(int(position + width), stretches - 1)
                for stretch in range(min(int(position), last) if stride == 1 else last, last + 1):
                    share = min((stretch + 1 - position) / width, 1.0) if stretch < last else 1.0
                    gain = earned + share * offer[cell, request] - per_kw[cell] * max(kw[stretch] - free_kw[cell], 0.0)
                    if gain > best and kw[stretch] <= most_kw[cell]:
                        best, best_level, best_count, drawn_kw[cell] = gain, level, rank + 1, kw[stretch]
                if kw[last] > most_kw[cell]:
                    break
                position, earned = position + width, earned + offer[cell, request]
        for rank in range(order.shape[1]):
            request = order[cell, rank]
            taken[cell, request] = rank < best_count and supplier.level[request] < best_level + stride
        total += best
    return total


@dataclass(eq=False)
class BillBound:
    """On the bill of any valid schedule, with its starts on the grid, that serves as well as `chosen`."""

    layout: Layout
    earlier_aims: Sequence[Floats]
    chosen: Indices
    verdict: Verdict
    least_bill: float = -np.inf

    def improve(self, deadline: Deadline, seconds: float) -> None:
        layout, cells, baseline = self.layout, self.layout.cells, self.layout.district.baseline
        if not layout.part.options.is_complete or (
            layout.district.horizon.now > 1 and not (baseline and baseline.setpoints)
        ):
            return
        until_s = deadline.seconds + min(seconds, deadline.remaining) * (1 - PROOF_SHARE)
        suppliers = [_supplier(layout, at) for at in range(len(layout.stations)) if not deadline.is_up()]
        price = np.maximum(layout.day.power.per_kw, 0)
        kw = layout.part.district.request_kw[layout.part.request]
        may_open = self._options.may_open.T
        offers = [  # to begin with, about what each request would cost if it ran alone
            price[:, None] * kw[each.requests] * may_open[:, each.requests] * lift_m[each.level] / lift_m[-1]
            for each, station in zip(suppliers, layout.stations, strict=False)
            for lift_m in [station.lift_m(station.levels_m)]
        ]
        steps = [STEP * price.mean() * kw[each.requests] for each in suppliers]
        drifts: list[Floats] = [np.zeros(1) for _ in range(len(suppliers) + 2)]
        per_kw, per_loss = price.copy(), 0.0
        turn_bill = float(price.mean() * (kw @ self._options.most(self._options.minutes)) / cells.edges[1] / len(kw))
        for count in range(ROUNDS + 1):
            if deadline.is_up():
                return
            is_last = count == ROUNDS or deadline.seconds >= until_s
            is_proof = is_last or count in PROVE_AT
            value, wanted, spare = self._evaluate(suppliers, offers, per_kw, per_loss, is_proof)
            if is_proof:
                self.least_bill = max(self.least_bill, max(value, 0) * (1 - 1e-9) + self._settled_cost)
            if is_last:
                return
            # Prices rise where more is wanted than is given, with some memory of the rounds before.
            pace = 1 / (1 + count / STEP_HALVED_AFTER)
            drifts = [
                MEMORY * drift + (1 - MEMORY) * each for drift, each in zip(drifts, [*wanted, spare], strict=True)
            ]
            for offer, step, drift in zip(offers, steps, drifts, strict=False):
                np.maximum(offer + pace * step * drift, 0, out=offer)
            per_kw = np.clip(per_kw + pace * STEP * price * drifts[-2] / (cells.solar_kw.max() or 1.0), 0, price)
            per_loss = max(per_loss + pace * turn_bill * float(np.tanh(drifts[-1][0])), 0.0)

    def _evaluate(
        self, suppliers: Sequence[Supplier], offers: Sequence[Floats], per_kw: Floats, per_loss: float, is_proof: bool
    ) -> tuple[float, list[Floats], Floats]:
        """The bound at these prices; what more is wanted of each station, and of the sun; and of service."""
        options, power, cells = self._options, self.layout.day.power, self.layout.cells
        barred, loss, most_loss = self._service
        paid = np.zeros((len(options.offsets) - 1, len(per_kw)))
        for supplier, offer in zip(suppliers, offers, strict=True):
            paid[supplier.requests] += offer.T
        cost = options.pays(paid) + barred + per_loss * loss
        best = options.best(-cost)
        value, is_open = float(cost[best].sum()) - per_loss * most_loss, options.open_in(best).T

        # One station has the sun to itself. Several pay `per_kw` for all their power, and the sun is credited at that.
        is_alone = len(suppliers) == 1 and not self.layout.day.water.fill_kw.any()
        free_kw, per_kw = (cells.solar_kw, np.maximum(power.per_kw, 0)) if is_alone else (0 * per_kw, per_kw)
        total_kw, drawn_kw, wanted = self._filling_kw(per_kw), np.zeros(len(per_kw)), []
        value += float(per_kw @ (total_kw - cells.solar_kw + free_kw))
        for station, supplier, offer in zip(self.layout.stations, suppliers, offers, strict=True):
            order, taken = np.argsort(-offer / supplier.flow_lps, axis=1), np.zeros(offer.shape)
            most_kw = np.minimum(cells.most_kw, cells.most_solar_kw if station.solar_only else np.inf) + TOLERANCE
            stride = 1 if is_proof else max(len(supplier.kw) // ROUGH_LEVELS, 2)
            value -= earn(supplier, offer, order, per_kw, free_kw, most_kw.clip(max=BARRED), stride, taken, drawn_kw)
            total_kw += drawn_kw
            wanted.append(is_open[:, supplier.requests] - taken)
        shortfall = (loss[best].sum() - most_loss) / max(most_loss, 1.0)
        return value, [*wanted, total_kw - cells.solar_kw], np.array([shortfall])

    @cached_property
    def _options(self) -> Options:
        """By cells, of which a turn counts only in those that it fills."""
        options, edges = self.layout.part.options, self.layout.cells.edges
        closes = np.maximum(edges[edges.searchsorted(options.spans[:, 1] + 1e-7) - 1], options.spans[:, 0])
        return replace(options, edges=edges, spans=np.column_stack([options.spans[:, 0], closes]))

    @cached_property
    def _service(self) -> tuple[Floats, Floats, float]:
        """The options that would serve worse; what each loses of the first aim not met in full; and the most."""
        options = self.layout.part.options
        barred = np.zeros(len(options))
        for values in self.earlier_aims:
            allowed = np.where(barred, -np.inf, values)
            loss = np.where(barred, 0, options.most(allowed)[options.request] - values)
            if (lost := float(loss[self.chosen].sum())) > 1e-9:
                typical = float(options.most(loss).mean())
                return barred, loss / typical, lost / typical + 1e-9
            barred[loss > 1e-9] = BARRED
        return barred, np.zeros(len(options)), 0.0

    @cached_property
    def _filling_hours(self) -> Floats:
        """By reservoir: the least that its pump must run."""
        water, part = self.layout.day.water, self.layout.part
        least_minutes = -part.options.most(-part.options.minutes - self._service[0])
        drawn_m3, slots = water.draws @ (part.flow_lps * least_minutes) * 0.06, len(water.edges) - 1
        lacking_m3 = water.target_m3 - water.start_m3 - slots * water.inflow_m3 + drawn_m3 - TOLERANCE
        return lacking_m3 / np.where(water.fill_m3, water.fill_m3, np.inf) * water.edges[1] / 60

    def _filling_kw(self, per_kw: Floats) -> Floats:
        """By cell, with each filling pump in the cheapest hours."""
        hours, kw = self.layout.cells.hours, np.zeros(len(per_kw))
        order = np.argsort(per_kw / hours, kind="stable")
        before = np.cumsum(hours[order]) - hours[order]
        for needed, fill_kw in zip(self._filling_hours, self.layout.day.water.fill_kw, strict=True):
            kw[order] += fill_kw * ((needed - before) / hours[order]).clip(0, 1)
        return kw

    @cached_property
    def _settled_cost(self) -> float:
        """The past's, less the neighbouring days' share, less the most that negative prices could earn."""
        layout, running = self.layout, self.verdict.running
        to_come = running.moments.cost(running.kw)[running.moments.is_to_come].sum()
        most_kw = sum(_most_kw(layout, station) for station in layout.stations) + layout.day.water.fill_kw.sum()
        from_grid_kw = np.maximum(np.minimum(most_kw, layout.cells.most_kw + TOLERANCE) - layout.cells.solar_kw, 0)
        return float(self.verdict.cost - to_come + np.minimum(layout.day.power.per_kw, 0) @ from_grid_kw)


def _most_kw(layout: Layout, station: Station) -> float:
    if station.pumps:
        return station.pumps.most_kw
    return float(station.duty(station.request_lps(layout.part.district).sum(keepdims=True), station.full_m).kw[0])


def _supplier(layout: Layout, at: int) -> Supplier:
    part, station, tree, power = layout.part, layout.stations[at], layout.day.tree, layout.day.power
    passes = station.feeds[part.district.request_nodes[part.request]]
    requests = np.flatnonzero(passes & (part.flow_lps > 0) & (part.node >= 0))
    levels_m, forest, head = station.levels_m, part.forest, tree.head_node[at]

    path_of = np.repeat(np.arange(len(part.node)), np.diff(tree.path_offsets))
    steps = np.flatnonzero(np.isin(path_of, requests))
    nodes, owner = tree.path[steps], path_of[steps]
    loss_m = forest.pipes[nodes].loss_m(part.flow_lps[owner, None])[:, 0] * (nodes > head)
    alone_m = np.maximum(part.open_need_m, forest.need_m[part.node]) + np.bincount(owner, loss_m, len(part.node))
    level = levels_m.searchsorted(station.full_m + alone_m[requests] - 1e-9).clip(max=len(levels_m) - 1)
    first_level = levels_m[:-1].searchsorted(station.full_m + float(tree.least_need_m[head]) - 1e-4)

    carries_all = np.bincount(nodes, minlength=len(forest)) == len(requests)
    most_lps = forest.cap_lps[carries_all].min(initial=np.inf) if len(requests) else 0.0
    flow_lps = np.arange(power.kw.shape[3] + 1) / power.per_lps[at]
    kw = station.least_kw(flow_lps, np.append(levels_m[0], levels_m))
    kw[:, flow_lps[:-1] > most_lps] = np.inf
    kw = np.ascontiguousarray(np.minimum.accumulate(kw[:, ::-1], axis=1)[:, ::-1])
    return Supplier(requests, part.flow_lps[requests], level, int(first_level), kw, float(power.per_lps[at]))
