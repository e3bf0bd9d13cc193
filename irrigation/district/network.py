"""The nodes and links together, with the ways to find one's way among them."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from irrigation.district.behaviour import Behaviour
from irrigation.district.elements import Formula, Link, Node, NodeKind
from irrigation.district.tree import Tree, span_tree

Found = TypeVar("Found")

STAND_IN_PRESSURE_M = 1e4
STAND_IN_BORE_MM = 1e5


@dataclass(frozen=True)
class Network:
    """Every array of figures follows the order of `nodes` or of `links`."""

    nodes: tuple[Node, ...]
    links: tuple[Link, ...]
    formula: Formula = Formula.DARCY_WEISBACH
    has_pipes: bool = True  # if not, its links only say which sector a hydrant is in, and no pressure is checked
    behaviour: Behaviour = field(default_factory=Behaviour)

    @classmethod
    def without_pipes(cls, heads: Iterable[Node], sector_of: Mapping[Node, str]) -> Network:
        """Sector heads and their hydrants, joined by stand-ins that limit nothing."""
        nodes = [replace(head, elevation_m=0, pressure_m=STAND_IN_PRESSURE_M) for head in heads]
        nodes += [replace(hydrant, elevation_m=0, min_pressure_m=None) for hydrant in sector_of]
        links = (Link(hydrant.id, head, hydrant.id, 0, STAND_IN_BORE_MM) for hydrant, head in sector_of.items())
        return cls(tuple(nodes), tuple(links), has_pipes=False)

    def kept(self, key: Hashable, work_out: Callable[[], Found]) -> Found:
        """What follows from the network and the key alone is worked out once: many days and schedules share it."""
        if key not in self._kept:
            self._kept[key] = work_out()
        return self._kept[key]  # type: ignore[no-any-return]

    @cached_property
    def _kept(self) -> dict[Hashable, Any]:
        return {}

    @cached_property
    def node_index(self) -> dict[str, int]:
        return {node.id: index for index, node in enumerate(self.nodes)}

    @cached_property
    def link_index(self) -> dict[str, int]:
        return {link.id: index for index, link in enumerate(self.links)}

    @cached_property
    def hydrants(self) -> tuple[Node, ...]:
        return tuple(node for node in self.nodes if node.kind == NodeKind.HYDRANT)

    @cached_property
    def elevation_m(self) -> np.ndarray:
        return np.array([node.elevation_m for node in self.nodes], float)

    @cached_property
    def tree(self) -> Tree:
        return span_tree(self.nodes, self.links, self.node_index)

    @cached_property
    def sectors(self) -> tuple[str, ...]:
        """The sector heads and reservoirs that feed a hydrant directly, in the order of `nodes`."""
        heads = {int(self.tree.sector[self.node_index[hydrant.id]]) for hydrant in self.hydrants}
        return tuple(self.nodes[head].id for head in sorted(heads) if head >= 0)

    @property
    def has_usual_day(self) -> bool:
        """Whether its EPANET file's on/off patterns give the schedule that the district runs today."""
        return any(self.behaviour.usual_spans.get(hydrant.id) for hydrant in self.hydrants)

    def node(self, node_id: str) -> Node:
        return self.nodes[self.node_index[node_id]]

    def link(self, link_id: str) -> Link:
        return self.links[self.link_index[link_id]]

    def sector_of(self, node_id: str) -> str:
        """The id of the head that feeds a node, or that would if closed pipes were open."""
        head = self.tree.sector[self.node_index[node_id]]
        return self.nodes[head].id if head >= 0 else ""
