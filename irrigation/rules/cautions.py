"""What a manager should know of a schedule, though it breaks no rule."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from irrigation.district import NodeKind
from irrigation.language import Message, counted
from irrigation.rules import convergence
from irrigation.rules.operation import Operation
from irrigation.rules.rule import TOLERANCE

NAMES_IN_A_WARNING = 8
LOWERED_M = 0.1


def find_warnings(operation: Operation) -> Iterator[Message]:
    nodes, now = operation.district.network.nodes, operation.district.horizon.now - 1
    if not operation.district.network.has_pipes:
        yield Message("Pressures were not checked: the district has no pipes yet.")

    def named(found: ArrayLike, kind: NodeKind) -> tuple[int, list[str]]:
        ids = [nodes[index].id for index in np.flatnonzero(found) if nodes[index].kind == kind]
        return len(ids), ids[:NAMES_IN_A_WARNING] + ["…"] * (len(ids) > NAMES_IN_A_WARNING)

    count, ids = named(operation.out_of_reach[:, now:].all(axis=1), NodeKind.HYDRANT)
    if count:
        yield counted(
            "Hydrant {ids} cannot have its pressure even with everything shut, and is set aside.",
            "{n:,} hydrants cannot have their pressure even with everything shut, and are set aside: {ids}.",
            count,
            ids=ids,
        )
    count, ids = named(np.ptp(operation.out_of_reach[:, now:].astype(int), axis=1), NodeKind.HYDRANT)
    if count:
        yield counted(
            "Hydrant {ids} lacks its pressure for part of the day even with everything shut, and cannot open then.",
            "{n:,} hydrants lack their pressure for part of the day even with everything shut, and cannot open then: "
            "{ids}.",
            count,
            ids=ids,
        )
    if (convergence.is_unknown(operation) & ~operation.is_open.any(axis=0)).any():
        yield Message("EPANET could not balance the network with every hydrant shut, so that was not checked.")
    yield from _lowered_tanks(operation)
    count, ids = named((operation.pressure_m < -TOLERANCE).any(axis=1), NodeKind.JUNCTION)
    if count:
        yield counted(
            "The pressure is negative at junction {ids}.",
            "The pressure is negative at {n:,} junctions: {ids}.",
            count,
            ids=ids,
        )
    to_deliver_m = np.array([node.elevation_m + (node.pressure_m or 0) - (node.pump_lift_m or 0) for node in nodes])
    count, ids = named((operation.state.supply_head_m < to_deliver_m[:, None] - 1e-3).any(axis=1), NodeKind.SECTOR_HEAD)
    if count:
        yield counted(
            "The supply of sector head {ids} cannot deliver its stated pressure.",
            "The supply of {n:,} sector heads cannot deliver their stated pressure: {ids}.",
            count,
            ids=ids,
        )


def _lowered_tanks(operation: Operation) -> Iterator[Message]:
    """Each day starts from the file's levels, so nothing else would tell that a day lives on its stores."""
    network = operation.district.network
    fall_m = {name: (network.node(name).pressure_m or 0) - end for name, end in operation.extremes.end_level_m.items()}
    for name in sorted(fall_m, key=fall_m.__getitem__, reverse=True)[:NAMES_IN_A_WARNING]:
        if fall_m[name] > LOWERED_M:
            yield Message("Tank {tank} ends the day {fall:.1f} m lower than it began.", tank=name, fall=fall_m[name])
