"""The part of a day that bears on moving one turn, so that the verdict costs a sector's time and not the district's."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from irrigation.district.turns import Load
from irrigation.hydraulics import needs_epanet
from irrigation.planning.room import branch_of
from irrigation.planning.trials import probes_see_all
from irrigation.rules.book import list_rows
from irrigation.scheduling.result import Result


def surroundings(result: Result, request_id: str, fixed_load: Iterable[Load]) -> Result | None:
    """What draws from the request's branch or sector. None where a loop, a pump or a shared limit reaches further.

    It is only for `check_move` of that request: as a schedule it leaves everyone else out.
    """
    district, network = result.district, result.district.network
    request = district.request_of.get(request_id)
    if request is None or needs_epanet(district) or not probes_see_all(district):
        return None
    tree, hydrant = network.tree, network.node_index[request.hydrant]
    if not tree.supplied[hydrant]:
        return None
    near = tree.sector == tree.sector[hydrant]
    branch = branch_of(district.with_requests([request]), request).network
    near[[network.node_index[node.id] for node in branch.nodes]] = True
    kept, place = near[district.request_nodes], list(district.request_of).index(request_id)
    loads = tuple(fixed_load)
    near_loads = tuple(
        one for one in loads if one.hydrant in network.node_index and near[network.node_index[one.hydrant]]
    )
    for row in list_rows(district):
        of_all = isinstance(row.requests, slice)
        if of_all or place in row.requests:  # type: ignore[operator]
            weights = row.dense(len(kept))
            if weights[place] and weights[~kept].any():
                return None
            near_loads = loads if of_all else near_loads  # it may weigh a load where nobody asks today
    own = district.with_requests(district.requests[index] for index in np.flatnonzero(kept))
    turns = {name: result.turns[name] for name in own.request_of if name in result.turns}
    return Result(replace(own, fixed_load=near_loads), turns)
