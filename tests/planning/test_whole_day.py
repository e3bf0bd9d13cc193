"""Reasons and moves on networks whose tanks, pumps and controls make one hour depend on another."""

from dataclasses import replace

from irrigation import planning
from irrigation.district import Request, Turn
from irrigation.files import Upload, read
from irrigation.hydraulics.epanet import Simulator
from irrigation.planning import Cause
from irrigation.scheduling import Result

HYDRANTS = "[JUNCTIONS]\nJ 0 0\nA 0 5\nB 0 5\n[PIPES]\nPA J A 100 150 130\nPB J B 100 150 130\n"
TANK = "[TANKS]\nT 40 2 0 4 8 0\n[PIPES]\nP T J 100 200 130\n"  # 100 m³, and a turn takes 72
PUMP = "[RESERVOIRS]\nR 0\n[PUMPS]\nP R J HEAD C\n[CURVES]\nC 10 40\n"
OFF_UNTIL_EIGHT = "[CONTROLS]\nLINK P CLOSED AT TIME 0\nLINK P OPEN AT TIME 8\n"


def district_of(*sections):
    return read([Upload("day.inp", (HYDRANTS + "".join(sections) + "[OPTIONS]\nUnits LPS\n[END]\n").encode())])


def test_a_tank_that_an_earlier_turn_has_drawn_down_is_the_reason_at_any_hour():
    day = Result(district_of(TANK), {"A": Turn(1, 1)})
    (found,) = planning.explain_unserved(day)
    assert day.valid and found.cause == Cause.SUPPLY and "Tank T is empty at 05:35" in str(found)
    assert found.remedy is None and planning.check_move(day, "B", "16:00").nearest is None


def test_a_pump_that_is_off_is_the_reason_and_the_window_is_widened_to_its_hours():
    district = district_of(PUMP, OFF_UNTIL_EIGHT).with_settings(grid_minutes=60)
    day = Result(replace(district, requests=(Request("A", minutes=60, earliest="02:00", latest="06:00"),)), {})
    (found,) = planning.explain_unserved(day)
    assert str(found.reason) == "A lacks its pressure at 00:00–08:00, even with everything shut. Pump P is off then."
    assert str(found.remedy.message) == "With the window of A widened to 02:00–09:00, it could have 08:00–09:00."
    assert found.remedy.apply(day).valid


def test_a_move_into_the_hours_when_the_pump_is_off_does_not_hold():
    verdict = planning.check_move(Result(district_of(PUMP, OFF_UNTIL_EIGHT), {"A": Turn(5, 1)}), "A", "04:00")
    assert not verdict.holds and verdict.nearest == Turn(3, 1)


def test_a_limit_that_is_broken_with_all_shut_is_named():
    runs_by_itself = "[RESERVOIRS]\nR 90\n[TANKS]\nT 40 2 0 40 80 0\n[PIPES]\nP R J 50 100 130\nQ J T 50 100 130\n"
    found = planning.explain_unserved(Result(district_of(runs_by_itself), {}))[0]
    assert found.cause == Cause.AT_REST and "Pipe" in str(found) and "Water runs by itself from R to T." in str(found)


def test_a_run_that_does_not_converge_proves_nothing(monkeypatch):
    monkeypatch.setattr(Simulator, "_converge", lambda self: False)
    looped = "[RESERVOIRS]\nR 60\n[PIPES]\nP R J 100 200 130\nL A B 100 100 130\n"
    assert {found.cause for found in planning.explain_unserved(Result(district_of(looped), {}))} == {Cause.UNKNOWN}
