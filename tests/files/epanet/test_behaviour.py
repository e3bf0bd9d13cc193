"""What a file's network does by itself: read, judged and written as the toolkit has it."""

import random
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

from irrigation import files
from irrigation.district import InputError, LinkStatus, Request, Turn
from irrigation.district.behaviour import Action
from irrigation.files.epanet import read_inp, write_inp
from irrigation.files.writing import write_district
from irrigation.hydraulics import needs_epanet
from irrigation.rules import Breach, judge
from irrigation.scheduling.result import Result
from irrigation.store import documents
from tests.files.epanet.days import BY_GRAVITY, LEVEL_CONTROLLED, PUMPED, from_a_tank, random_file
from tests.files.epanet.samples import FLOWS, looped, read
from tests.replay import Replay, spans_of

TURNS = {"B": Turn(1, 1), "C": Turn(2, 1), "D": Turn(2, 1)}
# For samples.looped. Lengths, flows and pressures are in {m}, {q} and {p}, which stand for 1 m, 1 l/s and 50 m.
BEHAVIOURS = {
    "head pattern": ("pipe", "[PATTERNS]\nsea 1 .9 .95\n[TIMES]\nPattern Timestep 120 MIN\nHydraulic Timestep 0:20"),
    "timer": (
        "pipe",
        "[CONTROLS]\nLINK X CLOSED AT TIME 2:13\nLINK X 1 AT CLOCKTIME 1 PM\n[TIMES]\nStart Clocktime 3 am",
    ),
    "valve settings": ("PRV", "[STATUS]\nX Open\n[CONTROLS]\nLINK X {p} AT TIME 3\nLINK X CLOSED AT TIME 9"),
    "throttle": ("TCV", "[CONTROLS]\nLINK X 4000 AT TIME 5\nLINK X CLOSED AT TIME 6 DISABLED"),
    "flow control": ("FCV", "[RULES]\nRULE a\nIF SYSTEM CLOCKTIME >= 5 AM\nTHEN VALVE X SETTING IS {q}"),
    "level": ("one-point pump", "[CONTROLS]\nLINK X 0.7 IF NODE T ABOVE {level}"),
    "pressure": ("pipe", "[CONTROLS]\nLINK BC CLOSED IF NODE B ABOVE {p}"),
    "rules": (
        "one-point pump",
        "[RULES]\nRULE a\nIF TANK T LEVEL ABOVE {level}\nOR SYSTEM DEMAND > {demand}\nAND PIPE TD STATUS IS OPEN\n"
        "THEN PUMP X STATUS IS CLOSED\nAND PIPE BC STATUS IS CLOSED\nELSE PUMP X SETTING IS 0.9\nPRIORITY 2\n"
        "RULE b\nIF JUNCTION D PRESSURE > {p}\nAND LINK AB FLOW < {q}\nTHEN PIPE BC STATUS IS OPEN\nPRIORITY 3",
    ),
    "efficiency": ("one-point pump", "[ENERGY]\nPump X Efficiency e\n[CURVES]\ne {q} 30\ne {demand} 60"),
    "emitters": ("pipe", "[EMITTERS]\nA {q}\nB {q}\n[OPTIONS]\nEmitter Exponent 0.4"),
    "leaks": ("pipe", "[LEAKAGE]\nAB 20 0.5"),
    "inflow": ("pipe", "[DEMANDS]\nA -{demand} well\n[PATTERNS]\nwell 1 0 .5"),
}


def behaving(name, units):
    device, extra = BEHAVIOURS[name]
    q, m = FLOWS[units], 1 / 0.3048 if units == "GPM" else 1
    sizes = {"q": q, "demand": 12 * q, "level": 5 * m, "p": 50 * m * (0.4333 if units == "GPM" else 1)}
    text = looped(units, "H-W", device).replace(f"C {3 * q}\nC {2 * q}", f"C {5 * q}")
    text = text.replace(f"R {80 * m}", f"R {80 * m} sea") if name == "head pattern" else text
    return text.replace("[END]", extra.format(**sizes) + "\n[END]")


def lowest_by_period(replay, steps, district):
    ids = [node.id for node in district.network.hydrants]
    pressure_m = np.array([step["pressure_m"][[replay.ids.index(name) for name in ids]] for step in steps])
    period = np.array([step["time"] // 60 // district.horizon.period_minutes for step in steps])
    return np.array([pressure_m[period == at].min(axis=0) for at in range(district.horizon.periods)]).T


@pytest.mark.parametrize("units", ["CMH", "GPM"])
@pytest.mark.parametrize("name", BEHAVIOURS)
def test_the_day_runs_as_in_the_toolkit_and_so_does_its_export(name, units):
    text = behaving(name, units)
    result = Result(read(text).with_settings(min_pressure_m=0), TURNS)
    with Replay(text.encode()) as replay:
        theirs = lowest_by_period(replay, replay.run(spans_of(result)), result.district)
        assert result.pressure_m.to_numpy() == pytest.approx(theirs, abs=0.01)
        assert result.verdict.energy_kwh == pytest.approx(replay.energy_kwh(spans_of(result)), rel=0.003)
    assert_export_replays(result)
    assert read_inp(write_inp(result), "out.inp") == result.district
    assert documents.loads(documents.dumps(result.district), type(result.district)) == result.district


def assert_export_replays(result, within_m=0.01):
    with Replay(write_inp(result), result.district.horizon.minutes // 60, as_it_is=True) as replay:
        theirs = lowest_by_period(replay, replay.rest, result.district)
    assert result.pressure_m.to_numpy() == pytest.approx(theirs, abs=within_m)


@pytest.mark.parametrize("text", [BY_GRAVITY, LEVEL_CONTROLLED])
def test_an_export_in_clock_time_closes_each_valve_at_its_minute(text):
    district = read(text).with_requests(
        [Request("H1", minutes=47), Request("H3", minutes=40, pulses=2, every_minutes=90)]
    )
    turn = district.horizon.turn
    result = Result(district, {"H1": turn([(15, 62)]), "H3": turn([(45, 65), (135, 155)])})
    assert result.valid
    assert_export_replays(result, 0.05)  # the export steps by the minute, and so follows a tank more closely


def test_an_edited_export_keeps_its_tanks_and_controls():
    district = read(random_file(2))
    edited = read_inp(write_inp(Result(district, {})).replace(b"Trials 200", b"Trials 100"), "out.inp")
    turns = {"H2": Turn(2, 1)}
    assert edited.network.behaviour.tanks == district.network.behaviour.tanks
    assert judge(edited, turns).pressure_m == pytest.approx(judge(district, turns).pressure_m, abs=1e-3, nan_ok=True)


def test_a_hydrants_flow_is_the_peak_of_its_demands():
    district = read(BY_GRAVITY + "[DEMANDS]\nH1 2 a\nH1 3 b\nH2 1 a\n[PATTERNS]\na 4 0\nb 1 2\n1 .5 1.5")
    assert [node.flow_lps for node in district.network.hydrants] == [11, 4, 15]
    assert not needs_epanet(district)


def test_a_full_tank_stops_filling_unless_it_overflows():
    text = BY_GRAVITY + "[TANKS]\nT 40 4 0 4 20 0 {more}\n[PIPES]\nPT A T 100 150 140"
    assert judge(read(text.format(more="")), {}).valid
    spilling = judge(read(text.format(more="* YES")), {})
    assert str(spilling.warnings[0]).endswith("Water runs by itself from R to T.")


def test_a_volume_curve_takes_the_place_of_the_diameter():
    district = read(BY_GRAVITY.replace("[RESERVOIRS]\nR 60", "[TANKS]\nR 55 2 0 4 1 0 v\n[CURVES]\nv 0 0\nv 4 800"))
    assert judge(district, {"H1": Turn(1, 1)}).extremes.end_level_m["R"] == pytest.approx(2 - 144 / 200, abs=1e-3)


@pytest.mark.parametrize("diameter_m", np.linspace(8.5, 9.5, 8).round(3).tolist())
def test_a_tank_that_empties_in_a_turns_last_step_is_caught(diameter_m):
    """EPANET rounds the moment, and on rounding down would go on giving water that is not there."""
    violations = judge(from_a_tank(diameter_m), {"H1": Turn(1, 1)}).violations
    minutes = np.pi * diameter_m**2 / 2 / 0.6
    assert f"Tank T is empty at 03:{int(minutes % 60):02}" in " ".join(str(found.message) for found in violations)


def test_a_day_that_lives_on_its_tank_says_so():
    assert "Tank T ends the day 0.5 m lower" in str(judge(from_a_tank(20), {"H1": Turn(1, 1)}).warnings[0])


def test_a_pump_takes_power_only_while_its_control_runs_it():
    verdict = judge(read(LEVEL_CONTROLLED), dict.fromkeys(["H1", "H2", "H3"], Turn(1, 1)))
    assert verdict.energy_kwh == pytest.approx(182, abs=2) and verdict.power_kw[2:].tolist() == [0, 0, 0]


def test_a_slowed_pumps_curve_ends_sooner():
    text = PUMPED.format(more="PATTERN s").replace("C 30 45", "C 0 90\nC 5 89\nC 10 87\nC 22 80")
    district = read(text + "[PATTERNS]\ns 1 .8\n[TIMES]\nPattern Timestep 4")
    assert judge(district, {"H1": Turn(1, 1), "H2": Turn(1, 1)}).valid
    (found,) = judge(district, {"H1": Turn(2, 1), "H2": Turn(2, 1)}).violations
    assert (found.kind, found.limit) == (Breach.PUMP_CURVE, pytest.approx(17.6))


def test_a_constant_power_pump_on_a_timer_keeps_idle_pipes_charged():
    district = read(PUMPED.format(more="").replace("HEAD C", "POWER 4") + "[CONTROLS]\nLINK B CLOSED AT TIME 12")
    verdict = judge(district, {"H1": Turn(2, 1)})
    assert verdict.valid and verdict.power_kw == pytest.approx([0, 4 / 0.75, 0, 0, 0], abs=0.01)
    assert not judge(district, {"H1": Turn(4, 1)}).valid


def test_a_controlled_link_that_starts_closed_is_in_service():
    network = read(BY_GRAVITY + "[STATUS]\nP3 Closed\n[CONTROLS]\nLINK P3 OPEN AT TIME 4").network
    assert (network.link("P3").status, network.behaviour.at_start) == (LinkStatus.OPEN, (Action("P3", "CLOSED"),))


def test_emitters_alone_are_hydrants_at_their_largest_flow():
    district = read(BY_GRAVITY.replace(" 10\n", " 0\n") + "[EMITTERS]\nH1 2\nH3 1")
    assert district.requests == (Request("H1"), Request("H3")) and not needs_epanet(district)
    assert [node.flow_lps for node in district.network.hydrants] == pytest.approx([2 * 50**0.5, 46**0.5])


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ("[PIPES]\nLATER R A 200 0.0001 140 0 Closed", "placeholder, and counts as closed: LATER."),
        ("[JUNCTIONS]\nY 5\nZ 5\n[PIPES]\nYZ Y Z 10 100 140\n[TANKS]\nT 50 1 0 2 5 0", "is left out: Y, Z, T."),
    ],
)
def test_what_is_kept_for_later_is_left_out_with_a_note(extra, words):
    district = read(BY_GRAVITY + extra)
    assert words in str(district.warnings[0])
    assert judge(district, {"H1": Turn(1, 1)}).valid


def test_behaviour_of_what_has_been_removed_is_without_effect():
    district = read(
        BY_GRAVITY + "[EMITTERS]\nH3 1\n[RULES]\nRULE 1\nIF NODE H3 PRESSURE > 1\nTHEN LINK P1 STATUS IS CLOSED"
    )
    network = district.network
    nodes, links = (tuple(each for each in items if each.id[1:] != "3") for items in (network.nodes, network.links))
    smaller = replace(district.with_requests(district.requests[:2]), network=replace(network, nodes=nodes, links=links))
    assert judge(smaller, {"H1": Turn(2, 1)}).valid and not judge(district, {"H1": Turn(2, 1)}).valid


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ("[CONTROLS]\nLINK P9 OPEN AT TIME 1", '"P9" is not in'),
        ("[CONTROLS]\nLINK P1 OPEN AT CLOCKTIME 14 PM", '"14 PM" is not a time'),
        ("[CONTROLS]\nLINK P1 OPEN IF NODE A NEAR 3", "the relation"),
        ("[CONTROLS]\nLINK P1 AJAR AT TIME 1", "not a number"),
        ("[RULES]\nRULE 1\nTHEN LINK P1 STATUS IS OPEN", "THEN is out of place"),
        ("[RULES]\nRULE 1\nIF NODE A COLOUR > 1\nTHEN LINK P1 STATUS IS OPEN", '"COLOUR"'),
        ("[TANKS]\nT 50 5 0 4 10 0\n[PIPES]\nPT T A 1 100 140", "between its minimum and its maximum"),
        ("[TANKS]\nT 50 1 0 4 10 0 v\n[CURVES]\nv 0 0\nv 3 9\n[PIPES]\nPT T A 1 100 140", "must cover its levels"),
        ("[EMITTERS]\nA -1", "must not be negative"),
        ("[PATTERNS]\np 1 x", "not a number"),
        ("[TIMES]\nPattern Timestep soon", "is not a time"),
    ],
)
def test_a_fault_is_named_with_its_row(extra, words):
    with pytest.raises(InputError) as caught:
        read(BY_GRAVITY + extra)
    assert words in str(caught.value.problems[0]) and caught.value.problems[0].place.row > 15


@pytest.mark.parametrize("seed", range(6))
def test_a_tank_that_has_filled_takes_no_more_however_its_level_rounds(seed):
    rng = np.random.default_rng(seed)
    tanks = [
        f"T{n} {rng.uniform(30, 40):.4f} 2 1.9812 {rng.uniform(3, 5):.5f} {rng.uniform(3, 6):.2f} 0" for n in range(5)
    ]
    pipes = [f"F{n} A T{n} 100 100 140" for n in range(5)]
    result = Result(read(BY_GRAVITY + "\n".join(["[TANKS]", *tanks, "[PIPES]", *pipes])), {})
    assert np.abs(result.verdict.state.flow_lps[:, -1]).max() < 0.01
    assert_export_replays(result)


def test_tables_keep_what_the_network_does(tmp_path):
    district = read(behaving("rules", "CMH"))
    write_district(district, tmp_path)
    assert files.read(tmp_path).network == district.network


@pytest.mark.parametrize("seed", range(3))
def test_a_mangled_behaviour_gives_a_day_that_can_be_judged_or_an_input_error(seed):
    rng, judged = random.Random(seed), 0
    odd = ["", "0", "-1", "1e20", "1e-20", "nan", "0:00:01", "T", "X", "R", "OPEN", "ACTIVE", "AND", "*", "\n"]
    for _ in range(40):
        head, mark, tail = behaving(rng.choice(list(BEHAVIOURS)), "CMH").partition("[TANKS]")
        lines = [line.split() for line in tail.splitlines()]
        line = rng.choice([lines[1], *lines[-8:-1]])
        start = rng.randrange(len(line))
        line[start : start + rng.choice([0, 1, 1, 9])] = [rng.choice(odd)]
        with suppress(InputError):
            result = Result(read(head + mark + "\n".join(map(" ".join, lines))), TURNS)
            assert all(map(str, (result.headline, *result.verdict.warnings))) and write_inp(result)
            assert not (result.valid and np.isnan(result.verdict.pressure_m[result.verdict.is_open]).any())
            judged += 1
    assert judged > 3
