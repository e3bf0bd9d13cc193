"""Load the compiled kernels before the clock starts, by running each on a tiny district."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from functools import cache

import numpy as np
from numba.core import event

from irrigation.district import District, Link, Network, Node, NodeKind, Request
from irrigation.scheduling.aims import Aim
from irrigation.scheduling.part_solver import PartSolver  # noqa: F401  (it loads Pyomo and HiGHS)
from irrigation.scheduling.parts import whole_part
from irrigation.scheduling.proof.patterns import Patterns, new_labels
from irrigation.scheduling.proof.rounding import Rows, rounding_cuts
from irrigation.scheduling.search.searcher import NEVER, Searcher


class _Announcer(event.Listener):
    """Numba sends this event only when its cache has nothing."""

    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce: Callable[[], None] | None = announce

    def on_start(self, event: event.Event) -> None:
        announce, self._announce = self._announce, None
        if announce:
            announce()

    def on_end(self, event: event.Event) -> None:
        pass


def load_kernels(on_compiling: Callable[[], None] | None, looped: bool, pumped: bool = False) -> None:
    with ExitStack() as stack:
        if on_compiling:
            stack.enter_context(event.install_listener("numba:compile", _Announcer(on_compiling)))
        _run_kernels(looped)
        if pumped:
            from irrigation.scheduling.cost.entry import run_kernels

            run_kernels()


@cache
def _run_kernels(looped: bool) -> None:
    if looped:
        from irrigation.scheduling.looped.layout import lay_out_looped

        part, mesh = lay_out_looped(_tiny_district(Link("loop", "A", "B", 100, 50)))
    else:
        part, mesh = whole_part(_tiny_district()), None
        Patterns(part, 0).best(np.ones(2, np.int64), 0.0, new_labels())
        rounding_cuts(Rows(np.arange(2), np.arange(1), np.ones(1), np.ones(1)), np.ones((1, 1)))
    Searcher(part, part.aims[Aim.PRIORITY], mesh).anneal(part.options.offsets[:-1], 1, 0, NEVER)


def _tiny_district(*loops: Link) -> District:
    hydrants = [Node(name, NodeKind.HYDRANT, 0, flow_lps=3) for name in "AB"]
    nodes = (Node("S", NodeKind.SECTOR_HEAD, 0, 40), *hydrants)
    links = (Link("A", "S", "A", 100, 50), Link("B", "A", "B", 100, 50), *loops)
    return District(Network(nodes, links), (Request("A"), Request("B")))
