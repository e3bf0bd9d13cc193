"""A second opinion on a schedule for a branched network, from the equations of docs/method.md alone.

It reads the plain fields of a district, and shares no code with the product: plain floats, one pipe at a time, and
bisection where the product uses Newton's method. It knows pressure, velocity, and what each request asks for.
A day in clock time is gone through minute by minute, with its outlets, maximum flows and neighbouring days.
"""

import math
from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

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
    nodes, run = {node.id: node for node in district.network.nodes}, _hydraulics(district, opinion)
    for period in range(1, settings.periods + 1):
        running = [nodes[name] for name, turn in turns.items() if 0 <= period - turn.start < turn.duration]
        draws = {node.id: _draw_lps(node, settings) for node in running}
        opinion.volume_m3 += sum(draws.values()) * settings.period_hours * 3.6
        run(draws, period)
    _check_requests(district, turns, opinion)
    return opinion


def check_clock_day(district, turns):
    """`turns` gives a request's spans, in whole minutes from midnight. A limit is broken at a minute, not a period."""
    settings, opinion, zone = district.settings, Opinion(), ZoneInfo(district.settings.time_zone)
    assert settings.first_hour == 0 and settings.sharing_rule == "priority"
    day, run = district.day or date(2001, 1, 1), _hydraulics(district, opinion)
    holders = {(node.id, ""): node for node in district.network.nodes}
    holders |= {(plot.hydrant, plot.id): plot for plot in district.plots}

    def minute_of(moment):
        return round(
            (moment.astimezone(UTC) - datetime.combine(day, time(), zone).astimezone(UTC)).total_seconds() / 60
        )

    def minute_at(clock):
        return minute_of(datetime.combine(day, time(), zone) + timedelta(minutes=clock))

    pulses = [
        ((load.hydrant, load.plot), load.flow_lps, minute_of(load.opens), minute_of(load.closes))
        for load in district.fixed_load
    ]
    for request in (request for request in district.requests if request.id in turns):
        outlet, spans = (request.hydrant, request.plot), turns[request.id].spans
        flow_lps = _draw_lps(holders[outlet], settings)
        pulses += [(outlet, flow_lps, opens, closes) for opens, closes in spans]
        opinion.volume_m3 += sum(flow_lps * 0.06 * (closes - opens) for opens, closes in spans)
        _check_clock_request(request, spans, flow_lps, minute_at, opinion)
    before = None
    for minute in range(math.ceil(max((closes for *_, closes in pulses), default=1))):
        running = [(outlet, flow_lps) for outlet, flow_lps, opens, closes in pulses if opens <= minute < closes]
        if running != before:
            draws, before = Counter(), running
            for (hydrant, _), flow_lps in running:
                draws[hydrant] += flow_lps
            run(draws, minute)
            twice = (outlet for outlet, count in Counter(outlet for outlet, _ in running).items() if count > 1)
            opinion.broken |= {("outlet", plot or hydrant, minute) for hydrant, plot in twice}
    return opinion


def _check_clock_request(request, spans, flow_lps, minute_at, opinion):
    def clock(text):
        return 60 * int(text[:-3]) + int(text[-2:])

    begins, ends = clock(request.earliest or "00:00"), clock(request.latest or "24:00")
    preferred = clock(request.preferred_start or request.earliest or "00:00")
    total, first = request.minutes or request.volume_m3 / flow_lps / 0.06, spans[0][0]
    starts = [first + count * (request.every_minutes or 0) for count in range(request.pulses)]
    as_asked = [(start, start + math.ceil(total / request.pulses - TOLERANCE)) for start in starts]
    if list(spans) != as_asked or first < minute_at(begins) or spans[-1][1] > minute_at(ends + 1440 * (ends <= begins)):
        opinion.broken.add(("request", request.id, first))
    opinion.priority += 100 * 2 ** (-abs(first - minute_at(preferred + 1440 * (preferred < begins))) / 240)


def _hydraulics(district, opinion):
    """A function that notes the pressures, the velocities and the broken limits while some hydrants draw."""
    settings = district.settings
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
        if node.max_flow_lps is not None and total > node.max_flow_lps + TOLERANCE:
            opinion.broken.add(("max_flow", node.id, period))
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

    def run(draws, period):
        for source in nodes.keys() - set(fed):
            flow_lps(nodes[source], draws, period)
            descend(nodes[source], None, draws, period)

    return run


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
