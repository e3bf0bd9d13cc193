"""Commands on a day in clock time, and output files that cannot be replaced."""

# ruff: noqa: F811

import json
from dataclasses import replace
from pathlib import Path

import pytest

from irrigation.files import read, write_district
from tests.commands.test_cli import english, run, schedule, summary  # noqa: F401
from tests.files.exports.clock_day import DISTRICT, REQUESTS

WEEKLY = replace(DISTRICT, requests=(*REQUESTS[:2], replace(REQUESTS[2], days=(3,))))  # the last on Wednesdays


@pytest.fixture
def in_excel(monkeypatch):
    """As Windows treats a file that another program has open."""
    held, move = set(), Path.replace

    def refuse(source, target):
        if Path(target).name in held:
            raise PermissionError(13, "Access is denied")
        return move(source, target)

    monkeypatch.setattr(Path, "replace", refuse)
    return held


@pytest.mark.parametrize(("day", "last"), [("2026-06-17", ["P3"]), ("2026-06-18", [])])
def test_the_day_picks_its_requests_and_check_finds_that_day_again(run, day, last):
    write_district(WEEKLY, "weekly")
    assert run(f"solve weekly --out out --day {day}")[0] == 0
    assert [row["request"] for row in schedule()] == ["P1"] * 4 + ["P2", *last]
    assert (summary()["day"], summary()["pulses"]) == (day, 5 + len(last))
    status, said = run("check weekly out/schedule.csv --json")
    checked, _ = json.JSONDecoder().raw_decode(said)
    assert (status, checked["day"], checked["objective"]) == (0, day, summary()["objective"])


def test_a_day_with_no_requests_is_said(run):
    write_district(replace(WEEKLY, requests=WEEKLY.requests[2:]), "weekly")
    status, said = run("solve weekly --out out --day 2026-06-18")
    assert (status, schedule()) == (0, []) and "Requests that apply on 2026-06-18: 0 of 1." in said


def test_a_generated_day_in_clock_time_reads_back_with_no_doubt(run):
    assert run("generate made --clock-time --hydrants 40")[0] == 0
    district = read("made")
    assert district.in_clock_time and district.plots[0].phone.startswith("000-") and district.warnings == ()
    assert run("generate other --clock-time --family flat")[0] == 2


def test_a_solve_is_not_lost_to_a_schedule_that_is_open_in_excel(run, in_excel):
    Path("out").mkdir()
    for name in ("schedule.csv", "schedule-2.csv"):
        Path("out", name).write_text("the manager's own")
    in_excel.add("schedule.csv")
    status, said = run("solve zone --out out")
    assert status == 0 and "cannot be replaced" in said and f"Written: {Path('out/schedule-3.csv')}" in said
    assert Path("out/schedule.csv").read_text() == Path("out/schedule-2.csv").read_text() == "the manager's own"
    assert run("check zone out/schedule-3.csv")[0] == 0 and len(list(Path("out").iterdir())) == 4


@pytest.mark.parametrize(
    ("line", "name"),
    [("export zone out/schedule.csv --out", "a.pdf"), ("model zone --out", "a.lp"), ("template --force", "a.xlsx")],
)
def test_any_other_file_that_is_open_gets_one_beside_it(run, in_excel, line, name):
    run("solve zone --out out")
    Path(name).write_text("open")
    in_excel.add(name)
    status, said = run(f"{line} {name}")
    assert status == 0 and (other := name.replace("a.", "a-2.")) in said and Path(other).stat().st_size > 100
