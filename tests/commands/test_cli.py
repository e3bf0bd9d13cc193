import csv
import json
import os
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from irrigation.cli import build_parser, main
from irrigation.commands import options, progress
from irrigation.commands.console import find_language
from irrigation.district import Request, Settings, SolverSettings
from irrigation.district.synthetic import generate
from irrigation.files import read, write_district
from irrigation.files.templates import example
from irrigation.scheduling import Progress, Result

ROOT = Path(__file__).parents[2]
CONTRACT = {
    "status",
    "objective",
    "bound",
    "gap",
    "unserved",
    "min_pressure_m",
    "max_velocity_ms",
    "closed_pipes",
    "seconds",
}


@pytest.fixture(autouse=True)
def english(monkeypatch):
    monkeypatch.setenv("LANGUAGE", "en")


def in_periods():
    requests = (
        Request("H1", 1, (100.0, 50.0, 25.0, 10.0, 5.0)),
        Request("H2", 2, (80.0, 80.0, 20.0, 20.0, 60.0), forbidden_starts=(3, 4), min_duration=1),
        Request("H3", 1, (90.0, 40.0, 10.0, 10.0, 70.0), fixed_start=1),
    )
    return replace(example(), requests=requests, plots=())


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs in a folder that holds the example district as `zone`; gives the status and all that was printed."""
    write_district(in_periods(), tmp_path / "zone")
    monkeypatch.chdir(tmp_path)

    def run(line):
        try:
            status = main(line.split())
        except SystemExit as ended:
            status = ended.code
        return status, "".join(capsys.readouterr())

    return run


def summary():
    return json.loads(Path("out/summary.json").read_text(), parse_constant=pytest.fail)


def schedule():
    with Path("out/schedule.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_solve_writes_the_contract_and_check_agrees(run):
    status, said = run("solve zone --out out")
    assert status == 0 and "All 3 hydrants served" in said
    assert list(schedule()[0])[:3] == ["hydrant", "start_period", "duration"]
    # H3 is pinned to period 1, where the main has room for H1 or for H2: H2 gains more by it.
    assert [(row["hydrant"], row["start_period"]) for row in schedule()] == [("H1", "2"), ("H2", "1"), ("H3", "1")]
    assert set(summary()) >= CONTRACT
    assert [summary()[key] for key in ("format_version", "status", "objective", "unserved")] == [1, "optimal", 300, 0]
    assert summary()["volume_m3"] == pytest.approx((2.5 + 2 * 4 + 3.2) * 2.3 * 14.4)
    status, said = run("check zone out/schedule.csv --json")
    assert (status, json.loads(said)["objective"]) == (0, 300)
    status, said = run("check zone out/schedule.csv --max-velocity 2")
    assert status == 3 and "Pipe J1 runs at 2.25 m/s in period 1" in said


def test_an_unserved_request_gives_exit_3_an_empty_start_and_a_reason(run):
    status, said = run("solve zone --out out --max-velocity 1.7")
    (row,) = [row for row in schedule() if not row["start_period"]]
    assert (status, row["hydrant"], row["duration"], summary()["unserved"]) == (3, "H2", "2", 1)
    assert "79" in row["reason"] and row["remedy"] and row["reason"] in said
    assert run("check zone out/schedule.csv --max-velocity 1.7")[0] == 3


def test_a_shortened_request_gives_exit_3(run):
    assert run("solve zone --out out --water-budget 330")[0] == 3
    assert (summary()["unserved"], summary()["shortened"], schedule()[1]["duration"]) == (0, 1, "1")


def test_the_published_method_reports_each_iteration(run):
    run("solve zone --out out --method published --phi 0.5")
    history = summary()["history"]
    assert [point["iteration"] for point in history] == list(range(1, len(history) + 1))
    assert history[-1]["residual"] <= 0.5


def test_pipes_that_opening_the_loops_shuts_are_listed_and_check_shuts_them_too(run):
    Path("zone/pipes.csv").write_text("id,from,to,length_m,diameter_mm\nloop,H1,H2,900,50\n")
    status, said = run("solve zone --out out --open-loops")
    assert (status, summary()["closed_pipes"]) == (0, ["loop"]) and "pipes shut: loop" in said
    checked = json.loads(run("check zone out/schedule.csv --open-loops --json")[1])
    assert (checked["closed_pipes"], checked["min_pressure_m"]) == (["loop"], summary()["min_pressure_m"])


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve absent --out out", "absent: there is no such file"),
        ("solve zone --out zone/nodes.csv/out", "Cannot use zone"),
        ("solve zone --out out --time-limit 0", "Time limit is 0"),
        ("solve zone --out out --workers 1.5", "whole number"),
        ("solve zone --out out --min-pressure nan", "not a number"),
        ("solve zone --out out --water-budget 1,250", "two readings"),
        ("solve zone --out out --period-hours 0", "Length of a period is 0"),
        ("solve zone --out out --periods 0", "Periods in the day is 0"),
        ("solve zone --out out --sector-budget S9=1", 'sector "S9"'),
        ("solve zone --out out --day 31/07/2026", "not a date"),
        ("check zone zone/nodes.csv", "no table has these columns"),
        ("export zone zone --out a.pdf --format png", "cannot hold"),
        ("template zone", "already exists"),
        ("template a.ods", "ending in .xlsx or .zip"),
        ("generate new --hydrants 0", "at least one sector"),
        ("generate new --hydrants 9999999", "limit of 200,000 nodes"),
        ("", "usage"),
    ],
)
def test_bad_input_gives_exit_2_and_its_cause(run, line, cause):
    status, said = run(line)
    assert status == 2 and cause in said
    assert not Path("out").exists()


def test_flags_come_from_the_declarations_and_leave_the_rest_alone():
    line = "solve d --out o --min-pressure 22,5 --first-hour 6:30 --flow-cap 5,,7 --tariff 0,1;0,2"
    line += " --sector-budget S=1=9 --seed 3"
    args = build_parser().parse_args(line.split())
    assert options.given_settings(args, Settings) == {
        "min_pressure_m": 22.5,
        "first_hour": 6.5,
        "flow_cap_lps": (5, None, 7),
        "tariff_per_kwh": (0.1, 0.2),
        "sector_budgets_m3": {"S=1": 9},
    }
    assert options.solver_settings(args) == SolverSettings(seed=3)


def test_columns_units_and_the_decimal_sign_can_be_settled_by_flags(run):
    Path("red.csv").write_text(
        "id;padre;tipo;MDT;longitud;diametro;caudal\nR;;embalse;90;;;\nH;R;hidrante;50;1.250;1;3\n"
    )
    assert run("solve red.csv --out out")[0] == 2
    assert run("solve red.csv --out out --decimal comma --column MDT=elevation_m --unit diameter_mm=m")[0] == 0
    assert summary()["max_velocity_ms"] == pytest.approx(0.003 / 0.785398)


def test_export_writes_to_a_folder_or_a_file_and_refuses_valves_an_invalid_schedule(run):
    assert run("solve zone --out out --export svg --day 2026-07-31")[0] == 0
    assert run("export zone out/schedule.csv --format scada --format xlsx --out out --day 2026-07-31")[0] == 0
    assert sorted(path.name.removeprefix("Example-district-2026-07-31") for path in Path("out").glob("Ex*")) == [
        "-scada.csv",
        ".svg",
        ".xlsx",
    ]
    assert "The clocks change" in run("export zone out/schedule.csv --out chart.png --day 2026-03-29")[1]
    assert Path("chart.png").read_bytes().startswith(b"\x89PNG")
    status, said = run("export zone out/schedule.csv --format scada --format pdf --out bad --max-velocity 1")
    assert status == 3 and "remote control" in said
    assert [path.name[-13:] for path in Path("bad").iterdir()] == ["NOT-VALID.pdf"]


def test_template_and_generate_write_districts(run):
    assert run("template plantilla.xlsx --language es")[0] == 0
    assert read("plantilla.xlsx") == example("es")
    assert run("generate made --hydrants 30 --sectors 2 --family early --periods 6 --seed 4")[0] == 0
    assert read("made") == generate(30, 2, "early", seed=4, settings=Settings(periods=6))


def test_spanish_is_spoken_but_the_contract_stays(run):
    assert "Los 3 hidrantes están atendidos" in run("--language es solve zone --out out")[1]
    assert schedule()[0]["status"] == "served"
    assert "Presión mínima" in run("solve --language=es --help")[1]


@pytest.mark.parametrize(("name", "language"), [("es_ES.UTF-8", "es"), ("es:en", "es"), ("C", "en"), ("et_EE", "en")])
def test_the_language_follows_the_locale(monkeypatch, name, language):
    monkeypatch.setenv("LANGUAGE", name)
    assert (find_language([]), find_language(["--language", "en"])) == (language, "en")


def test_ctrl_c_stops_the_solve_and_keeps_its_best(run, monkeypatch):
    write_district(generate(300, 2, "early"), "hard")
    solve, before = progress.solve, signal.getsignal(signal.SIGINT)

    def interrupted(*arguments, on_progress, should_stop):
        def press(point):
            if point.unserved == 0 and not should_stop():
                signal.raise_signal(signal.SIGINT)

        return solve(*arguments, on_progress=press, should_stop=should_stop)

    monkeypatch.setattr(progress, "solve", interrupted)
    status, said = run("solve hard --out out --gap 0 --time-limit 120")
    assert (status, summary()["ended_by"]) == (0, "stopped") and "stopped on request" in said
    assert signal.getsignal(signal.SIGINT) is before


@pytest.mark.parametrize(
    ("start_up_s", "compiles", "unserved", "solving_s"),
    [
        (0, False, 0, 15),
        (0, False, 1, 14),
        (2, False, 0, 13),
        (2, False, 1, 12),
        (2, False, None, 13),  # no news at all, as in a long iteration of the published method
        (60, False, 0, 7.5),
        (2, True, 0, 15),
        (2, True, None, 15),
    ],
)
def test_starting_up_and_explaining_come_out_of_the_time_limit(monkeypatch, start_up_s, compiles, unserved, solving_s):
    asked, now = [], [0.0]

    def solve(district, solver, on_progress, should_stop):
        now[0] = start_up_s
        if compiles:
            on_progress(Progress(0, "compiling"))
            now[0] += 12
        solving_from = now[0]
        asked.append(should_stop())
        if unserved is not None:
            now[0] += 10
            on_progress(Progress(10, "proving", unserved=unserved))
        for moment_s in (solving_s - 0.1, solving_s + 0.1):
            now[0] = solving_from + moment_s
            asked.append(should_stop())
        return Result(district, {}, ended_by="stopped")

    monkeypatch.setattr(progress, "monotonic", lambda: now[0])
    monkeypatch.setattr(progress, "solve", solve)
    result = progress.run_solve(in_periods(), SolverSettings(time_limit=15), "en", began_at=0.0)
    assert (result.ended_by, asked) == ("time", [False, False, True])


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_says_when_it_is_compiling_and_draws_a_bar_only_on_a_terminal(capsys, monkeypatch, terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    with progress.progress_bar(15, "en") as show:
        show(Progress(0, "compiling"))
        show(Progress(3, "proving", 100, 101))
    said = capsys.readouterr().err
    assert "Compiling" in said and ("3/15 s  Improving and proving, within 1.00 %" in said) == terminal


def test_the_module_runs_in_a_terminal_that_has_only_ascii(tmp_path):
    write_district(replace(in_periods(), requests=(Request("H1"),)), tmp_path)
    (tmp_path / "schedule.csv").write_text("hydrant,start_period\nH1,1\n")
    command = [sys.executable, "-m", "irrigation", "check", tmp_path, tmp_path / "schedule.csv", "--language", "es"]
    done = subprocess.run(command, capture_output=True, cwd=ROOT, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert (done.returncode, done.stderr) == (0, b"") and b"hidrante est? atendido" in done.stdout
