"""Networks held open in the toolkit, for one thread that has many schedules to try."""

from __future__ import annotations

import numpy as np

from irrigation.district import District, Network
from irrigation.hydraulics.epanet.day import DayRun, DaySimulator, Snapshot
from irrigation.hydraulics.epanet.simulation import Simulator
from irrigation.hydraulics.friction import Floats
from irrigation.hydraulics.state import State


class HeldOpen:
    """Give it to the judge as `simulate`, for districts that differ in their requests only. Close it afterwards."""

    def __init__(self) -> None:
        self._networks: list[Network] = []  # kept, so that no other takes the identity of one
        self._steady: dict[int, Simulator] = {}
        self._days: dict[tuple[int, int], DaySimulator] = {}
        self._at_rest: dict[tuple[int, int], tuple[Snapshot | None, DayRun]] = {}

    def __call__(self, district: District, draw_lps: Floats) -> State:
        if (key := id(district.network)) not in self._steady:
            self._networks.append(district.network)
            self._steady[key] = Simulator(district.network, district.settings)
        return self._steady[key].run(draw_lps)

    def day(self, district: District) -> DaySimulator:
        if (key := (id(district.network), district.horizon.periods)) not in self._days:
            self._networks.append(district.network)
            self._days[key] = DaySimulator(district.network, district.settings, district.horizon)
        return self._days[key]

    def at_rest(self, district: District, resume: Snapshot | None = None) -> DayRun:
        """The day with every hydrant shut."""
        horizon, key = district.horizon, (id(district.network), district.horizon.periods)
        if key not in self._at_rest or self._at_rest[key][0] != resume:
            edges_s = np.rint(np.arange(horizon.periods + 1) * horizon.period_minutes * 60).astype(np.int64)
            nothing = np.zeros((len(district.network.nodes), horizon.periods))
            self._at_rest[key] = resume, self.day(district).run_day(edges_s, nothing, resume)
        return self._at_rest[key][1]

    def close(self) -> None:
        for simulator in (*self._steady.values(), *self._days.values()):
            simulator.close()
