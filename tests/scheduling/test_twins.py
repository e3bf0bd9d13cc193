"""The parts and the compiled search work a tree's limits out by themselves. They must agree with the judge."""

from dataclasses import replace

import numpy as np

import irrigation
from irrigation.rules import judge
from irrigation.scheduling.aims import Aim
from irrigation.scheduling.parts import split, whole_part
from irrigation.scheduling.search.searcher import NEVER, Searcher
from tests.scheduling.small_districts import random_district


def test_the_parts_and_the_compiled_search_pass_what_the_judge_passes():
    broken = set()
    for seed in range(60):
        limits = [{}, {"flow_cap_lps": (9,)}, {"water_budget_m3": 250}][seed % 3]
        district, random = random_district(seed, hydrants=8, **limits), np.random.default_rng(seed)
        for part in split(whole_part(district)):
            searcher, offsets = Searcher(part, part.aims[Aim.PRIORITY]), part.options.offsets
            for _ in range(8):
                chosen = random.integers(offsets[:-1], offsets[1:])
                verdict = judge(district, part.turns(chosen))
                assert part.holds(chosen) == verdict.valid, seed
                if len(searcher.movable):  # a walk of no moves returns its start if that is valid
                    assert (searcher.anneal(chosen, 0, 0, NEVER) is not None) == verdict.valid, seed
                broken.update([violation.kind for violation in verdict.violations] or ["none"])
    assert broken == {"none", "pressure", "velocity", "flow_cap", "budget"}


def test_requests_with_ids_of_their_own_get_the_same_turns_and_still_answer_to_their_hydrant():
    district = random_district(5)
    named = replace(district, requests=tuple(replace(r, id=f"for {r.hydrant}") for r in district.requests))
    plain, result = irrigation.solve(district), irrigation.solve(named)
    assert list(result.turns) == [f"for {hydrant}" for hydrant in plain.turns]
    assert all(result.turns[hydrant] == result.turns.get(hydrant) == turn for hydrant, turn in plain.turns.items())
    assert irrigation.Result(named, plain.turns).objective == result.objective == plain.objective
    assert "nobody" not in result.turns
