from dataclasses import replace

import pytest

from irrigation.dashboard.workplace.patches import Patch
from irrigation.district import InputError, Request
from irrigation.district.pumping.tables import Setpoint
from tests.browser.workplace import small_day
from tests.store.support import DAY as DATE
from tests.store.support import placed, pumped_district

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


@pytest.mark.parametrize("turns", [{"A": None}, {"A": DAY.turns["D"]}, {"B": DAY.turns["A"]}])
def test_no_turn_leaves_or_enters_the_past(turns):
    assert Patch(turns=turns).on(DAY).valid
    with pytest.raises(InputError, match="would change the past"):
        Patch(turns=turns).on(DAY, 11 * 60)


def test_a_stations_past_pressures_stay_as_they_were_set():
    day = placed(pumped_district().on(DATE), P1=1320, P2=60, P3=900)
    day = replace(day, setpoints=(Setpoint("S", (40.0,) * day.district.horizon.periods),))
    patch = Patch(turns={"P3": day.district.horizon.turn([(960, 1110)])})
    [kept], [afresh] = (patch.on(day, minute).verdict.setpoints for minute in (600, 0))
    assert kept.pressure_m[:40] == (40.0,) * 40 != afresh.pressure_m[:40]
