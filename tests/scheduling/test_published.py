from dataclasses import replace

import pytest

import irrigation
from irrigation.district import District, Link, Network, Node, NodeKind, Request, Settings
from tests.scheduling.small_districts import best_by_enumeration, fitting_sets, random_district


def one_pipe(flows_lps, head_pressure_m, periods=2):
    hydrants = [Node(f"H{n}", NodeKind.HYDRANT, 0, flow_lps=flow) for n, flow in enumerate(flows_lps)]
    nodes = (Node("S", NodeKind.SECTOR_HEAD, 0, head_pressure_m), Node("J", NodeKind.JUNCTION, 0), *hydrants)
    links = (Link("J", "S", "J", 500, 100), *(Link(node.id, "J", node.id, 0, 100) for node in hydrants))
    return District(Network(nodes, links), tuple(Request(node.id) for node in hydrants), Settings(periods=periods))


@pytest.mark.parametrize("phi", [0.2, 0.5, 0.8])
def test_the_guess_closes_on_steady_flows_by_the_step(phi):
    """First fit opens the small hydrant first; the MILP prefers the large one, and keeps to it."""
    district = one_pipe([10, 12], 60)
    district = replace(district, requests=(Request("H0", 1, (10, 9)), Request("H1", 1, (50, 1))))
    result = irrigation.solve(district, method="published", phi=phi)
    residuals = [point.residual for point in result.history]
    assert residuals[0] == pytest.approx(2 * (2**2 + 10**2 + 12**2))
    assert residuals[1:] == pytest.approx([residual * (1 - phi) ** 2 for residual in residuals[:-1]])
    assert residuals[-1] <= 0.5 < residuals[-2]
    assert (result.ended_by, result.objective, result.bound) == ("converged", 59, None)


def test_an_iterate_that_breaks_the_real_limits_is_reported_as_not_valid():
    """The pipe loses 7.3 m at 10 l/s and 13.4 m at 14 l/s, where the tangent at 10 l/s says 13.1 m."""
    district = one_pipe([10, 4], 38.25)
    district = replace(district, requests=(Request("H0", 1, (100, 1), fixed_start=1), Request("H1")))
    result = irrigation.solve(district, method="published", max_iterations=1)
    assert (result.ended_by, result.status, result.gap) == ("iterations", "invalid", None)
    assert result.history[0].objective is None
    assert result.history[0].worst_violation > 0


def test_where_not_everyone_fits_it_serves_as_many_as_do():
    result = irrigation.solve(one_pipe([12, 12, 12], 60), method="published")
    assert (len(result.turns), result.status) == (2, "partial")


@pytest.mark.parametrize("seed", range(12))
def test_a_valid_result_never_beats_the_exact_method(seed):
    """On each of these districts it ends valid, which enumeration confirms period by period."""
    district = random_district(seed)
    exact = irrigation.solve(district, gap=0, time_limit=120)
    published = irrigation.solve(district, method="published", max_iterations=8, time_limit=120)
    assert published.valid and published.turns
    running = {frozenset(name for name, turn in published.turns.items() if at in turn.periods) for at in (1, 2, 3)}
    assert running <= fitting_sets(district)
    best = (len(exact.turns), exact.objective)
    assert (len(published.turns), published.objective) <= best == best_by_enumeration(district)
