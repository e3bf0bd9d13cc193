import csv
import json
import re
import shlex
from pathlib import Path

import pytest

from irrigation.cli import main
from irrigation.commands.planning_options import read_period
from irrigation.files import read, write_district
from irrigation.store import documents
from tests.planning.clock_days import morning
from tests.planning.hard_districts import fan, with_nodes, with_requests

PAGE = (Path(__file__).parents[2] / "docs" / "studies.md").read_text(encoding="utf-8")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """A runs first, and B after it; together they overfill the main."""
    monkeypatch.setenv("LANGUAGE", "en")
    monkeypatch.chdir(tmp_path)
    district = with_requests(fan([8, 6], periods=3), A={"priorities": (100, 0, 0), "importance": 1.5})
    write_district(with_nodes(district, A={"owner": "=Grower 1"}), "two")


@pytest.fixture
def run(capsys):
    def run(line):
        try:
            status = main(shlex.split(line))
        except SystemExit as stop:
            status = stop.code
        return status, "".join(capsys.readouterr())

    return run


def table(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_how_tos_run_as_written_but_for_shorter_solves(run):
    for block in re.findall(r"```sh\n(.*?)```", PAGE, re.DOTALL):
        for line in block.splitlines():
            quick = "" if "generate" in line else " --time-limit 0.1"
            status, printed = run(line.removeprefix("irrigation ") + quick)
            assert status in ((0, 3) if re.search("solve|replan", line) else (0,)), (line, printed)
    names = {}
    exec(
        re.sub(r"time_limit=[\d.]+", "time_limit=0.1", "".join(re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL))),
        names,
    )
    assert names["mended"].valid and names["noon"].result.valid and len(names["week"].days) == 7


def test_why_gives_clock_times_in_either_language(run):
    assert "In period 00:00–04:00 pipe main would run at 2.86 m/s" in run("why two --hydrant B")[1]
    assert "En el periodo 00:00–04:00 la tubería main iría a 2,86 m/s" in run("why two --hydrant B --language es")[1]


def test_why_writes_every_reason_and_remedy(run):
    assert run("why two --demand-multiplier 2 --out out")[0] == 0
    [row] = table("out/unserved.csv")
    assert (row["hydrant"], row["cause"]) == ("A", "Too large even alone") and "pipe main at 97 mm" in row["remedy"]
    assert not row["owner"].startswith("=")


def test_a_day_is_replanned_twice_through_its_saved_file(run):
    assert run("replan two --from 04:30 --close B --out first")[0] == 3
    assert [(row["hydrant"], row["change"], row["before"]) for row in table("first/notices.csv")] == [
        ("B", "Turn cancelled", "04:00–08:00")
    ]
    status, printed = run("replan first/day.json --from 3 --open B --out second")
    assert status == 0 and "One turn changes, and one grower must be told." in printed
    assert [row["start_period"] for row in table("second/schedule.csv")] == ["1", "3"]


def test_restrict_writes_a_schedule_for_each_rule_within_the_budget(run):
    assert run("restrict two --budget-percent 60 --out cuts")[0] == 0
    assert [row["volume_m3"] for row in table("cuts/proposals.csv")] == ["115", "115"]
    assert json.loads(Path("cuts/equal/summary.json").read_bytes())["unserved"] == 1


def test_the_week_takes_turns_and_tomorrow_remembers(run):
    run("week two --days 2 --water-budget 120 --out week")
    assert [(row["share"], row["days_without"]) for row in table("week/growers.csv")] == [("50", "1")] * 2
    assert run("carry-over week/day-1/day.json --out tomorrow")[0] == 0
    assert [request.missed_periods for request in read("tomorrow").requests] == [0, 1]


def test_tomorrow_is_not_written_over_a_district(run):
    before = Path("two/requests.csv").read_bytes()
    assert run("carry-over two --water-budget 120 --out two")[0] == 2
    assert Path("two/requests.csv").read_bytes() == before


def test_the_curve_runs_from_most_priority_to_least_cost(run):
    run("tradeoff two --pump S=30:0.75 --tariff 0.3,0.2,0.1 --out curve")
    points = [(float(row["cost"]), float(row["priority"])) for row in table("curve/proposals.csv")]
    assert (points[0], points[-1]) == ((5.65, 150), (3.14, 50))


def test_what_if_answers_each_question(run):
    assert "priority changes by +50.0" in run("what-if two --diameter main=97")[1]
    assert "Most worth widening: main." in run("what-if two --widen 5")[1]
    assert "S can go from 40 m down to 26.6 m" in run("what-if two --lowest-pressure S")[1]
    added = (
        "--add id=K,parent=main,length_m=9,diameter_mm=97 --add 'id=N;parent=K;length_m=9,5;diameter_mm=97;flow_lps=9'"
    )
    assert "Yes: N can start in period 08:00–12:00. Nobody" in run(f"what-if two --who-moves {added}")[1]


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("replan two --from noon --close B", "neither a period nor a time"),
        ("replan two --from 23:00 --close B", "No period is running at 23:00"),
        ("replan two --from 2 --close nowhere", 'no pipe "nowhere"'),
        ("replan two --from 2 --pressure S", "NAME=VALUE"),
        ("replan two --from 2 --pressure S=high", "not a number"),
        ("replan two --from 2 --request B=1.5", "whole number"),
        ("what-if two", "Give either"),
        ("what-if two --widen 2 --close B", "Give either"),
        ("what-if two --add id=N", "Give id, parent, length_m, diameter_mm"),
        ("what-if two --who-moves --close B", "at least one hydrant"),
        ("restrict two", "Give a water budget"),
        ("restrict two --budget-percent 170", "from 0 to 100"),
        ("restrict two --budget-percent 70 --water-budget 9", "not both"),
        ("week two --time-limit 0", "Time limit"),
        ("tradeoff two", "No sector head has a pump"),
        ("why other.json", "not a day.json"),
        ("why other.json --min-pressure 3", "has its own"),
    ],
)
def test_a_slip_is_named_and_exits_with_2(run, line, complaint):
    Path("other.json").write_text('{"status": "optimal"}')
    status, printed = run(line)
    assert status == 2 and complaint in printed


def test_a_time_after_midnight_belongs_to_a_day_that_began_the_evening_before():
    horizon = fan([1], periods=5, first_hour=20).horizon
    assert [read_period(time, horizon) for time in ("20:00", "23:59", "00:00", "15:59")] == [1, 1, 2, 5]


def test_a_day_in_clock_time_is_amended_at_its_minute_and_the_messages_are_written(run):
    Path("day.json").write_text(documents.dumps(morning()), encoding="utf-8")
    status, printed = run("replan day.json --from 11:20 --close main --out burst")
    assert status == 3 and "Pipe main cuts off 2 turns." in printed
    assert [(row["owner"], row["phone"]) for row in table("burst/messages.csv")] == [
        ("Blas", ""),
        ("Ana", "600 000 001"),
    ]
    assert run("replan burst/day.json --from 12:00 --open main --ask hydrant=D,minutes=30 --out noon")[0] == 0
    assert {row["request"]: row["after"] for row in table("noon/notices.csv")}["B"] == "10:00–11:20, 14:00–14:40"
    assert "That time is past" in run("replan day.json --from 11:20 --move C=09:00")[1]
    assert "not a time such as 11:20" in run("replan day.json --from 12 --cancel C")[1]
