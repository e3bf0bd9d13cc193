import pytest

from irrigation.cli import main
from irrigation.district import InputError
from irrigation.planning.usual import compare_with_usual, usual_day
from tests.files.epanet.days import BY_GRAVITY, starts
from tests.files.epanet.samples import read

ON_AND_OFF = BY_GRAVITY.replace("200 200 140", "1500 125 140") + (
    "[DEMANDS]\nH1 1 a\nH2 1 b\nH3 1 c\n"
    "[PATTERNS]\na 14 14 0 0 14 0\nb 0 14 0 0 0 0\nc 0\n[TIMES]\nPattern Timestep 4\n"
)


def test_on_off_patterns_are_requests_at_their_usual_hours():
    usual = usual_day(read(ON_AND_OFF + "Start ClockTime 6 AM"))
    assert starts(usual) == {"H1": "06:00", "H1/2": "22:00", "H2": "10:00"}
    assert [request.minutes for request in usual.district.requests] == [480, 240, 240]
    assert (usual.verdict.priority, usual.verdict.volume_m3) == (300, pytest.approx(14 * 3.6 * 16))
    assert "breaks limits" in str(compare_with_usual(usual, usual)) and " at 10:00" in str(
        compare_with_usual(usual, usual)
    )


def test_a_day_that_starts_inside_a_usual_turn_ends_with_its_beginning():
    usual = usual_day(read(ON_AND_OFF).with_settings(first_hour=2))
    assert sorted(starts(usual).values()) == ["00:00 (+1)", "02:00", "04:00", "16:00"]
    assert usual.verdict.volume_m3 == pytest.approx(14 * 3.6 * 16)


@pytest.mark.parametrize(("duration", "turns"), [("16:00", 2), ("12:00", 1), ("20:00", 2), ("0", 3)])
def test_a_pattern_repeats_only_for_as_long_as_the_file_runs(duration, turns):
    text = (
        BY_GRAVITY
        + f"[DEMANDS]\nH1 1 a\nH2 0\nH3 0\n[PATTERNS]\na 9 0 0 0 9\n[TIMES]\nPattern Timestep 4\nDuration {duration}"
    )
    assert usual_day(read(text)).verdict.volume_m3 == pytest.approx(turns * 9 * 3.6 * 4)


def test_a_pattern_of_many_levels_is_no_schedule():
    district = read(BY_GRAVITY + "[PATTERNS]\n1 0 1 2")
    assert not district.network.has_usual_day
    with pytest.raises(InputError, match="no usual schedule"):
        usual_day(district)


def test_the_command_asks_for_the_usual_turns_and_compares(tmp_path, capsys):
    (path := tmp_path / "net.inp").write_text(ON_AND_OFF)
    assert main(["solve", str(path), "--usual", "--out", str(tmp_path), "--time-limit", "3"]) == 0
    said = capsys.readouterr().out
    assert "All 3 requests served" in said and "It gives 806 m³; this one gives 806." in said
