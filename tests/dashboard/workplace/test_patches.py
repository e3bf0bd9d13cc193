from dataclasses import replace

import pytest

from irrigation.dashboard.workplace.patches import Patch
from irrigation.district import InputError, Request
from tests.browser.workplace import small_day

DAY = replace(small_day(), bound=400.0)


def test_a_patch_survives_the_browser_and_its_reverse_undoes_it():
    patch = Patch({"B": None, "E": Request("E", minutes=120)}, {"B": None, "E": DAY.turns["B"]})
    after = Patch.read(patch.text).on(DAY)
    assert (sorted(after.turns), Patch.between(DAY, after)) == (["A", "C", "D", "E"], patch)
    undone = Patch.between(after, DAY).on(after)
    assert (undone.turns, undone.district.request_of) == (DAY.turns, DAY.district.request_of)


def test_a_patch_that_breaks_a_limit_is_refused():
    with pytest.raises(InputError, match="North gives 30"):
        Patch(turns={"D": DAY.turns["B"]}).on(DAY)


def test_a_broken_day_can_be_mended_one_turn_at_a_time():
    broken = replace(DAY, turns=dict.fromkeys("ABCD", DAY.turns["B"]))
    better = Patch(turns={"A": DAY.turns["A"]}).on(broken)
    assert (better.valid, Patch(turns={"D": DAY.turns["D"]}).on(better).valid) == (False, True)


def test_the_bound_stays_only_while_the_same_requests_are_served():
    assert Patch(turns={"B": DAY.turns["D"]}).on(DAY).bound == 400
    assert Patch(turns={"B": None}).on(DAY).bound is None
    assert Patch({"B": None}, {"B": None}).on(DAY).bound is None
