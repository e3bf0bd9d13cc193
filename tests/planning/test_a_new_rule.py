"""A linear rule that the studies have never heard of is in their reasons, remedies, pins and replans."""

from types import SimpleNamespace

import numpy as np
import pytest

from irrigation import planning
from irrigation.district import Turn
from irrigation.language import Message
from irrigation.planning.study import joined_sectors
from irrigation.rules import RULES, Row
from irrigation.scheduling import Result
from tests.planning.hard_districts import EXACTLY, fan, side_by_side, with_requests


@pytest.fixture(autouse=True)
def two_at_a_time(monkeypatch):
    def rows(district):
        return [Row("crew", np.ones(len(district.requests)), district.horizon.limits_to_come([2]))]

    def words(excess, time):
        return Message("{parts}", parts=f"{excess.value:g} valves are too many.")

    monkeypatch.setitem(RULES, "crew", SimpleNamespace(rows=rows, broken=words, would_break=words))


def test_it_gives_the_reason_and_no_remedy_breaks_it():
    day = Result(fan([1, 1, 1], periods=1), dict.fromkeys("AB", Turn(1, 1)))
    (found,) = planning.explain_unserved(day)
    assert day.valid and found.remedy is None
    assert found.cause == planning.Cause.CAP and str(found).endswith("3 valves are too many.")
    assert str(planning.why_this_hour(day, "C").hours[0].reason) == "3 valves are too many."


def test_pins_conflict_over_it():
    district = with_requests(fan([1, 1, 1]), **{name: {"fixed_start": 1} for name in "ABC"})
    day = Result(district, dict.fromkeys("AB", Turn(1, 1)))
    (found,) = planning.explain_unserved(day)
    assert found.conflict == ("C", "A", "B")
    assert found.remedy.turn == Turn(2, 1) and found.remedy.apply(day).valid


def test_it_joins_sectors_and_a_replan_has_only_what_the_others_leave_of_it():
    district = side_by_side(fan([1, 1], periods=2), fan([1, 1], head="T"))
    assert joined_sectors(district, {"S"}) == {"S", "T"}
    day = Result(district, {"T0": Turn(1, 1), "T1": Turn(1, 1), "A": Turn(2, 1), "B": Turn(2, 1)})
    late = planning.AddNode("N", "main", 10, 79, flow_lps=1)
    replanned = planning.replan(day, [late], **EXACTLY).result
    assert replanned.valid and replanned.turns == day.turns
