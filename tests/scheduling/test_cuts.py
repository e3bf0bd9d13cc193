"""No cut and no relaxation may remove a set of hydrants that the judge allows."""

from dataclasses import replace

import numpy as np
import pytest

from irrigation.scheduling import parts
from irrigation.scheduling.aims import Aim
from irrigation.scheduling.deadline import Deadline
from irrigation.scheduling.proof import labels
from irrigation.scheduling.proof.patterns import Patterns, new_labels
from irrigation.scheduling.proof.prices import split_prices
from irrigation.scheduling.proof.relaxation import Relaxation
from irrigation.scheduling.proof.zone import Zone
from tests.scheduling.small_districts import fitting_sets, random_district


def parts_with_valid_sets(district):
    whole = parts.whole_part(district)
    sets = fitting_sets(district)
    for part in parts.split(whole):
        if len(part.forest):
            yield (
                part,
                np.unique([[name in chosen for name in part.request_ids] for chosen in sets], axis=0).astype(float),
            )


@pytest.mark.parametrize("seed", range(40))
def test_the_dynamic_programme_finds_the_best_set(seed):
    rng = np.random.default_rng(seed)
    for part, valid in parts_with_valid_sets(random_district(seed, hydrants=10)):
        patterns = Patterns(part, 0)
        for _ in range(6):
            weight = rng.integers(0, 30, len(part.node))
            most, pattern = patterns.best(weight, 0.0, new_labels())
            assert most == (valid @ weight).max() == pattern.is_open @ weight


def test_a_programme_that_runs_out_of_labels_claims_nothing():
    (part, _), *_ = parts_with_valid_sets(random_district(1, hydrants=10))
    room = new_labels()
    most, _ = Patterns(part, 0).best(np.ones(len(part.node), int), 0.0, room._replace(value=room.value[:3]))
    assert most == labels.OVERFLOW == np.inf


@pytest.mark.parametrize("zone_requests", [160, 4])
def test_tangent_and_pattern_cuts_keep_every_valid_set(zone_requests, monkeypatch):
    monkeypatch.setattr(parts, "ZONE_REQUESTS", zone_requests)
    pattern_cuts, checked = [], 0
    for seed in range(40):
        for part, valid in parts_with_valid_sets(random_district(seed, hydrants=10, max_velocity_ms=2.5 + seed % 3)):
            value, deadline = part.aims[Aim.PRIORITY], Deadline(60)
            relaxation = Relaxation(part, value, deadline)
            zones = [
                Zone(part, root, 0.0, deadline) for root in part.zones if part.branch[1][root] > part.branch[0][root]
            ]
            for _ in range(2):
                relaxation.tighten_lp(20)
                prices = split_prices(part, value, relaxation.limit_prices, relaxation.cut_prices)
                found = [cut for zone in zones for cut in zone.find_cuts(prices, part.options.offsets[:-1], 1, 5)]
                relaxation.add_cuts(found)
                pattern_cuts += found
            flow_lps = part.pipe_flows(valid.T)
            for cut in relaxation._cuts:
                total = cut.slopes @ flow_lps[cut.pipes] + cut.intercepts.sum()
                total += valid[:, list(cut.weights)] @ list(cut.weights.values())
                assert total.max() <= cut.cap + 1e-7, seed
                checked += 1
    assert checked > len(pattern_cuts) > 50
    assert any(len(cut.pipes) for cut in pattern_cuts) == (zone_requests == 4)


def test_prices_of_any_size_give_weights_of_a_workable_size():
    (part, _), *_ = parts_with_valid_sets(random_district(1, hydrants=10))
    value = part.aims[Aim.PRIORITY]
    zone, prices = Zone(part, 0, 0.0, Deadline(60)), split_prices(part, value, np.zeros(0), [])
    counts = []
    for size in (1e-17, 1e-3, 30):
        flat = replace(prices, value=100.0 * (part.options.minutes > 0), open=np.full_like(prices.open, size))
        counts.append(len(zone.find_cuts(flat, part.options.offsets[:-1], 1, 2)))
    assert counts[0] == 0 < min(counts[1:])
