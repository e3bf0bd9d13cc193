import random
from dataclasses import replace
from datetime import date

import pytest

from irrigation.district.synthetic.generator import generate_day_with_witness
from irrigation.planning.moves import check_move
from irrigation.planning.surroundings import surroundings
from irrigation.scheduling import Result
from irrigation.store.neighbours import beside


@pytest.fixture(scope="module")
def day():
    """Sectors on several mains, each with a flow limit at its own peak, and the night before still running."""
    district, turns = generate_day_with_witness(130, 13, seed=2)

    def on(day):
        own = district.on(day)
        return Result(own, {name: turns[name] for name in own.request_of})

    today = on(date(2026, 7, 30))
    own = beside(today.district, date(2026, 7, 30), {date(2026, 7, 29): on(date(2026, 7, 29))})
    network, flows = own.network, Result(own, today.turns).verdict.state.flow_lps
    peaks = {head: abs(flows[network.tree.link[network.node_index[head]]]).max() for head in network.sectors}
    nodes = tuple(
        replace(node, max_flow_lps=float(peaks[node.id])) if node.id in peaks else node for node in network.nodes
    )
    return Result(replace(own, network=replace(network, nodes=nodes)), today.turns)


def test_a_move_gets_the_same_verdict_in_its_surroundings_as_in_the_whole_day(day):
    draw, seen = random.Random(1), set()
    assert day.district.fixed_load
    for request in draw.sample(day.district.requests, 25):
        near, ask = surroundings(day, request.id, day.district.fixed_load), day.district.ask(request)
        opens = 15 * draw.randint(int(ask.earliest // 15), int((ask.latest - ask.reach(ask.minutes)) // 15))
        whole = check_move(day, request.id, opens)
        assert len(near.turns) < len(day.turns)
        assert check_move(near, request.id, opens) == whole
        seen.add((whole.holds, whole.is_crowded))
    assert seen >= {(True, False), (False, True)}


def test_a_limit_that_sectors_share_needs_the_whole_day(day):
    capped = replace(day, district=day.district.with_settings(flow_cap_lps=(1e4,)))
    assert surroundings(capped, day.district.requests[0].id, ()) is None
