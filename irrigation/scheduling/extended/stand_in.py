"""A network that does not change, and is like the real one at its best. The compiled search gives a start on it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from irrigation.district import District, LinkKind, LinkStatus, NodeKind, Request
from irrigation.district.behaviour import Behaviour
from irrigation.hydraulics.friction import Flags
from irrigation.rules.pressure import lacks_pressure
from irrigation.scheduling.extended.trials import Trials


def stand_in(trials: Trials) -> District:
    """Links are as they are at rest when most hydrants have pressure; tanks are as the best trial finds them."""
    district, verdict = trials.district, trials.best.verdict
    network, links = district.network, list(district.network.links)
    if network.behaviour.changes_over_time:
        rest = trials.held.at_rest(district)
        moment = int(lacks_pressure(district, rest.state.head_m.T).sum(axis=1).argmin())
        for row, link in enumerate(links):
            if row in rest.closed[moment]:
                links[row] = replace(link, status=LinkStatus.CLOSED)
            elif link.kind == LinkKind.PUMP:
                links[row] = replace(link, setting=float(rest.speed[row, moment]) or 1.0)
    busy = verdict.is_open.sum(axis=0) + 1e-9
    head_m = np.nan_to_num(verdict.state.head_m) @ busy / (verdict.state.converged @ busy or 1.0)
    nodes = tuple(
        replace(node, pressure_m=head - node.elevation_m) if node.kind == NodeKind.RESERVOIR else node
        for node, head in zip(network.nodes, head_m.tolist(), strict=True)
    )
    unreached = trials.unreached[district.request_nodes]
    return replace(
        district.with_requests(map(_kept_from, [district] * len(unreached), district.requests, unreached)),
        network=replace(network, nodes=nodes, links=tuple(links), behaviour=Behaviour()),
        baseline=district.baseline and replace(district.baseline, earlier=()),
    ).with_settings(goal="priority")


def _kept_from(district: District, request: Request, unreached: Flags) -> Request:
    """Forbid each of the settings' periods from whose start the turn would run into a time without pressure."""
    if not unreached.any():
        return request
    each = district.settings.period_hours * 60 / district.horizon.period_minutes
    length = district.ask(request).fewest_minutes / district.horizon.period_minutes
    starts = (
        period + 1
        for period in range(district.settings.periods)
        if unreached[int(period * each) : int(np.ceil(period * each + length))].any()
    )
    return replace(request, forbidden_starts=tuple(sorted({*request.forbidden_starts, *starts})))
