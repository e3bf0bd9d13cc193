import pytest

import irrigation
from irrigation.scheduling import capacity, parts
from irrigation.scheduling.proof import prover
from irrigation.scheduling.search.searcher import Searcher
from tests.scheduling.small_districts import best_by_enumeration, fitting_sets, random_district


def assert_optimal(district):
    served, objective = best_by_enumeration(district)
    result = irrigation.solve(district, gap=0, time_limit=60)
    assert result.valid
    assert result.ended_by == "gap"
    assert (len(result.turns), result.objective) == (served, pytest.approx(objective))
    assert result.served_bound == pytest.approx(served)
    assert result.bound == pytest.approx(objective)
    assert all(point.bound >= objective - 1e-6 for point in result.history)


@pytest.mark.parametrize("seed", range(80))
def test_the_result_equals_enumeration(seed):
    assert_optimal(random_district(seed))


@pytest.mark.parametrize("seed", range(100, 140))
def test_the_model_alone_equals_enumeration(seed, monkeypatch):
    """With the search off, a cut that removed the best schedule could not go unnoticed."""
    monkeypatch.setattr(Searcher, "anneal", lambda *args, **kwargs: None)
    assert_optimal(random_district(seed))


@pytest.mark.parametrize("seed", range(200, 240))
def test_the_model_with_a_trunk_equals_enumeration(seed, monkeypatch):
    monkeypatch.setattr(Searcher, "anneal", lambda *args, **kwargs: None)
    monkeypatch.setattr(parts, "ZONE_REQUESTS", 2)
    assert_optimal(random_district(seed))


@pytest.mark.parametrize("seed", range(300, 340))
def test_the_model_with_pattern_cuts_first_equals_enumeration(seed, monkeypatch):
    monkeypatch.setattr(Searcher, "anneal", lambda *args, **kwargs: None)
    monkeypatch.setattr(prover, "MILP_FIRST_BELOW", 0)
    monkeypatch.setattr(parts, "ZONE_REQUESTS", [160, 3][seed % 2])
    assert_optimal(random_district(seed, hydrants=7))


def test_who_fits_alone_is_as_the_judge_finds():
    answers = set()
    for seed in range(400, 500):
        district = random_district(seed, hydrants=5)
        pipes, fitting = capacity.whole_forest(district), fitting_sets(district)
        found = capacity.fits_alone(
            pipes, *parts.place_requests(district, pipes), district.settings.pressure_rule == "all"
        )
        assert found.tolist() == [{request.hydrant} in fitting for request in district.requests], seed
        answers.update(found.tolist())
    assert answers == {True, False}
