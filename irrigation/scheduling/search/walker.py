"""One walk of the compiled search, which can go on from where it stopped."""

from __future__ import annotations

import numpy as np

from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats
from irrigation.scheduling.search.annealing import Cooling, anneal
from irrigation.scheduling.search.layout import Layout, new_walk
from irrigation.scheduling.search.mesh import Mesh, new_mesh_state

NEVER = np.zeros(1, np.bool_)


class Walker:
    """On a large part, loading a schedule afresh would cost more than a short search."""

    def __init__(self, layout: Layout, mesh: Mesh | None) -> None:
        self.layout, self.mesh, self.walk = layout, mesh, new_walk(layout)
        self.core = None if mesh is None else new_mesh_state(mesh, len(self.walk.excess))
        self.at: Indices | None = None

    def run(
        self, cooling: Cooling, value: Floats, movable: Indices, script: Indices, best: Indices, stop: np.ndarray
    ) -> float:
        """From `best`, where it leaves the best valid schedule that it meets."""
        is_loaded = self.at is not None
        at = self.at = best.copy()
        state = self.layout, self.walk, self.mesh, self.core
        return anneal(*state, cooling, value, movable, script, at, best, stop, is_loaded)

    def go_to(self, chosen: Indices) -> None:
        """With nothing weighed and nothing to gain, every move is taken."""
        if self.at is not None:
            moved = np.flatnonzero(self.at != chosen)
            self.walk.weight[:] = self.walk.limit_weight[:] = 0.0
            cooling = Cooling(len(moved), len(moved) + 2, 1.0, 1.0, 1.0, 1.0, np.inf, 0.0, 0.0)
            script, nothing = np.column_stack([moved, chosen[moved]]), np.zeros(len(self.layout.start))
            self.run(cooling, nothing, moved[:0], script, self.at, NEVER)
