"""A second opinion on a schedule for a branched network, from the equations of docs/method.md alone.

It reads the plain fields of a district, and shares no code with the product: plain floats, one pipe at a time, and
bisection where the product uses Newton's method. It knows pressure, velocity, and what each request asks for.
"""

import math
from dataclasses import dataclass, field

GRAVITY = 9.81
TOLERANCE = 1e-6


@dataclass
class Opinion:
    broken: set = field(default_factory=set)  # (limit, where, period)
    pressure_m: dict = field(default_factory=dict)  # by (hydrant, period)
    velocity_ms: dict = field(default_factory=dict)  # by (pipe, period)
    volume_m3: float = 0.0
    priority: float = 0.0


def friction_factor(reynolds, relative_roughness):
    if reynolds < 2000:
        return 64 / reynolds
    low, high = 0.1, 30.0  # around 1 / √f
    while high - low > 1e-12:
        middle = (low + high) / 2
        if middle + 2 * math.log10(relative_roughness / 3.71 + 2.51 * middle / reynolds) > 0:
            high = middle
        else:
            low = middle
    return low**-2


def head_loss_m(pipe, velocity_ms, settings):
    if not velocity_ms:
        return 0.0
    bore_m = pipe.diameter_mm / 1000
    roughness_mm = settings.roughness_mm if pipe.roughness is None else pipe.roughness
    factor = friction_factor(velocity_ms * bore_m / settings.viscosity_m2s, roughness_mm / pipe.diameter_mm)
    return (factor * pipe.length_m / bore_m + pipe.minor_loss) * velocity_ms**2 / (2 * GRAVITY)


def check(district, turns):
    """`turns` gives a hydrant's start and duration. Pipes must be Darcy–Weisbach, and be written downstream."""
    settings, opinion = district.settings, Opinion()
    nodes = {node.id: node for node in district.network.nodes}
    leaving = {name: [] for name in nodes}
    for pipe in district.network.links:
        leaving[pipe.from_node].append(pipe)
    fed = [pipe.to_node for pipe in district.network.links]
    assert len(fed) == len(set(fed)), "the network is not branched"

    def flow_lps(node, draws, period):
        total = draws.get(node.id, 0.0)
        for pipe in leaving[node.id]:
            carried = flow_lps(nodes[pipe.to_node], draws, period)
            opinion.velocity_ms[pipe.id, period] = carried / 1000 / (math.pi * (pipe.diameter_mm / 2000) ** 2)
            total += carried
        return total

    def descend(node, head_m, draws, period):
        if node.kind in ("reservoir", "sector_head"):
            head_m = node.elevation_m + (node.pressure_m or 0)
        if node.kind == "hydrant":
            opinion.pressure_m[node.id, period] = pressure_m = head_m - node.elevation_m
            least_m = settings.min_pressure_m if node.min_pressure_m is None else node.min_pressure_m
            if pressure_m < least_m - TOLERANCE and (settings.pressure_rule == "all" or node.id in draws):
                opinion.broken.add(("pressure", node.id, period))
        for pipe in leaving[node.id]:
            velocity_ms = opinion.velocity_ms[pipe.id, period]
            if velocity_ms > settings.max_velocity_ms + TOLERANCE:
                opinion.broken.add(("velocity", pipe.id, period))
            descend(nodes[pipe.to_node], head_m - head_loss_m(pipe, velocity_ms, settings), draws, period)

    for period in range(1, settings.periods + 1):
        running = [nodes[name] for name, turn in turns.items() if 0 <= period - turn.start < turn.duration]
        draws = {node.id: _draw_lps(node, settings) for node in running}
        for source in nodes.keys() - set(fed):
            opinion.volume_m3 += flow_lps(nodes[source], draws, period) * settings.period_hours * 3.6
            descend(nodes[source], None, draws, period)
    _check_requests(district, turns, opinion)
    return opinion


def _draw_lps(node, settings):
    own_lps = node.area_ha * settings.hydromodule_lps_ha if node.flow_lps is None else node.flow_lps
    return own_lps * settings.demand_multiplier


def _check_requests(district, turns, opinion):
    settings, requests = district.settings, {request.hydrant: request for request in district.requests}
    for hydrant, turn in turns.items():
        request, last = requests[hydrant], turn.start + turn.duration - 1
        shortest = request.min_duration or (1 if settings.sharing_rule == "equal" else request.duration)
        if not (
            1 <= turn.start <= last <= settings.periods
            and shortest <= turn.duration <= request.duration
            and request.fixed_start in (None, turn.start)
            and turn.start not in request.forbidden_starts
        ):
            opinion.broken.add(("request", hydrant, turn.start))
        worth = request.priorities or [100 / 2**at for at in range(settings.periods)]
        opinion.priority += sum(worth[turn.start - 1 : last if settings.priority_rule == "every" else turn.start])
